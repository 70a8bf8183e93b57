//! Bypassed nodes, which pass their main signal on untouched.

use super::{NodeId, Patch, PatchNode, Port, Wire};
use crate::Registry;
use crate::spec::{Part, Role};
use std::collections::BTreeSet;

impl PatchNode {
    /// The way through it, as pairs of an input and an output. A source has none.
    pub fn through(&self, registry: Registry) -> Vec<(String, String)> {
        let face = self.face(registry);
        let mut ways = face.inputs.iter().filter(|(name, input)| {
            name == "in"
                || input.is_main
                    && matches!(input.role, Role::Sound | Role::Table)
                    && (self.inside.is_none() || !input.has_slider())
        });
        let Some((first, input)) = ways.next() else { return Vec::new() };
        let has_input = |name: &str| face.inputs.iter().any(|(other, _)| other == name);
        let mut fitting =
            face.outputs.iter().filter(|(_, output)| output.carries == input.carries()).map(|(name, _)| name);
        let is_side = |name: &&String| matches!(name.as_str(), "left" | "right");
        let outputs = fitting.next().into_iter().chain(fitting.filter(is_side));
        outputs
            .map(|output| (if has_input(output) { output } else { first }.clone(), output.clone()))
            .collect()
    }
}

impl Patch {
    /// Each bypassed node becomes a subpatch of bare wires, which the compiler then dissolves.
    pub(crate) fn with_bypasses(&self, registry: Registry) -> Option<Self> {
        fn has_any(patch: &Patch) -> bool {
            patch.nodes.values().any(|node| node.is_bypassed || node.inside.as_deref().is_some_and(has_any))
        }
        let mut patch = has_any(self).then(|| self.clone())?;
        bypass(&mut patch, registry);
        Some(patch)
    }
}

fn bypass(patch: &mut Patch, registry: Registry) {
    // An input and an output may share a name, but an inlet and an outlet may not.
    let inlet_for = |input: &str| NodeId::from(format!(">{input}").as_str());
    let is_port = |node: &PatchNode| {
        registry.get(&node.kind).is_some_and(|spec| matches!(spec.part, Part::Inlet | Part::Outlet))
    };
    let mut bypassed = BTreeSet::new();
    for (id, node) in &mut patch.nodes {
        if !node.is_bypassed || is_port(node) {
            if let Some(inside) = &mut node.inside {
                bypass(inside, registry);
            }
            continue;
        }
        let mut inside = Patch::default();
        for (input, output) in node.through(registry) {
            let carries = node.input(registry, &input).map(|input| input.carries());
            let (Some(inlet), Some(outlet)) =
                (registry.part(Part::Inlet, carries), registry.part(Part::Outlet, carries))
            else {
                continue;
            };
            let (from, to) = (inlet_for(&input), NodeId::from(output.as_str()));
            inside.wires.push(Wire::new(
                Port::new(&from, inlet.all_outputs[0].name),
                Port::new(&to, outlet.inputs[0].name),
            ));
            inside.nodes.extend([(from, PatchNode::new(inlet.kind)), (to, PatchNode::new(outlet.kind))]);
        }
        node.set.clear();
        node.inside = Some(inside.into());
        bypassed.insert(id.clone());
    }
    for wire in patch.wires.iter_mut().filter(|wire| bypassed.contains(&wire.to.node)) {
        wire.to.name = inlet_for(&wire.to.name).to_string();
    }
}
