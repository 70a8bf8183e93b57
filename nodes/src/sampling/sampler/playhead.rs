//! One pass through a region, with the fades that hide its cuts.

use super::material::{Material, Reading};
use super::region::{LoopMode, Marks, Region};
use crate::dsp::sinc::{FRACTION_BITS, SincReader, Source, StereoBlock};
use eigenpatch_graph::BLOCK;
use fearless_simd::Simd;
use std::ops::Range;

/// In fixed point: the step from each frame to the next.
#[derive(Clone, Copy)]
pub enum Speed<'a> {
    Steady(i64),
    Moving(&'a [i64; BLOCK]),
}

#[derive(Clone, Copy)]
pub struct Playhead {
    /// In fixed point, and counted as the region counts.
    place: i64,
    region: Region,
    marks: Marks,
    reading: Reading,
    fade_frames: u32,
    /// From 0 to `fade_frames`.
    gain: u32,
    is_fading_out: bool,
}

impl Playhead {
    /// From the very start of a sound there is no fade, so its attack is whole.
    pub fn start(material: &Material, marks: Marks, reading: Reading, fade_frames: u32) -> Self {
        let region = Region::new(material, marks, marks.ends[0] > marks.ends[1]);
        let gain = if region.start == 0 && !region.is_reversed { fade_frames } else { 0 };
        Self {
            place: region.start << FRACTION_BITS,
            region,
            marks,
            reading,
            fade_frames,
            gain,
            is_fading_out: false,
        }
    }

    pub fn fading_out(self) -> Self {
        Self { is_fading_out: true, ..self }
    }

    /// As a share of the sound.
    pub fn share(&self, material: &Material) -> f32 {
        let share = self.region.folded(self.place >> FRACTION_BITS) as f32 / material.frames() as f32;
        if self.region.is_reversed { 1.0 - share } else { share }.clamp(0.0, 1.0)
    }

    /// Takes marks that may have moved. Gives whether it had to jump, since they no longer hold it.
    pub fn follow(&mut self, material: &Material, marks: Marks, reading: Reading) -> bool {
        self.reading = reading;
        if std::mem::replace(&mut self.marks, marks) == marks {
            return false;
        }
        let old = self.region;
        let new = Region::new(material, marks, old.is_reversed);
        let frame = old.folded(self.place >> FRACTION_BITS);
        let is_coming_back = frame != self.place >> FRACTION_BITS;
        self.region = new;
        self.region.has_looped = old.has_looped && frame >= new.loop_start;
        let is_outside = match new.mode {
            LoopMode::Off => frame >= new.end && new.end < old.end || is_coming_back,
            _ => frame >= new.loop_end || is_coming_back && frame < new.loop_start,
        };
        if is_outside {
            let to = if new.mode == LoopMode::Off { new.end } else { new.loop_start };
            self.place = to << FRACTION_BITS;
            self.gain = 0;
        } else if is_coming_back {
            self.place += (2 * (new.loop_end - old.loop_end)) << FRACTION_BITS;
        }
        is_outside
    }

    /// Adds to these frames of `block`. Gives false once it has ended.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        material: &Material,
        reader: &mut SincReader,
        speed: Speed,
        frames: Range<usize>,
        block: &mut StereoBlock,
    ) -> bool {
        let count = frames.len();
        let mut read = [[0.0; BLOCK]; 2];
        let mut moving_places;
        let first = self.place;
        let places = match speed {
            Speed::Steady(step) => {
                self.place += count as i64 * step;
                &[0; BLOCK]
            }
            Speed::Moving(steps) => {
                moving_places = [0; BLOCK];
                for (place, step) in moving_places.iter_mut().zip(&steps[..count]) {
                    *place = self.place;
                    self.place += step;
                }
                &moving_places
            }
        };
        // A copy at a lower rate needs a shorter kernel, but it knows nothing of a loop's seam.
        let source = self.region.of(material);
        let mipmap = self.reading.mipmap.filter(|&(octaves, kernel)| {
            let radius = Reading::mipmap_radius(octaves, kernel);
            source.slices((first >> FRACTION_BITS) - radius..(self.place >> FRACTION_BITS) + radius).is_some()
        });
        match (speed, mipmap) {
            (Speed::Steady(step), None) => {
                reader.read_steadily(simd, &source, self.reading.kernel, [first, step], count, &mut read)
            }
            (Speed::Moving(_), None) => {
                reader.read(simd, &source, self.reading.kernel, &places[..count], &mut read)
            }
            (Speed::Steady(step), Some((octaves, kernel))) => reader.read_steadily(
                simd,
                &material.mipmap(octaves),
                kernel,
                [first >> octaves, step >> octaves],
                count,
                &mut read,
            ),
            (Speed::Moving(_), Some((octaves, kernel))) => {
                let mut lower = *places;
                for place in &mut lower {
                    *place >>= octaves;
                }
                reader.read(simd, &material.mipmap(octaves), kernel, &lower[..count], &mut read)
            }
        }

        let Region { end, loop_start, is_reversed, .. } = self.region;
        let period = self.region.period();
        // The very end of a sound is played whole too, with the kernel's ringing.
        let is_cut = period.is_none() && (is_reversed || end < material.frames());
        let end = (end + if is_cut { 0 } else { self.reading.kernel.radius() }) << FRACTION_BITS;
        let fade = i64::from(self.fade_frames) * (self.place - first) / count as i64;
        let nears_cut = is_cut && self.place + fade >= end;
        if nears_cut || self.is_fading_out || self.gain < self.fade_frames {
            for frame in 0..count {
                self.gain = if self.is_fading_out {
                    self.gain.saturating_sub(1)
                } else {
                    self.fade_frames.min(self.gain + 1)
                };
                let place =
                    if let Speed::Steady(step) = speed { first + frame as i64 * step } else { places[frame] };
                let to_cut =
                    if nears_cut { ((end - place) as f32 / fade.max(1) as f32).clamp(0.0, 1.0) } else { 1.0 };
                for side in &mut read {
                    side[frame] *= to_cut * self.gain as f32 / self.fade_frames as f32;
                }
            }
        }
        for (sum, side) in block.iter_mut().zip(&read) {
            if count == BLOCK {
                *sum = std::array::from_fn(|frame| sum[frame] + side[frame]);
                continue;
            }
            for (sum, sample) in sum[frames.clone()].iter_mut().zip(side) {
                *sum += sample;
            }
        }

        let into_loop = self.place - (loop_start << FRACTION_BITS);
        if let Some(period) =
            period.map(|period| period << FRACTION_BITS).filter(|&period| into_loop >= period)
        {
            self.place -= into_loop / period * period;
            self.region.has_looped = true;
        }
        (period.is_some() || self.place < end) && !(self.is_fading_out && self.gain == 0)
    }
}
