//! A ring of past samples that can be read between them.

pub struct DelayLine {
    ring: Vec<f32>,
    newest: usize,
    /// How many samples count. Forgetting then needs no pass over the ring.
    valid_len: usize,
}

impl DelayLine {
    pub fn new(max_delay: usize) -> Self {
        // Not zeros, which the system would map only when the audio thread first touches them.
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

    /// `age` samples before the newest, by Lagrange's cubic. It never amplifies, so a loop stays stable.
    #[inline(always)]
    pub fn read(&self, age: f64) -> f32 {
        let whole = age as usize;
        let part = (age - whole as f64) as f32;
        let (b, c) = (self.at(whole), self.at(whole + 1));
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
