//! Chooses an output through cpal, and runs a player on it.

use super::player::Loan;
use super::priority::Priority;
use crate::settings::AudioSettings;
use anyhow::{Context, Result, anyhow, bail};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, HostId, SampleFormat, SizedSample, Stream, StreamConfig,
    SupportedBufferSize, SupportedStreamConfigRange,
};
use eigenpatch_graph::Config;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// About 10 ms. Sound servers behind ALSA lose sound at less.
const DEFAULT_BLOCK: u32 = 512;
/// The best first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

/// Why a stream has stopped for good.
pub type Failure = Arc<OnceLock<cpal::Error>>;

/// Where the sound goes, and in what shape.
#[derive(Clone)]
pub struct Route {
    pub name: String,
    pub rate: u32,
    pub channels: usize,
    pub block: u32,
}

impl Route {
    pub fn silent(rate: u32, channels: usize) -> Self {
        Self { name: "No audio device".to_owned(), rate, channels, block: rate / 50 }
    }

    pub fn latency(&self) -> Duration {
        Duration::from_secs_f64(f64::from(self.block) / f64::from(self.rate))
    }
}

impl std::fmt::Display for Route {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {} Hz, {} channels, {} frames", self.name, self.rate, self.channels, self.block)
    }
}

pub struct Output {
    device: Device,
    format: SampleFormat,
    config: StreamConfig,
    pub host: HostId,
    pub route: Route,
}

/// The hosts to try: the one named, or the system's default and then the others.
fn hosts(name: Option<&str>) -> Result<Vec<HostId>> {
    let mut hosts = cpal::available_hosts();
    let Some(name) = name else {
        let default = cpal::default_host().id();
        hosts.sort_by_key(|&id| id != default);
        return Ok(hosts);
    };
    let found = hosts.iter().find(|id| id.name().eq_ignore_ascii_case(name)).map(|&id| vec![id]);
    let names: Vec<_> = hosts.iter().map(HostId::name).collect();
    found.with_context(|| format!("there is no audio host {name:?}; use one of: {}", names.join(", ")))
}

impl Output {
    /// Tries the output of each host that the settings allow, until `attempt` works with one.
    pub fn try_each<T>(settings: &AudioSettings, mut attempt: impl FnMut(Self) -> Result<T>) -> Result<T> {
        let mut refusals = Vec::new();
        for host in hosts(settings.host.as_deref())? {
            match Self::find(host, settings).and_then(&mut attempt) {
                Ok(outcome) => return Ok(outcome),
                Err(error) => refusals.push(format!("{}: {error:#}", host.name())),
            }
        }
        Err(anyhow!("no audio device ({})", refusals.join("; ")))
    }

    fn find(host: HostId, wanted: &AudioSettings) -> Result<Self> {
        let device = match &wanted.device {
            Some(name) => {
                find_device(cpal::host_from_id(host)?.output_devices()?, name).with_context(|| {
                    format!("no output device called {name:?}; `eigenpatch devices` lists them")
                })?
            }
            None => cpal::host_from_id(host)?
                .default_output_device()
                .context("no output, or no server running")?,
        };
        let usual = device.default_output_config().map_err(|error| match error.kind() {
            ErrorKind::DeviceNotAvailable => anyhow!("no sound card or server"),
            _ => anyhow!(error),
        })?;
        let rate =
            wanted.rate.unwrap_or(usual.sample_rate().clamp(*Config::RATES.start(), *Config::RATES.end()));
        let channels = wanted.channels.unwrap_or(usual.channels().into());
        let block = wanted.block.map_or(DEFAULT_BLOCK, |block| block as u32);
        let Some((format, config, block)) =
            best_config(device.supported_output_configs()?, rate, channels, block)
        else {
            bail!(
                "{device} cannot play {channels} channels at {rate} Hz; it offers {} at {} Hz",
                usual.channels(),
                usual.sample_rate()
            );
        };
        Ok(Self {
            route: Route { name: device.to_string(), rate, channels, block },
            device,
            format,
            config,
            host,
        })
    }

    /// The stream is paused.
    pub fn attach(&self, player: Loan, failure: &Failure) -> Result<Stream> {
        match self.format {
            SampleFormat::I32 => self.stream::<i32>(player, failure),
            SampleFormat::I24 => self.stream::<cpal::I24>(player, failure),
            SampleFormat::I16 => self.stream::<i16>(player, failure),
            _ => self.stream::<f32>(player, failure),
        }
    }

