//! The part of a patch that has to run.

use crate::patch::network::{Network, SINK, Vertex};
use crate::{Config, Patch, Registry};

/// Only what is heard or shown, with a delayed edge in every loop.
pub(crate) fn running_network(patch: &Patch, registry: Registry, config: &Config) -> Network {
    let mut network = Network::whole(patch, registry, config);
    let is_shown = |vertex: &Vertex| {
        config.pictures
            && (vertex.spec.picture.is_some() || vertex.spec.takes_notes() || vertex.spec.is_controller)
    };
    let wanted = network.upstream_of(|index| index == SINK || is_shown(&network.vertices[index]));
    network.keep(&wanted);
    super::order::absorb_delays(&mut network);
    super::order::order(&mut network);
    network
}
