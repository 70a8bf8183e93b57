//! Laying nodes out: those that a file leaves without a place, and those that the user asks to have tidied.

use super::card::card_sizes;
use super::edits::move_node;
use eigenpatch_graph::patch::NodeId;
use eigenpatch_graph::{Patch, loop_closers};
use eigenpatch_nodes::REGISTRY;
use iced::{Point, Rectangle, Size};
use std::collections::BTreeMap;

const GAP: Size = Size::new(70.0, 24.0);
/// A column that grows taller goes on in another, or a thousand loose nodes would make one long line.
const TALLEST_COLUMN: f32 = 2400.0;

pub fn bounds<'a>(patch: &Patch, ids: impl Iterator<Item = &'a NodeId>) -> Rectangle {
    let sizes = card_sizes(patch);
    let areas = ids.filter_map(|id| Some(Rectangle::new(patch.nodes.get(id)?.at?.into(), sizes[id])));
    areas.reduce(|a, b| a.union(&b)).unwrap_or_default()
}

pub fn has_unplaced(patch: &Patch) -> bool {
    patch.nodes.values().any(|node| node.at.is_none() || node.inside.as_deref().is_some_and(has_unplaced))
}

/// They go below the others.
pub fn place_unplaced(patch: &mut Patch) {
    for inside in patch.nodes.values_mut().flat_map(|node| &mut node.inside) {
        place_unplaced(inside);
    }
    let unplaced: Vec<NodeId> =
        patch.nodes.iter().filter(|(_, node)| node.at.is_none()).map(|(id, _)| id.clone()).collect();
    if !unplaced.is_empty() {
        let placed = bounds(patch, patch.nodes.keys());
        let top = if placed.height > 0.0 { placed.y + placed.height + GAP.height } else { 0.0 };
        flow(patch, &unplaced, Point::new(placed.x, top));
    }
}

/// All of the patch, unless several nodes are given.
pub fn tidy(patch: &mut Patch, ids: &[NodeId]) {
    let ids = if ids.len() > 1 { ids.to_vec() } else { patch.nodes.keys().cloned().collect() };
    let corner = bounds(patch, ids.iter()).position();
    flow(patch, &ids, corner);
}

/// For a node that has gone into a wire: the wire's target moves right, with all that lies beyond it.
pub fn make_room(patch: &mut Patch, id: &NodeId, source: &NodeId, target: &NodeId) {
    let area = |patch: &Patch, id: &NodeId| bounds(patch, [id].into_iter());
    let [mut own, before, after] = [id, source, target].map(|id| area(patch, id));
    if before.x >= after.x {
        return;
    }
    own.x = own.x.max(before.x + before.width + GAP.height);
    let push = (own.x + own.width + GAP.height - after.x).max(0.0);
    let sizes = card_sizes(patch);
    let mut others = Vec::new();
    for (other, node) in patch.nodes.iter_mut().filter(|(other, _)| *other != id) {
        let Some((x, y)) = &mut node.at else { continue };
        *x += if *x >= after.x { push.ceil() } else { 0.0 };
        others.push(Rectangle::new(Point::new(*x, *y), sizes[other]));
    }
    while let Some(other) = others.iter().find(|other| other.intersects(&own)) {
        let bottom = other.y + other.height;
        own.y = bottom + GAP.height;
        others.retain(|other| other.y + other.height > bottom);
    }
    move_node(patch, id, own.position());
}

/// Lines up their left or their top edges, and parts those that would then overlap.
pub fn align(patch: &mut Patch, ids: &[NodeId], is_column: bool) {
    let sizes = card_sizes(patch);
    let mut corner = bounds(patch, ids.iter()).position();
    let mut places: Vec<(&NodeId, Point)> =
        ids.iter().filter_map(|id| Some((id, patch.nodes.get(id)?.at?.into()))).collect();
    places.sort_by(|a, b| if is_column { a.1.y.total_cmp(&b.1.y) } else { a.1.x.total_cmp(&b.1.x) });
    for (id, place) in places {
        corner = if is_column {
            Point::new(corner.x, corner.y.max(place.y))
        } else {
            Point::new(corner.x.max(place.x), corner.y)
        };
        move_node(patch, id, corner);
        if is_column {
            corner.y += sizes[id].height + GAP.height
        } else {
            corner.x += sizes[id].width + GAP.height
        }
    }
}

