//! The scope, the spectrum and the meter show what is there.

use crate::measure::assert_near;
use crate::rig::{Rig, render};
use eigenpatch_graph::node::{CURVE_POINTS, Picture};

fn picture(kind: &str, set: &str, input: &str, tone: &str) -> Picture {
    let mut rig = Rig::new()
        .node("osc", "oscillator", tone)
        .node("it", kind, set)
        .wire("osc.out", &format!("it.{input}"));
    rig.config.pictures = true;
    let (mut controller, mut engine) = rig.start(None);
    render(&mut engine, 24_000, 64);
    controller.view(&"it".into()).unwrap().picture
}

#[test]
fn the_scope_holds_a_wave_still_from_its_rise() {
    let Picture::Plot(plot) = picture("scope", "time=0.02 height=2", "in", "freq=73") else {
        panic!("a scope draws a plot")
    };
    for (column, &height) in plot.main.iter().enumerate() {
        assert_near(
            height.into(),
            0.5 + 0.25
                * (std::f64::consts::TAU * 73.0 * 0.02 * (column as f64 + 0.5) / CURVE_POINTS as f64).sin(),
            0.015,
        );
    }
}

#[test]
fn the_spectrum_puts_a_tone_at_its_place_and_level() {
    let Picture::Plot(plot) = picture("spectrum", "", "in", "freq=2000 level=0.1") else {
        panic!("a spectrum draws a plot")
    };
    assert_near(plot.main[2 * CURVE_POINTS / 3].into(), 1.0 - 20.0 / 90.0, 0.02);
    assert_eq!([plot.main[CURVE_POINTS / 2], plot.main[CURVE_POINTS - 1]], [0.0; 2]);
}

#[test]
fn the_meter_shows_each_sides_peak() {
    let Picture::Meter([left, right]) = picture("meter", "", "right", "level=0.5") else {
        panic!("a meter draws bars")
    };
    assert_eq!(left, 0.0);
    assert_near(right.into(), 0.5, 0.005);
}
