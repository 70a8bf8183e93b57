//! The engine's processor, its input and its recording.

use super::events::{NodeFailure, RuntimeEvent, Suspension};
use super::state::RunningPatch;
use crate::audio::{InputSource, ProcessorGuard, RecordTarget, Recorder, Session, StreamFormat, WantedInput};
use crate::files::sound::SoundFile;
use crate::input::ScorePlayer;
use crate::score::Score;
use anyhow::{Context, Result};
use eigenpatch_graph::node::outgoing::RecordedNote;
use eigenpatch_graph::{Controller, Patch, TransportChange, TransportState};
use std::path::Path;
use std::time::Instant;

impl RunningPatch {
    /// For the host's audio callback. If the last one has been dropped and had this format, the engine goes
    /// on where it was. Otherwise the nodes start afresh, and a recording goes on in another file.
    pub fn processor(&mut self, format: StreamFormat) -> Result<ProcessorGuard> {
        if let Some(processor) =
            self.session.as_ref().filter(|session| session.format == format).and_then(Session::processor)
        {
            return Ok(processor);
        }
        self.absorb_played_values();
        let start = self.session.as_ref().map_or(0.0, Session::position);
        let transport = self.transport();
        let (mut session, processor) = Session::new(
            self.document.patch(),
            &self.config,
            format,
            start,
            self.is_hidden,
            &self.bus,
            &self.meters,
        )?;
        if let Some(transport) = transport {
            session.controller.change_transport(TransportChange::Locate(transport.beats));
            if !transport.is_playing {
                session.controller.change_transport(TransportChange::Stop);
            }
        }
        self.session = Some(session);
        if let Some(recorder) = self.recorder.take() {
            let target = recorder.target.clone();
            let since = recorder.since;
            if let Err(error) = recorder.finish().and_then(|()| self.start_recorder(target, Some(since))) {
                self.report(RuntimeEvent::RecordingStopped(error));
            }
        }
        Ok(processor)
    }

    /// For looking at the nodes and touching them. Edits go through this type instead.
    pub fn controller(&mut self) -> Option<&mut Controller> {
        Some(&mut self.session.as_mut()?.controller)
    }

    /// `None` until a host has asked for a processor.
    pub fn transport(&mut self) -> Option<TransportState> {
        Some(self.controller()?.transport())
    }

    pub fn change_transport(&mut self, change: TransportChange) {
        if let Some(controller) = self.controller() {
            controller.change_transport(change);
        }
    }

    /// What a piano roll has recorded since the last call, on the beats that the player was hearing.
    pub fn take_recorded_notes(&mut self) -> Vec<RecordedNote> {
        let lateness =
            f64::from(self.meters.round_trip.get()) * self.transport().map_or(0.0, |state| state.bpm) / 60.0;
        let mut notes = self.controller().map(Controller::take_recorded_notes).unwrap_or_default();
        for recorded in &mut notes {
            recorded.note.beat -= lateness;
        }
        notes
    }

    /// The nodes that have failed since the last call.
    pub fn take_failures(&mut self) -> Vec<NodeFailure> {
        let Some(controller) = self.controller() else { return Vec::new() };
        let failed = controller.take_failures();
        failed
            .into_iter()
            .map(|id| NodeFailure { panic: controller.panic_of(&id).map(str::to_owned), id })
            .collect()
    }

    pub fn suspension(&self) -> Suspension {
        Suspension(self.session.as_ref().map(|session| session.controller.suspended()).unwrap_or_default())
    }

    /// Names the heaviest node that is running, while the patch is too heavy to play.
    pub fn overload_warning(&self) -> Option<String> {
        let (id, load) = self.session.as_ref()?.controller.too_heavy()?;
        Some(format!(
            "the patch is too heavy to play live: {:?} takes the most, {:.*}% of a core. It can still be rendered",
            id.as_str(),
            usize::from(load < 0.1),
            100.0 * load
        ))
    }

    /// Fades the sound out for good, and leaves the document as it is.
    pub fn fade_out(&mut self) {
        self.absorb_played_values();
        if let Some(controller) = self.controller() {
            controller.open(&Patch::default());
        }
    }

    /// What an `input` node is waiting for of the host's audio input.
    pub fn wanted_input(&self) -> Option<WantedInput> {
        self.wanted_input.filter(|_| self.config.input.is_none())
    }

    /// It lasts until a file is played, or the engine starts afresh.
    pub fn set_audio_input(&mut self, source: InputSource) {
        if let Some(session) = &mut self.session {
            session.set_source(self.document.patch(), Some(source));
        }
    }

    /// In place of the audio input. `None` stops it.
    pub fn play_file(&mut self, file: Option<SoundFile>) -> Result<()> {
        match (&mut self.session, &file) {
            (Some(session), Some(file)) => session.play_file(self.document.patch(), file, 0.0)?,
            (Some(session), None) => session.set_source(self.document.patch(), None),
            (None, _) => {}
        }
        self.config.input = file;
        Ok(())
    }

    pub fn input_file(&self) -> Option<&SoundFile> {
        self.config.input.as_ref()
    }

    /// Once, from now, in place of any that is playing.
    pub fn play_score(&mut self, name: &str, score: &Score) -> Result<()> {
        self.stop_score();
        self.score_player = Some(ScorePlayer::start(self.bus.clone(), name, score, !self.config.is_plugin)?);
        Ok(())
    }

    pub fn stop_score(&mut self) {
        self.score_player = None;
    }

    /// Its name.
    pub fn playing_score(&self) -> Option<&str> {
        self.score_player.as_ref().filter(|player| player.is_playing()).map(|player| player.name.as_str())
    }

    /// With `embeds_patch`, the file carries the patch as it is now.
    pub fn record(&mut self, path: &Path, embeds_patch: bool) -> Result<()> {
        self.absorb_played_values();
        let patch = embeds_patch.then(|| self.document.patch().clone());
        self.start_recorder(RecordTarget { path: path.to_owned(), patch }, None)
    }

    pub fn recorder(&self) -> Option<&Recorder> {
        self.recorder.as_ref()
    }

    pub fn stop_recording(&mut self) -> Result<()> {
        if let Some(session) = &mut self.session {
            session.record_sink.send(None);
        }
        self.recorder.take().map_or(Ok(()), Recorder::finish)
    }

    /// `continues` is the start of the recording that it is a later part of.
    fn start_recorder(&mut self, target: RecordTarget, continues: Option<Instant>) -> Result<()> {
        let session = self.session.as_mut().context("no sound is running")?;
        let StreamFormat { rate, channels } = session.format;
        let (mut recorder, sink) = Recorder::start(target, continues.is_some(), rate, channels)?;
        recorder.since = continues.unwrap_or(recorder.since);
        session.record_sink.send(Some(sink));
        self.recorder = Some(recorder);
        Ok(())
    }
}
