//! Tells a wheel from two fingers. Only Wayland and macOS give pixels for fingers, and the others fractions of lines.

use iced::Vector;
use iced::mouse::ScrollDelta;
use std::time::{Duration, Instant};

pub const PIXELS_A_LINE: f32 = 40.0;
/// A fine wheel turns in eighths of a line.
const WHEEL_STEPS_A_LINE: f32 = 8.0;
/// Fingers give a wheel's step now and then by chance, so a stroke counts as theirs until it pauses this long.
const STROKE_PAUSE: Duration = Duration::from_millis(300);

#[derive(Debug, PartialEq)]
pub enum Scroll {
    /// In lines.
    Wheel(Vector),
    /// In pixels.
    Fingers(Vector),
}

#[derive(Default)]
pub struct ScrollSource {
    last_fingers: Option<Instant>,
}

impl ScrollSource {
    pub fn classify(&mut self, delta: ScrollDelta, now: Instant) -> Scroll {
        let (x, y) = match delta {
            ScrollDelta::Pixels { x, y } => return Scroll::Fingers(Vector::new(x, y)),
            ScrollDelta::Lines { x, y } => (x, y),
        };
        let is_step =
            |lines: f32| (lines * WHEEL_STEPS_A_LINE - (lines * WHEEL_STEPS_A_LINE).round()).abs() < 1e-3;
        if is_step(x) && is_step(y) && self.last_fingers.is_none_or(|last| now - last > STROKE_PAUSE) {
            return Scroll::Wheel(Vector::new(x, y));
        }
        self.last_fingers = Some(now);
        Scroll::Fingers(Vector::new(x, y) * PIXELS_A_LINE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_of_lines_are_fingers_until_the_stroke_ends() {
        let mut source = ScrollSource::default();
        let began = Instant::now();
        let are_fingers = [(0, 1.0), (10, 0.125), (500, 0.07), (520, 1.0), (1000, -1.0)].map(|(time, y)| {
            matches!(
                source.classify(ScrollDelta::Lines { x: 0.0, y }, began + Duration::from_millis(time)),
                Scroll::Fingers(_)
            )
        });
        assert_eq!(are_fingers, [false, false, true, true, false]);
    }
}
