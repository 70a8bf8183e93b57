//! Which nodes belong to a voice and sleep with it, and where a voice's sound leaves it.

use super::order::Order;
use crate::patch::Mode;
use crate::patch::network::{Edge, Network, SINK};
use crate::spec::{Carries, Role};

pub(super) struct VoicePlan {
    /// For each vertex, the vertex whose voices it belongs to. That one belongs to itself.
    pub owner: Vec<Option<usize>>,
    /// The same, with the voices that can never sleep. They can still be cut off.
    pub cut_with: Vec<Option<usize>>,
    /// Or is sent out of the patch.
    pub is_heard: Vec<bool>,
    sends: Vec<bool>,
}

impl VoicePlan {
    pub fn new(network: &Network, order: &Order) -> Self {
        let sends = Vec::from_iter(network.vertices.iter().map(|vertex| vertex.spec.sends.is_some()));
        let mut plan = Self {
            owner: owners(network, order),
            cut_with: Vec::new(),
            is_heard: network.upstream_of(|vertex| vertex == SINK || sends[vertex]),
            sends,
        };
        plan.release_mixers(network, order);
        plan.cut_with = plan.owner.clone();
        // A table is never silent, so voices that let one out can never sleep.
        for edge in &network.edges {
            if network.carries(edge) == Carries::Table && plan.is_exit(edge) {
                let always_awake = plan.owner[edge.from];
                for owner in plan.owner.iter_mut().filter(|owner| **owner == always_awake) {
                    *owner = None;
                }
            }
        }
        plan
    }

    /// Whether the edge takes something out of a voice towards the output.
    pub fn is_exit(&self, edge: &Edge) -> bool {
        // A source never sleeps, so its pitches need not keep its voices awake in order to be sent.
        self.owner[edge.from].is_some_and(|owner| owner != edge.from || !self.sends[edge.to])
            && self.owner[edge.from] != self.owner[edge.to]
            && self.is_heard[edge.to]
    }

    /// A node that passes on other sound than the voice's own, such as a filter shared with a drum,
    /// must stay awake for that sound.
    fn release_mixers(&mut self, network: &Network, order: &Order) {
        let passes_other_sound = self.passes_other_sound(network, order);
        let arriving = network.edges_by(|edge| edge.to);
        let mut waiting: Vec<&Edge> = network.edges.iter().collect();
        while let Some(edge) = waiting.pop() {
            if passes_other_sound[edge.from] && self.is_exit(edge) {
                self.owner[edge.from] = None;
                waiting.extend(arriving[edge.from].iter().map(|&index| &network.edges[index]));
            }
        }
    }

    /// For each vertex, whether sound from outside its voice gets through with the key up.
    fn passes_other_sound(&self, network: &Network, order: &Order) -> Vec<bool> {
        let arriving = network.edges_by(|edge| edge.to);
        let mut rests = vec![false; network.vertices.len()];
        let mut passes = vec![false; network.vertices.len()];
        for stage in &order.stages {
            loop {
                let mut changed = false;
                for &vertex in
                    stage.iter().filter(|&&vertex| self.owner[vertex].is_some_and(|owner| owner != vertex))
                {
                    let with_role = |role| {
                        arriving[vertex]
                            .iter()
                            .map(|&index| &network.edges[index])
                            .filter(move |edge| network.role(edge) == role)
                    };
                    let is_outside = |edge: &Edge| self.owner[edge.from] != self.owner[vertex];
                    let edge_rests = |edge: &Edge| {
                        let maps_zero_to_zero = !matches!(edge.mode, Mode::Range(low, _) if low != 0.0);
                        let source_rests = rests[edge.from]
                            || network.vertices[edge.from].spec.all_outputs[edge.output].rests;
                        !is_outside(edge) && maps_zero_to_zero && source_rests
                    };
                    let all_rest = |role| {
                        with_role(role).any(|edge| edge.mode.replaces_knob())
                            && with_role(role).all(edge_rests)
                    };
                    let is_shut = all_rest(Role::Level);
                    let now_rests = is_shut || all_rest(Role::Sound);
                    let now_passes =
                        !is_shut && with_role(Role::Sound).any(|edge| is_outside(edge) || passes[edge.from]);
                    changed |= now_rests && !rests[vertex] || now_passes && !passes[vertex];
                    rests[vertex] |= now_rests;
                    passes[vertex] |= now_passes;
                }
                if !changed || stage.len() == 1 {
                    break;
                }
            }
        }
        passes
    }
}

/// A node belongs to a source of voices if its lanes follow from that source and from no other.
fn owners(network: &Network, order: &Order) -> Vec<Option<usize>> {
    #[derive(Clone, Copy, PartialEq)]
    enum Claim {
        None,
        One(usize),
        Several,
    }

    let leaving = network.edges_by(|edge| edge.from);
    let mut claims = vec![Claim::None; network.vertices.len()];
    // Inside a loop, a source might wake a voice after the voice's turn to run.
    let is_source = |&vertex: &usize| {
        network.vertices[vertex].voices().is_some() && order.stages[order.stage_of[vertex]].len() == 1
    };
    let mut waiting: Vec<usize> = (0..claims.len()).filter(is_source).collect();
    for &source in &waiting {
        claims[source] = Claim::One(source);
    }
    while let Some(vertex) = waiting.pop() {
        for to in leaving[vertex].iter().map(|&edge| network.edges[edge].to) {
            let node = &network.vertices[to];
            if to == SINK || !node.spec.lanes.follows() {
                continue;
            }
            let fits = |source: usize| {
                network.vertices[source].voices().is_some_and(|voices| node.lanes.is_multiple_of(voices))
            };
            let claim = match (claims[vertex], claims[to]) {
                (Claim::One(source), held)
                    if fits(source) && (held == Claim::None || held == claims[vertex]) =>
                {
                    claims[vertex]
                }
                _ => Claim::Several,
            };
            if std::mem::replace(&mut claims[to], claim) != claim {
                waiting.push(to);
            }
        }
    }
    claims.into_iter().map(|claim| if let Claim::One(source) = claim { Some(source) } else { None }).collect()
}
