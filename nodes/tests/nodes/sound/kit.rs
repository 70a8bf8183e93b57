//! The kit's sound nodes.

use crate::measure::*;
use crate::rig::{RATE, Rig, at};
use rustfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// "click" is one sample of 1 at time zero.
fn clicked() -> Rig {
    Rig::new().node("click", "curve", "points=[[0,1],[0.00001,0]]")
}

/// What lies below 20 kHz and is neither DC nor a harmonic, in dB relative to the whole.
fn audible_aliasing(spectrum: &Spectrum, freq: f64) -> f64 {
    let is_stray = |hertz: f64| hertz < 20_000.0 && (hertz - (hertz / freq).round() * freq).abs() > 10.0;
    decibels(spectrum.amplitude_where(is_stray) / spectrum.amplitude_where(|_| true))
}

#[test]
fn a_pulse_has_the_harmonics_of_its_width_and_no_dc() {
    for width in [0.1, 0.25, 0.8] {
        let out = Rig::new()
            .node("it", "oscillator", &format!("wave=square freq=200 width={width}"))
            .tap("it.out", 1.0);
        let spectrum = Spectrum::of(&out, RATE);
        for harmonic in (1..40).map(f64::from) {
            assert_near(
                spectrum.amplitude(200.0 * harmonic),
                (4.0 * (PI * harmonic * width).sin() / (PI * harmonic)).abs(),
                1e-3,
            );
        }
        assert_near(mean(&out), 0.0, 1e-4);
    }
}

#[test]
fn sync_takes_the_masters_pitch_with_little_aliasing() {
    for (wave, limit) in [("sine", -65.0), ("saw", -40.0), ("square", -40.0)] {
        let rig = Rig::new().node("master", "oscillator", "wave=saw freq=523.3").node(
            "it",
            "oscillator",
            &format!("wave={wave} freq=1234"),
        );
        let spectrum = Spectrum::of(&rig.wire("master.out", "it.sync").tap("it.out", 1.0), RATE);
        let stray = audible_aliasing(&spectrum, 523.3);
        println!("{stray:.1} dB for a synced {wave}");
        assert!(stray < limit && spectrum.amplitude(523.3) > 0.05, "{stray} dB for a {wave}");
    }
}

#[test]
fn fm_through_zero_has_bessels_sidebands_and_stays_in_tune() {
    // A deviation of 2.405 times the modulator's frequency is J₀'s first zero.
    let rig = Rig::new()
        .node("mod", "oscillator", "freq=700 level=1.6834")
        .node("it", "oscillator", "freq=1000")
        .wire("mod.out", "it.fm");
    let spectrum = Spectrum::of(&rig.tap("it.out", 1.0), RATE);
    for (hertz, bessel) in [
        (1000.0, 0.0),
        (1700.0, 0.5191),
        (300.0, 0.5191),
        (400.0, 0.4318),
        (2400.0, 0.4318),
        (1100.0, 0.1990),
    ] {
        assert_near(spectrum.amplitude(hertz), bessel, 2e-3);
    }
}

#[test]
fn pink_noise_has_the_same_power_in_every_octave_at_any_rate() {
    for rate in [44_100.0, 96_000.0] {
        let out = Rig::new().node("it", "noise", "color=pink").rate(rate).tap("it.out", 40.0);
        let spectrum = Spectrum::of(&out, rate);
        let octave = |low: f64| decibels(spectrum.amplitude_where(|hertz| (low..2.0 * low).contains(&hertz)));
        for low in [70.0, 140.0, 280.0, 1120.0, 2240.0, 4480.0, 8960.0] {
            assert_near(octave(low), octave(560.0), 0.8);
        }
        assert_near(rms(&out), 0.25, 0.01);
    }
}

#[test]
fn the_saturator_is_clean_when_gentle_and_does_not_alias_when_hard() {
    let through = |freq: f64, drive: f64| {
        let rig = Rig::new().node("osc", "oscillator", &format!("freq={freq}")).node(
            "it",
            "saturator",
            &format!("drive={drive}"),
        );
        Spectrum::of(&rig.wire("osc.out", "it.in").tap("it.out", 1.0), RATE)
    };
    for freq in [50.0, 1000.0, 16_000.0] {
        assert_near(decibels(through(freq, 0.01).amplitude(freq) / 0.01), 0.0, 0.35);
    }
    for (freq, drive, limit) in
        [(1013.0, 10.0, -90.0), (3001.0, 10.0, -80.0), (5003.0, 10.0, -70.0), (1013.0, 100.0, -65.0)]
    {
        let spectrum = through(freq, drive);
        let stray = audible_aliasing(&spectrum, freq);
        println!("{stray:.1} dB of audible aliasing at {freq} Hz and a drive of {drive}");
        assert!(stray < limit && spectrum.amplitude(3.0 * freq) > 0.3, "{stray} dB at {freq} Hz");
    }
    assert_near(
        at(&Rig::new().node("it", "saturator", "in=0.375 level=2").tap("it.out", 0.1), 0.09),
        2.0 * 0.6,
        1e-5,
    );
}

#[test]
fn a_delay_is_exact_from_one_sample_to_ten_seconds() {
    for (time, samples) in
        [(0.0, 1), (1.0 / RATE, 1), (2.0 / RATE, 2), (0.1, 4800), (3.7, 177_600), (10.0, 480_000)]
    {
        let out = clicked()
            .node("it", "delay", &format!("time={time}"))
            .wire("click.out", "it.in")
            .tap("it.out", time + 0.01);
        assert!(
            out.iter().enumerate().all(|(frame, &sample)| sample == f32::from(frame == samples)),
            "{time}"
        );
    }
}

