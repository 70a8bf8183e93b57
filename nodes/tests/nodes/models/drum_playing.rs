//! Drums that are bowed, touched and bent, and heard at two pickups.

use crate::measure::*;
use crate::rig::{RATE, Rig, between, render};

const STRING: &str = "size=[1] freq=220";
const STEREO: [(&str, &str); 3] = [
    ("membrane", "width=0.03 detail=8192"),
    ("membrane", "shape=ball size=[1,1,1] width=0.03 detail=4096"),
    ("membrane_grid", "points=[30,21] width=0.1 scatter=0.3"),
];

fn drum(set: &str) -> Rig {
    Rig::new().node("drum", "membrane", set)
}

/// Boxes and balls in every dimension.
fn bodies() -> impl Iterator<Item = String> {
    let sides = ["1", "0.9", "0.83", "0.77", "0.71", "0.67", "0.62", "0.59"];
    let unequal = ["box", "ball"].into_iter().flat_map(move |shape| {
        (1..=8).map(move |axes| format!("shape={shape} size=[{}]", sides[..axes].join(",")))
    });
    unequal.chain(["", "size=[1,1]", "size=[1,1,1,1]", "size=[1,1,1,1,1,1,1,1]"].map(str::to_owned))
}

/// In decibels, for each tenth of a second.
fn levels(sound: &[f32]) -> Vec<f64> {
    sound.chunks_exact(4800).map(|part| decibels(rms(part))).collect()
}

fn span(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MIN, f64::max) - values.iter().copied().fold(f64::MAX, f64::min)
}

/// The mean frequency of a tone that is nearly a sine, from its rising zero crossings.
fn pitch(sound: &[f32]) -> f64 {
    let crossing = |(index, pair): (usize, &[f32])| {
        (pair[0] <= 0.0 && pair[1] > 0.0).then(|| index as f64 + f64::from(pair[0] / (pair[0] - pair[1])))
    };
    let crossings = Vec::from_iter(sound.windows(2).enumerate().filter_map(crossing));
    RATE * (crossings.len() - 1) as f64 / (crossings[crossings.len() - 1] - crossings[0])
}

#[test]
fn a_bowed_string_sustains_steadily_and_in_tune_at_every_rate() {
    for rate in [22_050.0, 44_100.0, RATE, 96_000.0] {
        let sound = drum(&format!("{STRING} bow=0.5")).rate(rate).tap("drum.out", 4.0);
        let held = &sound[(0.3 * rate) as usize..];
        let levels = levels(held);
        assert!(levels[0] > -30.0 && span(&levels) < 1.0, "{rate}: {levels:.1?}");
        assert_near(cents(Spectrum::of(&held[..rate as usize], rate).frequency_near(220.0), 220.0), 0.0, 3.0);
        assert_near(mean(held), 0.0, 1e-3);
    }
}

#[test]
fn a_bow_speaks_at_once_and_holds_the_lowest_mode_in_any_dimension() {
    for body in bodies() {
        for (freq, width) in [(110.0, 0.25), (440.0, 0.02)] {
            let sound =
                drum(&format!("{body} freq={freq} width={width} bow=0.5 detail=4096")).tap("drum.out", 1.5);
            let levels = levels(&sound);
            let spectrum = Spectrum::of(between(&sound, 0.5, 1.5), RATE);
            let off = cents(spectrum.frequency_near(freq), freq);
            let below = spectrum.amplitude_where(|hertz| hertz < 1.9 * freq);
            println!("{body} {freq} Hz: {:.1} dB, then {:.1} dB, {off:.1} cents", levels[1], levels[14]);
            assert!(
                (-30.0..-10.0).contains(&levels[14]) && span(&levels[3..]) < 3.0,
                "{body} {freq}: {levels:.1?}"
            );
            assert!(levels[1] > levels[14] - 4.0, "{body} {freq}: {levels:.1?}");
            assert!(
                off.abs() < 20.0 && spectrum.amplitude(freq) > 0.95 * below,
                "{body} {freq}: {off} cents"
            );
        }
    }
}

