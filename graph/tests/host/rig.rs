//! The test kit's nodes with a few more, and ways to run them.

use crate::kit::KIT;
use eigenpatch_graph::spec::NodeSpec;
use eigenpatch_graph::{Config, Engine, Patch, Registry, patch};

pub fn registry_with(more: &[&'static NodeSpec]) -> Registry {
    Registry(KIT.iter().chain(more.iter().copied()).collect::<Vec<_>>().leak())
}

pub fn read(registry: Registry, nodes: &str, wires: &str) -> Patch {
    let reading = patch::read(&format!("Patch(version: 1, nodes: {{{nodes}}}, wires: [{wires}])"), registry);
    reading.patch.unwrap_or_else(|| panic!("{:?}", reading.problems))
}

/// One channel, with pictures. More than one thread are all used, whether that pays or not.
pub fn mono(threads: usize) -> Config {
    let mut config = Config::new(48_000, 1);
    config.pictures = true;
    config.timed = true;
    config.threads = threads;
    config.scatters = true;
    config
}

/// With no allocation trap, since a panic allocates.
pub fn render_untrapped(engine: &mut Engine, frames: usize) -> Vec<f32> {
    let mut out = vec![0.0; frames * engine.channels()];
    engine.render(&mut out);
    out
}
