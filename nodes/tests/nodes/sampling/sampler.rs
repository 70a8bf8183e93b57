use crate::measure::*;
use crate::rig::{RATE, Rig, between, noise, sine};
use std::f64::consts::TAU;

fn sampler(set: &str, rate: f64, channels: &[&[f32]]) -> Rig {
    Rig::new().node("it", "sampler", set).sound("it", rate, channels)
}

/// The largest second difference. A sine's is its step a sample in radians, squared.
fn sharpest_bend(samples: &[f32]) -> f64 {
    max_abs(samples.windows(3).map(|near| f64::from(near[0] - 2.0 * near[1] + near[2])))
}

#[test]
fn at_its_root_it_plays_the_very_samples_from_the_frame_of_the_key() {
    let [left, right] = [1, 2].map(|seed| noise(seed, 0.1));
    let rig = sampler("", RATE, &[&left, &right]).node("keys", "keys", "voices=1");
    let rig = rig.wire("keys.freq", "it.freq").wire("keys.gate", "it.gate").note(60, 0.0101, 0.02);
    for (tap, samples) in [("it.left", left), ("it.right", right)] {
        let played = rig.tap(tap, 0.2);
        let (before, rest) = played.split_at(rig.frames(0.0101));
        assert!(
            peak(before) == 0.0 && rest[..samples.len()] == samples && peak(&rest[samples.len()..]) == 0.0
        );
    }
}

#[test]
fn the_pitch_is_freq_over_root_at_any_rate_with_a_flat_and_clean_tone() {
    for (rate, set, tone, heard) in [
        (44_100.0, "", 1000.0, 1000.0),
        (44_100.0, "", 18_000.0, 18_000.0),
        (8000.0, "freq=330 root=440", 3000.0, 2250.0),
        (96_000.0, "freq=600 root=400", 10_000.0, 15_000.0),
        (192_000.0, "freq=1760 root=440", 3000.0, 12_000.0),
    ] {
        let played = sampler(set, rate, &[&sine(tone, 0.0, rate, 2.0)]).tap("it.right", 0.45);
        let spectrum = Spectrum::of(between(&played, 0.05, 0.45), RATE);
        assert_near(cents(spectrum.frequency_near(heard), heard), 0.0, 0.01);
        assert_near(decibels(spectrum.amplitude(heard)), 0.0, 0.05);
        let rest = decibels(spectrum.amplitude_where(|hertz| (hertz - heard).abs() > 100.0));
        assert!(rest < -75.0, "{rate} {set}: {rest} dB");
    }
}

#[test]
fn what_is_raised_past_nyquist_aliases_below_minus_75_db() {
    for (rate, ratio) in [
        (48_000.0, 2.0),
        (44_100.0, 2.0),
        (48_000.0, 1.26),
        (48_000.0, 1.5),
        (48_000.0, 4.0),
        (48_000.0, 13.0),
    ] {
        for share in [0.0, 0.01, 0.03, 0.1, 0.3, 0.6, 0.95] {
            let lowest = 0.5 * RATE / ratio;
            let tone = lowest + share * (0.5 * rate - lowest);
            let rig = sampler(
                &format!("freq={} root=100", 100.0 * ratio),
                rate,
                &[&sine(tone, 0.2, rate, 0.06 * ratio)],
            );
            let alias = decibels(peak(between(&rig.tap("it.left", 0.05), 0.01, 0.05)));
            assert!(alias < -75.0, "{tone} Hz times {ratio}: {alias} dB");
        }
    }
}

#[test]
fn a_high_note_stays_in_phase_through_a_loops_seam_and_a_glide() {
    let tone = sine(100.0, 0.0, RATE, 0.2);
    for ratio in [2.0, 3.0, 9.5] {
        let played = sampler(&format!("loop=forward freq={} root=100", 100.0 * ratio), RATE, &[&tone])
            .tap("it.left", 0.5);
        assert!(
            largest_difference(&played[100..], &sine(100.0 * ratio, 0.0, RATE, 0.5)[100..]) < 1e-3,
            "{ratio}"
        );
    }
    let rig = sampler("loop=forward root=100", RATE, &[&tone]).node("lfo", "lfo", "freq=2").node(
        "twin",
        "oscillator",
        "",
    );
    let rig = ["it.freq", "twin.freq"]
        .into_iter()
        .fold(rig, |rig, to| rig.wire_with("lfo.out", to, "range: (50, 1000)"));
    assert!(largest_difference(&rig.tap("it.left", 0.5)[100..], &rig.tap("twin.out", 0.5)[100..]) < 2e-3);
}

