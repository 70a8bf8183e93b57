//! Making and unmaking lanes.

use crate::measure::*;
use crate::rig::{Rig, at};

/// "keys" has the lanes 110 and 880.
fn two_notes() -> Rig {
    Rig::new().node("keys", "keys", "voices=2").note(45, 0.0, 0.1).note(81, 0.0, 0.3)
}

fn values(rig: &Rig, tap: &str) -> Vec<f32> {
    rig.lanes(tap, 0.01).iter().map(|lane| (lane[100] * 100.0).round() / 100.0).collect()
}

#[test]
fn spread_makes_unison_and_chords() {
    let spread = |set| two_notes().node("it", "spread", set).wire("keys.freq", "it.freq");
    assert_eq!(values(&spread("detune=1200"), "it.freq"), [55.0, 440.0, 110.0, 880.0, 220.0, 1760.0]);
    assert_eq!(
        values(&spread("detune=0 intervals=[0,7]"), "it.freq"),
        [110.0, 880.0, 164.81, 1318.51, 110.0, 880.0]
    );
    assert_eq!(values(&spread(""), "it.place"), [-1.0, -1.0, 0.0, 0.0, 1.0, 1.0]);
    assert_eq!(values(&Rig::new().node("it", "spread", "copies=1"), "it.freq"), [440.0]);
    let crowded = Rig::new()
        .node("keys", "keys", "voices=100")
        .node("it", "spread", "copies=7")
        .wire("keys.freq", "it.freq");
    assert_eq!(values(&crowded, "it.place")[99..], [[-1.0].as_slice(), &[1.0; 100]].concat());
}

#[test]
fn the_copies_of_a_voice_follow_its_gate_and_sleep_with_it() {
    let mut rig = (two_notes()
        .node("it", "spread", "copies=11 detune=0")
        .node("amp", "amp", "")
        .node("out", "output", ""))
    .wire("keys.freq", "it.freq")
    .wire("it.freq", "amp.in")
    .wire("keys.gate", "amp.gain")
    .wire("amp.out", "out.left");
    assert_eq!(
        [0.05, 0.2, 0.35].map(|time| at(&rig.output(0.4)[0], time)),
        [11.0 * 990.0, 11.0 * 880.0, 0.0]
    );
    rig.config.pictures = true;
    let (mut controller, mut engine) = rig.start(None);
    crate::rig::render(&mut engine, 9600, 64);
    assert_eq!(controller.view(&"keys".into()).unwrap().voices_awake, Some(1));
}

#[test]
fn merge_pick_and_sum() {
    let merged = two_notes()
        .node("seven", "knob", "value=7")
        .node("merge", "merge", "")
        .wire("seven.out", "merge.a")
        .wire("keys.freq", "merge.c");
    assert_eq!(values(&merged, "merge.out"), [7.0, 110.0, 880.0]);
    for (lane, expected) in [(1.0, 7.0), (3.0, 880.0), (5.0, 110.0), (2.5, 495.0)] {
        assert_eq!(
            values(
                &merged.clone().node("it", "pick", &format!("lane={lane}")).wire("merge.out", "it.in"),
                "it.out"
            ),
            [expected]
        );
    }
    assert_near(
        at(&merged.node("it", "sum", "level=2").wire("merge.out", "it.in").tap("it.out", 0.01), 0.0),
        1994.0,
        0.0,
    );
}

#[test]
fn a_loop_that_multiplies_its_lanes_stops_at_the_limit() {
    let rig = Rig::new()
        .node("merge", "merge", "")
        .node("it", "spread", "")
        .wire("it.freq", "merge.a")
        .wire("it.place", "merge.b")
        .wire("merge.out", "it.freq");
    assert_eq!(rig.lanes("it.freq", 0.001).len(), 256);
}
