//! The tens of thousands of resonators above the lowest modes.
//!
//! Each costs one multiply-add and one add a sample: y⁺ = 2·cos ω·y − y⁻. Neighbours in a tile die away
//! alike, so the loss is taken out of the recurrence and applied to their sum.

use super::BLOCK_SIZE;
use super::mode_vector::{ModeVector, RegisterSlice};
use super::tuning::Tuning;
use crate::dsp::math::sine;
use fearless_simd::{f32x16, prelude::*};

/// The vectors in a tile: as many as can keep one slice each in registers for a whole block.
const RUNS: usize = 4;
pub const TILE: usize = 16 * RUNS;
/// A tile whose squared amplitudes sum to less is at rest.
const SILENT_ENERGY: f32 = 1e-19;
/// In cycles a sample. Nearer to 0, the velocity could not be found from two samples.
const MIN_STEP: f32 = 1e-4;
/// The mean of sin², which is each resonator's share of a finger's loss.
const MEAN_TOUCHED: f32 = 0.5;

#[derive(Clone, Copy, Default)]
struct Tile {
    displacement: [ModeVector; RUNS],
    velocity: [ModeVector; RUNS],
    cosine: [ModeVector; RUNS],
    sine: [ModeVector; RUNS],
    /// What a unit force adds to the next sample, at a modal gain of 1.
    input_gain: [ModeVector; RUNS],
    decay: f32,
    /// The inverse of the decay since the block began, at each sample. It is worked out at the first force.
    inverse_envelope: Option<[f32; BLOCK_SIZE]>,
    is_tuned: bool,
    is_ringing: bool,
}

/// How hard a strike or a force drives each resonator: its weight times its run's gain.
#[derive(Clone, Copy)]
pub struct ModalGains<'a> {
    pub weights: &'a [ModeVector],
    /// One for each audible vector.
    pub gains: &'a [f32],
}

impl ModalGains<'_> {
    #[inline(always)]
    fn of<S: Simd>(&self, simd: S, run: usize) -> f32x16<S> {
        f32x16::load_array(simd, self.weights[run]) * self.gains.get(run).copied().unwrap_or(0.0)
    }
}

pub struct HighBank(Vec<Tile>);

impl HighBank {
    pub fn new(runs: usize) -> Self {
        Self(vec![Tile::default(); runs / RUNS])
    }

    pub fn silence(&mut self) {
        for tile in self.0.iter_mut().filter(|tile| tile.is_ringing) {
            *tile = Tile::default();
        }
    }

    pub fn retune(&mut self) {
        for tile in &mut self.0 {
            tile.is_tuned = false;
        }
    }

    #[inline(always)]
    pub fn strike<S: Simd>(&mut self, simd: S, shares: ModalGains, height: f32) {
        for run in 0..shares.gains.len() {
            let tile = &mut self.0[run / RUNS];
            tile.displacement[run % RUNS] = shares
                .of(simd, run)
                .mul_add(height, f32x16::load_array(simd, tile.displacement[run % RUNS]))
                .to_array();
            tile.is_ringing = true;
        }
    }

    /// Each resonator's squared amplitude times its squared ratio, summed.
    #[inline(always)]
    pub fn strain<S: Simd>(&self, simd: S, ratios: &[ModeVector]) -> f32 {
        let mut strain = f32x16::splat(simd, 0.0);
        for (tile, ratios) in
            self.0.iter().zip(ratios.as_chunks::<RUNS>().0).filter(|(tile, _)| tile.is_ringing)
        {
            for ((x, v), ratios) in tile.displacement.iter().zip(&tile.velocity).zip(ratios) {
                let (x, v) = (f32x16::load_array(simd, *x), f32x16::load_array(simd, *v));
                strain += x.mul_add(x, v * v) * ratios[8].powi(2);
            }
        }
        strain.reduce_sum()
    }

    /// Adds a sample to each of `sums`. Returns the sum of the resonators' squared amplitudes.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        ratios: &[ModeVector],
        tuning: &Tuning,
        force: Option<(&[f32], ModalGains)>,
        sums: &mut [f32x16<S>],
    ) -> f32 {
        let mut energy = 0.0;
        for (index, tile) in self.0.iter_mut().enumerate() {
            let force = force.filter(|(_, shares)| index * RUNS < shares.gains.len());
            if !tile.is_ringing && force.is_none() {
                continue;
            }
            if !tile.is_tuned {
                tile.tune(simd, &ratios[index * RUNS..], tuning);
            }
            let tile_energy = match force {
                Some((forces, shares)) => tile.run::<S, true>(
                    simd,
                    forces,
                    #[inline(always)]
                    |run| shares.of(simd, index * RUNS + run),
                    sums,
                ),
                None => tile.run::<S, false>(
                    simd,
                    &[],
                    #[inline(always)]
                    |_| f32x16::splat(simd, 0.0),
                    sums,
                ),
            };
            tile.is_ringing = tile_energy > SILENT_ENERGY || force.is_some();
            if !tile.is_ringing {
                (tile.displacement, tile.velocity) = Default::default();
            }
            energy += tile_energy;
        }
        energy
    }
}