#[test]
fn it_plays_from_start_to_end_in_either_direction_with_no_click_at_a_cut() {
    let ramp = Vec::from_iter((0..48_000u16).map(|frame| f32::from(frame) / 48_000.0));
    for (set, from, slope) in [("start=0.25 end=0.75", 0.25, 1.0), ("start=0.75 end=0.25", 0.75, -1.0)] {
        let played = sampler(set, RATE, &[&ramp]).tap("it.left", 0.6);
        for frame in [200, 12_000, 23_800] {
            assert_near(played[frame].into(), from + slope * frame as f64 / RATE, 1e-4);
        }
        assert!(largest_step(&played) < 0.01 && played[0] < 0.01 && peak(&played[24_000..]) == 0.0, "{set}");
    }
}

#[test]
fn a_loop_that_joins_smoothly_is_untouched_and_keeps_its_period() {
    let tone = sine(480.0, 0.13, RATE, 0.1);
    for set in ["", "loop_start=0.25 loop_end=0.5"] {
        let played = sampler(&format!("loop=forward {set}"), RATE, &[&tone]).tap("it.left", 0.5);
        assert!(largest_difference(&played, &sine(480.0, 0.13, RATE, 0.5)) < 1e-5, "{set}");
    }
    let cycle = sine(480.0, 0.0, RATE, 100.0 / RATE);
    let played = sampler("loop=forward freq=300 root=200", RATE, &[&cycle]).tap("it.left", 0.5);
    assert!(largest_difference(&played[100..], &sine(720.0, 0.0, RATE, 0.5)[100..]) < 1e-3);
}

#[test]
fn no_loop_clicks_wherever_it_is_cut() {
    const TONE: f64 = 217.3;
    for mode in ["forward", "both_ways"] {
        for set in
            ["", "start=0.113 end=0.871", "start=0.9 end=0.13", "loop_start=0.31 loop_end=0.67", "freq=400"]
        {
            let rig = sampler(&format!("loop={mode} {set}"), RATE, &[&sine(TONE, 0.07, RATE, 0.2)]);
            let played = rig.tap("it.left", 1.0).split_off(500);
            let step = TAU * TONE / RATE * if set == "freq=400" { 1.53 } else { 1.0 };
            assert!(rms(between(&played, 0.7, 0.9)) > 0.65, "{mode} {set}");
            // A corner would bend by up to twice the step.
            let [steepest, sharpest] =
                if mode == "forward" { [1.3, 0.06] } else { [1.8, 0.5] }.map(|steps| steps * step);
            assert!(largest_step(&played) < steepest && sharpest_bend(&played) < sharpest, "{mode} {set}");
        }
    }
}

#[test]
fn a_bright_loop_that_meets_itself_upside_down_does_not_click() {
    let [low, high] = [1003.0, 9001.0].map(|tone| sine(tone, 0.0, RATE, 0.5));
    let bright = Vec::from_iter(low.iter().zip(high).map(|(low, high)| 0.5 * (low + high)));
    let played = sampler("loop=forward", RATE, &[&bright]).tap("it.left", 0.6);
    let splatter = Spectrum::of(between(&played, 0.45, 0.55), RATE).amplitude_where(|hertz| hertz > 12_000.0);
    assert!(decibels(splatter) < -90.0, "{}", decibels(splatter));
}

#[test]
fn both_ways_it_comes_back_the_way_it_went() {
    let samples = noise(1, 0.01);
    let played = sampler("loop=both_ways", RATE, &[&samples]).tap("it.left", 0.04);
    for frame in 20..460 {
        assert_eq!([played[frame], played[958 - frame], played[958 + frame]], [samples[frame]; 3]);
    }
}

#[test]
fn neither_a_restart_nor_a_moving_loop_clicks() {
    let tone = sine(110.0, 0.0, RATE, 0.5);
    let restarted =
        sampler("", RATE, &[&tone]).node("clock", "clock", "bpm=1234").wire("clock.gate", "it.gate");
    let moved = |mode: &str| {
        let rig = sampler(&format!("loop={mode}"), RATE, &[&tone]).node("lfo", "lfo", "freq=3 wave=square");
        rig.wire_with("lfo.out", "it.end", "range: (0.107, 0.9)")
    };
    for rig in [restarted, moved("forward"), moved("both_ways")] {
        let played = rig.tap("it.left", 2.0);
        assert!(largest_step(&played) < 0.04 && rms(&played[72_000..]) > 0.6, "{}", rig.text());
    }
}

#[test]
fn a_voice_plays_through_a_gap_after_its_key_is_up_and_then_sleeps() {
    let samples = [vec![0.0; 9600], sine(440.0, 0.0, RATE, 0.1)].concat();
    let mut rig = sampler("", RATE, &[&samples]).node("keys", "keys", "voices=4").node("out", "output", "");
    rig = rig.wire("keys.gate", "it.gate").wire("it.left", "out.left").note(60, 0.0, 0.01);
    rig.config.pictures = true;
    let (mut controller, mut engine) = rig.start(None);
    let played = crate::rig::render(&mut engine, 48_000, 64).swap_remove(0);
    assert!(rms(between(&played, 0.21, 0.29)) > 0.1);
    assert_eq!(controller.view(&"keys".into()).unwrap().voices_awake, Some(0));
}
