//! What the audio callback does: live input, the engine, the limiter, muting, meters and recording.

use super::latch::Latch;
use super::mailbox::Mailbox;
use super::meters::Meters;
use super::recorder::RecordSink;
use super::timeline::Timeline;
use crate::input::{AudioInput, Stamped};
use crate::midi::HeldMidi;
use crate::output::OutputStage;
use crate::redraw::RedrawFlag;
use crate::score::all_notes_off;
use crate::send::SendProducers;
use crossbeam::channel::Sender;
use eigenpatch_graph::patch::Slot;
use eigenpatch_graph::{BLOCK, Engine, Event, Message, Ramp, Timed};
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::time::Instant;

/// Where the meters start: −60 dB.
const AUDIBLE: f32 = 1e-3;
const MUTE_SECONDS: f32 = 0.005;

/// What a processor shares with other threads.
pub(super) struct Links {
    pub inputs: rtrb::Consumer<Stamped>,
    pub echo: rtrb::Producer<Event>,
    pub record_sink: Mailbox<Option<RecordSink>>,
    pub sent: SendProducers,
    pub meters: Arc<Meters>,
    pub redraw: RedrawFlag,
    /// A bounce has none.
    pub latch: Option<Latch>,
}

/// None of its methods allocates, frees, locks or blocks, unless its session is offline.
pub struct Processor {
    engine: Engine,
    output_stage: OutputStage,
    links: Links,
    timeline: Timeline,
    rate: u32,
    /// A callback may be of any size, so it is served a block at a time.
    block: Vec<f32>,
    frames: u64,
    /// The frame after which it is silent.
    end: u64,
    /// 0 while it is muted.
    gain: f32,
    was_silent: bool,
    sent_midi: HeldMidi,
    /// Of the transport, as an editor last showed it.
    shown_beat: f64,
}

impl Processor {
    pub(super) fn new(engine: Engine, output_stage: OutputStage, rate: u32, end: u64, links: Links) -> Self {
        Self {
            block: vec![0.0; BLOCK * engine.channels()],
            engine,
            output_stage,
            links,
            timeline: Timeline::new(rate),
            rate,
            frames: 0,
            end,
            gain: 1.0,
            was_silent: true,
            sent_midi: HeldMidi::default(),
            shown_beat: 0.0,
        }
    }

    pub fn channels(&self) -> usize {
        self.engine.channels()
    }

    /// That [`Self::process`] has delivered. The engine is up to two blocks ahead of it.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Moves what is pinned to a slot from `frame` on, counted as [`Self::frames`] is. Gives false, and takes
    /// nothing, while too many changes are waiting.
    pub fn set_slot(&mut self, slot: Slot, position: f64, ramp: Ramp, frame: u64) -> bool {
        self.engine.set_slot(slot, position as f32, ramp, frame)
    }

    /// Likewise for an event that a host plays, which an editor is shown too.
    pub fn play(&mut self, event: Event, frame: u64) -> bool {
        if !event.message.keeps_time() && self.links.echo.push(event).is_ok() {
            self.links.redraw.raise();
        }
        self.schedule(event, frame)
    }

    /// Ends all sound and all notes, as far as that can be done with no allocation.
    pub fn silence(&mut self) {
        let cut = Message::Control { controller: Message::ALL_SOUND_OFF, value: 0 };
        for event in all_notes_off().chain((0..Event::CHANNELS_A_PORT).map(|channel| cut.on(channel))) {
            self.play(event, self.frames);
        }
        self.engine.reset_nodes();
    }

    /// A note or a button ends a mute.
    fn schedule(&mut self, event: Event, frame: u64) -> bool {
        let is_strike = match event.message {
            Message::Pad { control, value } => control.is_button() && value > 0.5,
            message => matches!(message, Message::NoteOn { .. }),
        };
        if is_strike {
            self.links.meters.set_muted(false);
        }
        let mut send = |event| self.engine.play(Timed { frame, event });
        match &mut self.links.latch {
            Some(latch) => latch.play(event, self.links.meters.is_latched(), send),
            None => send(event),
        }
    }

