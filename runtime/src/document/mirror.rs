//! A copy of the patch that an editor can draw from without holding the runtime's lock.

use super::history::Document;
use super::knobs::{store, stored};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::Port;

#[derive(Debug, PartialEq)]
pub enum Change {
    /// Only these, which may be none.
    Knobs(Vec<Port>),
    Edited,
    /// It is another document.
    Opened,
}

pub struct Mirror {
    patch: Patch,
    revision: u64,
}

impl Mirror {
    pub fn new(document: &Document) -> Self {
        Self { patch: document.patch().clone(), revision: document.revision() }
    }

    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    /// Where only knobs have moved, only they are copied.
    pub fn sync(&mut self, document: &Document) -> Change {
        let revisions = &document.revisions;
        let seen = std::mem::replace(&mut self.revision, revisions.latest);
        if revisions.edited > seen {
            self.patch = document.patch().clone();
            return if revisions.opened > seen { Change::Opened } else { Change::Edited };
        }
        let moved = revisions.knobs.iter().filter(|&(_, &revision)| revision > seen);
        let ports: Vec<Port> = moved.map(|(port, _)| port.clone()).collect();
        for port in &ports {
            store(&mut self.patch, port, stored(document.patch(), port).cloned());
        }
        Change::Knobs(ports)
    }
}
