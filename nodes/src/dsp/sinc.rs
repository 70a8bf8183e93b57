//! Reads recorded sound at any speed, by polyphase Kaiser-windowed sinc interpolation.
//!
//! Above normal speed the kernel is stretched, which removes what would alias.

use super::aligned::AlignedBuffer;
use super::math::kaiser_sinc;
use eigenpatch_graph::{BLOCK, GROUP};
use fearless_simd::{f32x16, prelude::*};
use std::ops::Range;
use std::sync::LazyLock;

/// A place in a sound is a count of its frames in fixed point, with this many bits of fraction.
pub const FRACTION_BITS: u32 = 32;
pub const ONE_FRAME: i64 = 1 << FRACTION_BITS;
/// In frames of the sound for each frame played.
pub const MAX_SPEED: f64 = 128.0;
const KERNELS_AN_OCTAVE: usize = 8;
/// From here up the kernel grows no longer, and lets aliases through.
const MAX_OCTAVES: usize = 5;
/// Up to this speed the plain kernel serves, so that vibrato does not dull the sound. Its aliases lie above 0.41 of the rate.
const PLAIN_SPEED: f64 = 1.03;
const MAX_TAPS: usize = 32 << MAX_OCTAVES;

pub type StereoBlock = [[f32; BLOCK]; 2];

/// Flat to 0.43 of the rate, with images and aliases below −75 dB.
pub static FINE: LazyLock<KernelBank> = LazyLock::new(|| KernelBank::new(32.0, 7.6, 1.16, Phases::Blended));
/// For many readers at once: flat to 0.34 of the rate, and below −55 dB from 0.66.
pub static QUICK: LazyLock<KernelBank> = LazyLock::new(|| KernelBank::new(12.0, 5.8, 1.0, Phases::Nearest));

pub fn to_fixed(frames: f64) -> i64 {
    (frames * ONE_FRAME as f64) as i64
}

/// How the weights are found for a place between two of the table's phases.
#[derive(Clone, Copy, PartialEq)]
enum Phases {
    Blended,
    Nearest,
}

#[derive(Clone, Copy)]
enum Places<'a> {
    Steady { first: i64, step: i64, count: usize },
    Listed { places: &'a [i64], origin: i64 },
}

/// Each frame's sum is left in four parts, and then sixteen frames' parts are added up together.
type Parts = [[[f32; 4]; BLOCK]; 2];

pub struct KernelBank {
    kernels: Vec<SincKernel>,
    /// How much more than the speed the kernel is stretched, to put its transition band below Nyquist.
    margin: f64,
}

pub struct SincKernel {
    /// A multiple of sixteen.
    taps: usize,
    phase_bits: u32,
    phases: Phases,
    /// A row of weights for each phase, and one more. It is small, since every voice brings its own into the cache.
    table: AlignedBuffer,
}

impl KernelBank {
    fn new(least_taps: f64, beta: f64, margin: f64, phases: Phases) -> Self {
        let kernel = |index: usize| {
            let stretch = (index as f64 / KERNELS_AN_OCTAVE as f64).exp2();
            SincKernel::new(((least_taps * stretch) as usize).next_multiple_of(GROUP), stretch, beta, phases)
        };
        Self { kernels: (0..=KERNELS_AN_OCTAVE * MAX_OCTAVES).map(kernel).collect(), margin }
    }

    pub fn for_speed(&self, speed: f64) -> &SincKernel {
        if speed <= PLAIN_SPEED { &self.kernels[0] } else { self.stretched_for(speed) }
    }

    pub fn stretched_for(&self, speed: f64) -> &SincKernel {
        let octaves = (speed * self.margin).log2();
        &self.kernels[((octaves * KERNELS_AN_OCTAVE as f64).ceil() as usize).min(self.kernels.len() - 1)]
    }
}

impl SincKernel {
    fn new(taps: usize, stretch: f64, beta: f64, phases: Phases) -> Self {
        let (most_bits, middle) = if phases == Phases::Blended { (6, 0.0) } else { (8, 0.5) };
        let phase_bits = most_bits - (stretch as u32).ilog2();
        let radius = (taps / 2) as f64;
        let mut table = AlignedBuffer::zeros((taps << phase_bits) + taps);
        for (phase, row) in table.chunks_mut(taps).enumerate() {
            let fraction = (phase as f64 + middle) / f64::from(1 << phase_bits);
            let weight = |tap: usize| {
                kaiser_sinc((tap as f64 + 1.0 - radius - fraction) / radius, 0.5 / stretch * radius, beta)
            };
            let weights = Vec::from_iter((0..taps).map(weight));
            let sum: f64 = weights.iter().sum();
            for (stored, weight) in row.iter_mut().zip(weights) {
                *stored = (weight / sum) as f32;
            }
        }
        Self { taps, phase_bits, phases, table }
    }

