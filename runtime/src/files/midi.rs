//! Standard MIDI files of types 0, 1 and 2, bare or in an RMID wrapper.

use super::midi_track::{self, Item, PortName};
use crate::midi::{Unknown, decode, pair_notes};
use crate::score::{Score, TempoChange};
use anyhow::{Context, Result, anyhow, bail};
use eigenpatch_graph::{Event, Message, Meter};
use midly::{Format, Fps, Timing};
use std::path::Path;

const MAX_MEGABYTES: u64 = 256;
/// Microseconds a quarter note, until the file says otherwise.
const DEFAULT_TEMPO: u32 = 500_000;

pub struct MidiFile {
    pub score: Score,
    /// What is wrong with a file that plays only as far as it goes.
    pub damage: Option<String>,
    pub has_unknown_sysex: bool,
    /// Past sixteen, they share their channels.
    pub ports: usize,
    pub(super) in_beats: InBeats,
}

/// The same by musical time, before the notes are paired.
#[derive(Default)]
pub(super) struct InBeats {
    pub events: Vec<(f64, Event)>,
    pub length: f64,
    /// The first that the file gives.
    pub meter: Option<Meter>,
}

pub fn read(path: &Path) -> Result<MidiFile> {
    read_to("play", path)
}

pub(super) fn read_to(verb: &str, path: &Path) -> Result<MidiFile> {
    parse(&super::text::read_bytes(path, MAX_MEGABYTES)?)
        .with_context(|| format!("cannot {verb} {}", path.display()))
}

pub fn parse(bytes: &[u8]) -> Result<MidiFile> {
    if bytes.is_empty() {
        bail!("the file is empty");
    }
    // Wrappers, RMID among them, only put a little before the header.
    let start = bytes
        .windows(4)
        .take(4096)
        .position(|tag| tag == b"MThd")
        .context("it is not a MIDI file: it has no MThd header")?;
    let (header, chunks) =
        midly::parse(&bytes[start..]).map_err(|error| anyhow!("its MIDI header is damaged ({error})"))?;
    if matches!(header.timing, Timing::Metrical(ticks) if ticks == 0)
        || matches!(header.timing, Timing::Timecode(_, 0))
    {
        bail!("its MIDI header is damaged: a tick has no length");
    }
    let promised = chunks.size_hint().0;
    let (tracks, are_whole): (Vec<_>, Vec<bool>) = track_chunks(chunks.unread())
        .map(|(bytes, is_all_there)| {
            let (items, ends) = midi_track::read(bytes);
            (items, ends && is_all_there)
        })
        .unzip();
    if tracks.is_empty() && promised > 0 {
        bail!("it is cut off before its first track");
    }
    let damage = match are_whole.iter().position(|is_whole| !is_whole) {
        Some(index) => Some(format!("track {} is damaged or cut off", index + 1)),
        None => (tracks.len() < promised)
            .then(|| format!("it is cut off after {} of its {promised} tracks", tracks.len())),
    };

    let mut reader = Reader::new(header.timing);
    let tracks: Vec<_> = tracks.iter().map(|track| reader.decode_track(track)).collect();
    if header.format == Format::Sequential {
        for track in &tracks {
            reader.append(track);
        }
    } else {
        let mut merged = tracks.concat();
        merged.sort_by_key(|entry| (entry.tick, entry.priority));
        reader.append(&merged);
    }
    let Reader { mut score, in_beats, ports, has_unknown_sysex, .. } = reader;
    score.events = pair_notes(&score.events);
    Ok(MidiFile { score, damage, has_unknown_sysex, ports: ports.len(), in_beats })
}

/// Each track's bytes, and whether the file has all that it should. midly would not tell.
fn track_chunks(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8], bool)> {
    std::iter::from_fn(move || {
        loop {
            let (tag, rest) = bytes.split_first_chunk::<4>()?;
            let (length, rest) = rest.split_first_chunk::<4>()?;
            let length = u32::from_be_bytes(*length) as usize;
            let body = rest;
            bytes = rest.get(length..).unwrap_or_default();
            if tag == b"MTrk" {
                return Some((&body[..length.min(body.len())], length <= body.len()));
            }
        }
    })
}

