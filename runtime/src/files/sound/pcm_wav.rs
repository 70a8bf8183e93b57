//! WAV files with a fixed size of sample. symphonia lacks RIFX, RF64, many channels and short headers.

use super::decoder::{Decoder, Header, Progress, is_placeholder};
use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

const EXTENSIBLE: u64 = 0xfffe;
const CHUNK_BYTES: usize = 1 << 16;

#[derive(Clone, Copy)]
enum Encoding {
    Integer,
    Float,
    ALaw,
    MuLaw,
}

struct PcmWav {
    data: std::io::Take<File>,
    is_big_endian: bool,
    encoding: Encoding,
    sample_bytes: usize,
    frame_bytes: usize,
    bytes: Vec<u8>,
}

/// `None` for any other kind of file.
pub fn open(file: &mut File) -> Result<Option<(Header, Box<dyn Decoder>)>> {
    let start = read_up_to(file, 12)?;
    if !matches!(start.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
        || start.get(8..).is_some_and(|form| !b"WAVE".starts_with(form))
    {
        return Ok(None);
    }
    let is_big_endian = start.starts_with(b"RIFX");
    let number = |bytes: &[u8], at: usize, count: usize| {
        bytes.get(at..at + count).map(|bytes| whole(bytes, is_big_endian))
    };
    let mut format = Vec::new();
    let mut long_length = None;
    let length = loop {
        let head = read_up_to(file, 8)?;
        let length = number(&head, 4, 4).context("it is a WAV file that ends before any sound")?;
        let next = file.stream_position()? + length + length % 2;
        match &head[..4] {
            b"data" => break Some(length).filter(|&length| length != u64::from(u32::MAX)).or(long_length),
            b"fmt " => format = read_up_to(file, length.min(64))?,
            b"ds64" => long_length = number(&read_up_to(file, 16)?, 8, 8),
            _ => {}
        }
        file.seek(SeekFrom::Start(next))?;
    };
    // A recorder that was cut off leaves both of its lengths as they were before the first sample.
    let position = file.stream_position()?;
    let length =
        length.filter(|&length| length > 0 || number(&start, 4, 4).is_some_and(|whole| whole > position));

    let rest = file.metadata()?.len().saturating_sub(position);
    let is_exact = number(&start, 4, 4) == Some(position + rest - 8);
    let length = length.filter(|&length| is_exact || long_length.is_some() || !is_placeholder(length));
    let field = |at, count| number(&format, at, count).context("its WAV format chunk is missing or cut off");
    let encoding = match if field(0, 2)? == EXTENSIBLE { field(24, 4)? } else { field(0, 2)? } {
        1 => Encoding::Integer,
        3 => Encoding::Float,
        6 => Encoding::ALaw,
        7 => Encoding::MuLaw,
        _ => return Ok(None),
    };
    let channels = field(2, 2)? as usize;
    let frame_bytes = field(12, 2)? as usize;
    let sample_bytes =
        frame_bytes.checked_div(channels).context("its WAV header says that it has no channels")?;
    let is_known = frame_bytes == sample_bytes * channels
        && matches!(
            (encoding, sample_bytes),
            (Encoding::Integer, 1..=8) | (Encoding::Float, 4 | 8) | (Encoding::ALaw | Encoding::MuLaw, 1)
        );
    ensure!(is_known, "its WAV header is damaged: {frame_bytes} bytes cannot hold {channels} samples");
    let header = Header {
        rate: field(4, 4)? as u32,
        channels,
        promised_frames: length.map(|length| length / frame_bytes as u64),
        held_frames: Some(length.unwrap_or(rest).min(rest) / frame_bytes as u64),
    };
    let data = file.try_clone()?.take(length.unwrap_or(u64::MAX));
    Ok(Some((
        header,
        Box::new(PcmWav { data, is_big_endian, encoding, sample_bytes, frame_bytes, bytes: Vec::new() }),
    )))
}

impl Decoder for PcmWav {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Progress> {
        self.bytes.clear();
        (&mut self.data)
            .take(CHUNK_BYTES.next_multiple_of(self.frame_bytes) as u64)
            .read_to_end(&mut self.bytes)?;
        let whole_frames = &self.bytes[..self.bytes.len() - self.bytes.len() % self.frame_bytes];
        samples.extend(whole_frames.chunks_exact(self.sample_bytes).map(|bytes| self.sample(bytes)));
        Ok(if self.bytes.is_empty() { Progress::End } else { Progress::More })
    }
}

impl PcmWav {
    fn sample(&self, bytes: &[u8]) -> f32 {
        let bits = whole(bytes, self.is_big_endian);
        match (self.encoding, bytes.len()) {
            (Encoding::Float, 4) => f32::from_bits(bits as u32),
            (Encoding::Float, _) => f64::from_bits(bits) as f32,
            // Only single bytes are unsigned.
            (Encoding::Integer, 1) => (bits as f32 - 128.0) / 128.0,
            (Encoding::Integer, count) => {
                (bits << (64 - 8 * count)).cast_signed() as f32 / -(i64::MIN as f32)
            }
            (Encoding::ALaw, _) => g711(bytes[0] ^ 0xd5, |exponent, step| {
                if exponent == 0 { 16 * step + 8 } else { (8 * step + 132) << exponent }
            }),
            (Encoding::MuLaw, _) => g711(!bytes[0], |exponent, step| ((8 * step + 132) << exponent) - 132),
        }
    }
}

/// A sign, three bits of exponent and four of step, whose `magnitude` is in 16-bit units.
fn g711(byte: u8, magnitude: fn(u32, u32) -> u32) -> f32 {
    magnitude((byte >> 4 & 7).into(), (byte & 15).into()) as f32
        / if byte < 128 { 32_768.0 } else { -32_768.0 }
}

fn whole(bytes: &[u8], is_big_endian: bool) -> u64 {
    let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
    if is_big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

fn read_up_to(file: &mut File, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}
