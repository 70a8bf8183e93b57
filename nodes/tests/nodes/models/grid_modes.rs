//! The grid in its own modes, against the same grid by the stencil.

use crate::measure::*;
use crate::rig::{RATE, Rig};
use eigenpatch_graph::Config;
use eigenpatch_nodes::physics::drum::{Footprint, Pickups, Slice, loss_for};
use eigenpatch_nodes::physics::executor::{Executor, Serial};
use eigenpatch_nodes::physics::grid::{Edge, Grid, Join, Layout, Material, Shape, Solver};
use fearless_simd::{Level, dispatch};
use std::sync::Arc;

const CLAMPED: Edge = Edge::Clamped;
const FREE: Edge = Edge::Free;
const LOOP: Edge = Edge::TwoWay(Join::Loop);

const SHAPES: [(&[usize], &[Edge]); 9] = [
    (&[20, 13], &[]),
    (&[35, 18], &[FREE, FREE]),
    (&[16, 21], &[LOOP, LOOP]),
    (&[61, 13], &[LOOP, FREE]),
    (&[12, 9, 7], &[CLAMPED, LOOP, FREE]),
    (&[3, 19, 20], &[]),
    (&[19, 8, 7, 6], &[FREE, CLAMPED, LOOP]),
    (&[5, 4, 3, 6, 5], &[LOOP, FREE, FREE, LOOP, FREE]),
    (&[4, 5, 3, 4, 5, 4], &[CLAMPED, FREE, LOOP, CLAMPED, FREE, LOOP]),
];

const STEPS: usize = 400;
/// Of the peak. Both solvers round their coefficients, so they drift apart in phase.
const TOLERANCE: f64 = 1e-3;

/// What is done to a grid at one step.
struct Controls {
    material: Material,
    footprint: Footprint,
    strike: Option<f32>,
    force: f32,
    pickups: Pickups,
}

/// Changes the controls, which are those of a single strike, at each step.
type Player = fn(usize, &mut Controls);

fn controls(step: usize, player: Player) -> Controls {
    let mut controls = Controls {
        material: Material { tension: 0.9, stiffness: 0.0, stretch: [1.0; 8], loss: 0.002 },
        footprint: Footprint { centre: [0.2, 0.7, 0.4, 0.6, 0.3, 0.5, 0.5, 0.5], width: 0.3 },
        strike: (step == 0).then_some(1.0),
        force: 0.0,
        pickups: Pickups {
            place: [0.72, 0.59, 0.63, 0.56, 0.58, 0.61, 0.5, 0.5],
            spread: 0.3,
            are_heard: [true; 3],
        },
    };
    player(step, &mut controls);
    controls
}

fn wave(step: usize, radians: f32) -> f32 {
    (step as f32 * radians).sin()
}

fn stencil(points: &[usize], edges: &[Edge]) -> Solver {
    Solver::Stencil(Box::new(Grid::new(Arc::new(Layout::new(Shape::new(points, edges).unwrap())))))
}

fn chosen(points: &[usize], edges: &[Edge]) -> Solver {
    Solver::voices(Shape::new(points, edges).unwrap()).next().unwrap()
}

fn modal(points: &[usize], edges: &[Edge]) -> Solver {
    let solver = chosen(points, edges);
    assert!(matches!(solver, Solver::Modal(_)), "{points:?} {edges:?}");
    solver
}

/// The three pickups at each step.
fn play(solver: &mut Solver, level: Level, executor: &impl Executor, player: Player) -> Vec<f32> {
    let mut heard = Vec::new();
    let mut footprint = None;
    dispatch!(level, simd => {
        for step in 0..STEPS {
            let controls = controls(step, player);
            let has_moved = footprint.replace(controls.footprint) != Some(controls.footprint);
            // That gives batches of one step, of odd and even lengths, and of the most.
            if has_moved || controls.strike.is_some() || [0, 1, 22].contains(&(step % 75)) {
                solver.flush(simd, executor, &mut heard);
            }
            solver.set_footprint(simd, controls.footprint);
            if let Some(velocity) = controls.strike {
                solver.strike(simd, velocity);
            }
            solver.set_material(controls.material);
            solver.step(simd, executor, controls.force, controls.pickups, &mut heard);
        }
        solver.flush(simd, executor, &mut heard);
    });
    heard.into_flattened()
}

