//! The ψ field against closed forms, and against a plain solver in double precision.

use super::psi::{deviation, findings};
use crate::measure::*;
use crate::rig::{RATE, Rig, at, between, render};
use eigenpatch_nodes::physics::psi_field::{
    Arena, FieldFrame, FieldPacket, FieldPotential, FieldVoice, FieldWorkspace, Path, PathShape,
};
use eigenpatch_nodes::physics::psi_voice::Readout;
use fearless_simd::{Level, dispatch};
use rustfft::{FftDirection, FftPlanner, num_complex::Complex64};
use std::f64::consts::TAU;

const ARENAS: [&str; 5] = ["torus", "open", "box", "disc", "stadium"];
const TWO_SLITS: &str =
    "center_x=0.25 width=0.06 momentum_x=1 barrier=8 barrier_at=0.45 slits=2 path_x=0.75 path_angle=0.25";

fn field(set: &str) -> Rig {
    Rig::new().node("field", "psi_field", set)
}

/// A voice by itself.
struct Plane {
    voice: FieldVoice,
    workspace: FieldWorkspace,
    frame: FieldFrame,
}

impl Plane {
    fn new(points: usize, arena: Arena, readout: Readout, packet: FieldPacket) -> Self {
        let mut voice = FieldVoice::new(points, readout);
        let mut workspace = FieldWorkspace::new(points, arena);
        dispatch!(Level::new(), simd => voice.release(simd, &mut workspace, packet));
        let path = Path { shape: PathShape::Line, centre: [0.5; 2], size: 1.0, angle: 0.0 };
        let frame = FieldFrame {
            seconds: 1.0 / 256.0,
            speed: 0.0,
            step: 0.1,
            potential: FieldPotential::default(),
            path,
        };
        Self { voice, workspace, frame }
    }

    /// One step in each frame. Below zero they go backwards.
    fn run(&mut self, steps: i32) -> &mut Self {
        self.frame.speed = 256.0 * self.frame.step * steps.signum() as f32;
        for _ in 0..steps.abs().max(1) {
            dispatch!(Level::new(), simd => self.voice.advance(simd, &mut self.workspace, self.frame));
        }
        self
    }

    /// Row by row.
    fn psi(&self) -> Vec<Complex64> {
        let grid = self.voice.psi();
        let values =
            (0..grid.points().pow(2)).map(|index| grid.at(index % grid.points(), index / grid.points()));
        values.map(|psi| Complex64::new(psi.re.into(), psi.im.into())).collect()
    }
}

fn places(points: usize) -> impl Iterator<Item = [f64; 2]> {
    (0..points * points)
        .map(move |index| [index % points, index / points].map(|at| at as f64 / points as f64))
}

fn wave_numbers(points: usize) -> impl Iterator<Item = [f64; 2]> {
    places(points).map(move |place| place.map(|u| TAU * (u - u.round()) * points as f64 / 128.0))
}

fn transform(values: &mut [Complex64], direction: FftDirection) {
    let points = values.len().isqrt();
    let fft = FftPlanner::new().plan_fft(points, direction);
    for _axis in 0..2 {
        fft.process(values);
        let rows = values.to_vec();
        for (index, value) in values.iter_mut().enumerate() {
            *value = rows[index % points * points + index / points] / (points as f64).sqrt();
        }
    }
}

/// The equations as they are written, with each cell's share of the wall found by sampling it.
fn plain_solver(
    points: usize,
    packet: FieldPacket,
    potential: FieldPotential,
    dt: f64,
    steps: usize,
) -> Vec<Complex64> {
    let share = |u: f64, is_within: &dyn Fn(f64) -> bool| {
        let samples =
            (0..20_000).map(|index| u + ((f64::from(index) + 0.5) / 20_000.0 - 0.5) / points as f64);
        samples.filter(|&u| is_within(u)).count() as f64 / 20_000.0
    };
    let side = |is_within: &dyn Fn(f64) -> bool| {
        Vec::from_iter(places(points).take(points).map(|[u, _]| share(u, is_within)))
    };
    let [at, thickness, spacing, gap] =
        [potential.barrier_at, potential.barrier_width, potential.slit_spacing, potential.slit_width]
            .map(f64::from);
    let wall = side(&|u| (u - at).abs() < thickness / 2.0);
    let slit = |index: usize| 0.5 + spacing * (index as f64 - (potential.slits as f64 - 1.0) / 2.0);
    let solid = side(&|v| (0..potential.slits).all(|index| (v - slit(index)).abs() > gap / 2.0));
    let kicks = Vec::from_iter(places(points).enumerate().map(|(index, place)| {
        let wells: f64 =
            (0..2).map(|axis| f64::from(potential.wells[axis]) * (2.0 * place[axis] - 1.0).powi(2)).sum();
        Complex64::cis(
            -dt * (wells + f64::from(potential.barrier) * wall[index % points] * solid[index / points]),
        )
    }));
    let drifts = Vec::from_iter(wave_numbers(points).map(|[x, y]| Complex64::cis(-dt * (x * x + y * y))));
    let along = |axis: usize, u: f64| {
        let bell = -((u - f64::from(packet.centre[axis])) / (2.0 * f64::from(packet.width))).powi(2);
        Complex64::new(bell, f64::from(packet.momentum[axis]) * 128.0 * u).exp()
    };
    let mut psi = Vec::from_iter(places(points).map(|[u, v]| along(0, u) * along(1, v)));
    for _ in 0..steps {
        for (factors, direction) in [(&kicks, FftDirection::Forward), (&drifts, FftDirection::Inverse)] {
            psi.iter_mut().zip(factors).for_each(|(psi, factor)| *psi *= factor);
            transform(&mut psi, direction);
        }
    }
    let size = norm(&psi).sqrt();
    psi.into_iter().map(|psi| psi / size).collect()
}

