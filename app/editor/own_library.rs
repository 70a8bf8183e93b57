//! The user's own library: selections saved as patches, which the node search then finds.

use super::popup::Choice;
use super::*;
use crate::files::{free_name, patches, plain_stem, write_whole};
use anyhow::Context;
use std::path::{Path, PathBuf};

impl Editor {
    fn shelf_folder(&self) -> Option<PathBuf> {
        Some(self.sound.folders.data.as_ref()?.join("library"))
    }

    pub fn ask_shelf_name(&mut self, ids: &[NodeId]) {
        let prompt = "Type a name. The node search will find it by that.";
        self.popup =
            ids.last().map(|id| Popup::entry(self.popup_place(), Field::Shelf, id.to_string(), prompt));
    }

    /// Nothing is written over: a name that is taken gets a number.
    pub fn shelve(&mut self, name: &str) -> anyhow::Result<()> {
        let folder = self.shelf_folder().context("there is no home folder")?;
        std::fs::create_dir_all(&folder).with_context(|| crate::files::cannot_write(&folder))?;
        self.absorb_played_values();
        let mut part = clipboard::fragment(self.document.patch(), self.canvas.selected_nodes());
        name.clone_into(&mut part.name);
        let path = free_name(&folder.join(format!("{}.ron", plain_stem(name))));
        write_whole(&path, &part.to_string())?;
        self.tell(format!("Saved to your library as {}", path.display()));
        Ok(())
    }

    /// By the files' names, so that none is read until it is chosen.
    pub fn shelf_choices(&self) -> Vec<Choice> {
        let entries = self.shelf_folder().into_iter().flat_map(std::fs::read_dir).flatten().flatten();
        let mut paths: Vec<PathBuf> = entries
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|extension| extension == "ron"))
            .collect();
        paths.sort();
        let choice = |path: PathBuf| {
            let (name, place) = (
                path.file_stem().unwrap_or_default().to_string_lossy().replace('-', " "),
                path.display().to_string(),
            );
            Choice::new(name, Message::Unshelve(path, self.canvas.pointer)).aside("Your library").help(place)
        };
        paths.into_iter().map(choice).collect()
    }

    pub fn unshelve(&mut self, path: &Path, at: Option<Point>) {
        match patches::load_keeping_unknowns(path) {
            Ok(loaded) => self.place_fragment(loaded.patch, at),
            Err(error) => self.dialog = Some(Dialog::Trouble("It cannot be added", format!("{error:#}"))),
        }
    }
}
