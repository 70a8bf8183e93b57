//! System exclusive messages: the makers' resets, the master controls and the MIDI Tuning Standard.
//!
//! Any device number is taken as ours. Checksums are not checked, since senders disagree on what they cover.

use eigenpatch_graph::{Event, Master, Message, Tuning};

const NOT_REAL_TIME: u8 = 0x7e;
const REAL_TIME: u8 = 0x7f;
const ROLAND: u8 = 0x41;
const YAMAHA: u8 = 0x43;
const NAME_BYTES: usize = 16;

/// `data` lies between F0 and F7.
pub fn decode(data: &[u8], port: u8, play: &mut dyn FnMut(Event)) -> Option<()> {
    if data.iter().any(|&byte| byte > 127) {
        return None;
    }
    let message = match *data {
        // General MIDI on, off and level 2, and downloadable sounds on and off.
        [NOT_REAL_TIME, _, 9, 1..=3, ..] | [NOT_REAL_TIME, _, 10, 1..=2, ..]
        // GS reset, GS system mode, and the MT-32's reset.
        | [ROLAND, _, 0x42, 0x12, 0x40 | 0, 0, 0x7f, ..] | [ROLAND, _, 0x16, 0x12, 0x7f, ..]
        // XG on, and XG's reset of all parameters.
        | [YAMAHA, 0x10..=0x1f, 0x4c, 0, 0, 0x7e | 0x7f, ..] => Message::Reset,
        [REAL_TIME, _, 4, control, low, high] => Message::Master(master(control, low, high)?),
        [kind @ (NOT_REAL_TIME | REAL_TIME), _, 8, form, ref body @ ..] => {
            return tuning(form, body, port, kind == REAL_TIME, play);
        }
        _ => return None,
    };
    play(message.on_port(port, 0));
    Some(())
}

fn fourteen_bits(high: u8, low: u8) -> f32 {
    f32::from(high) * 128.0 + f32::from(low)
}

fn master(control: u8, low: u8, high: u8) -> Option<Master> {
    let value = fourteen_bits(high, low);
    Some(match control {
        // Many senders leave the low byte at 0.
        1 => Master::Volume((value / fourteen_bits(127, 0)).min(1.0)),
        2 => Master::Balance(((value - 8192.0) / fourteen_bits(63, 0)).clamp(-1.0, 1.0)),
        3 => Master::FineTuning(value / 8192.0 - 1.0),
        4 => Master::CoarseTuning(f32::from(high) - 64.0),
        _ => return None,
    })
}

fn tuning(form: u8, body: &[u8], port: u8, is_real_time: bool, play: &mut dyn FnMut(Event)) -> Option<()> {
    // A dump replaces a program, and so moves its notes.
    let mut program = |bank, program, pitches: &mut dyn Iterator<Item = (u8, f32)>, is_immediate| {
        for (key, pitch) in pitches {
            play(Message::Tuning(Tuning::Key { bank, program, key, pitch, is_immediate }).on_port(port, 0));
        }
    };
    match (form, body) {
        (1, &[number, ref dump @ ..]) => program(0, number, &mut every_key(dump.get(NAME_BYTES..)?), true),
        (4, &[bank, number, ref dump @ ..]) => {
            program(bank, number, &mut every_key(dump.get(NAME_BYTES..)?), true)
        }
        (2, &[number, count, ref keys @ ..]) => {
            program(0, number, &mut single_keys(count, keys), is_real_time)
        }
        (7, &[bank, number, count, ref keys @ ..]) => {
            program(bank, number, &mut single_keys(count, keys), is_real_time)
        }
        (5 | 6, &[bank, number, ref dump @ ..]) => {
            let offsets = octave(dump.get(NAME_BYTES..)?, form == 6)?;
            let mut pitches = (0..128).map(|key| (key, f32::from(key) + offsets[usize::from(key % 12)]));
            program(bank, number, &mut pitches, true)
        }
        (8 | 9, &[high, middle, low, ref offsets @ ..]) => {
            let channels = u32::from(high) << 14 | u32::from(middle) << 7 | u32::from(low);
            let offsets = octave(offsets, form == 9)?;
            for channel in (0..Event::CHANNELS_A_PORT).filter(|channel| channels >> channel & 1 == 1) {
                for (note, semitones) in (0..).zip(offsets) {
                    let tuning = Tuning::Octave { note, semitones, is_immediate: is_real_time };
                    play(Message::Tuning(tuning).on_port(port, channel));
                }
            }
        }
        _ => return None,
    }
    Some(())
}

/// A key number and fourteen bits of a semitone. The highest value means no change.
fn pitch(bytes: [u8; 3]) -> Option<f32> {
    let [key, high, low] = bytes;
    (bytes != [127; 3]).then(|| f32::from(key) + fourteen_bits(high, low) / 16_384.0)
}

fn every_key(bytes: &[u8]) -> impl Iterator<Item = (u8, f32)> {
    (0..128).zip(bytes.as_chunks().0).filter_map(|(key, &bytes)| Some((key, pitch(bytes)?)))
}

fn single_keys(count: u8, bytes: &[u8]) -> impl Iterator<Item = (u8, f32)> {
    let changes = bytes.as_chunks::<4>().0.iter().take(count.into());
    changes.filter_map(|&[key, bytes @ ..]| Some((key, pitch(bytes)?)))
}

/// Semitones for each note from C: one byte of cents from −64, or two bytes from a semitone down to a semitone up.
fn octave(bytes: &[u8], has_two_bytes: bool) -> Option<[f32; 12]> {
    Some(if has_two_bytes {
        bytes.as_chunks::<2>().0.first_chunk()?.map(|[high, low]| fourteen_bits(high, low) / 8192.0 - 1.0)
    } else {
        bytes.first_chunk()?.map(|cents| (f32::from(cents) - 64.0) / 100.0)
    })
}
