//! Sounds, MIDI files and tunings that are opened, or dropped on the window.

use super::message::{Effect, Message, Next, NotesTarget, Pointed, RollTarget, SoundTarget};
use crate::document::DocumentHandle;
use crate::notice::Notice;
use eigenpatch_graph::spec::NodeSpec;
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::audio::unheard_channels;
use eigenpatch_runtime::document::rolls::Roll;
use eigenpatch_runtime::files::sound::SoundFile;
use eigenpatch_runtime::files::{midi, patches, scala};
use eigenpatch_runtime::midi::Usage;
use iced::Task;
use std::path::Path;

pub const MIDI_EXTENSIONS: [&str; 5] = ["mid", "midi", "smf", "kar", "rmi"];
pub const SOUND_EXTENSIONS: [&str; 9] = ["wav", "wave", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga"];

/// `None` for a file that is to be opened as a patch.
pub fn take_dropped(document: &mut DocumentHandle, path: &Path) -> Option<Effect> {
    if let Some(kind) = scala::Kind::of(path) {
        return Some(retune(document, path, kind));
    }
    if is_midi(path) {
        return Some(take_midi(document, path, &Pointed::default()));
    }
    if is_sound(path) {
        return take_sound(document, path, &Pointed::default());
    }
    // A file that cannot be opened is no reason to ask about unsaved work.
    let error = (!patches::is_large(path)).then(|| patches::load_keeping_unknowns(path).err()).flatten();
    error.map(|error| Effect::error("The patch cannot be opened", error))
}

pub fn is_sound(path: &Path) -> bool {
    has_extension(path, &SOUND_EXTENSIONS)
}

pub fn is_midi(path: &Path) -> bool {
    has_extension(path, &MIDI_EXTENSIONS)
}

/// It goes into the roll that it is dropped on. The keys play one that is dropped on a node or outside the canvas.
pub fn take_midi(document: &DocumentHandle, path: &Path, pointed: &Pointed) -> Effect {
    let load = |target| Message::LoadNotes(path.to_owned(), target);
    let root = document.root();
    if let Some((path, roll)) = pointed.node.as_ref().and_then(|path| Some((path, Roll::at(root, path)?))) {
        let target =
            RollTarget { path: path.clone(), pattern: pointed.pattern.unwrap_or(roll.chosen_pattern()) };
        return Effect::Task(Task::done(load(NotesTarget::Roll(target))));
    }
    let Some(spec) = REGISTRY.iter().find(|spec| spec.roll().is_some()) else {
        return play_midi(document, path);
    };
    let new = load(NotesTarget::New(spec, pointed.at));
    match root.has(REGISTRY, &|spec| spec.takes_notes() || spec.is_controller) {
        false => Effect::Task(Task::done(new)),
        true if pointed.at.is_none() || pointed.node.is_some() => play_midi(document, path),
        true => Effect::Menu(vec![
            ("Play it".to_owned(), Message::PlayMidi(path.to_owned())),
            (format!("Put it in a new {}", spec.title.to_lowercase()), new),
        ]),
    }
}

/// `None` for a sound that carries a patch, which is to be opened.
pub fn take_sound(document: &DocumentHandle, path: &Path, pointed: &Pointed) -> Option<Effect> {
    let at_once = |message| Some(Effect::Task(Task::done(message)));
    let load = |target| Message::LoadSound(path.to_owned(), target);
    let pointed_node = pointed.node.as_ref().and_then(|path| {
        let (level, id) = document.root().locate(path);
        Some((path, REGISTRY.get(&level.nodes.get(&id)?.kind)?))
    });
    match pointed_node {
        Some((path, spec)) if spec.sound_setting().is_some() => {
            return at_once(load(SoundTarget::Node(path.clone())));
        }
        Some((_, spec)) if spec.takes_sound => return Some(loop_sound(document, path)),
        _ => {}
    }
    let players = REGISTRY.iter().filter(|spec| spec.sound_setting().is_some());
    let mut entries = Vec::from_iter(players.map(|spec| {
        (format!("Put it in a new {}", spec.title.to_lowercase()), load(SoundTarget::New(spec, pointed.at)))
    }));
    let carries_patch = patches::is_carried_by(path);
    match (has_input(document), carries_patch, pointed.at) {
        (false, true, None) => return None,
        (false, false, _) => return at_once(entries.swap_remove(0).1),
        (true, false, None) => return Some(loop_sound(document, path)),
        (true, ..) => {
            entries.insert(0, ("Loop it into the input".to_owned(), Message::Loop(path.to_owned())))
        }
        (false, true, Some(_)) => {}
    }
    if carries_patch {
        let open = ("Open the patch that made it".to_owned(), Message::LeaveFor(Next::File(path.to_owned())));
        entries.insert(usize::from(has_input(document)), open);
    }
    Some(Effect::Menu(entries))
}

fn has_extension(path: &Path, names: &[&str]) -> bool {
    path.extension().is_some_and(|extension| names.iter().any(|name| extension.eq_ignore_ascii_case(name)))
}

pub fn play_midi(document: &DocumentHandle, path: &Path) -> Effect {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let played = midi::read(path).and_then(|file| {
        let usage = Usage::of(file.score.events.iter().map(|&(_, event)| event), file.has_unknown_sysex);
        let ignored =
            usage.ignored_by(document.root(), None).map(|ignored| format!("the patch ignores {ignored}"));
        document.runtime().lock().play_score(&name, &file.score)?;
        Ok(file.damage.map(|damage| damage.to_string()).or(ignored))
    });
    Effect::Notice(match played {
        Err(error) => return Effect::error("The MIDI file cannot be played", error),
        Ok(Some(warning)) => Notice::warning(format!("{name}: {warning}.")),
        Ok(None) => Notice::info(format!("Playing {name}.")),
    })
}

fn has_input(document: &DocumentHandle) -> bool {
    document.root().has(REGISTRY, &|spec| spec.takes_sound)
}

pub fn loop_sound(document: &DocumentHandle, path: &Path) -> Effect {
    let played = SoundFile::open(path).and_then(|mut file| {
        file.is_looped = true;
        let warning = file.warnings.first().cloned().or_else(|| unheard_channels(&file, document.root()));
        document.runtime().lock().play_file(Some(file)).map(|()| warning)
    });
    let path = path.display();
    Effect::Notice(match played {
        Err(error) => return Effect::error("The sound cannot be played", error),
        Ok(Some(warning)) => Notice::warning(format!("{path}: {warning}.")),
        Ok(None) => {
            Notice::info(format!("Looping {path} in place of the audio input. Stop it in the settings."))
        }
    })
}

fn retune(document: &mut DocumentHandle, path: &Path, kind: scala::Kind) -> Effect {
    Effect::Notice(match document.edit_root_step(|root| scala::apply(path, kind, root)) {
        Err(refusal) => Notice::warning(refusal),
        Ok(Err(error)) => return Effect::error("The tuning cannot be read", error),
        Ok(Ok(())) if document.root().has(REGISTRY, &NodeSpec::has_voices) => {
            Notice::info(format!("Tuned from {}", path.display()))
        }
        Ok(Ok(())) => Notice::warning("The patch has no node that takes notes, so there is nothing to tune."),
    })
}
