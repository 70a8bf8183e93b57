use super::{BEAT, notes_of};
use crate::measure::{largest_difference, peak, rises};
use crate::rig::{Rig, render};
use eigenpatch_graph::Message;
use eigenpatch_graph::TransportChange::*;
use eigenpatch_graph::node::outgoing::KeyInput;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn roll(set: &str) -> Rig {
    Rig::new().node("roll", "piano_roll", set)
}

fn starts(rig: &Rig, seconds: f64) -> Vec<(f32, f32)> {
    notes_of(rig, "roll", seconds).iter().map(|&(start, _, key)| (start as f32 / BEAT as f32, key)).collect()
}

#[test]
fn notes_begin_and_end_on_their_samples_in_any_order_and_loop() {
    let rig = roll("beats=2 notes=[[1.5,64.5,1,0.25],[0,60,1,0.8],[0.666667,67,0.333333,1],[2,70,1,1]]");
    let lap = [(0, BEAT, 60.0), (16_000, BEAT, 67.0), (36_000, 60_000, 64.5)];
    let expected = [0, 2 * BEAT]
        .into_iter()
        .flat_map(|by| lap.map(|(start, end, key)| (start + by, (end + by).min(4 * BEAT), key)));
    assert_eq!(notes_of(&rig, "roll", 2.0), Vec::from_iter(expected));
    let velocities = rig.lanes("roll.velocity", 1.0);
    assert_eq!([0, 1, 2].map(|lane| velocities[lane][40_000]), [0.8, 1.0, 0.25]);
}

#[test]
fn it_keeps_to_the_clock_for_minutes_at_an_awkward_tempo() {
    let rig = roll("voices=1 beats=1 notes=[[0,60,0.1,1],[0.333333,60,0.1,1],[0.666667,60,0.1,1]]")
        .node("clock", "clock", "sync=transport division=3")
        .transport([(0, Follow { beats: 0.0, bpm: 133.7 })]);
    assert_eq!(rises(&rig.tap("roll.gate", 120.0)), rises(&rig.tap("clock.gate", 120.0)));
}

#[test]
fn one_voice_gives_up_a_sample_so_that_the_next_note_is_on_time() {
    let rig = roll("voices=1 beats=2 notes=[[0,60,1,1],[1,60,1,1]]");
    assert_eq!(
        notes_of(&rig, "roll", 1.25),
        [(0, BEAT - 1, 60.0), (BEAT, 2 * BEAT - 1, 60.0), (2 * BEAT, 60_000, 60.0)]
    );
}

#[test]
fn notes_of_one_key_overlap_and_one_of_no_length_is_heard() {
    let rig = roll("notes=[[0,60,3,1],[1,60,1,1],[3.5,60,0,1]]");
    assert_eq!(
        notes_of(&rig, "roll", 1.9),
        [(0, 3 * BEAT, 60.0), (BEAT, 2 * BEAT, 60.0), (84_000, 84_096, 60.0)]
    );
}

#[test]
fn it_sounds_as_the_keys_do_with_their_glide_and_their_scale() {
    let voice = |kind: &str, notes: &str| {
        Rig::new()
            .node("it", kind, &format!("voices=2 glide=0.05 scale=[386,702,1200] {notes}"))
            .node("env", "adsr", "")
            .node("osc", "oscillator", "")
            .wire("it.gate", "env.gate")
            .wire("it.velocity", "env.velocity")
            .wire("it.freq", "osc.freq")
            .wire("env.out", "osc.level")
            .node("all", "sum", "")
            .wire("osc.out", "all.in")
    };
    let played = voice("keys", "").note(61, 0.0, 0.5).note(65, 0.25, 0.75).tap("all.out", 1.0);
    let written =
        voice("piano_roll", "notes=[[0,61,1,1],[0.5,65,1,1]]").note(90, 0.1, 0.2).tap("all.out", 1.0);
    assert!(peak(&played) > 0.5 && largest_difference(&played, &written) == 0.0);
}

#[test]
fn a_stop_or_a_jump_ends_every_note_and_a_count_in_has_none() {
    let long = || roll("notes=[[0,60,4,1],[2,62,1,1]]");
    let stopped = long().transport([(1000, Stop), (5000, Locate(2.0)), (9000, Play)]);
    assert_eq!(notes_of(&stopped, "roll", 0.9), [(0, 1000, 60.0), (9000, 33_000, 62.0)]);
    let jumped = long().transport([(1001, Locate(1.5)), (20_000, Locate(-0.5))]);
    assert_eq!(
        notes_of(&jumped, "roll", 0.7),
        [(0, 1001, 60.0), (13_001, 20_000, 62.0), (32_000, 33_600, 60.0)]
    );
}

const PATTERNS: &str = "beats=1 notes=[[0,60,0.5,1]] notes2=[[0,62,0.5,1]] notes4=[[0,64,0.5,1]]";

