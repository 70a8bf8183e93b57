//! What `midi_cc` and `osc_in` share: a value that a knob and a controller both set. The last change wins.

use eigenpatch_graph::Event;
use eigenpatch_graph::node::*;

pub const SMOOTHING_INPUT: Input =
    Input::time("smoothing", "The time that it takes to reach each new value.", 10.0)
        .default(0.01)
        .control_rate()
        .minor();

/// A linear ramp that ends exactly on its target.
#[derive(Clone, Copy, Default)]
pub struct Ramp {
    pub target: f32,
    step: f64,
    samples_left: u32,
}

impl Ramp {
    pub fn set_target(&mut self, target: f32, samples: u32) {
        if target != self.target {
            let step = (f64::from(target) - self.exact()) / f64::from(samples.max(1));
            *self = Self { target, step, samples_left: samples };
        }
    }

    pub fn is_moving(&self) -> bool {
        self.samples_left > 0
    }

    pub fn value(&self) -> f32 {
        self.exact() as f32
    }

    pub fn advance(&mut self) -> f32 {
        self.samples_left = self.samples_left.saturating_sub(1);
        self.value()
    }

    fn exact(&self) -> f64 {
        f64::from(self.target) - self.step * f64::from(self.samples_left)
    }
}

pub struct HeldValue {
    rate: f32,
    range: (f32, f32),
    knob: Option<f32>,
    ramp: Ramp,
    is_played: bool,
}

impl HeldValue {
    pub fn new(build: &Build) -> Self {
        Self {
            rate: build.rate,
            range: (f32::MIN, f32::MAX),
            knob: None,
            ramp: Ramp::default(),
            is_played: false,
        }
    }

    pub fn within(self, low: f32, high: f32) -> Self {
        Self { range: (low, high), ..self }
    }

    /// `read` gives the value that an event sets, if it sets one.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        io: &Io<S>,
        [value, smoothing]: [InputId; 2],
        out: OutputId,
        mut read: impl FnMut(Event) -> Option<f32>,
    ) {
        let knob = io.input(value).lane(0).at(0);
        let samples = (io.input(smoothing).lane(0).at(0) * self.rate) as u32;
        let before = self.knob.replace(knob);
        if before != Some(knob) {
            self.ramp.set_target(knob.clamp(self.range.0, self.range.1), before.map_or(0, |_| samples));
            self.is_played = false;
        }
        let mut moves = io.events().filter_map(|(frame, event)| Some((frame, read(event)?))).peekable();
        if moves.peek().is_none() && !self.ramp.is_moving() {
            return io.output(out).fill(io.splat(self.ramp.target));
        }
        let out = io.output(out);
        for frame in io.frames() {
            while let Some((_, value)) = moves.next_if(|&(at, _)| at <= frame) {
                self.ramp.set_target(value.clamp(self.range.0, self.range.1), samples);
                self.is_played = true;
            }
            out.set_lane(frame, 0, self.ramp.advance());
        }
    }

    pub fn played(&self) -> Option<f32> {
        self.is_played.then_some(self.ramp.target)
    }

    pub fn reset(&mut self) {
        self.knob = None;
        self.ramp = Ramp::default();
    }
}
