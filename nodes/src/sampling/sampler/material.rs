//! A sound, with what the sampler works out from it once.

use crate::dsp::math::{kaiser_sinc, sum_of_pairs};
use crate::dsp::sinc::{KernelBank, SincKernel};
use eigenpatch_graph::sound::Sound;
use std::sync::Arc;

/// A longer sound gets no copies at lower rates, which would double its memory.
const MAX_MIPMAPPED_FRAMES: usize = 1 << 22;
const OCTAVES: usize = 6;
/// Of the filter that halves the rate. It is flat to 0.43 of the new rate, and below −80 dB from 0.5.
const HALVING_RADIUS: usize = 72;
pub const LEAD_IN_FRAMES: usize = 2048;
const PREDICTION_ORDER: usize = 24;
/// A sound this short is a single cycle, in which a jump is the tone and no click.
const MAX_CYCLE_FRAMES: usize = 2048;

#[derive(Clone)]
pub struct Material {
    pub sound: Sound,
    derived: Arc<Derived>,
}

struct Derived {
    /// At half the rate, a quarter, and so on. Each has the sound's channels.
    mipmaps: Vec<Vec<Vec<f32>>>,
    /// What would have come before each side's start, and after its end, going away from the sound.
    lead_ins: [[Vec<f32>; 2]; 2],
    is_seamless: bool,
}

/// How a sound is read at one speed.
#[derive(Clone, Copy)]
pub struct Reading {
    pub kernel: &'static SincKernel,
    /// The octaves by which the rate of the best copy is lower, and the kernel for that.
    pub mipmap: Option<(u32, &'static SincKernel)>,
}

impl Reading {
    /// The frames of the sound that a place in the copy depends on, on either side.
    pub fn mipmap_radius(octaves: u32, kernel: &SincKernel) -> i64 {
        (kernel.radius() + HALVING_RADIUS as i64) << octaves
    }
}

impl Material {
    pub fn new(sound: &Sound) -> Self {
        Self { sound: sound.clone(), derived: sound.derived(Derived::of) }
    }

    pub fn frames(&self) -> i64 {
        self.sound.format().frames as i64
    }

    /// Whether its end leads into its start as it is.
    pub fn is_seamless(&self) -> bool {
        self.derived.is_seamless
    }

    pub fn reading(&self, kernels: &'static KernelBank, speed: f64) -> Reading {
        let octaves = (speed as u32).checked_ilog2().unwrap_or(0).min(self.derived.mipmaps.len() as u32);
        let mipmap = (octaves > 0).then(|| (octaves, kernels.stretched_for(speed / f64::from(1 << octaves))));
        Reading { kernel: kernels.for_speed(speed), mipmap }
    }

    #[inline(always)]
    pub fn mipmap(&self, octaves: u32) -> [&[f32]; 2] {
        let channels = &self.derived.mipmaps[octaves as usize - 1];
        [&channels[0], &channels[channels.len() - 1]]
    }

