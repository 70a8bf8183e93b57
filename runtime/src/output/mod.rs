//! What protects a speaker or an integer file from the engine's output.

mod dc_guard;
mod limiter;
mod stage;

pub use dc_guard::DcGuard;
pub use limiter::{Limiter, peak};
pub(crate) use stage::OutputStage;
pub use stage::Protection;
