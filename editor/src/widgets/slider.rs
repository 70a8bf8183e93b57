//! A slider, on a node or in the inspector: its travel, its text and its look.

use super::paint::{self, Align, Painter};
use super::style;
use eigenpatch_graph::NodeView;
use eigenpatch_graph::patch::Slot;
use eigenpatch_graph::spec::{Input, Resolution, Taper};
use eigenpatch_runtime::units::{editable_text, format_value, read_value};
use iced::{Color, Rectangle};

pub struct Slider {
    pub name: String,
    pub input: Input,
    pub value: f32,
    pub colour: Color,
    /// Its place among the node's inputs, if wires move it.
    pub wired_at: Option<usize>,
    pub is_replaced: bool,
    /// The output that it acts on, while nothing is wired to that.
    pub idle_output: Option<&'static str>,
    /// Where its input is pinned.
    pub slot: Option<Slot>,
    /// Shown in place of the value.
    pub text: Option<String>,
}

impl Slider {
    pub fn new(name: String, input: Input, value: f32, colour: Color) -> Self {
        Self {
            name,
            input,
            value,
            colour,
            wired_at: None,
            is_replaced: false,
            idle_output: None,
            slot: None,
            text: None,
        }
    }

    /// What a knob comes to with its wires.
    pub fn live(&self, view: Option<&NodeView>) -> Option<f32> {
        view?.inputs.get(self.wired_at?).copied()
    }

    pub fn value_text(&self) -> String {
        match &self.text {
            _ if self.is_replaced => "wired".to_owned(),
            Some(text) => text.clone(),
            None => self.text_of(self.value),
        }
    }

    pub fn text_of(&self, value: f32) -> String {
        match self.input.resolution {
            Resolution::Whole => (value.round() as i64).to_string(),
            _ => format_value(self.input.unit, value),
        }
    }

    pub fn editable_text(&self) -> String {
        self.text.clone().unwrap_or_else(|| editable_text(self.input.unit, self.value))
    }

    pub fn read(&self, text: &str) -> Option<f32> {
        if text == self.editable_text() {
            return Some(self.value);
        }
        Some(read_value(self.input.unit, self.value, text)?.clamp(self.input.min, self.input.max))
    }

    pub fn help(&self) -> String {
        let how = match self.idle_output {
            Some(output) => &format!("It acts only on {output}, which is not wired."),
            None if self.is_replaced => "A wire sets it.",
            None => "Drag, Shift for fine, double-click to reset, right-click to type, map or pin.",
        };
        let slot = self.slot.map(|slot| format!(" (slot {slot})")).unwrap_or_default();
        format!("{}{slot}: {} {how}", self.name, self.input.help)
    }

    pub fn draw(&self, painter: &mut Painter, area: Rectangle, zoom: f32, live: Option<f32>) {
        let x_of = |value: f32| area.x + area.width * position_of(&self.input, value);
        painter.fill(area, 4.0 * zoom, style::WELL);
        if let Some(value) = if self.is_replaced { live } else { Some(self.value) } {
            let from = x_of(0.0);
            let to = x_of(value);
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
        if self.slot.is_some() {
            let mark = Rectangle { x: area.x + 2.0 * zoom, width: 2.0 * zoom, ..area.shrink(5.0 * zoom) };
            painter.fill(mark, zoom, style::IVORY);
        }
        let words = Rectangle { x: area.x + 8.0 * zoom, width: area.width - 16.0 * zoom, ..area };
        let ink = if self.idle_output.is_some() { style::DIM } else { style::TEXT };
        let value =
            live.filter(|_| self.is_replaced).map_or_else(|| self.value_text(), |value| self.text_of(value));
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

fn warp(input: &Input, value: f32) -> f32 {
    match input.taper {
        Taper::Even => value,
        Taper::Logarithmic => value.max(f32::MIN_POSITIVE).ln(),
        Taper::Cubic => value.cbrt(),
    }
}

pub fn position_of(input: &Input, value: f32) -> f32 {
    let low = warp(input, input.travel.0);
    let high = warp(input, input.travel.1);
    ((warp(input, value) - low) / (high - low)).clamp(0.0, 1.0)
}

/// Rounded to so many significant `digits`.
pub fn value_at(input: &Input, position: f32, digits: usize) -> f32 {
    let low = warp(input, input.travel.0);
    let high = warp(input, input.travel.1);
    let warped = low + (high - low) * position;
    let value = match input.taper {
        // A logarithm never gets to zero, but a time must.
        Taper::Logarithmic if position == 0.0 && input.min == 0.0 => 0.0,
        Taper::Logarithmic => warped.exp(),
        Taper::Even | Taper::Cubic if warped.abs() < 0.002 * (high - low) => 0.0,
        Taper::Even => warped,
        Taper::Cubic => warped.powi(3),
    };
    if input.resolution == Resolution::Whole { value.round() } else { rounded(value, digits) }
        .clamp(input.min, input.max)
}

pub fn rounded(value: f32, digits: usize) -> f32 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_number_is_in_the_unit_that_is_shown() {
        let [gain, time, pitch] =
            [Input::level("", "").range(-10.0, 10.0), Input::time("", "", 10.0), Input::frequency("", "")];
        for (input, value, text, expected) in [
            (gain, 0.5, "6", 1.9953),
            (gain, 0.5, "0", 1.0),
            (gain, 0.0, "-20", 0.1),
            (gain, 0.5, "x2", 2.0),
            (gain, 0.5, "off", 0.0),
            (gain, -1.0, "-2", -2.0),
            (time, 0.4, "0,5", 0.0005),
            (time, 0.4, "250", 0.25),
            (time, 0.4, "2s", 2.0),
            (time, 2.0, "3", 3.0),
            (pitch, 1200.0, "2", 2000.0),
            (pitch, 1200.0, "440", 440.0),
            (pitch, 440.0, "2", 2.0),
        ] {
            let slider = Slider::new(String::new(), input, value, Color::BLACK);
            assert!(
                (slider.read(text).unwrap() - expected).abs() <= 1e-4 * expected.abs(),
                "{text} on {}",
                slider.value_text()
            );
        }
    }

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
