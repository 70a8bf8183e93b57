//! Mapping the next control that moves to an input.

use crate::canvas::Canvas;
use crate::document::mappings::mode_for;
use crate::document::{DocumentHandle, Selection, Side, edits, morph};
use crate::notice::{Notice, Refusal};
use eigenpatch_graph::patch::{Mode, NodeId, Port, Wire};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::input::{InputEvent, Learner, Learnt, MappingSource};
use std::time::{Duration, Instant};

#[derive(Default)]
pub struct Learn {
    learner: Learner,
    target: Option<Port>,
    new_source: Option<NewSource>,
}

/// The node for an OSC control that has just been learnt. Its span is a guess, and grows while the gesture goes on.
struct NewSource {
    id: NodeId,
    learnt: Learnt,
    since: Instant,
}

const GESTURE_TIME: Duration = Duration::from_secs(5);

impl Learn {
    /// The input that is waiting for a control.
    pub fn target(&self) -> Option<&Port> {
        self.target.as_ref()
    }

    pub fn begin(&mut self, port: Port) {
        self.learner.begin();
        self.target = Some(port);
    }

    pub fn stop(&mut self) {
        self.learner.stop();
        self.target = None;
        self.new_source = None;
    }

    /// It needs every event, also while it is not learning.
    pub fn observe(
        &mut self,
        event: &InputEvent,
        document: &mut DocumentHandle,
        canvas: &mut Canvas,
    ) -> Option<Notice> {
        self.widen_span(event, document);
        let learnt = self.learner.observe(event, Instant::now())?;
        let nodes_before = document.patch().nodes.len();
        Some(match map(document, canvas, &learnt, self.target.take()?) {
            Ok(wire) => {
                let is_new =
                    document.patch().nodes.len() > nodes_before && matches!(wire.mode, Mode::Range(..));
                self.new_source =
                    is_new.then(|| NewSource { id: wire.from.node.clone(), learnt, since: Instant::now() });
                Notice::info(format!("Mapped {} to {}.", wire.from, wire.to))
            }
            Err(refusal) => Notice::warning(refusal),
        })
    }

    fn widen_span(&mut self, event: &InputEvent, document: &mut DocumentHandle) -> Option<()> {
        self.new_source.take_if(|source| source.since.elapsed() > GESTURE_TIME);
        let NewSource { id, learnt, .. } = self.new_source.as_mut()?;
        let before = MappingSource::of(learnt, 1).node;
        let value = learnt.take_in(event)?;
        let wider = MappingSource::of(learnt, 1).node.with("value", value);
        if ["min", "max"].iter().all(|&end| before.set.get(end) == wider.set.get(end))
            || !document.patch().nodes.contains_key(id)
        {
            return None;
        }
        document.edit_step(|patch| patch.nodes.get_mut(id).map(|node| node.set.extend(wider.set))).ok()?
    }
}

fn map(
    document: &mut DocumentHandle,
    canvas: &mut Canvas,
    learnt: &Learnt,
    to: Port,
) -> Result<Wire, Refusal> {
    let patch = document.patch();
    let input = edits::input_of(patch, &to).ok_or("The input is gone.")?;
    let mut source = MappingSource::of(learnt, document.runtime().bus().devices().gamepads.len());
    let known = patch.nodes.iter().find(|(_, node)| source.is_served_by(node)).map(|(id, _)| id.clone());
    let from = Port::new(&known.unwrap_or_else(|| edits::free_id(patch, &source.id)), source.output);
    let is_centred = source.node.output(REGISTRY, source.output).is_some_and(|output| output.span.0 < 0.0);
    let knob = patch.nodes[&to.node].knob(&to.name, &input);
    let is_wired = patch.wires.iter().any(|wire| wire.to == to && wire.replaces_knob());

    let mut wire = Wire::new(from, to);
    wire.mode = match mode_for(&input, knob, is_centred, source.springs_back, is_wired) {
        // A depth multiplies the number as it was sent, not its place in the span.
        Mode::Depth(depth) => Mode::Depth(depth / source.span_max),
        mode => mode,
    };
    if let Some((first, last)) = morph::travel_at(document.root(), &document.path_of(&wire.to.node)) {
        wire.mode = Mode::Range(first, last);
    }
    document.keep_pinned_knob(&mut wire, &source.node);
    if let Some(refusal) = edits::refusal(patch, &wire).filter(|_| patch.nodes.contains_key(&wire.from.node))
    {
        return Err(refusal);
    }
    let place = canvas.place_beside(&wire.to.node, Side::Input, &source.node);
    source.node.at = Some((place.x.round(), place.y.round()));
    document.edit_step(|patch| {
        patch.nodes.entry(wire.from.node.clone()).or_insert(source.node);
        patch.wires.push(wire.clone());
    })?;
    canvas.select(Some(Selection::Wire(wire.clone())), document);
    canvas.reveal(&wire.from.node);
    Ok(wire)
}
