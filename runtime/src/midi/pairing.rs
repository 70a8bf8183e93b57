//! Pairs a file's note-offs with its note-ons, which MIDI leaves to the reader.
//!
//! A note-off ends its key's oldest note, and also any that no later note-off is left for.

use eigenpatch_graph::{Event, Message};
use std::collections::{HashMap, VecDeque};

/// A channel and a key.
type Key = (u8, u8);

/// `events` are in order, each with its time.
pub fn pair_notes(events: &[(f64, Event)]) -> Vec<(f64, Event)> {
    let mut by_key: HashMap<Key, Vec<usize>> = HashMap::new();
    let mut sweeps: HashMap<u8, Vec<usize>> = HashMap::new();
    for (index, (_, event)) in events.iter().enumerate() {
        match event.message {
            Message::NoteOn { key, .. } | Message::NoteOff { key } => {
                by_key.entry((event.channel, key)).or_default().push(index);
            }
            message if message.ends_all_notes() => {
                for channel in 0..Event::CHANNELS_A_PORT {
                    if message.is_of_a_port() || channel == event.channel_in_port() {
                        sweeps.entry(message.on_port(event.port(), channel).channel).or_default().push(index);
                    }
                }
            }
            _ => {}
        }
    }

    let mut paired = events.to_vec();
    let mut overlaps = vec![false; events.len()];
    for ((channel, key), places) in by_key {
        // A message that ends all notes starts the count afresh.
        let sweeps = sweeps.get(&channel).map_or(&[][..], Vec::as_slice);
        let sweeps_before = |place: usize| sweeps.partition_point(|&sweep| sweep < place);
        for places in places.chunk_by(|&a, &b| sweeps_before(a) == sweeps_before(b)) {
            let notes = in_playing_order(places.iter().map(|&place| events[place]).collect());
            let mut held = 0;
            for ((&place, &(time, event)), spare) in places.iter().zip(&notes).zip(spare_offs(&notes)) {
                paired[place] = (time, event);
                if is_on(event) {
                    overlaps[place] = held > 0;
                    held += 1;
                } else {
                    held = usize::saturating_sub(held, 1).min(spare);
                    if held > 0 {
                        let newer = held.try_into().unwrap_or(u8::MAX);
                        paired[place].1.message = Message::OlderNotesOff { key, newer };
                    }
                }
            }
        }
    }
    let with_prefix = |((time, event), overlaps): ((f64, Event), bool)| {
        overlaps.then_some((time, Message::Overlap.on(event.channel))).into_iter().chain([(time, event)])
    };
    paired.into_iter().zip(overlaps).flat_map(with_prefix).collect()
}

fn is_on(event: Event) -> bool {
    matches!(event.message, Message::NoteOn { .. })
}

/// After each of one key's events: the note-offs to come that no later note-on needs.
fn spare_offs(notes: &[(f64, Event)]) -> Vec<usize> {
    let mut spare = vec![0usize; notes.len()];
    for index in (1..notes.len()).rev() {
        spare[index - 1] =
            if is_on(notes[index].1) { spare[index].saturating_sub(1) } else { spare[index] + 1 };
    }
    spare
}

/// Orders the events of each instant, which tracks do as they like. The ends of earlier notes come first. Other
/// note-offs end notes of no length, unless those have later ones.
fn in_playing_order(notes: Vec<(f64, Event)>) -> Vec<(f64, Event)> {
    let spare = spare_offs(&notes);
    let mut ordered = Vec::with_capacity(notes.len());
    let mut held = 0;
    for instant in notes.chunk_by(|a, b| a.0 == b.0) {
        let (ons, mut offs): (VecDeque<&(f64, Event)>, VecDeque<_>) =
            instant.iter().partition(|(_, event)| is_on(*event));
        let spare = spare[ordered.len() + instant.len() - 1];
        let leading = instant.iter().take_while(|(_, event)| !is_on(*event)).count();
        // A stray note-off that was written first stays first, as far as the new notes can do without it.
        let stray = leading.saturating_sub(held).saturating_sub(ons.len().saturating_sub(spare));
        let first = offs.len().min(held + stray);
        held = (held.saturating_sub(first) + ons.len()).saturating_sub(offs.len() - first);
        if !offs.is_empty() && first < offs.len() || ons.is_empty() {
            held = held.min(spare);
        }
        ordered.extend(offs.drain(..first).chain(ons));
        ordered.extend(offs);
    }
    ordered
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each word is a time and `+` for a note-on, `-` for a note-off or `!` for All Notes Off. The result also has
    /// `&` for an overlap, and `<` with a count for the end of older notes.
    fn paired(text: &str) -> String {
        let event = |word: &str| {
            let message = match &word[1..] {
                "+" => Message::NoteOn { key: 60, velocity: 9 },
                "-" => Message::NoteOff { key: 60 },
                _ => Message::Control { controller: Message::ALL_NOTES_OFF, value: 0 },
            };
            (word[..1].parse().unwrap(), message.on(17))
        };
        let word = |(time, event): (f64, Event)| match event.message {
            Message::NoteOn { .. } => format!("{time}+"),
            Message::NoteOff { .. } => format!("{time}-"),
            Message::Overlap => format!("{time}&"),
            Message::OlderNotesOff { newer, .. } => format!("{time}<{newer}"),
            _ => format!("{time}!"),
        };
        let events: Vec<_> = text.split(' ').map(event).collect();
        pair_notes(&events).into_iter().map(word).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn the_oldest_note_ends_first_and_none_hangs() {
        for (written, played) in [
            ("0+ 1- 2+ 3-", "0+ 1- 2+ 3-"),
            ("0+ 1+ 2- 3+ 4- 5-", "0+ 1& 1+ 2<1 3& 3+ 4<1 5-"),
            ("0+ 1+ 2-", "0+ 1& 1+ 2-"),
            ("0+ 1+ 2- 7+ 8-", "0+ 1& 1+ 2- 7+ 8-"),
            ("0+ 1! 2+ 3- 4-", "0+ 1! 2+ 3- 4-"),
        ] {
            assert_eq!(paired(written), played);
        }
    }

    #[test]
    fn the_order_within_an_instant_does_not_matter() {
        for (written, played) in [
            ("0+ 1+ 1- 2-", "0+ 1- 1+ 2-"),
            ("0+ 1- 1+ 2-", "0+ 1- 1+ 2-"),
            ("1+ 1- 5+ 6-", "1+ 1- 5+ 6-"),
            ("1- 1+ 5+ 6-", "1+ 1- 5+ 6-"),
            ("1- 1+ 2-", "1- 1+ 2-"),
        ] {
            assert_eq!(paired(written), played);
        }
    }
}
