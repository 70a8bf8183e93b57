//! MIDI files, from their bytes to the signals of `keys`.

use crate::sandbox::{Sandbox, Sound};

const VOICE: &str = r#"Patch(version: 1,
    nodes: {"k": (kind: "keys", set: {"voices": 4}), "o": (kind: "oscillator"), "out": (kind: "output"),
        "e": (kind: "adsr", set: {"sustain": 1, "release": 5}), "c": (kind: "clock", set: {"sync": "midi"})},
    wires: [(from: "k.freq", to: "o.freq"), (from: "k.gate", to: "e.gate"), (from: "e.out", to: "o.level"),
        (from: "o.out", to: "out.left")])"#;
const A4_ON: &[u8] = &[0x90, 69, 100];
const A4_OFF: &[u8] = &[0x80, 69, 0];
const BEND_DOWN: &[u8] = &[0xe0, 0, 0];

type Track<'a> = &'a [(u32, &'a [u8])];

/// Three seconds at a millisecond for each eight frames, and what was said.
fn play(tracks: &[Track], flags: &str) -> (Sound, String) {
    let sandbox = Sandbox::new();
    sandbox.write("voice.ron", VOICE);
    sandbox.write_tracks("in.mid", tracks, 3000);
    sandbox.render(&format!("voice.ron --midi in.mid --rate 8000 --seconds 3 {flags}"))
}

/// The milliseconds at which each gate rises and falls, by lane.
fn edges(tracks: &[Track], flags: &str) -> Vec<Vec<usize>> {
    let of = |gate: &Vec<f32>| {
        let before = |frame: usize| frame.checked_sub(1).map_or(0.0, |frame| gate[frame]);
        (0..gate.len())
            .filter(|&frame| gate[frame] != before(frame))
            .map(|frame| frame / 8)
            .collect::<Vec<_>>()
    };
    play(tracks, flags).0.channels.iter().map(of).filter(|edges| !edges.is_empty()).collect()
}

fn gates(tracks: &[Track]) -> Vec<Vec<usize>> {
    edges(tracks, "--tap k.gate")
}

/// As a file holds it: with its length, and the closing byte.
fn sysex(data: &[u8]) -> Vec<u8> {
    let length = data.len() + 1;
    [&[0xf0, (length >> 7) as u8 | 0x80, length as u8 & 0x7f], data, &[0xf7]].concat()
}

/// Of an A4 that is struck after the messages.
fn pitch_after(messages: &[&[u8]], flags: &str) -> f32 {
    let track: Vec<_> = messages.iter().map(|&bytes| (0, bytes)).chain([(100, A4_ON)]).collect();
    play(&[&track], &format!("--tap k.freq {flags}")).0.channels[0][4000]
}

#[test]
fn notes_of_one_key_that_overlap_are_paired_oldest_first() {
    let expected = [[0, 1010], [1000, 2000]];
    assert_eq!(gates(&[&[(0, A4_ON), (1000, A4_ON), (1010, A4_OFF), (2000, A4_OFF)]]), expected);
    assert_eq!(gates(&[&[(1000, A4_ON), (2000, A4_OFF)], &[(0, A4_ON), (1010, A4_OFF)]]), expected);
    let with_no_overlap = gates(&[&[(1000, A4_ON), (2000, A4_OFF)], &[(0, A4_ON), (1000, A4_OFF)]]);
    assert_eq!(with_no_overlap, [[0, 1000], [1000, 2000]]);
    let with_one_off = gates(&[&[(0, A4_ON), (500, A4_ON), (1000, A4_OFF)]]);
    assert!(with_one_off.iter().all(|edges| edges.len() == 2 && edges[1] <= 1000), "{with_one_off:?}");
}

#[test]
fn a_note_of_no_length_lasts_two_milliseconds() {
    assert_eq!(gates(&[&[(100, A4_ON), (100, A4_OFF)]]), [[100, 102]]);
}

#[test]
fn ports_neither_bend_nor_end_one_anothers_notes() {
    let tracks: [Track; 2] = [
        &[(0, &[0xff, 0x21, 1, 0]), (0, A4_ON), (2000, A4_OFF)],
        &[(0, &[0xff, 0x21, 1, 1]), (100, BEND_DOWN), (100, A4_ON), (1000, A4_OFF)],
    ];
    assert_eq!(gates(&tracks), [[0, 2000], [100, 1000]]);
    let freqs = play(&tracks, "--tap k.freq").0.channels;
    assert_eq!([freqs[0][4000], freqs[1][4000].round()], [440.0, 392.0]);
}

#[test]
fn the_notes_after_a_bad_smpte_offset_are_played() {
    assert_eq!(
        gates(&[&[(0, &[0xff, 0x54, 5, 0x7f, 99, 99, 99, 200]), (100, A4_ON), (200, A4_OFF)]]),
        [[100, 200]]
    );
}

#[test]
fn all_sound_off_silences_a_long_release_and_the_next_note_sounds() {
    let (sound, _) = play(&[&[(0, A4_ON), (500, &[0xb0, 120, 0]), (1000, A4_ON)]], "");
    assert!(sound.between(0.4, 0.5).peak() > 0.1 && sound.between(1.1, 1.2).peak() > 0.1);
    assert!(sound.between(0.55, 0.99).peak() < 1e-4);
}

#[test]
fn each_makers_reset_ends_a_bend() {
    assert_eq!(pitch_after(&[BEND_DOWN], "").round(), 392.0);
    for reset in [
        &[0x7e, 0x7f, 9, 1][..],
        &[0x7e, 0x10, 9, 3],
        &[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41],
        &[0x43, 0x10, 0x4c, 0, 0, 0x7e, 0],
    ] {
        assert_eq!(pitch_after(&[BEND_DOWN, &sysex(reset)], ""), 440.0, "{reset:x?}");
    }
}

#[test]
fn each_form_of_tuning_message_raises_a4_by_a_quarter_tone() {
    let name = [b' '; 16].as_slice();
    let dump: Vec<u8> = (0..128).flat_map(|key| [key, 64, 0]).collect();
    let (cents, fine) = ([114; 12].as_slice(), [96, 0].repeat(12));
    for data in [
        [&[0x7e, 0, 8, 1, 0], name, &dump, &[0]].concat(),
        vec![0x7f, 0x7f, 8, 2, 0, 1, 69, 69, 64, 0],
        [&[0x7e, 0, 8, 4, 0, 0], name, &dump, &[0]].concat(),
        [&[0x7e, 0, 8, 5, 0, 0], name, cents, &[0]].concat(),
        [&[0x7e, 0, 8, 6, 0, 0], name, &fine, &[0]].concat(),
        vec![0x7e, 0x7f, 8, 7, 0, 0, 1, 69, 69, 64, 0],
        [&[0x7f, 0, 8, 8, 0, 0, 1], cents].concat(),
        [&[0x7e, 0, 8, 9, 3, 127, 127], &fine[..]].concat(),
        vec![0x7f, 0x7f, 4, 3, 0, 96],
    ] {
        assert!((pitch_after(&[&sysex(&data)], "") - 452.893).abs() < 0.01, "{:x?}", &data[..5]);
    }
    let other_program = sysex(&[0x7f, 0x7f, 8, 2, 5, 1, 69, 69, 64, 0]);
    assert_eq!(pitch_after(&[&other_program], ""), 440.0);
    let chosen = pitch_after(&[&other_program, &[0xb0, 101, 0], &[0xb0, 100, 3], &[0xb0, 6, 5]], "");
    assert!((chosen - 452.893).abs() < 0.01);
}

#[test]
fn a_clock_on_midi_follows_the_files_tempo() {
    // 500 ticks are a beat, of a quarter of a second here.
    let ticks = edges(&[&[(0, &[0xff, 0x51, 3, 0x03, 0xd0, 0x90])]], "--tap c.gate");
    assert_eq!(
        ticks[0].iter().step_by(2).take(6).copied().collect::<Vec<_>>(),
        [0, 250, 500, 750, 1000, 1250]
    );
}

#[test]
fn drums_played_as_notes_are_warned_of_and_can_be_left_out() {
    let track: Track = &[(0, &[0x99, 42, 100]), (100, &[0x89, 42, 0]), (200, A4_ON), (300, A4_OFF)];
    assert!(play(&[track], "").1.contains("--midi-channels"));
    assert_eq!(play(&[track], "--midi-channels 1-9,11-16 --format f32").1, "");
    assert_eq!(edges(&[track], "--midi-channels 1-9,11-16 --tap k.gate"), [[200, 300]]);
    Sandbox::new().refuses(
        "render tone.ron --midi in.mid --midi-channels 0-17 -o out.wav",
        2,
        "--midi-channels",
    );
}

#[test]
fn one_warning_lists_what_the_patch_ignores() {
    let track: Track =
        &[(0, &[0xc0, 5]), (0, A4_ON), (500, &[0xb0, 7, 64]), (600, &[0xb0, 91, 9]), (1000, &[0xb0, 11, 0])];
    let said = play(&[track], "--format f32").1;
    assert_eq!(said.lines().count(), 1, "{said}");
    for ignored in ["volume (controller 7)", "expression", "reverb send", "program changes", "keys.volume"] {
        assert!(said.contains(ignored), "{said}");
    }
    let (volume, said) = play(&[track], "--tap k.volume");
    assert_eq!(
        [2000, 6000, 10_000].map(|frame| (1e3 * volume.channels[0][frame]).round()),
        [1000.0, 254.0, 0.0]
    );
    assert!(!said.contains("volume"), "{said}");
}

#[test]
fn the_transport_takes_its_tempo_from_the_flag_or_else_the_file_or_else_the_patch() {
    let sandbox = Sandbox::new();
    let clock = r#""c": (kind: "clock", set: {"sync": "transport"})"#;
    sandbox.write("clock.ron", format!("Patch(version: 1, tempo: 80, meter: (3, 4), nodes: {{{clock}}})"));
    // A beat and a half at 120, and then 240.
    sandbox.write_tracks("in.mid", &[&[(750, &[0xff, 0x51, 3, 0x03, 0xd0, 0x90])]], 1000);
    for (flags, expected) in [
        ("", &[0, 6000][..]),
        ("--midi in.mid", &[0, 4000, 7000, 9000, 11_000]),
        ("--midi in.mid --bpm 100", &[0, 4800, 9600]),
    ] {
        let (sound, _) = sandbox.render(&format!("clock.ron --rate 8000 --seconds 1.5 --tap c.gate {flags}"));
        let gate = &sound.channels[0];
        let rises =
            (0..gate.len()).filter(|&frame| gate[frame] > 0.5 && (frame == 0 || gate[frame - 1] < 0.5));
        assert_eq!(Vec::from_iter(rises), expected, "{flags}");
    }
    for bpm in ["0", "-3", "nan", "1e9", "fast"] {
        sandbox.refuses(&format!("render clock.ron -o out.wav --bpm {bpm}"), 2, "1 to 1000 beats a minute");
    }
}
