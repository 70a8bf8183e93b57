//! What every example promises: its level and balance, and for an instrument its tuning and its answer to the player.

use crate::sandbox::{Sandbox, Sound, rms};
use eigenpatch_runtime::examples::{EXAMPLES, Example};
use rustfft::{FftPlanner, num_complex::Complex32};

const INSTRUMENT_GROUPS: [&str; 6] = ["Keys", "Pads", "Basses", "Leads", "Bells", "Bowed"];

fn decibels(ratio: f32) -> f32 {
    20.0 * ratio.log10()
}

fn level(sound: &Sound) -> f32 {
    decibels(rms(&sound.channels.concat()))
}

fn lean(sound: &Sound) -> f32 {
    decibels(rms(&sound.channels[0]) / rms(&sound.channels[1]))
}

fn assert_is_even_and_clean(sound: &Sound, name: &str) {
    assert!((0.1..0.9).contains(&sound.peak()), "{name} peaks at {}", sound.peak());
    assert!(lean(sound).abs() < 3.0, "{name} leans by {} dB", lean(sound));
    for channel in &sound.channels {
        let mean = channel.iter().map(|&sample| f64::from(sample)).sum::<f64>() / channel.len() as f64;
        assert!(mean.abs() < 1e-3, "{name} has a DC of {mean}");
        assert!(rms(channel) > 0.01, "{name} has a side that is nearly silent");
    }
}

#[test]
fn every_example_sounds_at_once_as_loud_as_the_others_and_on_both_sides() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("examples").stdout.lines().count(), EXAMPLES.len());
    let mut mono = Vec::new();
    for &Example { name, group, .. } in EXAMPLES {
        // The next test renders the pieces whole.
        let length = if group == "Pieces" { " --seconds 10" } else { "" };
        let (sound, said) = sandbox.render(&format!("{name} --format f32 --threads 1{length}"));
        let opening = sound.between(0.0, 6.0);
        assert!(!said.contains("warning"), "{name}: {said}");
        assert!(level(&sound.between(0.0, 2.0)) > -42.0, "{name} is slow to start");
        assert!((-32.0..-21.0).contains(&level(&opening)), "{name} is at {} dB", level(&opening));
        assert!(lean(&opening).abs() < 3.0, "{name} starts {} dB to the left", lean(&opening));
        assert_is_even_and_clean(&sound, name);
        if sound.channels[0] == sound.channels[1] && !name.starts_with("lesson") {
            mono.push(name);
        }
    }
    assert!(mono.len() <= 6, "{mono:?}");
    assert!(sandbox.render("pad --seconds 0.1").1.contains("built-in phrase"));
}

#[test]
fn each_piece_lasts_for_minutes_develops_and_ends() {
    let sandbox = Sandbox::new();
    let pieces = Vec::from_iter(EXAMPLES.iter().filter(|example| example.group == "Pieces"));
    assert!(pieces.len() >= 6);
    for piece in pieces {
        let name = piece.name;
        let (sound, _) = sandbox.render(&format!("{name} --format f32 --rate 16000 --threads 1"));
        assert!(piece.patch().nodes.len() >= 25 && sound.seconds() > 150.0, "{name}");
        assert_is_even_and_clean(&sound, name);
        let levels = Vec::from_iter((0..10u8).map(|part| {
            let start = 15.0 * f32::from(part);
            level(&sound.between(start, start + 15.0))
        }));
        let [softest, loudest] =
            [f32::min, f32::max].map(|pick| levels.iter().copied().reduce(pick).unwrap());
        assert!((2.0..12.0).contains(&(loudest - softest)), "{name}: {levels:?}");
        assert!(level(&sound.between(sound.seconds() - 0.2, sound.seconds() - 0.1)) < -60.0, "{name}");
    }
}

