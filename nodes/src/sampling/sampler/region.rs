//! The part of a sound that a voice plays, laid out as one endless signal.
//!
//! Frames are counted in the direction of play, and on through the loop's turns, so a playhead only ever goes up.

use super::material::{LEAD_IN_FRAMES, Material};
use crate::dsp::math::smoothstep;
use crate::dsp::sinc::Source;
use eigenpatch_graph::choice;
use std::ops::Range;

choice!(
    pub enum LoopMode {
        Off = "off",
        Forward = "forward",
        BothWays = "both_ways",
    }
);

/// Frames over which the corner is rounded where the sound is mirrored.
const ROUNDING: i64 = 16;
const MIN_LOOP_FRAMES: i64 = 2;

/// Shares of the sound, and seconds for the crossfade.
#[derive(Clone, Copy, PartialEq)]
pub struct Marks {
    pub ends: [f32; 2],
    pub loop_ends: [f32; 2],
    pub crossfade: f32,
    pub mode: LoopMode,
}

#[derive(Clone, Copy)]
pub struct Region {
    pub is_reversed: bool,
    pub start: i64,
    pub end: i64,
    pub mode: LoopMode,
    pub loop_start: i64,
    pub loop_end: i64,
    crossfade: i64,
    /// From then on, what lies before the loop is the loop's own end.
    pub has_looped: bool,
}

impl Region {
    pub fn new(material: &Material, marks: Marks, is_reversed: bool) -> Self {
        let frames = material.frames();
        let frame_at = |share: f32| {
            let frame = (f64::from(share) * frames as f64 + 0.5) as i64;
            if is_reversed { frames - frame } else { frame }
        };
        let ordered = |[first, second]: [i64; 2]| [first.min(second), first.max(second)];
        let [start, end] = ordered(marks.ends.map(frame_at));
        let inner = ordered(marks.loop_ends.map(|share| frame_at(share).clamp(start, end)));
        let [loop_start, loop_end] = if inner[1] - inner[0] < MIN_LOOP_FRAMES { [start, end] } else { inner };
        let mode = if loop_end - loop_start < MIN_LOOP_FRAMES { LoopMode::Off } else { marks.mode };
        let region =
            Self { is_reversed, start, end, mode, loop_start, loop_end, crossfade: 0, has_looped: false };
        if mode != LoopMode::Forward || loop_end - loop_start == frames && material.is_seamless() {
            return region;
        }
        let wanted = (marks.crossfade * material.sound.format().rate as f32) as i64;
        Self {
            crossfade: wanted.min((loop_end - loop_start) / 2).min(loop_start + LEAD_IN_FRAMES as i64),
            ..region
        }
    }

    /// The frames after which the signal repeats.
    pub fn period(&self) -> Option<i64> {
        match self.mode {
            LoopMode::Off => None,
            LoopMode::Forward => Some(self.loop_end - self.loop_start),
            LoopMode::BothWays => Some(2 * (self.loop_end - 1 - self.loop_start)),
        }
    }

    /// For a frame within the first period: the same frame, counted as on the way up.
    pub fn folded(&self, frame: i64) -> i64 {
        if self.mode == LoopMode::BothWays { frame.min(2 * (self.loop_end - 1) - frame) } else { frame }
    }

    pub fn of<'a>(&'a self, material: &'a Material) -> Unrolled<'a> {
        Unrolled { region: self, material, sides: material.sound.sides() }
    }
}

pub struct Unrolled<'a> {
    region: &'a Region,
    material: &'a Material,
    sides: [&'a [f32]; 2],
}

fn blend(from: [f32; 2], to: [f32; 2], share: f32) -> [f32; 2] {
    [0, 1].map(|side| from[side] + (to[side] - from[side]) * share)
}

impl Unrolled<'_> {
    #[inline(always)]
    fn recorded(&self, frame: i64) -> [f32; 2] {
        self.sides.frame(if self.region.is_reversed { self.sides[0].len() as i64 - 1 - frame } else { frame })
    }

    /// Before its first frame the sound is predicted.
    fn extended(&self, frame: i64) -> [f32; 2] {
        if frame < 0 {
            self.material.lead_in(self.region.is_reversed, -frame as usize)
        } else {
            self.recorded(frame)
        }
    }
}

impl Source for Unrolled<'_> {
    #[inline(always)]
    fn slices(&self, frames: Range<i64>) -> Option<[&[f32]; 2]> {
        let Region { loop_start, loop_end, crossfade, has_looped, mode, is_reversed, .. } = *self.region;
        let [after_start, before_end] =
            if mode == LoopMode::Forward { [0, crossfade] } else { [ROUNDING; 2] };
        let is_plain = mode == LoopMode::Off
            || frames.end <= loop_end - before_end
                && (!has_looped || frames.start >= loop_start + after_start);
        if is_plain && !is_reversed { self.sides.slices(frames) } else { None }
    }

    #[inline(always)]
    fn frame(&self, index: i64) -> [f32; 2] {
        let region @ &Region { loop_start, loop_end, crossfade, has_looped, .. } = self.region;
        let Some(period) = region.period().filter(|_| has_looped || index >= loop_start) else {
            return self.recorded(index);
        };
        let offset = index - loop_start;
        let frame = region.folded(
            loop_start + if (0..period).contains(&offset) { offset } else { offset.rem_euclid(period) },
        );
        let plain = self.recorded(frame);
        if region.mode == LoopMode::Forward {
            let to_seam = loop_end - frame;
            if to_seam > crossfade {
                return plain;
            }
            return blend(
                self.extended(loop_start - to_seam),
                plain,
                smoothstep(to_seam as f32 / crossfade as f32),
            );
        }
        // The wave levels out at each turn.
        let turn = if 2 * frame < loop_start + loop_end { loop_start } else { loop_end - 1 };
        let rounding = ROUNDING.min(period / 8);
        if (frame - turn).abs() >= rounding || turn == loop_start && !has_looped && index < loop_end {
            return plain;
        }
        blend(self.recorded(turn), plain, smoothstep((frame - turn).abs() as f32 / rounding as f32))
    }
}
