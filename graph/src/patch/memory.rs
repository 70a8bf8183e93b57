//! The limit on what a patch's nodes may take, checked before any of it is taken.

use super::network::{Network, Vertex};
use crate::patch::NodeId;
use crate::{BLOCK, GROUP};

const GIGABYTE: f64 = 1e9;
const MAX_BYTES: f64 = 2.0 * GIGABYTE;

/// What any node takes whatever its lanes: its knobs, its step and three copies of its picture.
const BYTES_A_NODE: f64 = 32_000.0;

/// A node that is built for the size of a table keeps spectra and oversampled copies of it.
const BYTES_A_POINT: f64 = 90.0;

/// Fails if its settings do not go together.
pub(crate) fn bytes_of(vertex: &Vertex) -> Result<f64, String> {
    let Vertex { spec, lane_bytes, lanes, .. } = vertex;
    let copies = 1 + if vertex.has_on_demand_outputs { spec.on_demand_outputs() } else { 0 };
    let own = lane_bytes.clone()? * (copies * lanes) as f64 + (spec.size * lanes.div_ceil(GROUP)) as f64;
    // A table is kept for each lane. A signal's buffer is shared at best.
    let numbers = |output: usize| {
        vertex.output_lanes(output, 2).next_multiple_of(GROUP) * vertex.table_points(output).max(BLOCK)
    };
    let tables = spec
        .inputs
        .iter()
        .zip(&vertex.wired_sizes)
        .filter(|(input, _)| input.role == crate::spec::Role::Table);
    let copies = BYTES_A_POINT * (lanes * tables.map(|(_, &points)| points).max().unwrap_or(0)) as f64;
    Ok(BYTES_A_NODE
        + own
        + copies
        + ((0..spec.all_outputs.len()).map(numbers).sum::<usize>() * size_of::<f32>()) as f64)
}

/// Why the network cannot be built, and the node that is most to blame.
pub(crate) fn refusal(network: &Network) -> Option<(NodeId, String, &'static str)> {
    let mut needs = Vec::new();
    for vertex @ Vertex { id, .. } in &network.vertices {
        match bytes_of(vertex) {
            Ok(bytes) => needs.push((bytes, vertex)),
            Err(cause) => {
                return Some((
                    id.clone(),
                    format!("in {:?}, {cause}", id.as_str()),
                    "make its settings agree",
                ));
            }
        }
    }
    let total: f64 = needs.iter().map(|(bytes, _)| bytes).sum();
    let (bytes, largest) =
        needs.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| total > MAX_BYTES)?;
    let size = |bytes: f64| {
        if bytes < 1e6 * GIGABYTE {
            format!("{:.1} GB", bytes / GIGABYTE)
        } else {
            format!("{:.1e} GB", bytes / GIGABYTE)
        }
    };
    let lanes = if largest.lanes > 1 { format!(" in its {} lanes", largest.lanes) } else { String::new() };
    let others =
        if total > 1.05 * bytes { format!(", and the patch {}", size(total)) } else { String::new() };
    let cause = format!(
        "{:?} needs {} of memory{lanes}{others}, but the limit is {:.0} GB a patch",
        largest.id.as_str(),
        size(bytes),
        MAX_BYTES / GIGABYTE
    );
    Some((largest.id.clone(), cause, "make it smaller, or give it fewer voices"))
}
