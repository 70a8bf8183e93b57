//! What the editor reads from the running engine: the nodes' pictures and loads, and the wire under the pointer.

mod node_views;
mod wire_probe;

pub use node_views::{CachedView, NOTABLE_LOAD, NodeViews};
pub use wire_probe::WireProbe;

use crate::document::{DocumentHandle, edits};
use crate::notice::Notice;
use crate::widgets::format::port_label;
use eigenpatch_graph::Controller;
use eigenpatch_graph::patch::{NodeId, Wire};
use eigenpatch_runtime::{Runtime, Suspension};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

/// With nothing moving for this long, the editor and the engine draw seldom.
const IDLE_AFTER: Duration = Duration::from_secs(1);

/// A node's path, and the place on its picture that is held.
pub type Touch = (NodeId, (f32, f32));

pub struct Monitor {
    pub views: NodeViews,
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

    /// Once a frame. Gives a node that has just failed.
    pub fn refresh(
        &mut self,
        document: &DocumentHandle,
        visible: &BTreeSet<&NodeId>,
        probed: Option<&Wire>,
    ) -> Option<Notice> {
        let mut running = document.runtime().lock();
        let failures = running.take_failures();
        let overload = running.overload_warning();
        self.suspension = running.suspension();
        self.playing = running.playing_score().map(str::to_owned);
        let controller = running.controller()?;
        if self.views.refresh(controller, document, visible)
            | self.refresh_probe(controller, document, probed)
        {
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

    /// The suspended nodes that this card stands for, or all.
    pub fn resume(&self, card: Option<&NodeId>, document: &DocumentHandle) {
        let mut running = self.runtime.lock();
        let Some(controller) = running.controller() else { return };
        for (path, _) in &self.suspension.0 {
            if card.is_none() || node_views::card_of(path, document).as_ref() == card {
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
            controller.set_idle(true);
        }
    }
}
