//! What goes wrong while a patch runs.

use crate::files::plain_text;
use eigenpatch_graph::patch::NodeId;
use std::fmt;

pub enum RuntimeEvent {
    RecordingStopped(anyhow::Error),
    AutosaveFailed(anyhow::Error),
}

impl fmt::Display for RuntimeEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::RecordingStopped(error) => write!(f, "The recording has stopped: {error:#}."),
            Self::AutosaveFailed(error) => write!(f, "{error:#}"),
        }
    }
}

pub struct NodeFailure {
    pub id: NodeId,
    /// What it said, if it panicked. Otherwise it put out NaN or infinity.
    pub panic: Option<String>,
}

impl fmt::Display for NodeFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let id = self.id.as_str();
        match &self.panic {
            Some(message) => write!(f, "{id:?} crashed ({}), and was silenced", plain_text(message)),
            None => write!(f, "{id:?} put out NaN or infinity, and was silenced and reset"),
        }
    }
}
