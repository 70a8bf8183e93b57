//! Idle voices sleep, and only those.

use crate::measure::*;
use crate::rig::{Rig, at, between, render};

/// A voice whose oscillator runs at 1 Hz, so that its phase tells how long it has been awake.
fn voice(voices: usize) -> Rig {
    (Rig::new().node("keys", "keys", &format!("voices={voices}")).node("out", "output", ""))
        .node("env", "adsr", "attack=0 sustain=1 release=0.05")
        .node("osc", "oscillator", "freq=1 wave=saw")
        .node("amp", "amp", "")
        .wire("keys.gate", "env.gate")
        .wire_with("keys.gate", "osc.level", "depth: 0")
        .wire("osc.out", "amp.in")
        .wire("env.out", "amp.gain")
}

fn voices_awake(mut rig: Rig, seconds: f64) -> usize {
    rig.config.pictures = true;
    let (mut controller, mut engine) = rig.start(None);
    render(&mut engine, rig.frames(seconds), 64);
    controller.view(&"keys".into()).unwrap().voices_awake.unwrap()
}

#[test]
fn a_voice_sleeps_upstream_of_its_envelope_and_wakes_where_it_stopped() {
    let rig = voice(1).wire("amp.out", "out.left").note(60, 0.0, 0.1).note(60, 0.3, 0.4);
    assert_near(at(&rig.output(0.4)[0], 0.35), 2.0 * (0.15 + 0.05), 0.01);
}

#[test]
fn a_tap_counts_as_the_output() {
    assert_near(at(&voice(1).note(60, 0.0, 0.1).tap("osc.out", 0.4), 0.35), 0.7, 1e-4);
}

#[test]
fn voices_sleep_one_by_one_and_pictures_keep_none_awake() {
    let rig = voice(128)
        .wire("amp.out", "out.left")
        .node("looker", "psi_oscillator", "")
        .wire("keys.gate", "looker.gate");
    let rig = rig.note(60, 0.1, 0.2).note(62, 0.1, 0.4);
    assert_eq!([0.05, 0.15, 0.23, 0.3, 0.5].map(|time| voices_awake(rig.clone(), time)), [0, 2, 2, 1, 0]);
}

#[test]
fn a_ringing_filter_keeps_its_voice_awake() {
    let rig = voice(4)
        .node("ring", "filter", "q=300 cutoff=500")
        .wire("amp.out", "ring.in")
        .wire("ring.out", "out.left")
        .note(60, 0.0, 0.1);
    assert_eq!([0.5, 4.0].map(|time| voices_awake(rig.clone(), time)), [1, 0]);
}

#[test]
fn noise_from_outside_does_not_keep_a_shut_voice_awake() {
    let rig = (voice(4).node("noise", "noise", "").node("filter", "filter", ""))
        .wire("noise.out", "filter.in")
        .wire("keys.freq", "filter.cutoff")
        .wire("filter.out", "amp.in")
        .wire("amp.out", "out.left");
    assert_eq!(voices_awake(rig.note(60, 0.0, 0.1), 0.3), 0);
}

#[test]
fn other_sound_through_a_shared_filter_is_never_cut() {
    let rig = (voice(1)
        .node("pulse", "oscillator", "wave=square freq=2")
        .node("drum", "adsr", "decay=0.02 sustain=0")
        .node("shared", "filter", ""))
    .wire("pulse.out", "drum.gate")
    .wire("drum.out", "shared.in")
    .wire("amp.out", "shared.in")
    .wire("shared.out", "out.left");
    assert!(peak(between(&rig.output(1.1)[0], 1.0, 1.1)) > 0.9);
    assert_eq!(voices_awake(rig, 1.005), 0);
}

#[test]
fn a_wire_round_the_envelope_wakes_the_voices() {
    let rig = voice(1).wire("amp.out", "out.left");
    let (mut controller, mut engine) = rig.start(None);
    assert_eq!(peak(&render(&mut engine, 4800, 64)[0]), 0.0);
    controller.edit(&rig.wire("osc.out", "out.left").patch());
    assert_near(at(&render(&mut engine, 9600, 64)[0], 0.1), 0.2, 0.01);
}

#[test]
fn an_unrelated_edit_wakes_nothing() {
    let mut rig = voice(1).wire("amp.out", "out.left").note(60, 0.2, 0.3);
    rig.config.pictures = true;
    let (mut controller, mut engine) = rig.start(None);
    let mut out = render(&mut engine, 4800, 64).swap_remove(0);
    controller
        .edit(&rig.clone().node("looker", "psi_oscillator", "").wire("env.out", "looker.speed").patch());
    out.extend(&render(&mut engine, 9600, 64)[0]);
    assert!(audible(out) == rig.output(0.3)[0]);
}
