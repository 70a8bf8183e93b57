//! Names and wires as a musician reads them.

use eigenpatch_graph::patch::{Mode, Port, Value};
use eigenpatch_graph::spec::Unit;
use eigenpatch_runtime::units::format_value;

pub fn port_label(port: &Port) -> String {
    format!("{} {}", port.node, label(&port.name))
}

/// To follow the wire's name.
pub fn mode_text(mode: Mode, unit: Unit) -> String {
    match mode {
        Mode::Plain => String::new(),
        Mode::Range(low, high) => format!(", {} to {}", format_value(unit, low), format_value(unit, high)),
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
