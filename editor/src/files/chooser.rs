//! Choosing a path, with the system's chooser or by typing.

use super::drop::{MIDI_EXTENSIONS, SOUND_EXTENSIONS};
use super::message::{Message, Purpose};
use super::render;
use iced::Task;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub const EXTENSION: &str = "ron";
/// The system's chooser gives the same answer when it is missing as when it is cancelled, only sooner.
const QUICKEST_CANCEL: Duration = Duration::from_millis(600);

pub fn choose(purpose: Purpose, folder: PathBuf, name: String) -> Task<Message> {
    let chooser = rfd::AsyncFileDialog::new().set_directory(&folder);
    let patches = |chooser: rfd::AsyncFileDialog| chooser.add_filter("Eigenpatch patches", &[EXTENSION]);
    let chooser = match purpose {
        Purpose::Open => {
            let all = [EXTENSION, "scl", "kbm"].into_iter().chain(SOUND_EXTENSIONS).chain(MIDI_EXTENSIONS);
            patches(chooser.add_filter("Patches, sounds, MIDI files and tunings", &in_both_cases(all)))
        }
        Purpose::Save(_) => patches(chooser),
        Purpose::Sound(_) => chooser.add_filter("Sounds", &in_both_cases(SOUND_EXTENSIONS.into_iter())),
        Purpose::Render(_) => chooser.add_filter("WAV and FLAC", &render::EXTENSIONS),
        Purpose::LoadNotes(_) | Purpose::ExportNotes(_) => {
            chooser.add_filter("MIDI files", &in_both_cases(MIDI_EXTENSIONS.into_iter()))
        }
    };
    // With a parent it stays in front, and the window waits for it.
    let with_parent = move |window| {
        let chooser = chooser.clone();
        iced::window::run(window, move |parent| chooser.set_parent(parent))
    };
    iced::window::oldest()
        .and_then(with_parent)
        .then(move |chooser| ask(chooser, purpose.clone(), folder.clone(), name.clone()))
}

/// The filters of some systems tell them apart.
fn in_both_cases(all: impl Iterator<Item = &'static str>) -> Vec<String> {
    all.flat_map(|extension| [extension.to_owned(), extension.to_uppercase()]).collect()
}

fn ask(chooser: rfd::AsyncFileDialog, purpose: Purpose, folder: PathBuf, name: String) -> Task<Message> {
    let choice = async move {
        let began = Instant::now();
        let chosen = match purpose {
            Purpose::Open | Purpose::Sound(_) | Purpose::LoadNotes(_) => chooser.pick_file().await,
            Purpose::Save(_) | Purpose::ExportNotes(_) | Purpose::Render(_) => {
                chooser.set_file_name(&name).save_file().await
            }
        };
        match chosen {
            Some(file) => Some(confirmed(purpose, file.path().to_owned(), true)),
            None => (began.elapsed() < QUICKEST_CANCEL)
                .then(|| Message::AskForPath(purpose, folder.join(name).display().to_string())),
        }
    };
    Task::future(choice).and_then(Task::done)
}

pub fn typed(purpose: Purpose, text: &str, folder: &Path) -> Message {
    let home = text.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
    confirmed(purpose, home.unwrap_or_else(|| folder.join(text.trim())), false)
}

/// Adds the extension, and asks before replacing a file that the system's chooser has not `asked` about.
fn confirmed(purpose: Purpose, path: PathBuf, asked: bool) -> Message {
    let extension = match purpose {
        Purpose::Save(_) => EXTENSION,
        Purpose::ExportNotes(_) => MIDI_EXTENSIONS[0],
        Purpose::Render(_) => render::EXTENSIONS[0],
        _ => return Message::Chosen(purpose, path),
    };
    let has_extension = path.extension().is_some() || path.is_dir();
    let path = if has_extension { path } else { path.with_extension(extension) };
    if path.is_file() && !(asked && has_extension) {
        Message::WouldReplace(purpose, path)
    } else {
        Message::Chosen(purpose, path)
    }
}
