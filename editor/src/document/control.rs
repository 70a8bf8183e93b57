//! The numbers in a patch that a slider can move.

use super::{edits, morph};
use crate::widgets::format::{label, tempo_text};
use crate::widgets::slider::Slider;
use crate::widgets::style;
use eigenpatch_graph::patch::{Mode, Port, Slot, Wire};
use eigenpatch_graph::spec::{Input, Scale, Taper};
use eigenpatch_graph::{Patch, Tempo};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::panel::label_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Low,
    High,
}

/// A number in the patch that a slider can move. A wire is named by its place in the list.
#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    Knob(Port),
    /// The same, with its node named by its path.
    KnobAt(Port),
    Depth(usize),
    Range(usize, End),
    Curve(usize),
    /// A pinned knob, over its slot's range.
    Slot(Slot),
    SlotRange(Slot, End),
    Tempo,
}

impl Control {
    pub fn wire(&self) -> Option<usize> {
        match *self {
            Self::Knob(_) | Self::KnobAt(_) | Self::Slot(_) | Self::SlotRange(..) | Self::Tempo => None,
            Self::Depth(index) | Self::Range(index, _) | Self::Curve(index) => Some(index),
        }
    }
}

/// Of a knob or a wire. `None` for an input that has no slider.
/// `wires` holds at least those of the control's node.
pub fn slider<'a>(
    control: &Control,
    patch: &Patch,
    wires: impl Iterator<Item = &'a Wire> + Clone,
) -> Option<Slider> {
    let (port, mode) = match control {
        Control::Knob(port) => (port, Mode::Plain),
        _ => patch.wires.get(control.wire()?).map(|wire| (&wire.to, wire.mode))?,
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
        && wires.clone().any(|wire| wire.to == *port && wire.replaces_knob());
    let is_unwired =
        |name: &&str| !wires.clone().any(|wire| wire.from.node == port.node && wire.from.name == *name);
    let idle_output = spec.sole_output_of(&input).map(|output| output.name).filter(is_unwired);
    let colour = if idle_output.is_some() { style::DIM } else { style::family(spec.family) };
    let name = label(if matches!(control, Control::Knob(_)) { &port.name } else { input.name });
    let wired_at = spec
        .input(&port.name)
        .map(|(index, _)| index)
        .filter(|_| wires.clone().any(|wire| wire.to == *port && !wire.moves_knob));
    Some(Slider { wired_at, is_replaced, idle_output, ..Slider::new(name, input, value, colour) })
}

/// The input that a control of the whole patch turns, by its node's path.
pub fn port_in_root<'a>(control: &'a Control, root: &'a Patch) -> Option<&'a Port> {
    match control {
        Control::KnobAt(port) => Some(port),
        Control::Slot(slot) => Some(&root.panel_entry(*slot)?.port),
        _ => None,
    }
}

fn knob_slider(root: &Patch, port: &Port) -> Option<Slider> {
    let (level, id) = root.locate(&port.node);
    let mut slider = slider(&Control::Knob(Port::new(&id, &port.name)), level, level.wires.iter())?;
    slider.input.travel = morph::travel_at(root, &port.node).unwrap_or(slider.input.travel);
    Some(slider)
}

/// Of what only the whole patch has: a knob at a path, a slot, an end of its range, or the tempo.
pub fn root_slider(control: &Control, root: &Patch) -> Option<Slider> {
    if let Control::KnobAt(port) = control {
        return knob_slider(root, port);
    }
    let (&Control::Slot(slot) | &Control::SlotRange(slot, _)) = control else {
        return (*control == Control::Tempo).then(|| tempo_slider(root.tempo));
    };
    let entry = root.panel_entry(slot)?;
    let (mut input, knob) = root.knob_at(REGISTRY, &entry.port)?;
    let (level, id) = root.locate(&entry.port.node);
    let colour = style::family(edits::spec_of(level, &id)?.family);
    let range = entry.knob_range(&input);
    let (start, end) = range.ends();
    if start != end {
        input = input.slider(start, end, if range.is_geometric() { Taper::Logarithmic } else { Taper::Even });
    } else if !input.has_slider() {
        input = input.slider(-1.0, 1.0, Taper::Even);
    }
    Some(match control {
        Control::SlotRange(_, End::Low) => Slider::new("from".to_owned(), input, start, colour),
        Control::SlotRange(_, End::High) => Slider::new("to".to_owned(), input, end, colour),
        _ => {
            // The slider of a time ends at zero, but a slot's ends at its range.
            input.min = input.min.max(if range.is_geometric() { f32::MIN_POSITIVE } else { f32::MIN });
            Slider {
                is_replaced: root.is_knob_replaced(&entry.port),
                wired_at: knob_slider(root, &entry.port).and_then(|own| own.wired_at),
                ..Slider::new(label_of(entry), input, knob, colour)
            }
        }
    })
}

fn tempo_slider(tempo: Tempo) -> Slider {
    let input = Input::number("bpm", "The transport's tempo, in quarter notes a minute.")
        .range(*Tempo::RANGE.start() as f32, *Tempo::RANGE.end() as f32)
        .slider(20.0, 300.0, Taper::Even)
        .default(Tempo::default().bpm() as f32);
    Slider {
        text: Some(tempo_text(tempo.bpm())),
        ..Slider::new(input.name.to_owned(), input, tempo.bpm() as f32, style::ACCENT)
    }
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
