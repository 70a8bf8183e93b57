//! Names and values as a musician reads them.

use eigenpatch_graph::patch::{Mode, Port};
use eigenpatch_graph::spec::Unit;

pub const NOTE_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

pub fn port_label(port: &Port) -> String {
    format!("{} {}", port.node, label(&port.name))
}

/// To follow the wire's name.
pub fn mode_words(mode: Mode, unit: Unit) -> String {
    match mode {
        Mode::Plain => String::new(),
        Mode::Range(low, high) => format!(", {} to {}", words_for(unit, low), words_for(unit, high)),
        Mode::Depth(depth) => format!(", depth {}", words_for(Unit::None, depth)),
    }
}

pub fn label(name: &str) -> String {
    name.replace('_', " ")
}

pub fn note_name(key: i32) -> String {
    format!("{}{}", NOTE_NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1)
}

pub fn words_for(unit: Unit, value: f32) -> String {
    let short = |value: f32| match value.abs() {
        0.0 => "0".to_owned(),
        size if !(1e-4..1e6).contains(&size) => format!("{value:.1e}"),
        size => format!(
            "{value:.*}",
            (2.0 - size.log10().floor()).clamp(0.0, if size < 0.01 { 4.0 } else { 3.0 }) as usize
        ),
    };
    let key = 69.0 + 12.0 * (value / 440.0).log2();
    let words = match unit {
        Unit::Hertz if value.abs() >= 1000.0 => format!("{} kHz", short(value / 1000.0)),
        Unit::Hertz if key >= 12.0 && (key - key.round()).abs() < 0.02 => {
            format!("{} · {} Hz", note_name(key.round() as i32), short(value))
        }
        Unit::Hertz => format!("{} Hz", short(value)),
        Unit::Seconds if value < 1.0 => format!("{} ms", short(value * 1000.0)),
        Unit::Seconds => format!("{} s", short(value)),
        Unit::Gain if value == 0.0 => "off".to_owned(),
        Unit::Gain if value > 0.0 => format!("{:.1} dB", 20.0 * value.log10()),
        Unit::Gain => format!("×{}", short(value)),
        _ => short(value),
    };
    words.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_read_in_a_musicians_units() {
        for (unit, value, words) in [
            (Unit::Hertz, 440.0, "A4 · 440 Hz"),
            (Unit::Hertz, 1200.0, "1.20 kHz"),
            (Unit::Hertz, -3.0, "−3.00 Hz"),
            (Unit::Seconds, 0.4, "400 ms"),
            (Unit::Gain, 0.5, "−6.0 dB"),
            (Unit::None, 0.015_625, "0.016"),
        ] {
            assert_eq!(words_for(unit, value), words);
        }
    }
}
