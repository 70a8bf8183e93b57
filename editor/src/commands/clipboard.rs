//! Copying, pasting and duplicating. What is copied is a patch, as RON text.

use crate::canvas::Canvas;
use crate::document::{DocumentHandle, auto_layout, fragment, morph, subpatch};
use crate::notice::{Notice, Refusal};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{self, NodeId, Problem};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::RunningPatch;
use iced::{Point, Vector};

const DUPLICATE_SHIFT: Vector = Vector::new(30.0, 30.0);

/// The selected nodes, with their controllers as they stand now.
pub fn copy(document: &mut DocumentHandle, canvas: &Canvas) -> Patch {
    document.with_runtime(RunningPatch::absorb_played_values);
    fragment::extract(document.patch(), canvas.selected_nodes())
}

/// X11 takes no more than 16 MB in one request.
const MAX_TEXT_BYTES: usize = 15_000_000;

/// What was copied last, if that was too large for the system's clipboard, with the outline that stands for it there.
#[derive(Default)]
pub struct Clipboard(Option<(String, Patch)>);

impl Clipboard {
    /// Gives the text for the system's clipboard.
    pub fn write(&mut self, part: Patch) -> (String, Notice) {
        self.0 = None;
        if part.text_bytes() <= MAX_TEXT_BYTES {
            return (
                part.to_string(),
                Notice::info("Copied as text, which can be pasted into a message too."),
            );
        }
        let (outline, _) = self.0.insert((part.outline(), part));
        (
            outline.clone(),
            Notice::info(
                "Copied, for this window. To take so much sound elsewhere, save it to your library.",
            ),
        )
    }

    /// The patch and its first warning, or else a line for each error.
    pub fn read(&self, text: &str) -> Result<(Patch, Option<String>), String> {
        match &self.0 {
            Some((outline, part)) if outline.lines().eq(text.lines()) => Ok((part.clone(), None)),
            _ => read(text),
        }
    }
}

fn read(text: &str) -> Result<(Patch, Option<String>), String> {
    let mut reading = patch::read(text, REGISTRY);
    let problems = std::mem::take(&mut reading.problems);
    let errors = || {
        problems
            .iter()
            .filter(|problem| problem.is_fatal())
            .map(Problem::to_string)
            .collect::<Vec<_>>()
            .join("\n")
    };
    Ok((reading.kept().ok_or_else(errors)?, problems.first().map(Problem::to_string)))
}

/// With its top left corner at `at`, or else where there is room.
pub fn paste(
    document: &mut DocumentHandle,
    canvas: &mut Canvas,
    mut part: Patch,
    at: Option<Point>,
) -> Result<(), Refusal> {
    auto_layout::place_unplaced(&mut part);
    // Into an empty patch it comes whole, with the seed that its sound depends on.
    if document.root() == &Patch::default() {
        document.edit_step(|patch| *patch = part)?;
        canvas.follow(document);
        canvas.fit();
        return Ok(());
    }
    let area = auto_layout::bounds(&part, part.nodes.keys());
    let corner = at.unwrap_or_else(|| canvas.free_place_for(area.size()));
    insert_and_select(document, canvas, part, corner - area.position())
}

/// The copies are fed by whatever feeds the originals.
pub fn duplicate(document: &mut DocumentHandle, canvas: &mut Canvas) -> Result<(), Refusal> {
    let ids = canvas.selected_nodes();
    let mut part = fragment::extract(document.patch(), ids);
    let feeds = document
        .patch()
        .wires
        .iter()
        .filter(|wire| ids.contains(&wire.to.node) && !ids.contains(&wire.from.node));
    part.wires.extend(feeds.cloned());
    insert_and_select(document, canvas, part, DUPLICATE_SHIFT)
}

fn insert_and_select(
    document: &mut DocumentHandle,
    canvas: &mut Canvas,
    part: Patch,
    shift: Vector,
) -> Result<(), Refusal> {
    document.check_depth(subpatch::depth_of(&part))?;
    morph::check_only_one(document.root(), &part)?;
    let ids: Vec<NodeId> =
        document.edit_step(|patch| fragment::insert(patch, part, shift))?.into_values().collect();
    canvas.select_nodes(ids.clone(), document);
    if let Some(id) = ids.last() {
        canvas.reveal(id);
    }
    Ok(())
}
