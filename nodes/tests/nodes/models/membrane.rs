//! The modal drum against its mode tables and a brute-force sum, and what both drums share.

use crate::measure::*;
use crate::rig::{RATE, Rig, between, render};
use rustfft::{FftPlanner, num_complex::Complex64};
use std::f64::consts::{LN_10, PI, TAU};

const BOTH: [(&str, &str); 2] = [("membrane", "size=[1,0.7]"), ("membrane_grid", "points=[30,21] scatter=0")];

fn drum(set: &str) -> Rig {
    Rig::new().node("drum", "membrane", &format!("strike=1 {set}"))
}

#[track_caller]
fn assert_modes(set: &str, freq: f64, ratios: &[f64]) {
    let sound = drum(&format!("{set} freq={freq} decay=30 detail=4096")).tap("drum.out", 150.0 / freq);
    let spectrum = Spectrum::of(&sound, RATE);
    let all = spectrum.amplitude_where(|hertz| hertz < freq * (ratios[ratios.len() - 1] + 0.04));
    let mut listed = 0.0;
    for mode in ratios.iter().map(|ratio| ratio * freq) {
        assert!(spectrum.amplitude(mode) > 1e-5, "{set}: nothing at {mode} Hz");
        assert_near(cents(spectrum.frequency_near(mode), mode), 0.0, 0.2);
        listed += spectrum.amplitude(mode).powi(2);
    }
    assert!(listed.sqrt() > 0.999 * all, "{set} has modes that are not listed");
}

#[test]
fn the_lowest_modes_are_those_of_the_tables() {
    for freq in [30.0, 220.0] {
        assert_modes("size=[1]", freq, &[1.0, 2.0, 3.0]);
        assert_modes("size=[1,1]", freq, &[1.0, 1.5811, 2.0]);
        assert_modes("size=[1,1,1,1]", freq, &[1.0, 1.3229, 1.5811]);
        assert_modes("size=[1,1,1,1,1,1,1,1]", freq, &[1.0, 1.1726, 1.3229]);
        assert_modes("shape=ball size=[1]", freq, &[1.0, 2.0, 3.0]);
        assert_modes("shape=ball size=[1,1]", freq, &[1.0, 1.5933, 2.1355, 2.2954]);
        // The zeros of the spherical Bessel functions, over π.
        assert_modes("shape=ball size=[1,1,1]", freq, &[1.0, 1.4303, 1.8346, 2.0]);
        assert_modes("shape=ball size=[1,1,1,1]", freq, &[1.0, 1.3403, 1.6651]);
    }
}

#[test]
fn stiffness_and_stretch_move_the_modes() {
    let stiff = |ratio: f64| ratio * (0.7 + 0.3 * ratio * ratio).sqrt();
    assert_modes("size=[1] stiffness=0.3", 200.0, &[1.0, stiff(2.0), stiff(3.0)]);
    assert_modes("size=[1,1] stretch1=2", 200.0, &[0.625, 1.0, 1.625].map(f64::sqrt));
}

#[test]
fn every_mode_falls_by_60_decibels_in_its_time() {
    // The last is far above the 64 modes that are exact at its detail.
    for (set, mode, expected) in [
        ("freq=30 decay=2", 30.0, 2.0),
        ("freq=30 decay=300", 30.0, 300.0),
        ("freq=100 decay=2 damping=1", 400.0, 0.5),
        ("freq=40 decay=3 width=0.001 detail=4096", 40.0 * 113.0, 3.0),
    ] {
        let sound = drum(&format!("size=[1] scatter=0 {set}")).tap("drum.out", 1.5);
        let level = |from| decibels(Spectrum::of(between(&sound, from, from + 1.0), RATE).amplitude(mode));
        let later = f64::min(0.5, expected / 5.0);
        assert_near(60.0 * later / (level(0.0) - level(later)) / expected, 1.0, 0.01);
    }
}