#[test]
fn a_bowed_string_sticks_for_most_of_each_cycle_and_slips_back() {
    // In Helmholtz motion a string slips for the share of a cycle that the bow is of the way along it.
    for place in [0.2, 0.3] {
        let set =
            format!("{STRING} bow=0.8 width=0.03 damping=0.3 scatter=0 strike1={place} pickup1={place}");
        let sound = drum(&set).tap("drum.out", 2.0);
        let steps = Vec::from_iter(between(&sound, 1.0, 2.0).windows(13).map(|part| part[12] - part[0]));
        assert_near(
            steps.iter().filter(|&&step| step < 0.0).count() as f64 / steps.len() as f64,
            place,
            0.07,
        );
    }
}

#[test]
fn a_bows_speed_sets_its_loudness_and_its_pressure_the_attack() {
    let bowed = |set: &str| drum(&format!("{STRING} {set}")).tap("drum.out", 2.0);
    let [slow, fast, reversed] =
        [0.2, 0.8, -0.8].map(|speed| levels(&bowed(&format!("bow=0.5 bow_speed={speed}")))[19]);
    assert_near(fast - slow, decibels(4.0), 0.5);
    assert_near(reversed, fast, 0.1);
    assert_eq!(peak(&bowed("bow=0.5 bow_speed=0")), 0.0);
    let [light, heavy] = [0.15, 0.8].map(|pressure| levels(&bowed(&format!("bow={pressure}"))));
    assert!(
        light[0] < heavy[0] - 10.0 && light[19] > -30.0 && light[19] < heavy[19],
        "{light:.1?} {heavy:.1?}"
    );
}

#[test]
fn a_lifted_bow_lets_the_drum_die_away_to_true_silence() {
    let sound =
        drum("decay=0.4 detail=2048").gate("drum.bow", &[(0.1, 0.6), (3.1, 3.6)]).tap("drum.out", 3.6);
    assert_eq!((peak(between(&sound, 0.0, 0.1)), peak(between(&sound, 2.6, 3.1))), (0.0, 0.0));
    assert!(rms(between(&sound, 0.4, 0.6)) > 0.03 && rms(between(&sound, 0.9, 1.0)) < 0.002);
    assert!(largest_difference(between(&sound, 0.1, 0.6), between(&sound, 3.1, 3.6)) < 1e-3);
}

#[test]
fn a_bow_that_goes_round_a_ball_keeps_sounding() {
    let rig =
        drum("shape=ball size=[1,1] freq=220 bow=0.5 decay=0.5 detail=256").node("hand", "lfo", "freq=1");
    let sound = rig.wire_with("hand.out", "drum.strike2", "range: (0.35, 0.65)").tap("drum.out", 2.0);
    assert!(levels(&sound)[3..].iter().all(|&level| level > -28.0), "{:.1?}", levels(&sound));
    assert!(largest_step(&sound) < 0.1 * peak(&sound));
}

#[test]
fn no_bow_finger_or_bend_blows_up_or_sticks_at_full_scale() {
    let mut loudest: f64 = 0.0;
    for body in ["size=[1]", "size=[1,1]", "", "shape=ball size=[1,1,1,1,1,1,1,1]", "size=[1,1,1,1,1,1,1,1]"]
    {
        for (index, set) in [
            "bow=4 decay=1000 width=0.001",
            "bow=4 decay=1000 freq=6000 strike1=0",
            "bow=1 decay=1000 freq=20 bend=10 width=1",
            "bow=3 decay=1000 freq=440 bend=-1 stiffness=1 touch=100",
        ]
        .into_iter()
        .enumerate()
        {
            let still = drum(&format!("{body} detail=2048 bow_speed=1 {set}"));
            let shaken = ["bow_speed", "touch_at", "strike1", "bow"].into_iter().zip(1..).fold(
                still.clone(),
                |rig, (input, rate)| {
                    let rig = rig.node(input, "lfo", &format!("freq={}", rate * rate * (index + 1) * 3));
                    rig.wire_with(&format!("{input}.out"), &format!("drum.{input}"), "depth: 2")
                },
            );
            for rig in [still, shaken] {
                let sound = rig.tap("drum.out", 2.0);
                let level = rms(between(&sound, 1.0, 2.0));
                loudest = loudest.max(level);
                assert!(
                    level < 0.6 && peak(&sound) < 3.0,
                    "{body} {set}: {level}, at a peak of {}",
                    peak(&sound)
                );
            }
        }
    }
    println!("the loudest has an RMS of {loudest:.2}");
    assert!(loudest > 0.1);
}

