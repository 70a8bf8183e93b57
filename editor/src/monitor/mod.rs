//! What the editor reads from the running engine: the nodes' pictures and loads, and the wire under the pointer.

mod cached_view;
mod node_views;
mod wire_probe;

pub use cached_view::{CachedView, draw_picture, picture_map};
pub use node_views::{NOTABLE_LOAD, NodeViews};
pub use wire_probe::WireProbe;

use crate::document::{DocumentHandle, edits};
use crate::notice::Notice;
use crate::widgets::format::port_label;
use cached_view::Source;
use eigenpatch_graph::patch::{NodeId, Wire};
use eigenpatch_graph::{Controller, Detail};
use eigenpatch_runtime::{Runtime, Suspension};
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

/// With nothing moving for this long, the editor and the engine draw seldom.
const IDLE_AFTER: Duration = Duration::from_secs(1);

/// A node's path, and the place on its picture that is held.
pub type Touch = (NodeId, (f32, f32));

/// What is on the screen.
#[derive(Default)]
pub struct Watched<'a> {
    pub cards: BTreeSet<&'a NodeId>,
    /// The wire under the pointer.
    pub wire: Option<&'a Wire>,
    /// The nodes in the Perform view, by their paths.
    pub paths: BTreeMap<NodeId, Detail>,
}

pub struct Monitor {
    /// Of the nodes on the canvas.
    pub views: NodeViews,
    /// Of those in the Perform view.
    pub by_path: BTreeMap<NodeId, CachedView>,
    pub probe: Option<WireProbe>,
    pub last_motion: Instant,
    pub suspension: Suspension,
    /// The name of the MIDI file that is playing.
    pub playing: Option<String>,
    /// What is wrong with the sound now.
    pub fault: Option<String>,
    touch: Option<Touch>,
    runtime: Runtime,
}

impl Monitor {
    pub fn new(runtime: Runtime) -> Self {
        Self {
            views: NodeViews::default(),
            by_path: BTreeMap::new(),
            probe: None,
            suspension: Suspension::default(),
            fault: None,
            playing: None,
            last_motion: Instant::now(),
            touch: None,
            runtime,
        }
    }

    pub fn note_motion(&mut self) {
        self.last_motion = Instant::now();
        self.runtime.bus().redraw_flag().raise();
    }

    /// Once a frame, for a screen with `scale` pixels to each logical one. Gives a node that has just failed.
    pub fn refresh(&mut self, document: &DocumentHandle, watched: Watched, scale: f32) -> Option<Notice> {
        let mut running = document.runtime().lock();
        let failures = running.take_failures();
        let overload = running.overload_warning();
        self.suspension = running.suspension();
        self.playing = running.playing_score().map(str::to_owned);
        let controller = running.controller()?;
        let Watched { cards, wire, paths: mut wanted } = watched;
        let mut source = Source {
            controller: &mut *controller,
            root: document.root(),
            revision: document.revisions().latest,
            scale,
        };
        let mut has_moved = false;
        self.by_path.retain(|path, _| wanted.contains_key(path));
        for (path, &detail) in &wanted {
            let cached = self.by_path.entry(path.clone()).or_default();
            has_moved |= cached.follow(&mut source, path, detail == Detail::Figure);
        }
        has_moved |= self.views.refresh(&mut source, document, &cards, &mut wanted);
        has_moved |= self.refresh_probe(controller, document, wire);
        controller.show_only(&wanted);
        if has_moved {
            self.last_motion = Instant::now();
        }
        let is_idle = self.last_motion.elapsed() > IDLE_AFTER;
        controller.set_idle(is_idle);
        if !is_idle {
            self.runtime.bus().redraw_flag().raise();
        }

        for failure in &failures {
            self.views.flag(failure, document);
        }
        self.views.mark(&self.suspension, document);
        let refusal =
            controller.refusal().map(|problem| format!("The last change is not being played: {problem}."));
        self.fault = refusal.or(overload.map(|warning| format!("Breaking up: {warning}.")));
        failures.first().map(|failure| Notice::warning(format!("{failure}.")))
    }

    /// The suspended nodes at this path or inside it, or all.
    pub fn resume(&self, only: Option<&NodeId>) {
        let mut running = self.runtime.lock();
        let Some(controller) = running.controller() else { return };
        for (path, _) in &self.suspension.0 {
            if only.is_none_or(|only| path == only || path.as_str().starts_with(&format!("{only}/"))) {
                controller.resume(path);
            }
        }
    }

    pub fn measure_loads(&mut self, document: &DocumentHandle) {
        if let Some(controller) = self.runtime.lock().controller() {
            self.views.measure_loads(controller, document);
        }
    }

    /// Tells the nodes which picture is held now, however the gesture before may have ended.
    pub fn set_touch(&mut self, touch: Option<Touch>) {
        if self.touch == touch {
            return;
        }
        let old = std::mem::replace(&mut self.touch, touch);
        let mut running = self.runtime.lock();
        let Some(controller) = running.controller() else { return };
        if let Some((path, _)) = old.filter(|old| self.touch.as_ref().is_none_or(|new| new.0 != old.0)) {
            controller.touch(&path, None);
        }
        if let Some((path, place)) = &self.touch {
            controller.touch(path, Some(*place));
        }
    }

    /// Gives whether its picture has moved.
    fn refresh_probe(
        &mut self,
        controller: &mut Controller,
        document: &DocumentHandle,
        wire: Option<&Wire>,
    ) -> bool {
        let source =
            wire.map(|wire| node_views::source_of(document, &wire.from).unwrap_or_else(|| wire.from.clone()));
        controller.watch(source.as_ref());
        if let Some(probe) = self.probe.as_mut().filter(|probe| Some(&probe.source) == source.as_ref()) {
            return probe.refresh(controller);
        }
        self.probe = wire.zip(source).and_then(|(wire, source)| {
            let lanes = self.views.output(&wire.from).filter(|output| output.lanes > 1);
            let lanes = lanes.map(|output| format!(", one lane of {}", output.lanes)).unwrap_or_default();
            Some(WireProbe::new(
                source,
                port_label(&wire.from) + &lanes,
                edits::input_of(document.patch(), &wire.to)?.carries(),
            ))
        });
        false
    }
}

/// The runtime plays on without an editor, so nothing may stay held or watched.
impl Drop for Monitor {
    fn drop(&mut self) {
        self.set_touch(None);
        if let Some(controller) = self.runtime.lock().controller() {
            controller.watch(None);
            controller.show_only(&BTreeMap::new());
            controller.set_idle(true);
        }
    }
}