    /// Fills `out` with interleaved frames. Gives the time that it took, as a share of its deadline.
    pub fn process<T>(&mut self, out: &mut [T], convert: impl Fn(f32) -> T) -> f32 {
        self.process_at(Instant::now(), out, convert)
    }

    /// The same, for a callback that `began` at that time.
    pub fn process_at<T>(&mut self, began: Instant, out: &mut [T], convert: impl Fn(f32) -> T) -> f32 {
        let channels = self.channels();
        self.begin_callback(began, self.frames, out.len() / channels);
        self.links.meters.round_trip.set(self.timeline.round_trip());
        for out in out.chunks_mut(self.block.len()) {
            self.block.fill(0.0);
            if !self.links.meters.is_interrupted.load(SeqCst) {
                self.take_inputs(u64::MAX);
                self.fill_block((out.len() / channels) as u64);
                self.queue_what_is_sent();
            }
            for (out, &sample) in out.iter_mut().zip(&self.block) {
                *out = convert(sample);
            }
        }
        self.end_callback(began, out.len() / channels)
    }

    /// For a host that serves a callback block by block, and is asked for `frames` from `first_frame` on.
    pub fn begin_callback(&mut self, began: Instant, first_frame: u64, frames: usize) {
        self.links.meters.callbacks.fetch_add(1, SeqCst);
        self.timeline.mark(began, first_frame, frames);
    }

    /// One interleaved block, in such a callback. `input` is for the `input` nodes.
    pub fn process_block(&mut self, input: Option<&[[f32; 2]; BLOCK]>) -> &[f32] {
        if let Some(input) = input {
            self.engine.feed(input);
        }
        // Events keep their order, so a live one that is not yet due would hold back the host's.
        self.take_inputs(self.frames + BLOCK as u64);
        self.fill_block(BLOCK as u64);
        &self.block
    }

    /// Gives the time that the callback took, as a share of its deadline.
    pub fn end_callback(&mut self, began: Instant, frames: usize) -> f32 {
        let meters = &self.links.meters;
        meters.callbacks.fetch_add(1, SeqCst);
        meters.frames.store(self.frames, Relaxed);
        meters.is_finished.store(self.frames >= self.end, Relaxed);
        meters.overload.raise(self.output_stage.take_overload().unwrap_or(0.0));
        // A host may top up its buffer by a few frames, whose time is no deadline.
        let deadline = frames.max(BLOCK) as f32 / self.rate as f32;
        let load = began.elapsed().as_secs_f32() / deadline;
        meters.peak_load.raise(load);
        meters.recent_load.raise(load);
        meters.late_callbacks.fetch_add((load > 1.0).into(), Relaxed);
        meters.microseconds_late.fetch_add((1e6 * (load - 1.0) * deadline) as u64, Relaxed);
        load
    }

    /// The engine and the limiter alone, for sound that is not played live.
    pub(crate) fn render(&mut self, out: &mut [f32]) {
        self.output_stage.fill(out, |block| self.engine.render(block));
        self.links.meters.overload.raise(self.output_stage.take_overload().unwrap_or(0.0));
    }

    /// The MIDI that the patch has sent since the last call, for a host that does not call [`Self::process`].
    pub fn take_midi(&mut self, take: impl FnMut(Timed)) {
        let is_muted = self.links.meters.is_muted();
        filter_midi(&mut self.engine, &mut self.sent_midi, self.frames, is_muted, take);
    }

    fn queue_what_is_sent(&mut self) {
        let Self { engine, links, timeline, end, .. } = self;
        let is_muted = links.meters.is_muted() || self.frames >= *end;
        filter_midi(engine, &mut self.sent_midi, self.frames, is_muted, |Timed { frame, event }| {
            if frame < *end || !matches!(event.message, Message::NoteOn { .. }) {
                links.sent.midi(timeline.time_of(frame), event);
            }
        });
        for message in engine.take_osc() {
            links.sent.osc(timeline.time_of(self.frames), message);
        }
    }

