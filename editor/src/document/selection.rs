//! Ways to point at a part of a patch.

use eigenpatch_graph::patch::{NodeId, Wire};

#[derive(Clone, Debug, PartialEq)]
pub enum Selection {
    /// At least one. The last was picked last.
    Nodes(Vec<NodeId>),
    Wire(Wire),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Input,
    Output,
}

impl Side {
    pub fn other(self) -> Self {
        if self == Self::Input { Self::Output } else { Self::Input }
    }
}
