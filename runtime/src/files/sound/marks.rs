//! The root note, the loop and the wavetable's frame that a WAV or an AIFF file names.
//!
//! Whatever is missing or makes no sense is passed over, since the sound plays without it.

use eigenpatch_nodes::SoundMarks;
use std::collections::BTreeMap;
use std::io::{Read, Seek};

const WANTED: [&[u8; 4]; 5] = [b"smpl", b"inst", b"clm ", b"INST", b"MARK"];
/// Real files have a handful.
const MAX_CHUNKS: usize = 1000;
const MAX_CHUNK_BYTES: u64 = 1 << 16;

pub fn read(file: &mut (impl Read + Seek)) -> SoundMarks {
    let mut start = [[0; 4]; 3];
    let is_big_endian = match file.read_exact(start.as_flattened_mut()).map(|()| &start[0]) {
        Ok(b"RIFF" | b"RF64" | b"BW64") => false,
        Ok(b"RIFX" | b"FORM") => true,
        _ => return SoundMarks::default(),
    };
    let word =
        |bytes: [u8; 4]| if is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) };
    let mut chunks = BTreeMap::new();
    let mut head = [[0; 4]; 2];
    for _ in 0..MAX_CHUNKS {
        let mut body = Vec::new();
        let mut next = || {
            file.read_exact(head.as_flattened_mut())?;
            let size = u64::from(word(head[1]));
            let wanted = if WANTED.contains(&&head[0]) { size.min(MAX_CHUNK_BYTES) } else { 0 };
            let read = file.take(wanted).read_to_end(&mut body)?;
            file.seek_relative((size + size % 2) as i64 - read as i64)
        };
        if next().is_err() {
            break;
        }
        chunks.insert(head[0], body);
    }

    let chunk = |id: &[u8; 4]| chunks.get(id).map_or(&[][..], Vec::as_slice);
    let mut marks = match &start[0] {
        b"FORM" => of_aiff(chunk(b"INST"), chunk(b"MARK")),
        _ => of_smpl(&Vec::from_iter(chunk(b"smpl").as_chunks().0.iter().copied().map(word))),
    };
    marks.root_key = marks.root_key.or_else(|| tuned_key(chunk(b"inst")));
    // Serum's chunk starts as in `<!>2048 `.
    let digits =
        chunk(b"clm ").strip_prefix(b"<!>").and_then(|rest| rest.split(|byte| !byte.is_ascii_digit()).next());
    marks.cycle_frames = digits.and_then(|digits| str::from_utf8(digits).ok()?.parse().ok());
    marks
}

/// Many programs write key 0 for a sound that has no pitch.
fn key_of(number: u32) -> Option<f64> {
    (1..128).contains(&number).then_some(number.into())
}

/// An instrument chunk starts with the key, and the cents by which playing is to raise the sound.
fn tuned_key(instrument: &[u8]) -> Option<f64> {
    let &[key, cents] = instrument.first_chunk()?;
    Some(key_of(key.into())? - f64::from(cents.cast_signed().clamp(-50, 50)) / 100.0)
}

/// Nine words of header, and six for each loop. A loop's end is its last frame.
fn of_smpl(words: &[u32]) -> SoundMarks {
    const ALTERNATING: u32 = 1;
    let mut marks = SoundMarks::default();
    if let [_, _, _, key, fraction, _, _, loops, _, ref rest @ ..] = *words {
        marks.root_key = key_of(key).map(|key| key + f64::from(fraction) / 2f64.powi(32));
        if let (1.., &[_, kind, start, last, ..]) = (loops, rest) {
            marks.loop_frames = Some(start as usize..(last as usize).saturating_add(1));
            marks.loops_both_ways = kind == ALTERNATING;
        }
    }
    marks
}

/// The sustain loop is a mode and the ids of two markers.
fn of_aiff(instrument: &[u8], markers: &[u8]) -> SoundMarks {
    let frame_of = |wanted: [u8; 2]| {
        let mut rest = markers.get(2..)?;
        loop {
            let (&[high, low, a, b, c, d, letters], name) = rest.split_first_chunk()?;
            if [high, low] == wanted {
                return Some(u32::from_be_bytes([a, b, c, d]) as usize);
            }
            // With its count, a name takes an even number of bytes.
            rest = name.get(usize::from(letters | 1)..)?;
        }
    };
    let mut marks = SoundMarks { root_key: tuned_key(instrument), ..SoundMarks::default() };
    if let Some(&[0, mode @ 1..=2, a, b, c, d]) = instrument.get(8..14) {
        marks.loop_frames = frame_of([a, b]).zip(frame_of([c, d])).map(|(start, end)| start..end);
        marks.loops_both_ways = mode == 2;
    }
    marks
}
