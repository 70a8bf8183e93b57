//! Chooses an output through cpal, and runs the processor on it.

use super::device_list::{Direction, device_name, find_device, hosts};
use super::priority::Priority;
use super::stream_config::{self, Chosen, Wanted};
use crate::settings::AudioSettings;
use anyhow::{Context, Result, anyhow, bail};
use cpal::traits::DeviceTrait;
use cpal::{Device, ErrorKind, FromSample, HostId, Sample, SampleFormat, SizedSample, Stream, StreamConfig};
use eigenpatch_graph::Config;
use eigenpatch_runtime::audio::{ProcessorGuard, StreamFormat};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// About 10 ms. Sound servers behind ALSA lose sound at less.
const DEFAULT_BLOCK: u32 = 512;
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
        let device =
            find_device(host, wanted.device.as_deref(), Direction::Output)?.with_context(|| match &wanted
                .device
            {
                Some(name) => format!("no output device called {name:?}; `eigenpatch devices` lists them"),
                None => "no output, or no server running".to_owned(),
            })?;
        let name = device_name(&device);
        let default = device.default_output_config().map_err(|error| match error.kind() {
            ErrorKind::DeviceNotAvailable => anyhow!("no sound card or server"),
            _ => anyhow!(error),
        })?;
        let rate =
            wanted.rate.unwrap_or(default.sample_rate().clamp(*Config::RATES.start(), *Config::RATES.end()));
        let block = wanted.block.map_or(DEFAULT_BLOCK, |block| block as u32);
        let offered: Vec<_> = device.supported_output_configs()?.collect();
        // The default count need not be among those that are offered.
        let most = offered.iter().map(|range| range.channels()).max().unwrap_or(u16::MAX);
        let channels =
            wanted.channels.unwrap_or(usize::from(default.channels().min(most)).min(*Config::CHANNELS.end()));
        let Some(Chosen { format, config, block }) =
            stream_config::choose(host, offered.into_iter(), Wanted { rate, channels, block })
        else {
            bail!(
                "{name} cannot play {channels} channels at {rate} Hz; it offers {} at {} Hz",
                default.channels(),
                default.sample_rate()
            );
        };
        Ok(Self { info: OutputInfo { name, rate, channels, block }, device, format, config, host })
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
        let channels = self.info.channels;
        let device_channels = usize::from(self.config.channels);
        let mut priority = (self.host.name() == "ALSA").then(Priority::start).transpose()?;
        let fill = move |out: &mut [T], _: &_| {
            if let Some(priority) = &mut priority {
                priority.note_thread();
            }
            let samples = out.len() / device_channels * channels;
            processor.process(&mut out[..samples], |sample| T::from_sample(sample.min(HIGHEST)));
            pad_frames(out, channels, device_channels);
        };
        self.device
            .build_output_stream(
                self.config,
                fill,
                error_callback(failure, move || meters.count_xrun()),
                None,
            )
            .with_context(|| format!("cannot open {}", self.info.name))
    }
}

/// Spreads the frames at the start of `out` over all of it, with silence in the channels that they lack.
fn pad_frames<T: Sample>(out: &mut [T], channels: usize, device_channels: usize) {
    for frame in (0..out.len() / device_channels).rev().filter(|_| channels < device_channels) {
        out.copy_within(frame * channels..(frame + 1) * channels, frame * device_channels);
        out[frame * device_channels..][channels..device_channels].fill(T::EQUILIBRIUM);
    }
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

#[cfg(test)]
mod tests {
    #[test]
    fn frames_are_padded_to_the_devices_channels() {
        let mut out = [1, 2, 3, 4, 5, 6, 9, 9, 9i16];
        super::pad_frames(&mut out, 2, 3);
        assert_eq!(out, [1, 2, 0, 3, 4, 0, 5, 6, 0]);
    }
}
