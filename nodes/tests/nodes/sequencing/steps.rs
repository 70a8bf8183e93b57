//! `euclid`, `drum_grid` and `sequencer`.

use super::{BEAT, STEP};
use crate::measure::{peak, rises};
use crate::rig::{Rig, render};
use eigenpatch_graph::TransportChange::*;

fn clocked(rig: Rig, set: &str) -> Rig {
    rig.node("clock", "clock", &format!("sync=transport division=4 {set}")).wire("clock.gate", "it.clock")
}

/// An x for each step that begins with a rise. Any other rise fails.
fn rhythm(rig: &Rig, tap: &str, steps: usize) -> String {
    let rises = rises(&rig.tap(tap, steps as f64 / 8.0));
    assert!(rises.iter().all(|frame| frame % STEP == 0), "{rises:?}");
    (0..steps).map(|step| if rises.contains(&(step * STEP)) { 'x' } else { '.' }).collect()
}

fn euclid(set: &str) -> Rig {
    Rig::new().node("it", "euclid", set)
}

#[test]
fn euclid_gives_toussaints_rhythms_by_a_clock_and_by_the_transport() {
    for expected in [
        "x.x",
        "x.xx",
        "x.x..",
        "x..x..x.",
        "x.xx.xx.",
        "x.x.x.x..",
        "x..x.x..x.x.",
        "x.xx.x.xx.x.",
        "x..x..x..x..x...",
        "....",
        "xxx",
    ] {
        let rig = euclid(&format!("steps={} hits={}", expected.len(), expected.matches('x').count()));
        for rig in [rig.clone(), clocked(rig, "")] {
            assert_eq!(rhythm(&rig, "it.gate", 2 * expected.len()), expected.repeat(2));
        }
    }
    for (set, expected) in [("rotate=1", ".x..x..x"), ("rotate=-1", "..x..x.x"), ("rotate=10", "x.x..x..")] {
        assert_eq!(rhythm(&euclid(&format!("steps=8 hits=3 {set}")), "it.gate", 8), expected);
    }
    assert_eq!(rhythm(&euclid("steps=3 hits=9"), "it.gate", 4), "xxxx");
}

#[test]
fn any_euclidean_rhythm_has_its_hits_with_gaps_that_differ_by_one_at_most() {
    for (steps, hits) in (1..=17)
        .chain([64, 127, 128])
        .flat_map(|steps: usize| (1..=steps).step_by(1 + steps / 10).map(move |hits| (steps, hits)))
    {
        let rig = euclid(&format!("steps={steps} hits={hits}"))
            .node("clock", "clock", "bpm=6000 division=48")
            .wire("clock.gate", "it.clock");
        let rises = rises(&rig.tap("it.gate", (10 * steps + 1) as f64 / 48_000.0));
        let is_even = rises
            .windows(2)
            .all(|pair| [steps / hits, steps.div_ceil(hits)].contains(&((pair[1] - pair[0]) / 10)));
        assert!(rises.len() == hits + 1 && rises[0] == 0 && is_even, "{hits} in {steps}: {rises:?}");
    }
}

#[test]
fn a_rhythm_keeps_its_place_in_the_song_through_jumps_and_is_low_while_stopped() {
    for is_wired in [false, true] {
        let rig = |changes: &[_]| {
            let rig = euclid("steps=8 hits=3").transport(changes.iter().copied());
            if is_wired { clocked(rig, "") } else { rig }
        };
        assert_eq!(rhythm(&rig(&[(5 * STEP, Locate(0.0))]), "it.gate", 13), "x..x.x..x..x.");
        assert_eq!(rhythm(&rig(&[(4 * STEP, Locate(100.5))]), "it.gate", 12), "x..x.x..x.x.");
        assert_eq!(
            rhythm(&rig(&[(2 * STEP, Stop), (4 * STEP, Play)]), "it.gate", 12).get(6..),
            Some("..x.x.")
        );
        assert_eq!(peak(&rig(&[(100, Stop)]).tap("it.gate", 1.0)[100..]), 0.0);
    }
}

