//! The bounds on a grid's level: a limiter above, and silence below.

/// How often the grid's level is measured.
pub const STEPS_PER_CHECK: u32 = 16;
/// Levels are RMS, and a full strike's is 1. Above the ceiling a limiter adds damping.
pub const CEILING: f32 = 8.0;
/// A one-way cross grows without end, so it drones at its ceiling.
pub const DRONE_CEILING: f32 = 1.0;
pub const FLOOR: f32 = 1e-6;

/// What the decay of each step up to the next check is multiplied by.
pub fn gain(level: f32, ceiling: f32) -> f32 {
    (ceiling / level).min(1.0).powf((STEPS_PER_CHECK as f32).recip())
}
