//! The last values of a signal, which are kept only while somebody looks at them.

/// Longer than the engine leaves between two looks at a picture that is shown.
const PATIENCE_SECONDS: f32 = 0.6;

pub struct Recent<T> {
    /// A ring, whose length is a power of two.
    values: Vec<T>,
    oldest: usize,
    /// In frames: for how long it records after a look, and what is left of that.
    patience: usize,
    frames_left: usize,
}

impl<T: Copy + Default> Recent<T> {
    pub fn new(least: usize, rate: f32) -> Self {
        let patience = (PATIENCE_SECONDS * rate) as usize;
        Self { values: vec![T::default(); least.next_power_of_two()], oldest: 0, patience, frames_left: 0 }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Counts off so many frames, and gives whether they are to be recorded.
    #[inline(always)]
    pub fn is_wanted_for(&mut self, frames: usize) -> bool {
        self.frames_left = self.frames_left.saturating_sub(frames);
        self.frames_left > 0
    }

    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.values[self.oldest] = value;
        self.oldest = (self.oldest + 1) & (self.values.len() - 1);
    }

    /// The oldest first.
    pub fn look(&mut self) -> &[T] {
        if std::mem::replace(&mut self.frames_left, self.patience) == 0 {
            self.values.fill(T::default());
        }
        self.values.rotate_left(std::mem::take(&mut self.oldest));
        &self.values
    }
}
