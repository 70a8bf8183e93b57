//! Learning: which control the player means, and the node that stands for it.

use crate::devices::control::{Heard, OscMessage};
use eigenpatch_graph::patch::{PatchNode, Value};
use eigenpatch_graph::spec::Choice;
use eigenpatch_graph::{Event, Message, PadControl};
use eigenpatch_nodes::REGISTRY;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// How far each must move from where it stood. Jitter stays well inside these.
const STICK_MOVE: f32 = 0.5;
const CONTROLLER_STEPS: f32 = 4.0;
/// As a share of the number, or of 1 if that is more.
const OSC_MOVE: f32 = 0.2;
/// A sender that has been silent this long is no sensor that streams.
const SILENCE: Duration = Duration::from_secs(2);
const MAX_REMEMBERED: usize = 4096;
const FINE_OFFSET: u8 = 32;

/// Pads, channels and arguments are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Pad { pad: u8, control: PadControl },
    Controller { channel: u8, number: u8 },
    Osc { address: String, argument: usize },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Learnt {
    pub source: Source,
    /// Where it stood, and where it stands now.
    pub values: [f32; 2],
    /// The button that was held while a stick moved.
    pub layer: Option<PadControl>,
}

/// It listens all the time, so that it knows where each control stood when learning began.
#[derive(Default)]
pub struct Learner {
    latest: BTreeMap<Source, (f32, Instant)>,
    /// While it learns.
    start: Option<BTreeMap<Source, f32>>,
}

impl Learner {
    pub fn begin(&mut self) {
        self.start = Some(self.latest.iter().map(|(source, (value, _))| (source.clone(), *value)).collect());
    }

    pub fn stop(&mut self) {
        self.start = None;
    }

    pub fn hear(&mut self, heard: &Heard, now: Instant) -> Option<Learnt> {
        let moves = match *heard {
            Heard::Event(Event { channel: pad, message: Message::Pad { control, value } }) => {
                vec![(Source::Pad { pad, control }, value)]
            }
            Heard::Event(Event {
                channel,
                message: Message::Control { controller: number @ ..Message::ALL_SOUND_OFF, value },
            }) => {
                vec![(Source::Controller { channel, number }, value.into())]
            }
            Heard::Osc(OscMessage { ref address, ref numbers }) => {
                let numbers = if numbers.is_empty() { &[0.0][..] } else { numbers };
                numbers
                    .iter()
                    .enumerate()
                    .map(|(argument, &value)| (Source::Osc { address: address.clone(), argument }, value))
                    .collect()
            }
            Heard::Event(_) => Vec::new(),
        };
        let mut learnt = None;
        for (source, value) in moves {
            learnt = learnt.or_else(|| self.judge(&source, value, now));
            if self.latest.len() < MAX_REMEMBERED || self.latest.contains_key(&source) {
                self.latest.insert(source, (value, now));
            }
        }
        learnt.inspect(|_| self.stop())
    }

    fn judge(&mut self, source: &Source, value: f32, now: Instant) -> Option<Learnt> {
        let last = self.latest.get(source).copied();
        let unheard = if matches!(source, Source::Pad { .. }) { 0.0 } else { value };
        let start = self.start.as_mut()?.entry(source.clone()).or_insert(unheard);
        // A stick that was already pushed counts from where it comes back to.
        if matches!(source, Source::Pad { .. }) && value.abs() < start.abs() {
            *start = value;
        }
        let start = *start;
        let (moved, mut layer) = ((value - start).abs(), None);
        let is_meant = match *source {
            // At its release, since it may be held to choose a layer.
            Source::Pad { control, .. } if control.is_button() => {
                value < 0.5 && last.is_some_and(|(last, _)| last > 0.5)
            }
            Source::Pad { pad, control } => {
                let is_held = |&control: &PadControl| {
                    control.is_button()
                        && self
                            .latest
                            .get(&Source::Pad { pad, control })
                            .is_some_and(|(value, _)| *value > 0.5)
                };
                layer = PadControl::ALL.iter().copied().find(is_held).filter(|_| control.is_stick());
                moved > STICK_MOVE && value.abs() > STICK_MOVE
            }
            Source::Controller { channel, number } => {
                // The fine half of a 14-bit controller swings from end to end at the least touch.
                let coarse = number.checked_sub(FINE_OFFSET).filter(|&coarse| coarse < FINE_OFFSET);
                let coarse =
                    coarse.and_then(|number| self.latest.get(&Source::Controller { channel, number }));
                let is_fine = coarse.is_some_and(|(_, time)| value != 127.0 || now - *time < SILENCE);
                !is_fine && (moved >= CONTROLLER_STEPS || last.is_none() && value == 127.0)
            }
            Source::Osc { argument, .. } => {
                argument == 0 && last.is_none_or(|(_, time)| now - time > SILENCE)
                    || moved > OSC_MOVE * start.abs().max(1.0)
            }
        };
        is_meant.then(|| Learnt { source: source.clone(), values: [start, value], layer })
    }
}