    /// The frames that it reaches on either side of a place.
    pub fn radius(&self) -> i64 {
        (self.taps / 2) as i64
    }

    /// For reading between two places: the place that the others are counted from, and the frames that are needed.
    #[inline(always)]
    fn reach(&self, [first, last]: [i64; 2]) -> (i64, Range<i64>) {
        let low = first.min(last) >> FRACTION_BITS;
        let high = first.max(last) >> FRACTION_BITS;
        (low << FRACTION_BITS, low + 1 - self.radius()..high + 1 + self.radius())
    }

    /// Not inlined, so that all nodes share one copy of the loops for each instruction set.
    #[inline(never)]
    fn apply<S: Simd>(
        &self,
        simd: S,
        [left, right]: [&[f32]; 2],
        places: Places,
        parts: &mut Parts,
        out: &mut StereoBlock,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                if std::ptr::eq(left, right) {
                    self.interpolate_unrolled(simd, [left], places, parts, out);
                    out[1] = out[0];
                } else {
                    self.interpolate_unrolled(simd, [left, right], places, parts, out);
                }
            },
        );
    }

    /// A place is counted from where the kernel's first tap is the first sample. `shape` is its own, as a constant.
    #[inline(always)]
    fn interpolate<S: Simd, const SIDES: usize>(
        &self,
        simd: S,
        shape: (usize, Phases),
        mut sides: [&[f32]; SIDES],
        places: impl ExactSizeIterator<Item = i64>,
        parts: &mut Parts,
        out: &mut StereoBlock,
    ) {
        let (taps, phases) = shape;
        let runs = taps / GROUP;
        let table = &*self.table;
        let length = sides[0].len();
        for side in &mut sides {
            *side = &side[..length];
        }
        // Indices are held within these, which takes the place of bounds checks.
        let (Some(last_start), Some(last_row)) =
            (length.checked_sub(taps), table.len().checked_sub(2 * taps))
        else {
            return;
        };
        let phase_bits = self.phase_bits;
        let count = places.len();
        for (frame, place) in (0..BLOCK).zip(places) {
            let start = ((place >> FRACTION_BITS) as usize).min(last_start);
            let fraction = u64::from(place as u32) << phase_bits;
            let between = (fraction as u32 >> 8).cast_signed() as f32 / (1 << 24) as f32;
            let rows = &table[((fraction >> FRACTION_BITS) as usize * taps).min(last_row)..][..2 * taps];
            let mut sums = [f32x16::splat(simd, 0.0); SIDES];
            for run in 0..runs {
                let mut weights = f32x16::from_slice(simd, &rows[run * GROUP..][..GROUP]);
                if phases == Phases::Blended {
                    let next = f32x16::from_slice(simd, &rows[taps + run * GROUP..][..GROUP]);
                    weights = (next - weights).mul_add(between, weights);
                }
                for side in 0..SIDES {
                    let samples =
                        f32x16::from_slice(simd, &sides[side][start..][..taps][run * GROUP..][..GROUP]);
                    sums[side] =
                        if run == 0 { samples * weights } else { samples.mul_add(weights, sums[side]) };
                }
            }
            for side in 0..SIDES {
                let (low, high) = sums[side].split();
                let (low, high) = (low + high).split();
                parts[side][frame] = (low + high).to_array();
            }
        }
        for side in 0..SIDES {
            let vectors = parts[side].as_flattened().as_chunks::<GROUP>().0.as_chunks::<4>().0;
            for (&[a, b, c, d], out) in
                vectors.iter().zip(out[side].as_chunks_mut::<GROUP>().0).take(count.div_ceil(GROUP))
            {
                let low = pair_sums(f32x16::load_array(simd, a), f32x16::load_array(simd, b));
                let high = pair_sums(f32x16::load_array(simd, c), f32x16::load_array(simd, d));
                *out = pair_sums(low, high).to_array();
            }
        }
    }

    #[inline(always)]
    fn interpolate_unrolled<S: Simd, const SIDES: usize>(
        &self,
        simd: S,
        sides: [&[f32]; SIDES],
        places: Places,
        parts: &mut Parts,
        out: &mut StereoBlock,
    ) {
        use Phases::{Blended, Nearest};
        let places = match places {
            Places::Steady { first, step, count } => (0..count).map(move |frame| first + frame as i64 * step),
            Places::Listed { places, origin } => {
                let places = places.iter().map(|place| place - origin);
                return self.interpolate(simd, (self.taps, self.phases), sides, places, parts, out);
            }
        };
        match (self.taps, self.phases) {
            (16, Nearest) => self.interpolate(simd, (16, Nearest), sides, places, parts, out),
            (32, Nearest) => self.interpolate(simd, (32, Nearest), sides, places, parts, out),
            (taps, Nearest) => self.interpolate(simd, (taps, Nearest), sides, places, parts, out),
            (32, Blended) => self.interpolate(simd, (32, Blended), sides, places, parts, out),
            (48, Blended) => self.interpolate(simd, (48, Blended), sides, places, parts, out),
            (64, Blended) => self.interpolate(simd, (64, Blended), sides, places, parts, out),
            (80, Blended) => self.interpolate(simd, (80, Blended), sides, places, parts, out),
            (taps, Blended) => self.interpolate(simd, (taps, Blended), sides, places, parts, out),
        }
    }
}

