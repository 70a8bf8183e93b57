//! The oscillator and the noise.

use crate::measure::*;
use crate::rig::{RATE, Rig};
use std::f64::consts::PI;

const WAVES: [&str; 4] = ["sine", "saw", "square", "triangle"];

fn oscillator(wave: &str, freq: f64) -> Rig {
    Rig::new().node("osc", "oscillator", &format!("wave={wave} freq={freq}"))
}

/// The weight of sin(kθ) in the wave's Fourier series.
fn harmonic(wave: &str, k: u32) -> f64 {
    let sign = |is_negative: bool| if is_negative { -1.0 } else { 1.0 };
    match (wave, k % 2) {
        ("sine", _) if k == 1 => 1.0,
        ("saw", _) => sign(k.is_multiple_of(2)) * 2.0 / (PI * f64::from(k)),
        ("square", 1) => 4.0 / (PI * f64::from(k)),
        ("triangle", 1) => sign(k % 4 == 3) * 8.0 / (PI * f64::from(k)).powi(2),
        _ => 0.0,
    }
}

#[test]
fn each_wave_has_its_fourier_series() {
    for wave in WAVES {
        for freq in [200.0, 3000.0, 7000.0] {
            let out = oscillator(wave, freq).tap("osc.out", 0.1);
            for k in 1..=(15_000.0 / freq) as u32 {
                let product = |(index, &sample): (usize, &f32)| {
                    f64::from(sample) * (2.0 * PI * freq * f64::from(k) * index as f64 / RATE).sin()
                };
                let weight = 2.0 * out.iter().enumerate().map(product).sum::<f64>() / out.len() as f64;
                assert_near(weight, harmonic(wave, k), 1e-5 + 2e-3 * harmonic(wave, k).abs());
            }
            assert_near(mean(&out), 0.0, 1e-5);
            assert_near(out[0].into(), 0.0, 1e-5);
        }
    }
}

#[test]
fn no_wave_aliases_at_any_pitch_or_rate() {
    for wave in WAVES {
        for rate in [44_100.0, RATE, 96_000.0] {
            for freq in [110.3, 1046.5, 3001.0, 9876.5] {
                let spectrum = Spectrum::of(&oscillator(wave, freq).rate(rate).tap("osc.out", 1.0), rate);
                let stray = spectrum.inharmonic(freq, 0.0);
                println!("{stray:.1} dB for a {wave} at {freq} Hz, rate {rate}");
                assert!(stray < -70.0, "{stray} dB for a {wave} at {freq} Hz");
                assert_near(cents(spectrum.frequency_near(freq), freq), 0.0, 0.01);
            }
        }
    }
}

#[test]
fn a_negative_frequency_runs_backwards_and_zero_or_past_nyquist_is_silent() {
    for wave in WAVES {
        let backwards: Vec<f32> =
            oscillator(wave, -2500.0).tap("osc.out", 0.05).iter().map(|sample| -sample).collect();
        assert!(
            largest_difference(&backwards, &audible(oscillator(wave, 2500.0).tap("osc.out", 0.05))) < 1e-4
        );
        assert!(peak(&oscillator(wave, 0.0).tap("osc.out", 0.05)) < 1e-6);
        assert_eq!(peak(&oscillator(wave, 25_000.0).tap("osc.out", 0.05)), 0.0);
    }
}

#[test]
fn noise_is_white_and_even() {
    let out = Rig::new().node("noise", "noise", "level=0.5").tap("noise.out", 4.0);
    assert_near(rms(&out), 0.5 / 3f64.sqrt(), 2e-3);
    assert_near(mean(&out), 0.0, 2e-3);
    assert!((0.499..=0.5).contains(&peak(&out)));
    let spectrum = Spectrum::of(&out, RATE);
    let band = |low: f64| spectrum.amplitude_where(|hertz| (low..low + 4000.0).contains(&hertz));
    assert_near(decibels(band(0.0) / band(20_000.0)), 0.0, 0.4);
}

#[test]
fn noise_depends_on_the_seed_the_id_and_the_lane_and_nothing_else() {
    let alone = Rig::new().node("b", "noise", "");
    let mut others = alone
        .clone()
        .node("a", "noise", "")
        .node("sum", "amp", "gain=0")
        .wire("a.out", "sum.in")
        .wire_with("sum.out", "b.level", "depth: 1");
    let first = alone.tap("b.out", 0.01);
    assert_eq!(first, others.tap("b.out", 0.01));
    assert_ne!(first, others.tap("a.out", 0.01));
    others.seed = 1;
    assert_ne!(first, others.tap("b.out", 0.01));
    let lanes = alone
        .node("keys", "keys", "voices=17")
        .wire_with("keys.gate", "b.level", "depth: 0")
        .lanes("b.out", 0.01);
    assert!(lanes[0] == first && lanes[1] != first && lanes[16] != first);
}
