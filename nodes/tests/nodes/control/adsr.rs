//! The envelope's times, levels and smoothness.

use crate::measure::*;
use crate::rig::{Rig, at, between};
use eigenpatch_graph::Message;

fn envelope(set: &str) -> Rig {
    (Rig::new().node("keys", "keys", "voices=1").node("env", "adsr", set))
        .wire("keys.gate", "env.gate")
        .wire("keys.velocity", "env.velocity")
}

#[test]
fn each_stage_takes_its_stated_time_at_any_rate() {
    for rate in [8000.0, 48_000.0, 192_000.0] {
        let rig = envelope("attack=0.1 decay=0.2 sustain=0.5 release=0.4").rate(rate).note(60, 0.05, 0.5);
        let out = rig.tap("env.out", 1.0);
        let first = |from: f64, is_it: fn(f32) -> bool| {
            (rig.frames(from)..out.len()).find(|&frame| is_it(out[frame])).unwrap() as f64 / rate
        };
        assert_eq!(first(0.0, |level| level > 0.0), 0.05);
        assert_near(first(0.0, |level| level == 1.0), 0.15, 3e-4);
        assert_near(first(0.15, |level| level == 0.5), 0.35, 2e-3);
        assert_near(first(0.5, |level| level == 0.0), 0.9, 3e-4);
    }
}

#[test]
fn the_attack_bows_upwards_and_the_release_falls_evenly_in_decibels() {
    let out = envelope("attack=0.1 sustain=1 release=1").note(60, 0.0, 0.2).tap("env.out", 1.0);
    assert!((0.6..0.75).contains(&at(&out, 0.05)));
    for part in [0.1, 0.2, 0.3, 0.5] {
        assert_near(decibels(at(&out, 0.2 + part)), -60.0 * part, 0.3);
    }
}

#[test]
fn a_long_decay_keeps_its_time() {
    let out = envelope("attack=0 decay=60 sustain=0").note(60, 0.0, 99.0).tap("env.out", 21.0);
    assert_near(decibels(at(&out, 20.0)), -20.08, 0.1);
}

#[test]
fn a_retrigger_goes_on_from_the_present_level_to_the_new_velocity() {
    let strike = |velocity| Message::NoteOn { key: 60, velocity }.on(0);
    let rig = envelope("attack=0.01 decay=0.05 sustain=0.5")
        .event(0.0, strike(127))
        .event(0.2, strike(32))
        .note(60, 0.4, 0.5)
        .note(60, 0.51, 0.6);
    let out = rig.tap("env.out", 0.7);
    assert_near(at(&out, 0.21), 32.0 / 127.0, 1e-3);
    assert_near(at(&out, 0.39), 16.0 / 127.0, 1e-6);
    assert_eq!(peak(between(&out, 0.51, 0.53)), 1.0);
    assert!(largest_step(&out) < 0.005);
}

#[test]
fn a_gate_that_starts_high_rises_at_time_zero() {
    assert_eq!(Rig::new().node("env", "adsr", "gate=1 attack=0").tap("env.out", 0.01)[0], 1.0);
}

#[test]
fn a_stage_of_a_few_samples_or_none_never_turns_back() {
    for samples in [0.0, 0.5, 1.0, 2.0, 3.0, 4.0, 8.0] {
        let time = samples / 48_000.0;
        let rig = envelope(&format!("attack=0 decay={time} sustain=0.5 release={time}"));
        let out = rig.note(60, 0.0, 0.01).tap("env.out", 0.02);
        assert!(out.is_sorted_by(|before, after| after <= before), "{samples} samples");
        assert_eq!([out[0], out[20], out[500]], [1.0, 0.5, 0.0], "{samples} samples");
    }
}
