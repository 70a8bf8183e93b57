//! Subpatches: nodes that hold a patch of their own.
//!
//! Each inlet inside is an input of the subpatch and each outlet an output, named by its id.
//! From outside, a node within is named by its path, as in `voice/filter`.

use super::{Mode, NodeId, Patch, PatchNode, Port};
use crate::Registry;
use crate::spec::{Carries, Input, NodeSpec, Output, Part, Settings};

/// A node's ports, by name. A subpatch's depend on what is inside it.
#[derive(Default)]
pub struct Face {
    pub inputs: Vec<(String, Input)>,
    pub outputs: Vec<(String, Output)>,
}

impl Patch {
    /// The patch that holds the node at `path`, and the node's id there.
    pub fn locate(&self, path: &NodeId) -> (&Self, NodeId) {
        match self.step_towards(path) {
            Some((_, inside, rest)) => inside.locate(&rest),
            None => (self, path.clone()),
        }
    }

    pub fn node_at_mut(&mut self, path: &NodeId) -> Option<&mut PatchNode> {
        match self.step_towards(path).map(|(outer, _, rest)| (outer, rest)) {
            Some((outer, rest)) => self.nodes.get_mut(&outer)?.inside.as_mut()?.node_at_mut(&rest),
            None => self.nodes.get_mut(path),
        }
    }

    /// An input that has a knob, and that knob's value. Its node is named by its path.
    pub fn knob_at(&self, registry: Registry, port: &Port) -> Option<(Input, f32)> {
        let (level, id) = self.locate(&port.node);
        let node = level.nodes.get(&id)?;
        let input = node.input(registry, &port.name).filter(|input| input.carries() == Carries::Signal)?;
        Some((input, node.knob(&port.name, &input)))
    }

    /// Whether a wire takes the place of that knob.
    pub fn is_knob_replaced(&self, port: &Port) -> bool {
        let (level, id) = self.locate(&port.node);
        level.wires.iter().any(|wire| wire.to.node == id && wire.to.name == port.name && wire.replaces_knob())
    }

    /// Calls `visit` on every node, at every level.
    pub fn for_each_node_mut(&mut self, visit: &mut impl FnMut(&mut PatchNode)) {
        for node in self.nodes.values_mut() {
            visit(node);
            if let Some(inside) = &mut node.inside {
                inside.for_each_node_mut(visit);
            }
        }
    }

    /// Whether any node, at any level, is of such a kind.
    pub fn has(&self, registry: Registry, is_it: &impl Fn(&NodeSpec) -> bool) -> bool {
        let is_or_holds = |node: &PatchNode| {
            registry.get(&node.kind).is_some_and(is_it)
                || node.inside.as_ref().is_some_and(|inside| inside.has(registry, is_it))
        };
        self.nodes.values().any(is_or_holds)
    }

    /// The first subpatch on `path`, what it holds, and the rest of the path.
    pub(super) fn step_towards(&self, path: &NodeId) -> Option<(NodeId, &Self, NodeId)> {
        let text = path.as_str();
        text.match_indices('/').find_map(|(slash, _)| {
            let outer = NodeId::from(&text[..slash]);
            let inside = self.nodes.get(&outer)?.inside.as_deref()?;
            Some((outer, inside, text[slash + 1..].into()))
        })
    }

    fn part(&self, registry: Registry, id: &NodeId, part: Part) -> Option<(&PatchNode, &'static NodeSpec)> {
        let node = self.nodes.get(id)?;
        Some((node, registry.get(&node.kind).filter(|spec| spec.part == part)?))
    }

    /// An inlet that is wired plainly looks like the input that it leads to.
    fn inlet(&self, registry: Registry, id: &NodeId) -> Option<Input> {
        let (node, spec) = self.part(registry, id, Part::Inlet)?;
        let first_wire =
            self.wires.iter().filter(|wire| wire.from.node == *id).min_by_key(|wire| wire.canonical_key());
        let target = first_wire.filter(|wire| wire.mode == Mode::Plain).and_then(|wire| {
            let target = self.nodes.get(&wire.to.node)?;
            let input = target.input(registry, &wire.to.name)?;
            Some(input.default(target.knob(&wire.to.name, &input)))
        });
        let mut input =
            target.filter(|target| target.carries() == spec.inputs[0].carries()).unwrap_or(spec.inputs[0]);
        if node.set.contains_key(spec.inputs[0].name) {
            input.default = node.knob(spec.inputs[0].name, &input);
        }
        input.is_main = true;
        input.section = None;
        input.only_for = None;
        Some(input)
    }

