//! The wires that come from controllers, and how a new one acts on its input.

use super::edits;
use crate::widgets::slider::{position_of, rounded, value_at};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{KnobRange, Mode, NodeId, PatchNode, Port, Wire};
use eigenpatch_graph::spec::{Input, Role, Scale, Taper};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::document::set_value;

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

/// Makes a new mapping of a pinned input leave its knob in play: a MIDI or OSC control moves the knob over the
/// slot's `ends`, and a stick or a trigger modulates about it.
pub fn keep_knob(wire: &mut Wire, source: &PatchNode, (input, knob): (Input, f32), ends: (f32, f32)) {
    wire.moves_knob = source.can_move_knobs(REGISTRY);
    let span = source.output(REGISTRY, &wire.from.name).map_or((0.0, 1.0), |output| output.span);
    wire.mode = match mode_for(&input, knob, span.0 < 0.0, true, false) {
        _ if wire.moves_knob => Mode::Range(ends.0, ends.1),
        Mode::Range(low, high) => depth_like(&input, (low, high), span),
        _ => Mode::Depth(1.0),
    };
}

/// Where one mapping has replaced the knob of `port`, makes it act through the knob. It sounds as it did.
pub fn free_knob(patch: &mut Patch, port: &Port) -> Option<()> {
    let mut replacing =
        patch.wires.iter().enumerate().filter(|(_, wire)| wire.to == *port && wire.replaces_knob());
    let (index, wire) =
        replacing.next().filter(|(_, wire)| is_mapping(patch, wire) && replacing.next().is_none())?;
    let input = edits::input_of(patch, port)?;
    let source = &patch.nodes[&wire.from.node];
    let moves_knob = source.can_move_knobs(REGISTRY);
    // Such a control's first input holds its value, over its span. Any other rests at zero.
    let (span, value) = match source.face(REGISTRY).inputs.first() {
        Some((name, held)) if moves_knob => (held.travel, source.knob(name, held)),
        _ => (source.output(REGISTRY, &wire.from.name)?.span, 0.0),
    };
    let ends = if let Mode::Range(low, high) = wire.mode { (low, high) } else { span };
    let knob = KnobRange::new(&input, ends).value_at(((value - span.0) / (span.1 - span.0)).into());
    let wire = &mut patch.wires[index];
    wire.moves_knob = moves_knob;
    wire.mode = if moves_knob { Mode::Range(ends.0, ends.1) } else { depth_like(&input, ends, span) };
    set_value(patch, port, rounded(knob, 6).into());
    Some(())
}

/// The depth that moves an input as far as a range wire from a source of this `span` does.
fn depth_like(input: &Input, (low, high): (f32, f32), span: (f32, f32)) -> Mode {
    let width = span.1 - span.0;
    Mode::Depth(match input.scale {
        Scale::Linear => rounded((high - low) / width, 6),
        Scale::Geometric if low > 0.0 && high > 0.0 => rounded((high / low).log2() / width, 6),
        Scale::Geometric => STICK_OCTAVES.copysign(high - low),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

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
