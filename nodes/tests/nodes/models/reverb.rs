//! The quantum reverb, against a plain series of combs and the statistics of its draws.

use crate::measure::*;
use crate::rig::{RATE, Rig, between, render};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_nodes::physics::quantum_room::{BLOCK_SIZE, Controls, Room, Tap, TapDistribution};
use fearless_simd::{Level, dispatch};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro128Plus;

const MEDIUM: TapDistribution = TapDistribution {
    states: 35,
    substates: 4,
    mean: 0.18,
    spread: 0.35,
    threshold: 0.65,
    offset: 0.02,
    jitter: 0.015,
    decay_min: 0.7,
    decay_range: 0.3,
};
const PLAIN: &str = "mix=1 low_cut=0 normalize=false";

fn taps(distribution: TapDistribution, seed: u64) -> Vec<Tap> {
    let mut taps = Vec::new();
    distribution.draw(&mut Xoshiro128Plus::seed_from_u64(seed), |tap| taps.push(tap));
    taps
}

fn preset(name: &str) -> String {
    let preset = REGISTRY.get("quantum_reverb").unwrap().preset(name).unwrap();
    preset.values.iter().map(|(name, value)| format!(" {name}={value}")).collect()
}

/// A step less itself a sample later.
fn struck(set: &str) -> Rig {
    let rig = Rig::new().node("step", "knob", "value=1").node("room", "quantum_reverb", set);
    rig.wire("step.out", "room.left").wire_with("step.out", "room.left", "depth: -1, feedback: true")
}

fn with_noise(set: &str) -> Rig {
    Rig::new()
        .node("noise", "noise", "level=0.1")
        .node("room", "quantum_reverb", set)
        .wire("noise.out", "room.left")
}

#[test]
fn one_comb_echoes_as_praats_does() {
    let comb = |samples: f64| {
        let set = format!(
            "{PLAIN} states=1 spread=0 threshold=0 mean=0 amplitude=0.625 decay_min=1 offset={}",
            samples / RATE
        );
        struck(&set).tap("room.left", 0.01)
    };
    let whole = comb(100.0);
    let between = comb(100.25);
    assert!(
        largest_difference(&[whole[0], whole[100], whole[200], whole[300]], &[1.0, 0.5, 0.25, 0.125]) < 1e-6
    );
    assert!(
        largest_difference(
            &[&between[99..103], &between[200..203]].concat(),
            &[0.0, 0.375, 0.125, 0.0, 0.1406, 0.0938, 0.0156]
        ) < 1e-4
    );

    let rig = struck(&format!("{PLAIN} states=1 spread=0 threshold=0"));
    let left = rig.tap("room.left", 0.5);
    let right = rig.tap("room.right", 0.5);
    assert_near(left[9600].into(), 0.11864, 1e-5);
    assert_near(left[19_200].into(), 0.11864f64.powi(2), 1e-5);
    // 0.1602 s + 0.025 s is 8889.6 samples.
    assert_near((right[8889] + right[8890]).into(), 0.8 * 0.23 * 0.65 / 1.1602, 1e-5);
}

