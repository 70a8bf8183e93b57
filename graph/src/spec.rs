//! A node's declaration. Its panel, saving, polyphony and checks all follow from it.

pub use crate::choices::Choice;
pub use crate::node::node_spec::{
    Family, Handle, Lanes, Load, Memory, NodeSpec, Part, Preset, Registry, Sketch,
};
pub use crate::node::port::{
    Carries, Input, InputId, List, Options, Output, OutputId, Ports, Role, Scale, Setting, SettingId,
    Settings, Size, Taper, Unit,
};
#[doc(hidden)] // For Eigenpatch's own nodes, editor and hosts.
pub use crate::node::{
    node_spec::{Protocol, RollPorts, StepGrid},
    port::{Mistake, Resolution, Syntax},
};
