//! Writes Standard MIDI files of type 0.

use crate::midi::{HeldMidi, encode};
use crate::score::TempoChange;
use anyhow::Result;
use eigenpatch_graph::notes::{Note, TICKS_PER_BEAT};
use eigenpatch_graph::{Event, Message, Meter, Tempo, Timed};
use midly::live::LiveEvent;
use midly::num::{u24, u28};
use midly::{Format, Header, MetaMessage, Smf, Timing, TrackEvent, TrackEventKind};

/// Each with its beat.
type Track = Vec<(f64, TrackEventKind<'static>)>;

/// Of what a patch has sent in the `frames` that it has played. Notes that are still held end there.
pub fn of_sent(
    sent: &[Timed],
    frames: u64,
    rate: u32,
    tempo_map: &[TempoChange],
    meter: Meter,
) -> Result<Vec<u8>> {
    let mut track = vec![(0.0, time_signature(meter))];
    // Seconds, beats and microseconds a beat. Beats are counted by the tempo as it is written, so rounding that moves no note.
    let mut changes: Vec<(f64, f64, u24)> = Vec::new();
    let beats_since = |&(start, beats, tempo): &(f64, f64, u24), seconds: f64| {
        beats + (seconds - start) * 1e6 / f64::from(tempo.as_int())
    };
    for (index, change) in tempo_map.iter().enumerate() {
        let is_replaced = tempo_map.get(index + 1).is_some_and(|next| next.seconds == change.seconds);
        if !is_replaced && change.seconds * f64::from(rate) < frames.max(1) as f64 {
            let beats = changes.last().map_or(0.0, |last| beats_since(last, change.seconds));
            changes.push((change.seconds, beats, microseconds(change.bpm)));
            track.push((beats, TrackEventKind::Meta(MetaMessage::Tempo(microseconds(change.bpm)))));
        }
    }
    let beats_at = |frame: u64| {
        let seconds = frame as f64 / f64::from(rate);
        changes[..changes.partition_point(|change| change.0 <= seconds)]
            .last()
            .map_or(0.0, |last| beats_since(last, seconds))
    };
    let mut held = HeldMidi::default();
    for timed in sent.iter().filter(|timed| timed.frame < frames && held.passes(timed.event)) {
        track.extend(kind_of(timed.event).map(|kind| (beats_at(timed.frame), kind)));
    }
    held.end_all(|event| track.extend(kind_of(event).map(|kind| (beats_at(frames), kind))));
    bytes_of(track, beats_at(frames))
}

/// Of one pattern that is so many `beats` long. A key with a fraction is rounded.
pub fn of_notes(notes: &[Note], beats: f64, tempo: Tempo, meter: Meter) -> Result<Vec<u8>> {
    let mut events = Vec::new();
    for note in notes.iter().filter(|note| note.start() < beats) {
        let key = note.key.round() as u8;
        let velocity = (127.0 * note.velocity).round().max(1.0) as u8;
        let [start, end] =
            [note.start(), note.end()].map(|beat| (beat * TICKS_PER_BEAT).round() / TICKS_PER_BEAT);
        // At one time the ends of earlier notes come first, and those of notes of no length last.
        events.push((start, 1, Message::NoteOn { key, velocity }));
        events.push((end, if end > start { 0 } else { 2 }, Message::NoteOff { key }));
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut track = vec![
        (0.0, time_signature(meter)),
        (0.0, TrackEventKind::Meta(MetaMessage::Tempo(microseconds(tempo.bpm())))),
    ];
    track.extend(events.into_iter().filter_map(|(beat, _, message)| Some((beat, kind_of(message.on(0))?))));
    bytes_of(track, beats)
}

fn microseconds(bpm: f64) -> u24 {
    u24::try_from(((60e6 / bpm).round() as u32).max(1)).unwrap_or(u24::max_value())
}

fn time_signature(meter: Meter) -> TrackEventKind<'static> {
    TrackEventKind::Meta(MetaMessage::TimeSignature(
        meter.numerator(),
        meter.denominator().ilog2() as u8,
        24,
        8,
    ))
}

/// A file holds no clock.
fn kind_of(event: Event) -> Option<TrackEventKind<'static>> {
    let encoded = encode(event)?;
    match LiveEvent::parse(&encoded.bytes[..encoded.length]).ok()? {
        LiveEvent::Midi { channel, message } => Some(TrackEventKind::Midi { channel, message }),
        _ => None,
    }
}

fn bytes_of(mut track: Track, beats: f64) -> Result<Vec<u8>> {
    track.sort_by(|a, b| a.0.total_cmp(&b.0));
    track.push((
        track.last().map_or(beats, |last| last.0.max(beats)),
        TrackEventKind::Meta(MetaMessage::EndOfTrack),
    ));
    let longest = u64::from(u28::max_value().as_int());
    let mut events = Vec::new();
    let mut now = 0;
    for (beat, kind) in track {
        let tick = (beat * TICKS_PER_BEAT).round() as u64;
        while tick - now > longest {
            events.push(TrackEvent {
                delta: u28::max_value(),
                kind: TrackEventKind::Meta(MetaMessage::Text(&[])),
            });
            now += longest;
        }
        events.push(TrackEvent { delta: ((tick - std::mem::replace(&mut now, tick)) as u32).into(), kind });
    }
    let header = Header::new(Format::SingleTrack, Timing::Metrical((TICKS_PER_BEAT as u16).into()));
    let mut bytes = Vec::new();
    Smf { header, tracks: vec![events] }.write_std(&mut bytes)?;
    Ok(bytes)
}
