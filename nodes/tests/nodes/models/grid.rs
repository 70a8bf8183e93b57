//! The finite-difference drum, against a plain scalar one and against its closed-form modes.

use crate::measure::*;
use crate::rig::{RATE, Rig, between};
use eigenpatch_graph::patch;
use eigenpatch_nodes::REGISTRY;
use eigenpatch_nodes::physics::drum::Footprint;
use eigenpatch_nodes::physics::grid::{Edge, Grid, Join, Layout, Material, Point, Shape};
use fearless_simd::{Level, dispatch};
use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::Arc;

const EDGES: [Edge; 8] = [
    Edge::Clamped,
    Edge::Free,
    Edge::TwoWay(Join::Loop),
    Edge::TwoWay(Join::Twist),
    Edge::TwoWay(Join::Cross),
    Edge::OneWay(Join::Loop),
    Edge::OneWay(Join::Twist),
    Edge::OneWay(Join::Cross),
];

type Field = BTreeMap<Point, f64>;

/// The scheme as one would write it on paper: a map of points, and a rule for each neighbour.
struct Plain {
    points: Vec<isize>,
    edges: Vec<Edge>,
}

impl Plain {
    fn new(points: &[usize], edges: &[Edge]) -> Self {
        let edges = (0..points.len()).map(|axis| *edges.get(axis).unwrap_or(&Edge::Clamped)).collect();
        Self { points: points.iter().map(|&points| points as isize).collect(), edges }
    }

    fn before(&self, axis: usize) -> usize {
        (axis + self.points.len() - 1) % self.points.len()
    }

    fn moving(&self) -> Vec<Point> {
        (0..self.points.len()).fold(vec![Point::default()], |points, axis| {
            let edge = self.edges[axis];
            let last = self.points[axis] - 1;
            let along = match edge {
                Edge::Clamped if self.edges[self.before(axis)].is_cross() => 1..=last,
                Edge::Clamped => 1..=last - 1,
                _ if edge.is_cross() => 0..=last - 1,
                _ => 0..=last,
            };
            let moved = |mut point: Point, at| {
                point[axis] = at;
                point
            };
            points.iter().flat_map(|&point| along.clone().map(move |at| moved(point, at))).collect()
        })
    }

    fn neighbour(&self, mut point: Point, axis: usize, step: isize) -> Option<Point> {
        let last = self.points[axis] - 1;
        let next = (axis + 1) % self.points.len();
        point[axis] += step;
        if (0..=last).contains(&point[axis]) {
            return Some(point);
        }
        let other_end = if step < 0 { last } else { 0 };
        match self.edges[axis] {
            Edge::Clamped if self.edges[self.before(axis)] == Edge::TwoWay(Join::Cross) => {
                point[axis] = point[self.before(axis)];
                point[self.before(axis)] = 0;
            }
            Edge::Clamped => return None,
            Edge::OneWay(_) if step > 0 => return None,
            Edge::Free => point[axis] -= step,
            Edge::TwoWay(join) | Edge::OneWay(join) => match join {
                Join::Loop => point[axis] = other_end,
                Join::Twist => (point[axis], point[next]) = (other_end, self.points[next] - 1 - point[next]),
                Join::Cross => {
                    point[axis] = point[next];
                    point[next] = last;
                }
            },
        }
        Some(point)
    }

    /// The negative Laplacian.
    fn curvature(&self, field: &Field) -> Field {
        let at = |(&point, &value): (&Point, &f64)| {
            let steps = (0..self.points.len()).flat_map(|axis| [(axis, -1), (axis, 1)]);
            let around = steps.map(|(axis, step)| self.neighbour(point, axis, step));
            (
                point,
                around.map(|other| value - other.and_then(|other| field.get(&other)).unwrap_or(&0.0)).sum(),
            )
        };
        field.iter().map(at).collect()
    }

    fn read(&self, grid: &Grid) -> [Field; 2] {
        [0, 1]
            .map(|time| self.moving().iter().map(|point| (*point, grid.point(point)[time].into())).collect())
    }
}

fn struck(points: &[usize], edges: &[Edge], material: Material, velocity: f32) -> Grid {
    let mut grid = Grid::new(Arc::new(Layout::new(Shape::new(points, edges).unwrap())));
    grid.set_material(material);
    let footprint = Footprint { centre: [0.2, 0.7, 0.4, 0.6, 0.3, 0.5, 0.0, 0.0], width: 0.3 };
    dispatch!(Level::new(), simd => {
        grid.set_footprint(simd, footprint);
        grid.strike(simd, velocity);
    });
    grid
}

fn step(grid: &mut Grid, level: Level, steps: usize) {
    dispatch!(level, simd => (0..steps).for_each(|_| grid.step(simd, &eigenpatch_nodes::physics::executor::Serial, 0.0)));
}

