//! The ladder, the equaliser, the compressor and the hall, against their equations.

use crate::measure::*;
use crate::rig::{RATE, Rig, at, between, noise};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// For a quiet sine.
fn gain_at(kind: &str, set: &str, hertz: f64) -> f64 {
    let rig = Rig::new().node("in", "oscillator", &format!("freq={hertz} level=0.001")).node("it", kind, set);
    let played = rig.wire("in.out", "it.in").tap("it.out", 0.7);
    Spectrum::of(between(&played, 0.3, 0.7), RATE).amplitude(hertz) / 0.001
}

#[test]
fn the_ladder_is_four_poles_in_a_loop() {
    for resonance in [0.0, 0.5, 0.9] {
        for hertz in [100.0, 500.0, 1000.0, 4000.0, 8000.0] {
            let warped = |hertz: f64| (PI * hertz / (2.0 * RATE)).tan();
            let expected =
                1.0 / (Complex64::new(1.0, warped(hertz) / warped(500.0)).powi(4) + 4.0 * resonance).norm();
            let gain = gain_at("ladder", &format!("cutoff=500 resonance={resonance}"), hertz);
            assert_near(decibels(gain / expected), 0.0, 0.02);
        }
    }
    let [upper, lower] = [2000.0, 1000.0].map(|hertz| gain_at("ladder", "cutoff=100", hertz));
    assert_near(decibels(upper / lower), -24.0, 0.1);
}

#[test]
fn above_1_the_ladder_rings_by_itself_at_its_cutoff_and_below_1_it_is_silent() {
    for rate in [44_100.0, 96_000.0] {
        for cutoff in [55.0, 440.0, 3000.0, 12_000.0] {
            for resonance in [1.05, 1.2, 2.0] {
                let rig = Rig::new().rate(rate).node(
                    "it",
                    "ladder",
                    &format!("cutoff={cutoff} resonance={resonance}"),
                );
                let ringing = rig.tap("it.out", 2.0).split_off(rate as usize);
                assert!(
                    (0.1..1.0).contains(&peak(&ringing)),
                    "{cutoff} Hz at {resonance}: {}",
                    peak(&ringing)
                );
                assert_near(cents(Spectrum::of(&ringing, rate).frequency_near(cutoff), cutoff), 0.0, 8.0);
            }
        }
    }
    assert_eq!(peak(&Rig::new().node("it", "ladder", "resonance=0.99").tap("it.out", 0.1)), 0.0);
}

#[test]
fn the_ladders_drive_adds_odd_harmonics_and_little_aliasing() {
    let spectrum = |drive: f64| {
        let rig = Rig::new().node("in", "oscillator", "freq=1001").node(
            "it",
            "ladder",
            &format!("cutoff=20000 drive={drive}"),
        );
        Spectrum::of(between(&rig.wire("in.out", "it.in").tap("it.out", 0.5), 0.1, 0.5), RATE)
    };
    let [gentle, hard] = [0.1, 10.0].map(spectrum);
    assert!(gentle.amplitude(3003.0) < 1e-3 * gentle.amplitude(1001.0));
    assert!(hard.amplitude(3003.0) > 0.2 * hard.amplitude(1001.0) && hard.amplitude(2002.0) < 1e-4);
    assert!(hard.inharmonic(1001.0, 50.0) < -80.0, "{}", hard.inharmonic(1001.0, 50.0));
}