/// The transform of a raised cosine of radius 1 in `axes` dimensions, from its shadow on one axis.
fn footprint_transform(axes: usize) -> impl Fn(f64) -> f64 {
    let middles = || (0..400).map(|index| (f64::from(index) + 0.5) / 400.0);
    let shadow = |x: f64| -> f64 {
        let ring = |r: f64| (PI / 2.0 * r.hypot(x).min(1.0)).cos().powi(2) * r.powi(axes as i32 - 2);
        middles().map(ring).sum()
    };
    let shadow: Vec<_> = middles().map(|x| (x, shadow(x))).collect();
    let table: Vec<f64> = (0..4000)
        .map(|index| shadow.iter().map(|(x, depth)| depth * (f64::from(index) * 0.01 * x).cos()).sum())
        .collect();
    move |wavenumber| table[(wavenumber * 100.0).round() as usize]
}

/// Calls `visit` with Σ (mᵢ/Lᵢ)² and Π sin(πmᵢsᵢ)·sin(πmᵢpᵢ) for every mode up to `limit`.
fn each_mode(axes: &[[f64; 3]], limit: f64, (sum, weight): (f64, f64), visit: &mut impl FnMut(f64, f64)) {
    let Some(([side, strike, pickup], rest)) = axes.split_first() else { return visit(sum, weight) };
    for m in (1..).map(f64::from).take_while(|m| sum + (m / side).powi(2) <= limit) {
        let weight = weight * (PI * m * strike).sin() * (PI * m * pickup).sin();
        each_mode(rest, limit, (sum + (m / side).powi(2), weight), visit);
    }
}

/// In decibels for each third of an octave, from `freq` up to `top`.
fn thirds(samples: impl Iterator<Item = f64>, freq: f64, top: f64) -> Vec<f64> {
    let mut bins: Vec<Complex64> = samples.map(Complex64::from).collect();
    let count = bins.len();
    FftPlanner::new().plan_fft_forward(count).process(&mut bins);
    let edge = |third: i32| freq * 2f64.powf((f64::from(third) - 0.5) / 3.0);
    let bin = |third| (edge(third) / RATE * count as f64) as usize;
    let power = |third| bins[bin(third)..bin(third + 1)].iter().map(Complex64::norm_sqr).sum::<f64>();
    (0..).take_while(|&third| edge(third + 1) < top).map(|third| 10.0 * power(third).log10()).collect()
}

/// The sum of every mode of a box up to `top`, each put within a hundredth of a hertz of its place.
fn brute_force(axes: &[[f64; 3]], [freq, top, width, decay]: [f64; 4]) -> (usize, Vec<f64>) {
    const POINTS: usize = 1 << 22;
    let lowest: f64 = axes.iter().map(|[side, ..]| side.powi(-2)).sum();
    let transform = footprint_transform(axes.len());
    let mut lines = vec![Complex64::ZERO; POINTS];
    let mut count = 0;
    each_mode(axes, lowest * (top / freq).powi(2), (0.0, 1.0), &mut |sum, weight| {
        let line = (freq * (sum / lowest).sqrt() / RATE * POINTS as f64).round() as usize;
        lines[line] += weight * transform(PI * sum.sqrt() * width * axes[0][0]);
        count += 1;
    });
    FftPlanner::new().plan_fft_forward(POINTS).process(&mut lines);
    let envelope = |index: usize| (-3.0 * LN_10 / decay * index as f64 / RATE).exp();
    (count, (0..(decay * RATE) as usize).map(|index| lines[index].re * envelope(index)).collect())
}

#[test]
fn each_third_of_an_octave_is_that_of_a_brute_force_sum() {
    let paper = [[1.125, 0.31, 0.72], [0.792, 0.37, 0.59], [0.667, 0.42, 0.63], [0.583, 0.39, 0.56]];
    let eight: Vec<_> = (0..8)
        .map(f64::from)
        .map(|axis| [1.0 - 0.043 * axis, 0.23 + 0.07 * axis, 0.81 - 0.09 * axis])
        .collect();
    for (axes, numbers @ [freq, top, width, decay]) in [
        (&paper[..2], [110.0, 20_000.0, 0.004, 2.0]),
        (&paper[..], [344.0, 20_000.0, 0.01, 2.0]),
        (&paper[..], [110.0, 5000.0, 0.02, 1.5]),
        (&eight[..], [440.0, 2400.0, 0.05, 2.0]),
    ] {
        let sides: Vec<_> = axes.iter().map(|[side, ..]| side.to_string()).collect();
        let place = |(axis, [_, strike, pickup]): (usize, &[f64; 3])| {
            format!(" strike{axis}={strike} pickup{axis}={pickup}")
        };
        let places: String = (1..).zip(axes).map(place).collect();
        let set =
            format!("size=[{}] freq={freq} width={width} decay={decay} scatter=0{places}", sides.join(","));
        let (count, exact) = brute_force(axes, numbers);
        let ours = audible(drum(&set).tap("drum.out", decay));
        let exact = thirds(exact.into_iter(), freq, top);
        let ours = thirds(ours.into_iter().map(f64::from), freq, top);
        // The node sets its own loudness, so only the shape counts.
        let errors: Vec<f64> = ours.iter().zip(&exact).map(|(a, b)| a - b - (ours[0] - exact[0])).collect();
        let worst = max_abs(errors.iter().copied());
        println!("{}-D, {count} modes to {top} Hz: within {worst:.2} dB", axes.len());
        assert!(worst < 1.0, "{set}: {errors:.2?}");
    }
}

