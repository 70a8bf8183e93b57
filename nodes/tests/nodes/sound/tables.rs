//! Playing tables, in mono and in stereo.

use crate::measure::*;
use crate::rig::{RATE, Rig, between};

fn players(psi: &str, splitter: &str) -> Rig {
    (Rig::new().node("psi", "psi_oscillator", psi).node("mono", "wavetable", "").node(
        "split",
        "stereo_splitter",
        splitter,
    ))
    .wire("psi.table", "mono.table")
    .wire("psi.table", "split.table")
}

#[test]
fn left_plus_right_is_the_mono_sound() {
    for set in [
        "center=0.25 momentum=0.8 barrier=1",
        "points=100 readout=real momentum=1",
        "points=1024 width=0.004",
    ] {
        let rig = players(set, "");
        let sum: Vec<f32> = rig
            .tap("split.left", 1.0)
            .iter()
            .zip(rig.tap("split.right", 1.0))
            .map(|(left, right)| left + right)
            .collect();
        assert!(peak(&sum) > 0.3);
        assert!(largest_difference(&sum, &rig.tap("mono.out", 1.0)) < 2e-6);
        assert!(largest_difference(&sum, &rig.tap("psi.out", 1.0)) < 2e-6);
    }
}

#[test]
fn a_packet_is_heard_on_its_own_side() {
    for (center, amount) in [(0.25, 1.0), (0.5, 1.0), (0.8, 1.0), (0.25, 0.5), (0.25, 0.0)] {
        let rig = players(&format!("center={center} width=0.01 speed=0"), &format!("amount={amount}"));
        let left = rms(&rig.tap("split.left", 0.5));
        let right = rms(&rig.tap("split.right", 0.5));
        let u: f64 = center;
        assert_near(
            right / (left + right),
            0.5 + amount * (6.0 * u.powi(5) - 15.0 * u.powi(4) + 10.0 * u.powi(3) - 0.5),
            2e-3,
        );
    }
}

#[test]
fn frames_glide_with_no_buzz_at_their_rate() {
    let out = players("center=0.3 width=0.044194 well=1 speed=400", "").tap("mono.out", 1.0);
    let spectrum = Spectrum::of(&out, RATE);
    // Frames that jumped would put images of the whole tone all the way up.
    assert!(
        decibels(spectrum.amplitude_where(|hertz| hertz > 9000.0) / spectrum.amplitude_where(|_| true))
            < -90.0
    );
}

#[test]
fn a_leap_in_pitch_does_not_alias() {
    let rig = players("width=0.004 speed=0", "")
        .node("keys", "keys", "voices=1")
        .wire("keys.freq", "mono.freq")
        .note(40, 0.0, 1.0)
        .note(105, 0.2, 1.0);
    let out = rig.tap("mono.out", 0.5);
    let just_after = between(&out, 0.2, 0.203);
    let settled = between(&out, 0.4, 0.5);
    // The six harmonics that fit make a far lower pulse than all sixty-four.
    assert!(peak(just_after) < 1.05 * peak(settled) && peak(settled) < 0.2 * peak(between(&out, 0.1, 0.2)));
}

#[test]
fn the_highs_come_back_when_the_pitch_falls() {
    let rig =
        players("width=0.004 speed=0", "").node("keys", "keys", "voices=1").wire("keys.freq", "mono.freq");
    let fallen = audible(rig.clone().note(105, 0.0, 1.0).note(40, 0.1, 1.0).tap("mono.out", 0.5));
    assert_near(peak(between(&fallen, 0.2, 0.5)), peak(&rig.note(40, 0.0, 1.0).tap("mono.out", 0.5)), 0.01);
}

#[test]
fn a_table_at_zero_hertz_or_past_nyquist_is_silent() {
    for freq in [0, 24_000, -30_000] {
        assert_eq!(
            peak(&Rig::new().node("psi", "psi_oscillator", &format!("freq={freq}")).tap("psi.out", 0.1)),
            0.0
        );
    }
}

/// A table's value at each hundredth of its cycle, less its mean.
fn cycle(rig: Rig) -> Vec<f32> {
    rig.node("player", "wavetable", "freq=12").wire("it.table", "player.table").tap("player.out", 0.2)
        [4000..8000]
        .iter()
        .copied()
        .step_by(40)
        .collect()
}

