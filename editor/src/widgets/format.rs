//! Names and wires as a musician reads them.

use eigenpatch_graph::Meter;
use eigenpatch_graph::patch::{Mode, Port, Value, Wire};
use eigenpatch_graph::spec::Unit;
use eigenpatch_runtime::units::format_value;

pub fn port_label(port: &Port) -> String {
    format!("{} {}", port.node, label(&port.name))
}

/// To follow the wire's name.
pub fn mode_text(wire: &Wire, unit: Unit) -> String {
    match wire.mode {
        Mode::Plain => String::new(),
        Mode::Range(low, high) => {
            let how = if wire.moves_knob { "moves the knob, " } else { "" };
            format!(", {how}{} to {}", format_value(unit, low), format_value(unit, high))
        }
        Mode::Depth(depth) => format!(", depth {}", format_value(Unit::None, depth)),
    }
}

pub fn label(name: &str) -> String {
    name.replace('_', " ")
}

/// A word needs no quotes.
pub fn as_typed(value: &Value) -> String {
    if let Value::Text(word) = value { word.clone() } else { value.to_string() }
}

pub fn tempo_text(bpm: f64) -> String {
    ((bpm * 100.0).round() / 100.0).to_string()
}

pub fn bars_text(bars: f64) -> String {
    let bars = (bars * 100.0).round() / 100.0;
    format!("{bars} bar{}", if bars == 1.0 { "" } else { "s" })
}

pub fn meter_text(meter: Meter) -> String {
    format!("{}/{}", meter.numerator(), meter.denominator())
}

/// Of a label or a node's id. ψ and β are names, and stay as they are.
pub fn capitalised(name: &str) -> String {
    let mut words = label(name);
    if let Some(first) = words.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    words
}
