//! Flatt's series, random waves, clipping and curves.

use crate::measure::*;
use crate::rig::{RATE, Rig, at, between, render};
use std::f64::consts::TAU;

fn series(set: &str) -> Rig {
    Rig::new().node("it", "fourier_series", set)
}

fn formula(freq: f64, terms: u32, stride: f64, falloff: f64) -> Vec<f32> {
    let harmonics =
        || (0..terms).map(|k| stride * f64::from(k) + 1.0).filter(|harmonic| harmonic * freq < RATE / 2.0);
    let sample = |frame: u32| {
        harmonics()
            .map(|harmonic| (harmonic * TAU * freq * f64::from(frame) / RATE).sin() / harmonic.powf(falloff))
            .sum::<f64>() as f32
    };
    (0..4800).map(sample).collect()
}

#[test]
fn the_series_is_its_formula_up_to_nyquist() {
    for (freq, terms, stride, falloff) in [
        (440.0, 1, 1.0, 1.0),
        (440.0, 20, 2.0, 1.0),
        (55.0, 400, 1.0, 1.0),
        (3100.0, 50, 1.0, 0.5),
        (200.0, 17, 1.375, 2.0),
    ] {
        let rig = series(&format!("freq={freq} terms={terms} stride={stride} falloff={falloff}"));
        assert!(
            largest_difference(&rig.tap("it.out", 0.1), &formula(freq, terms, stride, falloff)) < 2e-3,
            "{freq} {terms}"
        );
    }
}

#[test]
fn two_halves_make_the_papers_sum_and_the_table_is_one_cycle() {
    let halves = series("freq=100 level=0.5")
        .node("fourths", "fourier_series", "freq=100 level=0.5 stride=4")
        .node("sum", "amp", "");
    let expected: Vec<f32> = formula(100.0, 16, 1.0, 1.0)
        .iter()
        .zip(formula(100.0, 16, 4.0, 1.0))
        .map(|(a, b)| 0.5 * (a + b))
        .collect();
    assert!(
        largest_difference(
            &halves.wire("it.out", "sum.in").wire("fourths.out", "sum.in").tap("sum.out", 0.1),
            &expected
        ) < 1e-3
    );
    let played = series("stride=2")
        .node("player", "wavetable", "freq=100")
        .wire("it.table", "player.table")
        .tap("player.out", 0.1);
    assert!(largest_difference(&played, &formula(100.0, 16, 2.0, 1.0)) < 1e-3);
}

#[test]
fn every_input_of_the_series_moves_smoothly_and_the_shape_comes_back() {
    for moved in ["terms=9.5", "terms=2", "stride=2.3", "falloff=0.2"] {
        let still = "freq=100 terms=6";
        let (mut controller, mut engine) = series("freq=100 terms=6").start(Some("it.out"));
        let mut out = render(&mut engine, 1000, 64).swap_remove(0);
        controller.edit(
            &series(&format!("freq=100 {}{moved}", if moved.starts_with("terms") { "" } else { "terms=6 " }))
                .patch(),
        );
        out.extend(&render(&mut engine, 3800, 64)[0]);
        let spectrum = Spectrum::of(&out[..3000], RATE);
        assert!(decibels(spectrum.amplitude_where(|hertz| hertz > 5000.0)) < -70.0, "{moved}");
        controller.edit(&series(still).patch());
        let later = render(&mut engine, 1_200_000, 64).swap_remove(0);
        assert!(
            largest_difference(&later[1_200_000 - 4800..], &formula(100.0, 6, 1.0, 1.0)) < 0.02,
            "{moved}"
        );
    }
}

#[test]
fn a_random_wave_is_harmonic_repeatable_and_different_for_each_seed_and_variant() {
    let wave = |seed, variant: f64| {
        let mut rig = Rig::new().node("it", "random_wave", &format!("freq=100 variant={variant}"));
        rig.seed = seed;
        rig.tap("it.out", 0.5)
    };
    for seed in 0..20 {
        let out = wave(seed, 0.0);
        let next = wave(seed, 1.0);
        let spectrum = Spectrum::of(&out, RATE);
        assert!(
            spectrum.inharmonic(100.0, 0.0) < -80.0
                && spectrum.amplitude(100.0) > 0.03
                && (0.95..1.2).contains(&peak(&out)),
            "{seed}"
        );
        assert!(
            out == wave(seed, 0.0)
                && largest_difference(&out, &next) > 0.03
                && largest_difference(&out, &wave(seed + 1, 0.0)) > 0.03
        );
        let blend: Vec<f32> = out.iter().zip(&next).map(|(a, b)| 0.75 * a + 0.25 * b).collect();
        assert!(largest_difference(&blend, &wave(seed, 0.25)) < 1e-5);
    }
}

#[test]
fn clip_bounds_exactly() {
    let rig =
        Rig::new().node("osc", "oscillator", "").node("it", "clip", "limit=0.6").wire("osc.out", "it.in");
    assert!(
        rig.tap("it.out", 0.01)
            .iter()
            .zip(audible(rig.tap("osc.out", 0.01)))
            .all(|(&out, input)| out == input.clamp(-0.6, 0.6))
    );
}

#[test]
fn the_bell_curve_has_the_papers_values_in_both_shapes() {
    for (shape, at_a_quarter) in [("sine", 0.8902), ("linear", 0.8125)] {
        let out = Rig::new()
            .node("it", "curve", &format!("points=[[0,0],[0.1,1],[1,0.25]] shape={shape}"))
            .tap("it.out", 2.0);
        for (time, value) in
            [(0.0, 0.0), (0.05, 0.5), (0.1, 1.0), (0.325, at_a_quarter), (0.55, 0.625), (1.9, 0.25)]
        {
            assert_near(at(&out, time), value, 5e-5);
        }
    }
}

#[test]
fn a_curve_loops_while_the_gate_is_high_then_runs_to_its_end() {
    let rig = (Rig::new()
        .node("it", "curve", "points=[[0,3],[1,4],[1,9]] shape=linear loop=[0.2,0.4]")
        .node("keys", "keys", "voices=1"))
    .wire("keys.gate", "it.gate")
    .note(60, 0.1, 1.0)
    .note(60, 2.0, 2.1);
    let out = rig.tap("it.out", 2.1);
    for (time, value) in
        [(0.05, 3.0), (0.45, 3.35), (0.55, 3.25), (0.95, 3.25), (1.2, 3.5), (1.9, 9.0), (2.05, 3.05)]
    {
        assert_near(at(&out, time), value, 1e-4);
    }
    assert!(peak(between(&out, 0.1, 1.0)) <= 3.4001);
}
