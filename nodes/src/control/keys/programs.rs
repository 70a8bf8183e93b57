//! The tuning programs of the MIDI Tuning Standard.

/// Of all ports together. One more takes the place of the one that has gone unchanged longest.
const MAX_PROGRAMS: usize = 32;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ProgramNumber {
    pub bank: u8,
    pub program: u8,
}

struct Program {
    port: u8,
    number: ProgramNumber,
    /// As key numbers. NaN for a key that it leaves alone.
    pitches: [f32; 128],
}

/// The last to be changed comes last.
pub struct Programs(Vec<Program>);

impl Programs {
    pub const BYTES: usize = MAX_PROGRAMS * size_of::<Program>();

    pub fn new() -> Self {
        Self(Vec::with_capacity(MAX_PROGRAMS))
    }

    pub fn pitch(&self, port: u8, number: ProgramNumber, key: u8) -> Option<f32> {
        let pitch = *self.0[self.position(port, number)?].pitches.get(usize::from(key))?;
        Some(pitch).filter(|pitch| !pitch.is_nan())
    }

    pub fn set(&mut self, port: u8, number: ProgramNumber, key: u8, pitch: f32) {
        let known = self.position(port, number).map(|index| self.0.remove(index));
        let mut program = known.unwrap_or(Program { port, number, pitches: [f32::NAN; 128] });
        program.pitches[usize::from(key) % 128] = pitch.clamp(-128.0, 256.0);
        if self.0.len() == MAX_PROGRAMS {
            self.0.remove(0);
        }
        self.0.push(program);
    }

    /// A channel starts on program 0 of bank 0. The others are only heard once they are chosen, so they may stay.
    pub fn reset(&mut self, port: u8) {
        self.0.retain(|program| (program.port, program.number) != (port, ProgramNumber::default()));
    }

    fn position(&self, port: u8, number: ProgramNumber) -> Option<usize> {
        self.0.iter().position(|program| (program.port, program.number) == (port, number))
    }
}
