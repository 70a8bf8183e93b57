//! The numbers in a patch that a slider can move.

use super::edits;
use crate::widgets::format::label;
use crate::widgets::slider::Slider;
use crate::widgets::style;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{Mode, Port, Wire};
use eigenpatch_graph::spec::{Input, Scale, Taper};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Low,
    High,
}

/// A number in the patch that a slider can move. A wire is named by its place in the list.
#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    Knob(Port),
    Depth(usize),
    Range(usize, End),
    Curve(usize),
}

impl Control {
    pub fn wire(&self) -> Option<usize> {
        match *self {
            Self::Knob(_) => None,
            Self::Depth(index) | Self::Range(index, _) | Self::Curve(index) => Some(index),
        }
    }
}

/// `None` for an input that has no slider.
/// `wires` holds at least those of the control's node.
pub fn slider<'a>(
    control: &Control,
    patch: &Patch,
    wires: impl Iterator<Item = &'a Wire> + Clone,
) -> Option<Slider> {
    let (port, mode) = match control {
        Control::Knob(port) => (port, Mode::Plain),
        Control::Depth(index) | Control::Range(index, _) | Control::Curve(index) => {
            patch.wires.get(*index).map(|wire| (&wire.to, wire.mode))?
        }
    };
    let mut input = edits::input_of(patch, port)?;
    let spec = edits::spec_of(patch, &port.node)?;
    let value = match (control, mode) {
        (Control::Knob(_), _) => {
            input.has_slider().then(|| patch.nodes[&port.node].knob(&port.name, &input))?
        }
        (Control::Curve(index), _) if input.carries() == eigenpatch_graph::spec::Carries::Signal => {
            input = Input::number(
                "curve",
                "Above 0 the start of the control's travel is finer, and below 0 its end.",
            )
            .range(-1.0, 1.0);
            patch.wires[*index].curve
        }
        (Control::Depth(_), Mode::Depth(depth)) => {
            let (name, reach) = if input.scale == Scale::Geometric {
                ("octaves", 8.0)
            } else {
                ("depth", input.travel.1 - input.travel.0)
            };
            let reach = if reach.is_finite() { reach } else { 2.0 };
            input = Input::number(name, "How far a signal of 1 moves the input.")
                .range(f32::MIN, f32::MAX)
                .slider(-reach, reach, Taper::Cubic);
            depth
        }
        (Control::Range(_, end), Mode::Range(low, high)) if input.has_slider() => {
            let value;
            (input.name, input.help, value) = match end {
                End::Low => ("from", "The input's value at the bottom of the source's span.", low),
                End::High => ("to", "The input's value at the top of the source's span.", high),
            };
            value
        }
        _ => return None,
    };
    let is_replaced = matches!(control, Control::Knob(_))
        && wires.clone().any(|wire| wire.to == *port && wire.mode.replaces_knob());
    let is_unwired =
        |name: &&str| !wires.clone().any(|wire| wire.from.node == port.node && wire.from.name == *name);
    let idle_output = spec.sole_output_of(&input).map(|output| output.name).filter(is_unwired);
    let colour = if idle_output.is_some() { style::DIM } else { style::family(spec.family) };
    let name = label(if matches!(control, Control::Knob(_)) { &port.name } else { input.name });
    let wired_at =
        spec.input(&port.name).map(|(index, _)| index).filter(|_| wires.clone().any(|wire| wire.to == *port));
    Some(Slider { name, input, value, colour, wired_at, is_replaced, idle_output })
}

/// A knob is left as it is: it is not the wire's.
pub fn set_wire_control(patch: &mut Patch, control: &Control, value: f32) {
    let Some(wire) = control.wire().and_then(|index| patch.wires.get_mut(index)) else { return };
    match (control, wire.mode) {
        (Control::Curve(_), _) => wire.curve = value,
        (Control::Depth(_), _) => wire.mode = Mode::Depth(value),
        (Control::Range(_, End::Low), Mode::Range(_, high)) => wire.mode = Mode::Range(value, high),
        (Control::Range(_, End::High), Mode::Range(low, _)) => wire.mode = Mode::Range(low, value),
        _ => {}
    }
}

pub fn controls_of(index: usize, wire: &Wire) -> Vec<Control> {
    match wire.mode {
        Mode::Plain => Vec::from_iter((wire.curve != 0.0).then_some(Control::Curve(index))),
        Mode::Depth(_) => vec![Control::Depth(index), Control::Curve(index)],
        Mode::Range(..) => {
            vec![Control::Range(index, End::Low), Control::Range(index, End::High), Control::Curve(index)]
        }
    }
}