/// Robert Bristow-Johnson's biquads.
fn cookbook(mode: &str, [freq, gain, q]: [f64; 3], hertz: f64) -> f64 {
    let (sin, cos) = (TAU * freq / RATE).sin_cos();
    let (a, alpha) = (gain.sqrt(), sin / (2.0 * q));
    let shelf = |sign: f64| {
        let (cos, width) = (sign * cos, 2.0 * a.sqrt() * alpha);
        let (above, below) = ((a + 1.0) - (a - 1.0) * cos, (a + 1.0) + (a - 1.0) * cos);
        [
            [a * (above + width), sign * 2.0 * a * ((a - 1.0) - (a + 1.0) * cos), a * (above - width)],
            [below + width, sign * -2.0 * ((a - 1.0) + (a + 1.0) * cos), below - width],
        ]
    };
    let biquad = match mode {
        "bell" => {
            [[1.0 + alpha * a, -2.0 * cos, 1.0 - alpha * a], [1.0 + alpha / a, -2.0 * cos, 1.0 - alpha / a]]
        }
        "low_shelf" => shelf(1.0),
        "high_shelf" => shelf(-1.0),
        _ => [[1.0 - alpha, -2.0 * cos, 1.0 + alpha], [1.0 + alpha, -2.0 * cos, 1.0 - alpha]],
    };
    let delay = Complex64::cis(-TAU * hertz / RATE);
    let [above, below] =
        biquad.map(|[first, second, third]| (first + (second + third * delay) * delay).norm());
    above / below
}

#[test]
fn the_equaliser_has_the_cookbooks_curves() {
    for mode in ["bell", "low_shelf", "high_shelf", "allpass"] {
        for knobs @ [freq, gain, q] in [[1000.0, 4.0, 0.707], [200.0, 0.1, 3.0], [12_000.0, 2.0, 1.0]] {
            for hertz in [60.0, 0.7 * freq, freq, 1.3 * freq, 19_000.0] {
                let measured = gain_at("eq", &format!("mode={mode} freq={freq} gain={gain} q={q}"), hertz);
                assert_near(decibels(measured / cookbook(mode, knobs, hertz)), 0.0, 0.01);
            }
        }
    }
}

#[test]
fn the_equaliser_is_untouched_at_its_defaults_and_its_allpass_inverts_its_frequency() {
    let rig =
        |set| Rig::new().node("in", "oscillator", "freq=1000").node("it", "eq", set).wire("in.out", "it.in");
    let input = rig("").tap("in.out", 0.1);
    assert!(rig("").tap("it.out", 0.1) == input);
    let inverted = rig("mode=allpass").tap("it.out", 0.1);
    assert!(inverted.iter().zip(input).skip(2400).all(|(out, input)| (out + input).abs() < 1e-3));
}

#[test]
fn the_compressors_gain_follows_its_curve_through_the_knee() {
    for (ratio, knee) in [(4.0, 0.0), (2.0, 12.0), (1000.0, 6.0)] {
        for over in [-20.0, -4.0, 0.0, 2.0, 8.0, 20.0] {
            let level = 0.1 * 10f64.powf(over / 20.0);
            let rig = Rig::new().node("in", "oscillator", &format!("freq=997 level={level}"));
            let rig =
                rig.node("it", "compressor", &format!("threshold=0.1 ratio={ratio} knee={knee} level=2"));
            let played = rig.wire("in.out", "it.right").tap("it.right", 0.3);
            let excess = match over {
                _ if over <= -knee / 2.0 => 0.0,
                _ if over >= knee / 2.0 => over,
                _ => (over + knee / 2.0).powi(2) / (2.0 * knee),
            };
            assert_near(
                decibels(peak(between(&played, 0.2, 0.3)) / (2.0 * level)),
                -excess * (1.0 - 1.0 / ratio),
                0.05,
            );
        }
    }
}

#[test]
fn a_key_ducks_both_sides_with_the_stated_attack_and_release() {
    let set = "left=0.5 right=-2 threshold=0.01 ratio=2 knee=0 attack=0.004 release=0.3";
    let rig = Rig::new().node("it", "compressor", set).gate("it.key", &[(0.1, 0.2)]);
    let [gain, left, right] = ["it.gain", "it.left", "it.right"].map(|tap| rig.tap(tap, 0.6));
    let left_after = (-1f64).exp();
    // On the way back the attack's lag adds to the release's.
    for (seconds, share) in [(0.09, 0.0), (0.104, 1.0 - left_after), (0.19, 1.0), (0.504, left_after)] {
        assert_near(decibels(at(&gain, seconds)), -20.0 * share, 0.05);
        assert_eq!(
            [at(&left, seconds), at(&right, seconds)],
            [0.5, -2.0].map(|input| input * at(&gain, seconds))
        );
    }
}

