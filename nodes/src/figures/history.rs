//! The recent past of a row of values, at even steps of time.

use std::collections::VecDeque;

pub type Row = Vec<[f32; 2]>;

pub struct History {
    /// The newest first.
    rows: VecDeque<Row>,
    rows_a_second: f32,
    /// The part of a row's time that has passed since the newest.
    owed: f32,
    /// How many of the newest are all the same.
    alike: usize,
}

impl History {
    pub fn new(columns: usize, rows: usize, seconds: f32) -> Self {
        Self {
            rows: vec![vec![[0.0; 2]; columns]; rows].into(),
            rows_a_second: rows as f32 / seconds,
            owed: 0.0,
            alike: rows,
        }
    }

    /// Runs on for `seconds`, in a straight line to `now`. Gives whether it looks any different.
    pub fn push(&mut self, now: &[[f32; 2]], seconds: f32) -> bool {
        if self.rows[0] != now {
            self.alike = 0;
        } else if self.alike >= self.rows.len() {
            return false;
        }
        self.owed += seconds * self.rows_a_second;
        for left in (1..=self.owed as usize).rev() {
            let mut row = self.rows.pop_back().unwrap_or_default();
            let kept = 1.0 - (left as f32).recip();
            for ((value, before), now) in row.iter_mut().zip(&self.rows[0]).zip(now) {
                *value = [0, 1].map(|part| now[part] + (before[part] - now[part]) * kept);
            }
            self.rows.push_front(row);
            self.alike += 1;
        }
        self.owed = self.owed.fract();
        true
    }

    /// At most so many, evenly spaced from the newest, each with its age from 0 to 1.
    pub fn rows(
        &self,
        most: usize,
    ) -> impl DoubleEndedIterator<Item = (f32, &Row)> + ExactSizeIterator + Clone {
        let last = (self.rows.len() - 1) as f32;
        let rows = self.rows.iter().enumerate().step_by(self.rows.len().div_ceil(most.max(2)));
        rows.map(move |(index, row)| (index as f32 / last, row))
    }
}
