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

/// Freq, gate, velocity, pressure, slide, volume and pan.
pub type Outputs = [f32; 7];

/// What a host has said of one note alone.
#[derive(Clone, Copy)]
pub struct NoteExpressions {
    /// In semitones.
    pub tuning: f64,
    pub volume: f64,
    pub pan: f64,
    pub slide: Option<f64>,
}

impl Default for NoteExpressions {
    fn default() -> Self {
        Self { tuning: 0.0, volume: 1.0, pan: 0.0, slide: None }
    }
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
    pub volume: Ramp,
    pub pan: Ramp,
    pub expressions: NoteExpressions,
    /// Its note has not yet sounded for a sample.
    pub is_starting: bool,
    /// The gate has yet to rise for this note.
    pub needs_trigger: bool,
    gate: bool,
    /// The sample before which the gate does not fall.
    earliest_fall: u64,
}

impl Voice {
    /// Moves on to the sample `now`. A gate that rises stays high for `min_gate` samples, or until the next note.
    pub fn tick(&mut self, now: u64, min_gate: u32) -> Outputs {
        self.is_starting = false;
        // To retrigger, a high gate drops for one sample.
        if self.needs_trigger {
            (self.gate, self.needs_trigger) = (!self.gate, self.gate);
            self.earliest_fall = now + u64::from(min_gate);
        } else {
            self.gate = self.hold != Hold::Released || now < self.earliest_fall;
        }
        let freq = 440.0 * ((self.pitch.tick() + self.bend.tick()) / 12.0).exp2();
        [
            freq as f32,
            self.gate.into(),
            self.velocity,
            self.pressure.tick() as f32,
            self.slide.tick() as f32,
            self.volume.tick() as f32,
            self.pan.tick() as f32,
        ]
    }

    /// Lets the gate fall at the next sample, however short the note.
    pub fn cut(&mut self) {
        self.needs_trigger = false;
        self.earliest_fall = 0;
    }

    pub fn is_gated(&self) -> bool {
        self.gate || self.needs_trigger
    }

    pub fn is_moving(&self) -> bool {
        let ramps = [self.pitch, self.bend, self.pressure, self.slide, self.volume, self.pan];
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

    /// A glide that is under way ends on time.
    pub fn retarget(&mut self, target: f64, min_samples: u32) {
        self.set_target(target, self.samples_left.max(min_samples));
    }

    fn tick(&mut self) -> f64 {
        if self.samples_left > 0 {
            self.value += (self.target - self.value) / f64::from(self.samples_left);
            self.samples_left -= 1;
        }
        self.value
    }
}
