//! What the editor does many times a second: it follows the engine, the devices and the controllers.

use super::*;
use crate::devices::audio::News;
use crate::devices::control::Heard;
use crate::remote::{self, Turns};
use std::time::Duration;

/// Slow enough to read.
const STATUS_PERIOD: Duration = Duration::from_millis(500);
/// With nothing moving for this long, the editor rests.
const STILLNESS: Duration = Duration::from_secs(1);
const NOTICE_TIME: Duration = Duration::from_secs(4);
const TROUBLE_TIME: Duration = Duration::from_secs(12);

impl Editor {
    pub fn tick(&mut self) {
        self.follow_controllers();
        self.follow_engine();
        self.follow_probe();
        let is_idle = self.last_motion.elapsed() > STILLNESS;
        self.sound.live.controller().set_idle(is_idle);
        if !is_idle {
            self.sound.bus.stir.raise();
        }
        if self.status_time.elapsed() > STATUS_PERIOD {
            (self.status, self.status_time) = (self.sound.read_status(), Instant::now());
            self.sights.measure_loads(self.sound.live.controller(), &self.document);
            // Only those that have come to rest, or the patch would pull a moving one back.
            let played = self.sound.live.controller().played_values();
            let settled: Turns = played.iter().filter(|value| self.played.contains(value)).cloned().collect();
            self.absorb(&settled);
            self.played = played;
            self.last_work.keep(false);
            self.follow_file();
        }
        if self.sights.take_new_parts() {
            self.canvas.repaint();
        }
        if let Err(error) = self.recovery.keep_if_due(&self.document) {
            self.complain(format!("{error:#}"));
        }
        self.notice.take_if(|notice| {
            notice.since.elapsed() > if notice.is_trouble { TROUBLE_TIME } else { NOTICE_TIME }
        });
    }

    /// Writes down where the controllers stand, so that the patch sounds the same without them.
    pub fn absorb_played_values(&mut self) {
        let played = self.sound.live.controller().played_values();
        self.absorb(&played);
    }

    fn absorb(&mut self, turns: &Turns) {
        if !turns.is_empty() && self.document.absorb(|patch| remote::turn(patch, turns)) {
            self.follow_document();
        }
    }

    fn follow_controllers(&mut self) {
        let heard = self.sound.bus.take_heard();
        for heard in &heard {
            if let Heard::Event(event) = heard {
                self.piano.show(*event);
            }
            if let Some(learnt) = self.learner.hear(heard, Instant::now()) {
                self.map(&learnt);
            }
        }
        remote::rounds(self.document.root(), &heard).iter().for_each(|turns| self.absorb(turns));
    }

    fn follow_probe(&mut self) {
        let patch = self.document.patch();
        let wire = self
            .canvas
            .hovered_wire()
            .filter(|&index| Some(index) != self.selected_wire())
            .and_then(|index| patch.wires.get(index));
        let source = wire
            .map(|wire| sights::source_of(&self.document, &wire.from).unwrap_or_else(|| wire.from.clone()));
        let controller = self.sound.live.controller();
        controller.watch(source.as_ref());
        match (&mut self.probe, source) {
            (Some(probe), Some(source)) if probe.source == source => {
                if probe.refresh(controller) {
                    self.last_motion = Instant::now();
                }
            }
            (probe, source) => {
                *probe = wire.zip(source).and_then(|(wire, source)| {
                    let lanes = self
                        .sights
                        .output(&wire.from)
                        .filter(|output| output.lanes > 1)
                        .map(|output| format!(", one lane of {}", output.lanes));
                    Some(Probe::new(
                        source,
                        words::port_label(&wire.from) + &lanes.unwrap_or_default(),
                        edits::input_of(patch, &wire.to)?.carries(),
                    ))
                });
            }
        }
    }

    fn follow_engine(&mut self) {
        for news in self.sound.live.poll() {
            match news {
                News::Found(_) => self.tell(news.to_string()),
                _ => self.complain(news.to_string()),
            }
        }
        self.sound.recording_since.take_if(|_| self.sound.live.recording().is_none());
        let controller = self.sound.live.controller();
        if self.sights.refresh(controller, &self.document, &self.canvas.ids_in_sight()) {
            self.last_motion = Instant::now();
        }
        self.canvas.follow_lanes(&self.sights);
        let failures = controller.take_failures();
        failures.iter().for_each(|id| self.sights.flag(id, &self.document));
        let failure = failures
            .first()
            .map(|id| format!("{:?} put out NaN or infinity, and was silenced and reset.", id.as_str()));
        let refusal =
            controller.refusal().map(|problem| format!("The last change is not being played: {problem}."));
        if let Some(trouble) = failure
            .or(refusal)
            .or_else(|| self.sound.live.strain().map(|strain| format!("Breaking up: {strain}.")))
        {
            self.complain(trouble);
        }
    }
}