    /// The frame that is `distance` from 1 up before the start, or in reverse after the end.
    pub fn lead_in(&self, is_reversed: bool, distance: usize) -> [f32; 2] {
        let sides = &self.derived.lead_ins[usize::from(is_reversed)];
        [0, 1].map(|side| sides[side].get(distance - 1).copied().unwrap_or(0.0))
    }
}

impl Derived {
    fn of(sound: &Sound) -> Self {
        let sides = sound.sides();
        let mut mipmaps: Vec<Vec<Vec<f32>>> = Vec::new();
        while sides[0].len() <= MAX_MIPMAPPED_FRAMES && mipmaps.len() < OCTAVES {
            let source = |channel: usize| mipmaps.last().map_or(sides[channel], |last| &last[channel]);
            mipmaps.push(
                (0..sound.format().channels).map(|channel| at_half_the_rate(source(channel))).collect(),
            );
        }
        let lead_ins = [start_backwards, end_of].map(|part| sides.map(|side| predicted(part(side))));
        let is_seamless = sides.iter().all(|side| side.len() <= MAX_CYCLE_FRAMES || joins_smoothly(side));
        Self { mipmaps, lead_ins, is_seamless }
    }
}

fn start_backwards(side: &[f32]) -> Vec<f64> {
    side.iter().take(LEAD_IN_FRAMES).rev().map(|&sample| sample.into()).collect()
}

fn end_of(side: &[f32]) -> Vec<f64> {
    side[side.len().saturating_sub(LEAD_IN_FRAMES)..].iter().map(|&sample| sample.into()).collect()
}

/// Whether the first samples are as predictable from the last as those are from one another.
fn joins_smoothly(side: &[f32]) -> bool {
    let mut joined = end_of(side);
    let filter = whitening_filter(&joined);
    let seam = joined.len() + 1 - filter.len();
    joined.extend(side.iter().take(PREDICTION_ORDER).map(|&sample| f64::from(sample)));
    let error = |window: &[f64]| {
        window.iter().rev().zip(&filter).map(|(sample, weight)| sample * weight).sum::<f64>().abs()
    };
    let errors = Vec::from_iter(joined.windows(filter.len()).map(error));
    let [before, across] =
        [&errors[..seam], &errors[seam..]].map(|errors| errors.iter().copied().fold(0.0, f64::max));
    across <= 1.5 * before
}

/// With no delay: sample n lies where sample 2n did.
fn at_half_the_rate(samples: &[f32]) -> Vec<f32> {
    let radius = HALVING_RADIUS as f64;
    let weights = Vec::from_iter(
        (0..2 * HALVING_RADIUS).map(|tap| kaiser_sinc(tap as f64 / radius - 1.0, 0.232 * radius, 8.0)),
    );
    let sum: f64 = weights.iter().sum();
    let weights = Vec::from_iter(weights.iter().map(|weight| (weight / sum) as f32));
    let padded = [&[0.0; HALVING_RADIUS][..], samples, &[0.0; HALVING_RADIUS - 1]].concat();
    padded
        .windows(weights.len())
        .step_by(2)
        .map(|window| sum_of_pairs(window, &weights, |a, b| a * b))
        .collect()
}

/// Linear prediction by Burg's method, whose filter is always stable. Its first weight is 1.
fn whitening_filter(known: &[f64]) -> Vec<f64> {
    let power = |errors: &[f64]| errors.iter().map(|error| error * error).sum::<f64>();
    let floor = 1e-12 * power(known);
    let mut forward = known.to_vec();
    let mut backward = known.to_vec();
    let mut filter = vec![1.0];
    for order in 1..=PREDICTION_ORDER.min(known.len() / 2) {
        let (forward, backward) = (&mut forward[order..], &mut backward[..known.len() - order]);
        let total = power(forward) + power(backward);
        // What is left is rounding.
        if total <= floor {
            break;
        }
        let reflection = -2.0 * forward.iter().zip(&*backward).map(|(a, b)| a * b).sum::<f64>() / total;
        for (forward, backward) in forward.iter_mut().zip(backward) {
            (*forward, *backward) = (*forward + reflection * *backward, *backward + reflection * *forward);
        }
        filter.push(0.0);
        filter = filter
            .iter()
            .zip(filter.iter().rev())
            .map(|(own, mirrored)| own + reflection * mirrored)
            .collect();
    }
    filter
}

/// What would follow `known`.
fn predicted(mut known: Vec<f64>) -> Vec<f32> {
    let filter = whitening_filter(&known);
    let limit = 1.5 * known.iter().fold(0f64, |peak, sample| peak.max(sample.abs()));
    let next = |_| {
        let sample =
            -filter[1..].iter().zip(known.iter().rev()).map(|(weight, sample)| weight * sample).sum::<f64>();
        known.push(sample);
        sample.max(-limit).min(limit) as f32
    };
    (0..LEAD_IN_FRAMES).map(next).collect()
}
