//! What a right-click offers.

use super::dial::Dial;
use super::popup::Choice;
use super::*;
use eigenpatch_graph::spec::Carries;

impl Editor {
    pub fn offer(&mut self, choices: Vec<Choice>) {
        self.popup = (!choices.is_empty()).then(|| Popup::menu(self.pointer, choices));
    }

    pub fn offer_for_control(&mut self, control: &Control) {
        let (patch, mut choices) = (self.document.patch(), Vec::new());
        let port = if let Control::Knob(port) = control { Some(port) } else { None };
        if let Some(port) = port.filter(|port| {
            edits::input_of(patch, port).is_some_and(|input| input.carries() == Carries::Signal)
        }) {
            choices.push(Choice::new("Map", Message::Learn(port.clone())).aside("gamepad, MIDI or OSC"));
        }
        if Dial::of(control, patch).is_some_and(|dial| !dial.is_replaced) {
            choices.push(Choice::new("Type a value", Message::TypeValue(control.clone())));
            choices.push(Choice::new("Reset", Message::Reset(control.clone())).aside("Double-click"));
        }
        for (index, wire) in patch.wires.iter().enumerate().filter(|(_, wire)| Some(&wire.to) == port) {
            let verb = if mappings::is_mapping(patch, wire) { "Unmap" } else { "Unwire" };
            choices.push(Choice::new(
                format!("{verb} {}", dial::port_label(&wire.from)),
                Message::Unwire(index),
            ));
        }
        self.offer(choices);
    }
}
