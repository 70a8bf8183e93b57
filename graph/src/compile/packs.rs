//! Finds like nodes of one lane that do not depend on one another, so that they can run as the lanes of one vector.
//!
//! A packed node may round otherwise than a lone one. So whether it is packed follows only from the shape of what is
//! heard, and never from an id, a knob or a picture. Which pack it is in changes nothing.

use super::order::Order;
use super::voices::VoicePlan;
use crate::GROUP;
use crate::patch::network::Network;
use crate::schedule::MonoPorts;
use crate::spec::Role;
use std::collections::HashMap;

/// `in_order` has the vertices in running order, which keeps neighbouring branches in one pack.
pub(super) fn find_packs(
    network: &Network,
    order: &Order,
    voices: &VoicePlan,
    is_exact: &[bool],
    in_order: impl Iterator<Item = usize>,
) -> Vec<Vec<usize>> {
    let count = network.vertices.len();
    let mut is_in_loop = vec![false; count];
    let mut is_modulated = vec![false; count];
    for edge in &network.edges {
        is_in_loop[edge.to] |= order.stage_of[edge.from] == order.stage_of[edge.to];
        is_modulated[edge.to] |= network.role(edge) != Role::Sound;
    }
    let can_pack = |index: usize| {
        let vertex = &network.vertices[index];
        vertex.spec.packing.is_some()
            && vertex.spec.inputs.len() <= MonoPorts::INPUTS
            && vertex.spec.all_outputs.len() <= MonoPorts::OUTPUTS
            && vertex.lanes == 1
            && voices.is_heard[index]
            && voices.cut_with[index].is_none()
            && !is_in_loop[index]
            && !is_exact[index]
    };

    // The most nodes that can be packed on any way from a stage to the output. No node feeds one of its own height.
    let arriving = network.edges_by(|edge| edge.to);
    let mut heights = vec![0; order.stages.len()];
    for (stage, vertices) in order.stages.iter().enumerate().rev() {
        let above = heights[stage] + usize::from(can_pack(vertices[0]));
        for &edge in vertices.iter().flat_map(|&vertex| &arriving[vertex]) {
            let source = order.stage_of[network.edges[edge].from];
            heights[source] = heights[source].max(above);
        }
    }

    let mut classes: Vec<Vec<usize>> = Vec::new();
    let mut candidates: HashMap<_, Vec<usize>> = HashMap::new();
    for index in in_order.filter(|&index| can_pack(index)) {
        let vertex = &network.vertices[index];
        let key =
            (heights[order.stage_of[index]], vertex.spec.kind, is_modulated[index], &vertex.wired_sizes);
        let candidates = candidates.entry(key).or_default();
        match candidates
            .iter()
            .find(|&&class| network.vertices[classes[class][0]].settings == vertex.settings)
        {
            Some(&class) => classes[class].push(index),
            None => {
                candidates.push(classes.len());
                classes.push(vec![index]);
            }
        }
    }

    let mut packs = Vec::new();
    for class in classes {
        let Some(packing) = network.vertices[class[0]].spec.packing else { continue };
        if class.len() >= if is_modulated[class[0]] { packing.min_modulated } else { packing.min_steady } {
            let size = class.len().div_ceil(class.len().div_ceil(GROUP));
            packs.extend(class.chunks(size).map(<[usize]>::to_vec));
        }
    }
    packs
}
