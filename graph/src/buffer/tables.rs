//! The memory of a table output.

use std::cell::Cell;

/// One table output's memory. It outlives schedules, since a table is not rewritten each block.
#[derive(Default)]
pub(crate) struct Tables {
    pub points: usize,
    pub samples: Vec<Cell<f32>>,
    pub renewed: Vec<Cell<Option<u64>>>,
}

impl Tables {
    pub fn new(lanes: usize, points: usize) -> Self {
        Self { points, samples: vec![Cell::new(0.0); lanes * points], renewed: vec![Cell::new(None); lanes] }
    }

    pub fn clear(&self, now: u64) {
        for sample in &self.samples {
            sample.set(0.0);
        }
        for renewed in &self.renewed {
            renewed.set(Some(now));
        }
    }

    /// Adds `scale·table + offset` to `sum`, along straight lines if their lengths differ.
    #[inline(always)]
    pub(crate) fn add_to(&self, lane: usize, scale: f32, offset: f32, sum: &mut [f32]) {
        let table = &self.samples[lane % self.renewed.len() * self.points..][..self.points];
        if table.len() == sum.len() {
            for (sum, value) in sum.iter_mut().zip(table) {
                *sum += scale * value.get() + offset;
            }
            return;
        }
        let count = sum.len();
        for (index, sum) in sum.iter_mut().enumerate() {
            let left = index * table.len() / count;
            let part = (index * table.len() % count) as f32 / count as f32;
            let a = table[left].get();
            let b = table[(left + 1) % table.len()].get();
            *sum += scale * (a + (b - a) * part) + offset;
        }
    }
}
