//! Measures text before it is parsed, so that a refusal takes no time or memory.

use super::tokens::{Token, tokens};
use crate::patch::Problem;
use crate::patch::limits::{MAX_BYTES, MAX_LEVELS, MAX_NODES, MAX_TEXT, MAX_WIRES, too_deep, too_many};

/// Far more than the deepest subpatches and their lists need.
const MAX_BRACKETS: usize = 64;

/// With the offset at which the limit is passed.
pub(super) fn of_text(text: &str) -> Option<(usize, Problem)> {
    if text.len() > MAX_BYTES {
        return Some((
            0,
            Problem::error(
                format!("the text is larger than the limit of {} MB", MAX_BYTES >> 20),
                "make the patch smaller",
            ),
        ));
    }
    // For each open bracket, whether it holds a patch's nodes.
    let mut open = Vec::new();
    let mut name = "";
    let mut nodes = 0;
    let mut subpatches = 0;
    let mut wires = 0;
    for (offset, token, piece) in tokens(text) {
        match token {
            Token::Word => name = piece,
            Token::Text if piece.len() > MAX_TEXT => {
                return Some((
                    offset,
                    Problem::error(
                        format!("a string is longer than the limit of {MAX_TEXT} bytes"),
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
            _ if nodes > MAX_NODES + subpatches + 1 || subpatches > MAX_NODES => too_many("nodes", MAX_NODES),
            _ if wires > MAX_WIRES => too_many("wires", MAX_WIRES),
            _ if token == Token::Sign('{')
                && open.iter().filter(|&&holds| holds).count() > MAX_LEVELS + 1 =>
            {
                too_deep()
            }
            _ if open.len() > MAX_BRACKETS => {
                Problem::error("the brackets nest too deeply", format!("the limit is {MAX_BRACKETS}"))
            }
            _ => continue,
        };
        return Some((offset, problem));
    }
    None
}