    pub(crate) fn holds_sound(&self) -> bool {
        self.engine.holds_sound()
    }

    fn take_inputs(&mut self, before_frame: u64) {
        if let Some(latch) = self.links.latch.as_mut().filter(|_| !self.links.meters.is_latched()) {
            latch.release(|event| self.engine.play(Timed { frame: self.frames, event }));
        }
        while let Ok(&(time, input)) = self.links.inputs.peek()
            && let frame = self.timeline.frame_of(time)
            && frame < before_frame
        {
            let is_taken = match input {
                AudioInput::Event(event) => self.schedule(event, frame),
                AudioInput::SetParam(id, value) => self.engine.set_param(id, value, frame),
                AudioInput::PulseParam(id) => self.engine.pulse_param(id, frame),
            };
            if !is_taken {
                break;
            }
            let _ = self.links.inputs.pop();
        }
    }

    fn fill_block(&mut self, frames: u64) {
        let channels = self.channels();
        let sound = &mut self.block[..frames.min(self.end.saturating_sub(self.frames)) as usize * channels];
        self.frames += frames;
        self.output_stage.fill(sound, |block| self.engine.render(block));
        let step = if self.links.meters.is_muted() { -1.0 } else { 1.0 } / (MUTE_SECONDS * self.rate as f32);
        if step < 0.0 || self.gain < 1.0 {
            for frame in sound.chunks_exact_mut(channels) {
                self.gain = (self.gain + step).clamp(0.0, 1.0);
                for sample in frame {
                    *sample *= self.gain;
                }
            }
        }
        let is_silent = sound.iter().fold(true, |is_silent, sample| is_silent & (sample.abs() < AUDIBLE));
        if std::mem::replace(&mut self.was_silent, is_silent) && !is_silent {
            self.links.redraw.raise();
        }
        let transport = self.engine.transport();
        let beat = (transport.beats * f64::from(transport.meter.denominator()) / 4.0).floor();
        if std::mem::replace(&mut self.shown_beat, beat) != beat {
            self.links.redraw.raise();
        }
        if let Some(sink) = self.links.record_sink.latest() {
            sink.write(sound);
        }
    }
}

/// A mute ends the notes that have been sent, and lets no new ones out. `delivered` counts the frames that have gone out.
fn filter_midi(
    engine: &mut Engine,
    held: &mut HeldMidi,
    delivered: u64,
    is_muted: bool,
    mut take: impl FnMut(Timed),
) {
    let mut last_frame = delivered.saturating_sub(1);
    for timed in engine.take_midi() {
        last_frame = last_frame.max(timed.frame);
        if !(is_muted && matches!(timed.event.message, Message::NoteOn { .. })) && held.passes(timed.event) {
            take(timed);
        }
    }
    if is_muted {
        held.end_notes(|event| take(Timed { frame: last_frame, event }));
    }
}

/// Returns the processor to its session when it is dropped, so that it plays on in the next stream.
pub struct ProcessorGuard {
    processor: Option<Box<Processor>>,
    session: Sender<Box<Processor>>,
}

impl ProcessorGuard {
    pub(super) fn new(processor: Box<Processor>, session: Sender<Box<Processor>>) -> Self {
        processor.links.meters.is_interrupted.store(false, Relaxed);
        Self { processor: Some(processor), session }
    }

    pub fn meters(&self) -> Arc<Meters> {
        self.links.meters.clone()
    }
}

impl std::ops::Deref for ProcessorGuard {
    type Target = Processor;

    fn deref(&self) -> &Processor {
        self.processor.as_ref().expect("only `drop` takes it")
    }
}

impl std::ops::DerefMut for ProcessorGuard {
    fn deref_mut(&mut self) -> &mut Processor {
        self.processor.as_mut().expect("only `drop` takes it")
    }
}

impl Drop for ProcessorGuard {
    fn drop(&mut self) {
        if let Some(processor) = self.processor.take() {
            // If the session has gone, so does the processor.
            let _ = self.session.try_send(processor);
        }
    }
}
