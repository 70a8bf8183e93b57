//! Sounds and tunings that are dropped on the window.

use super::message::{Effect, Message, Next};
use crate::document::DocumentHandle;
use crate::notice::Notice;
use eigenpatch_graph::spec::NodeSpec;
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::files::sound::SoundFile;
use eigenpatch_runtime::files::{patches, scala};
use std::path::Path;

const SOUND_EXTENSIONS: [&str; 9] = ["wav", "wave", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga"];

/// `None` for a file that is to be opened as a patch.
pub fn take_dropped(document: &mut DocumentHandle, path: &Path) -> Option<Effect> {
    let is_sound = path
        .extension()
        .is_some_and(|extension| SOUND_EXTENSIONS.iter().any(|name| extension.eq_ignore_ascii_case(name)));
    match scala::Kind::of(path) {
        Some(kind) => Some(retune(document, path, kind)),
        None if is_sound && patches::load_keeping_unknowns(path).is_err() => Some(loop_sound(document, path)),
        None if is_sound && has_input(document) => Some(Effect::Menu(vec![
            ("Loop it into the input", Message::Loop(path.to_owned())),
            ("Open the patch that made it", Message::LeaveFor(Next::File(path.to_owned()))),
        ])),
        None => None,
    }
}

fn has_input(document: &DocumentHandle) -> bool {
    document.root().has(REGISTRY, &|spec| spec.takes_sound)
}

pub fn loop_sound(document: &DocumentHandle, path: &Path) -> Effect {
    let played = SoundFile::open(path).and_then(|mut file| {
        file.is_looped = true;
        let warning = file.warnings.first().cloned().or_else(|| file.unheard_channels(document.root()));
        document.runtime().lock().play_file(Some(file)).map(|()| warning)
    });
    let path = path.display();
    Effect::Notice(match played {
        Err(error) => return Effect::error("The sound cannot be played", error),
        Ok(Some(warning)) => Notice::warning(format!("{path}: {warning}.")),
        Ok(None) if has_input(document) => {
            Notice::info(format!("Looping {path} in place of the audio input. Stop it in the settings."))
        }
        Ok(None) => Notice::warning(format!("Add an Input node to hear {path}.")),
    })
}

fn retune(document: &mut DocumentHandle, path: &Path, kind: scala::Kind) -> Effect {
    Effect::Notice(match document.edit_root_step(|root| scala::apply(path, kind, root)) {
        Err(refusal) => Notice::warning(refusal),
        Ok(Err(error)) => return Effect::error("The tuning cannot be read", error),
        Ok(Ok(())) if document.root().has(REGISTRY, &NodeSpec::takes_notes) => {
            Notice::info(format!("Tuned from {}", path.display()))
        }
        Ok(Ok(())) => Notice::warning("The patch has no node that takes notes, so there is nothing to tune."),
    })
}
