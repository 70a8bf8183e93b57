//! MIDI learn, for gamepads and OSC too: which control the player has moved on purpose.

use super::bus::InputEvent;
use super::osc_packet::OscMessage;
use eigenpatch_graph::spec::Choice;
use eigenpatch_graph::{Event, Message, PadControl};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// How far each must move from where it stood. Jitter stays well inside these.
const STICK_MOVE: f32 = 0.5;
const CONTROLLER_STEPS: f32 = 4.0;
/// As a share of the number, or of 1 if that is more.
const OSC_MOVE: f32 = 0.2;
/// A message after this long a pause is deliberate, and not one of a sensor's stream.
const SILENCE: Duration = Duration::from_secs(2);
const MAX_REMEMBERED: usize = 4096;
const FINE_OFFSET: u8 = 32;

/// Pads, channels and arguments are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Control {
    Pad { pad: u8, control: PadControl },
    Controller { channel: u8, number: u8 },
    Osc { address: String, argument: usize },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Learnt {
    pub source: Control,
    /// Where it stood, and where it stands now.
    pub values: [f32; 2],
    /// The button that was held while a stick moved.
    pub layer: Option<PadControl>,
}

impl Learnt {
    /// If the event moves this OSC control: makes `values` the lowest and the highest so far, and gives its number.
    pub fn take_in(&mut self, event: &InputEvent) -> Option<f32> {
        let (InputEvent::Osc(message), Control::Osc { address, argument }) = (event, &self.source) else {
            return None;
        };
        let value = *message
            .numbers
            .get(*argument)
            .filter(|value| message.address == *address && value.abs() <= 1e9)?;
        let [a, b] = self.values;
        self.values = [a.min(b).min(value), a.max(b).max(value)];
        Some(value)
    }
}

/// It listens all the time, so that it knows where each control stood when learning began.
#[derive(Default)]
pub struct Learner {
    latest: BTreeMap<Control, (f32, Instant)>,
    /// While it learns.
    start: Option<BTreeMap<Control, f32>>,
}

impl Learner {
    pub fn begin(&mut self) {
        self.start = Some(self.latest.iter().map(|(source, (value, _))| (source.clone(), *value)).collect());
    }

    pub fn stop(&mut self) {
        self.start = None;
    }

    pub fn observe(&mut self, input: &InputEvent, now: Instant) -> Option<Learnt> {
        let mut moves = match *input {
            InputEvent::Event(Event { channel: pad, message: Message::Pad { control, value } }) => {
                vec![(Control::Pad { pad, control }, value)]
            }
            InputEvent::Event(Event {
                channel,
                message: Message::Control { controller: number @ ..Message::ALL_SOUND_OFF, value },
            }) => {
                vec![(
                    Control::Controller { channel: channel % Event::CHANNELS_A_PORT, number },
                    value.into(),
                )]
            }
            InputEvent::Osc(OscMessage { ref address, ref numbers }) => {
                let numbers = if numbers.is_empty() { &[0.0][..] } else { numbers };
                numbers
                    .iter()
                    .enumerate()
                    .map(|(argument, &value)| (Control::Osc { address: address.clone(), argument }, value))
                    .collect()
            }
            InputEvent::Event(_) => Vec::new(),
        };
        // Of several numbers, the one that has moved most is asked first.
        let distance = |(source, value): &(Control, f32)| {
            self.start
                .as_ref()
                .and_then(|start| start.get(source))
                .map_or(0.0, |start| (value - start).abs() / start.abs().max(1.0))
        };
        moves.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        // A message that says the same each time is a button's.
        let is_one_control = moves.len() == 1
            || moves
                .iter()
                .all(|(source, value)| self.latest.get(source).is_some_and(|last| last.0 == *value));
        let mut learnt = None;
        for (source, value) in moves {
            learnt = learnt.or_else(|| self.detect(&source, value, is_one_control, now));
            if self.latest.len() < MAX_REMEMBERED || self.latest.contains_key(&source) {
                self.latest.insert(source, (value, now));
            }
        }
        learnt.inspect(|_| self.stop())
    }

    fn detect(&mut self, source: &Control, value: f32, is_one_control: bool, now: Instant) -> Option<Learnt> {
        let last = self.latest.get(source).copied();
        let initial = if matches!(source, Control::Pad { .. }) { 0.0 } else { value };
        let start = self.start.as_mut()?.entry(source.clone()).or_insert(initial);
        // A stick that was already pushed counts from where it comes back to.
        if matches!(source, Control::Pad { .. }) && value.abs() < start.abs() {
            *start = value;
        }
        let start = *start;
        let moved = (value - start).abs();
        let mut layer = None;
        let is_meant = match *source {
            // At its release, since it may be held to choose a layer.
            Control::Pad { control, .. } if control.is_button() => {
                value < 0.5 && last.is_some_and(|(last, _)| last > 0.5)
            }
            Control::Pad { pad, control } => {
                let is_held = |&control: &PadControl| {
                    control.is_button()
                        && self
                            .latest
                            .get(&Control::Pad { pad, control })
                            .is_some_and(|(value, _)| *value > 0.5)
                };
                layer = PadControl::ALL.iter().copied().find(is_held).filter(|_| control.is_stick());
                moved > STICK_MOVE && value.abs() > STICK_MOVE
            }
            Control::Controller { channel, number } => {
                // The fine half of a 14-bit controller swings from end to end at the least touch.
                let coarse = number.checked_sub(FINE_OFFSET).filter(|&coarse| coarse < FINE_OFFSET);
                let coarse =
                    coarse.and_then(|number| self.latest.get(&Control::Controller { channel, number }));
                let is_fine = coarse.is_some_and(|(_, time)| value != 127.0 || now - *time < SILENCE);
                !is_fine && (moved >= CONTROLLER_STEPS || last.is_none() && value == 127.0)
            }
            Control::Osc { argument, .. } => {
                is_one_control && argument == 0 && last.is_none_or(|(_, time)| now - time > SILENCE)
                    || moved > OSC_MOVE * start.abs().max(1.0)
            }
        };
        is_meant.then(|| Learnt { source: source.clone(), values: [start, value], layer })
    }
}
