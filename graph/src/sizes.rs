//! The sizes that every part of the engine is built for.

/// Frames in the engine's own block, whatever size the device asks for.
pub const BLOCK: usize = 64;
/// Lanes in one SIMD vector.
pub const GROUP: usize = 16;
/// The most lanes that a wire carries.
pub const MAX_LANES: usize = 256;

/// Rounded up.
pub(crate) fn blocks_in(seconds: f32, rate: u32) -> u32 {
    (seconds * rate as f32 / BLOCK as f32).ceil() as u32
}

/// The most voices that one source has.
pub(crate) const MAX_VOICES: usize = u128::BITS as usize;
