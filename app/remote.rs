//! `/NODE/INPUT`: OSC that turns any knob of the patch.

use crate::devices::control::Heard;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{Port, Value};
use eigenpatch_graph::spec::{Carries, Role};
use eigenpatch_nodes::REGISTRY;

/// Each costs a compilation. Past this many, a gate's moves merge as any knob's do.
const MAX_ROUNDS: usize = 32;

pub type Turns = Vec<(Port, f32)>;

/// The knobs that were turned, in rounds that must each reach the engine, or a gate's tap would be lost.
pub fn rounds(patch: &Patch, heard: &[Heard]) -> Vec<Turns> {
    let mut rounds: Vec<Turns> = Vec::new();
    for heard in heard {
        let Heard::Osc(message) = heard else { continue };
        let Some((path, name)) = message.address[1..].rsplit_once('/') else { continue };
        let port = Port::new(&path.into(), name);
        let (level, id) = patch.locate(&port.node);
        let input = level.nodes.get(&id).and_then(|node| node.input(REGISTRY, name));
        let Some(input) = input.filter(|input| input.carries() == Carries::Signal) else { continue };
        let is_gate = input.role == Role::Gate;
        let tap: &[f32] = if is_gate { &[0.0, 1.0, 0.0] } else { &[] };
        for value in message.numbers.get(..1).unwrap_or(tap) {
            let is_repeat = |turns: &Turns| {
                is_gate && rounds.len() < MAX_ROUNDS && turns.iter().any(|turn| turn.0 == port)
            };
            if rounds.last().is_none_or(is_repeat) {
                rounds.push(Vec::new());
            }
            if let Some(turns) = rounds.last_mut() {
                turns.retain(|turn| turn.0 != port);
                turns.push((port.clone(), value.clamp(input.min, input.max)));
            }
        }
    }
    rounds
}

/// Each port's node is named by its path. Gives whether any knob has moved.
pub fn turn(patch: &mut Patch, turns: &[(Port, f32)]) -> bool {
    let mut has_moved = false;
    for (port, value) in turns {
        if let Some(node) = patch.node_at_mut(&port.node)
            && node.input(REGISTRY, &port.name).is_some_and(|input| node.knob(&port.name, &input) != *value)
        {
            node.set.insert(port.name.clone(), Value::from(*value));
            has_moved = true;
        }
    }
    has_moved
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::devices::control::OscMessage;

    #[test]
    fn knobs_merge_and_are_clamped_but_every_move_of_a_gate_is_kept() {
        let patch = crate::examples::Example::named("welcome").unwrap().patch();
        let messages: [(&str, &[f32]); 6] = [
            ("/env/sustain", &[0.1]),
            ("/env/sustain", &[7.0]),
            ("/env/gate", &[]),
            ("/env/nothing", &[1.0]),
            ("/split/table", &[1.0]),
            ("/", &[]),
        ];
        let heard = messages.map(|(address, numbers)| {
            Heard::Osc(OscMessage { address: address.into(), numbers: numbers.into() })
        });
        let (sustain, gate) = ("env.sustain".parse().unwrap(), |value| ("env.gate".parse().unwrap(), value));
        assert_eq!(
            rounds(&patch, &heard),
            [vec![(sustain, 1.0), gate(0.0)], vec![gate(1.0)], vec![gate(0.0)]]
        );
    }
}
