//! Going into subpatches and out again, and making them.

use super::canvas::Selection;
use super::*;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{MOST_LEVELS, NodeId};

impl Editor {
    /// Gives whether the node is a subpatch.
    pub fn go_into(&mut self, id: &NodeId) -> bool {
        let is_subpatch = self.document.go_into(id);
        if is_subpatch {
            self.show_level();
        }
        is_subpatch
    }

    pub fn go_up(&mut self, depth: usize) {
        self.document.go_up(depth);
        self.show_level();
    }

    pub fn show_level(&mut self) {
        self.canvas.open(self.document.patch());
        self.sights = Sights::default();
        self.stop_learning();
        (self.turning, self.draft) = (None, None);
    }

    /// Whether so many more levels fit below this one. Says so if they do not.
    pub fn has_room_for(&mut self, levels: usize) -> bool {
        let fits = self.document.level().len() + levels <= MOST_LEVELS;
        if !fits {
            self.complain(format!("Subpatches can nest {MOST_LEVELS} deep at most."));
        }
        fits
    }

    pub fn fold_selection(&mut self) {
        let (level, mut folded) = (folding::path_of(self.document.level()), self.document.patch().clone());
        let Some(id) = folding::fold(&mut folded, level.as_ref(), self.canvas.selected_nodes()) else {
            return self.complain(
                "Select the nodes to fold first: Shift-click them, or Shift-drag round them.".to_owned(),
            );
        };
        if self.has_room_for(depth_of(&folded)) {
            self.edit_once(|patch| *patch = folded);
            self.canvas.select(Some(Selection::Nodes(vec![id])), self.document.patch());
        }
    }
}

fn depth_of(patch: &Patch) -> usize {
    patch
        .nodes
        .values()
        .filter_map(|node| node.inside.as_deref())
        .map(|inside| 1 + depth_of(inside))
        .max()
        .unwrap_or(0)
}
