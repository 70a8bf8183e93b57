//! The audio input, for the `input` node.

use super::device_list::{Direction, device_id, device_name, find_device};
use super::jack;
use super::output::{Failure, OutputInfo, error_callback};
use super::stream_config::{self, Chosen, Wanted};
use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, FromSample, HostId, SampleFormat, SizedSample, Stream, StreamConfig};
use eigenpatch_graph::MAX_LANES;
use eigenpatch_runtime::audio::{DriftResampler, InputSource, WantedInput};

pub struct Capture {
    _stream: Stream,
    pub wanted: WantedInput,
    pub failure: Failure,
}

impl Capture {
    pub fn open(
        host: HostId,
        name: Option<&str>,
        wanted: WantedInput,
        output: &OutputInfo,
    ) -> Result<(Self, InputSource)> {
        let device = find_device(host, name, Direction::Input)?.with_context(|| match name {
            Some(name) => format!("there is no input called {name:?}"),
            None => "there is no audio input".to_owned(),
        })?;
        let default = device.default_input_config()?;
        let offered = || device.supported_input_configs().into_iter().flatten();
        let most = offered().map(|range| usize::from(range.channels())).max().unwrap_or(1);
        // JACK and ALSA's plugins offer any count, and ALSA's default is stereo wherever that is offered.
        let channels = match wanted {
            WantedInput::Stereo => 2,
            WantedInput::AllChannels if jack::is_jack(host) => jack::physical_inputs().unwrap_or(0).max(2),
            WantedInput::AllChannels if device_id(&device).starts_with("hw:") => most,
            WantedInput::AllChannels => default.channels().into(),
        };
        let channels = channels.min(most).min(MAX_LANES);
        let fitting =
            |rate| stream_config::choose(host, offered(), Wanted { rate, channels, block: output.block });
        let Chosen { format, config, block } = fitting(output.rate)
            .or_else(|| fitting(default.sample_rate()))
            .with_context(|| format!("{} has no sample format that can be used", device_name(&device)))?;
        let callback_seconds =
            f64::from(block) / f64::from(config.sample_rate) + output.latency().as_secs_f64();
        let (queue, mut resampler) =
            DriftResampler::new(config.sample_rate, output.rate, channels, callback_seconds)?;
        let failure = Failure::default();
        let open = match format {
            SampleFormat::I32 => stream::<i32>,
            SampleFormat::I24 => stream::<cpal::I24>,
            SampleFormat::I16 => stream::<i16>,
            _ => stream::<f32>,
        };
        let stream = open(&device, config, channels, queue, &failure)?;
        stream.play()?;
        Ok((
            Self { _stream: stream, wanted, failure },
            InputSource::new(channels, move |block| resampler.fill(block)),
        ))
    }
}

/// It queues the first `channels` of each frame.
fn stream<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    channels: usize,
    mut queue: rtrb::Producer<f32>,
    failure: &Failure,
) -> Result<Stream>
where
    f32: FromSample<T>,
{
    let take = move |samples: &[T], _: &_| {
        let frames = samples.chunks_exact(config.channels.into());
        // A full queue means that the output has stopped.
        if let Ok(room) = queue.write_chunk_uninit(frames.len() * channels) {
            let samples = frames.flat_map(|frame| &frame[..channels]).map(|sample| sample.to_sample::<f32>());
            room.fill_from_iter(samples.map(|sample| if sample.is_finite() { sample } else { 0.0 }));
        }
    };
    device
        .build_input_stream(config, take, error_callback(failure, || {}), None)
        .with_context(|| format!("cannot open {}", device_name(device)))
}
