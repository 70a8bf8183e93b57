//! Values as a musician reads and types them.

use eigenpatch_graph::spec::Unit;

const NOTE_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

pub fn note_name(key: i32) -> String {
    format!("{}{}", NOTE_NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1)
}

/// MIDI's number, with its fraction.
pub fn key_of(hertz: f32) -> f32 {
    69.0 + 12.0 * (hertz / 440.0).log2()
}

pub fn format_value(unit: Unit, value: f32) -> String {
    let short = |value: f32| match value.abs() {
        0.0 => "0".to_owned(),
        size if !(1e-4..1e6).contains(&size) => format!("{value:.1e}"),
        size => format!(
            "{value:.*}",
            (2.0 - size.log10().floor()).clamp(0.0, if size < 0.01 { 4.0 } else { 3.0 }) as usize
        ),
    };
    let key = key_of(value);
    let text = match unit {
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
    text.replace('-', "−")
}

/// A number with any unit that a slider shows, or a note's name for its frequency.
pub fn parse_value(text: &str) -> Option<f32> {
    let text = text.to_lowercase().replace('−', "-").replace(',', ".").replace(' ', "");
    let text = text.trim_start_matches(['x', '×']);
    let note = NOTE_NAMES.iter().zip(0u8..).find_map(|(name, semitone)| {
        let octave: i8 = text.strip_prefix(&name.to_lowercase())?.parse().ok()?;
        Some(440.0 * ((f64::from(semitone) + 12.0 * f64::from(octave) - 57.0) / 12.0).exp2())
    });
    let digits = text.trim_end_matches(|letter: char| letter.is_alphabetic() || letter == '%');
    let in_unit = || {
        let value = match digits.split_once('/') {
            Some((above, below)) => above.parse::<f64>().ok()? / below.parse::<f64>().ok()?,
            None => digits.parse().ok()?,
        };
        match &text[digits.len()..] {
            "" | "hz" | "s" => Some(value),
            "k" | "khz" => Some(value * 1e3),
            "ms" => Some(value / 1e3),
            "%" => Some(value / 100.0),
            "db" => Some(10f64.powf(value / 20.0)),
            _ => None,
        }
    };
    note.or((text == "off").then_some(0.0))
        .or_else(in_unit)
        .map(|value| value as f32)
        .filter(|value| value.is_finite())
}

/// What typing starts from: the value in its unit, without a note's name.
pub fn editable_text(unit: Unit, value: f32) -> String {
    format_value(unit, value).rsplit(" · ").next().unwrap_or_default().to_owned()
}

/// As [`parse_value`], but a bare number is in the unit that `shown` is shown in, unless as kilohertz it would be
/// past hearing.
pub fn read_value(unit: Unit, shown: f32, text: &str) -> Option<f32> {
    const HIGHEST_KILOHERTZ: f32 = 24.0;
    let value = parse_value(text)?;
    let is_bare = text.replace('−', "-").replace(',', ".").trim().parse::<f32>().is_ok();
    Some(match unit {
        Unit::Gain if is_bare && shown >= 0.0 => 10f32.powf(value / 20.0),
        Unit::Seconds if is_bare && shown < 1.0 => value / 1000.0,
        Unit::Hertz if is_bare && shown.abs() >= 1000.0 && value.abs() <= HIGHEST_KILOHERTZ => value * 1000.0,
        _ => value,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_read_in_a_musicians_units() {
        for (unit, value, text) in [
            (Unit::Hertz, 440.0, "A4 · 440 Hz"),
            (Unit::Hertz, 1200.0, "1.20 kHz"),
            (Unit::Hertz, -3.0, "−3.00 Hz"),
            (Unit::Seconds, 0.4, "400 ms"),
            (Unit::Gain, 0.5, "−6.0 dB"),
            (Unit::None, 0.015_625, "0.016"),
        ] {
            assert_eq!(format_value(unit, value), text);
        }
    }

    #[test]
    fn values_are_typed_as_musicians_write_them() {
        for (text, value) in [
            ("A3", 220.0),
            ("a#-1", 14.567_617),
            ("250ms", 0.25),
            ("−20 dB", 0.1),
            ("1.2k", 1200.0),
            ("0,5", 0.5),
            ("1/4", 0.25),
            ("50%", 0.5),
        ] {
            assert_eq!(parse_value(text), Some(value), "{text}");
        }
        assert_eq!(["", "loud", "3 miles", "1/0", "nan"].map(parse_value), [None; 5]);
    }
}
