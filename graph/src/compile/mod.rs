//! From a patch to a schedule, off the audio thread.
//!
//! `prune` keeps what is heard or shown, `order` finds cycles, `voices` finds what may sleep, `packs` finds like nodes
//! that can share a vector, `arrangement` puts the stages in order, `loop_plan` opens a loop at its delays, and `layout`
//! places the buffers. `matching` finds the nodes that survive an edit, `transition` joins two networks for a
//! crossfade, and `param_map` finds an input by its handle.

mod arrangement;
mod destination;
mod knob_link;
mod layout;
mod loop_plan;
mod matching;
mod order;
mod packs;
mod param_map;
mod prune;
mod queries;
mod snapshot_table;
mod transition;
mod voices;

pub use destination::{Destination, destinations_of};
pub(crate) use layout::lay_out;
pub(crate) use matching::{keep_edge_order, match_vertices};
pub(crate) use param_map::{ParamMap, ParamTarget};
pub(crate) use prune::running_network;
pub use queries::{lanes_into, loop_closers, memory_of, on_unmarked_loops};
pub use snapshot_table::SnapshotMove;
pub(crate) use transition::Transition;
