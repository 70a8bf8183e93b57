//! The names of nodes and ports.

use crate::seed::hash_name;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// A node's name within its patch.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(Arc<str>);

impl NodeId {
    /// The seed of a node that has none of its own.
    pub fn seed(&self) -> u64 {
        hash_name(&self.0)
    }

    /// The path of `inner`, which lies inside this subpatch.
    pub fn join(&self, inner: &Self) -> Self {
        format!("{self}/{inner}").as_str().into()
    }

    /// This node's path, if it lies in the subpatch at `level`. `None` is the patch itself.
    pub fn within(&self, level: Option<&Self>) -> Self {
        level.map_or_else(|| self.clone(), |level| level.join(self))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&str> for NodeId {
    fn from(id: &str) -> Self {
        Self(id.into())
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// One end of a wire, written `node.name`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port {
    pub node: NodeId,
    pub name: String,
}

impl Port {
    pub fn new(node: &NodeId, name: &str) -> Self {
        Self { node: node.clone(), name: name.to_owned() }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not a node and a port with a dot between them")]
pub struct PortSyntaxError(String);

impl FromStr for Port {
    type Err = PortSyntaxError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.rsplit_once('.') {
            Some((node, name)) if !node.is_empty() && !name.is_empty() => Ok(Self::new(&node.into(), name)),
            _ => Err(PortSyntaxError(text.to_owned())),
        }
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.node, self.name)
    }
}

/// A handle to one input, by which the audio thread can set it: see [`Engine::set_param`](crate::Engine::set_param).
///
/// It is a hash of the input's path, so it holds through every edit that keeps that path, and in any engine.
/// While the patch has no such input, it sets nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ParamId {
    pub(crate) node: u64,
    pub(crate) input: u64,
}

impl ParamId {
    /// A node inside a subpatch is named by its path. A subpatch's own knobs are inputs like any other.
    pub fn new(port: &Port) -> Self {
        Self { node: port.node.seed(), input: hash_name(&port.name) }
    }
}
