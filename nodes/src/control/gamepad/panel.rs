//! The pad's picture, which the mouse can play.

use super::state::{FIRST_BUTTON, FIRST_TRIGGER, Gamepad};
use eigenpatch_graph::PadControl::{self, *};
use eigenpatch_graph::node::{Mark, MarkStyle, Marks};

/// Of the picture's width to its height.
const ASPECT: f32 = 2.0;
const STICK: f32 = 0.23;
const BUTTON: f32 = 0.07;
const SMALL: f32 = 0.05;

/// Each control's centre and radius. A stick goes by its x axis.
const PLACES: [(PadControl, f32, f32, f32); 19] = [
    (LeftX, 0.36, 0.27, STICK),
    (RightX, 0.64, 0.27, STICK),
    (LeftTrigger, 0.06, 0.89, 0.1),
    (RightTrigger, 0.94, 0.89, 0.1),
    (LeftBumper, 0.18, 0.91, BUTTON),
    (RightBumper, 0.82, 0.91, BUTTON),
    (South, 0.88, 0.34, BUTTON),
    (East, 0.955, 0.49, BUTTON),
    (West, 0.805, 0.49, BUTTON),
    (North, 0.88, 0.64, BUTTON),
    (DpadDown, 0.12, 0.37, SMALL),
    (DpadRight, 0.18, 0.49, SMALL),
    (DpadLeft, 0.06, 0.49, SMALL),
    (DpadUp, 0.12, 0.61, SMALL),
    (Select, 0.41, 0.75, SMALL),
    (Mode, 0.5, 0.78, BUTTON),
    (Start, 0.59, 0.75, SMALL),
    (LeftThumb, 0.21, 0.07, SMALL),
    (RightThumb, 0.79, 0.07, SMALL),
];

impl Gamepad {
    pub(super) fn draw(&self) -> Marks {
        let rings = PLACES.into_iter().map(|(control, x, y, radius)| {
            let brightness = match control as usize {
                ..FIRST_TRIGGER => 0.0,
                trigger @ FIRST_TRIGGER..FIRST_BUTTON => self.triggers[trigger - FIRST_TRIGGER].value(),
                button => self.buttons[button - FIRST_BUTTON].is_high.into(),
            };
            Mark::new(x, y, brightness).sized(radius)
        });
        let thumbs = self.sticks.iter().zip(PLACES).map(|(stick, (_, x, y, _))| {
            let [across, up] = stick.value().map(|value| value * (STICK - BUTTON));
            Mark::new(x + across / ASPECT, y + up, 1.0).sized(BUTTON)
        });
        Marks::new(MarkStyle::Panel, rings.chain(thumbs))
    }

    /// A press takes hold of the nearest control, until it is let go.
    pub(super) fn hold(&mut self, place: Option<(f32, f32)>) {
        let offset = |x: f32, y: f32| place.map_or((0.0, 0.0), |place| ((place.0 - x) * ASPECT, place.1 - y));
        let miss =
            |&(_, x, y, radius): &(PadControl, f32, f32, f32)| offset(x, y).0.hypot(offset(x, y).1) - radius;
        let nearest =
            || PLACES.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b))).filter(|_| place.is_some());
        let Some((control, x, y, _)) =
            PLACES.into_iter().find(|known| Some(known.0) == self.held).or_else(nearest)
        else {
            return;
        };
        self.held = place.map(|_| control);
        if control.is_stick() {
            let (across, up) = offset(x, y);
            self.sticks[control as usize / 2].tilt =
                [across, up].map(|offset| (offset / (STICK - BUTTON)).clamp(-1.0, 1.0));
        } else {
            self.set(control, place.is_some().into());
        }
    }
}
