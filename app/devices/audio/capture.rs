//! The audio input, for the `input` node.

use super::device_list::find_device;
use super::output::{Failure, OutputInfo, best_config, error_callback};
use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{Device, FromSample, HostId, SampleFormat, SizedSample, Stream, StreamConfig};
use eigenpatch_graph::SoundSource;
use eigenpatch_runtime::audio::{DriftResampler, Frame};

pub struct Capture {
    _stream: Stream,
    pub failure: Failure,
}

impl Capture {
    pub fn open(host: HostId, name: Option<&str>, output: &OutputInfo) -> Result<(Self, SoundSource)> {
        let host = cpal::host_from_id(host)?;
        let device = match name {
            Some(name) => find_device(host.input_devices()?, name)
                .with_context(|| format!("there is no input called {name:?}"))?,
            None => host.default_input_device().context("there is no audio input")?,
        };
        let default = device.default_input_config()?;
        let offered = || device.supported_input_configs().into_iter().flatten();
        let fitting = |rate, channels| best_config(offered(), rate, channels, output.block);
        let (format, config, block) = fitting(output.rate, 2)
            .or_else(|| fitting(default.sample_rate(), default.channels().into()))
            .with_context(|| format!("{device} has no sample format that can be used"))?;
        let callback_seconds =
            f64::from(block) / f64::from(config.sample_rate) + output.latency().as_secs_f64();
        let (queue, mut resampler) = DriftResampler::new(config.sample_rate, output.rate, callback_seconds)?;
        let failure = Failure::default();
        let stream = match format {
            SampleFormat::I32 => stream::<i32>(&device, config, queue, &failure),
            SampleFormat::I24 => stream::<cpal::I24>(&device, config, queue, &failure),
            SampleFormat::I16 => stream::<i16>(&device, config, queue, &failure),
            _ => stream::<f32>(&device, config, queue, &failure),
        }?;
        stream.play()?;
        Ok((Self { _stream: stream, failure }, Box::new(move |frames| resampler.fill(frames))))
    }
}

fn stream<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut queue: rtrb::Producer<Frame>,
    failure: &Failure,
) -> Result<Stream>
where
    f32: FromSample<T>,
{
    let channels = usize::from(config.channels);
    let take = move |samples: &[T], _: &_| {
        for frame in samples.chunks_exact(channels) {
            let sides = [frame[0], frame[1 % channels]].map(T::to_sample::<f32>);
            // A full queue means that the output has stopped.
            let _ = queue.push(sides.map(|sample| if sample.is_finite() { sample } else { 0.0 }));
        }
    };
    device
        .build_input_stream(config, take, error_callback(failure, || {}), None)
        .with_context(|| format!("cannot open {device}"))
}
