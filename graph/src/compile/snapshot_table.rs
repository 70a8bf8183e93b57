//! The snapshots as the engine plays them, and what it has done with them that the patch has yet to follow.

use crate::patch::Port;
use crate::patch::snapshot_columns::SnapshotColumns;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

const NOTHING_NEW: u32 = u32::MAX;

/// What the snapshots have done to the knobs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SnapshotMove {
    /// By a program change or a pad's button.
    Recalled(Vec<(Port, f32)>),
    Morphed(Vec<(Port, f32)>),
}

#[derive(Debug)]
pub(crate) struct SnapshotTable {
    pub snapshots: SnapshotColumns,
    pub morph_vertex: Option<usize>,
    /// A snapshot's index, or the bits of a position. The first position came before the recall, and the second after.
    recalled: AtomicU32,
    morphed: [AtomicU32; 2],
}

impl Default for SnapshotTable {
    fn default() -> Self {
        Self::new(SnapshotColumns::default(), None)
    }
}

impl SnapshotTable {
    pub fn new(snapshots: SnapshotColumns, morph_vertex: Option<usize>) -> Self {
        Self {
            snapshots,
            morph_vertex,
            recalled: NOTHING_NEW.into(),
            morphed: [NOTHING_NEW; 2].map(AtomicU32::new),
        }
    }

    pub fn note_recall(&self, index: usize) {
        let before = self.morphed[1].swap(NOTHING_NEW, SeqCst);
        if before != NOTHING_NEW {
            self.morphed[0].store(before, SeqCst);
        }
        self.recalled.store(index as u32, SeqCst);
    }

    pub fn note_morph(&self, position: f32) {
        self.morphed[1].store(position.to_bits(), SeqCst);
    }

    /// The oldest first.
    pub fn take_moves(&self) -> impl Iterator<Item = SnapshotMove> + use<> {
        let take =
            |news: &AtomicU32| Some(news.swap(NOTHING_NEW, SeqCst)).filter(|&news| news != NOTHING_NEW);
        let columns = || self.snapshots.columns.iter();
        let morph = |bits: u32| {
            SnapshotMove::Morphed(
                columns().map(|column| (column.port.clone(), column.blend(f32::from_bits(bits)))).collect(),
            )
        };
        let recall = |index: u32| {
            SnapshotMove::Recalled(
                columns()
                    .filter_map(|column| Some((column.port.clone(), column.values[index as usize]?)))
                    .collect(),
            )
        };
        [
            take(&self.morphed[0]).map(morph),
            take(&self.recalled).map(recall),
            take(&self.morphed[1]).map(morph),
        ]
        .into_iter()
        .flatten()
    }
}

impl PartialEq for SnapshotTable {
    fn eq(&self, other: &Self) -> bool {
        (&self.snapshots, self.morph_vertex) == (&other.snapshots, other.morph_vertex)
    }
}