fn norm(psi: &[Complex64]) -> f64 {
    psi.iter().map(Complex64::norm_sqr).sum()
}

fn distance(a: &[Complex64], b: &[Complex64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).norm_sqr()).sum::<f64>().sqrt()
}

const THROWN: FieldPacket = FieldPacket { centre: [0.31, 0.56], width: 0.05, momentum: [0.6, -0.25] };
const THREE_SLITS: FieldPotential = FieldPotential {
    wells: [0.4, 1.3],
    barrier: 3.0,
    barrier_at: 0.523,
    barrier_width: 0.021,
    slits: 3,
    slit_spacing: 0.11,
    slit_width: 0.037,
};

#[test]
fn it_agrees_with_a_plain_solver_at_every_size() {
    let tunnel = FieldPotential { wells: [0.0; 2], barrier: 0.5, slits: 0, ..THREE_SLITS };
    for (points, step, steps) in [(32, 0.5, 100), (64, 0.2, 200), (128, 0.1, 400), (256, 0.03, 100)] {
        for potential in [THREE_SLITS, tunnel, FieldPotential::default()] {
            let mut plane = Plane::new(points, Arena::Torus, Readout::Density, THROWN);
            plane.frame = FieldFrame { step, potential, ..plane.frame };
            let error = distance(
                &plane.run(steps).psi(),
                &plain_solver(points, THROWN, potential, step.into(), steps as usize),
            );
            println!("{points} points, {steps} steps: off by {error:.1e}");
            assert!(error < 2e-4, "{points} points, {potential:?}: {error}");
        }
    }
}

#[test]
fn the_table_is_the_readout_along_the_path() {
    let exact = plain_solver(128, THROWN, THREE_SLITS, 0.1, 200);
    let mut spectrum = exact.clone();
    transform(&mut spectrum, FftDirection::Forward);
    let between_points = |[u, v]: [f64; 2]| -> Complex64 {
        spectrum
            .iter()
            .zip(wave_numbers(128))
            .map(|(bin, [x, y])| bin * Complex64::cis(128.0 * (x * u + y * v)))
            .sum()
    };
    let line = |share: f64| {
        [0.45 + 0.2 * (share - 0.5) * (0.3 * TAU).cos(), 0.52 + 0.2 * (share - 0.5) * (0.3 * TAU).sin()]
    };
    let circle =
        |share: f64| [0.45 + 0.1 * (TAU * (share + 0.3)).cos(), 0.52 + 0.1 * (TAU * (share + 0.3)).sin()];
    for (shape, place) in [(PathShape::Line, &line as &dyn Fn(f64) -> [f64; 2]), (PathShape::Circle, &circle)]
    {
        let psi = Vec::from_iter((0..128).map(|index| between_points(place(f64::from(index) / 128.0))));
        for (readout, read) in [
            (Readout::Density, (|psi| psi.norm_sqr()) as fn(&Complex64) -> f64),
            (Readout::Magnitude, |psi| psi.norm()),
            (Readout::Real, |psi| psi.re),
            (Readout::Imaginary, |psi| psi.im),
        ] {
            let mut plane = Plane::new(128, Arena::Torus, readout, THROWN);
            plane.frame.potential = THREE_SLITS;
            plane.frame.path = Path { shape, centre: [0.45, 0.52], size: 0.2, angle: 0.3 };
            let table = plane.run(200).voice.table();
            let scale = peak(table) / max_abs(psi.iter().map(read));
            let error =
                max_abs(table.iter().zip(&psi).map(|(&ours, psi)| f64::from(ours) - scale * read(psi)));
            assert!(error < 0.03 * peak(table), "{shape:?} {readout:?}: {error} of {}", peak(table));
        }
    }
    for points in [64, 128] {
        let packet = FieldPacket { momentum: [(TAU * 16.0 / 128.0) as f32, 0.0], ..THROWN };
        let mut plane = Plane::new(points, Arena::Torus, Readout::Momentum, packet);
        let table = plane.run(50).voice.table();
        assert_near(table[points / 2 + 16].into(), 1.0, 1e-3);
        assert_near(table[points / 2 + 18].into(), (-2.0 * (2.0 * TAU * 0.05).powi(2)).exp(), 1e-3);
    }
}

