//! The latest look at one running node.

use crate::document::picture_edits::StepScale;
use crate::widgets::figure::FigureView;
use crate::widgets::paint::Painter;
use crate::widgets::pictures::{self, Look, PictureCache, PictureMap};
use eigenpatch_graph::node::Picture;
use eigenpatch_graph::patch::NodeId;
use eigenpatch_graph::{Controller, NodeView, Patch};
use iced::{Point, Rectangle};
use std::time::{Duration, Instant};

/// Longer than the engine silences a node for, so that the flag of one that keeps failing stays up.
const FLAG_TIME: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct CachedView {
    pub view: NodeView,
    /// Of a sequencer that drives something, and the revision that it is of.
    pub step_scale: Option<StepScale>,
    scaled_at: u64,
    /// It takes the place of the view's picture.
    pub figure: Option<FigureView>,
    cache: PictureCache,
    /// Its share of one core, as of the last status.
    pub load: f32,
    pub(super) failed_at: Option<Instant>,
    pub(super) has_panicked: bool,
    pub(super) is_suspended: bool,
}

/// Where the looks come from.
pub(super) struct Source<'a> {
    pub controller: &'a mut Controller,
    pub root: &'a Patch,
    /// It rises with each change of that.
    pub revision: u64,
    /// The screen's pixels for each logical one.
    pub scale: f32,
}

impl CachedView {
    /// Why it is flagged.
    pub fn warning(&self) -> Option<&'static str> {
        match () {
            _ if self.has_panicked => Some("Crashed, and was silenced"),
            _ if self.is_suspended => Some("Suspended: click here to resume"),
            _ if self.has_failed() => Some("Reset: it gave NaN or infinity"),
            _ if self.load > 1.0 => Some("Too heavy for one core"),
            _ => None,
        }
    }

    pub(super) fn has_failed(&self) -> bool {
        self.failed_at.is_some_and(|time| time.elapsed() < FLAG_TIME)
    }

    /// Gives whether anything has moved.
    pub(super) fn follow(&mut self, source: &mut Source, path: &NodeId, has_figure: bool) -> bool {
        let Some(view) = source.controller.view(path) else { return false };
        if self.view.picture != view.picture {
            self.cache.clear();
        }
        let mut has_moved = (&self.view.picture, &self.view.inputs, self.view.voices_awake)
            != (&view.picture, &view.inputs, view.voices_awake);
        self.view.clone_from(view);
        let has_panicked = source.controller.panic_of(path).is_some();
        if std::mem::replace(&mut self.has_panicked, has_panicked) && !has_panicked {
            self.failed_at = None;
        }

        if std::mem::replace(&mut self.scaled_at, source.revision) != source.revision {
            self.step_scale = StepScale::of(source.root, path);
        }

        let figure = source.controller.figure(path).filter(|_| has_figure);
        if figure != self.figure.as_ref().map(|own| &own.source) {
            self.figure = figure.cloned().map(FigureView::new);
        }
        let (level, id) = source.root.locate(path);
        if let Some((figure, node)) = self.figure.as_mut().zip(level.nodes.get(&id)) {
            has_moved |= figure.update(&node.view, source.scale);
        }
        has_moved
    }
}

/// A node that is not running has no view, but its handles can still be dragged.
pub fn draw_picture(
    painter: &mut Painter,
    cached: Option<&CachedView>,
    well: Rectangle,
    look: &Look,
    handles: &[Point],
) {
    match cached {
        Some(CachedView { figure: Some(figure), .. }) => {
            figure.draw(painter, pictures::sheet_in(well, look.weight), well, look)
        }
        Some(CachedView {
            step_scale: Some(scale),
            view: view @ NodeView { picture: Picture::Plot(plot), .. },
            ..
        }) => {
            let steps = view.inputs.iter().skip(scale.first).take(scale.count());
            pictures::draw_steps(
                painter,
                plot,
                &Vec::from_iter(steps.map(|&step| scale.label(step))),
                well,
                look,
            )
        }
        Some(cached) => pictures::draw(painter, &cached.view.picture, &cached.cache, well, look),
        None => {}
    }
    pictures::draw_handles(painter, handles, well, look);
}

/// Of what [`draw_picture`] has drawn.
pub fn picture_map(cached: Option<&CachedView>, well: Rectangle, weight: f32) -> PictureMap {
    let sheet = pictures::sheet_in(well, weight);
    let reach = pictures::REACH * weight;
    let figure = cached.and_then(|cached| cached.figure.as_ref());
    figure.map_or_else(|| PictureMap::flat(sheet, reach), |figure| figure.map(sheet, reach))
}