#[test]
fn a_delay_reads_between_samples() {
    for samples in [1.5, 2.25, 100.5] {
        let rig = Rig::new().node("osc", "oscillator", "freq=1000").node(
            "it",
            "delay",
            &format!("time={}", samples / RATE),
        );
        let expected: Vec<f32> =
            (0..960).map(|frame| (TAU * (f64::from(frame) - samples) / 48.0).sin() as f32).collect();
        let tolerance = if samples < 2.0 { 3e-3 } else { 2e-5 };
        assert!(
            largest_difference(&rig.wire("osc.out", "it.in").tap("it.out", 0.02)[200..], &expected[200..])
                < tolerance
        );
    }
}

#[test]
fn a_loop_through_a_delay_takes_exactly_its_time_wherever_it_is_marked() {
    for (samples, marks) in [
        (100, ["", ""]),
        (100, ["feedback: true", ""]),
        (100, ["", "feedback: true"]),
        (1, ["feedback: true", ""]),
    ] {
        let rig = (clicked()
            .node("it", "delay", &format!("time={}", f64::from(samples) / RATE))
            .node("half", "amp", "gain=0.5"))
        .wire("click.out", "it.in")
        .wire_with("it.out", "half.in", marks[0])
        .wire_with("half.out", "it.in", marks[1]);
        let echo = |frame: u32| {
            if frame > 0 && frame.is_multiple_of(samples) {
                0.5f32.powi((frame / samples) as i32)
            } else {
                0.0
            }
        };
        assert!(
            largest_difference(&rig.tap("half.out", 0.01), &(0..480).map(echo).collect::<Vec<_>>()) < 1e-30,
            "{marks:?}"
        );
    }
}

/// Noise, a delay of one period, a filter, and a wire back.
fn string(freq: f64, filter: &str) -> Rig {
    (Rig::new().node("burst", "curve", "points=[[0,1],[0.005,0]]").node("noise", "noise", ""))
        .node("period", "knob", &format!("value={}", 1.0 / freq))
        .node("delay", "delay", "")
        .node("filter", "filter", filter)
        .wire("burst.out", "noise.level")
        .wire("noise.out", "delay.in")
        .wire("period.out", "delay.time")
        .wire("delay.out", "filter.in")
        .wire_with("filter.out", "delay.in", "feedback: true")
}

#[test]
fn a_plucked_string_is_within_five_cents_up_to_two_kilohertz() {
    let mut worst: f64 = 0.0;
    for rate in [44_100.0, RATE, 96_000.0] {
        for freq in [82.41, 440.0, 1046.5, 1500.0, 2000.0] {
            let with_lag_taken_off =
                string(freq, "cutoff=9000").wire_with("filter.lag", "delay.time", "range: (0, -1)");
            for rig in [with_lag_taken_off, string(freq, &format!("mode=bandpass cutoff={freq} q=0.3"))] {
                let out = rig.rate(rate).tap("filter.out", 0.6);
                // The fundamental's phase moves on by 2π times the error in each second.
                let phase = |start: f64| {
                    let first = (start * rate) as usize;
                    let count = (0.25 * rate) as usize;
                    let term = |index: usize| {
                        Complex64::from_polar(
                            f64::from(out[first + index]) * (PI * index as f64 / count as f64).sin().powi(4),
                            -TAU * freq * (first + index) as f64 / rate,
                        )
                    };
                    (0..count).map(term).sum::<Complex64>()
                };
                assert!(phase(0.1).norm() > 1e-3);
                worst = max_abs([worst, cents(freq + (phase(0.11) / phase(0.1)).arg() / TAU / 0.01, freq)]);
            }
        }
    }
    println!("{worst:.2} cents at worst");
    assert!(worst < 5.0, "{worst} cents");
}

#[test]
fn a_delay_keeps_its_voice_awake_until_the_echo() {
    let rig = (Rig::new().node("keys", "keys", "").node("it", "delay", "time=0.5").node("out", "output", ""))
        .wire("keys.gate", "it.in")
        .wire("it.out", "out.left")
        .note(60, 0.0, 0.01);
    assert_eq!(at(&rig.output(0.6)[0], 0.505), 1.0);
}

#[test]
fn pan_keeps_the_power_and_the_mixer_adds() {
    for (pan, left, right) in [(-1.0, 1.0, 0.0), (0.0, 0.5, 0.5), (1.0 / 3.0, 0.25, 0.75), (1.0, 0.0, 1.0)] {
        let rig = Rig::new().node("it", "pan", &format!("in=1 pan={pan}"));
        assert_near(at(&rig.tap("it.left", 0.01), 0.0).powi(2), left, 1e-6);
        assert_near(at(&rig.tap("it.right", 0.01), 0.0).powi(2), right, 1e-6);
    }
    let mixer =
        Rig::new().node("it", "mixer", "in1=1 in2=10 in3=100 in4=1000 level1=4 level2=3 level3=2 level=2");
    assert_eq!(mixer.tap("it.out", 0.01)[0], 2468.0);
}

#[test]
fn input_plays_both_sides_with_no_delay() {
    let rig = Rig::new().node("it", "input", "");
    assert_eq!([rig.tap("it.left", 0.01)[125], rig.tap("it.right", 0.01)[125]], [0.25, -0.5]);
}