#[test]
fn a_packet_swings_in_both_wells() {
    let rig = field("center_x=0.3 center_y=0.6 width=0.04 well_x=1 well_y=4 speed=100");
    let [x, y] = ["field.position_x", "field.position_y"].map(|tap| rig.tap(tap, 2.1));
    for time in (0..200).step_by(7).map(f64::from) {
        // Kicking before drifting puts the motion half a step ahead.
        assert_near(at(&x, time / 100.0), 0.5 - 0.2 * (time / 32.0).cos(), 4e-4);
        assert_near(at(&y, time / 100.0), 0.5 + 0.1 * (time / 16.0).cos(), 4e-4);
    }
}

#[test]
fn behind_two_slits_the_fringes_are_the_waveform() {
    assert_near(at(&field(&format!("{TWO_SLITS} speed=32")).tap("field.position_x", 1.1), 1.0), 0.3215, 1e-4);

    let packet = FieldPacket { centre: [0.25, 0.5], width: 0.06, momentum: [1.0, 0.0] };
    let mut plane = Plane::new(128, Arena::Torus, Readout::Density, packet);
    plane.frame.potential = FieldPotential {
        wells: [0.0; 2],
        barrier: 8.0,
        barrier_at: 0.45,
        barrier_width: 1.0 / 64.0,
        slits: 2,
        slit_spacing: 0.125,
        slit_width: 1.0 / 32.0,
    };
    plane.frame.path = Path { centre: [0.75, 0.5], angle: 0.25, ..plane.frame.path };
    let table = plane.run(320).voice.table();
    let is_peak = |&at: &usize| table[at] > 0.3 * table[64] && table[at] > table[at - 1].max(table[at + 1]);
    let peaks = Vec::from_iter((1..127).filter(is_peak));
    assert_eq!(peaks.len(), 3);
    for (at, (place, height)) in peaks.into_iter().zip([(0.383, 0.66), (0.5, 1.0), (0.617, 0.66)]) {
        assert_near(at as f64 / 128.0, place, 5e-4);
        assert_near(f64::from(table[at] / table[64]), height, 5e-3);
    }
}

#[test]
fn a_path_that_the_wave_reaches_late_is_silent_and_then_heard() {
    let out = field(&format!("{TWO_SLITS} speed=32")).tap("field.out", 3.0);
    assert!(peak(between(&out, 0.0, 0.2)) < 0.02, "{}", peak(between(&out, 0.0, 0.2)));
    assert!(rms(between(&out, 0.9, 1.1)) > 0.2 && peak(&out) < 1.5);
}

#[test]
fn hard_walls_keep_the_norm_inside_and_time_can_run_back() {
    for arena in [Arena::Box, Arena::Disc, Arena::Stadium] {
        let mut plane =
            Plane::new(128, arena, Readout::Density, FieldPacket { momentum: [1.6, 0.9], ..THROWN });
        plane.frame.potential = FieldPotential { wells: [0.0; 2], ..THREE_SLITS };
        let first = plane.psi();
        let psi = plane.run(10_000).psi();
        let is_beyond = |place: &[f64; 2]| arena.depth(place.map(|u| u as f32)) < -0.01;
        let escaped: f64 =
            places(128).zip(&psi).filter(|(place, _)| is_beyond(place)).map(|(_, psi)| psi.norm_sqr()).sum();
        assert_near(norm(&psi), 1.0, 2e-5);
        assert!(escaped < 1e-3 && distance(&first, &psi) > 1.0, "{arena:?}: {escaped}");
        // Only a step that loses nothing can be undone, however the norm is restored.
        assert!(distance(&first, &plane.run(-10_000).psi()) < 5e-3, "{arena:?}");
    }
}

