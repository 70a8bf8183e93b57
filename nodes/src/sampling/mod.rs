//! Nodes that play and record sound.

pub mod granular;
pub mod loading;
pub mod looper;
pub mod sampler;
pub mod sound_table;
mod waveform;

/// Middle C in Hz, as far as a patch file writes it.
const MIDDLE_C: f32 = 261.626;

/// `freq` over `root`. Within rounding of 1 it is just that, so that the root key plays the samples themselves.
#[inline(always)]
fn pitch_ratio(freq: f32, root: f32) -> f64 {
    let ratio = f64::from(freq) / f64::from(root);
    if (ratio - 1.0).abs() < 4e-6 { 1.0 } else { ratio }
}