#[test]
fn the_impulse_response_is_that_of_a_plain_series_of_combs() {
    const BLOCKS: usize = 1500;
    for (seed, distribution) in [
        (1, MEDIUM),
        (2, TapDistribution { mean: 0.0, spread: 0.002, offset: 0.0, jitter: 0.003, states: 9, ..MEDIUM }),
    ] {
        let mut plain = vec![0.0; BLOCKS * BLOCK_SIZE];
        plain[0] = 1.0;
        for tap in taps(distribution, seed) {
            let delay = tap.seconds.max(0.001) * RATE;
            for frame in delay as usize..plain.len() {
                let past =
                    |more: usize| frame.checked_sub(delay as usize + more).map_or(0.0, |frame| plain[frame]);
                plain[frame] +=
                    0.25 * tap.weight * ((1.0 - delay.fract()) * past(0) + delay.fract() * past(1));
            }
        }
        let plain: Vec<f32> = plain.into_iter().map(|sample| sample as f32).collect();

        let mut room = Room::new(&distribution, 4_000_000, 48_000.0, false);
        // The second time it must ignore what the first has left in its memory.
        for frames in [BLOCK_SIZE, 1] {
            room.redraw(&distribution, &mut Xoshiro128Plus::seed_from_u64(seed));
            let mut ours = vec![0.0; plain.len()];
            ours[0] = 1.0;
            dispatch!(Level::new(), simd => for block in ours.as_chunks_mut().0 {
                room.begin_block(simd, Controls { amplitude: 0.25, low_cut: 0.0, drift: 0.0 });
                (0..BLOCK_SIZE).step_by(frames).for_each(|start| room.run(simd, block, start..start + frames));
            });
            assert!(peak(&plain[1..]) > 0.05 && largest_difference(&ours, &plain) < 1e-6);
        }
    }
}

#[test]
fn the_tap_count_and_the_delays_follow_their_distributions() {
    let count: usize = (0..4000).map(|seed| taps(MEDIUM, seed).len()).sum();
    assert_near(count as f64 / 4000.0, 35.0 * (1.0 + 0.65 * 3.0), 0.4);

    let mut times: Vec<f64> = (0..1000)
        .flat_map(|seed| taps(TapDistribution { threshold: 0.0, ..MEDIUM }, seed))
        .map(|tap| tap.seconds - 0.02)
        .collect();
    times.sort_by(f64::total_cmp);
    let density =
        |time: f64| (-((time - 0.18) / 0.35).powi(2) / 2.0).exp() / (0.35 * std::f64::consts::TAU.sqrt());
    let mut below = 0.0;
    let mut last = 0.0;
    for (rank, &time) in times.iter().enumerate() {
        below += (density(time) + density(-time)) * (time - std::mem::replace(&mut last, time));
        // Kolmogorov's bound at the level of 1%.
        assert_near(rank as f64 / times.len() as f64, below, 1.63 / (times.len() as f64).sqrt());
    }
}

#[test]
fn the_presets_have_their_gains_at_dc_and_their_decay_times() {
    for (name, gain, seconds) in
        [("Subtle", 21.0, 1.3), ("Medium", 50.0, 2.7), ("Heavy", 75.0, 3.7), ("Extreme", 108.0, 4.8)]
    {
        let response = |seed, set: &str, seconds| {
            let mut rig = struck(&format!("{set}{}", preset(name))).rate(8000.0);
            rig.seed = seed;
            rig.tap("room.left", seconds)
        };
        let at_dc =
            |seed| decibels(response(seed, PLAIN, 30.0).iter().map(|&sample| f64::from(sample)).sum());
        assert_near((0..8).map(at_dc).sum::<f64>() / 8.0, gain, 0.05 * gain);
        let decay = |seed| {
            let sound = response(seed, "mix=1", 10.0);
            let mut left = rms(&sound).powi(2) * sound.len() as f64 * 1e-6;
            let last = sound.iter().rposition(|&sample| {
                left -= f64::from(sample).powi(2);
                left < 0.0
            });
            last.unwrap() as f64 / 8000.0
        };
        assert_near((0..8).map(decay).sum::<f64>() / 8.0, seconds, 0.25 * seconds);
    }
}

#[test]
fn noise_comes_out_as_loud_as_it_went_in_even_with_dc_or_with_all_taps_together() {
    let sets = [
        preset("Subtle"),
        preset("Extreme"),
        "spread=0 jitter=0 mean=0.01".into(),
        "jitter=0 drift=0".into(),
        "amplitude=0.4 drift=1".into(),
    ];
    for set in sets {
        let rig =
            with_noise(&format!("mix=1 {set}")).node("dc", "knob", "value=0.5").wire("dc.out", "room.left");
        let noise = rms(&rig.tap("noise.out", 1.0));
        for side in ["room.left", "room.right"] {
            let sound = rig.tap(side, 7.0);
            let level = decibels(rms(between(&sound, 4.0, 7.0)) / noise);
            let loudest = max_abs(sound.chunks(24_000).map(rms));
            println!("{set}: {level:.2} dB, at most {:.2} dB", decibels(loudest / noise));
            assert!(level.abs() < 1.0 && decibels(loudest / noise) < 4.0, "{set}: {level} dB");
        }
    }
}

