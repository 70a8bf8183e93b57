//! How large a patch may be. Text is measured before it is parsed, so a refusal takes no time or memory.

use super::tokens::{Token, tokens};
use super::{Patch, Problem};

/// How deep subpatches may lie inside one another.
pub const MOST_LEVELS: usize = 16;
pub const MOST_BYTES: usize = 16 << 20;
const MOST_NODES: usize = 10_000;
const MOST_WIRES: usize = 50_000;
/// Of a name, an id or a note, in bytes.
const LONGEST_TEXT: usize = 20_000;
/// Far more than the deepest subpatches and their lists need.
const MOST_BRACKETS: usize = 64;
/// Beyond this many, a reader has long since stopped reading.
pub(super) const MOST_PROBLEMS: usize = 200;

fn too_many(what: &str, most: usize) -> Problem {
    Problem::error(
        format!("the patch has more than {most} {what}, counting those in subpatches"),
        format!("the limit is {most}"),
    )
}

pub(super) fn too_deep() -> Problem {
    Problem::error(format!("subpatches nest more than {MOST_LEVELS} levels deep"), "unfold one")
}

/// With the offset at which the limit is passed.
pub(super) fn of_text(text: &str) -> Option<(usize, Problem)> {
    if text.len() > MOST_BYTES {
        return Some((
            0,
            Problem::error(
                format!("the text is larger than the limit of {} MB", MOST_BYTES >> 20),
                "make the patch smaller",
            ),
        ));
    }
    // For each open bracket, whether it holds a patch's nodes.
    let (mut open, mut name) = (Vec::new(), "");
    let (mut nodes, mut subpatches, mut wires) = (0, 0, 0);
    for (offset, token, piece) in tokens(text) {
        match token {
            Token::Word => name = piece,
            Token::Text if piece.len() > LONGEST_TEXT => {
                return Some((
                    offset,
                    Problem::error(
                        format!("a string is longer than the limit of {LONGEST_TEXT} bytes"),
                        "shorten it, or close its quotes",
                    ),
                ));
            }
            Token::Text => name = "",
            Token::Sign(':') => {
                nodes += usize::from(open.last() == Some(&true));
                wires += usize::from(name == "from");
                subpatches += usize::from(name == "nodes" && open.len() > 1);
            }
            Token::Sign('(' | '[' | '{') => open.push(std::mem::take(&mut name) == "nodes"),
            Token::Sign(')' | ']' | '}') => _ = open.pop(),
            _ => continue,
        }
        let problem = match () {
            // The node that is being read may yet turn out to be a subpatch.
            _ if nodes > MOST_NODES + subpatches + 1 || subpatches > MOST_NODES => {
                too_many("nodes", MOST_NODES)
            }
            _ if wires > MOST_WIRES => too_many("wires", MOST_WIRES),
            _ if token == Token::Sign('{')
                && open.iter().filter(|&&holds| holds).count() > MOST_LEVELS + 1 =>
            {
                too_deep()
            }
            _ if open.len() > MOST_BRACKETS => {
                Problem::error("the brackets nest too deeply", format!("the limit is {MOST_BRACKETS}"))
            }
            _ => continue,
        };
        return Some((offset, problem));
    }
    None
}

impl Patch {
    /// Its nodes and its wires, with every subpatch opened out.
    pub fn size(&self) -> (usize, usize) {
        let sizes =
            self.nodes.values().map(|node| node.inside.as_ref().map_or((1, 0), |inside| inside.size()));
        sizes.fold((0, self.wires.len()), |sum, size| (sum.0 + size.0, sum.1 + size.1))
    }

    /// Why it is too large to be read again once it has been saved.
    pub fn size_problem(&self) -> Option<Problem> {
        let (nodes, wires) = self.size();
        (nodes > MOST_NODES)
            .then(|| too_many("nodes", MOST_NODES))
            .or_else(|| (wires > MOST_WIRES).then(|| too_many("wires", MOST_WIRES)))
    }
}
