//! Elmer's chain, panner and events, against values from his equations in double precision.

use crate::measure::*;
use crate::rig::{RATE, Rig, at, between, render};
use eigenpatch_graph::{Config, Listen, patch};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_nodes::physics::frenkel_kontorova::{Chain, Forces};
use eigenpatch_nodes::physics::quicksand::{Mapping, Quicksand};
use std::collections::BTreeSet;
use std::f64::consts::TAU;

const FORCES: Forces = Forces { spacing: 0.5, strength: 3.0, damping: 0.01, pull: 0.01, step: 0.1 };
const MAPPING: Mapping = Mapping {
    freq_offset: 300.0,
    freq_scale: 3.0,
    reference: 0,
    quantum: 1.0,
    smoothing: 0.1,
    level: 0.03,
    tempo: 0.2,
    min_interval: 0.000_05,
    rotation: 0.1,
};

/// A step each millisecond.
fn steady(set: &str) -> Rig {
    Rig::new().node("fk", "fk_bank", &format!("tempo=0 min_interval=0.001 {set}"))
}

fn rises(samples: &[f32]) -> Vec<usize> {
    (1..samples.len()).filter(|&frame| samples[frame - 1] <= 0.5 && samples[frame] > 0.5).collect()
}

#[test]
fn the_chain_and_its_amplitudes_follow_the_equations() {
    let [x, amp, loudness] = ["fk.position", "fk.amp", "fk.loudness"].map(|tap| steady("").lanes(tap, 0.31));
    for (seconds, expected) in [
        (0.01, [0.05823, -7.21902, -18.40967]),
        (0.1, [0.04900, -11.91332, -10.88666]),
        (0.3, [0.31102, -6.01853, -13.57119]),
    ] {
        for (lane, expected) in [0, 16, 33].into_iter().zip(expected) {
            assert_near(at(&x[lane], seconds), expected, 2e-5);
        }
    }
    assert_near(at(&amp[16], 0.01), 0.04255, 1e-5);
    assert_near(at(&amp[33], 0.1), 0.09111, 1e-5);
    assert_near(at(&loudness[0], 0.1), 0.009476, 1e-6);
}

#[test]
fn frequency_and_place_are_mapped_from_position() {
    let [freq, place] =
        ["fk.freq", "fk.place"].map(|tap| steady("reference=34 freq_scale=21").lanes(tap, 0.11));
    assert_near(at(&freq[16], 0.1), 300.0 + 21.0 * (-11.91332 + 10.88666), 1e-3);
    assert_near(at(&place[16], 0.1), 0.1 * (-11.91332 / 17.0 + 1.0), 1e-5);
    assert!(place.iter().flatten().all(|place| (0.0..=1.0).contains(place)));
}

#[test]
fn each_lane_is_a_sine_that_runs_backwards_below_zero_and_fades_past_nyquist() {
    let tone = |offset| {
        steady(&format!("freq_scale=0 smoothing=0.001 freq_offset={offset}"))
            .lanes("fk.out", 1.0)
            .swap_remove(20)
    };
    let forwards = tone(1000);
    let backwards = tone(-1000);
    let spectrum = Spectrum::of(&forwards, RATE);
    assert_near(spectrum.frequency_near(1000.0), 1000.0, 0.05);
    assert!(peak(&forwards) > 0.01 && spectrum.inharmonic(1000.0, 200.0) < -60.0);
    assert!(forwards.iter().zip(backwards).all(|(a, b)| (a + b).abs() < 1e-5));
    assert_eq!(peak(&tone(30_000)), 0.0);
}

#[test]
fn with_no_damping_and_no_pull_the_chain_keeps_its_energy() {
    let forces = Forces { damping: 0.0, pull: 0.0, step: 0.01, ..FORCES };
    let mut chain = Chain::new(34);
    let energy = |chain: &Chain| -> f64 {
        let potential = |x: &[f64]| (x[1] - x[0] + 0.5).powi(2) / 2.0 + 3.0 * (1.0 - x[1].cos());
        chain.positions.windows(2).map(potential).chain(chain.velocities.iter().map(|p| p * p / 2.0)).sum()
    };
    chain.restart(&forces);
    let first = energy(&chain);
    for _ in 0..200_000 {
        chain.step(&forces);
        assert_near(energy(&chain) / first, 1.0, 2e-4);
    }
}

#[test]
fn a_step_lasts_whole_milliseconds_or_the_least_interval() {
    let mut sand = Quicksand::new(34);
    sand.restart(&FORCES, &MAPPING);
    let lengths: Vec<f64> =
        (0..1_000_000).map(|_| sand.step(&FORCES, &Mapping { quantum: 8.0, ..MAPPING })).collect();
    assert!(
        lengths
            .iter()
            .all(|&length| length == 0.000_05 || (length * 1000.0).fract() < 1e-9 && length >= 0.001)
    );
    assert_near(lengths.iter().filter(|&&length| length < 0.001).count() as f64 / 1e6, 0.61, 0.06);
}

