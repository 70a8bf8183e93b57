//! One engine, at one rate. It outlives a device that comes back as it was.

use super::player::{Loan, Meters, Player};
use super::recorder::Tape;
use super::slot::{Hand, slot};
use crate::devices::control::Bus;
use crate::files::sound::SoundFile;
use crate::score::{Score, frames_in};
use anyhow::Result;
use eigenpatch_graph::{Config, Controller, Patch, SoundSource};
use eigenpatch_nodes::REGISTRY;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};

#[derive(Clone, Default)]
pub struct Programme {
    pub patch: Patch,
    pub score: Option<Score>,
    /// Takes the place of the audio input.
    pub input: Option<SoundFile>,
    pub seconds: Option<f64>,
    pub pictures: bool,
    pub threads: Option<usize>,
}

pub struct Session {
    pub controller: Controller,
    pub meters: Arc<Meters>,
    pub source: Hand<SoundSource>,
    pub tape: Hand<Tape>,
    pub shape: (u32, usize),
    /// Seconds of the programme that were played before it.
    start: f64,
    home: (mpsc::Sender<Player>, mpsc::Receiver<Player>),
}

impl Session {
    /// `shape` is the rate and the channels.
    pub fn new(programme: &Programme, shape: (u32, usize), start: f64, bus: &Bus) -> Result<Self> {
        let (rate, channels) = shape;
        let mut config = Config::new(rate, channels);
        (config.pictures, config.timed) = (programme.pictures, true);
        // A worker that loses its core would hold up the sound, so live they must be asked for.
        config.threads = programme.threads.unwrap_or(1);
        config.simd = crate::cli::instruction_set()?;
        let (controller, mut engine) = eigenpatch_graph::start(&programme.patch, REGISTRY, config)?;
        engine.set_score(
            programme.score.as_ref().map(|score| score.after(start).timed(rate)).unwrap_or_default(),
        );
        let ((mut source, mut sounding), (tape, taping)) = (slot::<SoundSource>(), slot());
        engine.set_sound_source(Box::new(move |frames| {
            sounding.current().into_iter().for_each(|fill| fill(frames))
        }));
        if let Some(file) = &programme.input {
            source.put(Some(super::read_ahead::read_ahead(file, rate, start)?));
        }
        let frames = programme.seconds.map_or(u64::MAX, |seconds| frames_in(seconds - start, rate));
        let mut meters = Meters::default();
        meters.stir = bus.stir.clone();
        let (meters, home) = (Arc::new(meters), mpsc::channel());
        let _ = home.0.send(Player::new(engine, rate, frames, bus.attach(), taping, meters.clone()));
        Ok(Self { controller, meters, source, tape, shape, start, home })
    }

    /// `None` while a driver has it, or if a broken one never gave it back.
    pub fn lend(&self) -> Option<Loan> {
        Some(Loan::new(self.home.1.try_recv().ok()?, self.home.0.clone()))
    }

    /// Seconds from the programme's start.
    pub fn position(&self) -> f64 {
        self.start + self.meters.frames.load(Relaxed) as f64 / f64::from(self.shape.0)
    }

    pub fn poll(&mut self) {
        self.controller.poll();
        self.source.poll();
        self.tape.poll();
    }
}
