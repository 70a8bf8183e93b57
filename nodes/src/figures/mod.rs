//! What the nodes' figures share. None of it runs on the audio thread.

pub mod history;
pub mod labels;
pub mod surface;

/// From 0 at `range` decibels below full scale, to 1 at full scale.
pub fn on_decibel_scale(gain: f32, range: f32) -> f32 {
    (1.0 + 20.0 * gain.max(f32::MIN_POSITIVE).log10() / range).clamp(0.0, 1.0)
}

/// `count` shares from 0 to 1, with both ends.
pub fn shares(count: usize) -> impl DoubleEndedIterator<Item = f32> + Clone {
    (0..count).map(move |index| index as f32 / (count.max(2) - 1) as f32)
}