/// A node for a control.
pub struct Stand {
    pub node: PatchNode,
    pub id: String,
    pub output: &'static str,
    /// The settings in which another node must agree to stand for the same control.
    identity: &'static [&'static str],
    /// Whether it springs back to zero.
    pub rests: bool,
    /// The top of its span.
    pub reach: f32,
}

impl Stand {
    /// With one pad plugged in, the node answers to any.
    pub fn of(learnt: &Learnt, pads: usize) -> Self {
        let name = |control: PadControl| PadControl::NAMES[control as usize];
        let [start, value] = learnt.values;
        match &learnt.source {
            &Source::Pad { pad, control } => {
                let mut node = PatchNode::new("gamepad");
                node.set.extend((pads > 1).then(|| ("pad".to_owned(), Value::from(f64::from(pad + 1)))));
                node.set.extend(learnt.layer.map(|button| ("layer".to_owned(), name(button).into())));
                Self {
                    node,
                    id: "pad".into(),
                    output: name(control),
                    identity: &["pad", "layer"],
                    rests: true,
                    reach: 1.0,
                }
            }
            &Source::Controller { channel, number } => {
                let node = PatchNode::new("midi_cc")
                    .with("controller", f64::from(number))
                    .with("channel", f64::from(channel + 1));
                Self {
                    node: node.with("value", value / 127.0),
                    id: format!("cc{number}"),
                    output: "out",
                    identity: &["controller", "channel"],
                    rests: false,
                    reach: 1.0,
                }
            }
            Source::Osc { address, argument } => {
                let mut node =
                    PatchNode::new("osc_in").with("address", address.as_str()).with("value", value);
                let (low, high) = (start.min(value), start.max(value));
                // A sender's span is not known, so it is the next power of ten that holds what was seen.
                let reach = 10f64.powf(f64::from(high.max(-low).max(1.0)).log10().ceil());
                let set = [
                    ("argument", *argument as f64 + 1.0, 1.0),
                    ("min", if low < 0.0 { -reach } else { 0.0 }, 0.0),
                    ("max", reach, 1.0),
                ];
                node.set.extend(
                    set.into_iter()
                        .filter(|(_, value, usual)| value != usual)
                        .map(|(name, value, _)| (name.to_owned(), value.into())),
                );
                Self {
                    node,
                    id: "osc".into(),
                    output: "out",
                    identity: &["address", "argument"],
                    rests: false,
                    reach: reach as f32,
                }
            }
        }
    }

    pub fn is_served_by(&self, other: &PatchNode) -> bool {
        let settings = REGISTRY.get(&self.node.kind).into_iter().flat_map(|spec| spec.settings);
        other.kind == self.node.kind
            && settings
                .filter(|setting| self.identity.contains(&setting.name))
                .all(|setting| other.setting(setting) == self.node.setting(setting))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use PadControl::*;

    fn pad(control: PadControl, value: f32) -> Heard {
        Heard::Event(Message::Pad { control, value }.on(0))
    }

    fn cc(controller: u8, value: u8) -> Heard {
        Heard::Event(Message::Control { controller, value }.on(0))
    }

    fn osc(address: &str, numbers: &[f32]) -> Heard {
        Heard::Osc(OscMessage { address: address.into(), numbers: numbers.into() })
    }

    #[test]
    fn jitter_is_passed_over_and_the_control_that_is_moved_is_learnt() {
        let jitter = |sign: f32| {
            [
                pad(RightX, 0.55 + 0.1 * sign),
                cc(7, (64.0 + sign) as u8),
                cc(39, (64.0 + 63.0 * sign) as u8),
                osc("/tilt", &[9.8 + 0.3 * sign, 0.05 * sign]),
            ]
        };
        for (moves, learnt) in [
            (vec![pad(LeftY, 0.3), pad(LeftY, -0.8)], "pad.left_y {}"),
            (vec![pad(RightY, 0.0), pad(RightY, 1.0)], "pad.right_y {}"),
            (vec![pad(South, 1.0), pad(South, 0.0)], "pad.south {}"),
            (vec![pad(LeftBumper, 1.0), pad(LeftX, 1.0)], r#"pad.left_x {"layer": Text("left_bumper")}"#),
            (
                vec![cc(20, 123), cc(20, 125), cc(20, 127)],
                r#"cc20.out {"channel": Number(1.0), "controller": Number(20.0), "value": Number(1.0)}"#,
            ),
            (
                vec![osc("/far", &[240.0])],
                r#"osc.out {"address": Text("/far"), "max": Number(1000.0), "value": Number(240.0)}"#,
            ),
        ] {
            let (mut learner, now) = (Learner::default(), Instant::now());
            assert!(jitter(1.0).iter().all(|heard| learner.hear(heard, now).is_none()));
            learner.hear(&pad(RightY, 1.0), now);
            learner.begin();
            let (last, before) = moves.split_last().unwrap();
            assert!(
                [jitter(-1.0), jitter(1.0)]
                    .as_flattened()
                    .iter()
                    .chain(before)
                    .all(|heard| learner.hear(heard, now).is_none())
            );
            let stand = Stand::of(&learner.hear(last, now).unwrap(), 1);
            assert_eq!(format!("{}.{} {:?}", stand.id, stand.output, stand.node.set), learnt);
        }
    }
}
