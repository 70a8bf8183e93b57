//! Tables: one cycle of a shape for each lane, kept by the node that makes it.

use crate::engine::Moment;
use crate::engine::schedule::{Map, Shared, Step, Term};
use crate::spec::InputId;
use std::cell::Cell;

/// One table output's memory. It outlives schedules, since a table is not rewritten each block.
#[derive(Default)]
pub(crate) struct Tables {
    points: usize,
    samples: Vec<Cell<f32>>,
    renewed: Vec<Cell<Option<u64>>>,
}

impl Tables {
    pub fn new(lanes: usize, points: usize) -> Self {
        Self { points, samples: vec![Cell::new(0.0); lanes * points], renewed: vec![Cell::new(None); lanes] }
    }

    pub fn clear(&self, now: u64) {
        self.samples.iter().for_each(|sample| sample.set(0.0));
        self.renewed.iter().for_each(|renewed| renewed.set(Some(now)));
    }

    /// Adds `scale·table + offset` to `sum`, along straight lines if their lengths differ.
    #[inline(always)]
    pub(crate) fn add_to(&self, lane: usize, scale: f32, offset: f32, sum: &mut [f32]) {
        let table = &self.samples[lane % self.renewed.len() * self.points..][..self.points];
        if table.len() == sum.len() {
            sum.iter_mut().zip(table).for_each(|(sum, value)| *sum += scale * value.get() + offset);
            return;
        }
        let count = sum.len();
        for (index, sum) in sum.iter_mut().enumerate() {
            let (left, part) =
                (index * table.len() / count, (index * table.len() % count) as f32 / count as f32);
            let (a, b) = (table[left].get(), table[(left + 1) % table.len()].get());
            *sum += scale * (a + (b - a) * part) + offset;
        }
    }
}

/// The sum of the tables wired to an input.
#[derive(Clone, Copy)]
pub struct TableReader<'a> {
    terms: &'a [Term],
    shared: &'a [Shared],
    moment: &'a Moment,
    first_lane: usize,
}

impl<'a> TableReader<'a> {
    pub(crate) fn new(
        step: &'a Step,
        input: InputId,
        shared: &'a [Shared],
        moment: &'a Moment,
        group: usize,
    ) -> Self {
        let terms =
            step.tables.iter().find(|(index, _)| *index == input.0).map_or(&[][..], |(_, terms)| terms);
        Self { terms, shared, moment, first_lane: group * crate::GROUP }
    }

    pub fn is_wired(&self) -> bool {
        self.terms.iter().any(|term| !term.fade.is_leaving())
    }

    /// The frame, counted from the engine's start, from which the table is as it is now.
    /// It may lie later in this block.
    pub fn renewed(&self, lane: usize) -> Option<u64> {
        let renewed = |term: &Term| {
            let renewed = &self.source(term).renewed;
            let fading = term.fade.is_moving().then_some(self.moment.clock);
            renewed[(self.first_lane + lane) % renewed.len()].get().max(fading)
        };
        self.terms.iter().filter_map(renewed).max()
    }

    /// Fills `table`, at whatever length that has. Unwired, it is all zero.
    #[inline(always)]
    pub fn read(&self, lane: usize, table: &mut [f32]) {
        table.fill(0.0);
        for term in self.terms {
            if let Map::Linear { scale, offset } = term.map {
                let weight = term.fade.weight(self.moment.faded);
                self.source(term).add_to(self.first_lane + lane, weight * scale, weight * offset, table);
            }
        }
    }

    fn source(&self, term: &Term) -> &Tables {
        &self.shared[term.unit].tables[term.output]
    }
}

pub struct TableWriter<'a> {
    pub(crate) tables: &'a Tables,
    pub(crate) broken: &'a Cell<bool>,
    pub(crate) clock: u64,
    pub(crate) first_lane: usize,
}

impl TableWriter<'_> {
    /// Makes `table` this lane's shape from `frame` of this block on.
    #[inline(always)]
    pub fn publish(&self, lane: usize, frame: usize, table: &[f32]) {
        if table.iter().fold(false, |broken, value| broken | !value.is_finite()) {
            self.broken.set(true);
            return;
        }
        let (lane, points) = (self.first_lane + lane, self.tables.points);
        self.tables.samples[lane * points..][..points]
            .iter()
            .zip(table)
            .for_each(|(kept, value)| kept.set(*value));
        self.tables.renewed[lane].set(Some(self.clock + frame as u64));
    }
}