fn material(stiffness: f32, loss: f32) -> Material {
    Material { tension: 0.9, stiffness, stretch: [1.0; 8], loss }
}

fn assert_steps_alike(points: &[usize], edges: &[Edge], stiffness: f32) {
    const STEPS: usize = 24;
    let plain = Plain::new(points, edges);
    let material = material(stiffness, 0.002);
    let axes = points.len() as f64;
    let stiffness = f64::from(stiffness);
    let keep = (-0.002f64).exp();
    let lowest: f64 = points.iter().map(|&points| 4.0 * (PI / (2 * points - 2) as f64).sin().powi(2)).sum();
    let floats = plain.edges.iter().all(|edge| EDGES[1..4].contains(edge));
    let limit = 1.0 / (axes * (1.0 - stiffness + stiffness * 4.0 * axes / lowest));
    let courant_squared = 0.81 * limit * if floats { 0.9995 } else { 1.0 };
    for level in [Level::new(), Level::baseline()] {
        // Soft enough that even the unstable edge stays below its ceiling.
        let mut grid = struck(points, edges, material, 1e-4);
        let [mut before, mut now] = plain.read(&grid);
        for _ in 0..STEPS {
            let once = plain.curvature(&now);
            let twice = plain.curvature(&once);
            for (point, value) in &mut before {
                let pull = (1.0 - stiffness) * once[point] + stiffness * twice[point] / lowest;
                *value = keep * (2.0 * now[point] - courant_squared * pull) - keep * keep * *value;
            }
            std::mem::swap(&mut before, &mut now);
        }
        step(&mut grid, level, STEPS);
        let [_, fast] = plain.read(&grid);
        let largest = max_abs(now.values().copied());
        let error = max_abs(now.iter().map(|(point, value)| value - fast[point]));
        assert!(largest > 1e-5 && error < 1e-4 * largest, "{points:?} {edges:?}: {error} of {largest}");
    }
}

#[test]
fn the_vector_stencil_equals_a_plain_one_for_every_edge() {
    for edge in EDGES {
        for points in [&[17, 17][..], &[5, 5, 19], &[16, 16, 3, 4], &[4, 4, 3, 5, 3], &[3, 3, 4, 3, 4, 5]] {
            assert_steps_alike(points, &[edge], 0.0);
        }
        assert_steps_alike(&[15, 6, 6], &[Edge::Free, edge], 0.0);
        assert_steps_alike(&[6, 35, 6], &[Edge::Clamped, Edge::TwoWay(Join::Loop), edge], 0.0);
        if !edge.is_cross() {
            assert_steps_alike(&[150, 4], &[edge, edge], 0.0);
        }
    }
    for edge in [Edge::Clamped, Edge::Free, Edge::TwoWay(Join::Loop), Edge::OneWay(Join::Loop)] {
        assert_steps_alike(&[33], &[edge], 0.0);
    }
    assert_steps_alike(&[12, 9, 7], &[], 0.4);
    assert_steps_alike(&[20], &[], 1.0);
}

#[test]
fn with_no_loss_energy_is_conserved() {
    for edge in &EDGES[..5] {
        let points = [14, 14, 9];
        let edges = [*edge];
        let plain = Plain::new(&points, &edges);
        let mut grid = struck(&points, &edges, material(0.0, 0.0), 1.0);
        let energy = |grid: &Grid| -> f64 {
            let [before, now] = plain.read(grid);
            let curvature = plain.curvature(&before);
            now.iter().map(|(at, now)| (now - before[at]).powi(2) + 0.81 / 3.0 * now * curvature[at]).sum()
        };
        let first = energy(&grid);
        step(&mut grid, Level::new(), 24_000);
        assert_near(energy(&grid) / first, 1.0, 1e-4);
    }
}

fn drum(set: &str) -> Rig {
    Rig::new().node("drum", "membrane_grid", &format!("strike=1 {set}"))
}

#[test]
fn the_papers_grid_has_its_two_lowest_modes() {
    let spectrum = Spectrum::of(&drum("").tap("drum.out", 1.0), RATE);
    for mode in [343.94, 394.15] {
        assert!(spectrum.amplitude(mode) > 1e-3);
        assert_near(cents(spectrum.frequency_near(mode), mode), 0.0, 0.1);
    }
}

