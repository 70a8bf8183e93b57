//! Loading a sound into a node, and keeping what a node has recorded.

use super::background::Background;
use super::message::{Effect, Message, SoundTarget};
use crate::document::DocumentHandle;
use crate::notice::Notice;
use eigenpatch_graph::patch::{NodeId, PatchNode};
use eigenpatch_graph::sound::Sound;
use eigenpatch_nodes::load_sound;
use eigenpatch_runtime::document::sounds::{put_sound, samples_held};
use eigenpatch_runtime::files::sound::{self, LoadedSound};
use std::path::PathBuf;

const FAILED: &str = "The sound cannot be loaded";
const KEPT_NAME: &str = "loop";

pub fn load(
    background: &mut Background,
    document: &DocumentHandle,
    path: PathBuf,
    target: SoundTarget,
) -> Vec<Effect> {
    let replaced = if let SoundTarget::Node(path) = &target { Some(path) } else { None };
    let taken = samples_held(document.root(), replaced);
    let notice = Notice::info(format!("Loading {}…", path.display()));
    let work = background.run(move |is_cancelled| match sound::load(&path, taken, is_cancelled) {
        Ok(loaded) => Message::SoundRead(target, loaded.into()),
        Err(error) => Message::Failed(FAILED, format!("{error:#}")),
    });
    vec![Effect::Notice(notice), work]
}

/// Of the node at this path.
pub fn keep(background: &mut Background, document: &DocumentHandle, path: NodeId) -> Effect {
    let recording = document.runtime().lock().controller().and_then(|controller| controller.recording(&path));
    background.run(move |is_cancelled| {
        let samples = recording.and_then(|copy| copy());
        match samples.and_then(|samples| Sound::unless(KEPT_NAME, samples, is_cancelled)) {
            Some(Ok(sound)) => {
                let loaded = LoadedSound { sound, marks: Default::default(), warnings: Vec::new() };
                Message::SoundRead(SoundTarget::Node(path), loaded.into())
            }
            Some(Err(error)) => Message::Failed("The loop cannot be kept", error.to_string()),
            None => Message::Failed("There is no loop to keep", "Record one first.".to_owned()),
        }
    })
}

/// As one undo step.
pub fn place(document: &mut DocumentHandle, target: SoundTarget, loaded: &LoadedSound) -> Vec<Effect> {
    let name = loaded.sound.name();
    let notice = match loaded.warnings.first() {
        Some(warning) => Notice::warning(format!("{name}: {warning}.")),
        None => Notice::info(format!("“{name}” is now a part of the patch.")),
    };
    match target {
        SoundTarget::New(spec, at) => {
            let mut node = PatchNode::new(spec.kind);
            load_sound(&mut node, spec, loaded.sound.clone(), &loaded.marks, true);
            vec![Effect::Notice(notice), Effect::Add(node.into(), at)]
        }
        SoundTarget::Node(path) => {
            vec![match document.edit_root_step(|root| put_sound(root, &path, loaded, true)) {
                Ok(Ok(())) => Effect::Notice(notice),
                Ok(Err(error)) => Effect::error(FAILED, error),
                Err(refusal) => Effect::Notice(Notice::warning(refusal)),
            }]
        }
    }
}
