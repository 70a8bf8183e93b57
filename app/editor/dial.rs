//! Sliders, on nodes and in the inspector alike: their travel, their words and their look.

use super::paint::{Align, Painter};
use super::sights::Sight;
use super::surface::Act;
use super::words::{label, words_for};
use super::*;
use eigenpatch_graph::Patch;
use eigenpatch_graph::spec::{Input, Scale, Taper, Unit};
use iced::{Color, Rectangle};

const FINE: f32 = 0.1;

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

pub struct Turning {
    control: Control,
    /// From 0 to 1. Kept apart from the value, whose rounding would swallow a slow drag.
    position: f32,
    last_x: f32,
}

pub struct Dial {
    pub name: String,
    input: Input,
    value: f32,
    colour: Color,
    /// Its place among the node's inputs, if wires move it.
    wired_at: Option<usize>,
    pub is_replaced: bool,
    /// The output that it acts on, while nothing is wired to that.
    idle_output: Option<&'static str>,
}

impl Dial {
    /// `None` for an input that has no slider.
    pub fn of(control: &Control, patch: &Patch) -> Option<Self> {
        Self::among(control, patch, patch.wires.iter())
    }

    /// `wires` holds at least those of the control's node.
    pub fn among<'a>(
        control: &Control,
        patch: &Patch,
        wires: impl Iterator<Item = &'a Wire> + Clone,
    ) -> Option<Self> {
        let (port, mode) = match control {
            Control::Knob(port) => (port, Mode::Plain),
            Control::Depth(index) | Control::Range(index, _) | Control::Curve(index) => {
                patch.wires.get(*index).map(|wire| (&wire.to, wire.mode))?
            }
        };
        let (mut input, spec) = (edits::input_of(patch, port)?, edits::spec_of(patch, &port.node)?);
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
        let wired_at = spec
            .input(&port.name)
            .map(|(index, _)| index)
            .filter(|_| wires.clone().any(|wire| wire.to == *port));
        Some(Self { name, input, value, colour, wired_at, is_replaced, idle_output })
    }

    /// What a knob comes to with its wires.
    pub fn live(&self, sight: Option<&Sight>) -> Option<f32> {
        sight?.view.inputs.get(self.wired_at?).copied()
    }

    pub fn words(&self) -> String {
        if self.is_replaced { "wired".to_owned() } else { words_for(self.input.unit, self.value) }
    }

    /// What typing starts from: the value in its unit, without a note's name.
    fn typed_words(&self) -> String {
        self.words().rsplit(" · ").next().unwrap_or_default().to_owned()
    }

    /// A bare number is in the unit that the slider shows, where it can hardly mean anything else.
    pub fn read(&self, text: &str) -> Option<f32> {
        if text == self.typed_words() {
            return Some(self.value);
        }
        let value = typing::number(text)?;
        let is_bare = !text.contains(|sign: char| sign.is_alphabetic() || "×%".contains(sign));
        let value = match self.input.unit {
            Unit::Gain if is_bare && value < 0.0 => 10f32.powf(value / 20.0),
            Unit::Seconds if is_bare && self.value < 1.0 && value >= 1.0 => value / 1000.0,
            _ => value,
        };
        Some(value.clamp(self.input.min, self.input.max))
    }

    pub fn help(&self) -> String {
        let how = match self.idle_output {
            Some(output) => &format!("It acts only on {output}, which is not wired."),
            None if self.is_replaced => "A wire sets it.",
            None => "Drag, Shift for fine, double-click to reset, right-click to map or type.",
        };
        format!("{}: {} {how}", self.name, self.input.help)
    }

    pub fn draw(&self, painter: &mut Painter, area: Rectangle, zoom: f32, live: Option<f32>) {
        let x_of = |value: f32| area.x + area.width * position_of(&self.input, value);
        painter.fill(area, 4.0 * zoom, style::WELL);
        if let Some(value) = if self.is_replaced { live } else { Some(self.value) } {
            let (from, to) = (x_of(0.0), x_of(value));
            painter.fill(
                Rectangle { x: from.min(to), width: (to - from).abs(), ..area },
                4.0 * zoom,
                style::blend(style::WELL, self.colour, 0.26),
            );
        }
        if let Some(live) = live {
            let x = (x_of(live) - zoom).min(area.x + area.width - 2.0 * zoom).max(area.x);
            painter.fill(Rectangle { x, width: 2.0 * zoom, ..area }, 0.0, self.colour);
        }
        let words = Rectangle { x: area.x + 8.0 * zoom, width: area.width - 16.0 * zoom, ..area };
        let ink = if self.idle_output.is_some() { style::DIM } else { style::TEXT };
        let value = live
            .filter(|_| self.is_replaced)
            .map_or_else(|| self.words(), |value| words_for(self.input.unit, value));
        let room = words.width - paint::width_of_line(&value, 12.0 * zoom) - 2.0 * zoom;
        painter.text(&self.name, Rectangle { width: room, ..words }, Align::Left, 12.0 * zoom, ink);
        painter.text(
            &value,
            words,
            Align::Right,
            12.0 * zoom,
            if self.is_replaced { style::DIM } else { ink },
        );
    }
}

