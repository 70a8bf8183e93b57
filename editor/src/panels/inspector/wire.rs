//! How a wire acts on its input: in the inspector, and in place on the canvas.

use super::fields::{InspectorView, edit, hint};
use super::state::Message;
use crate::document::{Edit, control, edits};
use crate::widgets::{format, style};
use eigenpatch_nodes::REGISTRY;
use iced::widget::{button, column, container, mouse_area, opaque, pin, row, space, text};
use iced::{Center, Element, Fill, Point, Size};

const PANEL: Size = Size::new(264.0, 136.0);

impl<'a> InspectorView<'a> {
    /// Just below the selected wire.
    pub fn wire_panel(self) -> Option<Element<'a, Message>> {
        let index = self.canvas.selected_wire(self.document).filter(|_| !self.canvas.has_gesture())?;
        let anchor = self.canvas.middle_of_wire(index)?;
        let room = self.canvas.size();
        let y = if anchor.y + PANEL.height + 20.0 > room.height {
            anchor.y - PANEL.height - 14.0
        } else {
            anchor.y + 14.0
        };
        let at = Point::new(
            (anchor.x - PANEL.width / 2.0).min(room.width - PANEL.width - 4.0).max(4.0).round(),
            y.min(room.height - PANEL.height).max(4.0).round(),
        );
        let panel = container(self.wire_lines(index)).width(PANEL.width).padding(8).style(style::popup);
        Some(pin(opaque(panel)).position(at).width(Fill).height(Fill).into())
    }

    pub(super) fn wire_lines(self, index: usize) -> Element<'a, Message> {
        let patch = self.document.patch();
        let wire = &patch.wires[index];
        let colour =
            edits::spec_of(patch, &wire.from.node).map_or(style::DIM, |spec| style::family(spec.family));
        let small = |label, is_chosen: bool, message, help: &str| {
            let look = if is_chosen { style::plain_button } else { style::quiet_button };
            mouse_area(button(text(label).size(11)).padding([2, 7]).style(look).on_press(message))
                .on_enter(hint(help))
                .into()
        };
        let help = "A plain wire replaces the knob. A range wire does so between two values. A depth wire moves the knob up and down.";
        let modes = edits::modes(patch, wire).into_iter().map(|(name, mode)| {
            small(name, mode == wire.mode && !wire.moves_knob, edit(Edit::WireMode(index, mode)), help)
        });
        let moves_knob = patch.nodes[&wire.from.node].can_move_knobs(REGISTRY).then(|| {
            let help = "The control moves the knob itself, so the mouse and a DAW can still turn it.";
            small("knob", wire.moves_knob, edit(Edit::MoveKnob(index)), help)
        });
        let invert = edits::inverted(wire.mode).map(|_| {
            small("invert", false, edit(Edit::Invert(index)), "Turn the wire's effect upside down.")
        });
        let source = text(format!("← {}", format::port_label(&wire.from))).size(12).color(colour).width(Fill);
        let remove: Element<_> = small("×", false, edit(Edit::Disconnect(index)), "Remove the wire.");
        let sliders =
            control::controls_of(index, wire).into_iter().filter_map(|control| self.slider(control));
        column![
            row![source, remove].align_y(Center),
            row(modes).push(moves_knob).push(space::horizontal()).push(invert).spacing(2)
        ]
        .extend(sliders)
        .spacing(3)
        .into()
    }
}
