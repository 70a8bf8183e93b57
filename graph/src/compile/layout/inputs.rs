//! Turns the wires at an input into its mix.

use super::Layout;
use crate::GROUP;
use crate::buffer::Buffer;
use crate::patch::Mode;
use crate::patch::network::Edge;
use crate::schedule::{Bend, Fade, Feed, Fit, Map, Mix, Pace, Term};
use crate::spec::{Input, Role, Scale};
use smallvec::SmallVec;

impl Layout<'_> {
    /// Adds these wires to the sum of those before them at their input.
    pub(super) fn partial_sum(&mut self, edges: &[usize], dead_after: &mut [Vec<Buffer>]) -> Mix {
        let Edge { to, input, .. } = self.network.edges[edges[0]];
        let declared = &self.network.vertices[to].spec.inputs[input];
        let before = self.partial_sums.get(&(to, input)).copied();
        let terms: SmallVec<[Term; 1]> =
            before.into_iter().chain(edges.iter().map(|&edge| self.term(edge, declared, 1))).collect();
        let buffer = before.map_or_else(|| self.pool.take(1), |sum| sum.source);
        if before.is_none() {
            dead_after[self.stage_of[to]].push(buffer);
            self.partial_sums.insert((to, input), Term { source: buffer, ..terms[0] });
        }
        Mix {
            input,
            buffer,
            knob: None,
            range: (f32::NEG_INFINITY, f32::INFINITY),
            control_rate: false,
            pace: Pace::Block,
            is_mono: true,
            is_exact: self.is_exact[to],
            is_sound: true,
            plain_sum: terms.iter().map(|term| term.source.first_row as u32).collect(),
            terms,
        }
    }

    pub(super) fn feed(
        &mut self,
        to: usize,
        index: usize,
        edges: &[usize],
        mixes: &mut Vec<Mix>,
        tables: &mut Vec<(usize, Vec<Term>)>,
    ) -> Feed {
        let vertex = &self.network.vertices[to];
        let input = &vertex.spec.inputs[index];
        let wires = || edges.iter().map(|&edge| &self.network.edges[edge]);
        let is_one_lane = wires().all(|edge| self.network.lanes_of(edge) == 1 && !edge.delayed);
        let lanes = if is_one_lane { 1 } else { vertex.input_lanes(index) };
        let partial_sum = (!edges.is_empty()).then(|| self.partial_sums.get(&(to, index)).copied()).flatten();
        let terms: SmallVec<[Term; 1]> =
            partial_sum.into_iter().chain(edges.iter().map(|&edge| self.term(edge, input, lanes))).collect();
        let needs_no_clamp = |term: &Term| {
            let (low, high) = self.network.vertices[term.vertex].spec.all_outputs[term.output].bounds;
            input.role == Role::Sound || !input.control_rate && input.min <= low && high <= input.max
        };
        match &terms[..] {
            [] => return Feed::Knob,
            _ if input.role == Role::Table => {
                tables.push((index, terms.into_vec()));
                return Feed::Tables;
            }
            [term] if needs_no_clamp(term) && wires().all(is_untouched) && term.fit == Fit::AsItIs => {
                return Feed::Buffer(term.source);
            }
            _ => {}
        }

        let replaced_unless = |absent| wires().any(|edge| edge.mode.replaces_knob() && edge.fade != absent);
        let knob = match (replaced_unless(Fade::In), replaced_unless(Fade::Out)) {
            (false, false) => Some(Fade::Full),
            (false, true) => Some(Fade::Out),
            (true, false) => Some(Fade::In),
            (true, true) => None,
        };
        let buffer = self.pool.take(lanes);
        let is_in_loop = |edge: &Edge| {
            self.stage_of[edge.from] == self.stage_of[edge.to] && !(input.control_rate && edge.delayed)
        };
        let is_plain_sum = knob.is_none() && is_one_lane && wires().all(is_untouched);
        mixes.push(Mix {
            pace: if !wires().any(is_in_loop) {
                Pace::Block
            } else if input.control_rate {
                Pace::FirstFrame
            } else {
                Pace::Frame
            },
            plain_sum: terms
                .iter()
                .filter(|_| is_plain_sum)
                .map(|term| term.source.first_row as u32)
                .collect(),
            is_mono: lanes == 1
                && !input.control_rate
                && !knob.is_some_and(Fade::is_moving)
                && terms
                    .iter()
                    .all(|term| term.source.lanes == 1 && term.bend.is_none() && !term.fade.is_moving()),
            is_exact: self.is_exact[to],
            is_sound: input.role == Role::Sound,
            input: index,
            buffer,
            knob,
            terms,
            range: (input.min, input.max),
            control_rate: input.control_rate,
        });
        Feed::Buffer(buffer)
    }

    fn term(&self, index: usize, input: &Input, lanes: usize) -> Term {
        let edge = &self.network.edges[index];
        let source = self.outlets[edge.from][edge.output].buffer;
        let fit = if source.lanes == 1
            || source.lanes == lanes
            || lanes > source.lanes && source.lanes.is_multiple_of(GROUP)
        {
            Fit::AsItIs
        } else if lanes == 1 && input.role == Role::Sound {
            Fit::Sum
        } else {
            Fit::InTurn
        };
        let from = &self.network.vertices[edge.from];
        let span = from.spec.all_outputs[edge.output].span_with(&from.settings);
        Term {
            vertex: edge.from,
            output: edge.output,
            source,
            fit,
            map: map(edge.mode, span, input.scale),
            is_bare: edge.mode == Mode::Plain && edge.fade == Fade::Full,
            bend: Bend::new(edge.curve, span),
            fade: edge.fade,
            latch: edge.delayed.then_some(index),
        }
    }
}

pub(super) fn is_untouched(edge: &Edge) -> bool {
    edge.mode == Mode::Plain && edge.curve == 0.0 && edge.fade == Fade::Full && !edge.delayed
}

fn map(mode: Mode, (from, to): (f32, f32), scale: Scale) -> Map {
    match (mode, scale) {
        (Mode::Range(low, _), _) if from == to => Map::Linear { scale: 0.0, offset: low },
        (Mode::Plain, _) => Map::Linear { scale: 1.0, offset: 0.0 },
        (Mode::Depth(depth), Scale::Linear) => Map::Linear { scale: depth, offset: 0.0 },
        (Mode::Depth(depth), Scale::Geometric) => Map::Octaves { depth },
        (Mode::Range(low, high), Scale::Geometric) if low > 0.0 && high > 0.0 => {
            let octaves = (f64::from(high) / f64::from(low)).log2() as f32;
            Map::Geometric { base: low, origin: from, octaves_per_unit: octaves / (to - from) }
        }
        (Mode::Range(low, high), _) => {
            let scale = (high - low) / (to - from);
            Map::Linear { scale, offset: low - scale * from }
        }
    }
}
