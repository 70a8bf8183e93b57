//! From an input's handle to the knobs that it sets. A lookup is a binary search, and does not allocate.

use super::knob_link::KnobLink;
use super::snapshot_table::SnapshotTable;
use crate::ParamId;
use crate::patch::network::Network;
use crate::patch::{KnobRange, Slot};
use crate::seed::hash_name;
use crate::spec::{Carries, Input, NodeSpec, Role};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ParamTarget {
    pub vertex: usize,
    pub input: usize,
    pub is_gate: bool,
    pub is_played: bool,
    range: (f32, f32),
}

impl ParamTarget {
    fn new(vertex: usize, index: usize, input: &Input) -> Self {
        Self {
            vertex,
            input: index,
            is_gate: input.role == Role::Gate,
            is_played: input.is_played,
            range: (input.min, input.max),
        }
    }

    pub fn clamp(self, value: f32) -> f32 {
        value.max(self.range.0).min(self.range.1)
    }
}

/// Each list is sorted.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct ParamMap {
    /// By the hash of the node's path.
    nodes: Vec<(u64, usize, &'static NodeSpec)>,
    /// A subpatch's knob sets every input that its inlet leads to.
    aliases: Vec<(ParamId, ParamTarget)>,
    /// Knobs that the running nodes do not take as they are.
    indirect: Vec<ParamId>,
    /// By slot.
    panel: [Option<(ParamId, KnobRange)>; Slot::COUNT],
    /// By source.
    pub links: Vec<KnobLink>,
    pub snapshot_table: SnapshotTable,
    /// Each with its column in that table.
    pub snapshot_targets: Vec<(ParamTarget, usize)>,
}

impl ParamMap {
    pub fn new(network: &Network) -> Self {
        let routes = &network.knob_routes;
        let nodes =
            network.vertices.iter().enumerate().map(|(index, vertex)| (vertex.id.seed(), index, vertex.spec));
        let aliases = routes.aliases.iter().filter_map(|(port, alias)| {
            let vertex = network.index_of(&port.node)?;
            let (index, input) = network.vertices[vertex].spec.input(&port.name)?;
            let target = ParamTarget::new(vertex, index, input);
            let range = (target.clamp(alias.input.min), target.clamp(alias.input.max));
            Some((ParamId::new(&alias.port), ParamTarget { range, ..target }))
        });
        let mut map = Self {
            nodes: nodes.skip(1).collect(),
            aliases: aliases.collect(),
            indirect: routes.aliases.keys().chain(&routes.defaults).map(ParamId::new).collect(),
            panel: [None; Slot::COUNT],
            links: routes.knob_wires.iter().filter_map(|wire| KnobLink::new(network, wire)).collect(),
            snapshot_table: SnapshotTable::new(routes.snapshots.clone(), network.morph()),
            snapshot_targets: Vec::new(),
        };
        for (slot, port, range) in &routes.panel {
            map.panel[slot.index()] = Some((ParamId::new(port), *range));
        }
        map.links.sort_by_key(|link| link.source);
        map.nodes.sort_unstable_by_key(|&(hash, ..)| hash);
        map.aliases.sort_by_key(|&(id, _)| id);
        map.indirect.sort_unstable();
        let columns = routes.snapshots.columns.iter().enumerate();
        map.snapshot_targets = columns
            .flat_map(|(index, column)| {
                map.targets(ParamId::new(&column.port)).map(move |target| (target, index))
            })
            .collect();
        map
    }

    pub fn pinned_to(&self, slot: Slot) -> Option<(ParamId, KnobRange)> {
        self.panel[slot.index()]
    }

    /// Whether a change of this knob can only be followed by compiling the patch.
    pub fn is_indirect(&self, id: ParamId) -> bool {
        self.indirect.binary_search(&id).is_ok()
    }

    /// None for an input that does not exist, or whose node is not running.
    pub fn targets(&self, id: ParamId) -> impl Iterator<Item = ParamTarget> {
        let first = self.aliases.partition_point(|&(other, _)| other < id);
        let aliases = self.aliases[first..].iter().take_while(move |&&(other, _)| other == id);
        aliases.map(|&(_, target)| target).chain(self.direct_target(id))
    }

    fn direct_target(&self, id: ParamId) -> Option<ParamTarget> {
        let (_, vertex, spec) =
            self.nodes[self.nodes.binary_search_by_key(&id.node, |&(hash, ..)| hash).ok()?];
        let index = spec.inputs.iter().position(|input| hash_name(input.name) == id.input)?;
        let input = &spec.inputs[index];
        (input.carries() == Carries::Signal && !self.is_indirect(id))
            .then(|| ParamTarget::new(vertex, index, input))
    }
}
