//! Tables: one cycle of a shape for each lane, kept by the node that makes it.

use super::context::{BlockTime, SharedState};
use super::port::InputId;
use crate::buffer::Tables;
use crate::schedule::{Map, Step, Term};
use std::cell::Cell;

/// The sum of the tables wired to an input.
#[derive(Clone, Copy)]
pub struct TableReader<'a> {
    terms: &'a [Term],
    shared: &'a [SharedState],
    time: &'a BlockTime,
    first_lane: usize,
}

impl<'a> TableReader<'a> {
    pub(crate) fn new(
        step: &'a Step,
        input: InputId,
        shared: &'a [SharedState],
        time: &'a BlockTime,
        group: usize,
    ) -> Self {
        let terms =
            step.tables.iter().find(|(index, _)| *index == input.0).map_or(&[][..], |(_, terms)| terms);
        Self { terms, shared, time, first_lane: group * crate::GROUP }
    }

    pub fn is_wired(&self) -> bool {
        self.terms.iter().any(|term| !term.fade.is_leaving())
    }

    /// The frame, counted from the engine's start, from which the table is as it is now.
    /// It may lie later in this block.
    pub fn renewed(&self, lane: usize) -> Option<u64> {
        let renewed = |term: &Term| {
            let renewed = &self.source(term).renewed;
            let fading = term.fade.is_moving().then_some(self.time.clock);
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
                let weight = term.fade.weight(self.time.faded);
                self.source(term).add_to(self.first_lane + lane, weight * scale, weight * offset, table);
            }
        }
    }

    fn source(&self, term: &Term) -> &Tables {
        &self.shared[term.vertex].tables[term.output]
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
        let lane = self.first_lane + lane;
        let points = self.tables.points;
        for (kept, value) in self.tables.samples[lane * points..][..points].iter().zip(table) {
            kept.set(*value);
        }
        self.tables.renewed[lane].set(Some(self.clock + frame as u64));
    }
}