#[inline(always)]
fn pair_sums<S: Simd>(first: f32x16<S>, second: f32x16<S>) -> f32x16<S> {
    first.unzip_low(second) + first.unzip_high(second)
}

/// Stereo sound with a frame at every index.
pub trait Source {
    /// Those frames, if they lie in memory as they are. The sides of a mono sound are one slice.
    fn slices(&self, frames: Range<i64>) -> Option<[&[f32]; 2]>;

    fn frame(&self, index: i64) -> [f32; 2];
}

/// A sound with silence before and after it.
impl Source for [&[f32]; 2] {
    #[inline(always)]
    fn slices(&self, frames: Range<i64>) -> Option<[&[f32]; 2]> {
        let frames = usize::try_from(frames.start).ok()?..usize::try_from(frames.end).ok()?;
        Some([self[0].get(frames.clone())?, self[1].get(frames)?])
    }

    #[inline(always)]
    fn frame(&self, index: i64) -> [f32; 2] {
        self.map(|side| side.get(index as usize).copied().unwrap_or(0.0))
    }
}

pub struct SincReader {
    gathered: Gathered,
    parts: Parts,
}

/// The frames that a source cannot lend.
struct Gathered([Vec<f32>; 2]);

impl SincReader {
    pub fn new() -> Self {
        let sides = [(); 2].map(|()| vec![-0.0; BLOCK * MAX_SPEED as usize + MAX_TAPS + 1]);
        Self { gathered: Gathered(sides), parts: [[[0.0; 4]; BLOCK]; 2] }
    }

    /// From 1 to `BLOCK` frames at one speed, into the start of `out`.
    #[inline(always)]
    pub fn read_steadily<S: Simd>(
        &mut self,
        simd: S,
        source: &impl Source,
        kernel: &SincKernel,
        [first, step]: [i64; 2],
        count: usize,
        out: &mut StereoBlock,
    ) {
        let start = first >> FRACTION_BITS;
        if step == ONE_FRAME && first % ONE_FRAME == 0 {
            for (out, side) in out.iter_mut().zip(self.gathered.window(source, start..start + count as i64)) {
                out[..count].copy_from_slice(side);
            }
            return;
        }
        let (origin, frames) = kernel.reach([first, first + (count as i64 - 1) * step]);
        kernel.apply(
            simd,
            self.gathered.window(source, frames),
            Places::Steady { first: first - origin, step, count },
            &mut self.parts,
            out,
        );
    }

    /// Likewise at any places that keep to one direction, and to `MAX_SPEED`.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        source: &impl Source,
        kernel: &SincKernel,
        places: &[i64],
        out: &mut StereoBlock,
    ) {
        let (origin, frames) = kernel.reach([places[0], places[places.len() - 1]]);
        kernel.apply(
            simd,
            self.gathered.window(source, frames),
            Places::Listed { places, origin },
            &mut self.parts,
            out,
        );
    }
}

impl Gathered {
    #[inline(always)]
    fn window<'a>(&'a mut self, source: &'a impl Source, frames: Range<i64>) -> [&'a [f32]; 2] {
        source.slices(frames.clone()).unwrap_or_else(|| self.gather(source, frames))
    }

    #[inline(never)]
    fn gather(&mut self, source: &impl Source, frames: Range<i64>) -> [&[f32]; 2] {
        let [left, right] = self.0.each_mut().map(|side| &mut side[..(frames.end - frames.start) as usize]);
        for ((left, right), index) in left.iter_mut().zip(right.iter_mut()).zip(frames) {
            [*left, *right] = source.frame(index);
        }
        [left, right]
    }
}
