//! The part of a patch that has to run.

use crate::patch::network::{Network, SINK, Vertex};
use crate::{Config, Patch, Registry};

/// Only what is heard, is sent, is shown or moves a knob, with a delayed edge in every loop.
pub(crate) fn running_network(patch: &Patch, registry: Registry, config: &Config) -> Network {
    let mut network = Network::whole(patch, registry, config);
    let is_shown = |vertex: &Vertex| {
        config.pictures
            && !config.is_hidden
            && (vertex.spec.picture.is_some() || vertex.spec.has_voices() || vertex.spec.is_controller)
    };
    let moves_knob =
        |vertex: &Vertex| network.knob_routes.knob_wires.iter().any(|wire| wire.source == vertex.id);
    let morph = network.morph();
    let wanted = network.upstream_of(|index| {
        let vertex = &network.vertices[index];
        index == SINK
            || Some(index) == morph
            || vertex.spec.sends.is_some()
            || is_shown(vertex)
            || vertex.spec.is_controller && moves_knob(vertex)
    });
    network.keep(&wanted);
    super::order::absorb_delays(&mut network);
    super::order::order(&mut network);
    network
}
