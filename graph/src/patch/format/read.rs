//! From RON text to a patch, with every problem found in one run.

use super::payloads::{PREFIX, Payloads, split};
use super::reader::Reader;
use super::root::SMALLEST_PATCH;
use super::syntax::{Item, Lines};
use super::{sounds, text_limits, tidy};
use crate::Registry;
use crate::patch::limits::{MAX_BYTES, MAX_LEVELS, MAX_PROBLEMS};
use crate::patch::{Patch, Position, Problem, validate};
use ron::error::{Error, SpannedError};
use std::collections::HashMap;

#[derive(Debug)]
#[non_exhaustive]
pub struct Reading {
    /// `None` if one of the problems is an error.
    pub patch: Option<Patch>,
    /// In the order of the text.
    pub problems: Vec<Problem>,
    with_unknowns: Option<Patch>,
}

impl Reading {
    /// The patch, also if it has names that this build does not know. They do nothing, and saving keeps them.
    pub fn kept(self) -> Option<Patch> {
        self.patch.or(self.with_unknowns)
    }

    fn of(patch: Option<Patch>, mut problems: Vec<Problem>) -> Self {
        problems.sort_by_key(|problem| problem.position);
        let patch = patch.filter(|_| !problems.iter().any(Problem::is_fatal));
        let (patch, with_unknowns) =
            if problems.iter().any(Problem::is_error) { (None, patch) } else { (patch, None) };
        Self { patch, problems, with_unknowns }
    }
}

/// Takes text as it comes out of a chat too: in a code fence, with curly quotes or with no-break spaces.
pub fn read(text: &str, registry: Registry) -> Reading {
    match text.contains(PREFIX).then(|| split(text.as_bytes())) {
        Some(Ok((outline, payloads))) => {
            read_outline(&String::from_utf8_lossy(&outline), &payloads, registry)
        }
        _ => read_outline(text, &Payloads::default(), registry),
    }
}

/// Of what [`split`] gives, or [`Patch::outline`].
pub fn read_outline(text: &str, payloads: &Payloads, registry: Registry) -> Reading {
    let at = |text, (offset, problem): (usize, Problem)| Problem {
        position: Some(Lines::new(text).position_at(offset)),
        ..problem
    };
    if let Some(error) = payloads.refusal {
        return Reading::of(None, vec![at(text, (text.len(), sounds::problem_of(error, None)))]);
    }
    let excess = text_limits::of_text(text);
    let is_fenced = text.len() <= MAX_BYTES && ["`", "~~~", ">"].iter().any(|mark| text.contains(mark));
    match excess {
        None if Item::root(text).is_ok() => return read_well_formed(text, payloads, registry, Vec::new()),
        // A stray quote in the prose round a fence would upset the count.
        Some(excess) if !is_fenced => return Reading::of(None, vec![at(text, excess)]),
        _ => {}
    }
    let mut text = tidy::retyped(&if is_fenced { tidy::unfenced(text) } else { text.to_owned() });
    if let Some(excess) = text_limits::of_text(&text) {
        return Reading::of(None, vec![at(&text, excess)]);
    }
    // Each is put right, so that the other mistakes are found in the same run.
    let commas = tidy::decimal_commas(&text);
    let mut problems = Vec::new();
    let lines = Lines::new(&text);
    for &comma in commas.iter().take(MAX_PROBLEMS) {
        let problem =
            Problem::error("a number has a decimal comma", "write decimals with a point, as in 0.5");
        problems.push(Problem { position: Some(lines.position_at(comma)), ..problem });
    }
    for comma in commas {
        text.replace_range(comma..=comma, ".");
    }
    match Item::root(&text) {
        Ok(_) => read_well_formed(&text, payloads, registry, problems),
        Err(error) => Reading::of(None, [problems, vec![syntax_problem(&text, &error)]].concat()),
    }
}

/// Of text whose syntax is right.
fn read_well_formed(text: &str, payloads: &Payloads, registry: Registry, problems: Vec<Problem>) -> Reading {
    let mut reader = Reader { registry, lines: Lines::new(text), problems, places: HashMap::new() };
    let patch = reader.patch(Item(text), payloads);
    let Reader { lines, mut problems, places, .. } = reader;
    for mut problem in patch.iter().flat_map(|patch| validate(patch, registry)) {
        // A node whose kind could not be read has been reported already.
        let item = problem.place.as_ref().and_then(|place| places.get(place)).copied();
        if let Some(item) = item.or(problem.is_fatal().then_some(Item(text))) {
            problem.position = Some(lines.position(item));
            problems.push(problem);
        }
    }
    Reading::of(patch, problems)
}

fn syntax_problem(text: &str, error: &SpannedError) -> Problem {
    let end = error.span.end;
    let at_end = text.lines().skip(end.line).all(|line| line.trim().is_empty())
        && text
            .lines()
            .nth(end.line.saturating_sub(1))
            .is_none_or(|line| line.trim_end().chars().count() < end.col);
    let problem = match error.code {
        _ if text.trim().is_empty() => Problem::error("the file is empty", SMALLEST_PATCH),
        Error::ExceededRecursionLimit => {
            Problem::error("the brackets nest too deeply", format!("subpatches may nest {MAX_LEVELS} deep"))
        }
        Error::ExpectedStringEnd => Problem::error("a string is never closed", "add the closing quote"),
        _ if at_end || error.code == Error::Eof => {
            Problem::error("the file ends too early", "it may have been cut off; close every bracket")
        }
        _ => Problem::error(
            error
                .code
                .to_string()
                .chars()
                .take(200)
                .filter(|letter| !letter.is_control())
                .collect::<String>(),
            "check the commas, brackets and straight quotes just before here",
        ),
    };
    Problem { position: Some(Position { line: end.line, column: end.col }), ..problem }
}
