//! The fit that the band-limited edges are read from. It is private, so its file is compiled here too.

#[path = "../src/dsp/waves/piecewise_polynomial.rs"]
mod piecewise_polynomial;

use eigenpatch_graph::Config;
use fearless_simd::{f32x16, prelude::*};
use piecewise_polynomial::PiecewisePolynomial;

#[test]
fn it_follows_two_cycles_of_a_sine_and_then_holds_on_every_instruction_set() {
    let wave = |x: f64| (12.0 * x).sin();
    let pieces = PiecewisePolynomial::fit(wave);
    for (name, level) in Config::instruction_sets() {
        for first in 0..100u16 {
            let xs: [f32; 16] = std::array::from_fn(|lane| f32::from(first + 100 * lane as u16) / 1280.0);
            let got = fearless_simd::dispatch!(level, simd => pieces.at([f32x16::load_array(simd, xs)])[0].to_array());
            for (x, got) in xs.into_iter().zip(got) {
                assert!((f64::from(got) - wave(f64::from(x).min(1.0))).abs() < 2e-6, "{name} at {x}: {got}");
            }
        }
    }
}