#[test]
fn a_chain_that_has_travelled_for_thirty_days_moves_as_a_new_one() {
    let [mut new, mut old] = [0.0, 477_465.0 * TAU].map(|distance| {
        let mut sand = Quicksand::new(34);
        sand.restart(&FORCES, &MAPPING);
        for x in &mut sand.chain.positions {
            *x += distance;
        }
        sand
    });
    let mut turned = None;
    for _ in 0..100 {
        assert_eq!(new.step(&FORCES, &MAPPING), old.step(&FORCES, &MAPPING));
        let new = &new.voices[1];
        let old = &old.voices[1];
        assert!(
            largest_difference(&new.freq, &old.freq) < 1e-3 && largest_difference(&new.amp, &old.amp) < 1e-6
        );
        assert!(largest_difference(&new.position, &old.position) < 1e-4);
        let apart = f64::from(old.place[7] - new.place[7]).rem_euclid(1.0);
        assert_near(apart, *turned.get_or_insert((0.1 * 477_465.0 * TAU / 17.0).fract()), 1e-5);
    }
}

#[test]
fn moving_the_chain_back_is_not_heard() {
    let rig = steady("pull=2 damping=0.3");
    assert!(largest_step(&rig.tap("fk.position", 3.0)) > 90.0);
    assert!(largest_step(&rig.tap("fk.freq", 3.0)) < 0.1);
    assert!(
        rig.tap("fk.place", 3.0)
            .windows(2)
            .all(|pair| ((pair[1] - pair[0]) * std::f32::consts::PI).sin().abs() < 1e-3)
    );
}

#[test]
fn a_particle_follows_the_hand_and_swings_when_it_is_let_go() {
    let mut rig = steady("particles=4 pull=0 damping=0.2");
    rig.config.pictures = true;
    let (mut controller, mut engine) = rig.start(Some("fk.position"));
    let at_rest = render(&mut engine, 96_000, 64)[3][95_999];
    controller.touch(&"fk".into(), Some((0.0, 0.5)));
    let held = render(&mut engine, 48_000, 64).swap_remove(3);
    assert!(
        held[47_999] < at_rest - 4.0 && largest_step(&held[40_000..]) < 1e-6,
        "{at_rest} {}",
        held[47_999]
    );
    controller.touch(&"fk".into(), None);
    assert!(largest_step(&render(&mut engine, 4800, 64)[3]) > 1e-3);
}

#[test]
fn the_piece_has_a_kinetic_event_about_every_twelve_seconds() {
    let piece =
        patch::read(include_str!("../../../../patches/quivering-quicksand.ron"), REGISTRY).patch.unwrap();
    let mut config = Config::default();
    config.rate = 8000;
    config.listen = Listen::Tap("kinetic.trigger".parse().unwrap());
    let (_controller, mut engine) = eigenpatch_graph::start(&piece, REGISTRY, config).unwrap();
    let events = rises(&render(&mut engine, 600 * 8000, 4096)[0]).len();
    assert_near(600.0 / events as f64, 12.0, 3.5);
}

fn panned(set: &str) -> Rig {
    Rig::new().node("one", "knob", "value=1").node("ring", "beta_panner", set).wire("one.out", "ring.in")
}

#[test]
fn the_panner_has_the_papers_gains() {
    for (place, gains) in [
        ("0", [0.81243, 0.30153, 0.19682, 0.16651, 0.15871, 0.16651, 0.19682, 0.30153]),
        ("0.1", [0.35901, 0.80062, 0.26559, 0.18791, 0.16360, 0.15901, 0.17024, 0.20796]),
        ("-3.9", [0.35901, 0.80062, 0.26559, 0.18791, 0.16360, 0.15901, 0.17024, 0.20796]),
    ] {
        let ring = panned(&format!("place={place}")).lanes("ring.out", 0.01);
        assert_eq!(ring.len(), gains.len());
        for (speaker, gain) in ring.iter().zip(gains) {
            assert_near(at(speaker, 0.0), gain, 1e-5);
        }
    }
}

#[test]
fn a_moving_sound_keeps_its_power_in_the_ring_and_in_stereo() {
    for speakers in [2, 3, 8, 17, 64] {
        let rig = panned(&format!("speakers={speakers}"))
            .node("turn", "lfo", "wave=saw freq=0.5")
            .wire("turn.out", "ring.place");
        let stereo = vec![rig.tap("ring.left", 1.0), rig.tap("ring.right", 1.0)];
        for channels in [&rig.lanes("ring.out", 1.0), &stereo] {
            for frame in 0..48_000 {
                assert_near(channels.iter().map(|it| f64::from(it[frame]).powi(2)).sum(), 1.0, 1e-3)
            }
            assert!(channels.iter().all(|channel| largest_step(channel) < 2e-3));
        }
        let rightmost = if speakers == 2 { 0.5 } else { 0.25 };
        assert!(at(&stereo[1], rightmost) > 1.8 * at(&stereo[0], rightmost), "{speakers}");
    }
}

