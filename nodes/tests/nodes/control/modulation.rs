//! The kit's control nodes.

use crate::measure::*;
use crate::rig::{RATE, Rig, at};
use eigenpatch_graph::Message;

fn rises(gate: &[f32]) -> Vec<usize> {
    (0..gate.len()).filter(|&frame| gate[frame] > 0.5 && (frame == 0 || gate[frame - 1] <= 0.5)).collect()
}

/// The node's output with these knobs.
fn value(kind: &str, set: &str) -> f64 {
    let output = eigenpatch_nodes::REGISTRY.get(kind).unwrap().outputs()[0].name;
    Rig::new().node("it", kind, set).tap(&format!("it.{output}"), 0.01)[100].into()
}

/// "clock" ticks every hundred samples.
fn clocked(kind: &str, set: &str, input: &str) -> Rig {
    Rig::new()
        .node("clock", "clock", "bpm=1800 division=16")
        .node("it", kind, set)
        .wire("clock.gate", &format!("it.{input}"))
}

fn at_each_tick(samples: &[f32]) -> Vec<f32> {
    samples.iter().copied().step_by(100).collect()
}

#[test]
fn an_lfo_has_its_shape_phase_and_reset() {
    for (wave, eighths) in [
        ("sine", [0.0, 1.0, -1.0]),
        ("triangle", [0.0, 1.0, -1.0]),
        ("saw", [-1.0, -0.5, 0.5]),
        ("square", [1.0, 1.0, -1.0]),
    ] {
        let out = Rig::new().node("it", "lfo", &format!("wave={wave} freq=2 level=3")).tap("it.out", 1.0);
        for (time, value) in [0.0, 0.625, 0.875].into_iter().zip(eighths) {
            assert_near(at(&out, time), 3.0 * value, 1e-4);
        }
    }
    assert_near(value("lfo", "freq=0 phase=0.25"), 1.0, 1e-6);
    assert_eq!(at_each_tick(&clocked("lfo", "wave=saw freq=33", "reset").tap("it.out", 0.01)), [-1.0; 5]);
}

#[test]
fn a_clock_ticks_on_the_very_sample_for_minutes() {
    let ticks = |set: &str, seconds| rises(&Rig::new().node("it", "clock", set).tap("it.gate", seconds));
    assert!(ticks("", 120.0).into_iter().eq((0..240).map(|beat| 24_000 * beat)));
    assert!(
        ticks("bpm=133 division=3", 60.0)
            .into_iter()
            .eq((0..399usize).map(|tick| (2_880_000 * tick).div_ceil(399)))
    );
    assert_eq!(ticks("division=2 swing=0.25", 1.1), [0, 15_000, 24_000, 39_000, 48_000]);
    assert_eq!(ticks("division=0.25", 4.1), [0, 96_000, 192_000]);
    assert_near(mean(&Rig::new().node("it", "clock", "width=0.25").tap("it.gate", 1.0)), 0.25, 1e-4);
    assert_eq!(Rig::new().node("it", "clock", "bpm=90 division=4").tap("it.rate", 0.01)[0], 6.0);

    let reset = Rig::new()
        .node("it", "clock", "")
        .node("keys", "keys", "voices=1")
        .wire("keys.gate", "it.reset")
        .note(60, 0.1, 0.8)
        .note(60, 0.9, 1.0);
    assert_eq!(rises(&reset.tap("it.gate", 1.0)), [0, 4801, 28_800, 43_200]);
}

#[test]
fn a_division_that_changes_late_gives_no_burst_and_then_keeps_to_the_new_grid() {
    for change in (0..12).map(|step| 30.0 + 0.021 * f64::from(step)) {
        let rig = Rig::new().node("it", "clock", "").node("cc", "midi_cc", "").wire_with(
            "cc.out",
            "it.division",
            "range: (2.0, 4.0)",
        );
        let wheel = Message::Control { controller: 1, value: 127 }.on(0);
        let ticks = rises(&rig.event(change, wheel).tap("it.gate", 32.0));
        let count = |from: f64, to: f64| {
            ticks.iter().filter(|&&tick| (from * RATE..to * RATE).contains(&(tick as f64))).count()
        };
        assert!(count(change, change + 0.06) <= 1, "{change}");
        assert!(ticks[ticks.len() - 8..].iter().copied().eq((248..256).map(|tick| 6000 * tick)));
    }
}

#[test]
fn hysteresis_stops_a_noisy_sweep_from_chattering() {
    let changes = |set| {
        let rig = Rig::new()
            .node("it", "quantiser", set)
            .node("sweep", "lfo", "wave=saw freq=0.25")
            .node("noise", "noise", "");
        let rig = rig.wire_with("sweep.out", "it.in", "range: (261.63, 523.25)").wire_with(
            "noise.out",
            "it.in",
            "depth: 0.0025",
        );
        rig.tap("it.out", 3.99).windows(2).filter(|pair| pair[0] != pair[1]).count()
    };
    assert!(changes("") > 1000);
    assert_eq!(changes("hysteresis=10"), 7);
}

#[test]
fn a_tie_goes_down_in_either_unit() {
    let hertz = |key: f64| 440.0 * ((key - 69.0) / 12.0).exp2();
    for key in [25.0, 49.0, 61.0, 63.0, 64.5, 66.0, 68.0, 70.0, 94.0] {
        let lower = (key - 0.5f64).floor();
        assert_eq!(value("quantiser", &format!("unit=note in={key}")), lower);
        assert_near(value("quantiser", &format!("in={}", hertz(key))), hertz(lower), 1e-3);
    }
}

