//! How large a patch may be.

use super::model::Patch;
use super::problem::Problem;
use crate::sound::{MAX_SAMPLES, SoundError};
use crate::value::Value;
use crate::value::notes::MAX_NOTES;

/// How deep subpatches may lie inside one another.
pub const MAX_LEVELS: usize = 16;
/// Of the text, without its sounds.
pub const MAX_BYTES: usize = 16 << 20;
/// Of a name, an id or a note as it is written, in bytes.
#[doc(hidden)]
pub const MAX_TEXT: usize = 20_000;
pub(super) const MAX_NODES: usize = 10_000;
pub(super) const MAX_WIRES: usize = 50_000;
/// The most that are reported of one patch.
pub(super) const MAX_PROBLEMS: usize = 200;

pub(super) fn too_many(what: &str, most: usize) -> Problem {
    Problem::error(
        format!("the patch has more than {most} {what}, counting those in subpatches"),
        format!("the limit is {most}"),
    )
}

pub(super) fn too_deep() -> Problem {
    Problem::error(format!("subpatches nest more than {MAX_LEVELS} levels deep"), "unfold one")
}

pub(super) fn too_much_sound() -> Problem {
    Problem::error(format!("there is too much sound: {}", SoundError::TooLong), "shorten one, or remove one")
}

impl Patch {
    /// Its nodes and its wires, with every subpatch opened out.
    pub fn size(&self) -> (usize, usize) {
        let sizes =
            self.nodes.values().map(|node| node.inside.as_ref().map_or((1, 0), |inside| inside.size()));
        sizes.fold((0, self.wires.len()), |sum, size| (sum.0 + size.0, sum.1 + size.1))
    }

    /// At every level.
    #[doc(hidden)]
    pub fn note_count(&self) -> usize {
        let count = |value: &Value| if let Value::Notes(notes) = value { notes.len() } else { 0 };
        let own = self.nodes.values().flat_map(|node| node.set.values().map(count));
        own.chain(self.nodes.values().filter_map(|node| Some(node.inside.as_ref()?.note_count()))).sum()
    }

    /// Why it is too large to be read again once it has been saved.
    pub fn size_problem(&self) -> Option<Problem> {
        let (nodes, wires) = self.size();
        (nodes > MAX_NODES)
            .then(|| too_many("nodes", MAX_NODES))
            .or_else(|| (wires > MAX_WIRES).then(|| too_many("wires", MAX_WIRES)))
            .or_else(|| (self.note_count() > MAX_NOTES).then(|| too_many("notes", MAX_NOTES)))
            .or_else(|| {
                let samples: usize = self.sounds().values().map(|sound| sound.format().samples()).sum();
                (samples > MAX_SAMPLES).then(too_much_sound)
            })
    }
}
