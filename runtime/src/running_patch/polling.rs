//! Takes the values that are played or automated into the patch.

use super::events::RuntimeEvent;
use super::state::RunningPatch;
use crate::audio::{Mode, Recorder};
use crate::document::is_morph_wired;
use crate::panel::Cause;
use eigenpatch_graph::patch::Port;
use eigenpatch_graph::spec::Role;
use eigenpatch_graph::{Controller, Patch, SnapshotMove};
use eigenpatch_nodes::REGISTRY;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// Longer than an idle engine takes to report a played value again.
const SETTLING_TIME: Duration = Duration::from_millis(500);

impl RunningPatch {
    /// Writes down where every controller stands now, so that the patch sounds the same without them.
    pub fn absorb_played_values(&mut self) {
        self.absorb_params();
        self.absorb(self.played_values(), Cause::Step, Controller::sync_knob);
    }

    pub(crate) fn poll(&mut self) {
        self.absorb_params();
        if self.played.1.elapsed() > SETTLING_TIME {
            // A value that is seen only once may be from before the knob was last turned.
            let (before, _) = std::mem::replace(&mut self.played, (Vec::new(), Instant::now()));
            self.played.0 = self.played_values();
            let settled =
                before.into_iter().filter(|played| self.played.0.contains(played)).collect::<Vec<_>>();
            self.absorb(settled, Cause::Step, Controller::sync_knob);
        }
        if let Some(session) = &mut self.session {
            session.poll();
        }
        if let Some(error) = self.recorder.as_ref().and_then(Recorder::failure) {
            let _ = self.stop_recording();
            self.report(RuntimeEvent::RecordingStopped(error));
        }
    }

    fn played_values(&self) -> Vec<(Port, f32)> {
        self.session.as_ref().map(|session| session.controller.played_values()).unwrap_or_default()
    }

    /// Takes in what the host, OSC, the snapshots and the wires that move knobs have set.
    pub(super) fn absorb_params(&mut self) {
        self.absorb_snapshot_moves();
        let automated = self.slots.take_automated();
        self.absorb(automated, Cause::Automation, Controller::sync_knob);

        let mut latest = BTreeMap::new();
        // A bounce must leave the patch as it was, or the next would start from other values.
        if let Some(session) = self.session.as_mut().filter(|_| self.config.mode != Mode::Offline) {
            latest.extend(session.controller.take_moved_knobs());
        }
        for (port, value) in self.bus.take_knob_messages() {
            let is_gate = || self.document.knob_input(&port).is_some_and(|input| input.role == Role::Gate);
            // A pulse leaves a gate low.
            if let Some(value) = value.or_else(|| is_gate().then_some(0.0)) {
                latest.insert(port, value);
            }
        }
        let send =
            if self.bus.recover_from_overflow() { Controller::edit_knob } else { Controller::sync_knob };
        self.absorb(latest, Cause::Step, send);
    }

    fn absorb_snapshot_moves(&mut self) {
        let session = self.session.as_mut().filter(|_| self.config.mode != Mode::Offline);
        for moved in session.map(|session| session.controller.take_snapshot_moves()).unwrap_or_default() {
            match moved {
                SnapshotMove::Recalled(values) => self.absorb(values, Cause::Step, Controller::sync_knob),
                SnapshotMove::Morphed(values) => {
                    self.fill_snapshot_gaps();
                    // A host records the morph's position, and must not record what follows from it too.
                    self.absorb(values.iter().cloned(), Cause::Automation, Controller::sync_knob);
                    if is_morph_wired(self.document.patch()) {
                        self.document.count_as_saved(values.iter().map(|(port, _)| port));
                    }
                }
                _ => {}
            }
        }
    }

    /// Where a snapshot leaves an input out, the morph takes the patch's knob, which is about to move.
    /// So that value is written into the snapshot first.
    fn fill_snapshot_gaps(&mut self) {
        let patch = self.document.patch();
        let gaps = patch.snapshot_gaps(REGISTRY);
        if gaps.is_empty() {
            return;
        }
        let names = Vec::from_iter(patch.snapshots.iter().map(|snapshot| snapshot.name.clone()));
        self.document.amend(|version| {
            for (index, port, value) in &gaps {
                let is_there = version.storable_knob(REGISTRY, port).is_some();
                let same = version.snapshots.iter_mut().find(|snapshot| snapshot.name == names[*index]);
                if let Some(snapshot) = same.filter(|_| is_there) {
                    snapshot.set.entry(port.clone()).or_insert((*value).into());
                }
            }
        });
        if let Some(session) = &mut self.session {
            session.controller.edit(self.document.patch());
        }
    }

    fn absorb(
        &mut self,
        values: impl IntoIterator<Item = (Port, f32)>,
        cause: Cause,
        send: fn(&mut Controller, &Patch, &Port),
    ) {
        let mut has_moved = false;
        for (port, value) in values {
            if self.document.absorb(&port, value) {
                has_moved = true;
                if let Some(session) = &mut self.session {
                    send(&mut session.controller, self.document.patch(), &port);
                }
            }
        }
        if has_moved {
            self.slots.follow(self.document.patch(), cause);
            self.bus.redraw_flag().raise();
        }
    }

    pub(super) fn report(&self, event: RuntimeEvent) {
        // With nobody to read them, later events are dropped.
        let _ = self.events.try_send(event);
    }
}
