//! Starting and stopping a recording.

use crate::notice::Notice;
use anyhow::{Context, Result};
use eigenpatch_runtime::RunningPatch;
use eigenpatch_runtime::files::{cannot_write, free_name};
use std::path::Path;

/// Starts a new file in `folder`, named after the patch, or finishes the one that is running.
pub fn toggle(running: &mut RunningPatch, folder: Option<&Path>, embeds_patch: bool) -> Result<Notice> {
    if let Some(path) = running.recorder().map(|recorder| recorder.target.path.clone()) {
        running.stop_recording()?;
        return Ok(Notice::info(format!("Recorded {}", path.display())));
    }
    let folder = folder.context("there is no home folder to record to")?;
    std::fs::create_dir_all(folder).with_context(|| cannot_write(folder))?;
    let path = free_name(&folder.join(format!("{}.wav", running.document().file_stem())));
    running.record(&path, embeds_patch)?;
    Ok(Notice::info(format!("Recording to {}", path.display())))
}