#[test]
fn a_strike_is_about_as_loud_in_any_dimension() {
    for (shape, axes) in ["box", "ball"].iter().flat_map(|shape| (1..=8).map(move |axes| (shape, axes))) {
        for width in [0.02, 0.25] {
            let sides = ["1", "0.9", "0.83", "0.77", "0.71", "0.67", "0.62", "0.59"][..axes].join(",");
            let sound =
                drum(&format!("shape={shape} size=[{sides}] width={width} detail=8192")).tap("drum.out", 0.5);
            let level = decibels(rms(&sound));
            println!("{shape} {axes}-D {width}: {level:.1} dB, peak {:.2}", peak(&sound));
            assert!((-36.0..-20.0).contains(&level) && peak(&sound) < 2.0, "{shape} {axes}-D: {level} dB");
        }
    }
}

#[test]
fn scatter_lowers_the_clicks_and_keeps_the_spectrum() {
    let [plain, scattered] = [0, 1].map(|scatter| {
        drum(&format!("width=0.02 pickup1=0.35 pickup2=0.4 pickup3=0.45 pickup4=0.42 scatter={scatter}"))
            .tap("drum.out", 2.0)
    });
    assert!(peak(&scattered) < 0.5 * peak(&plain), "{} and {}", peak(&scattered), peak(&plain));
    let [plain, scattered] =
        [plain, scattered].map(|sound| thirds(sound.into_iter().map(f64::from), 110.0, 10_000.0));
    for (plain, scattered) in plain.iter().zip(scattered) {
        assert_near(scattered, *plain, 0.2);
    }
}

fn played((kind, set): (&str, &str), more: &str, times: &[f64]) -> Rig {
    let rig = Rig::new().node("keys", "keys", "voices=1").node("drum", kind, &format!("{set} {more}"));
    times.iter().fold(rig.wire("keys.gate", "drum.strike"), |rig, &time| rig.note(60, time, time + 0.01))
}

#[test]
fn a_strike_adds_to_what_still_rings_and_sounds_within_a_block() {
    for drum in BOTH {
        let at_the_pickup = "strike1=0.72 strike2=0.59";
        let [first, second, both] = [&[0.0][..], &[0.1005], &[0.0, 0.1005]]
            .map(|times| played(drum, at_the_pickup, times).tap("drum.out", 0.3));
        let sum: Vec<f32> = first.iter().zip(&second).map(|(a, b)| a + b).collect();
        assert!(largest_difference(&sum, &both) < 1e-4, "{drum:?}");
        assert_eq!(peak(between(&second, 0.0, 0.1005)), 0.0);
        assert!(peak(between(&second, 0.1005, 0.1005 + 128.0 / RATE)) > 0.02, "{drum:?}");
    }
}

#[test]
fn a_click_on_the_picture_strikes_it() {
    for drum in BOTH {
        let (mut controller, mut engine) =
            played(drum, "", &[]).wire("drum.out", "out.left").node("out", "output", "").start(None);
        assert_eq!(peak(&render(&mut engine, 4800, 128)[0]), 0.0);
        controller.poke(&"drum".into());
        assert!(peak(&render(&mut engine, 4800, 128)[0]) > 0.02, "{drum:?}");
    }
}