fn hall(set: &str, input: &[f32]) -> Rig {
    Rig::new()
        .node("it", "hall_reverb", &format!("mix=1 {set}"))
        .signal("in", input)
        .wire("in.left", "it.left")
}

/// T30, from Schroeder's backward integral.
fn reverberation_time(response: &[f32]) -> f64 {
    let total: f64 = response.iter().map(|&sample| f64::from(sample).powi(2)).sum();
    let time_to = |level: f64| {
        let mut left = total;
        let has_fallen = |&sample: &f32| {
            left -= f64::from(sample).powi(2);
            left < total * 10f64.powf(level / 10.0)
        };
        response.iter().position(has_fallen).unwrap() as f64 / RATE
    };
    2.0 * (time_to(-35.0) - time_to(-5.0))
}

#[test]
fn the_halls_decay_is_true_and_the_damping_shortens_only_the_treble() {
    for (decay, size) in [(0.3, 1.0), (0.6, 1.0), (2.5, 1.0), (10.0, 1.0), (1.0, 0.25), (1.0, 2.0)] {
        let set = format!("decay={decay} size={size}");
        let whole =
            reverberation_time(&hall(&format!("{set} damping=0"), &[1.0]).tap("it.right", 1.2 * decay));
        assert_near(whole / decay, 1.0, 0.05);
        let band = |damping: f64, cutoff: f64| {
            let mut rig = hall(&format!("{set} damping={damping}"), &[1.0])
                .wire("it.left", "a.in")
                .wire("a.out", "b.in");
            for id in ["a", "b"] {
                rig = rig.node(id, "filter", &format!("mode=bandpass q=1 cutoff={cutoff}"));
            }
            reverberation_time(&rig.tap("b.out", 1.2 * decay)) / decay
        };
        assert_near(band(0.3, 700.0), 1.0, 0.1);
        assert!(band(1.0, 16_000.0) < 0.6 && band(1.0, 400.0) > 0.85, "{set}");
    }
}

#[test]
fn the_halls_tail_is_dense_even_and_wide() {
    let rig = hall("decay=3 damping=0", &[1.0]);
    let [left, right] = ["it.left", "it.right"].map(|tap| rig.tap(tap, 2.0));
    let mut levels = Vec::new();
    for (index, part) in left.chunks(2400).enumerate().skip(2) {
        // Gaussian noise has 32% of its samples beyond its deviation, and separate echoes far fewer.
        let deviation = rms(part) as f32;
        assert_near(
            part.iter().filter(|sample| sample.abs() > deviation).count() as f64 / 2400.0,
            0.317,
            0.05,
        );
        levels.push(decibels(deviation.into()) + index as f64);
    }
    assert!(levels.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 2.0), "{levels:?}");
    let product = Vec::from_iter(left.iter().zip(&right).map(|(left, right)| left * right));
    assert!(mean(&product).abs() < 0.1 * rms(&left) * rms(&right));
}

#[test]
fn the_hall_is_as_loud_as_a_steady_input_and_then_falls_to_exact_silence() {
    let input = noise(1, 2.0);
    for decay in [0.5, 2.0] {
        let played = hall(&format!("decay={decay} damping=0"), &input).tap("it.left", 8.0);
        assert_near(decibels(rms(between(&played, 1.5, 2.0)) / rms(&input)), 0.0, 1.0);
        assert_eq!(peak(between(&played, 7.5, 8.0)), 0.0);
    }
    let dry = Rig::new().node("it", "hall_reverb", "mix=0").signal("in", &input).wire("in.left", "it.left");
    assert!(dry.tap("it.right", 2.0) == input);
}