/// Among the tracks at one tick, what the others depend on comes first. Each track keeps its own order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    Reset,
    Tuning,
    Ordinary,
}

#[derive(Clone, Copy)]
struct Entry {
    tick: u64,
    priority: Priority,
    action: Action,
}

#[derive(Clone, Copy)]
enum Action {
    Play(Event),
    /// Microseconds a quarter note.
    Tempo(u32),
    Wait,
}

struct Reader {
    timing: Timing,
    score: Score,
    in_beats: InBeats,
    /// In the order of their first messages.
    ports: Vec<PortName>,
    has_unknown_sysex: bool,
}

impl Reader {
    fn new(timing: Timing) -> Self {
        Self {
            timing,
            score: Score::default(),
            in_beats: InBeats::default(),
            ports: Vec::new(),
            has_unknown_sysex: false,
        }
    }

    fn decode_track(&mut self, items: &[(u64, Item)]) -> Vec<Entry> {
        let mut entries = Vec::new();
        let mut port = &PortName::Number(0);
        for (tick, item) in items {
            let entry = |action| Entry { tick: *tick, priority: Priority::Ordinary, action };
            entries.push(entry(Action::Wait));
            match item {
                Item::Port(name) => port = name,
                Item::Other => {}
                Item::Meter(meter) => _ = self.in_beats.meter.get_or_insert(*meter),
                Item::Tempo(tempo) => entries.push(entry(Action::Tempo(*tempo))),
                Item::Message(bytes) => {
                    let decoded = decode(bytes, self.number_of(port), |event| {
                        // The clock of a file is its tempo map.
                        if !matches!(event.message, Message::Transport(_)) {
                            entries.push(entry(Action::Play(event)));
                        }
                    });
                    self.has_unknown_sysex |= decoded == Err(Unknown);
                }
            }
        }
        for instant in entries.chunk_by_mut(|a, b| a.tick == b.tick) {
            let mut priority = Priority::Ordinary;
            for entry in instant.iter_mut().rev() {
                priority = priority.min(match entry.action {
                    Action::Play(Event { message: Message::Reset, .. }) => Priority::Reset,
                    Action::Play(Event { message: Message::Tuning(_), .. }) => Priority::Tuning,
                    _ => Priority::Ordinary,
                });
                entry.priority = priority;
            }
        }
        entries
    }

    fn number_of(&mut self, port: &PortName) -> u8 {
        const MAX_REMEMBERED: usize = 256;
        let number = self.ports.iter().position(|known| known == port).unwrap_or(self.ports.len());
        if number == self.ports.len() && number < MAX_REMEMBERED {
            self.ports.push(port.clone());
        }
        (number % usize::from(Event::PORTS)) as u8
    }

