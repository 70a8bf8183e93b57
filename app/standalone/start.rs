//! Puts a document, a runtime, the devices and the editor together.

use super::devices::Devices;
use super::host::Standalone;
use super::window;
use super::window_place::PlaceFile;
use crate::cli::{EditorArgs, instruction_set};
use anyhow::{Context, Result};
use eigenpatch_editor::{Editor, LastWork, Notice, Options, View};
use eigenpatch_runtime::Runtime;
use eigenpatch_runtime::audio::{Mode, SessionConfig};
use eigenpatch_runtime::document::Document;
use eigenpatch_runtime::examples::EXAMPLES;
use eigenpatch_runtime::files::{Folders, patches};

pub fn run(args: EditorArgs) -> Result<()> {
    let (loaded, dropped) = match (
        args.patch.as_deref().map(patches::load_keeping_unknowns).transpose(),
        window::check_display(),
    ) {
        (Ok(loaded), Ok(())) => (loaded, None),
        // The window says why it is no patch, or takes it as the sound, the MIDI file or the tuning that it is.
        (Err(_), Ok(())) => (None, args.patch.clone()),
        (Err(error), _) | (_, Err(error)) => return Err(error),
    };
    let folders = Folders::of_user();
    let opened_as = args
        .patch
        .filter(|_| loaded.is_some())
        .or_else(|| LastWork::in_folder(folders.data.as_deref()).take());
    let is_first_start = opened_as.is_none() && dropped.is_none();
    let (document, document_warning) = first_document(loaded, opened_as.as_deref());
    let config = SessionConfig {
        mode: Mode::LiveWithPictures,
        threads: args.engine.threads,
        simd: Some(instruction_set()?),
        ..SessionConfig::default()
    };
    let runtime = Runtime::new(document, config)?;
    if let Some(seed) = args.engine.seed {
        runtime.lock().edit_step(|patch| patch.seed = seed)?;
    }
    let (devices, warnings) = Devices::open(&runtime, &args.engine, &args.device, folders.config.clone())?;
    for warning in &warnings {
        eprintln!("warning: {warning}");
    }
    let notice = document_warning.or(warnings.into_iter().next()).map(Notice::warning);
    let host = Standalone::new(runtime.clone(), devices);
    let place = PlaceFile::in_folder(folders.config.as_deref());
    let view = if is_first_start { View::Perform } else { View::Patch };
    let (editor, ticks) = Editor::new(
        runtime.clone(),
        host,
        Options { folders, opened_as, notice, dropped, view, shows_examples: is_first_start },
    )?;
    let shown = window::show(editor, ticks, &place);
    let recorded = runtime.lock().stop_recording().context("the recording is not whole");
    shown.and(recorded)
}

/// The patch that was named, else the last work, else the first example; and anything to tell the user.
fn first_document(
    named: Option<patches::Loaded>,
    last: Option<&std::path::Path>,
) -> (Document, Option<String>) {
    let first = || Document::new(EXAMPLES[0].patch(), None);
    match named.map(Ok).or_else(|| last.map(patches::load_keeping_unknowns)) {
        Some(Ok(loaded)) => (Document::new(loaded.patch, loaded.source), loaded.warnings.first()),
        Some(Err(error)) => (first(), Some(format!("The last work cannot be opened: {error:#}"))),
        None => (first(), None),
    }
}
