use crate::measure::*;
use crate::rig::{RATE, Rig, between, sine};

/// The amplitudes of the first three harmonics, as a wavetable plays them.
fn harmonics(set: &str, samples: &[f32]) -> [f64; 3] {
    let rig = Rig::new().node("it", "sound_table", set).sound("it", 44_100.0, &[samples]);
    let played =
        rig.node("play", "wavetable", "freq=200").wire("it.table", "play.table").tap("play.out", 0.5);
    let spectrum = Spectrum::of(between(&played, 0.1, 0.5), RATE);
    [200.0, 400.0, 600.0].map(|tone| spectrum.amplitude(tone))
}

fn cycle(harmonic: f64, frames: f64) -> Vec<f32> {
    sine(harmonic, 0.0, frames, 1.0)
}

#[test]
fn the_position_blends_between_the_frames() {
    for (frame, set) in [(2048.0, ""), (256.0, "frame=256"), (600.0, "frame=600")] {
        let frames = [1.0, 2.0, 3.0].map(|harmonic| cycle(harmonic, frame)).concat();
        for (position, expected) in [
            (0.0, [1.0, 0.0, 0.0]),
            (0.125, [0.75, 0.25, 0.0]),
            (0.5, [0.0, 1.0, 0.0]),
            (1.0, [0.0, 0.0, 1.0]),
        ] {
            for (actual, expected) in
                harmonics(&format!("{set} position={position}"), &frames).into_iter().zip(expected)
            {
                assert_near(actual, expected, 1e-3);
            }
        }
    }
}

#[test]
fn a_short_sound_of_any_length_is_one_cycle() {
    for frames in [7.0, 600.0, 2048.0, 3001.0] {
        let [first, second, third] = harmonics("position=0.7", &cycle(2.0, frames));
        assert!(first < 1e-3 && (second - 1.0).abs() < 1e-3 && third < 1e-3, "{frames}");
    }
}

#[test]
fn as_a_potential_it_moves_psi_as_the_same_shape_does() {
    let rig = Rig::new().node("psi", "psi_oscillator", "center=0.3");
    let free = rig.tap("psi.position", 0.5);
    let cosine = sine(1.0, 0.25, 2048.0, 1.0);
    let [recorded, drawn] = [
        rig.clone().node("it", "sound_table", "").sound("it", RATE, &[&cosine]),
        rig.node("it", "shape_table", "shape=cosine"),
    ]
    .map(|rig| rig.wire("it.table", "psi.potential").tap("psi.position", 0.5));
    assert!(largest_difference(&recorded, &drawn) < 1e-3 && largest_difference(&recorded, &free) > 0.1);
}
