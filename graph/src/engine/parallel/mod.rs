//! Running independent branches on several threads.

mod branches;
mod plan;
mod policy;

pub(super) use branches::run_branches;
pub(crate) use plan::Plan;
pub(super) use policy::{ThreadingMode, ThreadingPolicy};
