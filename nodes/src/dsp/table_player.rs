//! A wavetable oscillator: band-limited, free of DC, and crossfading from each frame to the next.
//!
//! Each frame goes to the frequency domain, loses its mean and the harmonics that the pitch would
//! alias, and comes back oversampled as B-spline coefficients. Left and right go through one
//! complex transform as its real and imaginary parts.

use super::fft::Fft;
use super::math::{TURN, smoothstep};
use eigenpatch_graph::BLOCK;
use eigenpatch_graph::node::{InputId, Io, LaneReader};
use fearless_simd::{f32x8, prelude::*};
use num_complex::Complex32;
use std::ops::Range;

/// Harmonics fade out between these, in cycles a sample. The rest of the way to ½ is headroom for pitch bends.
const FADE: Range<f32> = 0.42..0.48;
/// With this many points a cycle of the top harmonic, the spline's images are below −94 dB.
const POINTS_PER_HARMONIC: usize = 16;
const MIN_WAVE_POINTS: usize = 128;
/// After the pitch has fallen, the pitch that sets the band limit decays by this factor a frame, so FM cannot pump
/// it.
const LIMIT_RELEASE: f32 = 0.8;
const SPLINE_TAPS: usize = 4;

/// Samples from one frame of a table to the next: whole blocks, about 375 times a second.
pub fn frame_length(rate: f32) -> usize {
    BLOCK * (rate / 375.0 / BLOCK as f32).round().max(1.0) as usize
}

/// One lane's inputs over some frames of a block.
pub struct PlaybackInputs<'a> {
    clock: u64,
    frames: Range<usize>,
    freq: LaneReader<'a>,
    level: LaneReader<'a>,
    renewed: Option<u64>,
}

impl<'a> PlaybackInputs<'a> {
    /// `renewed` is the clock at which the table last changed.
    #[inline(always)]
    pub fn new<S: Simd>(
        io: &Io<'a, S>,
        lane: usize,
        [freq, level]: [InputId; 2],
        renewed: Option<u64>,
    ) -> Self {
        Self {
            clock: io.clock(),
            frames: io.frames(),
            freq: io.input(freq).lane(lane),
            level: io.input(level).lane(lane),
            renewed,
        }
    }
}

/// The players of a group of lanes.
pub struct TablePlayers {
    builder: MipmapBuilder,
    players: Vec<Player>,
}

impl TablePlayers {
    pub fn new(lanes: usize, points: usize, rate: f32) -> Self {
        // A table seldom has much near its own Nyquist, so four times its points will do.
        let largest = (4 * points).next_power_of_two().max(MIN_WAVE_POINTS);
        let mip_levels = (MIN_WAVE_POINTS.ilog2()..=largest.ilog2())
            .map(|power| MipLevel::new(1 << power, points))
            .collect();
        let frame = Frame {
            spectrum: vec![Complex32::ZERO; points],
            wave: vec![Complex32::ZERO; largest + SPLINE_TAPS - 1],
            built_for: 0.0,
            top_harmonic: 0,
        };
        Self {
            builder: MipmapBuilder {
                forward: Fft::forward(points),
                mip_levels,
                rate,
                crossfade: frame_length(rate),
            },
            players: vec![Player { old: frame.clone(), new: frame, state: PlaybackState::default() }; lanes],
        }
    }

    pub fn reset(&mut self) {
        for player in &mut self.players {
            player.state = PlaybackState::default();
            for frame in [&mut player.old, &mut player.new] {
                frame.spectrum.fill(Complex32::ZERO);
                frame.wave.fill(Complex32::ZERO);
            }
        }
    }

