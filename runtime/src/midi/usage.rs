//! What a MIDI file uses that a patch ignores.

use eigenpatch_graph::patch::{PatchNode, Port, Value};
use eigenpatch_graph::{Event, Master, Message, Patch};
use eigenpatch_nodes::REGISTRY;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// General MIDI's, counted from 0.
const DRUM_CHANNEL: u8 = 9;
const FINE_OFFSET: u8 = 32;
/// The last registered parameter that `keys` takes, but for MPE's.
const TUNING_BANK: u8 = 4;
const MPE_ZONE: u8 = 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Feature {
    Notes { channel: u8 },
    Velocity,
    Bend,
    Tuning,
    Pressure,
    Controller(u8),
    MasterVolume,
    MasterBalance,
    ProgramChanges,
    Parameters,
    SystemExclusive,
}

impl Feature {
    /// The output of `keys` by which it is heard.
    fn output(self) -> Option<&'static str> {
        Some(match self {
            Self::Velocity | Self::Controller(88) => "velocity",
            Self::Bend | Self::Tuning | Self::Controller(65 | 84) => "freq",
            Self::Pressure => "pressure",
            Self::Controller(Message::SLIDE) => "slide",
            Self::Controller(Message::VOLUME | Message::EXPRESSION) | Self::MasterVolume => "volume",
            Self::Controller(Message::PAN) | Self::MasterBalance => "pan",
            Self::Controller(Message::SUSTAIN_PEDAL | Message::SOSTENUTO_PEDAL | 68) => "gate",
            _ => return None,
        })
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Notes { channel } => write!(f, "notes on channel {}", channel + 1),
            Self::Velocity => f.write_str("velocity"),
            Self::Bend => f.write_str("pitch bend"),
            Self::Tuning => f.write_str("tuning"),
            Self::Pressure => f.write_str("pressure"),
            Self::Controller(number) => match controller_name(number) {
                Some(name) => write!(f, "{name} (controller {number})"),
                None => write!(f, "controller {number}"),
            },
            Self::MasterVolume => f.write_str("master volume"),
            Self::MasterBalance => f.write_str("master balance"),
            Self::ProgramChanges => f.write_str("program changes"),
            Self::Parameters => f.write_str("a maker's own parameters"),
            Self::SystemExclusive => f.write_str("system exclusive messages"),
        }
    }
}

fn controller_name(number: u8) -> Option<&'static str> {
    Some(match number {
        0 => "bank select",
        1 => "the modulation wheel",
        2 => "breath",
        4 => "the foot pedal",
        5 => "portamento time",
        7 => "volume",
        8 => "balance",
        10 => "pan",
        11 => "expression",
        64 => "the sustain pedal",
        65 | 84 => "portamento",
        66 => "the sostenuto pedal",
        67 => "the soft pedal",
        68 => "the legato pedal",
        69 => "the second hold pedal",
        74 => "slide",
        91 => "reverb send",
        93 => "chorus send",
        _ => return None,
    })
}

/// The features of a file, each with the channels that use it. `None` is a whole port.
#[derive(Default)]
pub struct Usage {
    features: BTreeMap<Feature, BTreeSet<Option<u8>>>,
    has_mpe_zone: bool,
}

impl Usage {
    /// A controller that only states its resting value is not in use.
    pub fn of(events: impl Iterator<Item = Event>, has_unknown_sysex: bool) -> Self {
        let mut usage = Self::default();
        let mut first_velocity = None;
        // By channel: the registered parameter's two numbers.
        let mut parameters = [[127; 2]; 256];
        for event in events {
            let parameter = &mut parameters[usize::from(event.channel)];
            let feature = match event.message {
                Message::NoteOn { velocity, .. } => {
                    usage.add(Feature::Notes { channel: event.channel_in_port() }, event);
                    (*first_velocity.get_or_insert(velocity) != velocity).then_some(Feature::Velocity)
                }
                Message::Bend(bend) => (bend != 0).then_some(Feature::Bend),
                Message::Pressure(value) | Message::KeyPressure { value, .. } => {
                    (value != 0).then_some(Feature::Pressure)
                }
                Message::Program(_) => Some(Feature::ProgramChanges),
                Message::Master(Master::Volume(volume)) => (volume < 1.0).then_some(Feature::MasterVolume),
                Message::Master(Master::Balance(balance)) => {
                    (balance != 0.0).then_some(Feature::MasterBalance)
                }
                Message::Tuning(_) | Message::Master(_) => Some(Feature::Tuning),
                Message::Control { controller, value } => usage.of_controller(controller, value, parameter),
                _ => None,
            };
            if let Some(feature) = feature {
                usage.add(feature, event);
            }
        }
        if has_unknown_sysex {
            usage.features.entry(Feature::SystemExclusive).or_default().insert(None);
        }
        usage
    }

    fn add(&mut self, feature: Feature, event: Event) {
        let channel = event.message.is_of_a_channel().then(|| event.channel_in_port());
        self.features.entry(feature).or_default().insert(channel);
    }