#[test]
fn the_mix_is_a_straight_blend_and_the_tail_ends_in_true_silence() {
    let [dry, blend, wet] = [0.0, 0.6, 1.0].map(|mix| struck(&format!("mix={mix}")).tap("room.left", 12.0));
    assert!(dry[0] == 1.0 && peak(&dry[1..]) == 0.0);
    let sum: Vec<f32> = dry.iter().zip(&wet).map(|(dry, wet)| 0.4 * dry + 0.6 * wet).collect();
    assert!(largest_difference(&blend, &sum) < 1e-6 && peak(between(&wet, 1.0, 2.0)) > 1e-4);
    assert_eq!(peak(between(&wet, 10.0, 12.0)), 0.0);
}

/// Plays each rig for `seconds`, as edits of one patch.
fn edited(rigs: &[Rig], seconds: f64) -> Vec<f32> {
    let (mut controller, mut engine) = rigs[0].start(Some("room.right"));
    let play = |rig: &Rig| {
        controller.edit(&rig.patch());
        let sound = render(&mut engine, rig.frames(seconds), 128).swap_remove(0);
        assert_eq!(controller.take_failures(), []);
        sound
    };
    rigs.iter().flat_map(play).collect()
}

#[test]
fn no_change_cuts_the_tail() {
    let untouched = struck("").tap("room.right", 2.0);
    for change in [preset("Heavy"), "states=3".into(), "collapse=1".into()] {
        // A preset's amplitude is a knob, but the old room keeps its own.
        let sound = edited(&[struck(""), struck(""), struck(&change), struck(&change)], 0.5);
        assert!(
            peak(between(&sound, 1.2, 2.0)) > 1e-4 && largest_difference(&sound, &untouched) < 1e-6,
            "{change}"
        );
    }
}

#[test]
fn no_change_clicks() {
    let tone = |set: &str| {
        Rig::new()
            .node("tone", "oscillator", "freq=200 level=0.2")
            .node("swell", "curve", "points=[[0,0],[0.05,1]]")
            .node("room", "quantum_reverb", set)
            .wire("swell.out", "tone.level")
            .wire("tone.out", "room.left")
    };
    let mut rigs = vec![
        tone(""),
        tone("drift=1"),
        tone("amplitude=0.4"),
        tone("").wire_with("tone.out", "room.right", "depth: 0.5"),
    ];
    rigs.extend((0..12).map(|turn| tone(&format!("collapse={}", turn % 2))));
    rigs.extend(
        ["Subtle", "Medium", "Heavy", "Extreme"].iter().cycle().take(8).map(|name| tone(&preset(name))),
    );
    let sound = edited(&rigs, 0.2);
    // A third difference leaves 2·10⁻⁵ of the tone, and all of a click.
    let roughness: Vec<f32> = sound.windows(4).map(|it| it[3] - 3.0 * it[2] + 3.0 * it[1] - it[0]).collect();
    assert!(peak(&roughness) < 1e-3 * peak(&sound), "{} of {}", peak(&roughness), peak(&sound));
}

#[test]
fn a_collapse_gives_another_room_and_drift_keeps_it_moving() {
    let [plain, collapsed, drifting] =
        ["", "collapse=1", "drift=0.5"].map(|set| with_noise(set).tap("room.left", 2.0));
    assert!(plain == with_noise("").tap("room.left", 2.0));
    for other in [collapsed, drifting] {
        assert!(largest_difference(between(&plain, 1.0, 2.0), between(&other, 1.0, 2.0)) > 0.02);
        assert_near(decibels(rms(&other) / rms(&plain)), 0.0, 1.0);
    }
}
