//! A patch that plays in real time, and goes on when its device is lost or changed.

use super::capture::Capture;
use super::driver::Driver;
use super::output::{Output, Route, quieten_alsa};
use super::player::Meters;
use super::recorder::{Recorder, Take};
use super::session::{Programme, Session};
use crate::devices::control::Bus;
use crate::devices::worker::Worker;
use crate::files::sound::SoundFile;
use crate::settings::{AudioSettings, InputDevice};
use anyhow::{Context, Result, anyhow};
use eigenpatch_graph::patch::Value;
use eigenpatch_graph::{Config, Controller, Patch};
use eigenpatch_nodes::REGISTRY;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// Between looks for a device that was lost, and for one that has never been there.
const EAGER: Duration = Duration::from_millis(250);
const PATIENT: Duration = Duration::from_secs(2);

const MAX_CALLBACK: Duration = Duration::from_millis(500);

pub enum News {
    Lost(String),
    Found(Route),
    NoInput(anyhow::Error),
    RecordingStopped(anyhow::Error),
}

impl std::fmt::Display for News {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Lost(cause) => {
                write!(f, "The audio device stopped ({cause}). Waiting for it to come back.")
            }
            Self::Found(route) => write!(f, "Playing on {route}."),
            Self::NoInput(error) => write!(f, "The input node is silent: {error:#}."),
            Self::RecordingStopped(error) => write!(f, "The recording has stopped: {error:#}."),
        }
    }
}

enum Input {
    Closed,
    Open(Capture),
    FailedAt(Instant),
}

pub struct Live {
    driver: Driver,
    session: Session,
    route: Route,
    programme: Programme,
    settings: AudioSettings,
    bus: Bus,
    search: Option<(mpsc::Receiver<Output>, Worker)>,
    input: Input,
    takes_sound: bool,
    recorder: Option<Recorder>,
    news: Vec<News>,
}

impl Live {
    /// Ready to [`begin`](Self::begin) on the first host that works.
    fn on_device(programme: Programme, settings: AudioSettings, bus: &Bus) -> Result<Self> {
        let _quiet = quieten_alsa();
        Output::try_each(&settings, |output| {
            let mut live = Self::new(programme.clone(), settings.clone(), output.route.clone(), bus)?;
            live.attach(&output).map(|()| live)
        })
    }

    /// On the device that was `chosen` in the settings, or if that is missing with the `plain` ones.
    pub fn on_device_or(
        programme: Programme,
        chosen: AudioSettings,
        plain: AudioSettings,
        bus: &Bus,
        warn: impl FnOnce(String),
    ) -> Result<Self> {
        match Self::on_device(programme.clone(), chosen.clone(), bus) {
            Err(error) if chosen != plain => {
                warn(format!("The device in the settings cannot be used: {error:#}"));
                Self::on_device(programme, plain, bus)
            }
            outcome => outcome,
        }
    }

    /// Keeps time and draws pictures, but nothing is heard.
    pub fn on_clock(programme: Programme, settings: AudioSettings, bus: &Bus) -> Result<Self> {
        let usual = Config::default();
        let route =
            Route::silent(settings.rate.unwrap_or(usual.rate), settings.channels.unwrap_or(usual.channels));
        let mut live = Self::new(programme, settings, route, bus)?;
        live.fall_silent().map(|()| live)
    }

    fn new(programme: Programme, settings: AudioSettings, route: Route, bus: &Bus) -> Result<Self> {
        Ok(Self {
            driver: Driver::None,
            session: Session::new(&programme, (route.rate, route.channels), 0.0, bus)?,
            takes_sound: takes_sound(&programme.patch),
            route,
            programme,
            settings,
            bus: bus.clone(),
            search: None,
            input: Input::Closed,
            recorder: None,
            news: Vec::new(),
        })
    }

    pub fn begin(&mut self) -> Result<()> {
        self.review_input();
        self.driver.begin()
    }

    pub fn controller(&mut self) -> &mut Controller {
        &mut self.session.controller
    }

    pub fn meters(&self) -> &Meters {
        &self.session.meters
    }

    pub fn route(&self) -> &Route {
        &self.route
    }