    /// `read` fills in the table, left as real and right as imaginary. `emit` gets each frame likewise.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        lane: usize,
        playback: &PlaybackInputs,
        mut read: impl FnMut(&mut [Complex32]),
        mut emit: impl FnMut(usize, Complex32),
    ) {
        let player = &mut self.players[lane];
        let builder = &mut self.builder;
        let ready_at = playback.renewed.map_or(0, |renewed| renewed.saturating_sub(playback.clock) as usize);
        let Range { mut start, end } = playback.frames;
        while start < end {
            let is_renewed = playback.renewed != player.state.seen;
            let until = if is_renewed && ready_at > start { ready_at.min(end) } else { end };
            let peak_step = max_step(playback.freq, start..until, builder.rate);
            // A silent voice needs no crossfade, so a note starts with its own shape.
            let can_switch = player.state.crossfade_left == 0 || !player.state.is_audible;
            if can_switch && is_renewed && ready_at <= start {
                std::mem::swap(&mut player.old, &mut player.new);
                read(&mut player.new.spectrum);
                builder.forward.run(&mut player.new.spectrum);
                player.state.seen = playback.renewed;
                player.state.age = 0;
                player.begin_crossfade(builder, peak_step);
            } else if can_switch
                && player.state.age > 2 * builder.crossfade
                && player.new.needs_new_limit(peak_step)
            {
                // Only a static table needs this: a changing one gets a new band limit with each frame.
                std::mem::swap(&mut player.old, &mut player.new);
                player.new.spectrum.copy_from_slice(&player.old.spectrum);
                player.begin_crossfade(builder, peak_step);
            }
            player.prevent_aliasing(builder, peak_step);

            let until = if player.state.crossfade_left > 0 {
                until.min(start + player.state.crossfade_left)
            } else {
                until
            };
            player.render(simd, builder, playback, start..until, &mut emit);
            start = until;
        }
    }
}

#[inline(always)]
fn max_step(freq: LaneReader, frames: Range<usize>, rate: f32) -> f32 {
    let frames = if freq.is_steady() { frames.start..frames.start + 1 } else { frames };
    frames.fold(0.0, |peak_step: f32, frame| peak_step.max(freq.at(frame).abs())) / rate
}

struct MipmapBuilder {
    forward: Fft,
    mip_levels: Vec<MipLevel>,
    rate: f32,
    crossfade: usize,
}

struct MipLevel {
    points: usize,
    inverse: Fft,
    /// For each harmonic: undoes the forward transform's gain and the spline's droop, sinc⁴.
    compensation: Vec<f32>,
}

impl MipLevel {
    fn new(points: usize, table_points: usize) -> Self {
        let compensation = |harmonic: usize| {
            let angle = std::f32::consts::PI * harmonic.max(1) as f32 / points as f32;
            // The table's Nyquist bin stands for both signs of its frequency.
            let share = if 2 * harmonic == table_points { 0.5 } else { 1.0 };
            share * (angle / angle.sin()).powi(4) / table_points as f32
        };
        Self {
            points,
            inverse: Fft::inverse(points),
            compensation: (0..=(table_points / 2).min(points / 4)).map(compensation).collect(),
        }
    }
}

#[derive(Clone)]
struct Frame {
    spectrum: Vec<Complex32>,
    /// One cycle, with one point from before it and two from after.
    wave: Vec<Complex32>,
    /// The pitch, in cycles a sample, that set its band limit.
    built_for: f32,
    top_harmonic: usize,
}

impl Frame {
    fn limit_to(&mut self, step: f32) {
        self.built_for = step;
        self.top_harmonic = ((FADE.end / step) as usize).min(self.spectrum.len() / 2);
    }

    fn needs_new_limit(&self, step: f32) -> bool {
        const TOLERANCE: f32 = 0.002;
        let lower = step.min(self.built_for);
        let higher = step.max(self.built_for);
        higher * (self.spectrum.len() / 2) as f32 > FADE.start && higher - lower > TOLERANCE * higher
    }

    #[inline(always)]
    fn build(&mut self, mip_level: &mut MipLevel) {
        let points = mip_level.points;
        let bins = self.spectrum.len();
        let cycle = &mut self.wave[1..=points];
        cycle.fill(Complex32::ZERO);
        for (harmonic, compensation) in
            mip_level.compensation.iter().enumerate().take(self.top_harmonic + 1).skip(1)
        {
            let gain = compensation
                * smoothstep((FADE.end - harmonic as f32 * self.built_for) * (FADE.end - FADE.start).recip());
            cycle[harmonic] = self.spectrum[harmonic] * gain;
            cycle[points - harmonic] = self.spectrum[bins - harmonic] * gain;
        }
        mip_level.inverse.run(cycle);
        self.wave[0] = self.wave[points];
        self.wave.copy_within(1..3, points + 1);
    }
}

#[derive(Clone, Default)]
struct PlaybackState {
    phase: u32,
    /// The step of the last sample, in 2⁻³² turns.
    step: i32,
    /// Whether the last sample had any level.
    is_audible: bool,
    crossfade_left: usize,
    seen: Option<u64>,
    /// Samples since the table was last read.
    age: usize,
    /// The mip level of both waves.
    mip_level: usize,
}

#[derive(Clone)]
struct Player {
    old: Frame,
    new: Frame,
    state: PlaybackState,
}

