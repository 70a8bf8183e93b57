//! Mapping a control to an input, and the list of a patch's mappings.

use super::canvas::Selection;
use super::*;
use crate::mapping::{Learnt, Stand};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Wire};
use eigenpatch_graph::spec::{Input, Role, Scale, Taper};
use eigenpatch_nodes::REGISTRY;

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

impl Editor {
    pub fn begin_learning(&mut self, port: Port) {
        self.learner.begin();
        self.learning = Some(port);
    }

    pub fn stop_learning(&mut self) {
        self.learner.stop();
        self.learning = None;
    }

    pub fn map(&mut self, learnt: &Learnt) {
        let patch = self.document.patch();
        let Some((to, input)) =
            self.learning.take().and_then(|port| edits::input_of(patch, &port).map(|input| (port, input)))
        else {
            return;
        };
        let mut stand = Stand::of(learnt, self.sound.bus.roster().gamepads.len());
        let known = patch.nodes.iter().find(|(_, node)| stand.is_served_by(node)).map(|(id, _)| id.clone());
        let from = Port::new(&known.unwrap_or_else(|| edits::free_id(patch, &stand.id)), stand.output);
        let is_centred = stand.node.output(REGISTRY, stand.output).is_some_and(|output| output.span.0 < 0.0);
        let knob = patch.nodes[&to.node].knob(&to.name, &input);
        let is_wired = patch.wires.iter().any(|wire| wire.to == to && wire.mode.replaces_knob());

        let mut wire = Wire::new(from, to);
        wire.mode = match mode_for(&input, knob, is_centred, stand.rests, is_wired) {
            // A depth multiplies the number as it was sent, not its place in the span.
            Mode::Depth(depth) => Mode::Depth(depth / stand.reach),
            mode => mode,
        };
        if let Some(refusal) =
            edits::refusal(patch, &wire).filter(|_| patch.nodes.contains_key(&wire.from.node))
        {
            return self.complain(refusal);
        }
        let place = self.canvas.place_beside(&wire.to.node, canvas::Side::Input, &stand.node);
        stand.node.at = Some((place.x.round(), place.y.round()));
        self.tell(format!("Mapped {} to {}.", wire.from, wire.to));
        self.edit_once(|patch| {
            patch.nodes.entry(wire.from.node.clone()).or_insert(stand.node);
            patch.wires.push(wire.clone());
        });
        self.canvas.reveal(&wire.from.node);
        self.select(Some(Selection::Wire(wire)));
    }
}

/// A control that `rests` leaves the input as it is until it is moved.
fn mode_for(input: &Input, knob: f32, is_centred: bool, rests: bool, is_wired: bool) -> Mode {
    if input.role == Role::Gate || !input.has_slider() {
        return Mode::Plain;
    }
    let (low, high) = input.travel;
    let (is_geometric, factor) = (input.scale == Scale::Geometric, STICK_OCTAVES.exp2());
    // Half of an even slider, but less of one whose ends are wild.
    let share = if input.taper == Taper::Even { 0.5 } else { 0.25 };
    let moved = |by: f32| {
        (dial::value_at(input, (dial::position_of(input, knob) + by).clamp(0.0, 1.0), 3) - knob).abs()
    };
    let reach = dial::rounded(moved(share).max(moved(-share)), 2);
    match () {
        _ if is_wired => Mode::Depth(if is_geometric { STICK_OCTAVES / 2.0 } else { reach }),
        _ if is_centred && is_geometric && knob > 0.0 => Mode::Range(knob / factor, knob * factor),
        _ if is_centred => Mode::Range(dial::rounded(knob - reach, 6), dial::rounded(knob + reach, 6)),
        _ if rests => Mode::Range(knob, if dial::position_of(input, knob) > 0.75 { low } else { high }),
        _ => Mode::Range(low, high),
    }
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
