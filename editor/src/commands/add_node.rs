//! Adding a node: alone, on a wire's end, or into a wire.

use crate::canvas::Canvas;
use crate::document::{DocumentHandle, Side, autowire, edits, morph, subpatch};
use crate::notice::Refusal;
use crate::request::Placement;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{PatchNode, Port};
use eigenpatch_graph::spec::{NodeSpec, Part};
use eigenpatch_runtime::library;

pub fn blank_node(spec: &NodeSpec) -> PatchNode {
    let mut node = PatchNode::new(spec.kind);
    node.set.extend(
        spec.added_with
            .iter()
            .map(|&(name, value)| (name.to_owned(), eigenpatch_graph::patch::Value::from_typed(value))),
    );
    node.inside = (spec.part == Part::Subpatch).then(Default::default);
    node
}

pub fn add(
    document: &mut DocumentHandle,
    canvas: &mut Canvas,
    node: PatchNode,
    placement: Placement,
) -> Result<(), Refusal> {
    document.check_depth(subpatch::depth_of_node(&node))?;
    let mut alone = Patch::default();
    alone.nodes.insert(node.kind.as_str().into(), node.clone());
    morph::check_only_one(document.root(), &alone)?;
    let beside = placement.anchor.as_ref().map(|(port, side)| (port.node.clone(), *side));
    let beside = beside.or_else(|| Some((canvas.selected_nodes().last()?.clone(), Side::Output)));
    let place = match (placement.at, beside) {
        (Some(point), _) => canvas.place_at(point, &node, placement.anchor.as_ref().map(|(_, side)| *side)),
        (None, Some((id, side))) => canvas.place_beside(&id, side, &node),
        (None, None) => canvas.free_place(&node),
    };
    let entry = library::entries().iter().find(|entry| entry.node == node);
    let base_id = entry.map_or_else(|| node.kind.as_str().into(), |entry| entry.id.clone());
    let selected_wire = canvas.selected_wire(document);
    let id = document.edit_step(|patch| {
        let far_end =
            placement.anchor.as_ref().and_then(|(port, side)| autowire::best_port(patch, port, *side, &node));
        let id = edits::add_node(patch, base_id.as_str(), node, place);
        match (placement.anchor.zip(far_end), selected_wire) {
            (Some(((anchor, side), (_, name))), _) => {
                let wire = autowire::joining(patch, &anchor, side, Port::new(&id, &name));
                autowire::connect_pair(patch, wire);
            }
            (None, Some(index)) if autowire::can_splice(patch, &id, index) => {
                autowire::splice(patch, &id, index)
            }
            _ => {}
        }
        id
    })?;
    canvas.select_nodes(vec![id.clone()], document);
    canvas.reveal(&id);
    Ok(())
}