#[test]
fn a_packet_bounces_off_the_box_and_wraps_round_the_torus() {
    let position =
        |arena| field(&format!("arena={arena} momentum_x=1 speed=62")).tap("field.position_x", 1.1);
    // The walls are 62 from the middle, and it goes at 2.
    assert_near(at(&position("box"), 0.85), 0.5 + (124.0 - 2.0 * 0.85 * 62.0) / 128.0, 0.004);
    assert_near(at(&position("torus"), 1.0), 0.5 + 124.0 / 128.0 - 1.0, 1e-3);
}

#[test]
fn a_disc_keeps_the_angular_momentum_and_a_stadium_loses_it() {
    let angular_momentum = |psi: &[Complex64]| -> f64 {
        let slope = |index: usize, stride: usize| {
            psi[(index + stride) % psi.len()] - psi[(index + psi.len() - stride) % psi.len()]
        };
        let each = places(128).enumerate().map(|(at, [u, v])| {
            (psi[at].conj() * ((u - 0.5) * slope(at, 128) - (v - 0.5) * slope(at, 1))).im
        });
        each.sum()
    };
    let kept = |arena| {
        let packet = FieldPacket { centre: [0.5, 0.35], width: 0.04, momentum: [1.0, 0.0] };
        let mut plane = Plane::new(128, arena, Readout::Density, packet);
        let first = angular_momentum(&plane.psi());
        angular_momentum(&plane.run(6000).psi()) / first
    };
    assert_near(kept(Arena::Disc), 1.0, 0.05);
    assert_near(kept(Arena::Stadium), 0.0, 0.25);
}

#[test]
fn an_open_edge_soaks_up_the_wave_and_the_note_goes_on() {
    // A low wall reflects half. By the end the other half has reached the edge, and is all that runs rightwards.
    let rightwards = |arena| {
        let packet = FieldPacket { centre: [0.5, 0.5], width: 0.04, momentum: [1.0, 0.0] };
        let mut plane = Plane::new(128, arena, Readout::Density, packet);
        plane.frame.potential = FieldPotential {
            barrier: 1.0,
            barrier_at: 0.7,
            barrier_width: 1.0 / 64.0,
            ..FieldPotential::default()
        };
        let psi = plane.run(450).psi();
        let mut spectrum = psi.clone();
        transform(&mut spectrum, FftDirection::Forward);
        spectrum
            .iter()
            .zip(wave_numbers(128))
            .filter(|(_, [x, _])| *x > 0.0)
            .map(|(bin, _)| bin.norm_sqr())
            .sum::<f64>()
    };
    assert!(rightwards(Arena::Torus) > 0.3 && rightwards(Arena::Open) < 0.01, "{}", rightwards(Arena::Open));

    let out = field("arena=open momentum_x=1 speed=100").tap("field.out", 6.0);
    for second in (0..6).map(f64::from) {
        assert!(rms(between(&out, second, second + 1.0)) > 0.1, "after {second} s");
    }
}

#[test]
fn what_an_open_arena_keeps_behind_a_wall_is_no_hiss() {
    let out = field(&format!("{TWO_SLITS} arena=open speed=100 freq=100")).tap("field.out", 3.0);
    let spectrum = Spectrum::of(between(&out, 2.0, 3.0), RATE);
    let high =
        decibels(spectrum.amplitude_where(|hertz| hertz > 3000.0) / spectrum.amplitude_where(|_| true));
    assert!(
        high < -40.0 && spectrum.inharmonic(100.0, 20.0) < -25.0,
        "{high}, {}",
        spectrum.inharmonic(100.0, 20.0)
    );
}

#[test]
fn a_packet_beyond_the_walls_starts_inside_them() {
    for (arena, name) in [(Arena::Box, "box"), (Arena::Disc, "disc"), (Arena::Stadium, "stadium")] {
        let rig = field(&format!("arena={name} center_x=1 center_y=0 width=0.001 speed=0"));
        let place = ["field.position_x", "field.position_y"].map(|tap| rig.tap(tap, 0.01)[200]);
        assert!(
            (0.02..0.04).contains(&arena.depth(place)) && place[0] > 0.6 && place[1] < 0.4,
            "{name}: {place:?}"
        );
    }
}