    fn append(&mut self, entries: &[Entry]) {
        let tick_seconds = |tempo: u32| match self.timing {
            Timing::Metrical(ticks) => f64::from(tempo) / 1e6 / f64::from(ticks.as_int()),
            Timing::Timecode(Fps::Fps29, ticks) => 1.001 / 30.0 / f64::from(ticks),
            Timing::Timecode(fps, ticks) => 1.0 / f64::from(fps.as_int()) / f64::from(ticks),
        };
        let score = &mut self.score;
        let change = |seconds, tempo: u32| TempoChange { seconds, bpm: 60e6 / f64::from(tempo.max(1)) };
        let mut tempo = DEFAULT_TEMPO;
        score.tempo_map.push(change(score.seconds, tempo));
        let mut last_tick = 0;
        let first_beat = self.in_beats.length;
        for &Entry { tick, action, .. } in entries {
            let seconds = (tick - std::mem::replace(&mut last_tick, tick)) as f64 * tick_seconds(tempo);
            score.seconds += seconds;
            self.in_beats.length = match self.timing {
                Timing::Metrical(ticks) => first_beat + tick as f64 / f64::from(ticks.as_int()),
                Timing::Timecode(..) => self.in_beats.length + seconds * 1e6 / f64::from(tempo.max(1)),
            };
            match action {
                Action::Play(event) => {
                    score.events.push((score.seconds, event));
                    self.in_beats.events.push((self.in_beats.length, event));
                }
                Action::Tempo(new) => {
                    tempo = new;
                    score.tempo_map.push(change(score.seconds, tempo));
                }
                Action::Wait => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const END: [u8; 3] = [0xff, 0x2f, 0];
    /// One quarter of 96 ticks, a note, and another quarter.
    const NOTE: [u8; 8] = [96, 0x92, 60, 100, 96, END[0], END[1], END[2]];
    /// After half a quarter, a second a quarter.
    const SLOWER: [u8; 11] = [48, 0xff, 0x51, 3, 0x0f, 0x42, 0x40, 0, END[0], END[1], END[2]];

    fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
        let header =
            [b"MThd".as_slice(), &[0, 0, 0, 6, 0, format, 0, tracks.len() as u8], &division].concat();
        let chunk = |track: &&[u8]| [b"MTrk".as_slice(), &(track.len() as u32).to_be_bytes(), track].concat();
        header.into_iter().chain(tracks.iter().flat_map(chunk)).collect()
    }

    fn times(bytes: &[u8]) -> Vec<f64> {
        let MidiFile { score, damage, .. } = parse(bytes).unwrap();
        assert_eq!(damage, None);
        score
            .events
            .iter()
            .map(|event| event.0)
            .chain([score.seconds])
            .map(|seconds| (seconds * 1e6).round() / 1e6)
            .collect()
    }

    #[test]
    fn each_type_and_kind_of_time_places_its_notes() {
        assert_eq!(
            parse(&file(0, [0, 96], &[&NOTE])).unwrap().score.events,
            [(0.5, Message::NoteOn { key: 60, velocity: 100 }.on(2))]
        );
        assert_eq!(times(&file(1, [0, 96], &[&SLOWER, &NOTE])), [0.75, 1.75]);
        assert_eq!(
            times(&file(2, [0, 96], &[&SLOWER, &NOTE, &NOTE])),
            [0.75, 1.75, 1.75, 2.25],
            "a sequence's end releases its notes"
        );
        assert_eq!(times(&file(1, [-25i8 as u8, 40], &[&SLOWER, &NOTE])), [0.096, 0.192]);
        assert_eq!(times(&file(0, [-29i8 as u8, 4], &[&NOTE])), [0.8008, 1.6016]);
    }

    #[test]
    fn an_rmid_wrapper_and_running_status_across_sysex_are_read() {
        let bare =
            file(0, [0, 96], &[&[0, 0x90, 60, 100, 0, 0xf0, 1, 0xf7, 96, 60, 0, 0, END[0], END[1], END[2]]]);
        let length = bare.len() as u32;
        let wrapped =
            [b"RIFF".as_slice(), &(length + 12).to_le_bytes(), b"RMIDdata", &length.to_le_bytes(), &bare]
                .concat();
        assert_eq!(times(&wrapped), [0.0, 0.5, 0.5]);
        assert_eq!(parse(&wrapped).unwrap().score.events[1].1.message, Message::NoteOff { key: 60 });
    }

    #[test]
    fn a_file_cut_anywhere_warns_or_names_the_cause() {
        let whole = file(1, [0, 96], &[&NOTE, &NOTE]);
        for length in 0..whole.len() {
            assert!(parse(&whole[..length]).map_or(true, |file| file.damage.is_some()), "{length} bytes");
        }
        let events = parse(&whole[..whole.len() - 2]).unwrap().score.events;
        assert_eq!(
            events.iter().filter(|(_, event)| matches!(event.message, Message::NoteOn { .. })).count(),
            2
        );
        for (bytes, cause) in [
            (vec![], "empty"),
            (b"RIFF....WAVE".to_vec(), "not a MIDI file"),
            (file(0, [0, 0], &[&NOTE]), "no length"),
        ] {
            assert!(parse(&bytes).is_err_and(|error| error.to_string().contains(cause)), "{cause}");
        }
    }
}
