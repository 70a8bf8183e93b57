//! A feedback comb filter, y = x + a·y(t − d), with linear interpolation.
//!
//! A room is megabytes, so it is memory-bound. Each comb's ring buffer is hardly longer than its delay,
//! which lets it write where it has just read.

use super::taps::Tap;
use crate::dsp::aligned::prefetch;
use crate::dsp::math::phasor;
use fearless_simd::{f32x16, prelude::*};

/// Samples that are processed together.
pub const BLOCK_SIZE: usize = 64;
const LANES: usize = 16;
/// The shortest delay, in seconds. None is shorter than a vector either.
const MIN_DELAY_SECONDS: f64 = 0.001;
const MAX_GAIN: f32 = 0.95;
/// At full drift: a tap's modulation depth in seconds, and the range of the modulation rates in Hz.
const MAX_DRIFT_SECONDS: f64 = 0.002;
const DRIFT_HZ: [f64; 2] = [0.05, 0.3];

pub struct Comb {
    /// Its ring in the room's memory. After the ring comes a copy of its first vector.
    start: usize,
    length: usize,
    /// Where this block is written.
    head: usize,
    weight: f32,
    /// In this block the delay is `whole` samples plus a fraction that ramps from the first to the second.
    whole: usize,
    fractions: [f32; 2],
    /// In samples.
    base_delay: f64,
    drift_depth: f32,
    /// The drift LFO's phase in turns, and its step in turns a block.
    phase: f32,
    phase_step: f32,
}

impl Comb {
    pub fn new(Tap { seconds, weight, whim }: Tap, start: usize, rate: f32) -> Self {
        let rate = f64::from(rate);
        let base_delay = (seconds.max(MIN_DELAY_SECONDS) * rate).max(LANES as f64);
        let drift_depth = (MAX_DRIFT_SECONDS * rate).min(base_delay - LANES as f64);
        Self {
            start,
            length: ((base_delay + drift_depth) as usize + 3 * LANES).next_multiple_of(BLOCK_SIZE),
            head: 0,
            weight: weight as f32,
            whole: base_delay as usize,
            fractions: [base_delay.fract() as f32; 2],
            base_delay,
            drift_depth: drift_depth as f32,
            phase: (1000.0 * whim).fract() as f32,
            phase_step: ((DRIFT_HZ[0] + (DRIFT_HZ[1] - DRIFT_HZ[0]) * whim) * BLOCK_SIZE as f64 / rate)
                as f32,
        }
    }

    pub fn end(&self) -> usize {
        self.start + self.length + LANES
    }

    pub fn delay(&self) -> f64 {
        self.whole as f64 + f64::from(self.fractions[1])
    }

    #[inline(always)]
    pub fn gain(&self, amplitude: f32) -> f32 {
        (amplitude * self.weight).min(MAX_GAIN)
    }

    /// Clears the one vector that is read before it has been written.
    pub fn clear(&mut self, memory: &mut [f32]) {
        memory[self.start + self.length - LANES..][..LANES].fill(0.0);
        self.head = 0;
    }

    /// The delay crosses no integer within a block, so the same two samples are interpolated throughout.
    #[inline(always)]
    pub fn update_drift(&mut self, drift: f32) {
        let now = self.delay();
        if drift == 0.0 && (now - self.base_delay).abs() < 1e-6 {
            self.fractions[0] = self.fractions[1];
            return;
        }
        self.phase = (self.phase + self.phase_step).fract();
        let target = self.base_delay + f64::from(drift * self.drift_depth * phasor(self.phase).im);
        let next = now + (target - now).clamp(-0.25, 0.25);
        let whole = if next < now { now.ceil() - 1.0 } else { now.floor() }.max(LANES as f64);
        self.whole = whole as usize;
        self.fractions = [(now - whole) as f32, (next - whole).clamp(0.0, 1.0) as f32];
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.head = if self.head + BLOCK_SIZE == self.length { 0 } else { self.head + BLOCK_SIZE };
    }

    /// The weights of the older and the newer neighbour at the block's start, and their change over it.
    #[inline(always)]
    fn weights(&self, amplitude: [f32; 2]) -> [[f32; 2]; 2] {
        let [from, to] = [self.gain(amplitude[0]), self.gain(amplitude[1])];
        let older = [from * self.fractions[0], to * self.fractions[1]];
        [[older[0], older[1] - older[0]], [from - older[0], (to - older[1]) - (from - older[0])]]
    }

    /// Where the older neighbour of `frame` lies in the ring.
    #[inline(always)]
    fn read_index(&self, frame: usize) -> usize {
        let place = self.head + frame + self.length - self.whole - 1;
        if place >= self.length { place - self.length } else { place }
    }

    pub fn tick(
        &self,
        memory: &mut [f32],
        clock: u64,
        amplitude: [f32; 2],
        frame: usize,
        mut sample: f32,
    ) -> f32 {
        let ring = &mut memory[self.start..self.end()];
        if clock + frame as u64 >= self.whole as u64 {
            for (value, [weight, change]) in
                ring[self.read_index(frame)..].iter().zip(self.weights(amplitude))
            {
                sample += value * (weight + change * frame as f32 / BLOCK_SIZE as f32);
            }
        }
        ring[self.head + frame] = sample;
        if self.head + frame < LANES {
            ring[self.length + frame] = sample;
        }
        sample
    }
}

/// One whole block through every comb.
#[inline(always)]
pub fn run_all<S: Simd>(
    simd: S,
    combs: &[Comb],
    memory: &mut [f32],
    clock: u64,
    amplitude: [f32; 2],
    samples: &mut [f32; BLOCK_SIZE],
) {
    let runs = samples.as_chunks_mut::<LANES>().0;
    let ramp = f32x16::from_fn(simd, |lane| lane as f32 / BLOCK_SIZE as f32);
    let mut sound = [ramp; BLOCK_SIZE / LANES];
    for (sound, run) in sound.iter_mut().zip(&*runs) {
        *sound = f32x16::load_array(simd, *run);
    }
    for comb in combs {
        let ring = &mut memory[comb.start..comb.end()];
        let [older, newer] = comb.weights(amplitude);
        for (run, sound) in sound.iter_mut().enumerate() {
            let frame = run * LANES;
            // The hardware prefetcher cannot track hundreds of streams, so the next block's line is prefetched here.
            if let Some(ahead) = ring.get(comb.read_index(frame) + BLOCK_SIZE + LANES) {
                prefetch(ahead);
            }
            if clock + (frame + LANES) as u64 > comb.whole as u64 {
                let past = &ring[comb.read_index(frame)..][..LANES + 1];
                let progress = ramp + frame as f32 / BLOCK_SIZE as f32;
                let echo = f32x16::from_slice(simd, &past[..LANES]) * progress.mul_add(older[1], older[0]);
                *sound +=
                    f32x16::from_slice(simd, &past[1..]).mul_add(progress.mul_add(newer[1], newer[0]), echo);
            }
            ring[comb.head + frame..][..LANES].copy_from_slice(&sound.to_array());
            if comb.head + frame == 0 {
                ring[comb.length..].copy_from_slice(&sound.to_array());
            }
        }
    }
    for (sound, run) in sound.iter().zip(runs) {
        *run = sound.to_array();
    }
}