/// A table's line, and a picture's plane.
fn slices(solver: &mut Solver) -> [Vec<f32>; 2] {
    [(128, 1), (40, 18)].map(|(columns, rows)| {
        let mut values = vec![f32::NAN; columns * rows];
        solver.fill(&mut Slice {
            through: [0.5, 0.33, 0.8, 0.27, 0.6, 0.9, 0.5, 0.5],
            columns,
            values: &mut values,
        });
        values
    })
}

#[track_caller]
fn assert_alike(expected: &[f32], actual: &[f32], what: &str) {
    assert!(expected.len() == actual.len() && actual.iter().all(|value| value.is_finite()), "{what}");
    let difference = largest_difference(expected, actual);
    assert!(difference <= TOLERANCE * peak(expected), "{what}: off by {difference} of {}", peak(expected));
}

/// Compares the pickups throughout, and the surface at the end.
fn assert_plays_alike(player: Player) {
    for (points, edges) in SHAPES {
        let mut reference = stencil(points, edges);
        let expected = audible(play(&mut reference, Level::new(), &Serial, player));
        for (name, level) in Config::instruction_sets() {
            let what = format!("{points:?} {edges:?} with {name}");
            let mut solver = modal(points, edges);
            assert_alike(&expected, &play(&mut solver, level, &Serial, player), &what);
            assert_eq!(solver.is_ringing(), reference.is_ringing(), "{what}");
            for (expected, actual) in slices(&mut reference).iter().zip(slices(&mut solver)) {
                assert_alike(expected, &actual, &format!("a slice of {what}"));
            }
        }
    }
}

#[test]
fn a_strike_rings_alike_on_a_skin_a_slack_skin_and_a_plate() {
    assert_plays_alike(|_, _| ());
    assert_plays_alike(|_, controls| controls.material.tension = 0.3);
    assert_plays_alike(|_, controls| controls.material.stiffness = 0.3);
}

fn roll(step: usize, controls: &mut Controls) {
    let stroke = step / 37;
    controls.strike = step.is_multiple_of(37).then(|| 0.3 + 0.5 * wave(stroke, 2.0));
    controls.footprint = Footprint {
        centre: std::array::from_fn(|axis| (0.5 + 0.6 * wave(stroke, 1.0 + axis as f32)).clamp(0.0, 1.0)),
        width: [0.001, 1.0, 0.2, 0.5][stroke % 4],
    };
}

#[test]
fn a_roll_lands_alike_at_any_place_and_width() {
    assert_plays_alike(roll);
}

#[test]
fn a_force_drives_them_alike_from_rest_and_as_it_moves() {
    assert_plays_alike(|step, controls| {
        controls.strike = None;
        controls.force = if (20..300).contains(&step) { 0.5 * wave(step, 0.7) } else { 0.0 };
        controls.footprint.centre[0] = (step / 16) as f32 / 25.0;
    });
}

#[test]
fn they_follow_a_moving_material_alike() {
    assert_plays_alike(|step, controls| controls.material.tension = 0.7 + 0.3 * wave(step, 0.05));
    assert_plays_alike(|step, controls| controls.material.loss = 0.01 + 0.01 * wave(step, 1.3).signum());
    assert_plays_alike(|step, controls| controls.material.stiffness = 0.05 * wave(step, 0.03).max(0.0));
    assert_plays_alike(|step, controls| {
        controls.material.stretch =
            std::array::from_fn(|axis| 1.2 + 0.5 * wave(step, 0.02 * (axis + 1) as f32));
    });
}

fn move_pickups(step: usize, controls: &mut Controls) {
    controls.pickups.place =
        std::array::from_fn(|axis| (0.5 + 0.6 * wave(step, 0.03 * (axis + 1) as f32)).clamp(0.0, 1.0));
    controls.pickups.spread = wave(step, 0.1);
}

