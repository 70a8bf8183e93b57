//! Chooses an output through cpal, and runs the processor on it.

use super::device_list::{find_device, hosts};
use super::priority::Priority;
use crate::settings::AudioSettings;
use anyhow::{Context, Result, anyhow, bail};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, HostId, SampleFormat, SizedSample, Stream, StreamConfig,
    SupportedBufferSize, SupportedStreamConfigRange,
};
use eigenpatch_graph::Config;
use eigenpatch_runtime::audio::{ProcessorGuard, StreamFormat};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// About 10 ms. Sound servers behind ALSA lose sound at less.
const DEFAULT_BLOCK: u32 = 512;
/// The best first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

/// Why a stream has stopped for good.
pub type Failure = Arc<OnceLock<cpal::Error>>;

/// Where the sound goes, and in what format.
#[derive(Clone)]
pub struct OutputInfo {
    pub name: String,
    pub rate: u32,
    pub channels: usize,
    pub block: u32,
}

impl OutputInfo {
    pub fn silent(rate: u32, channels: usize) -> Self {
        Self { name: "No audio device".to_owned(), rate, channels, block: rate / 50 }
    }

    pub fn format(&self) -> StreamFormat {
        StreamFormat { rate: self.rate, channels: self.channels }
    }

    pub fn latency(&self) -> Duration {
        Duration::from_secs_f64(f64::from(self.block) / f64::from(self.rate))
    }
}

impl std::fmt::Display for OutputInfo {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {} Hz, {} channels, {} frames", self.name, self.rate, self.channels, self.block)
    }
}

pub struct Output {
    device: Device,
    format: SampleFormat,
    config: StreamConfig,
    pub host: HostId,
    pub info: OutputInfo,
}

impl Output {
    /// Tries the output of each host that the settings allow, until `attempt` works with one.
    pub fn try_each<T>(settings: &AudioSettings, mut attempt: impl FnMut(Self) -> Result<T>) -> Result<T> {
        let mut errors = Vec::new();
        for host in hosts(settings.host.as_deref())? {
            match Self::find(host, settings).and_then(&mut attempt) {
                Ok(outcome) => return Ok(outcome),
                Err(error) => errors.push(format!("{}: {error:#}", host.name())),
            }
        }
        Err(anyhow!("no audio device ({})", errors.join("; ")))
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
        let default = device.default_output_config().map_err(|error| match error.kind() {
            ErrorKind::DeviceNotAvailable => anyhow!("no sound card or server"),
            _ => anyhow!(error),
        })?;
        let rate =
            wanted.rate.unwrap_or(default.sample_rate().clamp(*Config::RATES.start(), *Config::RATES.end()));
        let channels = wanted.channels.unwrap_or(default.channels().into());
        let block = wanted.block.map_or(DEFAULT_BLOCK, |block| block as u32);
        let Some((format, config, block)) =
            best_config(device.supported_output_configs()?, rate, channels, block)
        else {
            bail!(
                "{device} cannot play {channels} channels at {rate} Hz; it offers {} at {} Hz",
                default.channels(),
                default.sample_rate()
            );
        };
        Ok(Self {
            info: OutputInfo { name: device.to_string(), rate, channels, block },
            device,
            format,
            config,
            host,
        })
    }

    /// The stream is paused.
    pub fn attach(&self, processor: ProcessorGuard, failure: &Failure) -> Result<Stream> {
        match self.format {
            SampleFormat::I32 => self.stream::<i32>(processor, failure),
            SampleFormat::I24 => self.stream::<cpal::I24>(processor, failure),
            SampleFormat::I16 => self.stream::<i16>(processor, failure),
            _ => self.stream::<f32>(processor, failure),
        }
    }

    fn stream<T: SizedSample + FromSample<f32>>(
        &self,
        mut processor: ProcessorGuard,
        failure: &Failure,
    ) -> Result<Stream> {
        // Some converters to integers, here or beyond the server, wrap round at exactly 1.
        const HIGHEST: f32 = 1.0 - f32::EPSILON;
        let meters = processor.meters();
        let seconds = self.info.latency().as_secs_f32();
        let mut priority = (self.host.name() == "ALSA").then(Priority::default);
        let fill = move |out: &mut [T], _: &_| {
            let load = processor.process(out, |sample| T::from_sample(sample.min(HIGHEST)));
            if let Some(priority) = &mut priority {
                priority.update(load, seconds);
            }
        };
        self.device
            .build_output_stream(
                self.config,
                fill,
                error_callback(failure, move || meters.count_xrun()),
                None,
            )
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

pub fn error_callback<F: Fn() + Send>(
    failure: &Failure,
    on_xrun: F,
) -> impl FnMut(cpal::Error) + Send + use<F> {
    let failure = failure.clone();
    move |error| match error.kind() {
        ErrorKind::Xrun => on_xrun(),
        ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged => {}
        // A dead server reports itself many thousand times a second; the first time is kept.
        _ => drop(failure.set(error)),
    }
}
