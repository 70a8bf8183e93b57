//! Splits a sum of many wires into parts that are added as their terms are made. The order of the terms stays.

use crate::patch::network::{Edge, Network};

/// Wires in a part. So many one-lane signals fit in the first cache beside the nodes that make them.
const PART: usize = 16;

pub(super) struct WideSums {
    /// By edge: the stage after which it is added to a partial sum.
    pub added_after: Vec<Option<usize>>,
    /// By stage: the edges of each part.
    pub parts: Vec<Vec<Vec<usize>>>,
}

impl WideSums {
    /// Only where `may_split` holds for all the wires at an input. Its last wires are left to the input itself.
    pub fn new(
        network: &Network,
        arriving: &[Vec<usize>],
        stage_of: &[usize],
        may_split: impl Fn(&Edge) -> bool,
    ) -> Self {
        let mut sums =
            Self { added_after: vec![None; network.edges.len()], parts: vec![Vec::new(); stage_of.len()] };
        for (vertex, arriving) in arriving.iter().enumerate().filter(|(_, edges)| edges.len() > PART) {
            for input in 0..network.vertices[vertex].spec.inputs.len() {
                let edges = Vec::from_iter(
                    arriving.iter().copied().filter(|&edge| network.edges[edge].input == input),
                );
                let is_ready = |edge: &Edge| may_split(edge) && stage_of[edge.from] < stage_of[vertex];
                let Some((_, edges)) =
                    edges.split_last().filter(|_| edges.iter().all(|&edge| is_ready(&network.edges[edge])))
                else {
                    continue;
                };
                let mut stage = 0;
                for part in edges.as_chunks::<PART>().0 {
                    stage =
                        part.iter().map(|&edge| stage_of[network.edges[edge].from]).fold(stage, usize::max);
                    for &edge in part {
                        sums.added_after[edge] = Some(stage);
                    }
                    sums.parts[stage].push(part.to_vec());
                }
            }
        }
        sums
    }
}