impl Player {
    #[inline(always)]
    fn begin_crossfade(&mut self, builder: &mut MipmapBuilder, peak_step: f32) {
        let crossfades = self.state.is_audible;
        self.state.crossfade_left = if crossfades { builder.crossfade } else { 0 };
        self.new.limit_to(if crossfades {
            peak_step.max(self.old.built_for * LIMIT_RELEASE)
        } else {
            peak_step
        });
        let top = self.new.top_harmonic.max(if crossfades { self.old.top_harmonic } else { 0 });
        let fits =
            builder.mip_levels.iter().position(|mip_level| mip_level.points >= POINTS_PER_HARMONIC * top);
        let mip_level = fits.unwrap_or(builder.mip_levels.len() - 1);
        if std::mem::replace(&mut self.state.mip_level, mip_level) != mip_level && crossfades {
            self.old.build(&mut builder.mip_levels[mip_level]);
        }
        self.new.build(&mut builder.mip_levels[mip_level]);
    }

    /// Rebuilds at once after a jump in pitch, which would alias before the next crossfade.
    #[inline(always)]
    fn prevent_aliasing(&mut self, builder: &mut MipmapBuilder, peak_step: f32) {
        let in_use = if self.state.crossfade_left > 0 { 2 } else { 1 };
        for frame in [&mut self.new, &mut self.old].into_iter().take(in_use) {
            if frame.top_harmonic as f32 * peak_step > 0.5 {
                frame.limit_to(peak_step);
                frame.build(&mut builder.mip_levels[self.state.mip_level]);
            }
        }
    }

    #[inline(always)]
    fn render<S: Simd>(
        &mut self,
        simd: S,
        builder: &MipmapBuilder,
        playback: &PlaybackInputs,
        frames: Range<usize>,
        emit: &mut impl FnMut(usize, Complex32),
    ) {
        // The cubic B-spline's four weights as polynomials, highest power first, twice each for stereo.
        const SPLINE: [[f32; SPLINE_TAPS]; 4] =
            [[-1.0, 3.0, -3.0, 1.0], [3.0, -6.0, 3.0, 0.0], [-3.0, 0.0, 3.0, 0.0], [1.0, 4.0, 1.0, 0.0]];
        let mut spline = [f32x8::splat(simd, 0.0); 4];
        for (vector, [a, b, c, d]) in spline.iter_mut().zip(SPLINE) {
            *vector = f32x8::load_array(simd, [a, a, b, b, c, c, d, d]) * (1.0 / 6.0);
        }
        let PlaybackState { mut phase, mut step, crossfade_left, mip_level, .. } = self.state;
        let index_bits = builder.mip_levels[mip_level].points.ilog2();
        let new: &[f32] = bytemuck::cast_slice(&self.new.wave);
        let old: &[f32] = if crossfade_left > 0 { bytemuck::cast_slice(&self.old.wave) } else { new };
        let crossfade_step = (builder.crossfade as f32).recip();
        let per_hertz = TURN / builder.rate;
        let steady_step = (playback.freq.at(frames.start) * per_hertz) as i32;
        let mut old_weight = crossfade_left as f32;
        let mut level = 0.0;
        for frame in frames.clone() {
            let step_before = step;
            step = if playback.freq.is_steady() {
                steady_step
            } else {
                (playback.freq.at(frame) * per_hertz) as i32
            };
            // At 0 Hz a table would put out DC.
            level = if step | step_before == 0 { 0.0 } else { playback.level.at(frame) };
            old_weight -= 1.0;

            let first = 2 * (phase >> (32 - index_bits)) as usize;
            let between = f32x8::splat(simd, (phase << index_bits) as f32 / TURN);
            let weights =
                spline[0].mul_add(between, spline[1]).mul_add(between, spline[2]).mul_add(between, spline[3]);
            let from = f32x8::from_slice(simd, &old[first..first + 8]);
            let to = f32x8::from_slice(simd, &new[first..first + 8]);
            let (low, high) = ((from - to).mul_add(old_weight * crossfade_step, to) * weights).split();
            let pairs = low + high;
            let sum = (pairs + pairs.rotate_elements_left::<2>()) * level;
            emit(frame, Complex32::new(sum[0], sum[1]));
            phase = phase.wrapping_add_signed(step);
        }
        let crossfade_left = crossfade_left.saturating_sub(frames.len());
        let age = self.state.age.saturating_add(frames.len());
        self.state =
            PlaybackState { phase, step, is_audible: level != 0.0, crossfade_left, age, ..self.state };
    }
}
