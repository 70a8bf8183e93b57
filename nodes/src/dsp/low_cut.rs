//! A fourth-order Butterworth high-pass. It is in f64, since what follows may raise its rounding by 100 dB.

/// 1/Q of its two state-variable stages.
const DAMPING: [f64; 2] = [1.847_759_065_022_573_5, 0.765_366_864_730_179_6];

#[derive(Clone, Copy, Default)]
pub struct LowCut {
    cutoff: f32,
    tangent: f64,
    scales: [f64; 2],
    states: [[f64; 2]; 2],
}

impl LowCut {
    /// In cycles a sample. At 0 it lets everything through.
    pub fn tune(&mut self, cutoff: f32) {
        if std::mem::replace(&mut self.cutoff, cutoff) != cutoff || self.scales[0] == 0.0 {
            self.tangent = (std::f64::consts::PI * f64::from(cutoff.min(0.45))).tan();
            self.scales = DAMPING.map(|damping| (1.0 + self.tangent * (damping + self.tangent)).recip());
        }
        // With no cutoff nothing moves the states, so what they hold would stay on as DC.
        if cutoff == 0.0 {
            for state in self.states.as_flattened_mut().iter_mut() {
                *state *= 0.98;
            }
        }
    }

    /// Whether what it holds is far too small for an f32.
    pub fn is_at_rest(&self) -> bool {
        self.states.as_flattened().iter().all(|state| state.abs() < 1e-60)
    }

    #[inline(always)]
    pub fn tick(&mut self, sample: f32) -> f32 {
        let mut sample = f64::from(sample);
        let tangent = self.tangent;
        for (([band, low], damping), scale) in self.states.iter_mut().zip(DAMPING).zip(self.scales) {
            sample = (sample - *low - (damping + tangent) * *band) * scale;
            *low += 2.0 * tangent * (*band + tangent * sample);
            *band += 2.0 * tangent * sample;
        }
        sample as f32
    }
}
