//! The line of help on whatever the pointer is over.

use super::super::{Editor, edits, words};
use super::scene::Hit;
use eigenpatch_graph::spec::{Sketch, Unit};

impl Editor {
    pub(super) fn hover(&mut self, hit: Option<Hit>) {
        let (patch, scene) = (self.document.patch(), &self.canvas.scene);
        let hint = match &hit {
            Some(Hit::Port(port, side)) => scene
                .row(port, *side)
                .map(|row| format!("{}: {} Drag to wire it.", words::label(&port.name), row.help)),
            Some(Hit::Slider(port, _)) => {
                scene.row(port, super::Side::Input).and_then(|row| Some(row.dial.as_ref()?.help()))
            }
            Some(Hit::Picture(id, _)) => scene.card(id).map(|card| picture_help(card.spec.sketch).to_owned()),
            Some(Hit::More(_)) => Some("Show or hide the ports that are seldom wired.".to_owned()),
            Some(Hit::Node(id)) => scene.card(id).map(|card| format!("{id}: {}", card.spec.summary)),
            Some(Hit::Wire(index)) => patch.wires.get(*index).map(|wire| {
                let mode = words::mode_words(
                    wire.mode,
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
        (self.hint, self.canvas.hover) = (hint.unwrap_or_default(), hit);
    }
}

fn picture_help(sketch: Option<Sketch>) -> &'static str {
    match sketch {
        Some(Sketch::Points(_)) => {
            "Click to strike there. The ring is the strike point and the dot the pickup: drag either."
        }
        Some(Sketch::Touch) => "The picture can be played: press, pull and let go.",
        Some(Sketch::Handles(_)) => {
            "Drag a ring to move what it sits on. Double-click the node's name to enlarge the picture."
        }
        Some(Sketch::Breakpoints(_)) => {
            "Drag a point to move it, click between points to add one, and double-click one to remove it."
        }
        _ => "Drag across the picture to draw on it. Double-click the node's name to enlarge it.",
    }
}
