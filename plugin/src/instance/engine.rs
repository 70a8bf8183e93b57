//! Builds the engine, and builds it afresh where a bounce or a loaded state must not depend on what came before.

use super::lock;
use anyhow::Result;
use eigenpatch_runtime::audio::{Mailbox, MailboxSender, Mode, ProcessorGuard, StreamFormat, mailbox};
use eigenpatch_runtime::document::Document;
use eigenpatch_runtime::{RunningPatch, Runtime};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

pub struct EngineControl {
    runtime: Runtime,
    /// While the plugin is active. This lock is taken before the runtime's.
    active: Mutex<Option<(StreamFormat, MailboxSender<ProcessorGuard>)>>,
    is_offline: AtomicBool,
    /// Whether the audio thread has run the engine that was built last.
    has_played: AtomicBool,
}

impl EngineControl {
    pub fn new(runtime: Runtime) -> Self {
        Self { runtime, active: Mutex::default(), is_offline: false.into(), has_played: false.into() }
    }

    pub fn activate(&self, rate: u32) -> Result<Mailbox<ProcessorGuard>> {
        let format = StreamFormat { rate, channels: 2 };
        let mut active = lock(&self.active);
        let (sender, mailbox) = mailbox(self.build(format, |_| ())?);
        *active = Some((format, sender));
        Ok(mailbox)
    }

    pub fn deactivate(&self) {
        *lock(&self.active) = None;
        self.runtime.lock().end_session(self.mode());
    }

    /// `None` while the plugin is not active.
    pub fn rate(&self) -> Option<u32> {
        lock(&self.active).as_ref().map(|(format, _)| format.rate)
    }

    pub fn is_offline(&self) -> bool {
        self.is_offline.load(SeqCst)
    }

    pub fn set_offline(&self, is_offline: bool) -> Result<()> {
        if self.is_offline.swap(is_offline, SeqCst) == is_offline { Ok(()) } else { self.restart() }
    }

    pub fn has_played(&self) -> bool {
        self.has_played.load(SeqCst)
    }

    pub fn note_playing(&self) {
        if !self.has_played() {
            self.has_played.store(true, SeqCst);
        }
    }

    /// While sound is running live, it fades to the new patch. Otherwise that sounds from the next frame.
    pub fn open(&self, document: Document) -> Result<()> {
        if self.has_played() && !self.is_offline() {
            self.runtime.lock().open(document);
            return Ok(());
        }
        self.restart_after(|running| running.open(document))
    }

    pub fn restart(&self) -> Result<()> {
        self.restart_after(|_| ())
    }

    /// Frees an engine that the audio thread has finished with.
    pub fn poll(&self) {
        if let Some((_, sender)) = &mut *lock(&self.active) {
            sender.poll();
        }
    }

    fn restart_after(&self, change: impl FnOnce(&mut RunningPatch)) -> Result<()> {
        match &mut *lock(&self.active) {
            Some((format, sender)) => sender.send(self.build(*format, change)?),
            None => change(&mut self.runtime.lock()),
        }
        Ok(())
    }

    fn build(&self, format: StreamFormat, change: impl FnOnce(&mut RunningPatch)) -> Result<ProcessorGuard> {
        let mut running = self.runtime.lock();
        running.end_session(self.mode());
        change(&mut running);
        self.has_played.store(false, SeqCst);
        self.runtime.meters().set_muted(false);
        running.processor(format)
    }

    fn mode(&self) -> Mode {
        if self.is_offline() { Mode::Offline } else { Mode::LiveWithPictures }
    }
}
