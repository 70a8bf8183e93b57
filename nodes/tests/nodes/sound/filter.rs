//! The filter against its formula.

use crate::measure::*;
use crate::rig::{RATE, Rig};
use rustfft::num_complex::Complex64;
use std::f64::consts::PI;

#[test]
fn each_mode_has_the_analogue_response_under_the_bilinear_map() {
    for mode in ["lowpass", "highpass", "bandpass", "notch"] {
        for (cutoff, q) in [(60.0, 0.707), (1000.0, 8.0), (18_000.0, 2.0)] {
            for freq in [50.0, 950.0, 1000.0, 6000.0, 19_000.0] {
                let rig = (Rig::new().node("osc", "oscillator", &format!("freq={freq}")))
                    .node("filter", "filter", &format!("mode={mode} cutoff={cutoff} q={q}"))
                    .wire("osc.out", "filter.in");
                let s = Complex64::new(0.0, (PI * freq / RATE).tan() / (PI * cutoff / RATE).tan());
                let above = match mode {
                    "lowpass" => 1.0.into(),
                    "highpass" => s * s,
                    "bandpass" => s / q,
                    _ => s * s + 1.0,
                };
                let expected = (above / (s * s + s / q + 1.0)).norm();
                assert_near(
                    rms(&rig.tap("filter.out", 0.3)[9600..]) * 2f64.sqrt(),
                    expected,
                    1e-5 + 2e-3 * expected,
                );
            }
        }
    }
}

#[test]
fn an_audio_rate_sweep_at_high_resonance_stays_bounded() {
    let rig = (Rig::new()
        .node("noise", "noise", "")
        .node("sweep", "oscillator", "freq=3100 wave=square")
        .node("filter", "filter", "q=100"))
    .wire("noise.out", "filter.in")
    .wire_with("sweep.out", "filter.cutoff", "depth: 6");
    assert!((0.1..100.0).contains(&peak(&rig.tap("filter.out", 2.0))));
}

#[test]
fn one_lane_along_time_equals_the_same_filter_among_lanes_on_every_instruction_set() {
    for (_, level) in eigenpatch_graph::Config::instruction_sets() {
        for set in [
            "cutoff=20",
            "cutoff=300 q=50 mode=bandpass",
            "cutoff=15000 mode=highpass",
            "cutoff=96000",
            "mode=notch",
        ] {
            let mut rig = Rig::new()
                .node("noise", "noise", "")
                .node("two", "merge", "")
                .node("one", "filter", set)
                .node("many", "filter", set);
            rig = rig
                .wire("noise.out", "one.in")
                .wire("noise.out", "two.a")
                .wire("noise.out", "two.b")
                .wire("two.out", "many.in");
            rig.config.simd = level;
            let one = rig.tap("one.out", 0.5);
            let many = rig.tap("many.out", 0.5);
            assert!(
                crate::measure::largest_difference(&one, &many) < 1e-4 * crate::measure::peak(&many),
                "{set}"
            );
        }
    }
}
