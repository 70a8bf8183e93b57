//! AIFF, FLAC, MP3, Ogg and the compressed kinds of WAV, through symphonia.

use super::decoder::{Decoder, Header, Progress, is_placeholder};
use anyhow::{Context, Result, anyhow};
use std::fs::File;
use std::io::{Read, Seek};
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType, probe::Hint};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

struct Symphonia {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    samples: Vec<f32>,
    channels: usize,
    is_open_ended: bool,
}

/// The length that a WAV or AIFF file gives itself, if the file is shorter: it is cut off, or was written to a pipe.
fn unmet_length(file: &mut File) -> std::io::Result<Option<u64>> {
    let mut start = [[0; 4]; 2];
    let is_whole = file.read_exact(start.as_flattened_mut()).is_ok();
    file.rewind()?;
    let length = u64::from(match &start[0] {
        b"RIFF" if is_whole => u32::from_le_bytes(start[1]),
        b"FORM" if is_whole => u32::from_be_bytes(start[1]),
        _ => return Ok(None),
    });
    Ok((file.metadata()?.len() < length + 8).then_some(length))
}

pub fn open(mut file: File) -> Result<(Header, Box<dyn Decoder>)> {
    let unmet_length = unmet_length(&mut file)?;
    let is_open_ended = unmet_length.is_some_and(is_placeholder);
    // Where it can seek, symphonia looks for chunks after an AIFF file's sound, and gives up if the file ends first.
    let source: Box<dyn MediaSource> =
        if unmet_length.is_some() { Box::new(ReadOnlySource::new(file)) } else { Box::new(file) };
    let source = MediaSourceStream::new(source, Default::default());
    let format = symphonia::default::get_probe()
        .probe(&Hint::new(), source, Default::default(), Default::default())
        .map_err(|error| match error {
            Error::IoError(_) => anyhow!("it ends before any sound"),
            Error::Unsupported(cause) if cause.contains("probe") => {
                anyhow!("it is not a WAV, AIFF, FLAC, MP3 or Ogg file")
            }
            error => anyhow!("its header cannot be read ({error})"),
        })?;
    let (mut header, decoder, track) = begin(format.as_ref())?;
    header.promised_frames.take_if(|_| is_open_ended);
    Ok((
        header,
        Box::new(Symphonia {
            format,
            decoder,
            track,
            samples: Vec::new(),
            channels: header.channels,
            is_open_ended,
        }),
    ))
}

fn begin(format: &dyn FormatReader) -> Result<(Header, Box<dyn AudioDecoder>, u32)> {
    let track = format.default_track(TrackType::Audio).context("it holds no sound")?;
    let parameters =
        track.codec_params.as_ref().and_then(|parameters| parameters.audio()).context("it holds no sound")?;
    let decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &Default::default());
    let decoder = decoder.map_err(|error| {
        anyhow!("its encoding cannot be read ({error}); in Ogg, only Vorbis and FLAC can")
    })?;
    // An MP3 file's length is a guess unless its encoder wrote it down, and then it wrote its delay too.
    let is_guess = format.format_info().short_name.starts_with("mp") && track.delay.is_none();
    let channels = parameters.channels.as_ref().map_or(1, |channels| channels.count().max(1));
    let header = Header {
        rate: parameters.sample_rate.context("it does not say its rate")?,
        channels,
        promised_frames: track.num_frames.filter(|_| !is_guess),
        held_frames: None,
    };
    Ok((header, decoder, track.id))
}

impl Decoder for Symphonia {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Progress> {
        let packet = match self.format.next_packet() {
            Ok(Some(packet)) if packet.track_id == self.track => packet,
            Ok(Some(_)) => return Ok(Progress::More),
            Ok(None) => return Ok(Progress::End),
            // Ogg files can be joined end to end.
            Err(Error::ResetRequired) => {
                let rate = self.decoder.codec_params().sample_rate;
                let header = begin(self.format.as_ref())?;
                anyhow::ensure!(rate == Some(header.0.rate), "its rate changes");
                (_, self.decoder, self.track) = header;
                return Ok(Progress::More);
            }
            Err(Error::IoError(_)) if self.is_open_ended => {
                return Ok(Progress::End);
            }
            Err(error) => return Err(error.into()),
        };
        let decoded = match self.decoder.decode(&packet) {
            Err(Error::DecodeError(_) | Error::IoError(_)) => return Ok(Progress::Skipped),
            decoded => decoded?,
        };
        let channels = decoded.spec().channels().count().max(1);
        decoded.copy_to_vec_interleaved(&mut self.samples);
        // A later part of the file may have other channels than its header.
        let fitted = |frame: &'_ [f32], channel: usize| {
            frame.get(channel).copied().unwrap_or(if channel == 1 { frame[0] } else { 0.0 })
        };
        for frame in self.samples.chunks_exact(channels) {
            samples.extend((0..self.channels).map(|channel| fitted(frame, channel)));
        }
        Ok(Progress::More)
    }
}
