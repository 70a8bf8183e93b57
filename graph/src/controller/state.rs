//! What a controller holds.

use super::outbox::Outbox;
use crate::compile::{ParamMap, SnapshotMove};
use crate::engine::{Command, CompiledGraph, NodeMonitor, WireProbe};
use crate::node::outgoing::RecordedNote;
use crate::patch::network::Network;
use crate::patch::{NodeId, Port, Problem};
use crate::{Config, Event, Meter, Patch, Registry, Tempo, TransportState};
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Controller {
    pub(super) registry: Registry,
    pub(super) config: Config,
    /// What the engine will be playing once it has applied every command.
    pub(super) network: Network,
    pub(super) params: Arc<ParamMap>,
    pub(super) monitors: BTreeMap<NodeId, NodeMonitor>,
    pub(super) commands: Outbox<Command>,
    pub(super) events: Outbox<Event>,
    pub(super) garbage: rtrb::Consumer<Box<CompiledGraph>>,
    pub(super) recorded_notes: rtrb::Consumer<RecordedNote>,
    pub(super) graphs_in_flight: usize,
    pub(super) waiting: Option<Edit>,
    pub(super) refusal: Option<Problem>,
    /// What was left in the graphs that have come back.
    pub(super) moved_knobs: Vec<(Port, f32)>,
    pub(super) snapshot_moves: Vec<SnapshotMove>,
    /// The nodes that an editor looks at.
    pub(super) shown: Vec<NodeId>,
    pub(super) watch: Arc<WireProbe>,
    pub(super) watched: Option<Port>,
    /// Of the patch that is playing.
    pub(super) time: (Tempo, Meter),
    pub(super) transport: triple_buffer::Output<TransportState>,
}

pub(super) struct Edit {
    pub(super) patch: Patch,
    pub(super) keeps_nodes: bool,
}
