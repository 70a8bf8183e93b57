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

/// Nodes that were silenced as too heavy, each with the share of a core that it needs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Suspension(pub Vec<(NodeId, f32)>);

impl Suspension {
    /// Names up to `most` of them.
    pub fn describe(&self, most: usize) -> String {
        let mut names: Vec<_> =
            self.0.iter().take(most).map(|(id, _)| format!("{:?}", id.as_str())).collect();
        names.extend((self.0.len() > most).then(|| format!("{} more", self.0.len() - most)));
        let load = 100.0 * self.0.iter().map(|(_, load)| load).sum::<f32>();
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!(
                "{} and {last} are suspended: they take at least {load:.0}% of a core",
                others.join(", ")
            ),
            _ => format!("{} is suspended: it takes at least {load:.0}% of a core", names.concat()),
        }
    }
}