    pub fn host(&self) -> Option<&'static str> {
        self.driver.host().map(|host| host.name())
    }

    pub fn is_audible(&self) -> bool {
        self.driver.host().is_some()
    }

    pub fn edit(&mut self, patch: &Patch) {
        self.session.controller.edit(patch);
        (self.programme.patch, self.takes_sound) = (patch.clone(), takes_sound(patch));
    }

    pub fn open(&mut self, patch: &Patch) {
        self.session.controller.open(patch);
        (self.programme.patch, self.takes_sound) = (patch.clone(), takes_sound(patch));
    }

    /// With `None`, goes back to the audio input.
    pub fn play_file(&mut self, file: Option<SoundFile>) -> Result<()> {
        let source = file
            .as_ref()
            .map(|file| super::read_ahead::read_ahead(file, self.route.rate, 0.0))
            .transpose()?;
        self.session.source.put(source);
        (self.programme.input, self.input) = (file, Input::Closed);
        Ok(())
    }

    pub fn file(&self) -> Option<&SoundFile> {
        self.programme.input.as_ref()
    }

    /// Moves to another device. If that fails it plays on in silence, and keeps looking for it.
    pub fn switch(&mut self, settings: AudioSettings) -> Result<()> {
        let _quiet = quieten_alsa();
        self.stop_driver();
        (self.search, self.settings) = (None, settings.clone());
        let outcome =
            Output::try_each(&settings, |output| self.attach(&output).and_then(|()| self.driver.begin()));
        if outcome.is_err() {
            self.fall_silent()?;
            self.look_for_device();
        }
        outcome
    }

    /// From now on, plays on the device that the settings name as soon as it is there.
    pub fn look_for_device(&mut self) {
        self.search_every(PATIENT, self.settings.clone());
    }

    /// The file carries the patch as it is now, if it `is_signed`.
    pub fn record(&mut self, path: &Path, is_signed: bool) -> Result<()> {
        self.start_recorder(
            Take { path: path.to_owned(), patch: is_signed.then(|| self.programme.patch.to_string()) },
            false,
        )
    }

    pub fn recording(&self) -> Option<&Path> {
        self.recorder.as_ref().map(|recorder| recorder.take.path.as_path())
    }

    pub fn stop_recording(&mut self) -> Result<()> {
        self.session.tape.put(None);
        self.recorder.take().map_or(Ok(()), Recorder::finish)
    }

    /// Call it several times a second.
    pub fn poll(&mut self) -> Vec<News> {
        self.session.poll();
        if let Some(cause) = self.driver.failure() {
            // Another host might take the card that this one is about to ask for again.
            let host = self.host().map(str::to_owned);
            let trouble = self.fall_silent().err().map(|error| format!("; {error:#}"));
            self.news.push(News::Lost(cause + &trouble.unwrap_or_default()));
            self.search_every(EAGER, AudioSettings { host, ..self.settings.clone() });
        }
        if let Some(output) = self.search.as_ref().and_then(|(found, _)| found.try_recv().ok()) {
            let _quiet = quieten_alsa();
            if self.attach(&output).and_then(|()| self.driver.begin()).is_ok() {
                self.search = None;
                self.news.push(News::Found(self.route.clone()));
            } else {
                // The search goes on, and the next find tries again.
                let _ = self.fall_silent();
            }
        }
        self.review_input();
        if let Some(error) = self.recorder.as_ref().and_then(Recorder::failure) {
            let _ = self.stop_recording();
            self.news.push(News::RecordingStopped(error));
        }
        std::mem::take(&mut self.news)
    }

    /// Names the heaviest node, while the patch is too heavy to play.
    pub fn strain(&self) -> Option<String> {
        let (id, load) = self.session.controller.too_heavy()?;
        Some(format!(
            "the patch is too heavy to play live: {:?} takes {:.0}% of a core. It can still be rendered",
            id.as_str(),
            100.0 * load
        ))
    }

    fn search_every(&mut self, period: Duration, settings: AudioSettings) {
        let (finds, found) = mpsc::sync_channel(1);
        let search = Worker::start("device search", move |stop| {
            let _quiet = quieten_alsa();
            // A device may come back with another rate, and any sound is better than none.
            let lenient = AudioSettings { rate: None, channels: None, ..settings.clone() };
            while stop.rest(period) {
                let find = Output::try_each(&settings, Ok).or_else(|_| Output::try_each(&lenient, Ok));
                let _ = find.map(|output| finds.try_send(output).is_ok());
            }
        });
        self.search = search.ok().map(|worker| (found, worker));
    }

    fn attach(&mut self, output: &Output) -> Result<()> {
        let player = self.player_for(output.route.clone())?;
        self.driver = Driver::on_device(output, player)?;
        Ok(())
    }

    fn fall_silent(&mut self) -> Result<()> {
        let player = self.player_for(Route::silent(self.route.rate, self.route.channels))?;
        self.driver = Driver::on_clock(&self.route, player)?;
        Ok(())
    }

    /// Stopping waits for the callback, which a very heavy patch may keep for minutes. That one is left to itself.
    fn stop_driver(&mut self) {
        let (meters, began) = (&self.session.meters, Instant::now());
        let frames = meters.frames.load(Relaxed);
        let is_stuck = || meters.is_busy.load(Relaxed) && meters.frames.load(Relaxed) == frames;
        while is_stuck() && began.elapsed() < MAX_CALLBACK {
            std::thread::sleep(Duration::from_millis(1));
        }
        let driver = std::mem::replace(&mut self.driver, Driver::None);
        if is_stuck() {
            std::thread::spawn(move || drop(driver));
        }
        self.input = Input::Closed;
    }

    /// Stops the driver. The engine goes on where it was, unless the route has another shape.
    fn player_for(&mut self, route: Route) -> Result<super::player::Loan> {
        self.stop_driver();
        let shape = (route.rate, route.channels);
        self.route = route;
        if let Some(player) = self.session.lend().filter(|_| shape == self.session.shape) {
            return Ok(player);
        }
        let mut programme = self.programme.clone();
        for (port, value) in self.session.controller.played_values() {
            programme
                .patch
                .node_at_mut(&port.node)
                .map(|node| node.set.insert(port.name, Value::from(value)));
        }
        let session = Session::new(&programme, shape, self.session.position(), &self.bus)?;
        session.meters.carry_on_from(&self.session.meters);
        self.session = session;
        if let Some(recorder) = self.recorder.take() {
            let take = recorder.take.clone();
            let trouble = recorder.finish().and_then(|()| self.start_recorder(take, true)).err();
            self.news.extend(trouble.map(News::RecordingStopped));
        }
        self.session.lend().context("the new engine has no player")
    }

    fn start_recorder(&mut self, take: Take, goes_on: bool) -> Result<()> {
        let (recorder, tape) = Recorder::start(take, goes_on, self.route.rate, self.route.channels)?;
        self.session.tape.put(Some(tape));
        self.recorder = Some(recorder);
        Ok(())
    }

    /// The input is open only while the patch has a use for it.
    fn review_input(&mut self) {
        let is_wanted =
            self.takes_sound && self.programme.input.is_none() && self.settings.input != InputDevice::Off;
        let Some(host) = self.driver.host().filter(|_| is_wanted) else { return self.input = Input::Closed };
        let outcome = match &self.input {
            Input::Open(capture) => match capture.failure.get() {
                Some(error) => Err(anyhow!("{error}")),
                None => return,
            },
            Input::FailedAt(time) if time.elapsed() < PATIENT => return,
            _ => {
                let _quiet = quieten_alsa();
                Capture::open(host, self.settings.input.name(), &self.route)
            }
        };
        match outcome {
            Ok((capture, source)) => {
                self.session.source.put(Some(source));
                self.input = Input::Open(capture);
            }
            Err(error) => {
                let before = std::mem::replace(&mut self.input, Input::FailedAt(Instant::now()));
                self.news.extend((!matches!(before, Input::FailedAt(_))).then_some(News::NoInput(error)));
            }
        }
    }

    /// Silences everything within a few milliseconds, until the next note or button.
    pub fn set_muted(&self, is_muted: bool) {
        self.session.meters.is_muted.store(is_muted, Relaxed);
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.stop_driver();
    }
}

fn takes_sound(patch: &Patch) -> bool {
    patch.has(REGISTRY, &|spec| spec.takes_sound)
}