#[test]
fn moving_pickups_hear_them_alike() {
    assert_plays_alike(move_pickups);
}

fn move_everything(step: usize, controls: &mut Controls) {
    roll(step, controls);
    move_pickups(step, controls);
    controls.force = 0.2 * wave(step, 0.4);
    controls.material.tension = 0.7 + 0.2 * wave(step, 0.05);
    controls.material.loss = 0.004 + 0.003 * wave(step, 0.2);
    if step > STEPS / 2 {
        controls.material.stretch[1] = 1.0 + 0.3 * wave(step, 0.04);
    }
}

#[test]
fn they_stay_alike_with_everything_moving_at_once() {
    assert_plays_alike(move_everything);
}

#[test]
fn the_limiter_holds_them_alike() {
    assert_plays_alike(|step, controls| controls.strike = (step % 150 == 7).then_some(60.0));
    assert_plays_alike(|step, controls| controls.force = 100.0 * wave(step, 0.2));
}

#[test]
fn they_fall_silent_alike_and_a_short_decay_does_not_overflow() {
    let dies: Player = |_, controls| controls.material.loss = 0.1;
    assert_plays_alike(dies);
    let mut solver = modal(&[20, 13], &[]);
    play(&mut solver, Level::new(), &Serial, dies);
    assert!(!solver.is_ringing());
    assert_plays_alike(|step, controls| {
        controls.material.loss = 0.4;
        controls.force = wave(step, 0.3);
    });
}

/// Takes the parts in reverse.
struct Threads(usize);

impl Executor for Threads {
    fn threads(&self) -> usize {
        self.0
    }

    fn each<T: Send>(&self, parts: &mut [T], work: impl Fn(&mut T) + Sync) {
        parts.iter_mut().rev().for_each(work);
    }
}

#[test]
fn the_thread_count_changes_no_bit() {
    let sound =
        |threads| play(&mut modal(&[28, 20, 17, 15], &[]), Level::new(), &Threads(threads), move_everything);
    let alone = audible(sound(1));
    for threads in [2, 5, 64] {
        assert!(sound(threads) == alone, "on {threads}");
    }
}

#[test]
fn other_edges_and_long_axes_keep_the_stencil() {
    for (points, edges) in [
        (&[20, 20][..], &[Edge::TwoWay(Join::Twist)][..]),
        (&[20, 20], &[Edge::TwoWay(Join::Cross)]),
        (&[20, 20], &[CLAMPED, Edge::OneWay(Join::Loop)]),
        (&[3000, 40], &[]),
        (&[40], &[]),
    ] {
        assert!(matches!(chosen(points, edges), Solver::Stencil(_)), "{points:?} {edges:?}");
    }
}

#[test]
fn the_node_strikes_on_the_very_sample_in_the_middle_of_a_block() {
    const STRIKES: [usize; 3] = [10, 101, 110];
    // At the engine's own rate nothing is resampled.
    let rig = Rig::new()
        .node("drum", "membrane_grid", "points=[12,9,7] rate=48000 tension=0.9 decay=1 width=0.3")
        .gate("drum.strike", &STRIKES.map(|frame| (frame as f64 / RATE, (frame + 4) as f64 / RATE)));
    let heard = play(&mut stencil(&[12, 9, 7], &[]), Level::new(), &Serial, |step, controls| {
        controls.strike = STRIKES.contains(&step).then_some(1.0);
        controls.footprint.centre[..3].copy_from_slice(&[0.31, 0.37, 0.42]);
        controls.material.loss = loss_for(1.0) / RATE as f32;
    });
    for (pickup, output) in ["drum.out", "drum.left", "drum.right"].into_iter().enumerate() {
        let expected = audible(heard[pickup..].iter().step_by(3).map(|value| 0.2 * value).collect());
        assert_alike(&expected, &rig.tap(output, STEPS as f64 / RATE), output);
    }
}