/// What `touch` takes from a mode in the first 0.3 s, in decibels.
fn taken_by(touch: &str, set: &str, mode: f64) -> f64 {
    let [free, touched] = ["", touch]
        .map(|touch| drum(&format!("strike=1 decay=20 scatter=0 {set} {touch}")).tap("drum.out", 0.4));
    let amplitude =
        |sound: &[f32], from: f64| Spectrum::of(between(sound, from, from + 0.1), RATE).amplitude(mode);
    let [early, late] = [0.0, 0.3].map(|from| decibels(amplitude(&free, from) / amplitude(&touched, from)));
    late - early
}

#[test]
fn a_finger_mutes_each_mode_by_its_square_there() {
    assert_near(taken_by("touch=1", STRING, 220.0), 30.0, 0.05);
    assert_near(taken_by("touch=1", STRING, 440.0), 0.0, 0.01);
    for (harmonic, share) in [(1.0, 0.75), (2.0, 0.75), (3.0, 0.0)] {
        assert_near(taken_by("touch=0.5 touch_at=0.33333", STRING, 220.0 * harmonic), 15.0 * share, 0.05);
    }
    // The lowest two have one and two half waves along the first axis.
    assert_near(taken_by("touch=1", "size=[1,0.6] freq=600", 600.0), 30.0, 0.05);
    assert_near(taken_by("touch=1", "size=[1,0.6] freq=600", 600.0 * (6.7778f64 / 3.7778).sqrt()), 0.0, 0.05);
    // So high up, a resonator stands for many modes.
    assert_near(taken_by("touch=1", "freq=200 width=0.01 detail=8192", 6000.0), 15.0, 1.5);
}

#[test]
fn on_a_ball_the_finger_lies_on_a_ring() {
    // The second round mode of a disc has its nodal circle at 2.4048/5.5201 of the radius. There the first
    // has J₀²/(2·J₁(2.4048)²) of the loss.
    let [touch, disc] = [
        "touch=1 touch_at=0.43565",
        "shape=ball size=[1,1] freq=800 strike1=0.5 strike2=0.5 pickup1=0.55 pickup2=0.5",
    ];
    assert_near(taken_by(touch, disc, 800.0 * 2.2954), 0.0, 0.05);
    assert_near(taken_by(touch, disc, 800.0), 30.0 * (0.7439f64 / 0.5191).powi(2) / 2.0, 0.1);
}

#[test]
fn a_bowed_string_that_is_touched_in_the_middle_sounds_its_octave() {
    let sound = drum(&format!("{STRING} bow=0.5 touch=8")).tap("drum.out", 2.0);
    let spectrum = Spectrum::of(between(&sound, 1.0, 2.0), RATE);
    assert!(spectrum.amplitude(440.0) > 0.03 && spectrum.amplitude(220.0) < 0.03 * spectrum.amplitude(440.0));
}

#[test]
fn a_hard_strike_starts_sharp_and_settles() {
    // So wide a stick in the middle rings the lowest mode nearly alone.
    let sine = format!("{STRING} strike=1 width=0.7 strike1=0.5 pickup1=0.3333 scatter=0");
    for (set, expected) in [("bend=0.2", 157.82), ("bend=0.2 velocity=0.5", 42.23), ("bend=-0.2", -193.16)] {
        let sound = drum(&format!("{sine} {set} decay=1000")).tap("drum.out", 0.03);
        assert_near(cents(pitch(&sound), 220.0), expected, 0.3);
    }
    let sound = drum(&format!("{sine} bend=0.2")).tap("drum.out", 1.5);
    // The energy falls by 60 dB in `decay`.
    let energy = 1e-6f64.powf(0.1 / 1.5);
    assert_near(cents(pitch(between(&sound, 0.09, 0.11)), 220.0), 600.0 * (1.0 + 0.2 * energy).log2(), 1.5);
    assert_near(cents(pitch(between(&sound, 1.2, 1.5)), 220.0), 0.0, 0.05);
}

