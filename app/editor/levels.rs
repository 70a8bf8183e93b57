//! Going into subpatches and out again, and making them.

use super::canvas::Selection;
use super::*;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{MAX_LEVELS, NodeId};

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
        let left = self.document.level().get(depth).cloned();
        self.document.go_up(depth);
        self.show_level();
        self.select(left.map(|id| Selection::Nodes(vec![id])));
    }

    pub fn show_level(&mut self) {
        self.canvas.open(self.document.patch());
        self.sights = Sights::default();
        self.hint.clear();
        self.stop_learning();
        (self.turning, self.draft) = (None, None);
    }

    /// Whether so many more levels fit below this one. Says so if they do not.
    pub fn has_room_for(&mut self, levels: usize) -> bool {
        let fits = self.document.level().len() + levels <= MAX_LEVELS;
        if !fits {
            self.complain(format!("Subpatches can nest {MAX_LEVELS} deep at most."));
        }
        fits
    }

    /// Goes to what may lie in other subpatches.
    pub fn show(&mut self, level: &[NodeId], selection: Selection) {
        if level != self.document.level() {
            self.go_up(0);
            level.iter().for_each(|id| _ = self.go_into(id));
        }
        match &selection {
            Selection::Nodes(ids) => ids.iter().for_each(|id| self.canvas.centre_on(id)),
            Selection::Wire(wire) => self.canvas.reveal(&wire.to.node),
        }
        self.select(Some(selection));
    }

    pub fn unfold_selection(&mut self) {
        let (level, ids) = (folding::path_of(self.document.level()), self.canvas.selected_nodes().to_vec());
        if !ids.iter().any(|id| self.document.patch().nodes[id].inside.is_some()) {
            return self.complain("Select the subpatch to unfold first.".to_owned());
        }
        let ids = self.edit_once(|patch| {
            ids.iter().flat_map(|id| folding::unfold(patch, level.as_ref(), id)).collect()
        });
        self.select(Some(Selection::Nodes(ids)));
    }

    pub fn fold_selection(&mut self) {
        let (level, mut folded) = (folding::path_of(self.document.level()), self.document.patch().clone());
        let Some(id) = folding::fold(&mut folded, level.as_ref(), self.canvas.selected_nodes()) else {
            return self.complain("Select the nodes to fold first: drag a box round them.".to_owned());
        };
        if self.has_room_for(depth_of(&folded)) {
            self.edit_once(|patch| *patch = folded);
            self.canvas.select(Some(Selection::Nodes(vec![id])), self.document.patch());
        }
    }
}

pub fn depth_of(patch: &Patch) -> usize {
    patch.nodes.values().map(depth_of_node).max().unwrap_or(0)
}

pub fn depth_of_node(node: &eigenpatch_graph::patch::PatchNode) -> usize {
    node.inside.as_deref().map_or(0, |inside| 1 + depth_of(inside))
}
