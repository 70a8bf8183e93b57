//! Which running node goes on as which node of an edited patch, also after a rename, a fold or an unfold.

use crate::patch::network::{Edge, Network, SINK, Vertex};
use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};

/// How many wires away a node's surroundings are compared.
const ROUNDS: usize = 3;

/// For each new vertex, the old one that goes on as it.
pub(crate) fn match_vertices(old: &Network, new: &Network) -> Vec<Option<usize>> {
    let same_id = |from: &Network, to: &Network| -> Vec<_> {
        from.vertices.iter().map(|vertex| to.index_of(&vertex.id)).collect()
    };
    let mut matches = same_id(new, old);
    matches[SINK] = Some(SINK);
    let without_id = |found: &[Option<usize>]| -> Vec<_> {
        (SINK + 1..found.len()).filter(|&index| found[index].is_none()).collect()
    };
    let gone = without_id(&same_id(old, new));
    let come = without_id(&matches);
    for (vertex, found) in new.vertices.iter().zip(&mut matches).skip(SINK + 1) {
        found.take_if(|&mut was| {
            !old.vertices[was].is_built_like(vertex) && !old.vertices[was].can_be_inherited_by(vertex)
        });
    }
    if gone.is_empty() || come.is_empty() {
        return matches;
    }
    let old_keys = keys(old, &gone);
    let new_keys = keys(new, &come);
    let mut taken = HashSet::new();
    for pass in 0..KEYS {
        let mut candidates: HashMap<u64, VecDeque<usize>> = HashMap::new();
        for (&was, keys) in gone.iter().zip(&old_keys).filter(|(was, _)| !taken.contains(*was)) {
            candidates.entry(keys[pass]).or_default().push_back(was);
        }
        for (&index, keys) in come.iter().zip(&new_keys) {
            if matches[index].is_none()
                && let Some(was) = candidates.get_mut(&keys[pass]).and_then(VecDeque::pop_front)
                && old.vertices[was].is_built_like(&new.vertices[index])
            {
                matches[index] = Some(was);
                taken.insert(was);
            }
        }
    }
    matches
}

const KEYS: usize = 3;

/// What each of the `unmatched` is known by, the surest first: its own name and its surroundings, its surroundings,
/// and its own name. Surroundings are hashed by colour refinement (Weisfeiler and Leman).
fn keys(network: &Network, unmatched: &[usize]) -> Vec<[u64; KEYS]> {
    let mut own: Vec<u64> = network.vertices.iter().map(|vertex| hash(vertex.id.as_str())).collect();
    for &index in unmatched {
        own[index] = hash_of_values(&network.vertices[index]);
    }
    let mut colours = own.clone();
    for _ in 0..ROUNDS {
        let mut next = own.clone();
        for edge in &network.edges {
            next[edge.to] = next[edge.to].wrapping_add(hash((true, colours[edge.from], wiring(edge))));
            next[edge.from] = next[edge.from].wrapping_add(hash((false, colours[edge.to], wiring(edge))));
        }
        for &index in unmatched {
            colours[index] = next[index];
        }
    }
    let name = |index: usize| network.vertices[index].id.as_str().rsplit('/').next();
    unmatched
        .iter()
        .map(|&index| [hash((colours[index], name(index))), colours[index], hash((own[index], name(index)))])
        .collect()
}

fn hash_of_values(vertex: &Vertex) -> u64 {
    let seed = vertex.spec.is_random.then_some(vertex.seed);
    hash((vertex.spec.kind, seed, format!("{:?}{:?}", vertex.settings, vertex.knobs)))
}

fn wiring(edge: &Edge) -> impl Hash + Ord + use<> {
    (edge.output, edge.input, edge.mode.bits(), edge.curve.to_bits(), edge.is_marked)
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// If `new` is wired just as `old` is, it takes the old order of the edges and their delays. Both follow from the
/// ids, and they decide how sums round and where a loop is cut.
pub(crate) fn keep_edge_order(old: &Network, new: &mut Network, old_vertex: &[Option<usize>]) {
    if (old.vertices.len(), old.edges.len()) != (new.vertices.len(), new.edges.len())
        || old_vertex.contains(&None)
    {
        return;
    }
    let mut new_index = vec![SINK; old_vertex.len()];
    for (index, &was) in old_vertex.iter().flatten().enumerate() {
        new_index[was] = index;
    }
    let moved: Vec<Edge> = old
        .edges
        .iter()
        .map(|edge| Edge { from: new_index[edge.from], to: new_index[edge.to], ..*edge })
        .collect();
    let sorted = |edges: &[Edge]| {
        let mut keys: Vec<_> = edges.iter().map(|edge| (edge.from, edge.to, wiring(edge))).collect();
        keys.sort_unstable();
        keys
    };
    if sorted(&moved) == sorted(&new.edges) {
        new.edges = moved;
    }
}