/// How far the power within a semitone of `key` lies from it, and its share of all the power.
fn cents_and_share(sound: &Sound, key: u8) -> (f32, f32) {
    let [left, right] = &sound.channels[..] else { panic!("it is not stereo") };
    let hann = |index: usize| (std::f32::consts::PI * index as f32 / left.len() as f32).sin().powi(2);
    let mut bins =
        Vec::from_iter((0..left.len()).map(|at| Complex32::from((left[at] + right[at]) * hann(at))));
    FftPlanner::new().plan_fft_forward(bins.len()).process(&mut bins);
    let pitch = 440.0 * ((f32::from(key) - 69.0) / 12.0).exp2();
    let [mut moment, mut near, mut all] = [0.0; 3];
    for (index, bin) in bins[..bins.len() / 2].iter().enumerate().skip(1) {
        let cents = 1200.0 * (index as f32 / sound.seconds() / pitch).log2();
        all += bin.norm_sqr();
        if cents.abs() < 100.0 {
            moment += cents * bin.norm_sqr();
            near += bin.norm_sqr();
        }
    }
    (moment / near, near / all)
}

#[test]
fn every_instrument_is_in_tune_and_even_and_answers_to_velocity_and_the_wheel() {
    let sandbox = Sandbox::new();
    // The gong has one pitch, whichever key rolls it.
    let is_pitched = |it: &&Example| INSTRUMENT_GROUPS.contains(&it.group) && it.name != "moebius-gong";
    for &Example { name, .. } in EXAMPLES.iter().filter(is_pitched) {
        let play = |key, velocity, wheel| {
            sandbox.write_midi("note.mid", &[(0, [0xb0, 1, wheel]), (0, [0x90, key, velocity])], 1500);
            sandbox.render(&format!("{name} --midi note.mid --seconds 1.5 --format f32 --threads 1")).0
        };
        let [low, middle, high] = [43, 60, 79].map(|key| play(key, 110, 0));
        for (sound, key) in [(&middle, 60), (&high, 79)] {
            let (cents, share) = cents_and_share(sound, key);
            assert!(cents.abs() < 12.0 && share > 0.01, "{name} at {key}: {cents} cents, {share}");
        }
        for other in [&low, &high] {
            assert!((level(other) - level(&middle)).abs() < 7.0, "{name} is uneven");
        }
        assert!(level(&middle) - level(&play(60, 40, 0)) > 4.0, "{name} ignores velocity");
        let (turned, plain) = (play(60, 110, 127).channels.concat(), middle.channels.concat());
        let change = Vec::from_iter(turned.iter().zip(&plain).map(|(turned, plain)| turned - plain));
        assert!(rms(&change) > 0.2 * rms(&plain), "{name} ignores the wheel");
    }
}

#[test]
fn an_effect_is_silent_on_a_silent_track_and_near_its_level_on_any_other() {
    let sandbox = Sandbox::new();
    sandbox.write_midi("none.mid", &[], 100);
    let (dry, _) = sandbox.render("stiff-piano --seconds 5 --format f32");
    std::fs::rename(sandbox.path("out.wav"), sandbox.path("dry.wav")).unwrap();
    for &Example { name, .. } in EXAMPLES.iter().filter(|example| example.group == "Effects") {
        let (wet, _) = sandbox.render(&format!("{name} --input dry.wav --seconds 5 --format f32"));
        assert!((level(&wet) - level(&dry)).abs() < 6.0, "{name}: {} dB", level(&wet) - level(&dry));
        // The room's own drum plays until the first sound comes.
        if name != "quantum-room" {
            assert_eq!(
                sandbox.render(&format!("{name} --midi none.mid --seconds 1")).0.peak(),
                0.0,
                "{name}"
            );
        }
    }
}

#[test]
fn tunnelling_starts_on_the_left_and_leaks_to_the_right() {
    let sandbox = Sandbox::new();
    sandbox.write_midi("held.mid", &[(0, [0x90, 48, 100])], 3000);
    let (sound, _) = sandbox.render("tunnelling --midi held.mid");
    let lean = |tenth: usize| {
        rms(&sound.channels[1][4800 * tenth..][..4800]) / rms(&sound.channels[0][4800 * tenth..][..4800])
    };
    assert!(lean(0) < 0.1 && (5..30).map(lean).any(|lean| lean > 2.0));
}