fn grid(set: &str) -> Rig {
    Rig::new().node("it", "drum_grid", set)
}

#[test]
fn each_row_of_the_grid_has_its_hits_and_its_accents() {
    let rig = grid("steps=4 velocity=0.3 row1=[2,0,1] row8=[0,1,1,2,1]");
    assert_eq!(
        ["it.gate1", "it.gate2", "it.gate8"].map(|tap| rhythm(&rig, tap, 8)),
        ["x.x.x.x.", "........", ".xxx.xxx"]
    );
    let velocity = rig.tap("it.velocity1", 1.0);
    assert_eq!([0, 1, 2, 3, 4].map(|step| velocity[step * STEP]), [1.0, 1.0, 0.3, 0.3, 1.0]);
    assert_eq!(rises(&grid("steps=1 row1=[1] swing=0.5").tap("it.gate1", 0.5)), [0, 9000, 12_000, 21_000]);
    assert_eq!(rises(&grid("steps=1 row1=[1] step=1/8t").tap("it.gate1", 0.5)), [0, 8000, 16_000]);
    assert_eq!(rhythm(&grid("row1=[1,0,1]").gate("it.reset", &[(0.3, 0.4)]), "it.gate1", 7), "x.xx.x.");
}

#[test]
fn a_chance_holds_on_average_and_depends_on_the_seed_and_the_place_alone() {
    let mut rig = grid("steps=2 row1=[1,1] chances1=[0.25] row2=[1,1] chances2=[0.25,0]");
    let [first, second] = ["it.gate1", "it.gate2"].map(|tap| rhythm(&rig, tap, 800));
    assert!(first.matches('x').count().abs_diff(500) < 30 && second.matches('x').count().abs_diff(100) < 30);
    assert!(!first.chars().step_by(2).eq(second.chars().step_by(2)));
    assert_eq!(rhythm(&rig.clone().transport([(0, Locate(50.0))]), "it.gate1", 64), first[200..264]);
    rig.seed = 1;
    assert_ne!(rhythm(&rig, "it.gate1", 64), first[..64]);
}

#[test]
fn an_edit_of_the_grid_keeps_its_place_and_its_gate() {
    let (mut controller, mut engine) = clocked(grid("row1=[0,1]"), "").start(Some("it.gate1"));
    render(&mut engine, 6400, 64);
    controller.edit(&clocked(grid("row1=[0,1,0,1]"), "").patch());
    let gate = render(&mut engine, BEAT, 64).remove(0);
    assert_eq!((rises(&gate), gate[2599], gate[2600]), (vec![0, 3 * STEP - 6400], 1.0, 0.0));
}

fn order(rig: Rig, count: usize) -> String {
    let out = clocked(rig, "").tap("it.out", count as f64 / 8.0);
    (0..count).map(|step| out[step * STEP].to_string()).collect()
}

fn sequencer(set: &str) -> Rig {
    Rig::new().node("it", "sequencer", &format!("length=4 step1=1 step2=2 step3=3 step4=4 {set}"))
}

#[test]
fn a_sequencer_goes_in_its_direction() {
    for (set, expected) in
        [("", "12341234"), ("direction=backward", "43214321"), ("direction=both_ways", "12343212")]
    {
        assert_eq!(order(sequencer(set), 8), expected);
    }
    let random = order(sequencer("direction=random"), 400);
    assert!(('1'..='4').all(|step| random.matches(step).count().abs_diff(100) < 30) && random.contains("11"));
    let mut reseeded = sequencer("direction=random");
    reseeded.seed = 1;
    assert!(!random.starts_with(&order(reseeded, 40)));
}

#[test]
fn only_a_sequencer_that_is_synced_starts_again_with_the_transport() {
    let rewound = |set| order(sequencer(set).transport([(3 * STEP, Locate(0.0))]), 6);
    assert_eq!([rewound(""), rewound("sync=true")], ["123412", "123123"]);
}
