//! A patch, with the flags that change it applied.

use crate::cli::PatchArgs;
use anyhow::{Context, Result, ensure};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Port, Value, check_value};
use eigenpatch_graph::spec::NodeSpec;
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::document::{is_morph_wired, rolls, sounds};
use eigenpatch_runtime::files::{midi_notes, patches, scala, sound};
use std::path::Path;

/// Warnings go to standard error.
pub fn load(args: &PatchArgs, seed: Option<u64>) -> Result<Patch> {
    let patches::Loaded { mut patch, warnings, .. } = patches::load(&args.patch)?;
    if !warnings.problems.is_empty() {
        eprintln!("{warnings}");
    }
    patch.seed = seed.unwrap_or(patch.seed);
    patch.tempo = args.bpm.unwrap_or(patch.tempo);
    for (path, kind) in [(&args.scale, scala::Kind::Scale), (&args.keymap, scala::Kind::Keymap)] {
        if let Some(path) = path {
            scala::apply(path, kind, &mut patch)?;
        }
    }
    if args.scale.as_ref().or(args.keymap.as_ref()).is_some() && !patch.has(REGISTRY, &NodeSpec::has_voices) {
        eprintln!("warning: the patch has no keys node, so the tuning does nothing");
    }
    for (node, path) in &args.load {
        load_file(&mut patch, node, path).with_context(|| format!("--load {node}"))?;
    }
    if let Some(name) = &args.snapshot {
        let index = find_snapshot(&patch, name).with_context(|| format!("--snapshot {name:?}"))?;
        patch.recall(REGISTRY, index);
        if is_morph_wired(&patch) {
            eprintln!(
                "warning: --snapshot has no effect, since the morph is wired and sets the knobs at once"
            );
        }
    }
    for (target, value) in &args.set {
        let target = patch.spelt(REGISTRY, target);
        set(&mut patch, &target, value)?;
    }
    Ok(patch)
}

fn load_file(patch: &mut Patch, node: &NodeId, path: &Path) -> Result<()> {
    let warn = |warnings: &[String]| {
        for warning in warnings {
            eprintln!("warning: {}: {warning}", path.display());
        }
    };
    if rolls::Roll::at(patch, node).is_some() {
        let file = midi_notes::read(path)?;
        warn(&file.warnings);
        if file.tempo != patch.tempo && !file.notes.is_empty() {
            eprintln!(
                "{} is written at {1} beats a minute; --bpm {1} plays it so.",
                path.display(),
                file.tempo.bpm()
            );
        }
        return rolls::load_file(patch, node, 0, &file);
    }
    sounds::sound_setting(patch, node)?;
    let loaded = sound::load(path, sounds::samples_held(patch, Some(node)), || false)?;
    warn(&loaded.warnings);
    sounds::put_sound(patch, node, &loaded, false)
}

/// By its exact name, or else whatever the case.
fn find_snapshot(patch: &Patch, name: &str) -> Result<usize> {
    ensure!(!patch.snapshots.is_empty(), "the patch has no snapshots");
    let names = || patch.snapshots.iter().map(|snapshot| &snapshot.name);
    let found = names()
        .position(|own| own == name)
        .or_else(|| names().position(|own| own.to_lowercase() == name.to_lowercase()));
    found.with_context(|| {
        format!(
            "the patch's snapshots are {}",
            Vec::from_iter(names().map(|own| format!("{own:?}"))).join(", ")
        )
    })
}

fn set(patch: &mut Patch, target: &Port, value: &Value) -> Result<()> {
    if target.name.eq_ignore_ascii_case("preset") && choose_preset(patch, target, value)? {
        return Ok(());
    }
    match check_value(patch, REGISTRY, target, value) {
        Some(problem) if problem.is_error() => return Err(problem).context(format!("--set {target}")),
        Some(problem) => eprintln!("warning: {problem}"),
        None => {}
    }
    if patch.is_knob_replaced(target) {
        eprintln!("warning: --set {target} has no effect, since a wire replaces that knob");
    } else if patch.snapshots.iter().any(|snapshot| snapshot.set.contains_key(target))
        && is_morph_wired(patch)
    {
        eprintln!("warning: --set {target} may have no effect, since the morph is wired and sets that knob");
    }
    if let Some(node) = patch.node_at_mut(&target.node) {
        let setting = REGISTRY.get(&node.kind).and_then(|spec| spec.setting(&target.name));
        node.set.insert(
            target.name.clone(),
            setting.map_or_else(|| value.clone(), |setting| setting.shared(value.clone())),
        );
    }
    Ok(())
}

/// Gives false if the node has no presets, or there is no such node.
fn choose_preset(patch: &mut Patch, target: &Port, name: &Value) -> Result<bool> {
    let Some(node) = patch.node_at_mut(&target.node) else { return Ok(false) };
    let Some(spec) = REGISTRY.get(&node.kind).filter(|spec| !spec.presets.is_empty()) else {
        return Ok(false);
    };
    let preset = if let Value::Text(name) = name { spec.preset(name) } else { None };
    let names = || spec.presets.iter().map(|preset| preset.name).collect::<Vec<_>>().join(", ");
    node.choose(spec, preset.with_context(|| format!("--set {target}: {name} is not one of: {}", names()))?);
    Ok(true)
}
