//! What a sequencer's steps mean at the input that it drives.

use crate::document::edits::spec_of;
use eigenpatch_graph::patch::NodeId;
use eigenpatch_graph::spec::{Input, Resolution, Scale, Sketch, Unit};
use eigenpatch_graph::{Destination, Patch, destinations_of};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::units::{editable_text, key_of, note_name};

/// A step of 0 is a rest, so the lowest note has this.
const LOWEST_STEP: f32 = 1e-5;
const PITCHES: std::ops::Range<f32> = 16.0..13_000.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    /// In Hz.
    Pitch,
    Key,
    /// A ratio to a pitch that another wire gives.
    Interval,
    Count,
    Other,
}

#[derive(Clone)]
pub struct StepScale {
    destination: Destination,
    meaning: Meaning,
    /// The steps' own inputs, and the place of the first among the node's.
    steps: &'static [Input],
    pub first: usize,
}

fn meaning_of(destination: &Destination) -> Meaning {
    let Destination { input, is_relative, .. } = destination;
    let is_pitch = input.unit == Unit::Hertz && (input.name.contains("freq") || input.name == "in");
    match (input.resolution, is_relative) {
        (_, true) if is_pitch => Meaning::Interval,
        (_, false) if is_pitch => Meaning::Pitch,
        (Resolution::Keys, false) => Meaning::Key,
        (Resolution::Keys | Resolution::Whole, _) => Meaning::Count,
        _ => Meaning::Other,
    }
}

impl StepScale {
    /// Of the node at this path. Of several inputs that it drives, a pitch counts first.
    pub fn of(root: &Patch, path: &NodeId) -> Option<Self> {
        let (level, id) = root.locate(path);
        let spec = spec_of(level, &id)?;
        let Sketch::Inputs(first, count) = spec.sketch? else { return None };
        let destination = destinations_of(root, REGISTRY, path).into_iter().min_by_key(meaning_of)?;
        let steps = spec.inputs_from(first);
        Some(Self {
            meaning: meaning_of(&destination),
            destination,
            steps: &steps[..count],
            first: spec.inputs.len() - steps.len(),
        })
    }

    pub fn count(&self) -> usize {
        self.steps.len()
    }

    pub fn has_step(&self, name: &str) -> bool {
        self.steps.iter().any(|step| step.name == name)
    }

    /// In semitones, or the count itself. `None` where a step has nothing to snap to.
    fn degree(&self, step: f32) -> Option<f32> {
        let value = self.destination.value_of(step);
        match self.meaning {
            Meaning::Pitch => PITCHES.contains(&value).then(|| key_of(value)),
            Meaning::Interval => Some(12.0 * value.log2()),
            Meaning::Key | Meaning::Count => Some(value),
            Meaning::Other => None,
        }
    }

    /// A note that is more than a tenth of a semitone off has a sign after it.
    pub fn label(&self, step: f32) -> String {
        let value = self.destination.value_of(step);
        let Input { unit, scale, .. } = self.destination.input;
        match (self.meaning, self.degree(step)) {
            _ if step == 0.0 => "–".to_owned(),
            (Meaning::Pitch | Meaning::Key, Some(key)) => {
                let sign = match key - key.round() {
                    0.1.. => "+",
                    ..-0.1 => "−",
                    _ => "",
                };
                note_name(key.round() as i32) + sign
            }
            (Meaning::Interval, Some(semitones)) => {
                format!("{:+}", (semitones * 10.0).round() / 10.0 + 0.0).replace('-', "−")
            }
            (Meaning::Count, Some(count)) => format!("{:.0}", count.round() + 0.0),
            _ if self.destination.is_relative && scale == Scale::Geometric => {
                format!("×{}", editable_text(Unit::None, value))
            }
            _ => editable_text(unit, value).replace(' ', "").replace("Hz", ""),
        }
    }

    /// The step that gives the nearest note or count, from 0 to `top`.
    pub fn snapped(&self, step: f32, top: f32) -> Option<f32> {
        let step = step.max(LOWEST_STEP);
        let degree = self.degree(step)?;
        // After a quantiser it is on a note already, which need not be one of the twelve.
        let is_flat = [-1e-4, 1e-4].iter().any(|nudge| self.degree(step + nudge * top) == Some(degree));
        self.step_at(if is_flat { degree } else { degree.round() }, top)
    }

    pub fn step_for_pitch(&self, hertz: f32) -> Option<f32> {
        // A plain wire carries the pitch itself.
        let top = if self.destination.value_of(2.0) == 2.0 { PITCHES.end } else { 1.0 };
        self.step_at(key_of(hertz), top).filter(|_| matches!(self.meaning, Meaning::Pitch | Meaning::Key))
    }

    /// The middle of the steps that give this degree, by bisection.
    fn step_at(&self, degree: f32, top: f32) -> Option<f32> {
        const TOLERANCE: f32 = 1e-3;
        let is_rising = self.destination.value_of(top) >= self.destination.value_of(0.0);
        let sign = if is_rising { 1.0 } else { -1.0 };
        let beyond =
            |step: f32| if self.destination.value_of(step) < PITCHES.start { f32::MIN } else { f32::MAX };
        let first_past = |limit: f32| {
            let halve = |(low, high): (f32, f32), _| {
                let middle = (low + high) / 2.0;
                if sign * (self.degree(middle).unwrap_or_else(|| beyond(middle)) - degree) > limit {
                    (low, middle)
                } else {
                    (middle, high)
                }
            };
            (0..32).fold((0.0, top), halve).1
        };
        let middle = (first_past(-TOLERANCE) + first_past(TOLERANCE)) / 2.0;
        let digits = if top > 1.0 { 1e3 } else { 1e5 };
        Some(((middle * digits).round() / digits).max(LOWEST_STEP)).filter(|step| step.is_finite())
    }
}
