//! Gamepads, through gilrs.

use super::Bus;
use crate::worker::Worker;
use anyhow::{Result, anyhow};
use eigenpatch_graph::spec::Choice;
use eigenpatch_graph::{Event, Message, PadControl};
use gilrs::ev::filter::{Filter, axis_dpad_to_button};
use gilrs::{Axis, Button, EventType, Gilrs, GilrsBuilder};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// How long the end of the program may wait for this thread.
const READ_TIMEOUT: Duration = Duration::from_millis(100);
const DISCOVERY_TIME: Duration = Duration::from_millis(300);

/// Its own filters would make the dead zone a second time, and drop the finest moves.
fn open() -> Result<Gilrs> {
    GilrsBuilder::new()
        .with_default_filters(false)
        .with_force_feedback(false)
        .build()
        .map_err(|error| anyhow!("{error}"))
}

pub fn names() -> Result<Vec<String>> {
    let mut gilrs = open()?;
    // On macOS a pad is known only once the event that connects it has been read.
    let began = Instant::now();
    while cfg!(target_os = "macos") && began.elapsed() < DISCOVERY_TIME {
        gilrs.next_event_blocking(Some(READ_TIMEOUT));
    }
    Ok(gilrs.gamepads().map(|(_, pad)| pad.name().to_owned()).collect())
}

/// Connections to the system's gamepads that are not being read. Each has a thread of gilrs's own that cannot be
/// stopped, so a host that turns the pads on and off uses them again.
pub struct Connections(Mutex<Vec<Gilrs>>);

impl Connections {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    fn take(&self) -> Option<Gilrs> {
        let mut gilrs = self.0.lock().ok()?.pop()?;
        // What was played meanwhile is stale, but pads may have come and gone.
        while gilrs.next_event().is_some() {}
        Some(gilrs)
    }
}

impl Default for Connections {
    fn default() -> Self {
        Self::new()
    }
}

/// When the worker is dropped, the pads come to rest, and its connection goes to `spare`.
pub fn start(bus: Bus, spare: Option<&'static Connections>) -> Result<Worker> {
    Ok(Worker::start("gamepads", move |stop| {
        // `eigenpatch devices` gives the reason.
        let Some(mut gilrs) = spare.and_then(Connections::take).or_else(|| open().ok()) else { return };
        let mut numbers = PadNumbers::default();
        let list = |gilrs: &Gilrs| {
            bus.edit_devices(|devices| {
                devices.gamepads = gilrs.gamepads().map(|(_, pad)| pad.name().to_owned()).collect()
            })
        };
        for (id, _) in gilrs.gamepads() {
            numbers.of(id.into());
        }
        list(&gilrs);
        while !stop.is_raised() {
            let Some(event) =
                gilrs.next_event_blocking(Some(READ_TIMEOUT)).filter_ev(&axis_dpad_to_button, &mut gilrs)
            else {
                continue;
            };
            gilrs.update(&event);
            for event in numbers.translate(event.id.into(), event.event) {
                bus.play(event);
            }
            if matches!(event.event, EventType::Connected | EventType::Disconnected) {
                list(&gilrs);
            }
        }
        for (id, _) in gilrs.gamepads() {
            for event in numbers.translate(id.into(), EventType::Disconnected) {
                bus.play(event);
            }
        }
        bus.edit_devices(|devices| devices.gamepads.clear());
        if let Some(Ok(mut spare)) = spare.map(|spare| spare.0.lock()) {
            spare.push(gilrs);
        }
    })?)
}

/// Which pad is the first, which the second, and so on. A new one takes the lowest number that is free.
#[derive(Default)]
struct PadNumbers(Vec<Option<usize>>);

impl PadNumbers {
    fn of(&mut self, id: usize) -> usize {
        let place = |wanted| self.0.iter().position(|&number| number == wanted);
        let number = place(Some(id)).or(place(None)).unwrap_or(self.0.len());
        self.0.resize(self.0.len().max(number + 1), None);
        self.0[number] = Some(id);
        number
    }

    fn translate(&mut self, id: usize, event: EventType) -> Vec<Event> {
        let number = self.of(id);
        let moves = match event {
            EventType::Disconnected => {
                self.0[number] = None;
                // The sticks come first, so a layer that is held hears them return.
                PadControl::ALL.iter().map(|&control| (control, 0.0)).collect()
            }
            EventType::AxisChanged(axis, value, _) => Vec::from_iter(of_axis(axis, value)),
            EventType::ButtonChanged(button, value, _) => {
                Vec::from_iter(of_button(button).map(|control| (control, value)))
            }
            _ => Vec::new(),
        };
        let finite = moves.into_iter().filter(|(_, value)| value.is_finite());
        finite.map(|(control, value)| Message::Pad { control, value }.on(number as u8)).collect()
    }
}

fn of_axis(axis: Axis, value: f32) -> Option<(PadControl, f32)> {
    Some(match axis {
        Axis::LeftStickX => (PadControl::LeftX, value),
        Axis::LeftStickY => (PadControl::LeftY, value),
        Axis::RightStickX => (PadControl::RightX, value),
        Axis::RightStickY => (PadControl::RightY, value),
        // The triggers of a pad that has no mapping rest at −1.
        Axis::LeftZ => (PadControl::LeftTrigger, 0.5 + 0.5 * value),
        Axis::RightZ => (PadControl::RightTrigger, 0.5 + 0.5 * value),
        Axis::DPadX | Axis::DPadY | Axis::Unknown => return None,
    })
}

fn of_button(button: Button) -> Option<PadControl> {
    Some(match button {
        Button::South => PadControl::South,
        Button::East => PadControl::East,
        Button::West => PadControl::West,
        Button::North => PadControl::North,
        Button::C => PadControl::C,
        Button::Z => PadControl::Z,
        Button::LeftTrigger => PadControl::LeftBumper,
        Button::RightTrigger => PadControl::RightBumper,
        Button::LeftTrigger2 => PadControl::LeftTrigger,
        Button::RightTrigger2 => PadControl::RightTrigger,
        Button::Select => PadControl::Select,
        Button::Start => PadControl::Start,
        Button::Mode => PadControl::Mode,
        Button::LeftThumb => PadControl::LeftThumb,
        Button::RightThumb => PadControl::RightThumb,
        Button::DPadUp => PadControl::DpadUp,
        Button::DPadDown => PadControl::DpadDown,
        Button::DPadLeft => PadControl::DpadLeft,
        Button::DPadRight => PadControl::DpadRight,
        Button::Unknown => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unplugged_pad_comes_to_rest_and_its_number_goes_to_the_next() {
        let mut numbers = PadNumbers::default();
        assert_eq!([numbers.of(7), numbers.of(3), numbers.of(7)], [0, 1, 0]);
        let rest: Vec<Event> =
            PadControl::ALL.iter().map(|&control| Message::Pad { control, value: 0.0 }.on(0)).collect();
        assert_eq!(numbers.translate(7, EventType::Disconnected), rest);
        assert_eq!([numbers.of(3), numbers.of(9)], [1, 0]);
    }
}