/// Sound flows left to right, in columns. Each node stands about level with what feeds it.
fn flow(patch: &mut Patch, ids: &[NodeId], corner: Point) {
    let sizes = card_sizes(patch);
    let links = links(patch, ids);
    let mut columns: BTreeMap<usize, Vec<&NodeId>> = BTreeMap::new();
    for (id, depth) in depths(&links) {
        columns.entry(depth).or_default().push(id);
    }
    let mut middles: BTreeMap<&NodeId, f32> = BTreeMap::new();
    let mut x = corner.x;
    let mut places = Vec::new();
    for column in columns.into_values() {
        let target_y = |id: &NodeId| {
            let fed: Vec<f32> =
                links[id].sources.iter().filter_map(|source| middles.get(source)).copied().collect();
            (!fed.is_empty()).then(|| fed.iter().sum::<f32>() / fed.len() as f32)
        };
        let old_height = |id: &NodeId| patch.nodes[id].at.unwrap_or_default().1;
        let mut targets: Vec<(&NodeId, Option<f32>)> =
            column.into_iter().map(|id| (id, target_y(id))).collect();
        targets.sort_by(|a, b| {
            a.1.unwrap_or(f32::MAX)
                .total_cmp(&b.1.unwrap_or(f32::MAX))
                .then(old_height(a.0).total_cmp(&old_height(b.0)))
        });
        let mut y = corner.y;
        let mut width = 0f32;
        for (id, target_y) in targets {
            if y - corner.y > TALLEST_COLUMN {
                x = x + width + GAP.width;
                y = corner.y;
                width = 0.0;
            }
            let size = sizes[id];
            y = y.max(
                target_y
                    .map_or(y, |middle| (middle - size.height / 2.0).min(corner.y + TALLEST_COLUMN / 2.0)),
            );
            places.push((id, Point::new(x, y)));
            middles.insert(id, y + size.height / 2.0);
            y = y + size.height + GAP.height;
            width = width.max(size.width);
        }
        x += width + GAP.width;
    }
    for (id, place) in places {
        move_node(patch, id, place);
    }
}

#[derive(Default)]
struct Links {
    sources: Vec<NodeId>,
    targets: Vec<NodeId>,
}

/// Among these nodes, leaving out the wires that close loops.
fn links(patch: &Patch, ids: &[NodeId]) -> BTreeMap<NodeId, Links> {
    let mut links: BTreeMap<NodeId, Links> = ids.iter().map(|id| (id.clone(), Links::default())).collect();
    for (wire, closes) in patch.wires.iter().zip(loop_closers(patch, REGISTRY)) {
        let from = &wire.from.node;
        let to = &wire.to.node;
        if !closes && links.contains_key(from) && links.contains_key(to) {
            links.entry(from.clone()).or_default().targets.push(to.clone());
            links.entry(to.clone()).or_default().sources.push(from.clone());
        }
    }
    links
}

/// The longest way to each node. Then each moves up to just before the first that it feeds, so wires stay short.
fn depths(links: &BTreeMap<NodeId, Links>) -> BTreeMap<&NodeId, usize> {
    let mut waits_for: BTreeMap<&NodeId, usize> =
        links.iter().map(|(id, links)| (id, links.sources.len())).collect();
    let mut ready: Vec<&NodeId> =
        waits_for.iter().filter(|(_, count)| **count == 0).map(|(id, _)| *id).collect();
    let mut depths = BTreeMap::<_, usize>::new();
    let mut order = Vec::new();
    let mut rest = links.keys();
    for depth in 0.. {
        // A loop may be closed inside a subpatch, so it is still a loop here.
        if ready.is_empty() {
            let Some(id) = rest.find(|id| !depths.contains_key(id)) else { break };
            ready.push(id);
        }
        for id in std::mem::take(&mut ready) {
            if depths.contains_key(id) {
                continue;
            }
            depths.insert(id, depth);
            order.push(id);
            ready.extend(
                links[id]
                    .targets
                    .iter()
                    .filter(|next| *waits_for.entry(next).and_modify(|count| *count -= 1).or_default() == 0),
            );
        }
    }
    for id in order.into_iter().rev() {
        let latest = links[id].targets.iter().map(|target| depths[target].saturating_sub(1)).min();
        depths.entry(id).and_modify(|depth| *depth = latest.unwrap_or(0).max(*depth));
    }
    depths
}
