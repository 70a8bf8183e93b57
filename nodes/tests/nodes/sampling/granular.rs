use crate::measure::*;
use crate::rig::{RATE, Rig, between, noise, sine};

fn granular(set: &str, samples: &[f32]) -> Rig {
    Rig::new().node("it", "granular", set).sound("it", RATE, &[samples])
}

fn live(set: &str, samples: &[f32]) -> Rig {
    Rig::new().node("it", "granular", set).signal("in", samples).wire("in.left", "it.left")
}

/// 400 Hz for a second, and then 1000 Hz.
fn two_tones() -> Vec<f32> {
    [400.0, 1000.0].map(|tone| sine(tone, 0.0, RATE, 1.0)).concat()
}

/// Of the power, within 5% of that pitch.
fn share_near(samples: &[f32], tone: f64) -> f64 {
    let spectrum = Spectrum::of(samples, RATE);
    (spectrum.amplitude_where(|hertz| (hertz / tone - 1.0).abs() < 0.05) / spectrum.amplitude_where(|_| true))
        .powi(2)
}

#[test]
fn grains_are_hann_windows_of_their_size_at_their_density() {
    let played = granular("size=0.02 density=10 scatter=0 spread=0", &[1.0; 4800]).tap("it.left", 0.35);
    for (frame, &sample) in played.iter().enumerate() {
        let age = (frame % 4800) as f64 + 0.5;
        let expected = if age < 960.0 { (std::f64::consts::PI * age / 960.0).sin().powi(2) } else { 0.0 };
        assert_near(sample.into(), expected, 0.005);
    }
}

#[test]
fn the_position_picks_the_moment_and_the_pitch_transposes_it() {
    for (set, tone) in [
        ("position=0.2", 400.0),
        ("position=0.8", 1000.0),
        ("position=0.8 reverse=1", 1000.0),
        ("position=0.2 pitch=12", 800.0),
        ("position=0.8 pitch=-5", 749.2),
        ("position=0.2 freq=523.252 pitch=7", 1198.6),
    ] {
        let played = granular(&format!("size=0.2 {set}"), &two_tones()).tap("it.left", 1.0);
        assert!(share_near(&played, tone) > 0.995 && rms(&played) > 0.3, "{set}");
    }
    let scattered = granular("position=0.5 scatter=1 density=200", &two_tones()).tap("it.left", 2.0);
    assert!([400.0, 1000.0].iter().all(|&tone| share_near(&scattered, tone) > 0.2));
}

#[test]
fn a_scan_stretches_time_and_keeps_the_pitch() {
    let played = granular("scan=0.5", &two_tones()).tap("it.left", 3.5);
    assert!(
        share_near(between(&played, 1.0, 1.7), 400.0) > 0.95
            && share_near(between(&played, 2.2, 3.5), 1000.0) > 0.95
    );
}

#[test]
fn the_density_changes_the_loudness_little_and_the_spread_parts_the_sides() {
    let source = noise(1, 4.0);
    for density in [40, 400, 2000] {
        let rig = granular(&format!("position=0.5 scatter=0.9 density={density} spread=0"), &source);
        let played = rig.tap("it.left", 1.0);
        assert_near(decibels(rms(&played[9600..]) / rms(&source)), 0.0, 1.0);
        assert!(played == rig.tap("it.right", 1.0));
    }
    let rig = granular("position=0.5 scatter=0.9 density=400 spread=1", &source);
    let [left, right] = ["it.left", "it.right"].map(|tap| rig.tap(tap, 1.0));
    // With the pan even over its range, the mean of √(1 − pan²) is π/4.
    let product = Vec::from_iter(left.iter().zip(&right).map(|(left, right)| left * right));
    assert_near(mean(&product) / (rms(&left) * rms(&right)), std::f64::consts::FRAC_PI_4, 0.04);
}

#[test]
fn a_freeze_holds_the_live_input_with_no_click_and_without_one_it_runs_out() {
    let rig = live("position=0.05", &two_tones());
    let played = rig.tap("it.right", 3.0);
    assert!(
        share_near(between(&played, 0.5, 1.0), 400.0) > 0.95
            && share_near(between(&played, 1.6, 2.0), 1000.0) > 0.95
    );
    assert_eq!(peak(between(&played, 2.6, 3.0)), 0.0);

    let frozen = rig.gate("it.freeze", &[(0.8003, 1.5)]).tap("it.right", 2.0);
    assert!(share_near(between(&frozen, 1.0, 1.5), 400.0) > 0.95 && rms(between(&frozen, 1.0, 1.5)) > 0.3);
    assert!(largest_step(&frozen) < 0.14 * peak(&frozen));
}

#[test]
fn the_live_input_passes_the_end_of_its_memory_with_no_click() {
    let rig = Rig::new().rate(8000.0).node("it", "granular", "position=0.9 size=1 density=3 pitch=5");
    let played = rig.node("in", "oscillator", "freq=50").wire("in.out", "it.left").tap("it.left", 25.0);
    assert!(rms(&played[160_000..]) > 0.3 && largest_step(&played[48_000..]) < 0.06 * peak(&played));
}
