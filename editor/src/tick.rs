//! What the editor does many times a second: it follows the document, the engine, the host and the controllers.

use crate::editor::{Editor, Message};
use crate::host::Host;
use crate::layout::View;
use crate::monitor::Watched;
use crate::notice::Notice;
use eigenpatch_runtime::input::InputEvent;
use iced::Task;
use std::time::{Duration, Instant};

/// For figures, which must be slow enough to read, and for files.
const SLOW_PERIOD: Duration = Duration::from_millis(500);

impl<H: Host> Editor<H> {
    pub(crate) fn tick(&mut self) -> Task<Message<H::Message>> {
        self.document.sync();
        self.follow_document();
        self.transport.refresh(self.document.runtime());
        let mut notices = self.host.poll();
        for event in self.document.runtime().bus().take_events() {
            if let InputEvent::Event(event) = event {
                self.piano.show(event);
                self.monitor.note_motion();
            }
            notices.extend(self.learn.observe(&event, &mut self.document, &mut self.canvas));
        }
        notices.extend(
            self.document.runtime().take_events().iter().map(|event| Notice::warning(event.to_string())),
        );

        let watched = match self.layout.view {
            View::Patch => {
                let probed = self
                    .canvas
                    .hovered_wire()
                    .filter(|&index| Some(index) != self.canvas.selected_wire(&self.document));
                let wire = probed.and_then(|index| self.document.patch().wires.get(index));
                Watched { cards: self.canvas.visible_nodes(), wire, ..Watched::default() }
            }
            View::Perform => Watched { paths: self.perform.watched(), ..Watched::default() },
        };
        notices.extend(self.monitor.refresh(&self.document, watched, self.input.screen_scale * self.scale()));
        self.canvas.follow_lanes(&self.monitor.views);
        if let Some(notice) = notices.pop() {
            self.status_bar.show(notice);
        }

        let scale = self.input.screen_scale * self.scale();
        let recorded = self.roll.as_mut().map(|roll| roll.tick(&self.document, scale));
        let recorded = self.dispatch(recorded.unwrap_or_default());
        let task = if self.last_slow_tick.elapsed() > SLOW_PERIOD { self.slow_tick() } else { Task::none() };
        if self.monitor.views.take_new_parts() {
            self.canvas.repaint();
        }
        Task::batch([recorded, task])
    }

    fn slow_tick(&mut self) -> Task<Message<H::Message>> {
        self.last_slow_tick = Instant::now();
        self.status_bar.refresh(self.document.runtime(), self.host.status());
        self.monitor.measure_loads(&self.document);
        let is_free = !self.overlay.is_open()
            && !self.canvas.has_gesture()
            && !self.perform.has_drag()
            && self.roll.as_ref().is_none_or(|roll| !roll.is_busy());
        let effect = self.files.poll(&mut self.document, is_free);
        effect.map_or_else(Task::none, |effect| self.apply_file_effect(effect))
    }
}
