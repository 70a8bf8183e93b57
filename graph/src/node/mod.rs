//! Everything that a node's file needs: `use eigenpatch_graph::node::*`.

mod build;
mod by_lane;
mod context;
#[doc(hidden)] // For Eigenpatch's own nodes and editor.
pub mod figure;
mod io;
mod kernel;
pub(crate) mod knob;
pub(crate) mod node_spec;
#[doc(hidden)] // For Eigenpatch's own nodes, editor and hosts.
pub mod outgoing;
mod per_lane;
mod picture;
pub(crate) mod port;
mod table;
mod time_limit;
mod transport;
mod voices;

pub use build::Build;
pub use context::SongPosition;
pub(crate) use context::{BlockTime, OutsideBlock, ProcessContext, Scope, SharedState};
pub use io::Io;
pub(crate) use io::{Call, MonoCall};
#[doc(hidden)]
pub use kernel::Recording;
pub(crate) use kernel::{BoxedKernel, Kernel};
pub use kernel::{Inert, Node, SILENCE};
pub(crate) use knob::{Knob, KnobChanges};
pub use node_spec::{Family, Handle, Lanes, NodeSpec, Part, Sketch};
pub use per_lane::PerLane;
pub use picture::{
    CURVE_POINTS, Curve, FIELD_COLUMNS, FIELD_ROWS, Field, MAX_MARKS, MAX_MARKS as MOST_MARKS, Mark,
    MarkStyle, Marks, Picture, PictureKind, Plot, View,
};
pub use port::{Input, InputId, List, Output, OutputId, Setting, Size, Taper};
pub use table::{TableReader, TableWriter};
pub(crate) use time_limit::TimeLimit;
pub(crate) use transport::TransportSegment;

pub use crate::buffer::{LaneReader, LaneSet, Mask, Signal, Vector, Writer, exp2};
pub use crate::{BLOCK, GROUP, choice, ports, presets};
pub use fearless_simd::prelude::*;
#[doc(hidden)]
pub use {
    crate::buffer::{RUNS, Runs, Scratch, transposed},
    crate::schedule::Pass,
    by_lane::LaneBlock,
    port::MAX_GAIN,
};