#[test]
fn it_dies_away_to_true_silence_and_can_be_struck_again() {
    for drum in BOTH {
        let sound = audible(played(drum, "decay=0.2", &[0.0, 2.0]).tap("drum.out", 2.2));
        assert_eq!(peak(between(&sound, 1.5, 2.0)), 0.0, "{drum:?}");
        assert!(largest_difference(&sound[..9600], &sound[96_000..]) < 1e-5, "{drum:?}");
    }
}

#[test]
fn pitch_and_pickup_move_with_no_zipper_noise() {
    for (to, mode) in [("drum.freq", "range: (90, 130)"), ("drum.pickup1", "range: (0.2, 0.8)")] {
        let rig = drum("size=[1] width=1 decay=100 damping=100 scatter=0").node("lfo", "lfo", "freq=3");
        let sound = rig.wire_with("lfo.out", to, mode).tap("drum.out", 3.0);
        let spectrum = Spectrum::of(between(&sound, 2.0, 3.0), RATE);
        let stray =
            decibels(spectrum.amplitude_where(|hertz| hertz > 500.0) / spectrum.amplitude_where(|_| true));
        assert!(stray < -70.0, "{to}: {stray} dB");
    }
}

#[test]
fn a_sound_at_its_input_rings_it_most_at_a_mode() {
    let grid_mode =
        12_000.0 / PI * (((PI / 58.0).sin().powi(2) + (PI / 40.0).sin().powi(2)) / 2.0).sqrt().asin();
    for (drum, mode) in BOTH.into_iter().zip([110.0, grid_mode]) {
        // Half the power is σ₀/2π Hz to either side.
        let [on, beside] = [0.0, 3.0 * LN_10 / 0.5 / TAU].map(|off| {
            let rig = played(drum, "decay=0.5", &[]).node(
                "sine",
                "oscillator",
                &format!("freq={} level=0.01", mode + off),
            );
            rms(between(&rig.wire("sine.out", "drum.in").tap("drum.out", 2.0), 1.0, 2.0))
        });
        assert!(on > 0.003, "{drum:?}: {on}");
        assert_near(decibels(beside / on), -3.0, 0.4);
    }
}

#[test]
fn its_table_is_the_line_through_the_pickup() {
    // Once only the lowest mode is left, the line is half a sine, whose harmonics fall as 1/(4n² − 1).
    let rig =
        drum("size=[1,0.7] freq=0.02 width=1 strike1=0.5 decay=1000").node("player", "wavetable", "freq=200");
    let sound = rig.wire("drum.table", "player.table").tap("player.out", 0.5);
    let spectrum = Spectrum::of(between(&sound, 0.1, 0.5), RATE);
    assert!(spectrum.amplitude(200.0) > 0.05);
    assert_near(spectrum.amplitude(400.0) / spectrum.amplitude(200.0), 0.2, 0.1);
}

fn exciter(set: &str, seconds: f64) -> Vec<f32> {
    Rig::new().node("hand", "exciter", &format!("gate=1 {set}")).tap("hand.out", seconds)
}

#[test]
fn a_narrow_strike_gives_a_table_too() {
    for width in [0.01, 0.25] {
        let rig = drum(&format!("width={width}"))
            .node("player", "wavetable", "")
            .wire("drum.table", "player.table");
        let level = rms(&rig.tap("player.out", 0.2));
        assert!((0.05..1.0).contains(&level), "{width}: {level}");
    }
}

#[test]
fn a_mallet_is_in_contact_for_its_time() {
    for (set, contact) in
        [("hardness=0", 0.008), ("hardness=1", 0.0002), ("hardness=0 velocity=0.03125", 0.016)]
    {
        let force = exciter(set, 0.1);
        assert_near(force.iter().filter(|&&force| force > 0.0).count() as f64, contact * RATE, 1.5);
    }
}

#[test]
fn a_roll_keeps_its_rate_and_a_scrape_goes_on() {
    let blows = exciter("roll=20", 5.0).windows(2).filter(|pair| pair[0] == 0.0 && pair[1] > 0.0).count();
    assert_near(blows as f64, 100.0, 3.0);
    let scrape = exciter("scrape=1", 2.0);
    assert!(rms(between(&scrape, 1.0, 2.0)) > 0.1 && mean(&scrape).abs() < 0.05);
}
