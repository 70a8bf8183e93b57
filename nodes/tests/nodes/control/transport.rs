//! A clock that follows the transport.

use crate::measure::rises;
use crate::rig::Rig;
use eigenpatch_graph::Tempo;
use eigenpatch_graph::TransportChange::{self, *};

fn clock(set: &str) -> Rig {
    Rig::new().node("clock", "clock", &format!("sync=transport {set}"))
}

fn ticks(set: &str, changes: impl IntoIterator<Item = (usize, TransportChange)>) -> Vec<usize> {
    rises(&clock(set).transport(changes).tap("clock.gate", 2.0))
}

#[test]
fn it_ticks_as_a_free_clock_at_the_patchs_tempo_whatever_its_own_bpm() {
    for (bpm, division) in [(120.0, 1.0), (96.0, 3.0), (133.0, 4.0), (61.5, 0.5)] {
        let free = Rig::new().node("clock", "clock", &format!("bpm={bpm} division={division} swing=0.25"));
        let synced = clock(&format!("bpm=7 division={division} swing=0.25"))
            .transport([(0, Follow { beats: 0.0, bpm })]);
        assert_eq!(rises(&synced.tap("clock.gate", 20.0)), rises(&free.tap("clock.gate", 20.0)), "{bpm}");
    }
}

#[test]
fn an_edit_of_the_tempo_keeps_the_position() {
    let rig = clock("");
    let (mut controller, mut engine) = rig.start(Some("clock.gate"));
    let mut gate = vec![0.0; 48_000];
    engine.render(&mut gate[..9600]);
    let mut patch = rig.patch();
    patch.tempo = Tempo::new(240.0);
    controller.edit(&patch);
    engine.render(&mut gate[9600..]);
    assert_eq!(rises(&gate), [0, 16_800, 28_800, 40_800]);
    assert!((controller.transport().beats - 3.6).abs() < 1e-6);
}

#[test]
fn while_it_is_stopped_the_gate_is_low_and_the_rate_holds() {
    let rig = clock("division=2").transport([(1000, Stop), (50_000, Play)]);
    let gate = rig.tap("clock.gate", 2.0);
    assert_eq!(gate[999..1001], [1.0, 0.0]);
    assert_eq!(rises(&gate), [0, 61_000, 73_000, 85_000]);
    assert!(rig.tap("clock.rate", 2.0).iter().all(|&rate| rate == 4.0));
}

#[test]
fn after_a_jump_it_ticks_on_the_grid_alone() {
    assert_eq!(ticks("", [(20_000, Locate(8.0))]), [0, 20_000, 44_000, 68_000, 92_000]);
    assert_eq!(ticks("", [(20_000, Locate(-1.75))]), [0, 38_000, 62_000, 86_000]);
    // A gate that is high drops for a sample.
    assert_eq!(ticks("", [(5000, Locate(0.0))]), [0, 5001, 29_000, 53_000, 77_000]);
}

#[test]
fn a_hosts_rounding_moves_no_tick() {
    for block in [37, 512, 4000] {
        let rounded = |frame: usize| (frame as f64 / 24_000.0 * 1920.0).floor() / 1920.0;
        let changes =
            (0..96_000).step_by(block).map(|frame| (frame, Follow { beats: rounded(frame), bpm: 120.0 }));
        assert_eq!(ticks("division=4", changes), Vec::from_iter((0..96_000).step_by(6000)), "{block}");
    }
}

#[test]
fn a_change_of_tempo_that_is_told_late_neither_doubles_nor_drops_a_tick() {
    // It halved at frame 23,000, and the transport has passed beat 1 too soon by the time that it hears.
    let late = Follow { beats: 23_000.0 / 24_000.0 + 1500.0 / 48_000.0, bpm: 60.0 };
    assert_eq!(ticks("", [(0, Follow { beats: 0.0, bpm: 120.0 }), (24_500, late)]), [0, 24_000, 73_000]);
    let late = Follow { beats: 23_000.0 / 24_000.0 + 900.0 / 12_000.0, bpm: 240.0 };
    assert_eq!(ticks("", [(0, Follow { beats: 0.0, bpm: 120.0 }), (23_900, late)])[..3], [0, 23_900, 35_500]);
}

#[test]
fn numbers_that_are_not_finite_are_ignored() {
    let junk =
        [Locate(f64::NAN), Follow { beats: 0.0, bpm: f64::INFINITY }, Follow { beats: f64::NAN, bpm: 9.0 }];
    assert_eq!(ticks("", junk.map(|change| (100, change))), [0, 24_000, 48_000, 72_000]);
}
