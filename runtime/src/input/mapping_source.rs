//! The node that stands for a learnt control.

use super::learn::{Control, Learnt};
use eigenpatch_graph::PadControl;
use eigenpatch_graph::patch::{PatchNode, Value};
use eigenpatch_graph::spec::Choice;
use eigenpatch_nodes::REGISTRY;

pub struct MappingSource {
    pub node: PatchNode,
    pub id: String,
    pub output: &'static str,
    /// The settings in which another node must agree to stand for the same control.
    identity: &'static [&'static str],
    /// Whether it springs back to zero.
    pub springs_back: bool,
    /// The top of its span.
    pub span_max: f32,
}

impl MappingSource {
    /// With one pad plugged in, the node answers to any.
    pub fn of(learnt: &Learnt, pads: usize) -> Self {
        let name = |control: PadControl| PadControl::NAMES[control as usize];
        let [start, value] = learnt.values;
        match &learnt.source {
            &Control::Pad { pad, control } => {
                let mut node = PatchNode::new("gamepad");
                node.set.extend((pads > 1).then(|| ("pad".to_owned(), Value::from(f64::from(pad + 1)))));
                node.set.extend(learnt.layer.map(|button| ("layer".to_owned(), name(button).into())));
                Self {
                    node,
                    id: "pad".into(),
                    output: name(control),
                    identity: &["pad", "layer"],
                    springs_back: true,
                    span_max: 1.0,
                }
            }
            &Control::Controller { channel, number } => {
                let node = PatchNode::new("midi_cc")
                    .with("controller", f64::from(number))
                    .with("channel", f64::from(channel + 1));
                Self {
                    node: node.with("value", value / 127.0),
                    id: format!("cc{number}"),
                    output: "out",
                    identity: &["controller", "channel"],
                    springs_back: false,
                    span_max: 1.0,
                }
            }
            Control::Osc { address, argument } => {
                let mut node = PatchNode::new("osc_in")
                    .with("address", address.as_str())
                    .with("value", value)
                    .with("clamp", Value::Bool(true));
                let low = start.min(value);
                let high = start.max(value);
                // A sender's span is not known, so it is the next power of ten that holds what was seen.
                let span_max = 10f64.powf(f64::from(high.max(-low).max(1.0)).log10().ceil());
                let set = [
                    ("argument", *argument as f64 + 1.0, 1.0),
                    ("min", if low < 0.0 { -span_max } else { 0.0 }, 0.0),
                    ("max", span_max, 1.0),
                ];
                node.set.extend(
                    set.into_iter()
                        .filter(|(_, value, default)| value != default)
                        .map(|(name, value, _)| (name.to_owned(), value.into())),
                );
                Self {
                    node,
                    id: "osc".into(),
                    output: "out",
                    identity: &["address", "argument", "clamp"],
                    springs_back: false,
                    span_max: span_max as f32,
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

/// The control that an output of a controller's node stands for, as a player would name it.
pub fn control_name(node: &PatchNode, output: &str) -> Option<String> {
    let spec = REGISTRY.get(&node.kind)?;
    let setting = |name| Some(node.setting(spec.setting(name)?));
    match (setting("controller"), setting("address")) {
        (Some(number), _) => Some(format!("CC {number}")),
        (_, Some(Value::Text(address))) => Some(address),
        _ if !spec.is_controller => None,
        _ => Some(match output.rsplit_once('_') {
            Some((side, "x")) => format!("{side} stick ↔"),
            Some((side, "y")) => format!("{side} stick ↕"),
            _ => output.replace('_', " "),
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::{InputEvent, Learner, OscMessage};
    use PadControl::*;
    use eigenpatch_graph::Message;
    use std::time::Instant;

    fn pad(control: PadControl, value: f32) -> InputEvent {
        InputEvent::Event(Message::Pad { control, value }.on(0))
    }

    fn cc(controller: u8, value: u8) -> InputEvent {
        InputEvent::Event(Message::Control { controller, value }.on(0))
    }

    fn osc(address: &str, numbers: &[f32]) -> InputEvent {
        InputEvent::Osc(OscMessage { address: address.into(), numbers: numbers.into() })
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
                r#"osc.out {"address": Text("/far"), "clamp": Bool(true), "max": Number(1000.0), "value": Number(240.0)}"#,
            ),
            (
                vec![osc("/xy", &[0.5, 0.1]), osc("/xy", &[0.51, 0.2]), osc("/xy", &[0.5, 0.5])],
                r#"osc.out {"address": Text("/xy"), "argument": Number(2.0), "clamp": Bool(true), "value": Number(0.5)}"#,
            ),
            (
                vec![osc("/xy", &[0.0, 0.0]), osc("/xy", &[0.25, 0.75])],
                r#"osc.out {"address": Text("/xy"), "argument": Number(2.0), "clamp": Bool(true), "value": Number(0.75)}"#,
            ),
        ] {
            let mut learner = Learner::default();
            let now = Instant::now();
            assert!(jitter(1.0).iter().all(|input| learner.observe(input, now).is_none()));
            learner.observe(&pad(RightY, 1.0), now);
            learner.begin();
            let (last, before) = moves.split_last().unwrap();
            assert!(
                [jitter(-1.0), jitter(1.0)]
                    .as_flattened()
                    .iter()
                    .chain(before)
                    .all(|input| learner.observe(input, now).is_none())
            );
            let source = MappingSource::of(&learner.observe(last, now).unwrap(), 1);
            assert_eq!(format!("{}.{} {:?}", source.id, source.output, source.node.set), learnt);
        }
    }
}