#[test]
fn each_standard_shape_is_where_its_shift_and_scale_put_it() {
    use std::f64::consts::TAU;
    type Formula = fn(f64) -> f64;
    let shapes: [(&str, Formula); 9] = [
        ("shape=gaussian shift=0.1 scale=0.5 height=2", |u| 2.0 * (-0.5 * ((u - 0.6) / 0.05).powi(2)).exp()),
        ("shape=sine shift=0.25", |u| (TAU * (u - 0.25)).sin()),
        ("shape=sine scale=0.5", |u| -(2.0 * TAU * u).sin()),
        ("shape=cosine", |u| (TAU * u).cos()),
        ("shape=parabola", |u| (2.0 * u - 1.0).powi(2)),
        ("shape=barrier scale=2.1", |u| f64::from((u - 0.5).abs() < 0.105)),
        ("shape=saw shift=0.005", |u| 2.0 * (u + 0.495).fract() - 1.0),
        ("shape=square shift=0.005", |u| if (0.005..0.505).contains(&u) { 1.0 } else { -1.0 }),
        ("shape=triangle", |u| 1.0 - 4.0 * ((u + 0.25).fract() - 0.5).abs()),
    ];
    for (set, formula) in shapes {
        let expected: Vec<f32> = (0..100).map(|index| formula(f64::from(index) / 100.0) as f32).collect();
        let centred: Vec<f32> = expected.iter().map(|value| value - mean(&expected) as f32).collect();
        // A jump rings a little in a table of 512 points.
        assert!(
            largest_difference(&cycle(Rig::new().node("it", "shape_table", set)), &centred) < 0.05,
            "{set}"
        );
    }
}

#[test]
fn a_drawing_passes_through_its_heights() {
    for (join, between_first_two) in [("smooth", 0.5625), ("linear", 0.5), ("steps", 0.0)] {
        let drawn = cycle(Rig::new().node("it", "drawn_table", &format!("heights=[0,1,0,-1,0] join={join}")));
        assert_near(drawn[10].into(), between_first_two, 0.01);
        assert_near(drawn[if join == "steps" { 30 } else { 20 }].into(), 1.0, 0.01);
    }
}

#[test]
fn tables_of_different_lengths_blend_add_and_multiply() {
    for (mode, [first, second, product]) in
        [("blend", [0.75, 0.25, 0.0]), ("add", [1.0, 0.25, 0.0]), ("multiply", [0.75, 0.0, 0.25])]
    {
        let rig = (Rig::new().node("it", "table_mix", &format!("mode={mode} mix=0.25")))
            .node("a", "shape_table", "shape=sine points=200")
            .node("b", "shape_table", "shape=cosine")
            .wire("a.table", "it.a")
            .wire("b.table", "it.b");
        for (index, &value) in cycle(rig).iter().enumerate() {
            let (sine, cosine) = (std::f64::consts::TAU * index as f64 / 100.0).sin_cos();
            assert_near(value.into(), first * sine + second * cosine + product * sine * cosine, 1e-3);
        }
    }
}

#[test]
fn every_table_can_feed_both_players_and_both_sides_of_psi() {
    let makers = eigenpatch_nodes::REGISTRY.iter().filter(|spec| spec.output("table").is_some());
    for kind in makers.map(|spec| spec.kind) {
        // A drum must swing slowly, or as a potential it averages out.
        let set = match kind {
            "membrane" => "strike=1 freq=0.5 width=1 detail=256",
            "membrane_grid" => "strike=1 width=1 tension=0.01 points=[40] rate=2000",
            _ => "",
        };
        let mut rig = Rig::new().node("it", kind, set).node("mono", "wavetable", "").node(
            "split",
            "stereo_splitter",
            "",
        );
        if kind == "sound_table" {
            rig = rig.sound("it", 48_000.0, &[&crate::rig::sine(1.0, 0.1, 600.0, 1.0)]);
        }
        if kind == "table_mix" {
            rig = rig.node("a", "shape_table", "shift=0.2").wire("a.table", "it.a");
        }
        let rig = rig.node("started", "psi_oscillator", "").node("steered", "psi_oscillator", "").node(
            "plain",
            "psi_oscillator",
            "",
        );
        let rig = ["mono.table", "split.table", "started.initial", "steered.potential"]
            .into_iter()
            .fold(rig, |rig, to| rig.wire("it.table", to));
        assert!(rms(&rig.tap("mono.out", 0.1)) > 0.05 && rms(&rig.tap("split.left", 0.1)) > 0.02, "{kind}");
        for psi in ["started.out", "steered.out"] {
            assert!(
                largest_difference(&audible(rig.tap(psi, 0.5)), &rig.tap("plain.out", 0.5)) > 0.05,
                "{kind} into {psi}"
            );
        }
    }
}