    fn of_controller(&mut self, controller: u8, value: u8, parameter: &mut [u8; 2]) -> Option<Feature> {
        const NOT_REGISTERED: [u8; 2] = [128; 2];
        match controller {
            98 | 99 => *parameter = NOT_REGISTERED,
            100 | 101 => parameter[usize::from(101 - controller)] = value,
            6 | 38 | 96 | 97 => match *parameter {
                [0, MPE_ZONE] => self.has_mpe_zone |= controller == 6 && value > 0,
                [0, 1..=TUNING_BANK] => return Some(Feature::Tuning),
                [0, 0] | [127, 127] => {}
                _ => return Some(Feature::Parameters),
            },
            Message::VOLUME | Message::EXPRESSION if value == 127 => {}
            Message::PAN | 8 if value == 64 => {}
            Message::VOLUME | Message::EXPRESSION | Message::PAN | 8 => {
                return Some(Feature::Controller(controller));
            }
            Message::ALL_SOUND_OFF.. => {}
            _ if value == 0 => {}
            // The fine half of a controller.
            FINE_OFFSET..Message::SUSTAIN_PEDAL
                if self.features.contains_key(&Feature::Controller(controller - FINE_OFFSET)) => {}
            39 | 42 | 43 => {}
            _ => return Some(Feature::Controller(controller)),
        }
        None
    }

    /// In words. A `tap` counts as a wire.
    pub fn ignored_by(&self, patch: &Patch, tap: Option<&Port>) -> Option<String> {
        let listeners = Listeners::of(patch, tap);
        let is_ignored = |&(&feature, channels): &(&Feature, &BTreeSet<Option<u8>>)| {
            !channels.iter().any(|&channel| listeners.hear(feature, channel))
        };
        let ignored: Vec<Feature> =
            self.features.iter().filter(is_ignored).map(|(&feature, _)| feature).collect();
        let outputs: BTreeSet<_> =
            ignored.iter().filter_map(|feature| Some(format!("keys.{}", feature.output()?))).collect();
        let list = |words: Vec<String>| words.join(", ");
        let mut text = list(ignored.iter().map(Feature::to_string).collect());
        if !outputs.is_empty() && !listeners.keys.is_empty() {
            text += &format!(" (it has no wire from {})", list(outputs.into_iter().collect()));
        }
        Some(text).filter(|text| !text.is_empty())
    }

    /// Whether General MIDI's drum channel would be played as pitches, by a node that did not ask for it.
    pub fn plays_drums_as_notes(&self, patch: &Patch) -> bool {
        let takes_drums = |keys: &Keys| keys.channel.is_none() && !keys.is_mpe;
        self.features.contains_key(&Feature::Notes { channel: DRUM_CHANNEL })
            && !self.has_mpe_zone
            && Listeners::of(patch, None).keys.iter().any(takes_drums)
    }
}

/// A `channel` of `None` listens to all.
struct Keys {
    channel: Option<u8>,
    is_mpe: bool,
    wired: BTreeSet<String>,
}

#[derive(Default)]
struct Listeners {
    keys: Vec<Keys>,
    /// Each controller's number and channel.
    controllers: Vec<(u8, Option<u8>)>,
    recalls_by_program: bool,
}

impl Listeners {
    fn of(patch: &Patch, tap: Option<&Port>) -> Self {
        let mut listeners = Self { recalls_by_program: patch.recalls_by_program, ..Self::default() };
        let tap = tap.map(|tap| (patch.locate(&tap.node), &tap.name));
        let mut levels = vec![patch];
        while let Some(level) = levels.pop() {
            for (id, node) in level.nodes.iter().filter(|(_, node)| !node.is_bypassed) {
                levels.extend(node.inside.as_deref());
                let number = |name| match setting(node, name) {
                    Some(Value::Number(number)) => Some(number as u8),
                    _ => None,
                };
                let channel = number("channel").map(|channel| channel.saturating_sub(1));
                if node.kind == "keys" {
                    let wires = level.wires.iter().filter(|wire| wire.from.node == *id);
                    let tapped =
                        tap.iter().filter(|((other, inner), _)| std::ptr::eq(*other, level) && inner == id);
                    let wired = wires
                        .map(|wire| &wire.from.name)
                        .chain(tapped.map(|(_, name)| *name))
                        .cloned()
                        .collect();
                    listeners.keys.push(Keys {
                        channel,
                        is_mpe: setting(node, "mpe") == Some("on".into()),
                        wired,
                    });
                } else if node.kind == "midi_cc" {
                    listeners
                        .controllers
                        .extend(number("controller").map(|controller| (controller, channel)));
                }
            }
        }
        listeners
    }

    fn hear(&self, feature: Feature, channel: Option<u8>) -> bool {
        let listens = |own: Option<u8>| own.is_none() || channel.is_none() || own == channel;
        let mut keys = self.keys.iter().filter(|keys| listens(keys.channel));
        match feature {
            Feature::Notes { .. } => keys.next().is_some(),
            Feature::ProgramChanges => self.recalls_by_program,
            Feature::Controller(number)
                if self.controllers.iter().any(|&(own, on)| own == number && listens(on)) =>
            {
                true
            }
            _ => feature.output().is_some_and(|output| keys.any(|keys| keys.wired.contains(output))),
        }
    }
}

fn setting(node: &PatchNode, name: &str) -> Option<Value> {
    Some(node.setting(REGISTRY.get(&node.kind)?.setting(name)?))
}
