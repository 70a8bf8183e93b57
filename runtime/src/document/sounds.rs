//! Putting a sound into a node, which is named by its path.

use crate::files::sound::LoadedSound;
use anyhow::{Context, Result};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Problem, nearest, validate};
use eigenpatch_graph::spec::{NodeSpec, Setting};
use eigenpatch_nodes::{REGISTRY, load_sound};

/// Or why there is no such node that takes a sound.
pub fn sound_setting(patch: &Patch, path: &NodeId) -> Result<(&'static NodeSpec, &'static Setting)> {
    let (level, id) = patch.locate(path);
    let node = level.nodes.get(&id).with_context(|| {
        let meant = nearest(id.as_str(), level.nodes.keys().map(NodeId::as_str));
        format!(
            "there is no node {:?}{}",
            path.as_str(),
            meant.map(|meant| format!("; did you mean {meant:?}?")).unwrap_or_default()
        )
    })?;
    REGISTRY.get(&node.kind).and_then(|spec| Some((spec, spec.sound_setting()?))).with_context(|| {
        let kinds = Vec::from_iter(
            REGISTRY.iter().filter(|spec| spec.sound_setting().is_some()).map(|spec| spec.kind),
        );
        format!(
            "{:?} ({}) takes no sound; these kinds do: {}; a piano_roll takes a MIDI file",
            path.as_str(),
            node.kind,
            kinds.join(", ")
        )
    })
}

/// Of the sounds that would stay if the node at `replaced` got another.
pub fn samples_held(patch: &Patch, replaced: Option<&NodeId>) -> usize {
    let mut patch = patch.clone();
    if let Some(path) = replaced
        && let Ok((_, setting)) = sound_setting(&patch, path)
        && let Some(node) = patch.node_at_mut(path)
    {
        node.set.remove(setting.name);
    }
    patch.sounds().values().map(|sound| sound.format().samples()).sum()
}

/// The patch stays as it was if that would pass a limit. See [`load_sound`] for `starts_loop`.
pub fn put_sound(patch: &mut Patch, path: &NodeId, loaded: &LoadedSound, starts_loop: bool) -> Result<()> {
    let (spec, _) = sound_setting(patch, path)?;
    let mut tried = patch.clone();
    if let Some(node) = tried.node_at_mut(path) {
        load_sound(node, spec, loaded.sound.clone(), &loaded.marks, starts_loop);
    }
    if let Some(problem) = validate(&tried, REGISTRY).into_iter().find(Problem::is_fatal) {
        return Err(problem.into());
    }
    *patch = tried;
    Ok(())
}
