//! The line of help on whatever the pointer is over.

use super::scene::Hit;
use super::state::Canvas;
use crate::document::{Side, edits};
use crate::picture_drag;
use crate::request::Request;
use crate::widgets::format;
use eigenpatch_graph::Patch;
use eigenpatch_graph::spec::{Sketch, Unit};

impl Canvas {
    pub(super) fn hover(&mut self, hit: Option<Hit>, patch: &Patch) -> Request {
        let scene = &self.scene;
        let hint = match &hit {
            Some(Hit::Port(port, side)) => scene
                .row(port, *side)
                .map(|row| format!("{}: {} Drag to wire it.", format::label(&port.name), row.help)),
            Some(Hit::Slider(port, _)) => {
                scene.row(port, Side::Input).and_then(|row| Some(row.slider.as_ref()?.help()))
            }
            Some(Hit::Picture(id, _)) => scene.card(id).and_then(|card| card.spec.sketch).map(|sketch| {
                let more = if let Sketch::Notes(_) = sketch {
                    ""
                } else {
                    " Double-click the node's name to enlarge the picture."
                };
                format!("{}{more}", picture_drag::help(sketch))
            }),
            Some(Hit::More(_)) => Some("Show or hide the ports that are seldom wired.".to_owned()),
            Some(Hit::Node(id)) => scene.card(id).map(|card| format!("{id}: {}", card.spec.summary)),
            Some(Hit::Wire(index)) => patch.wires.get(*index).map(|wire| {
                let mode = format::mode_text(
                    wire,
                    edits::input_of(patch, &wire.to).map_or(Unit::None, |input| input.unit),
                );
                let late = if wire.feedback { ", one sample late: it closes a loop" } else { "" };
                format!(
                    "{} → {}{mode}{late}. Click to edit it, or drag either half elsewhere.",
                    wire.from, wire.to
                )
            }),
            None => None,
        };
        self.hover = hit;
        Request::Hint(hint.unwrap_or_default())
    }
}
