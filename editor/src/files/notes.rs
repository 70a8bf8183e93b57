//! MIDI files into and out of a piano roll.

use super::background::Background;
use super::dialogs;
use super::message::{Effect, Message, NotesTarget, RollTarget};
use crate::document::DocumentHandle;
use crate::host::HostKind;
use crate::notice::Notice;
use crate::widgets::format::{meter_text, tempo_text};
use anyhow::Context;
use eigenpatch_graph::patch::{NodeId, PatchNode};
use eigenpatch_graph::{Meter, Patch, Tempo};
use eigenpatch_runtime::document::rolls::{self, Roll};
use eigenpatch_runtime::files::midi_notes::{self, MidiNotes};
use eigenpatch_runtime::files::{midi_writer, write_whole};
use std::path::{Path, PathBuf};

const FAILED: &str = "The notes cannot be loaded";

pub fn load(background: &mut Background, path: PathBuf, target: NotesTarget) -> Effect {
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    background.run(move |_| match midi_notes::read(&path) {
        Ok(file) => Message::NotesRead(target, name, file.into()),
        Err(error) => Message::Failed(FAILED, format!("{error:#}")),
    })
}

/// As one undo step. In a plugin the tempo is the DAW's, so it is not offered.
pub fn place(
    document: &mut DocumentHandle,
    target: NotesTarget,
    name: &str,
    file: Box<MidiNotes>,
    host: HostKind,
) -> Vec<Effect> {
    let Patch { tempo, meter, .. } = *document.root();
    let placed = match target {
        NotesTarget::Roll(RollTarget { path, pattern }) => {
            let loaded = document.edit_root_step(|root| rolls::load_file(root, &path, pattern, &file));
            loaded.unwrap_or_else(|refusal| Err(anyhow::Error::msg(refusal))).map(|()| None)
        }
        NotesTarget::New(spec, at) => {
            let id = NodeId::from(spec.kind);
            let mut alone = Patch::default();
            alone.meter = meter;
            alone.nodes.insert(id.clone(), PatchNode::new(spec.kind));
            rolls::load_file(&mut alone, &id, 0, &file)
                .map(|()| alone.nodes.remove(&id).map(|node| Effect::Add(node.into(), at)))
        }
    };
    let notice = match file.warnings.first() {
        Some(warning) => Notice::warning(format!("{name}: {warning}.")),
        None => Notice::info(format!("Loaded the {} notes of {name}.", file.notes.len())),
    };
    let words =
        |tempo: Tempo, meter: Meter| format!("{} bpm in {}", tempo_text(tempo.bpm()), meter_text(meter));
    let [own, theirs] = [words(tempo, meter), words(file.tempo, file.meter.unwrap_or(meter))];
    let offer = (host == HostKind::Program && own != theirs && !file.notes.is_empty())
        .then(|| dialogs::take_tempo(name, &own, &theirs, Message::TakeTempo(file)));
    match placed {
        Ok(added) => [Some(Effect::Notice(notice)), added, offer].into_iter().flatten().collect(),
        Err(error) => vec![Effect::error(FAILED, error)],
    }
}

/// The roll that has the file's notes gets whole bars of the new meter.
pub fn take_tempo(root: &mut Patch, file: &MidiNotes) {
    let [before, after] = [root.meter, file.meter.unwrap_or(root.meter)].map(|meter| file.loop_length(meter));
    root.tempo = file.tempo;
    root.meter = file.meter.unwrap_or(root.meter);
    root.for_each_node_mut(&mut |node| {
        let has_file =
            |roll: &Roll| roll.beats() == before && roll.patterns().any(|notes| notes == file.notes);
        if let Some(setting) = Roll::of(node).filter(has_file).map(|roll| roll.beats_setting) {
            node.set.insert(setting.name.to_owned(), after.into());
        }
    });
}

pub fn export(root: &Patch, target: &RollTarget, path: &Path) -> Effect {
    let written = Roll::at(root, &target.path).context("the piano roll is gone").and_then(|roll| {
        write_whole(
            path,
            midi_writer::of_notes(&roll.notes(target.pattern), roll.beats(), root.tempo, root.meter)?,
        )
    });
    match written {
        Ok(()) => Effect::Notice(Notice::info(format!(
            "Exported pattern {} as {}",
            target.pattern + 1,
            path.display()
        ))),
        Err(error) => Effect::error("The notes were not exported", error),
    }
}
