//! Notes, their expressions and MIDI, as `keys` puts them out.

use super::host::*;
use clack_host::events::Match;
use clack_host::events::event_types::{
    MidiSysExEvent, NoteEndEvent, NoteExpressionEvent, NoteExpressionType,
};
use clack_host::prelude::*;

/// Two outputs of `keys`, each summed over its voices.
fn keys(set: &str, left: &str, right: &str) -> Host {
    let node = format!(r#""keys": (kind: "keys", set: {{{set}}})"#);
    Host::playing(&patch_of("", &node, &format!("keys.{left}"), &format!("keys.{right}")))
}

fn express(frame: usize, note: Pckn, kind: NoteExpressionType, value: f64) -> Cue {
    cue(frame, move |time| NoteExpressionEvent::new(time, note, kind, value))
}

fn by_id(id: u32) -> Pckn {
    Pckn { note_id: Match::Specific(id), ..Pckn::match_all() }
}

fn ended(host: &Host) -> Vec<Pckn> {
    host.received.iter().filter_map(|event| Some(event.as_event::<NoteEndEvent>()?.pckn())).collect()
}

#[test]
fn notes_are_in_time_to_the_sample_and_each_is_reported_as_ended() {
    for buffers in [&[1][..], &[64], &[100, 27], &[4096]] {
        let mut host = keys("", "gate", "velocity");
        let cues = vec![
            on(63, address(60, Some(5)), 0.123),
            off(641, by_id(5)),
            midi(1000, [0x93, 61, 127]),
            midi(1277, [0x83, 61, 0]),
            on(2000, address(62, None), 1.0),
            off(2500, Pckn::match_all()),
        ];
        let [gate, velocity] = host.hear(3000, &Track { cues, buffers, ..Track::default() });
        assert_eq!(edges(&gate), [63, 641, 1000, 1277, 2000, 2500]);
        assert_eq!(velocity[63], 0.123);
        assert_eq!(ended(&host), [address(60, Some(5)), address(62, None)]);
    }
}

#[test]
fn notes_of_one_key_overlap_if_they_have_ids_and_otherwise_a_note_off_ends_the_key() {
    for (ids, held) in [([Some(1), Some(2)], [1.0, 2.0, 1.0, 0.0]), ([None, None], [1.0, 1.0, 0.0, 0.0])] {
        let [first, second] = ids.map(|id| address(60, id));
        let cues = vec![on(0, first, 1.0), on(1000, second, 1.0), off(2000, first), off(3000, second)];
        let [gates, _] = keys("", "gate", "gate").hear_cues(4000, cues);
        assert_eq!([500, 1500, 2500, 3500].map(|frame| gates[frame]), held);
    }
}

#[test]
fn an_expression_moves_its_own_note_alone_and_a_note_starts_with_it() {
    use NoteExpressionType::*;
    for (kind, value, output, alone, with_another) in [
        (Tuning, 12.0, "freq", 880.0, 880.0 + 220.0),
        (Pressure, 0.3, "pressure", 0.3, 0.3),
        (Brightness, 0.7, "slide", 0.7, 0.7),
        (Volume, 2.0, "volume", 2.0 + 1.0, 2.0 + 1.0),
        (Pan, 0.25, "pan", -0.5, -0.5),
    ] {
        let cues = vec![
            on(100, address(69, Some(1)), 1.0),
            express(100, by_id(1), kind, value),
            on(1000, address(57, Some(2)), 1.0),
            midi(1100, [0xb0, 20, 9]),
            express(1200, by_id(3), kind, 0.0),
            express(1300, by_id(2), kind, f64::NAN),
        ];
        let [heard, _] = keys(r#""voices": 2"#, output, "gate").hear_cues(2000, cues);
        assert_eq!([heard[100], heard[1999]], [alone, with_another], "{output}");
    }
}

#[test]
fn mpe_pedals_and_system_exclusive_messages_arrive_as_midi() {
    /// Master coarse tuning, an octave up.
    static OCTAVE_UP: [u8; 8] = [0xf0, 0x7f, 0x7f, 4, 4, 0, 76, 0xf7];
    #[expect(unsafe_code)]
    // SAFETY: the bytes are static.
    let sysex = cue(3000, |time| unsafe { MidiSysExEvent::new(time, 0, &OCTAVE_UP) });
    let zone = [[0xb0, 101, 0], [0xb0, 100, 6], [0xb0, 6, 15], [0xb0, 64, 127]].map(|bytes| midi(0, bytes));
    let note = Pckn::new(0u16, 3u16, 69u16, Match::All);
    let rest =
        [on(10, note, 1.0), midi(1000, [0xe3, 0, 48]), off(2000, note), sysex, midi(4000, [0xb0, 64, 0])];
    let [freq, gate] =
        keys(r#""voices": 1"#, "freq", "gate").hear_cues(5000, zone.into_iter().chain(rest).collect());
    assert_eq!([freq[500], freq[1500], freq[3500]], [440.0, 220.0, 440.0]);
    assert_eq!(edges(&gate), [10, 4000]);
}

#[test]
fn a_flood_of_events_leaves_no_note_hanging() {
    let mut host = keys("", "gate", "gate");
    let flood = (0..6000).map(|index| midi(0, [0x90, index as u8 % 128, 99]));
    let offs = (0..128).map(|key| midi(1, [0x80, key, 0]));
    let [gates, _] = host.hear_cues(4000, flood.chain(offs).collect());
    assert_eq!((gates[100], gates[3999]), (16.0, 0.0));
}
