//! One call of the host: its events go to the engine at their frames, and its buffers pass through the FIFO.

use super::automation::{Automation, flush_params, report_all_positions, report_turns};
use super::fifo::BlockFifo;
use super::note_output::NoteOutput;
use super::notes::{Destinations, Notes};
use super::transport::HostTransport;
use crate::instance::Instance;
use crate::main_thread::{MainThread, Shared};
use clack_extensions::params::PluginAudioProcessorParams;
use clack_extensions::tail::{PluginTailImpl, TailLength};
use clack_plugin::events::event_types::TransportEvent;
use clack_plugin::events::spaces::CoreEventSpace;
use clack_plugin::prelude::*;
use eigenpatch_graph::{BLOCK, Config, Message};
use eigenpatch_runtime::audio::{Mailbox, ProcessorGuard};
use eigenpatch_runtime::files::vstpreset::PluginKind;
use std::sync::atomic::Ordering::Acquire;
use std::time::Instant;

pub struct AudioThread<'a> {
    shared: &'a Shared<'a>,
    instance: &'a Instance,
    rate: u32,
    processor: Mailbox<ProcessorGuard>,
    fifo: BlockFifo,
    notes: Notes,
    note_output: NoteOutput,
    automation: Automation,
    transport: HostTransport,
    needs_reset: bool,
    /// The engine had no room for an event, which may have been a note-off.
    has_overflowed: bool,
}

impl<'a> PluginAudioProcessor<'a, Shared<'a>, MainThread<'a>> for AudioThread<'a> {
    fn activate(
        _: HostAudioProcessorHandle<'a>,
        main_thread: &MainThread<'a>,
        shared: &'a Shared<'a>,
        config: PluginAudioConfiguration,
    ) -> Result<Self, PluginError> {
        let rate = config.sample_rate.round() as u32;
        let rates = Config::HOST_RATES;
        if !rates.contains(&rate) {
            let error =
                anyhow::anyhow!("a rate of {rate} Hz is outside {} to {}", rates.start(), rates.end());
            return Err(shared.error(&error));
        }
        let instance = &*shared.instance;
        Ok(Self {
            shared,
            instance,
            rate,
            processor: instance.engine.activate(rate).map_err(|error| shared.error(&error))?,
            fifo: BlockFifo::new(),
            notes: Notes::new(instance.format),
            note_output: NoteOutput::new(main_thread.sent_midi.take()),
            automation: Automation::default(),
            transport: HostTransport::new(rate),
            needs_reset: false,
            has_overflowed: false,
        })
    }

    fn deactivate(self, main_thread: &MainThread<'a>) {
        main_thread.sent_midi.set(self.note_output.into_held());
        self.instance.engine.deactivate();
    }

    fn reset(&mut self) {
        self.needs_reset = true;
    }

    /// It never sleeps, since a patch may play by itself, and the editor's keys need no event from the host.
    fn process(
        &mut self,
        process: Process,
        mut audio: Audio,
        events: Events,
    ) -> Result<ProcessStatus, PluginError> {
        let began = Instant::now();
        let length = audio.frames_count() as usize;
        if length == 0 && self.fifo.frames == 0 {
            self.flush(events.input, events.output);
            return Ok(ProcessStatus::Continue);
        }
        let positions = self.instance.runtime.slot_positions();
        report_turns(positions, events.output);
        self.start_afresh_if_due(events.output);
        self.instance.engine.note_playing();
        if self.fifo.frames == 0 {
            self.note_output.end_all(events.output);
        }

        let first_frame = self.fifo.frames;
        self.processor.current.begin_callback(began, first_frame, length);
        self.automation.begin_buffer(positions, &mut self.processor.current, first_frame, length);
        if self.has_overflowed {
            self.has_overflowed = !self.processor.current.play(Message::ReleaseAll.on(0), first_frame);
        }
        self.follow_transport(process.transport, first_frame);
        let mut sides = stereo_pair(&mut audio);
        let mut waiting = events.input.iter().peekable();
        let mut done = 0;
        loop {
            let end = length.min(done + BLOCK - self.fifo.filled());
            // An event beyond the buffer is played at its last frame.
            while let Some(event) =
                waiting.next_if(|event| (event.header().time() as usize) < end || end == length)
            {
                let time = (event.header().time() as usize).min(end.saturating_sub(1)).max(done);
                self.note_output.send_before(first_frame, time, events.output);
                self.handle(event, first_frame, time as u32, events.output);
            }
            self.run_transport_until(first_frame + end as u64);
            self.note_output.send_before(first_frame, end, events.output);
            self.fifo.exchange(&mut sides, done..end);
            if self.fifo.filled() == 0 && end > done {
                let input = (self.instance.kind == PluginKind::Effect).then_some(&self.fifo.input);
                self.fifo
                    .output
                    .as_flattened_mut()
                    .copy_from_slice(self.processor.current.process_block(input));
                self.processor.current.take_midi(|timed| self.note_output.queue(timed));
            }
            done = end;
            if done == length {
                break;
            }
        }
        if self.shared.has_unsent_positions.swap(false, Acquire) {
            report_all_positions(positions, length.saturating_sub(1) as u32, events.output);
        }
        self.processor.current.end_callback(began, length);
        Ok(ProcessStatus::Continue)
    }
}

