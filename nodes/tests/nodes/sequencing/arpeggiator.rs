use super::{STEP, notes_of};
use crate::rig::Rig;
use eigenpatch_graph::TransportChange::Stop;

fn arpeggiator(set: &str, is_clocked: bool) -> Rig {
    let rig = Rig::new().node("keys", "keys", "").node("arp", "arpeggiator", set);
    let rig = ["freq", "gate", "velocity"]
        .iter()
        .fold(rig, |rig, port| rig.wire(&format!("keys.{port}"), &format!("arp.{port}")));
    if is_clocked {
        rig.node("clock", "clock", "sync=transport division=4").wire("clock.gate", "arp.clock")
    } else {
        rig
    }
}

/// The key at each step, or 0.
fn run(rig: &Rig, steps: usize) -> Vec<u8> {
    let notes = notes_of(rig, "arp", steps as f64 / 8.0);
    assert!(notes.iter().all(|(start, ..)| start % STEP == 0), "{notes:?}");
    (0..steps)
        .map(|step| notes.iter().find(|note| note.0 == step * STEP).map_or(0, |note| note.2 as u8))
        .collect()
}

fn chord(rig: Rig, until: f64) -> Rig {
    rig.note(64, 0.01, until).note(60, 0.02, until).note(67, 0.03, until)
}

#[test]
fn each_order_starts_from_its_first_note_at_the_first_tick() {
    for (set, expected) in [
        ("", [0, 60, 64, 67, 60, 64, 67, 60]),
        ("order=down", [0, 67, 64, 60, 67, 64, 60, 67]),
        ("order=up_down", [0, 60, 64, 67, 64, 60, 64, 67]),
        ("order=played", [0, 64, 60, 67, 64, 60, 67, 64]),
        ("octaves=2", [0, 60, 64, 67, 72, 76, 79, 60]),
        ("octaves=2 order=down", [0, 79, 76, 72, 67, 64, 60, 79]),
    ] {
        for is_clocked in [false, true] {
            assert_eq!(run(&chord(arpeggiator(set, is_clocked), 9.0), 8), expected, "{set}");
        }
    }
    let random = run(&chord(arpeggiator("order=random", true), 99.0), 301);
    assert!(
        [60, 64, 67]
            .iter()
            .all(|key| random.iter().filter(|played| *played == key).count().abs_diff(100) < 30)
    );
}

#[test]
fn a_new_chord_starts_again_and_a_key_that_joins_does_not() {
    let rig = chord(arpeggiator("", true), 0.3).note(50, 0.29, 0.9).note(53, 0.3, 0.9).note(57, 0.55, 0.9);
    assert_eq!(run(&rig, 10), [0, 60, 64, 50, 53, 57, 50, 53, 0, 0]);
    assert_eq!(run(&arpeggiator("", true).note(60, 0.125, 0.2), 3), [0, 60, 0]);
}

#[test]
fn hold_keeps_a_chord_until_the_next() {
    let rig = chord(arpeggiator("hold=1", false), 0.05).note(50, 0.55, 0.6).note(55, 0.58, 0.59);
    assert_eq!(run(&rig, 9), [0, 60, 64, 67, 60, 50, 55, 50, 55]);
}

#[test]
fn the_gate_lasts_its_share_of_a_step_and_ends_with_the_keys_or_the_transport() {
    for is_clocked in [false, true] {
        for (length, frames) in [(0.25, 1500), (0.9, 5400), (1.0, 5999)] {
            let notes =
                notes_of(&chord(arpeggiator(&format!("length={length}"), is_clocked), 9.0), "arp", 1.0);
            assert!(
                notes.len() == 7
                    && notes.iter().all(|note| note.0 % STEP == 0 && (note.1 - note.0).abs_diff(frames) <= 1),
                "{notes:?}"
            );
        }
        let last_end = |rig: Rig| notes_of(&rig, "arp", 1.0).last().unwrap().1;
        assert_eq!(last_end(chord(arpeggiator("length=1", is_clocked), 0.4)), 19_200);
        assert_eq!(
            last_end(chord(arpeggiator("length=1", is_clocked), 9.0).transport([(20_000, Stop)])),
            20_000
        );
    }
}
