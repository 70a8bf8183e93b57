//! A slow oscillator, with exact corners.

use crate::dsp::control::Trigger;
use crate::dsp::math::{TURN, frames_of, phasor, prefix_sum, sine_of_phase, turns};
use crate::dsp::waves::steady_sine::SteadySine;
use eigenpatch_graph::node::*;
use fearless_simd::i32x16;

choice!(
    enum Wave {
        Sine = "sine",
        Triangle = "triangle",
        Saw = "saw",
        Square = "square",
    }
);

ports! {
    inputs {
        FREQ = Input::frequency("freq", "Cycles a second. A clock's rate locks it to the beat.")
            .range(-1000.0, 1000.0).slider(0.01, 50.0, Taper::Logarithmic).default(1.0);
        LEVEL = Input::level("level", "How far it swings. Below zero it is upside down.");
        PHASE = Input::number("phase", "How far ahead in its cycle it runs.").range(-1000.0, 1000.0).slider(0.0, 1.0, Taper::Even).minor();
        RESET = Input::gate("reset", "Each rise restarts the cycle.").minor();
    }
    settings {
        WAVE = Setting::choice::<Wave>("wave", "The shape. The saw rises from −1 and the square starts high.");
    }
    outputs {
        OUT = Output::sound("out", "The wave.").bounded(-MAX_GAIN, MAX_GAIN);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Lfo>("lfo", "LFO", Family::Modulation, PORTS)
    .summary("A slow wave for vibrato, tremolo and sweeps.")
    .explanation(
        "Below about 20 Hz a wave is heard not as a pitch but as movement. On a pitch it is vibrato, and \
         on a level tremolo.",
    )
    .synonyms("low frequency vibrato tremolo wobble modulator")
    .picture(PictureKind::Plot)
    .always_finite();

/// In turns. A block that comes this near a jump is worked a sample at a time, so that rounding cannot move the jump.
const JUMP_MARGIN: f32 = 1e-5;

#[repr(C)]
struct Lfo {
    wave: Wave,
    seconds_per_sample: f64,
    /// With one lane: the step that `sine` was made for.
    sine_step: i32,
    /// Each with its phase in turns.
    lanes: [(Trigger, f64); GROUP],
    sine: SteadySine,
}

impl Wave {
    #[inline(always)]
    fn at(self, turns: f32) -> f32 {
        let phase = turns - turns.floor();
        match self {
            Self::Sine => phasor(phase).im,
            Self::Triangle => 1.0 - 4.0 * ((phase + 0.25).fract() - 0.5).abs(),
            Self::Saw => 2.0 * phase - 1.0,
            Self::Square if phase < 0.5 => 1.0,
            Self::Square => -1.0,
        }
    }

    /// Also advances `phase`. `None` where the wave may jump.
    #[inline(always)]
    fn block<S: Simd>(
        self,
        io: &Io<S>,
        lane: usize,
        phase: &mut f64,
        seconds_per_sample: f64,
    ) -> Option<LaneBlock<S>> {
        let [freq, level, ahead] = [io.input(FREQ), io.input(LEVEL), io.input(PHASE)];
        let now = *phase - phase.floor();
        let mut runs = [io.splat(0.0); RUNS];
        if let Self::Saw | Self::Square = self {
            let [freq, ahead] = io.steady_values([FREQ, PHASE], lane)?;
            let step = f64::from(freq) * seconds_per_sample;
            let first = now as f32 + ahead;
            let first = first - first.floor();
            let margin = JUMP_MARGIN * (1.0 + ahead.abs());
            let [low, high] = if self == Self::Saw {
                [0.0, 1.0]
            } else if first < 0.5 {
                [0.0, 0.5]
            } else {
                [0.5, 1.0]
            };
            let is_clear = |turns: f32| low + margin < turns && turns < high - margin;
            if !is_clear(first) || !is_clear(first + BLOCK as f32 * step as f32) {
                return None;
            }
            *phase = now + BLOCK as f64 * step;
            if let (Self::Square, Some([level])) = (self, io.steady_values([LEVEL], lane)) {
                return Some(LaneBlock::Steady(level * self.at(first)));
            }
            let slope = if self == Self::Saw { 2.0 * step as f32 } else { 0.0 };
            for (run, values) in runs.iter_mut().enumerate() {
                *values = frames_of(io.simd, run).mul_add(slope, self.at(first));
            }
        } else {
            let mut phases = [i32x16::splat(io.simd, fixed(now)); RUNS];
            if let Some(freq) = freq.steady() {
                let step = f64::from(freq[lane % GROUP]) * seconds_per_sample;
                phases[0] += i32x16::from_fn(io.simd, |frame| frame as i32) * fixed(step);
                for run in 1..RUNS {
                    phases[run] = phases[run - 1] + fixed(step).wrapping_mul(GROUP as i32);
                }
                *phase = now + BLOCK as f64 * step;
            } else {
                let freqs = freq.runs_of_lane(lane);
                let mut start = phases[0];
                for run in 0..RUNS {
                    let steps: i32x16<S> =
                        (freqs[run] * (seconds_per_sample as f32 * TURN)).round_ties_even().to_int();
                    let after = start + prefix_sum(steps);
                    phases[run] = after - steps;
                    start = i32x16::splat(io.simd, after[GROUP - 1]);
                }
                *phase = now
                    + f64::from(((freqs[0] + freqs[1]) + (freqs[2] + freqs[3])).reduce_sum())
                        * seconds_per_sample;
            }
            if !ahead.is_silent() {
                for (phase, ahead) in phases.iter_mut().zip(ahead.runs_of_lane(lane)) {
                    *phase += ((ahead - ahead.round_ties_even()) * TURN.next_down()).to_int::<i32x16<S>>();
                }
            }
            for (values, phase) in runs.iter_mut().zip(phases) {
                *values = if self == Self::Sine {
                    sine_of_phase(phase)
                } else {
                    turns(phase - (1 << 30)).abs().mul_add(-4.0, 1.0)
                };
            }
        }
        for (values, level) in runs.iter_mut().zip(level.runs_of_lane(lane)) {
            *values *= level;
        }
        Some(if level.is_silent() { LaneBlock::Steady(0.0) } else { LaneBlock::Moving(runs) })
    }
}

/// Turns as a fixed-point phase. Adding 1.5·2⁵² leaves the nearest whole number in the lowest bits.
#[inline(always)]
fn fixed(turns: f64) -> i32 {
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    (turns * f64::from(TURN) + ROUNDER).to_bits() as i32
}

impl Lfo {
    /// A whole block of one lane. `None` if an input moves.
    #[inline(always)]
    fn play_steady_sine<S: Simd>(&mut self, io: &Io<S>) -> Option<()> {
        let (trigger, phase) = &mut self.lanes[0];
        let [freq, level, ahead, reset] = io.steady_values([FREQ, LEVEL, PHASE, RESET], 0)?;
        if (reset > 0.5) != trigger.is_high || level == 0.0 {
            return None;
        }
        let step = f64::from(freq) * self.seconds_per_sample;
        if self.sine_step != fixed(step) {
            self.sine_step = fixed(step);
            self.sine = SteadySine::new(io.simd, self.sine_step);
        }
        io.output(OUT).set_runs(self.sine.block(
            io.simd,
            fixed(*phase + f64::from(ahead)),
            self.sine_step,
            level,
        ));
        *phase = *phase - phase.floor() + BLOCK as f64 * step;
        Some(())
    }
}

impl Node for Lfo {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        Self {
            wave: build.settings.choice(WAVE),
            seconds_per_sample: f64::from(build.rate).recip(),
            sine_step: 0,
            lanes: Default::default(),
            sine: SteadySine::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        if self.wave == Wave::Sine
            && io.runs().is_some()
            && !io.is_exact()
            && self.play_steady_sine(io).is_some()
        {
            return;
        }
        io.by_lane_in_blocks(
            &mut self.lanes,
            [FREQ, LEVEL, PHASE, RESET],
            [OUT],
            #[inline(always)]
            |(trigger, phase), lane| {
                let [reset] = io.steady_values([RESET], lane)?;
                let is_quiet = (reset > 0.5) == trigger.is_high && !io.is_exact();
                if is_quiet {
                    Some([self.wave.block(io, lane, phase, self.seconds_per_sample)?])
                } else {
                    None
                }
            },
            |(trigger, phase), [freq, level, ahead, reset]| {
                let now = if trigger.rises(reset) { 0.0 } else { *phase - phase.floor() };
                *phase = now + f64::from(freq) * self.seconds_per_sample;
                [level * self.wave.at(now as f32 + ahead)]
            },
        );
    }

    fn reset(&mut self) {
        self.lanes = Default::default();
    }

    fn picture(&mut self, view: &View) -> Picture {
        let height =
            |x: f32| 0.5 + 0.45 * view.input(LEVEL).clamp(-1.0, 1.0) * self.wave.at(x + view.input(PHASE));
        let mut plot = Plot::new(Plot::curve(height));
        let x = self.lanes[view.lane].1.rem_euclid(1.0) as f32;
        plot.baseline = 0.5;
        plot.dot = view.is_awake.then(|| (x, height(x)));
        Picture::Plot(plot)
    }
}
