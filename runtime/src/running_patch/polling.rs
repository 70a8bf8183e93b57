//! Takes the values that are played or automated into the patch.

use super::events::RuntimeEvent;
use super::state::RunningPatch;
use crate::audio::Recorder;
use crate::param::Param;
use eigenpatch_graph::patch::Port;
use eigenpatch_graph::spec::Role;
use eigenpatch_graph::{Controller, Patch};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// Longer than an idle engine takes to report a played value again.
const SETTLING_TIME: Duration = Duration::from_millis(500);

impl RunningPatch {
    /// A handle by which the audio thread can set this input. Its node is named by its path.
    pub fn param(&mut self, port: Port) -> Param {
        let param = Param::new(port);
        self.params.push(param.clone());
        param
    }

    /// Writes down where every controller stands now, so that the patch sounds the same without them.
    pub fn absorb_played_values(&mut self) {
        self.absorb_params();
        for (port, value) in self.played_values() {
            self.absorb(&port, value, Controller::sync_knob);
        }
    }

    pub(crate) fn poll(&mut self) {
        self.absorb_params();
        if self.played.1.elapsed() > SETTLING_TIME {
            // A value that is seen only once may be from before the knob was last turned.
            let (before, _) = std::mem::replace(&mut self.played, (Vec::new(), Instant::now()));
            for (port, value) in self.played_values() {
                if before.contains(&(port.clone(), value)) {
                    self.absorb(&port, value, Controller::sync_knob);
                }
                self.played.0.push((port, value));
            }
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

    /// Takes in what OSC and the host have set.
    pub(super) fn absorb_params(&mut self) {
        let mut latest = BTreeMap::new();
        for (port, value) in self.bus.take_knob_messages() {
            let is_gate = || self.document.knob_input(&port).is_some_and(|input| input.role == Role::Gate);
            // A pulse leaves a gate low.
            if let Some(value) = value.or_else(|| is_gate().then_some(0.0)) {
                latest.insert(port, value);
            }
        }
        self.params.retain(|param| {
            let is_held = param.is_held_elsewhere();
            latest.extend(param.take_latest().map(|value| (param.port().clone(), value)));
            is_held
        });
        let send =
            if self.bus.recover_from_overflow() { Controller::edit_knob } else { Controller::sync_knob };
        for (port, value) in latest {
            self.absorb(&port, value, send);
        }
    }

    fn absorb(&mut self, port: &Port, value: f32, send: fn(&mut Controller, &Patch, &Port)) {
        if self.document.absorb(port, value) {
            self.bus.redraw_flag().raise();
            if let Some(session) = &mut self.session {
                send(&mut session.controller, self.document.patch(), port);
            }
        }
    }

    pub(super) fn report(&self, event: RuntimeEvent) {
        // With nobody to read them, later events are dropped.
        let _ = self.events.try_send(event);
    }
}
