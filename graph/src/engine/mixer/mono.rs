//! Mixes an input of one lane, along time.

use super::smooth_exp::SmoothExp;
use super::{Mixer, clamp};
use crate::GROUP;
use crate::buffer::{Buffer, RUNS, Runs};
use crate::node::{Knob, Signal, Vector};
use crate::schedule::Map;
use fearless_simd::prelude::*;

impl<S: Simd> Mixer<'_, S> {
    /// [`Self::run_block`] for a mix that `is_mono`. The sum stays in registers from the first wire to the last.
    #[inline(always)]
    pub fn run_mono(self, knob: &Knob) {
        if !self.mix.plain_sum.is_empty() {
            return self.add_up();
        }
        let mut is_steady = true;
        let mut sums = [self.splat(0.0); RUNS];
        if self.mix.knob.is_some() {
            let knob = knob.signal(self.simd, self.arena, self.scratch, self.mix.input);
            is_steady = knob.is_steady();
            sums = knob.runs();
        }
        for term in &self.mix.terms {
            let signal = Signal::read_mono(self.simd, self.arena, term.source.first_row);
            if is_steady && signal.is_steady() && term.latch.is_none() {
                sums = [term.map.apply([sums[0], signal.run(0), self.splat(1.0)]); RUNS];
                continue;
            }
            let mut runs = signal.runs();
            if let Some(edge) = term.latch {
                let mut before = self.latches[edge][0].get(self.simd);
                for run in &mut runs {
                    (*run, before) = (before.slide::<{ GROUP - 1 }>(*run), *run);
                }
            }
            if term.is_bare {
                for run in 0..RUNS {
                    sums[run] += runs[run];
                }
            } else if let Some(smooth) =
                if is_steady && !self.mix.is_exact { smoothly(term.map, sums[0], runs) } else { None }
            {
                sums = smooth;
            } else {
                // With the kind of map a constant in each copy, its loop holds only that map's work.
                match term.map {
                    map @ Map::Linear { .. } => apply_to_each(map, &mut sums, runs),
                    map @ Map::Geometric { .. } => apply_to_each(map, &mut sums, runs),
                    map @ Map::Octaves { .. } => apply_to_each(map, &mut sums, runs),
                }
            }
            is_steady = false;
        }
        self.write_mono(sums, is_steady);
    }

    #[inline(always)]
    pub fn add_up(self) {
        let mut sums = [self.splat(0.0); RUNS];
        let mut is_steady = true;
        for &first_row in &self.mix.plain_sum {
            let signal = Signal::read_mono(self.simd, self.arena, first_row as usize);
            is_steady &= signal.is_steady();
            for (sum, run) in sums.iter_mut().zip(signal.runs()) {
                *sum += run;
            }
        }
        self.write_mono(sums, is_steady);
    }

    #[inline(always)]
    fn write_mono(self, mut sums: Runs<S>, is_steady: bool) {
        if !self.mix.is_sound {
            for sum in &mut sums {
                *sum = clamp(*sum, self.splat(self.mix.range.0), self.splat(self.mix.range.1));
            }
        }
        let out = self.writer(Buffer::mono(self.mix.buffer.first_row));
        if is_steady { out.fill(sums[0]) } else { out.set_runs(sums) }
    }

    /// [`Self::latch`] for a mix that `is_mono`.
    #[inline(always)]
    pub fn latch_mono(self) {
        for term in &self.mix.terms {
            if let Some(edge) = term.latch {
                let signal = Signal::read_mono(self.simd, self.arena, term.source.first_row);
                self.latches[edge][0].set(signal.at(crate::BLOCK - 1));
            }
        }
    }
}

#[inline(always)]
fn smoothly<S: Simd>(map: Map, sum: Vector<S>, mut runs: Runs<S>) -> Option<Runs<S>> {
    let smooth = SmoothExp::new(map, sum, Vector::splat(sum.simd, runs[0][0]))?;
    for run in &mut runs {
        *run = smooth.distance(*run);
    }
    let furthest = runs[0].abs().max(runs[1].abs()).max(runs[2].abs().max(runs[3].abs()));
    if smooth.reaches(furthest).all_true() { Some(smooth.at(runs)) } else { None }
}

#[inline(always)]
fn apply_to_each<S: Simd>(map: Map, sums: &mut Runs<S>, runs: Runs<S>) {
    for (sum, run) in sums.iter_mut().zip(runs) {
        *sum = map.apply([*sum, run, Vector::splat(run.simd, 1.0)]);
    }
}
