//! What `render` and `play` share: a patch with its overrides, and what it is to play.

use super::overrides;
use crate::cli::{EngineArgs, PerformanceArgs};
use anyhow::{Result, bail};
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_graph::spec::{NodeSpec, Protocol};
use eigenpatch_graph::{Event, Patch};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::Runtime;
use eigenpatch_runtime::audio::{SessionConfig, unheard_channels};
use eigenpatch_runtime::document::Document;
use eigenpatch_runtime::files::sound::SoundFile;
use eigenpatch_runtime::files::{is_same_file, midi};
use eigenpatch_runtime::midi::{ChannelSet, Usage};
use eigenpatch_runtime::score::{Score, TempoChange};
use std::collections::BTreeSet;
use std::path::Path;

pub struct Performance {
    pub patch: Patch,
    pub score: Option<Score>,
    pub input: Option<SoundFile>,
    ignores_tempo_map: bool,
}

impl Performance {
    /// `destinations` are the files that are about to be written.
    pub fn prepare(
        args: &PerformanceArgs,
        engine: &EngineArgs,
        destinations: &[&Path],
        tap: Option<&Port>,
    ) -> Result<Self> {
        let sources = [&args.midi, &args.input, &args.patch.scale, &args.patch.keymap]
            .into_iter()
            .flatten()
            .chain(args.patch.load.iter().map(|(_, path)| path))
            .chain([&args.patch.patch]);
        if let Some(path) =
            destinations.iter().find(|path| sources.clone().any(|source| is_same_file(source, path)))
        {
            bail!("{} is one of the inputs; write the sound to another file", path.display());
        }
        let patch = overrides::load(&args.patch, engine.seed)?;
        let tap = tap.map(|tap| patch.spelt(REGISTRY, tap));
        let input = args.input.as_deref().map(|path| read_sound(path, &patch, tap.as_ref())).transpose()?;
        let score = args
            .midi
            .as_deref()
            .map(|path| read_score(path, args.midi_channels, &patch, tap.as_ref()))
            .transpose()?;
        let performance = Self { patch, score, input, ignores_tempo_map: args.patch.bpm.is_some() };
        if performance.input.is_some() && !performance.has(|spec| spec.takes_sound) {
            eprintln!("warning: the patch has no input node, so it does not play the sound file");
        }
        Ok(performance)
    }

    pub fn has(&self, is_it: impl Fn(&NodeSpec) -> bool) -> bool {
        self.patch.has(REGISTRY, &is_it)
    }

    /// The length of the longer of the MIDI file and the sound file.
    pub fn seconds(&self) -> Option<f64> {
        self.score
            .iter()
            .map(|score| score.seconds)
            .chain(self.input.iter().map(SoundFile::seconds))
            .reduce(f64::max)
    }

    pub fn warn_if_unheard(&self) {
        if !self.has(|spec| spec.is_heard() || spec.sends.is_some()) {
            eprintln!("warning: the patch has no output node, so it is silent");
        }
    }

    pub fn warn_unless_it_sends(&self, protocol: Protocol) {
        if !self.has(|spec| spec.sends == Some(protocol)) {
            let kind = if protocol == Protocol::Midi { "midi_out" } else { "osc_out" };
            eprintln!("warning: the patch has no {kind} node, so it sends nothing");
        }
    }

    /// That the transport follows.
    pub fn tempo_map(&self) -> Vec<TempoChange> {
        let of_score = self
            .score
            .as_ref()
            .map(|score| score.tempo_map.clone())
            .filter(|map| !map.is_empty() && !self.ignores_tempo_map);
        of_score.unwrap_or_else(|| vec![TempoChange { seconds: 0.0, bpm: self.patch.tempo.bpm() }])
    }

    /// `config` gives all but the score and the input.
    pub fn into_runtime(self, config: SessionConfig) -> Result<Runtime> {
        let config = SessionConfig {
            score: self.score,
            input: self.input,
            ignores_tempo_map: self.ignores_tempo_map,
            ..config
        };
        Ok(Runtime::new(Document::new(self.patch, None), config)?)
    }
}

/// Names each node that has failed, unless it is among the `named` already.
pub fn warn_of_failures(runtime: &Runtime, named: &mut BTreeSet<NodeId>) {
    let failures = runtime.lock().take_failures();
    for failure in failures {
        if named.insert(failure.id.clone()) {
            eprintln!("warning: node {failure}");
        }
    }
}

pub fn warn_of_overload(peak: f32) {
    eprintln!("warning: the limiter acted: the sound peaked {:.1} dB above full scale", 20.0 * peak.log10());
}

fn read_score(path: &Path, channels: Option<ChannelSet>, patch: &Patch, tap: Option<&Port>) -> Result<Score> {
    let midi::MidiFile { mut score, damage, has_unknown_sysex, ports, .. } = midi::read(path)?;
    let warn = |text: &str| eprintln!("warning: {}: {text}", path.display());
    if let Some(damage) = damage {
        warn(&format!("{damage}; it plays as far as it goes"));
    }
    if ports > Event::PORTS.into() {
        warn(&format!("it has more than {} ports, so some of them share their channels", Event::PORTS));
    }
    score.events.retain(|&(_, event)| channels.is_none_or(|channels| channels.passes(event)));
    let usage = Usage::of(score.events.iter().map(|&(_, event)| event), has_unknown_sysex);
    if channels.is_none() && usage.plays_drums_as_notes(patch) {
        warn(
            "channel 10 holds drums in General MIDI, but is played as notes; --midi-channels 1-9,11-16 leaves it out",
        );
    }
    let has_keys = patch.has(REGISTRY, &NodeSpec::takes_notes);
    match usage.ignored_by(patch, tap) {
        Some(ignored) if has_keys => warn(&format!("the patch ignores {ignored}")),
        Some(ignored) => warn(&format!("the patch has no keys node, and ignores {ignored}")),
        None if !has_keys && score.events.is_empty() => {
            warn("the patch has no keys node, and the file has no events")
        }
        None => {}
    }
    Ok(score)
}

fn read_sound(path: &Path, patch: &Patch, tap: Option<&Port>) -> Result<SoundFile> {
    let file = SoundFile::open(path)?;
    let unheard = unheard_channels(&file, patch).filter(|_| tap.is_none_or(|tap| tap.name != "channels"));
    for warning in file.warnings.iter().chain(&unheard) {
        eprintln!("warning: {}: {warning}", path.display());
    }
    Ok(file)
}