#[test]
fn the_panner_adds_up_its_lanes_each_from_its_own_place() {
    let rig = steady("")
        .node("ring", "beta_panner", "sigma=0.1")
        .wire("fk.amp", "ring.in")
        .wire("fk.place", "ring.place");
    let beta = |s: f64| {
        let part = s.rem_euclid(1.0);
        s.floor() + 0.5 + (part - 0.5) / (20.0 * part * (1.0 - part) + (2.0 * part - 1.0).powi(2)).sqrt()
    };
    let [amp, place, ring] = ["fk.amp", "fk.place", "ring.out"].map(|tap| rig.lanes(tap, 0.21));
    assert_eq!([amp.len(), place.len(), ring.len()], [34, 34, 8]);
    for (speaker, heard) in ring.iter().enumerate() {
        let gain = |place: f64| {
            (beta((speaker as f64 + 0.5) / 8.0 - place) - beta((speaker as f64 - 0.5) / 8.0 - place)).sqrt()
        };
        assert!(at(heard, 0.2) > 0.01);
        assert_near(
            at(heard, 0.2),
            amp.iter().zip(&place).map(|(amp, place)| at(amp, 0.2) * gain(at(place, 0.2))).sum(),
            1e-4,
        );
    }
}

#[test]
fn a_threshold_starts_unarmed_and_waits_for_the_high_and_for_its_recovery() {
    let firings = |points: &str, set: &str| {
        let rig = Rig::new().node("signal", "curve", &format!("shape=linear points={points}")).node(
            "it",
            "threshold",
            set,
        );
        let pulses = rig.wire("signal.out", "it.in").tap("it.trigger", 1.0);
        assert_eq!(peak(between(&pulses, 0.0, 0.1)), 0.0);
        rises(&pulses).into_iter().map(|frame| frame / 48).collect::<Vec<_>>()
    };
    let points = "[[0,0],[0.1,1],[0.2,0],[0.3,0.7],[0.4,0],[0.5,1],[0.6,0]]";
    assert_eq!(firings(points, "low=0.245 high=0.75"), [175, 575]);
    assert_eq!(firings(points, "low=0.245 high=0.75 recover=0.5"), [175, 675]);
}

fn combinations(lengths: &[usize]) -> Vec<Vec<usize>> {
    let list = |(name, &length): (char, &usize)| {
        format!(" {name}={:?}", (0..length).collect::<Vec<_>>()).replace(", ", ",")
    };
    let rig = Rig::new().node("it", "combinations", &('a'..).zip(lengths).map(list).collect::<String>());
    // It rises at every 16th sample, from the 8th.
    let rig =
        rig.rate(8000.0).node("tick", "lfo", "wave=square freq=500 phase=0.5").wire("tick.out", "it.next");
    let count: usize = lengths.iter().product();
    let outputs: Vec<_> = ('a'..)
        .zip(lengths)
        .map(|(name, _)| rig.tap(&format!("it.{name}"), (count + 1) as f64 / 500.0))
        .collect();
    (0..=count)
        .map(|number| outputs.iter().map(|output| output[16 * number + 2] as usize).collect())
        .collect()
}

#[test]
fn the_papers_combinations_come_in_its_order_and_each_move_changes_three() {
    let all = combinations(&[4, 2, 3, 5]);
    assert_eq!(
        all[..6],
        [[0, 0, 0, 0], [1, 1, 1, 1], [2, 0, 2, 2], [3, 1, 0, 3], [0, 1, 1, 4], [1, 0, 2, 0]]
    );
    assert!(all.windows(2).all(|pair| pair[0].iter().zip(&pair[1]).filter(|(a, b)| a != b).count() >= 3));
}

#[test]
fn every_combination_comes_once_for_any_lengths() {
    let threes = (0..216).map(|code| vec![1 + code % 6, 1 + code / 6 % 6, 1 + code / 36]);
    for lengths in threes.chain([vec![4, 2, 3, 5], vec![2; 6], vec![6, 4, 1, 9, 2, 3], vec![30, 12]]) {
        let mut all = combinations(&lengths);
        assert_eq!(all.pop().as_ref(), all.first(), "{lengths:?}");
        assert_eq!(all.iter().collect::<BTreeSet<_>>().len(), all.len(), "{lengths:?}");
    }
}

#[test]
fn an_overheated_chain_stays_within_full_scale() {
    let loudest = peak(&steady("step=0.9 strength=100 damping=0").lanes("fk.out", 2.0).concat());
    assert!((0.5..1.0).contains(&loudest), "{loudest}");
}

#[test]
fn a_late_change_of_rotation_does_not_spin_the_ring() {
    let wheel = eigenpatch_graph::Message::Control { controller: 1, value: 127 }.on(0);
    let turns_after =
        |seconds: f64| {
            let rig = steady("particles=4 pull=0.02 strength=0 damping=1")
                .node("cc", "midi_cc", "")
                .wire_with("cc.out", "fk.rotation", "range: (0.1, 1.0)");
            let place = rig.event(seconds, wheel).tap("fk.place", seconds + 0.1);
            let steps =
                between(&place, seconds, seconds + 0.1).windows(2).map(|pair| f64::from(pair[1] - pair[0]));
            steps.map(|step| (step - step.round()).abs()).sum::<f64>()
        };
    assert!(turns_after(0.5) > 0.01);
    assert_near(turns_after(20.0), turns_after(0.5), 0.01);
}