    fn outlet(&self, registry: Registry, id: &NodeId) -> Option<Output> {
        let (_, spec) = self.part(registry, id, Part::Outlet)?;
        let mut arriving = self.wires.iter().filter(|wire| wire.to.node == *id);
        let only_wire = arriving.next().filter(|wire| wire.mode == Mode::Plain && arriving.next().is_none());
        let source =
            only_wire.and_then(|wire| self.nodes.get(&wire.from.node)?.output(registry, &wire.from.name));
        let mut output = source
            .filter(|source| source.carries == spec.all_outputs[0].carries)
            .unwrap_or(spec.all_outputs[0]);
        output.is_main = true;
        Some(output)
    }

    /// What a subpatch's `port` is once the subpatch is opened out: an end of one of its inlets or outlets.
    pub(crate) fn inner_end(&self, registry: Registry, port: &Port, part: Part) -> Option<Port> {
        let (level, id) = self.locate(&port.node);
        let Some(inside) = &level.nodes.get(&id)?.inside else { return Some(port.clone()) };
        let inner = NodeId::from(port.name.as_str());
        let (_, spec) = inside.part(registry, &inner, part)?;
        Some(Port::new(
            &port.node.join(&inner),
            if part == Part::Inlet { spec.inputs[0].name } else { spec.all_outputs[0].name },
        ))
    }
}

impl PatchNode {
    pub fn input(&self, registry: Registry, name: &str) -> Option<Input> {
        match &self.inside {
            Some(inside) => inside.inlet(registry, &name.into()),
            None => {
                let spec = registry.get(&self.kind)?;
                let mut input = *spec.input(name)?.1;
                // The knob of a node whose span is a setting slides over that span.
                let spanned =
                    spec.outputs().iter().find(|output| input.is_played && output.span_settings.is_some());
                let span = spanned.map(|output| {
                    output.span_with(&Settings::read(spec.settings, |name| self.set.get(name)))
                });
                input.travel = span.filter(|(low, high)| low < high).unwrap_or(input.travel);
                Some(input)
            }
        }
    }

    /// Whether a wire from it may have [`moves_knob`](super::Wire::moves_knob): it holds what a controller last sent.
    pub fn can_move_knobs(&self, registry: Registry) -> bool {
        registry.get(&self.kind).is_some_and(|spec| spec.held_input().is_some())
    }

    pub fn output(&self, registry: Registry, name: &str) -> Option<Output> {
        match &self.inside {
            Some(inside) => inside.outlet(registry, &name.into()),
            None => Some(*registry.get(&self.kind)?.output(name)?.1),
        }
    }

    /// A subpatch's ports are in the order of their places inside, from top to bottom.
    pub fn face(&self, registry: Registry) -> Face {
        match (&self.inside, registry.get(&self.kind)) {
            (Some(inside), _) => {
                let mut ids: Vec<(&NodeId, f32)> =
                    inside.nodes.iter().map(|(id, node)| (id, node.at.unwrap_or_default().1)).collect();
                ids.sort_by(|a, b| a.1.total_cmp(&b.1));
                Face {
                    inputs: ids
                        .iter()
                        .filter_map(|(id, _)| Some((id.to_string(), inside.inlet(registry, id)?)))
                        .collect(),
                    outputs: ids
                        .iter()
                        .filter_map(|(id, _)| Some((id.to_string(), inside.outlet(registry, id)?)))
                        .collect(),
                }
            }
            (None, Some(spec)) => Face {
                inputs: spec.inputs.iter().map(|input| (input.name.to_owned(), *input)).collect(),
                outputs: spec.outputs().iter().map(|output| (output.name.to_owned(), *output)).collect(),
            },
            (None, None) => Face::default(),
        }
    }
}
