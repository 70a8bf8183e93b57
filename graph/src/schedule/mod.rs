//! What the compiler hands to the engine, as plain data.

mod mix;
mod scratch;
mod step;

pub(crate) use mix::{Bend, Fade, Fit, Map, Mix, Pace, Term};
pub(crate) use scratch::ScratchBuffers;
pub(crate) use step::{Feed, Outlet, Schedule, Stage, Step, VoiceLink};
