//! What the engine shows of the nodes on the canvas.

use super::cached_view::{CachedView, Source};
use crate::document::DocumentHandle;
use crate::document::edits::spec_of;
use crate::document::subpatch::path_of;
use eigenpatch_graph::node::PictureKind;
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_graph::spec::Part;
use eigenpatch_graph::{Controller, Detail, OutputView};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::{NodeFailure, Suspension};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

/// A node that takes less of a core does not say so.
pub const NOTABLE_LOAD: f32 = 0.001;

#[derive(Default)]
pub struct NodeViews {
    nodes: BTreeMap<NodeId, CachedView>,
    has_new_parts: bool,
    /// Of the wired outputs. A peak here runs from 0 to 1 in a few steps, as it is drawn.
    outputs: BTreeMap<Port, OutputView>,
}

/// The output that really makes what `port` carries, by its path. The ports of subpatches never run.
pub fn source_of(document: &DocumentHandle, port: &Port) -> Option<Port> {
    const MAX_HOPS: usize = 64;
    let mut level = document.level().to_vec();
    let mut port = port.clone();
    for _ in 0..MAX_HOPS {
        let at = |level: &[NodeId]| {
            level.iter().try_fold(document.root(), |patch, id| patch.nodes.get(id)?.inside.as_deref())
        };
        let node = at(&level)?.nodes.get(&port.node)?;
        let (target, name) = if node.is_bypassed {
            (
                port.node.clone(),
                Some(node.through(REGISTRY).into_iter().find(|(_, output)| *output == port.name)?.0),
            )
        } else if node.inside.is_some() {
            level.push(port.node.clone());
            (port.name.as_str().into(), None)
        } else if REGISTRY.get(&node.kind)?.part == Part::Inlet {
            (level.pop()?, Some(port.node.to_string()))
        } else {
            return Some(Port::new(&port.node.within(path_of(&level).as_ref()), &port.name));
        };
        port = at(&level)?
            .wires
            .iter()
            .find(|wire| wire.to.node == target && name.as_ref().is_none_or(|name| wire.to.name == *name))?
            .from
            .clone();
    }
    None
}

/// A step for each 15 dB.
fn as_drawn(peak: f32) -> f32 {
    ((1.0 + peak.log10() / 3.0).clamp(0.0, 1.0) * 4.0).ceil() / 4.0
}

impl NodeViews {
    pub fn output(&self, port: &Port) -> Option<&OutputView> {
        self.outputs.get(port)
    }

    pub fn get(&self, id: &NodeId) -> Option<&CachedView> {
        self.nodes.get(id)
    }

    /// Reads the views of the `seen` nodes, and adds what it needs of the engine to `wanted`.
    /// Gives whether anything has moved.
    pub(super) fn refresh(
        &mut self,
        source: &mut Source,
        document: &DocumentHandle,
        seen: &BTreeSet<&NodeId>,
        wanted: &mut BTreeMap<NodeId, Detail>,
    ) -> bool {
        let patch = document.patch();
        let level = path_of(document.level());
        let path = |id: &NodeId| id.within(level.as_ref());
        let mut has_moved = false;
        self.nodes.retain(|id, cached| {
            patch.nodes.contains_key(id)
                && (cached.has_failed()
                    || cached.is_suspended
                    || seen.contains(id) && source.controller.view(&path(id)).is_some())
        });
        for &id in seen {
            let path = path(id);
            // A meter's figure needs more room than its card has.
            let has_figure = spec_of(patch, id)
                .is_some_and(|spec| spec.has_figure() && spec.picture != Some(PictureKind::Meter));
            if source.controller.view(&path).is_some() {
                self.has_new_parts |= !self.nodes.contains_key(id);
                has_moved |= self.nodes.entry(id.clone()).or_default().follow(source, &path, has_figure);
            }
            wanted.insert(path, if has_figure { Detail::Figure } else { Detail::Picture });
        }

        let mut look = |port: &Port| {
            let maker = source_of(document, port)?;
            let (inner, id) = document.root().locate(&maker.node);
            let (index, _) = spec_of(inner, &id)?.output(&maker.name)?;
            let mut output = *source.controller.view(&maker.node)?.outputs.get(index)?;
            output.peak = as_drawn(output.peak);
            wanted.entry(maker.node).or_insert(Detail::Values);
            Some((port.clone(), output))
        };
        let outputs = patch
            .wires
            .iter()
            .filter(|wire| seen.contains(&wire.from.node) || seen.contains(&wire.to.node))
            .filter_map(|wire| look(&wire.from))
            .collect();
        has_moved |= std::mem::replace(&mut self.outputs, outputs) != self.outputs;
        has_moved
    }