    fn stream<T: SizedSample + FromSample<f32>>(
        &self,
        mut player: Loan,
        failure: &Failure,
    ) -> Result<Stream> {
        // Some converters to integers, here or beyond the server, wrap round at exactly 1.
        const HIGHEST: f32 = 1.0 - f32::EPSILON;
        let (meters, seconds) = (player.meters(), self.route.latency().as_secs_f32());
        let mut priority = (self.host.name() == "ALSA").then(Priority::default);
        let fill = move |out: &mut [T], _: &_| {
            let load = player.fill(out, |sample| T::from_sample(sample.min(HIGHEST)));
            priority.iter_mut().for_each(|priority| priority.review(load, seconds));
        };
        self.device
            .build_output_stream(self.config, fill, watch(failure, move || meters.count_xrun()), None)
            .with_context(|| format!("cannot open {}", self.device))
    }
}

/// With the frames in a callback. Those never change the sound, so the nearest that the device takes will do.
pub fn best_config(
    offered: impl Iterator<Item = SupportedStreamConfigRange>,
    rate: u32,
    channels: usize,
    block: u32,
) -> Option<(SampleFormat, StreamConfig, u32)> {
    let fitting =
        offered.filter(|range| usize::from(range.channels()) == channels && range.contains_rate(rate));
    let ranked = fitting.filter_map(|range| {
        Some((FORMATS.iter().position(|&format| format == range.sample_format())?, range))
    });
    let (_, range) = ranked.min_by_key(|(rank, _)| *rank)?;
    let (block, buffer_size) = match *range.buffer_size() {
        SupportedBufferSize::Range { min, max } => {
            (block.min(max).max(min), BufferSize::Fixed(block.min(max).max(min)))
        }
        SupportedBufferSize::Unknown => (block, BufferSize::Default),
    };
    Some((
        range.sample_format(),
        StreamConfig { channels: range.channels(), sample_rate: rate, buffer_size },
        block,
    ))
}

/// A stream's error callback.
pub fn watch<F: Fn() + Send>(failure: &Failure, on_xrun: F) -> impl FnMut(cpal::Error) + Send + use<F> {
    let failure = failure.clone();
    move |error| match error.kind() {
        ErrorKind::Xrun => on_xrun(),
        ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged => {}
        // A dead server reports itself many thousand times a second; the first time is kept.
        _ => drop(failure.set(error)),
    }
}

/// By its name or its id, or else by a part of either.
pub fn find_device(devices: impl Iterator<Item = Device>, name: &str) -> Option<Device> {
    let wanted = name.to_lowercase();
    let names = |device: &Device| [device.to_string(), device_id(device)].map(|name| name.to_lowercase());
    let devices: Vec<Device> = devices.collect();
    let exact = devices.iter().find(|device| names(device).contains(&wanted));
    exact
        .or_else(|| devices.iter().find(|device| names(device).iter().any(|name| name.contains(&wanted))))
        .cloned()
}

/// What there is to choose from in the settings. Each device has its id and its name.
#[derive(Clone, Debug, Default)]
pub struct Offer {
    pub hosts: Vec<String>,
    pub outputs: Vec<(String, String)>,
    pub inputs: Vec<(String, String)>,
}

impl Offer {
    /// With the devices of `host`, or of the system's own.
    pub fn of(host: Option<&str>) -> Self {
        let _quiet = quieten_alsa();
        let host = hosts(host).ok().and_then(|hosts| cpal::host_from_id(*hosts.first()?).ok());
        let named = |device: Device| (device_id(&device), device.to_string());
        Self {
            hosts: cpal::available_hosts().iter().map(|host| host.name().to_owned()).collect(),
            outputs: host.iter().flat_map(HostTrait::output_devices).flatten().map(named).collect(),
            inputs: host.iter().flat_map(HostTrait::input_devices).flatten().map(named).collect(),
        }
    }
}

fn device_id(device: &Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

pub fn describe_devices(id: HostId) -> Result<Vec<String>> {
    let describe = |device: Device| {
        let (config, direction) = match device.default_output_config() {
            Ok(config) => (config, "output"),
            Err(_) => (device.default_input_config().ok()?, "input"),
        };
        Some(format!(
            "{device} [{}]: {direction}, {} channels, {} Hz",
            device_id(&device),
            config.channels(),
            config.sample_rate()
        ))
    };
    Ok(cpal::host_from_id(id)?.devices()?.filter_map(describe).collect())
}

/// With no card, ALSA prints pages to standard error. The errors that it returns say enough.
pub fn quieten_alsa() -> impl Sized {
    #[cfg(target_os = "linux")]
    alsa::Output::local_error_handler()
}
