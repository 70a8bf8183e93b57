//! One engine, at one rate. It outlives a device that comes back as it was.

use super::input_source::InputSource;
use super::latch::Latch;
use super::mailbox::{MailboxSender, mailbox};
use super::meters::Meters;
use super::processor::{Links, Processor, ProcessorGuard};
use super::read_ahead::read_ahead;
use super::recorder::RecordSink;
use crate::files::sound::SoundFile;
use crate::input::Bus;
use crate::output::{OutputStage, Protection};
use crate::score::{Score, frames_in};
use crate::send::SendQueues;
use crate::worker::Worker;
use anyhow::Result;
use crossbeam::channel::{Receiver, Sender, bounded};
use eigenpatch_graph::{ChannelSource, Config, Controller, Listen, Message, Patch, Timed, TransportChange};
use eigenpatch_nodes::REGISTRY;
use fearless_simd::Level;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamFormat {
    pub rate: u32,
    pub channels: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Nodes are timed and may be suspended, and a sound file is read ahead on a thread of its own.
    #[default]
    Live,
    /// As `Live`, and nodes draw themselves for an editor.
    LiveWithPictures,
    /// The processor reads a sound file itself, so that it never runs short.
    Offline,
}

/// All but the patch that decides what a session plays, and how.
#[derive(Clone, Default)]
pub struct SessionConfig {
    pub mode: Mode,
    /// The rate and the transport are a host's, and no editor is open at first.
    pub is_plugin: bool,
    pub protection: Protection,
    pub listen: Listen,
    pub score: Option<Score>,
    /// The transport keeps to the patch's tempo, though the score has a tempo map.
    pub ignores_tempo_map: bool,
    /// Seconds after which the transport stops.
    pub stops_at: Option<f64>,
    pub sent: SendQueues,
    /// Takes the place of the audio input.
    pub input: Option<SoundFile>,
    /// After which a live session is silent.
    pub seconds: Option<f64>,
    /// `None` is one, since live a worker that loses its core would hold up the sound.
    pub threads: Option<usize>,
    /// Once it is set, the engine gives up its blocks at once.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// `None` is the machine's best.
    pub simd: Option<Level>,
}

pub(crate) struct Session {
    pub controller: Controller,
    pub format: StreamFormat,
    pub record_sink: MailboxSender<Option<RecordSink>>,
    source: MailboxSender<Option<ChannelSource>>,
    read_ahead: Option<Worker>,
    mode: Mode,
    meters: Arc<Meters>,
    /// Seconds that earlier sessions have played.
    start: f64,
    /// Holds the processor while no stream has it.
    idle_processor: (Sender<Box<Processor>>, Receiver<Box<Processor>>),
}

impl Session {
    pub fn new(
        patch: &Patch,
        session: &SessionConfig,
        format: StreamFormat,
        start: f64,
        is_hidden: bool,
        bus: &Bus,
        meters: &Arc<Meters>,
    ) -> Result<(Self, ProcessorGuard)> {
        let mut config = Config::new(format.rate, format.channels);
        config.pictures = session.mode == Mode::LiveWithPictures;
        config.is_hidden = is_hidden;
        config.has_host_rate = session.is_plugin;
        config.timed = session.mode != Mode::Offline;
        config.suspends = session.mode != Mode::Offline;
        config.input_channels = session.input.as_ref().map_or(config.input_channels, |file| file.channels);
        config.listen = session.listen.clone();
        config.threads = session.threads.unwrap_or(1);
        config.simd = session.simd.unwrap_or(config.simd);
        let (controller, mut engine) = eigenpatch_graph::start(patch, REGISTRY, config)?;
        if let Some(flag) = &session.interrupt {
            engine.set_interrupt(flag.clone());
        }
        let mut events = Vec::from_iter(session.stops_at.map(|seconds| Timed {
            frame: frames_in(seconds - start, format.rate),
            event: Message::TransportChange(TransportChange::Stop).on(0),
        }));
        if let Some(score) = &session.score {
            events.extend(score.timed_from(start, format.rate));
            if patch.has(REGISTRY, &|spec| spec.kind == "clock") {
                events.extend(score.clock_from(start, format.rate));
            }
            if !session.ignores_tempo_map {
                events.extend(score.transport_from(start, format.rate));
            }
        }
        engine.set_score(events);
        let (source, mut current_source) = mailbox(None::<ChannelSource>);
        engine.set_channel_source(Box::new(move |samples| {
            current_source.latest().as_mut().map_or(0, |fill| fill(samples))
        }));
        let (record_sink, current_sink) = mailbox(None);
        let mut this = Self {
            controller,
            format,
            record_sink,
            source,
            read_ahead: None,
            mode: session.mode,
            meters: meters.clone(),
            start,
            idle_processor: bounded(1),
        };
        if let Some(file) = &session.input {
            this.play_file(patch, file, start)?;
        }

        meters.frames.store(0, Relaxed);
        let end = session.seconds.map_or(u64::MAX, |seconds| frames_in(seconds - start, format.rate));
        let output_stage = OutputStage::new(session.protection, engine.channels(), format.rate);
        let links = Links {
            inputs: bus.attach(),
            echo: bus.attach_echo(),
            record_sink: current_sink,
            sent: session.sent.attach(),
            meters: meters.clone(),
            redraw: bus.redraw_flag().clone(),
            latch: (session.mode != Mode::Offline).then(Latch::new),
        };
        let processor = this.guard(Processor::new(engine, output_stage, format.rate, end, links).into());
        Ok((this, processor))
    }

    /// `None` while a stream has it.
    pub fn processor(&self) -> Option<ProcessorGuard> {
        Some(self.guard(self.idle_processor.1.try_recv().ok()?))
    }

    fn guard(&self, processor: Box<Processor>) -> ProcessorGuard {
        ProcessorGuard::new(processor, self.idle_processor.0.clone())
    }

    /// Seconds from the start of the first session.
    pub fn position(&self) -> f64 {
        self.start + self.meters.frames.load(Relaxed) as f64 / f64::from(self.format.rate)
    }

    pub fn set_source(&mut self, patch: &Patch, source: Option<InputSource>) {
        if let Some(source) = &source {
            self.controller.set_input_channels(patch, source.channels);
        }
        self.source.send(source.map(|source| source.fill));
        self.read_ahead = None;
    }

    /// From `start` seconds on.
    pub fn play_file(&mut self, patch: &Patch, file: &SoundFile, start: f64) -> Result<()> {
        if self.mode == Mode::Offline {
            let mut stream = file.stream(self.format.rate)?;
            self.set_source(patch, Some(InputSource::new(file.channels, move |block| stream.fill(block))));
        } else {
            let (source, worker) = read_ahead(file, self.format.rate, start)?;
            self.set_source(patch, Some(source));
            self.read_ahead = Some(worker);
        }
        Ok(())
    }

    pub fn poll(&mut self) {
        self.controller.poll();
        self.source.poll();
        self.record_sink.poll();
    }
}