impl Editor {
    /// `width` is the slider's on the screen: a drag across it covers its whole travel.
    pub fn point_at_slider(&mut self, control: Control, pointer: Pointer, width: f32) {
        let Some(dial) = Dial::of(&control, self.document.patch()) else { return };
        self.hint = pointer.hint(&dial.help());
        match (pointer.act, &mut self.turning) {
            (Act::RightPress, _) => self.offer_for_control(&control),
            (Act::Press { .. }, _) if dial.is_replaced => {}
            (Act::Press { is_double: true }, _) => self.reset(&control),
            (Act::Press { .. }, _) => {
                self.document.end_step();
                self.turning = Some(Turning {
                    control,
                    position: position_of(&dial.input, dial.value),
                    last_x: pointer.at.x,
                });
            }
            (Act::Move, Some(turning)) if turning.control == control && pointer.at.x != turning.last_x => {
                let moved = (pointer.at.x - std::mem::replace(&mut turning.last_x, pointer.at.x)) / width;
                turning.position = (turning.position
                    + moved * if self.modifiers.shift() { FINE } else { 1.0 })
                .clamp(0.0, 1.0);
                let value =
                    value_at(&dial.input, turning.position, if self.modifiers.shift() { 4 } else { 3 });
                self.edit(|patch| turn(patch, &control, value));
            }
            (Act::Release, _) => {
                self.turning = None;
                self.document.end_step();
            }
            _ => {}
        }
    }

    pub fn reset(&mut self, control: &Control) {
        if let Some(dial) = Dial::of(control, self.document.patch()) {
            self.edit_once(|patch| turn(patch, control, dial.input.default));
        }
    }

    pub fn type_value(&mut self, control: Control) {
        self.popup = Dial::of(&control, self.document.patch()).map(|dial| {
            let samples = match dial.input.unit {
                Unit::Gain => "-6dB, 0.5 or x-1",
                Unit::Seconds => "250ms or 2s",
                Unit::Hertz => "440, 1.2k or A3",
                _ => "0.5, 1/4 or 50%",
            };
            let prompt = format!("{}: type a value, such as {samples}.", dial.name);
            Popup::entry(self.popup_place(), Field::Number(control), dial.typed_words(), prompt)
        });
    }

    pub fn turned_control(&self) -> Option<Control> {
        self.turning.as_ref().map(|turning| turning.control.clone())
    }
}

pub fn turn(patch: &mut Patch, control: &Control, value: f32) {
    match *control {
        Control::Knob(ref port) => edits::set(patch, port, value.into()),
        Control::Curve(index) => patch.wires.get_mut(index).into_iter().for_each(|wire| wire.curve = value),
        Control::Depth(index) => edits::set_mode(patch, index, Mode::Depth(value)),
        Control::Range(index, end) => {
            if let Some(Mode::Range(low, high)) = patch.wires.get(index).map(|wire| wire.mode) {
                edits::set_mode(
                    patch,
                    index,
                    if end == End::Low { Mode::Range(value, high) } else { Mode::Range(low, value) },
                );
            }
        }
    }
}

fn warp(input: &Input, value: f32) -> f32 {
    match input.taper {
        Taper::Even => value,
        Taper::Logarithmic => value.max(f32::MIN_POSITIVE).ln(),
        Taper::Cubic => value.cbrt(),
    }
}

pub fn position_of(input: &Input, value: f32) -> f32 {
    let (low, high) = (warp(input, input.travel.0), warp(input, input.travel.1));
    ((warp(input, value) - low) / (high - low)).clamp(0.0, 1.0)
}

/// Rounded to so many significant `digits`.
pub fn value_at(input: &Input, position: f32, digits: usize) -> f32 {
    let (low, high) = (warp(input, input.travel.0), warp(input, input.travel.1));
    let warped = low + (high - low) * position;
    let value = match input.taper {
        // A logarithm never gets to zero, but a time must.
        Taper::Logarithmic if position == 0.0 && input.min == 0.0 => 0.0,
        Taper::Logarithmic => warped.exp(),
        Taper::Even | Taper::Cubic if warped.abs() < 0.002 * (high - low) => 0.0,
        Taper::Even => warped,
        Taper::Cubic => warped.powi(3),
    };
    rounded(value, digits).clamp(input.min, input.max)
}

pub fn rounded(value: f32, digits: usize) -> f32 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_slider_comes_back_to_its_default_and_reaches_both_ends() {
        for input in
            eigenpatch_nodes::REGISTRY.iter().flat_map(|spec| spec.inputs).filter(|input| input.has_slider())
        {
            let back = value_at(input, position_of(input, input.default), 4);
            assert!((back - input.default).abs() <= 1e-3 * input.default.abs(), "{}: {back}", input.name);
            assert!(
                value_at(input, 0.0, 3) <= input.travel.0 && value_at(input, 1.0, 3) == input.travel.1,
                "{}",
                input.name
            );
        }
    }
}
