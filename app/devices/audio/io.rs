//! Keeps a runtime on an audio output and input, and playing when they are lost or changed.

use super::capture::Capture;
use super::driver::Driver;
use super::output::{Output, OutputInfo};
use super::search::DeviceSearch;
use crate::devices::alsa_messages;
use crate::settings::{AudioSettings, InputDevice};
use anyhow::{Result, anyhow};
use eigenpatch_graph::Config;
use eigenpatch_runtime::Runtime;
use eigenpatch_runtime::audio::ProcessorGuard;
use std::time::{Duration, Instant};

/// Between looks for a device that was lost, and for one that has never been there.
const RECONNECT_PERIOD: Duration = Duration::from_millis(250);
const SEARCH_PERIOD: Duration = Duration::from_secs(2);

pub enum DeviceEvent {
    Lost(String),
    Found(OutputInfo),
    NoInput(anyhow::Error),
}

impl std::fmt::Display for DeviceEvent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Lost(cause) => {
                write!(f, "The audio device stopped ({cause}). Waiting for it to come back.")
            }
            Self::Found(output) => write!(f, "Playing on {output}."),
            Self::NoInput(error) => write!(f, "The input node is silent: {error:#}."),
        }
    }
}

enum Input {
    Closed,
    Open(Capture),
    FailedAt(Instant),
}

pub struct AudioIo {
    driver: Driver,
    output: OutputInfo,
    input: Input,
    search: Option<DeviceSearch>,
    settings: AudioSettings,
    events: Vec<DeviceEvent>,
    runtime: Runtime,
}

impl AudioIo {
    /// On the `preferred` device, or if that is missing on the `fallback`. It is paused until [`Self::start`].
    pub fn on_device(
        runtime: &Runtime,
        preferred: AudioSettings,
        fallback: AudioSettings,
        warn: impl FnOnce(String),
    ) -> Result<Self> {
        let _quiet = alsa_messages::suppress();
        let open = |settings: &AudioSettings| {
            let mut io = Self::new(runtime, settings.clone());
            Output::try_each(settings, |output| io.attach(&output)).map(|()| io)
        };
        match open(&preferred) {
            Err(error) if preferred != fallback => {
                warn(format!("The device in the settings cannot be used: {error:#}"));
                open(&fallback)
            }
            outcome => outcome,
        }
    }

    /// Keeps time and draws pictures, but nothing is heard until the device in the settings is there.
    pub fn on_clock(runtime: &Runtime, settings: AudioSettings) -> Result<Self> {
        let mut io = Self::new(runtime, settings);
        io.run_on_clock()?;
        io.search = Some(DeviceSearch::start(SEARCH_PERIOD, io.settings.clone())?);
        Ok(io)
    }

    fn new(runtime: &Runtime, settings: AudioSettings) -> Self {
        let default = Config::default();
        Self {
            driver: Driver::None,
            output: OutputInfo::silent(
                settings.rate.unwrap_or(default.rate),
                settings.channels.unwrap_or(default.channels),
            ),
            input: Input::Closed,
            search: None,
            settings,
            events: Vec::new(),
            runtime: runtime.clone(),
        }
    }

    pub fn start(&mut self) -> Result<()> {
        self.update_input();
        self.driver.start()
    }

    pub fn output(&self) -> &OutputInfo {
        &self.output
    }

    pub fn host(&self) -> Option<&'static str> {
        self.driver.host().map(|host| host.name())
    }

    pub fn is_audible(&self) -> bool {
        self.driver.host().is_some()
    }

    /// Moves to another device. If that fails it plays on in silence, and keeps looking for it.
    pub fn switch(&mut self, settings: AudioSettings) -> Result<()> {
        let _quiet = alsa_messages::suppress();
        self.stop_driver();
        self.search = None;
        self.settings = settings.clone();
        let outcome = Output::try_each(&settings, |output| self.run_on(&output));
        if outcome.is_err() {
            self.run_on_clock()?;
            self.search = Some(DeviceSearch::start(SEARCH_PERIOD, settings)?);
        }
        outcome
    }

    /// Call it several times a second.
    pub fn poll(&mut self) -> Vec<DeviceEvent> {
        if let Some(mut cause) = self.driver.failure() {
            // Another host might take the card that this one is about to ask for again.
            let settings = AudioSettings { host: self.host().map(str::to_owned), ..self.settings.clone() };
            if let Err(error) = self.run_on_clock() {
                cause += &format!("; {error:#}");
            }
            self.events.push(DeviceEvent::Lost(cause));
            self.search = DeviceSearch::start(RECONNECT_PERIOD, settings).ok();
        }
        if let Some(output) = self.search.as_ref().and_then(DeviceSearch::take_found) {
            let _quiet = alsa_messages::suppress();
            if self.run_on(&output).is_ok() {
                self.search = None;
                self.events.push(DeviceEvent::Found(self.output.clone()));
            } else {
                // The search goes on, and the next find tries again.
                let _ = self.run_on_clock();
            }
        }
        self.update_input();
        std::mem::take(&mut self.events)
    }

    fn attach(&mut self, output: &Output) -> Result<()> {
        let processor = self.take_processor(output.info.clone())?;
        self.driver = Driver::on_device(output, processor)?;
        Ok(())
    }

    fn run_on(&mut self, output: &Output) -> Result<()> {
        self.attach(output)?;
        self.driver.start()
    }

    fn run_on_clock(&mut self) -> Result<()> {
        let processor = self.take_processor(OutputInfo::silent(self.output.rate, self.output.channels))?;
        self.driver = Driver::on_clock(&self.output, processor)?;
        Ok(())
    }

    fn take_processor(&mut self, output: OutputInfo) -> Result<ProcessorGuard> {
        self.stop_driver();
        self.output = output;
        self.runtime.lock().processor(self.output.format())
    }

    fn stop_driver(&mut self) {
        self.runtime.meters().interrupt_callbacks();
        self.driver = Driver::None;
        self.input = Input::Closed;
    }

    /// The input is open only while the patch has a use for it.
    fn update_input(&mut self) {
        let wanted = self.runtime.lock().wanted_input().filter(|_| self.settings.input != InputDevice::Off);
        let Some((host, wanted)) = self.driver.host().zip(wanted) else {
            self.input = Input::Closed;
            return;
        };
        if matches!(&self.input, Input::Open(capture) if capture.wanted != wanted) {
            self.input = Input::Closed;
        }
        let outcome = match &self.input {
            Input::Open(capture) => match capture.failure.get() {
                Some(error) => Err(anyhow!("{error}")),
                None => return,
            },
            Input::FailedAt(time) if time.elapsed() < SEARCH_PERIOD => return,
            _ => {
                let _quiet = alsa_messages::suppress();
                Capture::open(host, self.settings.input.name(), wanted, &self.output)
            }
        };
        match outcome {
            Ok((capture, source)) => {
                self.runtime.lock().set_audio_input(source);
                self.input = Input::Open(capture);
            }
            Err(error) => {
                if !matches!(self.input, Input::FailedAt(_)) {
                    self.events.push(DeviceEvent::NoInput(error));
                }
                self.input = Input::FailedAt(Instant::now());
            }
        }
    }
}

impl Drop for AudioIo {
    fn drop(&mut self) {
        self.stop_driver();
    }
}
