//! A MIDI file's notes, for a piano roll.

use super::midi::{self, MidiFile};
use crate::midi::pair_notes;
use anyhow::{Context, Result, ensure};
use eigenpatch_graph::notes::{MAX_BEATS, MAX_NOTES, Note, Notes};
use eigenpatch_graph::{Event, Message, Meter, Tempo};
use std::collections::{BTreeMap, VecDeque};
use std::path::Path;

#[derive(Clone, Debug)]
pub struct MidiNotes {
    /// Of every track and channel.
    pub notes: Notes,
    /// The file's whole length.
    pub beats: f64,
    /// At its first note.
    pub tempo: Tempo,
    pub meter: Option<Meter>,
    pub warnings: Vec<String>,
}

impl MidiNotes {
    /// In beats: whole bars that hold the file, and the start of its last note.
    pub fn loop_length(&self, meter: Meter) -> f64 {
        let bar = meter.beats_per_bar();
        let with_last_note = self.notes.last().map_or(0.0, |note| (note.beat / bar).floor()) + 1.0;
        ((self.beats / bar - 1e-9).ceil().max(with_last_note) * bar).min(MAX_BEATS)
    }
}

pub fn read(path: &Path) -> Result<MidiNotes> {
    of_file(&midi::read_to("load", path)?).with_context(|| format!("cannot load {}", path.display()))
}

pub fn of_file(file: &MidiFile) -> Result<MidiNotes> {
    let is_note = |event: &Event| matches!(event.message, Message::NoteOn { .. });
    let beats = file.in_beats.length;
    let count = file.in_beats.events.iter().filter(|(_, event)| is_note(event)).count();
    ensure!(count <= MAX_NOTES, "it has {count} notes, and the limit is {MAX_NOTES} a patch");
    ensure!(beats < MAX_BEATS, "it is {beats:.0} beats long, and the limit is {MAX_BEATS}");

    let mut notes = Vec::with_capacity(count);
    // By channel and key, the oldest first.
    let mut held = BTreeMap::<(u8, u8), VecDeque<Note>>::new();
    let mut end = |begun: &mut VecDeque<Note>, newer: u8, beat: f64| {
        let ended = begun.drain(..begun.len().saturating_sub(newer.into()));
        notes.extend(ended.map(|note| Note { length: beat - note.beat, ..note }.tidied()));
    };
    for (beat, event) in pair_notes(&file.in_beats.events) {
        match event.message {
            Message::NoteOn { key, velocity } => {
                // Three decimals tell all of MIDI's velocities apart.
                let velocity = (f64::from(velocity) / 127.0 * 1e3).round() / 1e3;
                held.entry((event.channel, key)).or_default().push_back(Note {
                    beat,
                    key: key.into(),
                    length: 0.0,
                    velocity,
                });
            }
            Message::NoteOff { key } => end(held.entry((event.channel, key)).or_default(), 0, beat),
            Message::OlderNotesOff { key, newer } => {
                end(held.entry((event.channel, key)).or_default(), newer, beat)
            }
            message if message.ends_all_notes() => held.retain(|&(channel, _), begun| {
                let is_ended = channel == event.channel
                    || message.is_of_a_port() && message.on(channel).port() == event.port();
                if is_ended {
                    end(begun, 0, beat);
                }
                !is_ended
            }),
            _ => {}
        }
    }
    for begun in held.values_mut() {
        end(begun, 0, beats);
    }

    let first_note =
        file.score.events.iter().find(|(_, event)| is_note(event)).map_or(0.0, |&(seconds, _)| seconds);
    let bpm =
        file.score.tempo_map.iter().rfind(|change| change.seconds <= first_note).map(|change| change.bpm);
    let tempo = bpm.map(|bpm| Tempo::new((bpm * 1e3).round() / 1e3)).unwrap_or_default();
    Ok(MidiNotes {
        notes: notes.into_iter().collect(),
        beats,
        tempo,
        meter: file.in_beats.meter,
        warnings: warnings_of(file, count),
    })
}

fn warnings_of(file: &MidiFile, notes: usize) -> Vec<String> {
    let is_expression = |(_, event): &(f64, Event)| match event.message {
        Message::Bend(bend) => bend != 0,
        message => matches!(message, Message::Control { controller: Message::SUSTAIN_PEDAL, value: 64.. }),
    };
    let warnings = [
        file.damage.as_ref().map(|damage| format!("{damage}; it is loaded as far as it goes")),
        (notes == 0).then(|| "it has no notes".to_owned()),
        file.score
            .events
            .iter()
            .any(is_expression)
            .then(|| "a roll holds notes alone, so its pedal and bends are left out".to_owned()),
    ];
    warnings.into_iter().flatten().collect()
}
