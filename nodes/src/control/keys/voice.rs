//! One voice: its note, and the signals that it puts out.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    pub channel: u8,
    pub key: u8,
}

/// In the order in which voices are taken for a new note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hold {
    #[default]
    Released,
    Pedal,
    Key,
}

#[derive(Clone, Default)]
pub struct Voice {
    pub note: Option<Note>,
    pub hold: Hold,
    /// When it was struck, or else released, in a count of events.
    pub since: u64,
    pub velocity: f32,
    /// In semitones from A4.
    pub pitch: Ramp,
    pub bend: Ramp,
    pub pressure: Ramp,
    pub slide: Ramp,
    /// The gate has yet to rise for this note.
    pub needs_trigger: bool,
    gate: bool,
}

impl Voice {
    /// Moves on one sample, and gives freq, gate, velocity, pressure and slide.
    pub fn tick(&mut self) -> [f32; 5] {
        // To retrigger, a high gate drops for one sample. Even a note of no length gives a rising edge.
        if self.needs_trigger {
            (self.gate, self.needs_trigger) = (!self.gate, self.gate);
        } else {
            self.gate = self.hold != Hold::Released;
        }
        let freq = 440.0 * ((self.pitch.tick() + self.bend.tick()) / 12.0).exp2();
        [freq as f32, self.gate.into(), self.velocity, self.pressure.tick() as f32, self.slide.tick() as f32]
    }

    pub fn is_gated(&self) -> bool {
        self.gate || self.needs_trigger
    }

    pub fn is_moving(&self) -> bool {
        let ramps = [self.pitch, self.bend, self.pressure, self.slide];
        self.needs_trigger
            || self.gate != (self.hold != Hold::Released)
            || ramps.iter().any(|ramp| ramp.samples_left > 0)
    }
}

/// A linear ramp.
#[derive(Clone, Copy, Default)]
pub struct Ramp {
    pub value: f64,
    target: f64,
    samples_left: u32,
}

impl Ramp {
    pub fn set_target(&mut self, target: f64, samples: u32) {
        if samples == 0 {
            *self = Self { value: target, target, samples_left: 0 };
        } else if target != self.target {
            self.target = target;
            self.samples_left = samples;
        }
    }

    fn tick(&mut self) -> f64 {
        if self.samples_left > 0 {
            self.value += (self.target - self.value) / f64::from(self.samples_left);
            self.samples_left -= 1;
        }
        self.value
    }
}