#[test]
fn a_strike_bends_as_far_at_any_width_and_in_any_dimension() {
    for set in [
        "size=[1] width=0.01",
        "size=[1]",
        "width=0.02 freq=880",
        "freq=880",
        "shape=ball size=[1,1] width=0.05",
    ] {
        let rig = drum(&format!("strike=1 bend=0.2 decay=1000 detail=8192 {set}"));
        let sharp = if set.contains("880") { 880.0 } else { 110.0 } * 1.2f64.sqrt();
        assert_near(
            cents(Spectrum::of(&rig.tap("drum.out", 0.5), RATE).frequency_near(sharp), sharp),
            0.0,
            1.5,
        );
    }
    // What rings from a narrow stick holds far more energy than a wide one gives. A soft wide strike adds little.
    let rig = drum(&format!("{STRING} bend=0.2 decay=1000 width=0.01"))
        .gate("drum.strike", &[(0.0, 0.01), (0.2, 0.21)])
        .node("later", "knob", "")
        .gate("later.value", &[(0.1, 1.0)])
        .wire_with("later.out", "drum.width", "range: (0.01, 0.5)")
        .wire_with("later.out", "drum.velocity", "range: (1.0, 0.05)");
    let sharp = 220.0 * 1.2f64.sqrt();
    let spectrum = Spectrum::of(between(&rig.tap("drum.out", 0.8), 0.3, 0.8), RATE);
    assert_near(cents(spectrum.frequency_near(sharp), sharp), 0.0, 3.0);
}

#[test]
fn left_and_right_hear_what_a_pickup_there_does() {
    for (kind, set) in STEREO {
        let struck = |more: &str| Rig::new().node("drum", kind, &format!("strike=1 {set} {more}"));
        for (tap, place) in [("drum.left", 0.4), ("drum.right", 0.8)] {
            let side = audible(struck("pickup1=0.6 spread=0.4").tap(tap, 0.3));
            let there = struck(&format!("pickup1={place}")).tap("drum.out", 0.3);
            // A strike's loudness is set at the main pickup.
            let gain = (rms(&side) / rms(&there)) as f32;
            let there = Vec::from_iter(there.iter().map(|sample| gain * sample));
            assert!(
                (0.5..2.0).contains(&gain) && largest_difference(&side, &there) < 1e-3 * peak(&side),
                "{set} {tap}"
            );
            assert!(struck("spread=0").tap(tap, 0.1) == struck("").tap("drum.out", 0.1), "{set} {tap}");
        }
    }
}

#[test]
fn no_pickups_wire_changes_what_another_hears() {
    for (kind, set) in STEREO {
        let played = if kind == "membrane" { "bend=0.3 bow=0.2 touch=0.2" } else { "" };
        for set in [set.to_owned(), format!("{set} {played}")] {
            let alone =
                Rig::new().node("drum", kind, &format!("strike=1 {set}")).node("hand", "lfo", "freq=3");
            let alone = alone.wire_with("hand.out", "drum.pickup1", "depth: 0.2").node("sum", "amp", "");
            for tap in ["out", "left", "right"] {
                let alone = alone.clone().wire(&format!("drum.{tap}"), "sum.in");
                let all = ["out", "left", "right"].iter().fold(alone.clone(), |rig, other| {
                    rig.wire_with(&format!("drum.{other}"), "sum.in", "depth: 0")
                });
                assert!(audible(alone.tap("sum.out", 0.2)) == all.tap("sum.out", 0.2), "{set} {tap}");
            }
        }
    }
}

#[test]
fn a_side_takes_memory_only_with_a_wire_and_the_drum_rings_on_as_that_comes_and_goes() {
    let mono = drum("strike=1 decay=20").node("out", "output", "").wire("drum.out", "out.left");
    let mono = mono.wire_with("drum.out", "out.right", "depth: 0");
    let stereo = mono.clone().wire("drum.right", "out.right");
    let [less, more] = [&mono, &stereo].map(|rig| eigenpatch_graph::memory_of(&rig.patch(), rig.registry));
    assert!(more > 2.5 * less);

    let (mut controller, mut engine) = mono.start(None);
    let mut heard = [Vec::new(), Vec::new()];
    for rig in [&mono, &stereo, &mono, &stereo] {
        controller.edit(&rig.patch());
        for (all, part) in heard.iter_mut().zip(render(&mut engine, 9600, 128)) {
            all.extend(part);
        }
        controller.poll();
    }
    let expected = stereo.output(0.8);
    assert!(heard[0] == expected[0]);
    assert!(
        largest_difference(between(&heard[1], 0.7, 0.8), between(&expected[1], 0.7, 0.8))
            < 0.05 * peak(&expected[1])
    );
    assert!(largest_step(&heard[1]) < 1.5 * largest_step(&expected[1]));
}
