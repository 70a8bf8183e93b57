//! The wires that come from controllers, and how a new one acts on its input.

use super::edits;
use crate::widgets::slider::{position_of, rounded, value_at};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{Mode, NodeId, Wire};
use eigenpatch_graph::spec::{Input, Role, Scale, Taper};

/// How far a stick moves a frequency or a time, each way.
const STICK_OCTAVES: f32 = 2.0;

pub struct Mapping<'a> {
    /// The subpatches that it lies in.
    pub level: Vec<NodeId>,
    pub patch: &'a Patch,
    pub wire: &'a Wire,
}

pub fn is_mapping(patch: &Patch, wire: &Wire) -> bool {
    edits::spec_of(patch, &wire.from.node).is_some_and(|spec| spec.is_controller)
}

/// At every level.
pub fn all<'a>(patch: &'a Patch, level: &[NodeId]) -> Vec<Mapping<'a>> {
    let own = patch.wires.iter().filter(|wire| is_mapping(patch, wire)).map(|wire| Mapping {
        level: level.to_vec(),
        patch,
        wire,
    });
    let deeper = patch.nodes.iter().filter_map(|(id, node)| {
        Some(all(node.inside.as_ref()?, &[level, std::slice::from_ref(id)].concat()))
    });
    own.chain(deeper.flatten()).collect()
}

/// A control that `springs_back` leaves the input as it is until it is moved.
pub fn mode_for(input: &Input, knob: f32, is_centred: bool, springs_back: bool, is_wired: bool) -> Mode {
    if input.role == Role::Gate || !input.has_slider() {
        return Mode::Plain;
    }
    let (low, high) = input.travel;
    let is_geometric = input.scale == Scale::Geometric;
    let factor = STICK_OCTAVES.exp2();
    // Half of an even slider, but less of one whose ends are wild.
    let share = if input.taper == Taper::Even { 0.5 } else { 0.25 };
    let moved = |by: f32| (value_at(input, (position_of(input, knob) + by).clamp(0.0, 1.0), 3) - knob).abs();
    let reach = rounded(moved(share).max(moved(-share)), 2);
    match () {
        _ if is_wired => Mode::Depth(if is_geometric { STICK_OCTAVES / 2.0 } else { reach }),
        _ if is_centred && is_geometric && knob > 0.0 => Mode::Range(knob / factor, knob * factor),
        _ if is_centred => Mode::Range(rounded(knob - reach, 6), rounded(knob + reach, 6)),
        _ if springs_back => Mode::Range(knob, if position_of(input, knob) > 0.75 { low } else { high }),
        _ => Mode::Range(low, high),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenpatch_nodes::REGISTRY;

    #[test]
    fn on_every_input_a_control_at_rest_leaves_the_knob_as_it_was() {
        for input in REGISTRY
            .iter()
            .flat_map(|spec| spec.inputs)
            .filter(|input| input.has_slider() && input.role != Role::Gate)
        {
            let [Mode::Range(low, high), Mode::Range(rest, pulled)] =
                [true, false].map(|is_centred| mode_for(input, input.default, is_centred, true, false))
            else {
                panic!("{} is not mapped by a range", input.name)
            };
            let middle = if input.scale == Scale::Geometric && low > 0.0 {
                (low * high).sqrt()
            } else {
                (low + high) / 2.0
            };
            assert!((middle - input.default).abs() <= 1e-5 * (high - low) && low < high, "{}", input.name);
            assert!(rest == input.default && pulled != rest, "{}", input.name);
        }
    }
}
