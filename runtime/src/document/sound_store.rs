//! The sounds of the recovery files. Each is a file of its own, named by its id, so it is written only once.

use crate::files::{cannot_write, write_whole};
use anyhow::{Context, Result};
use eigenpatch_graph::patch::Payloads;
use eigenpatch_graph::sound::{PackedSound, SoundId};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Another window writes a sound before the recovery file that names it, so a newer one is left alone.
const GRACE: Duration = Duration::from_secs(600);

pub struct SoundStore<'a> {
    /// Of the recovery files.
    pub recovery: &'a Path,
}

impl SoundStore<'_> {
    fn folder(&self) -> PathBuf {
        self.recovery.join("sounds")
    }

    fn stored(&self) -> impl Iterator<Item = (SoundId, PathBuf)> {
        let entries = fs::read_dir(self.folder()).into_iter().flatten().flatten();
        entries.filter_map(|entry| Some((entry.file_name().to_str()?.parse().ok()?, entry.path())))
    }

    pub fn add(&self, sound: &PackedSound) -> Result<()> {
        let path = self.folder().join(sound.id().to_string());
        if path.metadata().is_ok_and(|facts| facts.len() == sound.bytes().len() as u64) {
            return Ok(());
        }
        fs::create_dir_all(self.folder()).with_context(|| cannot_write(&self.folder()))?;
        write_whole(&path, sound.bytes())
    }

    /// Those that an outline names, as far as they can be read.
    pub fn named_in(&self, outline: &str) -> Payloads {
        let named = self.stored().filter(|(id, _)| outline.contains(&id.to_string()));
        named.filter_map(|(_, path)| PackedSound::new(fs::read(path).ok()?).ok()).collect()
    }

    /// Removes those that no recovery file names, and that are old or among its `own`.
    pub fn prune(&self, own: &BTreeSet<SoundId>) {
        let is_old = |path: &Path| {
            path.metadata()
                .ok()
                .and_then(|facts| facts.modified().ok()?.elapsed().ok())
                .is_some_and(|age| age > GRACE)
        };
        let mut unused = Vec::from_iter(self.stored().filter(|(id, path)| own.contains(id) || is_old(path)));
        if unused.is_empty() {
            return;
        }
        let Ok(entries) = fs::read_dir(self.recovery) else { return };
        for path in entries.flatten().map(|entry| entry.path()) {
            if path.extension().is_some_and(|extension| extension == "ron") {
                // One that cannot be read may name any of them.
                let Ok(text) = fs::read_to_string(path) else { return };
                unused.retain(|(id, _)| !text.contains(&id.to_string()));
            }
        }
        for (_, path) in unused {
            let _ = fs::remove_file(path);
        }
    }
}