impl Tile {
    #[inline(always)]
    fn tune<S: Simd>(&mut self, simd: S, ratios: &[ModeVector], tuning: &Tuning) {
        for (run, ratios) in ratios[..RUNS].iter().enumerate() {
            let (step, loss) =
                tuning.of(f32x16::load_array(simd, *ratios), f32x16::splat(simd, MEAN_TOUCHED));
            let step = step.max(MIN_STEP);
            let half_sine = sine(step * 0.5);
            let cosine = (half_sine * half_sine).mul_add(-2.0, 1.0);
            // From the cosine as it was rounded, which is what the recurrence really does.
            let sine = ((-cosine + 1.0) * (cosine + 1.0)).sqrt();
            self.cosine[run] = cosine.to_array();
            self.sine[run] = sine.to_array();
            self.input_gain[run] = (tuning.input_gain(step) * sine).to_array();
            if run == RUNS / 2 {
                self.decay = (-loss[0]).exp();
            }
        }
        self.is_tuned = true;
        self.inverse_envelope = None;
    }

    /// As the recurrence takes them, which has no loss.
    #[inline(always)]
    fn undecayed(&mut self, forces: &[f32]) -> [f32; BLOCK_SIZE] {
        let growth = self.decay.recip();
        let mut scaled = *self.inverse_envelope.get_or_insert_with(|| {
            let mut next = 1.0;
            std::array::from_fn(|_| {
                let now = next;
                next *= growth;
                now
            })
        });
        for (scaled, force) in scaled.iter_mut().zip(forces) {
            *scaled *= -force;
        }
        scaled
    }

    #[inline(always)]
    fn run<S: Simd, const IS_FORCED: bool>(
        &mut self,
        simd: S,
        forces: &[f32],
        share: impl Fn(usize) -> f32x16<S>,
        sums: &mut [f32x16<S>],
    ) -> f32 {
        let mut shares = [[0.0; 16]; RUNS];
        let mut energy = 0.0;
        let forces = if IS_FORCED { self.undecayed(forces) } else { [0.0; _] };
        for (run, shares) in shares.iter_mut().enumerate() {
            *shares = share(run).to_array();
        }
        for part in RegisterSlice::all(simd) {
            let [mut now, mut before, mut twice_cosine, mut input_gain] = [[part.splat(0.0); RUNS]; 4];
            for run in 0..RUNS {
                let cosine = part.of(&self.cosine[run]);
                now[run] = part.of(&self.displacement[run]);
                before[run] =
                    now[run].mul_sub(cosine, part.of(&self.velocity[run]) * part.of(&self.sine[run]));
                twice_cosine[run] = cosine * 2.0;
                input_gain[run] = part.of(&self.input_gain[run]) * part.of(&shares[run]);
            }
            let mut recurrence =
                Recurrence { part, twice_cosine, input_gain, decay: self.decay, envelope: part.splat(1.0) };
            let force = |sample: usize| IS_FORCED.then(|| forces[sample % BLOCK_SIZE]);
            // Unrolled by two, so that y and y⁻ swap roles and no register is copied.
            let (pairs, odd) = sums.as_chunks_mut();
            for (pair, [first, second]) in pairs.iter_mut().enumerate() {
                before = recurrence.next(now, before, force(2 * pair), first);
                now = recurrence.next(before, now, force(2 * pair + 1), second);
            }
            if let [last] = odd {
                (before, now) = (now, recurrence.next(now, before, force(2 * pairs.len()), last));
            }
            let envelope = recurrence.envelope;
            let mut squares = part.splat(0.0);
            for run in 0..RUNS {
                let x = now[run] * envelope;
                let v = now[run].mul_sub(part.of(&self.cosine[run]), before[run]) * envelope
                    / part.of(&self.sine[run]);
                part.set(&mut self.displacement[run], x);
                part.set(&mut self.velocity[run], v);
                squares += x.mul_add(x, v * v);
            }
            energy += squares.reduce_sum();
        }
        energy
    }
}

/// The two-pole recurrence of one register slice of a tile, during a block.
struct Recurrence<S: Simd> {
    part: RegisterSlice<S>,
    twice_cosine: [S::f32s; RUNS],
    input_gain: [S::f32s; RUNS],
    decay: f32,
    /// The decay since the block began.
    envelope: S::f32s,
}

impl<S: Simd> Recurrence<S> {
    /// Adds `now` to the sum, and gives the displacements a sample later.
    #[inline(always)]
    fn next(
        &mut self,
        now: [S::f32s; RUNS],
        mut other: [S::f32s; RUNS],
        force: Option<f32>,
        sum: &mut f32x16<S>,
    ) -> [S::f32s; RUNS] {
        let part = self.part;
        let sum = sum.as_mut_array();
        part.set(sum, ((now[0] + now[1]) + (now[2] + now[3])).mul_add(self.envelope, part.of(sum)));
        for run in 0..RUNS {
            if let Some(force) = force {
                other[run] = self.input_gain[run].mul_add(force, other[run]);
            }
            other[run] = self.twice_cosine[run].mul_sub(now[run], other[run]);
        }
        self.envelope *= self.decay;
        other
    }
}
