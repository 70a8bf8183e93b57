//! A fractional delay line.

pub struct DelayLine {
    ring: Vec<f32>,
    newest: usize,
    /// Samples written since the last `clear`, which therefore need not zero the buffer.
    valid_len: usize,
}

impl DelayLine {
    pub fn new(max_delay: usize) -> Self {
        // Not +0: the system maps zeroed pages lazily, so the audio thread would take the page faults.
        Self { ring: vec![-0.0; max_delay + 4], newest: 0, valid_len: 0 }
    }

    pub fn clear(&mut self) {
        self.valid_len = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, sample: f32) {
        self.newest = if self.newest + 1 == self.ring.len() { 0 } else { self.newest + 1 };
        self.ring[self.newest] = sample;
        self.valid_len = (self.valid_len + 1).min(self.ring.len());
    }

    /// `age` samples before the newest, by cubic Lagrange interpolation. Its gain is at most 1, so a loop stays
    /// stable.
    #[inline(always)]
    pub fn read(&self, age: f64) -> f32 {
        let whole = age as usize;
        let part = (age - whole as f64) as f32;
        let b = self.at(whole);
        let c = self.at(whole + 1);
        if whole == 0 || part == 0.0 {
            // There is no newer sample to make a cubic with, or no need of one.
            return b + (c - b) * part;
        }
        super::math::lagrange_cubic([self.at(whole - 1), b, c, self.at(whole + 2)], part)
    }

    #[inline(always)]
    fn at(&self, age: usize) -> f32 {
        if age >= self.valid_len {
            return 0.0;
        }
        self.ring[if age <= self.newest { self.newest - age } else { self.newest + self.ring.len() - age }]
    }
}
