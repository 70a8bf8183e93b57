//! What a patch's snapshots do to its knobs.

use super::{NodeId, Patch, Port, Snapshot, Value};
use crate::Registry;
use crate::spec::Input;
use std::collections::BTreeSet;

impl Patch {
    /// The paths of the nodes that morph between the snapshots. Only the first acts.
    pub fn morphs(&self, registry: Registry) -> Vec<NodeId> {
        let mut paths = Vec::new();
        for (id, node) in &self.nodes {
            match &node.inside {
                Some(inside) => paths.extend(inside.morphs(registry).iter().map(|inner| id.join(inner))),
                None if registry.get(&node.kind).is_some_and(|spec| spec.is_morph) => paths.push(id.clone()),
                None => {}
            }
        }
        paths
    }

    /// An input that a snapshot may hold, and its knob's value.
    pub fn storable_knob(&self, registry: Registry, port: &Port) -> Option<(Input, f32)> {
        let (level, id) = self.locate(&port.node);
        let spec = registry.get(&level.nodes.get(&id)?.kind)?;
        self.knob_at(registry, port).filter(|_| !spec.is_morph)
    }

    /// Those of a snapshot's values that can be used, each within its input's range.
    pub fn values_of(&self, registry: Registry, snapshot: &Snapshot) -> Vec<(Port, f32)> {
        let usable = |(port, value): (&Port, &Value)| {
            let (input, _) = self.storable_knob(registry, port)?;
            let (min, max) = (input.min.max(f32::MIN), input.max.min(f32::MAX));
            Some((port.clone(), (value.as_knob()? as f32).clamp(min, max)))
        };
        snapshot.set.iter().filter_map(usable).collect()
    }

    /// Sets the knobs that the snapshot at this place in the list names.
    pub fn recall(&mut self, registry: Registry, index: usize) {
        let values = self.snapshots.get(index).map(|snapshot| self.values_of(registry, snapshot));
        for (port, value) in values.into_iter().flatten() {
            if self.knob_at(registry, &port).is_some_and(|(_, knob)| knob != value)
                && let Some(node) = self.node_at_mut(&port.node)
            {
                node.set.insert(port.name, value.into());
            }
        }
    }

    /// Where a snapshot leaves out an input that another names, a morph takes the patch's own knob. This gives
    /// each such snapshot's place in the list, with the input and that value.
    #[doc(hidden)]
    pub fn snapshot_gaps(&self, registry: Registry) -> Vec<(usize, Port, f32)> {
        let named: BTreeSet<&Port> = self.snapshots.iter().flat_map(|snapshot| snapshot.set.keys()).collect();
        let partial =
            self.snapshots.iter().enumerate().filter(|(_, snapshot)| snapshot.set.len() < named.len());
        let mut gaps = Vec::new();
        for (index, snapshot) in partial {
            for &port in named.iter().filter(|port| !snapshot.set.contains_key(port)) {
                gaps.extend(self.storable_knob(registry, port).map(|(_, knob)| (index, port.clone(), knob)));
            }
        }
        gaps
    }
}
