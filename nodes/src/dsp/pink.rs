//! A pinking filter: −3 dB an octave, from alternating real poles and zeros.

const MIN_POLE: f32 = 8.0;
/// From one pole to the next. The slope then ripples by less than 0.1 dB.
const SPACING: f32 = 3.0;
/// Enough to pass Nyquist at the highest rate.
const SECTIONS: usize = 10;

#[derive(Clone)]
pub struct PinkFilter {
    /// Each is a pole, a zero and the state.
    sections: [[f32; 3]; SECTIONS],
    gain: f32,
}

impl PinkFilter {
    /// With a power gain of `gain`².
    pub fn new(rate: f32, gain: f32) -> Self {
        let root = |hertz: f32| (-std::f32::consts::TAU * hertz / rate).exp();
        let section = |index: usize| {
            [1.0, SPACING.sqrt()].map(|offset| root(MIN_POLE * SPACING.powi(index as i32) * offset))
        };
        let plain = Self {
            sections: std::array::from_fn(|index| [section(index)[0], section(index)[1], 0.0]),
            gain: 1.0,
        };
        let mut probe = plain.clone();
        let energy: f32 =
            (0..(rate / MIN_POLE) as usize).map(|frame| probe.tick(f32::from(frame == 0)).powi(2)).sum();
        Self { gain: gain / energy.sqrt(), ..plain }
    }

    #[inline(always)]
    pub fn tick(&mut self, white: f32) -> f32 {
        self.sections.iter_mut().fold(white * self.gain, |input, [pole, zero, state]| {
            let output = input + *state;
            *state = *pole * output - *zero * input;
            output
        })
    }
}