#[test]
fn tension_stretch_and_rate_set_the_pitch() {
    for (set, rate, tension, stretch) in [
        ("rate=8000", 8000.0, 1.0, 1.0),
        ("rate=96000 tension=0.1", 96_000.0, 0.1, 1.0),
        // So slack that 2 − k, rounded to f32, would detune it.
        ("rate=192000 tension=0.02", 192_000.0, 0.02, 1.0),
        ("tension=0.5 stretch1=2", 12_000.0, 0.5, 2.0),
    ] {
        let sum = ((PI / 38.0).sin() / stretch).powi(2) + (PI / 24.0).sin().powi(2);
        let mode = rate / PI * (tension * (sum / 2.0).sqrt()).asin();
        let spectrum = Spectrum::of(&drum(&format!("points=[20,13] {set}")).tap("drum.out", 1.0), RATE);
        assert!(spectrum.amplitude(mode) > 1e-3, "{set}");
        assert_near(cents(spectrum.frequency_near(mode), mode), 0.0, 0.1);
    }
}

#[test]
fn decay_is_the_time_to_fall_by_60_decibels() {
    for decay in [0.7, 10.0] {
        let sound = drum(&format!("points=[20,13,9] decay={decay}")).tap("drum.out", 0.7);
        let sum: f64 = [38.0, 24.0, 16.0].iter().map(|side| (PI / side).sin().powi(2)).sum();
        let mode = 12_000.0 / PI * (sum / 3.0).sqrt().asin();
        let level = |from| decibels(Spectrum::of(between(&sound, from, from + 0.3), RATE).amplitude(mode));
        assert_near(60.0 * 0.3 / (level(0.05) - level(0.35)) / decay, 1.0, 0.01);
    }
}

#[test]
fn resampling_leaves_no_images() {
    let spectrum = Spectrum::of(&drum("points=[30,23] width=0.02 decay=20").tap("drum.out", 1.0), RATE);
    let above = spectrum.amplitude_where(|hertz| hertz > 6100.0) / spectrum.amplitude_where(|_| true);
    assert!(decibels(above) < -80.0, "{}", decibels(above));
}

#[test]
fn no_edge_blows_up_drifts_or_stays_silent() {
    let names = ["free", "loop", "twist", "cross", "loop_one_way", "twist_one_way", "cross_one_way"];
    for (edge, stiffness) in names.iter().flat_map(|edge| [(edge, 0.0), (edge, 1.0)]) {
        let second = if edge.starts_with("cross") { "clamped" } else { edge };
        let set = format!("points=[24,24] edges=[{edge:?},{second:?}] stiffness={stiffness} decay=1000");
        let sound = drum(&set).tap("drum.out", 4.0);
        let late = between(&sound, 3.0, 4.0);
        assert!(peak(&sound) < 8.0 && rms(late) > 0.01, "{set}: {} and {}", peak(&sound), rms(late));
        assert!(mean(late).abs() < 0.1 * rms(late), "{set} has drifted to {}", mean(late));
    }
}

#[test]
fn a_grid_that_cannot_be_is_refused_with_the_cause() {
    for (set, words) in [
        ("points=[1000,1000,1000,1000]", &["drum", "32256.0 GB", "2 GB"][..]),
        ("points=[1e9,1e9,1e9,1e9,1e9,1e9]", &["drum", "2 GB"]),
        ("points=[9,8] edges=[\"cross\"]", &["axis 1", "as long"]),
        ("points=[9] edges=[\"free\",\"free\"]", &["2 edges"]),
    ] {
        let refusal = patch::read(&drum(set).text(), REGISTRY).problems.remove(0);
        assert!(words.iter().all(|word| refusal.to_string().contains(word)), "{refusal}");
    }
}

#[test]
fn no_modulation_pumps_it_without_bound() {
    let sources = [
        ("noise", ""),
        ("oscillator", "freq=600"),
        ("oscillator", "freq=5900"),
        ("oscillator", "wave=square freq=40"),
    ];
    for (input, (kind, set)) in ["tension", "stiffness", "stretch1"]
        .into_iter()
        .flat_map(|input| sources.map(|source| (input, source)))
    {
        let rig = drum("points=[30,20] decay=100").node("pump", kind, set).wire_with(
            "pump.out",
            &format!("drum.{input}"),
            "depth: 1",
        );
        let loudest = peak(&rig.tap("drum.out", 2.0));
        assert!((0.01..16.0).contains(&loudest), "{kind} {set} on {input}: {loudest}");
    }
}

#[test]
fn a_grid_that_is_shared_among_threads_gives_the_same_bits() {
    for set in [
        "",
        "in=0.1 stiffness=0.1 edges=[free,loop,loop,free]",
        "stiffness=0.1 edges=[free,loop,twist,free]",
        "points=[3000,40] edges=[loop,free]",
    ] {
        let mut rig = Rig::new().node("drum", "membrane_grid", &format!("strike=1 {set}"));
        let alone = rig.tap("drum.out", 0.03);
        for threads in [2, 3] {
            rig.config.threads = threads;
            rig.config.scatters = true;
            assert!(
                rig.tap("drum.out", 0.03) == alone && alone.iter().any(|&sample| sample != 0.0),
                "{set} on {threads}"
            );
        }
    }
}