#[test]
fn a_gliding_pitch_changes_its_note_exactly_halfway() {
    let rig = Rig::new().node("sweep", "lfo", "wave=triangle freq=1").node("it", "quantiser", "unit=note");
    let rig = rig.wire_with("sweep.out", "it.in", "range: (60.999, 61.001)");
    let [sweep, out] = ["sweep.out", "it.out"].map(|tap| rig.tap(tap, 1.0));
    // Past halfway by a hundredth of the sweep, which is well inside the margin of a tie.
    let above = sweep.iter().zip(&out).skip(1).filter(|(sweep, _)| sweep.abs() > 0.01);
    assert!(above.clone().count() > 40_000);
    assert!(above.into_iter().all(|(&sweep, &note)| note == if sweep > 0.0 { 62.0 } else { 60.0 }));
}

#[test]
fn a_sequencer_goes_round_rests_and_resets() {
    let rig = clocked("sequencer", "length=4 step1=60 step2=62 step3=0 step4=-5", "clock");
    assert_eq!(at_each_tick(&rig.tap("it.out", 0.0125)), [60.0, 62.0, 62.0, -5.0, 60.0, 62.0]);
    assert_eq!(rises(&rig.tap("it.gate", 0.0125)), [0, 100, 300, 400, 500]);
    let reset =
        rig.node("keys", "keys", "voices=1").wire("keys.gate", "it.reset").note(60, 200.0 / RATE, 1.0);
    assert_eq!(at_each_tick(&reset.tap("it.out", 0.0125)), [60.0, 62.0, 60.0, 62.0, 62.0, -5.0]);
}

#[test]
fn random_values_are_even_held_and_can_loop() {
    let rig = clocked("random", "chance=0.2", "trigger");
    let out = rig.tap("it.out", 20.0);
    assert!(
        out.chunks(100).all(|tick| tick.iter().all(|value| *value == tick[0] && (0.0..1.0).contains(value)))
    );
    assert_near(mean(&out), 0.5, 0.01);
    assert_near(rms(&out).powi(2), 1.0 / 3.0, 0.01);
    assert_near(rises(&rig.tap("it.gate", 20.0)).len() as f64 / 9600.0, 0.2, 0.015);
    let looped = at_each_tick(
        &rig.node("bar", "clock", "bpm=1800 division=4").wire("bar.gate", "it.reset").tap("it.out", 0.025),
    );
    assert!(looped[..4] == looped[4..8] && looped[0] != looped[1]);
}

#[test]
fn sample_and_hold_takes_the_value_at_each_rise() {
    let rig = clocked("sample_hold", "", "trigger").node("noise", "noise", "").wire("noise.out", "it.in");
    let noise = audible(rig.tap("noise.out", 0.01));
    assert!(
        rig.tap("it.out", 0.01).iter().enumerate().all(|(frame, &value)| value == noise[frame / 100 * 100])
    );
}

#[test]
fn slew_and_follower_have_their_time_constants() {
    let left = (-1f64).exp();
    for (kind, set, height) in
        [("slew", "rise=0.01 fall=0.2", 2.0), ("follower", "attack=0.01 release=0.2", -2.0)]
    {
        let rig = Rig::new().node("it", kind, set).node("keys", "keys", "voices=1").wire_with(
            "keys.gate",
            "it.in",
            &format!("depth: {height}"),
        );
        let out = rig.note(60, 0.0, 0.5).tap("it.out", 1.0);
        assert_near(at(&out, 0.01), 2.0 * (1.0 - left), 3e-3);
        assert_near(at(&out, 0.7), 2.0 * left, 1e-3);
    }
    assert_eq!(value("slew", "in=440 rise=0"), 440.0);
}

#[test]
fn the_quantiser_finds_the_nearest_note() {
    for (set, expected) in [
        ("unit=note in=61.1", 62.0),
        ("unit=note in=60.9", 60.0),
        ("unit=note in=-0.4", 0.0),
        ("unit=note in=63.4 scale=minor", 63.0),
        ("unit=note in=65.9 root=2", 66.0),
        ("unit=note in=53 cents=[702,386,1900]", 48.02),
        ("in=450", 440.0),
        ("in=-270 scale=pentatonic", -261.6256),
        ("in=0", 0.0),
    ] {
        assert_near(value("quantiser", set), expected, 1e-3);
    }
}

#[test]
fn arithmetic_rescaling_and_notes() {
    let operations = [
        ("add", -4.0),
        ("subtract", -10.0),
        ("multiply", -21.0),
        ("divide", -7.0 / 3.0),
        ("min", -7.0),
        ("max", 3.0),
        ("modulo", 2.0),
        ("distance", 10.0),
        ("greater", 0.0),
    ];
    for (name, result) in operations {
        assert_near(value("math", &format!("a=-7 b=3 operation={name}")), result, 1e-6)
    }
    for (kind, set, expected) in [
        ("math", "a=1 operation=divide", 0.0),
        ("rescale", "in=15 in_low=10 in_high=30 out_low=8 out_high=0", 6.0),
        ("rescale", "in=3 out_high=2", 2.0),
        ("rescale", "in=3 out_high=2 beyond=extend", 6.0),
        ("rescale", "in=0.5 out_low=200 out_high=1800 scale=geometric", 600.0),
        ("rescale", "in=0.5 out_high=800 scale=geometric", 400.0),
        ("rescale", "in=5 in_high=0 out_low=7", 7.0),
        ("note_to_hz", "note=60", 261.625_565),
        ("note_to_hz", "note=81 a4=432", 864.0),
    ] {
        assert_near(value(kind, set), expected, 1e-6 * expected);
    }
}