/// A host may leave out a port or a channel.
fn stereo_pair<'a>(audio: &'a mut Audio) -> [Option<ChannelPair<'a, f32>>; 2] {
    let mut channels = audio.port_pair(0).and_then(|mut port| port.channels().ok()?.into_f32());
    [0, 1].map(|side| channels.as_mut()?.channel_pair(side))
}

impl AudioThread<'_> {
    fn start_afresh_if_due(&mut self, output: &mut OutputEvents) {
        let engine = &self.instance.engine;
        let resets = std::mem::take(&mut self.needs_reset) && engine.has_played();
        // A bounce has no deadline, and only a new engine makes it the same each time.
        if resets
            && engine.is_offline()
            && let Err(error) = engine.restart()
        {
            self.shared.warn(&format!("{error:#}"));
        }
        if self.processor.receive() {
            self.fifo = BlockFifo::new();
            self.automation = Automation::default();
            self.transport = HostTransport::new(self.rate);
            // The main thread frees the old engine.
            self.shared.host.request_callback();
        } else if resets {
            self.fifo = BlockFifo { frames: self.fifo.frames, ..BlockFifo::new() };
            self.processor.current.silence();
        } else {
            return;
        }
        self.notes.forget(Pckn::match_all(), output, 0);
        self.note_output.end_all(output);
    }

    fn handle(&mut self, event: &UnknownEvent, first_frame: u64, time: u32, output: &mut OutputEvents) {
        let frame = first_frame + u64::from(time);
        self.run_transport_until(frame);
        let processor = &mut self.processor.current;
        match event.as_core_event() {
            Some(CoreEventSpace::ParamValue(change)) => {
                self.automation.handle(change, self.instance.runtime.slot_positions(), processor, frame);
            }
            Some(CoreEventSpace::Transport(transport)) => self.follow_transport(Some(transport), frame),
            Some(event) => {
                let play = |event| self.has_overflowed |= !processor.play(event, frame);
                self.notes.handle(event, &mut Destinations { play, output, time });
            }
            None => {}
        }
    }

    fn follow_transport(&mut self, event: Option<&TransportEvent>, frame: u64) {
        let processor = &mut self.processor.current;
        let send = |frame, change| _ = processor.play(Message::TransportChange(change).on(0), frame);
        // An effect gets no note to end a panic.
        if self.transport.follow(event, frame, send) {
            self.instance.runtime.meters().set_muted(false);
        }
    }

    fn run_transport_until(&mut self, end: u64) {
        let processor = &mut self.processor.current;
        self.transport.run_until(end, |frame, change| {
            _ = processor.play(Message::TransportChange(change).on(0), frame)
        });
    }
}

impl PluginAudioProcessorParams for AudioThread<'_> {
    fn flush(&mut self, input: &InputEvents, output: &mut OutputEvents) {
        flush_params(self.instance.runtime.slot_positions(), input, output);
    }
}

/// Any edit may make a patch ring for good, and the VST3 wrapper cannot safely be told that the tail has changed.
impl PluginTailImpl for AudioThread<'_> {
    fn get(&self) -> TailLength {
        TailLength::Infinite
    }
}
