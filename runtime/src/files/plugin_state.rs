//! What a DAW stores of an instance: the patch's text, after a comment that holds the instance's own settings.

use anyhow::{Context, Result, anyhow};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{self, Problem};
use eigenpatch_nodes::REGISTRY;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const SETTINGS_PREFIX: &str = "// Eigenpatch plugin: ";
const MAX_SETTINGS_BYTES: usize = 1 << 16;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct InstanceSettings {
    /// In logical pixels.
    pub window: Option<(u32, u32)>,
    pub uses_gamepad: bool,
    /// By a slot's number: the exact position that the host gave it.
    pub slots: BTreeMap<u32, f64>,
}

pub struct PluginState {
    pub patch: Patch,
    pub settings: InstanceSettings,
    /// What this build does not understand, and keeps.
    pub warning: Option<String>,
}

pub fn write(patch: &Patch, settings: &InstanceSettings) -> Result<String> {
    if *settings == InstanceSettings::default() {
        return Ok(patch.to_string());
    }
    Ok(format!("{SETTINGS_PREFIX}{}\n{patch}", ron::to_string(settings)?))
}

pub fn read(bytes: &[u8]) -> Result<PluginState> {
    let text = std::str::from_utf8(bytes).ok().context("it is damaged: it is not text")?;
    let mut reading = patch::read(text, REGISTRY);
    let problems = std::mem::take(&mut reading.problems);
    let first =
        |is_it: fn(&Problem) -> bool| problems.iter().find(|problem| is_it(problem)).map(Problem::to_string);
    let patch = reading.kept().ok_or_else(|| anyhow!(first(Problem::is_fatal).unwrap_or_default()))?;
    let settings = match text.strip_prefix(SETTINGS_PREFIX).and_then(|rest| rest.lines().next()) {
        Some(line) if line.len() <= MAX_SETTINGS_BYTES => ron::from_str(line).ok(),
        Some(_) => None,
        None => Some(InstanceSettings::default()),
    };
    let damaged = || settings.is_none().then(|| "the instance's settings cannot be read".to_owned());
    let warning = first(Problem::is_error).or_else(damaged);
    Ok(PluginState { patch, settings: settings.unwrap_or_default(), warning })
}
