//! A morph whose position is wired sets its knobs before the first frame.

use crate::compile::ParamMap;
use crate::patch::Port;
use crate::patch::network::Network;
use crate::{Config, Listen, Patch};

/// Gives the first frame of what a patch plays.
pub type Probe<'a> = &'a dyn Fn(&Patch, Config) -> Option<f32>;

/// `network` with its knobs where the morph will first put them. `None` if it leaves them as they are.
///
/// Nodes read some inputs only as a note starts, so the position is found ahead, by playing only what feeds it.
pub fn with_knobs_set(patch: &Patch, network: &Network, config: &Config, probe: Probe) -> Option<Network> {
    let vertex = network.morph().filter(|&morph| network.edges.iter().any(|edge| edge.to == morph))?;
    let morph = &network.vertices[vertex];
    let listen = Listen::Tap(Port::new(&morph.id, morph.spec.outputs().first()?.name));
    let config = Config { listen, pictures: false, threads: 1, ..config.clone() };
    let position = probe(&Patch { snapshots: Vec::new(), ..patch.clone() }, config)?;

    let params = ParamMap::new(network);
    let mut network = network.clone();
    for &(target, column) in &params.snapshot_targets {
        let value = params.snapshot_table.snapshots.columns[column].blend(position);
        network.vertices[target.vertex].knobs[target.input] = target.clamp(value);
    }
    Some(network)
}
