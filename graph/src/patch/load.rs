//! The time that a patch's nodes need, as far as their settings foretell it.

use super::network::{Network, SINK};
use super::problem::{Place, Problem};
use crate::worker_pool::MAX_THREADS;

/// In fast cores. The engine cannot use more than this.
pub(crate) const MAX_LOAD: f64 = MAX_THREADS as f64;

/// If no computer could play it live, even with one key down.
pub(super) fn warning(network: &Network) -> Option<Problem> {
    let voices = network.vertices.iter().filter_map(|vertex| vertex.voices()).max().unwrap_or(1);
    let is_heard = network.upstream_of(|vertex| vertex == SINK);
    let heard = network.vertices.iter().zip(is_heard).filter(|&(_, is_heard)| is_heard);
    let loads =
        heard.map(|(vertex, _)| (&vertex.id, vertex.lane_load * vertex.lanes.div_ceil(voices) as f64));
    let total: f64 = loads.clone().map(|(_, load)| load).sum();
    let (id, load) = loads.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| total > MAX_LOAD)?;
    let cause = format!(
        "the patch is too heavy for any computer to play live: it needs about {total:.0} fast cores, and {:?} takes the most, {load:.1}",
        id.as_str()
    );
    Some(Problem::warning(cause, "make it lighter, or render it").at(Place::Kind(id.clone())))
}