#[test]
fn another_pattern_begins_at_the_next_bar() {
    let keys = |rig: Rig| Vec::from_iter(starts(&rig, 3.9).into_iter().map(|(_, key)| key as u8));
    let chosen = |from: f64| {
        roll(PATTERNS).gate("which.in", &[(from, 4.0)]).node("which", "amp", "").wire_with(
            "which.out",
            "roll.pattern",
            "depth: 1",
        )
    };
    assert_eq!(keys(chosen(0.6)), [60, 60, 60, 60, 62, 62, 62, 62]);
    assert_eq!(keys(chosen(2.0)), keys(chosen(0.6)), "one that comes on the bar line is taken at once");
    assert_eq!(keys(chosen(0.0)), [62; 8]);
    let waltz = Meter { meter: eigenpatch_graph::Meter::new(3, 4).unwrap(), bar_start: 0.0 };
    assert_eq!(keys(chosen(0.6).transport([(0, waltz)])), [60, 60, 60, 62, 62, 62, 62, 62]);
    let pressed =
        roll(PATTERNS).gate("roll.next", &[(0.1, 0.2), (0.3, 0.4), (1.6, 1.7)]).transport([(0, waltz)]);
    assert_eq!(keys(pressed), [60, 60, 60, 64, 64, 64, 60, 60]);
}

#[test]
fn an_edit_keeps_what_sounds_and_ends_what_has_gone() {
    let edited = |notes: &str| {
        let (mut controller, mut engine) =
            roll("voices=4 notes=[[0,60,2,1],[0,64,2,1]]").start(Some("roll.gate"));
        render(&mut engine, 6400, 64);
        controller.edit(&roll(&format!("voices=4 notes={notes}")).patch());
        let lanes = render(&mut engine, 3 * BEAT, 64);
        Vec::from_iter(lanes.iter().map(|lane| (lane[0], lane.iter().filter(|&&gate| gate == 1.0).count())))
    };
    let rest = (0.0, 0);
    assert_eq!(
        edited("[[0,60,2,1],[0.1,70,1,1],[1,72,1,1]]"),
        [(1.0, 2 * BEAT - 6400), rest, (0.0, BEAT), rest]
    );
    assert_eq!(edited("[[0,60,1,0.5],[0,64,3,1]]"), [(1.0, BEAT - 6400), (1.0, 3 * BEAT - 6400), rest, rest]);
    assert_eq!(edited("[]"), [rest; 4]);
}

#[test]
fn the_keys_play_it_only_when_asked_and_are_recorded_on_their_beats() {
    let pedal = |value| Message::Control { controller: Message::SUSTAIN_PEDAL, value }.on(0);
    let rig = roll("pattern=3")
        .note(60, 0.25, 0.5)
        .event(0.6, pedal(127))
        .note(62, 0.75, 0.8)
        .event(1.25, pedal(0))
        .note(64, 1.5, 9.0);
    assert_eq!(starts(&rig, 2.0), []);
    let (mut controller, mut engine) = rig.start(Some("roll.gate"));
    controller.set_key_input(&"roll".into(), KeyInput::Recorded);
    assert_eq!(rises(&render(&mut engine, 4 * BEAT, 64)[0]), [BEAT / 2]);
    controller.set_key_input(&"roll".into(), KeyInput::Ignored);
    assert_eq!(peak(&render(&mut engine, 64, 64).concat()), 0.0);
    let recorded = controller
        .take_recorded_notes()
        .into_iter()
        .map(|recorded| format!("{} {}", recorded.pattern, recorded.note.tidied()));
    assert_eq!(Vec::from_iter(recorded), ["2 [0.5, 60, 0.5, 1]", "2 [1.5, 62, 1, 1]", "2 [3, 64, 1, 1]"]);
}

#[test]
fn a_touch_sounds_a_note_while_the_transport_is_stopped() {
    let (mut controller, mut engine) = roll("voices=1").transport([(0, Stop)]).start(Some("roll.freq"));
    controller.touch(&"roll".into(), Some((0.5, 57.0)));
    assert_eq!(render(&mut engine, 64, 64)[0][0], 220.0);
}

#[test]
fn thousands_of_notes_at_once_leave_none_hanging() {
    let notes = Vec::from_iter((0..3000).map(|index| format!("[0,{},0.5,1]", index % 100)));
    let gates = roll(&format!("notes=[{}]", notes.join(","))).lanes("roll.gate", 0.5);
    assert!(gates.iter().all(|gate| gate[100] == 1.0 && gate[BEAT / 2..].iter().all(|&value| value == 0.0)));
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(19), failure_persistence: None, ..Config::default() })]

    /// Whatever the notes, the edits and the jumps, a roll that has been emptied falls silent at once.
    #[test]
    fn no_note_outlives_its_edit(
        voices in 1..5,
        steps in prop::collection::vec((prop::collection::vec((0..16, 60..63, 0..40), 0..12), 1..5, 0..9000usize, prop::option::of(0..20)), 1..6),
    ) {
        let (mut controller, mut engine) = roll(&format!("voices={voices}")).start(Some("roll.gate"));
        for (notes, beats, frames, jump) in steps {
            let notes = notes.iter().map(|&(beat, key, length)| format!("[{},{key},{},1]", f64::from(beat) / 16.0, f64::from(length) / 8.0));
            controller.edit(&roll(&format!("voices={voices} beats={beats} notes=[{}]", Vec::from_iter(notes).join(","))).patch());
            if let Some(jump) = jump {
                controller.change_transport(Locate(f64::from(jump) / 16.0));
            }
            render(&mut engine, 512 + frames, 100);
            controller.poll();
        }
        controller.edit(&roll(&format!("voices={voices}")).patch());
        render(&mut engine, 512, 64);
        prop_assert_eq!(peak(&render(&mut engine, 64, 64).concat()), 0.0);
    }
}