    /// Whether a node has come into view, or a title's load has come or gone, since the last call.
    /// The software renderer compares by place in a list, and so takes all that follows it for changed.
    pub fn take_new_parts(&mut self) -> bool {
        std::mem::take(&mut self.has_new_parts)
    }

    pub fn measure_loads(&mut self, controller: &Controller, document: &DocumentHandle) {
        let level = path_of(document.level());
        for (id, cached) in &mut self.nodes {
            let load =
                with_hysteresis(cached.load, controller.load(&id.within(level.as_ref())).unwrap_or(0.0));
            self.has_new_parts |= (load >= NOTABLE_LOAD) != (cached.load >= NOTABLE_LOAD);
            cached.load = load;
        }
    }

    /// A subpatch is flagged for whatever fails inside it.
    pub fn flag(&mut self, failure: &NodeFailure, document: &DocumentHandle) {
        if let Some(id) = card_of(&failure.id, document) {
            let cached = self.nodes.entry(id).or_default();
            cached.failed_at = Some(Instant::now());
            cached.has_panicked = failure.panic.is_some();
        }
    }

    /// Likewise for what is suspended.
    pub fn mark(&mut self, suspension: &Suspension, document: &DocumentHandle) {
        let cards: BTreeSet<NodeId> =
            suspension.0.iter().filter_map(|(path, _)| card_of(path, document)).collect();
        for id in &cards {
            self.nodes.entry(id.clone()).or_default();
        }
        for (id, cached) in &mut self.nodes {
            let is_suspended = cards.contains(id);
            self.has_new_parts |= is_suspended != cached.is_suspended;
            cached.is_suspended = is_suspended;
        }
    }

    pub fn suspended(&self) -> impl Iterator<Item = &NodeId> {
        self.nodes.iter().filter(|(_, cached)| cached.is_suspended).map(|(id, _)| id)
    }
}

/// The node on the canvas that is the one at `path`, or holds it.
fn card_of(path: &NodeId, document: &DocumentHandle) -> Option<NodeId> {
    let inside =
        |rest: &str, level: &NodeId| Some(rest.strip_prefix(level.as_str())?.strip_prefix('/')?.to_owned());
    let rest = document.level().iter().try_fold(path.to_string(), |rest, level| inside(&rest, level))?;
    let ends = rest.match_indices('/').map(|(end, _)| end).chain([rest.len()]);
    ends.map(|end| NodeId::from(&rest[..end])).find(|id| document.patch().nodes.contains_key(id))
}

/// The load to show. A last digit that trembled would be hard to read, and each change is an area to repaint.
fn with_hysteresis(shown: f32, measured: f32) -> f32 {
    let is_jitter = (measured - shown).abs() < 0.001 + 0.05 * shown && measured > 0.25 * shown;
    if is_jitter { shown } else { measured }
}

#[cfg(test)]
mod tests {
    use super::with_hysteresis;

    #[test]
    fn a_shown_load_ignores_jitter_but_follows_a_change() {
        assert_eq!([with_hysteresis(0.0004, 0.0011), with_hysteresis(0.3, 0.31)], [0.0004, 0.3]);
        assert_eq!(
            [with_hysteresis(0.0, 0.002), with_hysteresis(0.3, 0.4), with_hysteresis(0.001, 0.0001)],
            [0.002, 0.4, 0.0001]
        );
    }
}