#[test]
fn measurements_follow_borns_rule_and_gather_the_wave() {
    for (tap, centre) in [("field.found_x", 0.4), ("field.found_y", 0.65)] {
        let rig = field("center_x=0.4 center_y=0.65 width=0.06 speed=0 points=64");
        let found = findings(rig, tap, &["field.gate", "field.measure"]);
        assert_near(mean(&found), centre, 0.004);
        assert_near(deviation(&found), 0.06, 0.003);
    }
    let rig = field("width=0.08 aperture=0.03 speed=0").gate("field.measure", &[(0.1, 0.11)]);
    for axis in ["x", "y"] {
        let [found, position] =
            ["found", "position"].map(|tap| at(&rig.tap(&format!("field.{tap}_{axis}"), 0.2), 0.15));
        assert_near(position, (0.5 / 0.0064 + found / 0.0009) / (1.0 / 0.0064 + 1.0 / 0.0009), 1e-5);
    }
}

#[test]
fn it_is_in_tune_and_free_of_aliasing_and_dc() {
    for (freq, speed) in [(3001.7, 0.0), (3001.7, 42.0), (331.0, 0.0)] {
        let out =
            field(&format!("freq={freq} width=0.008 speed={speed} path_angle=0.07")).tap("field.out", 1.0);
        let spectrum = Spectrum::of(&out, RATE);
        let stray = spectrum.inharmonic(freq, if speed > 0.0 { 500.0 } else { 0.0 });
        assert!(stray < -80.0, "{stray} dB at {freq} Hz and speed {speed}");
        assert_near(cents(spectrum.frequency_near(freq), freq), 0.0, 0.01);
        assert_near(mean(&out), 0.0, 1e-3);
    }
}

#[test]
fn slow_motion_and_a_moving_path_glide() {
    let position = field("center_x=0.3 momentum_x=1 speed=2 step=0.5").tap("field.position_x", 1.0);
    assert!(largest_step(&position) < 2.0 * (2.0 * 2.0 / 128.0 / RATE));
    assert_near(at(&position, 0.9), 0.3 + 0.9 * 2.0 * 2.0 / 128.0, 1e-5);

    let rig = field("freq=200 width=0.08 speed=0").node("lfo", "lfo", "freq=2");
    let out = rig.wire_with("lfo.out", "field.path_y", "range: (0.3, 0.7)").tap("field.out", 1.0);
    let spectrum = Spectrum::of(&out, RATE);
    assert!(peak(between(&out, 0.1, 0.14)) < 0.5 * peak(&out));
    assert!(decibels(spectrum.amplitude_where(|hertz| hertz > 3000.0) / spectrum.amplitude(200.0)) < -70.0);
}

#[test]
fn its_table_feeds_the_splitter_and_each_note_or_click_starts_afresh() {
    let rig = field("center_x=0.25 momentum_x=0.3")
        .node("keys", "keys", "voices=1")
        .node("split", "stereo_splitter", "")
        .wire("keys.gate", "field.gate")
        .wire("field.table", "split.table")
        .note(60, 0.0101, 0.1)
        .note(60, 0.3003, 0.4);
    let [left, right, position] =
        ["split.left", "split.right", "field.position_x"].map(|tap| rig.tap(tap, 0.5));
    assert!(rms(&left) > 3.0 * rms(&right) && rms(&right) > 0.01);
    assert_eq!(position[rig.frames(0.0101)..][..5000], position[rig.frames(0.3003)..][..5000]);

    let (mut controller, mut engine) = field("center_x=0.25 momentum_x=1").start(Some("field.position_x"));
    assert!(render(&mut engine, 9600, 128)[0][9599] > 0.35);
    controller.poke(&"field".into());
    assert_near(render(&mut engine, 128, 128)[0][127].into(), 0.25, 0.003);
}

#[test]
fn no_modulation_takes_it_past_its_guard_or_holds_it_there() {
    for arena in ARENAS {
        let mut rig =
            field(&format!("arena={arena} points=64 slits=3 freq=220")).node("clock", "clock", "bpm=400");
        let ranges = [
            ("speed", -3000.0, 3000.0),
            ("step", 0.01, 10.0),
            ("barrier", -1000.0, 1000.0),
            ("barrier_at", 0.0, 1.0),
            ("well_x", -50.0, 50.0),
            ("path_size", 0.0, 2.0),
            ("path_angle", -3.0, 3.0),
            ("aperture", 0.001, 0.3),
        ];
        for (index, (input, low, high)) in (1..).zip(ranges) {
            rig = rig.node(input, "lfo", &format!("freq={}", f64::from(index) * 3.7));
            rig = rig.wire_with(
                &format!("{input}.out"),
                &format!("field.{input}"),
                &format!("range: ({low:?}, {high:?})"),
            );
        }
        let out = audible(rig.wire("clock.gate", "field.measure").tap("field.out", 1.0));
        assert!(peak(&out) < 2.0 && rms(&out) < 0.5, "{arena}: {} and {}", peak(&out), rms(&out));
    }
}
