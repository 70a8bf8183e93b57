//! Looking at the running nodes.

use super::state::Controller;
use crate::Patch;
use crate::engine::{Command, Detail, NodeView};
use crate::node::Recording;
use crate::node::figure::FigureSource;
use crate::node::outgoing::{KeyInput, RecordedNote};
use crate::patch::{NodeId, Port};
use std::collections::BTreeMap;
use std::sync::atomic::Ordering;

impl Controller {
    /// The latest look at a node, if pictures are on and the node is running.
    pub fn view(&mut self, id: &NodeId) -> Option<&NodeView> {
        Some(self.monitors.get_mut(id)?.view.as_mut()?.read())
    }

    /// While nobody is looking closely, nodes are drawn and timed only a few times a second.
    pub fn set_idle(&self, is_idle: bool) {
        self.watch.is_idle.store(is_idle, Ordering::Relaxed);
    }

    /// While it is hidden no node is drawn, and those that are not heard do not run. `patch` is the one that is playing.
    #[doc(hidden)]
    pub fn set_hidden(&mut self, patch: &Patch, is_hidden: bool) {
        if std::mem::replace(&mut self.config.is_hidden, is_hidden) != is_hidden {
            self.watch.is_hidden.store(is_hidden, Ordering::Relaxed);
            self.edit(patch);
        }
    }

    /// From now on the audio thread reports only on these nodes, and the others cost it nothing.
    /// Call it again after an edit.
    #[doc(hidden)]
    pub fn show_only(&mut self, shown: &BTreeMap<NodeId, Detail>) {
        self.watch.is_selective.store(true, Ordering::Relaxed);
        let before = std::mem::replace(&mut self.shown, shown.keys().cloned().collect());
        for monitor in
            before.iter().filter(|id| !shown.contains_key(id)).filter_map(|id| self.monitors.get(id))
        {
            monitor.stats.set_detail(Detail::Nothing);
        }
        for (id, &detail) in shown {
            let Some((monitor, vertex)) = self.monitors.get_mut(id).zip(self.network.index_of(id)) else {
                continue;
            };
            monitor.stats.set_detail(detail);
            if let Some(open) = monitor.unopened_figure.take_if(|_| detail == Detail::Figure) {
                let (source, capture) = open(self.network.vertices[vertex].knobs.len());
                monitor.figure = Some(source);
                self.commands.send(Command::Capture { vertex, capture });
            }
        }
    }

    /// Of a node that has been shown with [`Detail::Figure`].
    #[doc(hidden)]
    pub fn figure(&self, id: &NodeId) -> Option<&FigureSource> {
        self.monitors.get(id)?.figure.as_ref()
    }

    /// Of a running node that records.
    #[doc(hidden)]
    pub fn recording(&self, id: &NodeId) -> Option<Recording> {
        self.monitors.get(id)?.recording.clone()
    }

    /// For one piano roll. All others ignore the keys, as does one that is built afresh.
    #[doc(hidden)]
    pub fn set_key_input(&mut self, id: &NodeId, input: KeyInput) {
        for (vertex, roll) in
            self.network.vertices.iter().enumerate().filter(|(_, vertex)| vertex.spec.roll().is_some())
        {
            let input = if roll.id == *id { input } else { KeyInput::Ignored };
            self.commands.send(Command::SetKeyInput { vertex, input });
        }
    }

    /// Since the last call, by any piano roll.
    #[doc(hidden)]
    pub fn take_recorded_notes(&mut self) -> Vec<RecordedNote> {
        std::iter::from_fn(|| self.recorded_notes.pop().ok()).collect()
    }

    /// Starts to keep what one output carries, in the lane that is shown, and stops keeping any other.
    pub fn watch(&mut self, output: Option<&Port>) {
        if self.watched.as_ref() != output {
            self.send_watch(false);
            self.watched = output.cloned();
            self.send_watch(true);
        }
    }

    /// The last `count` samples of that output, or fewer. A table is a whole cycle every `CURVE_POINTS`.
    pub fn watched(&self, count: usize) -> Vec<f32> {
        self.watch.latest(count)
    }

    pub(super) fn send_watch(&mut self, is_on: bool) {
        if let Some((port, vertex)) =
            self.watched.as_ref().and_then(|port| Some((port, self.network.index_of(&port.node)?)))
        {
            let output = self.network.vertices[vertex]
                .spec
                .output(&port.name)
                .filter(|_| is_on)
                .map(|(index, _)| index);
            self.commands.send(Command::Probe { vertex, output });
        }
    }
}
