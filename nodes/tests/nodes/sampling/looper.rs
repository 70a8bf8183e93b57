use crate::measure::*;
use crate::rig::{RATE, Rig, between, noise, render, sine};
use eigenpatch_graph::patch::Value;
use eigenpatch_graph::sound::Sound;
use eigenpatch_graph::{Message, Tempo, TransportChange};

fn looper(set: &str, input: &[f32]) -> Rig {
    Rig::new()
        .node("it", "looper", &format!("dry=0 seconds=5 {set}"))
        .signal("in", input)
        .wire("in.left", "it.left")
}

/// Leaves out the fades at its start.
#[track_caller]
fn assert_plays(played: &[f32], from: f64, expected: &[f32]) {
    let played = &played[(from * RATE).round() as usize..][..expected.len()];
    let difference = largest_difference(&played[1000..], &expected[1000..]);
    assert!(difference < 1e-6, "from {from} s it is off by {difference}");
}

#[test]
fn a_loop_repeats_to_the_sample_under_the_gate_and_under_the_pedal() {
    let input = noise(1, 2.0);
    for (gate, spans) in
        [("it.record", &[(0.1001, 0.4001)][..]), ("it.pedal", &[(0.1001, 0.2), (0.4001, 0.5)])]
    {
        let played = looper("", &input).gate(gate, spans).tap("it.right", 1.4);
        assert_eq!(peak(between(&played, 0.0, 0.4)), 0.0);
        for round in [0.4001, 0.7001, 1.0001] {
            assert_plays(&played, round, between(&input, 0.1001, 0.4001));
        }
    }
}

#[test]
fn an_overdub_adds_in_time_and_undo_takes_it_back_and_brings_it_again() {
    let input = noise(1, 2.0);
    let rig =
        looper("feedback=0.5", &input).gate("it.record", &[(0.0, 0.2)]).gate("it.overdub", &[(0.4, 0.6)]);
    let rig = rig.gate("it.undo", &[(0.8, 0.9), (1.0, 1.1), (1.4, 1.5)]).gate("it.clear", &[(1.2, 1.3)]);
    let played = rig.tap("it.left", 1.7);
    let first = between(&input, 0.0, 0.2);
    let both = Vec::from_iter(first.iter().zip(between(&input, 0.4, 0.6)).map(|(old, new)| 0.5 * old + new));
    for (from, expected) in
        [(0.4, first), (0.6, &both), (0.8, first), (1.0, &both), (1.2, &[0.0; 9600]), (1.4, &both)]
    {
        assert_plays(&played, from, expected);
    }
}

#[test]
fn undo_brings_back_the_loop_that_a_recording_replaced() {
    let input = noise(1, 2.0);
    let rig =
        looper("", &input).gate("it.record", &[(0.0, 0.2), (0.395, 0.495)]).gate("it.undo", &[(0.8, 0.9)]);
    let played = rig.gate("it.play", &[(0.0, 0.95), (1.0, 2.0)]).tap("it.left", 1.3);
    assert_plays(&played, 0.595, between(&input, 0.395, 0.495));
    assert_plays(&played, 1.0, between(&input, 0.0, 0.2));
}

#[test]
fn the_speed_sets_the_pitch_and_reverse_the_direction() {
    for speed in [0.5, 1.5, 2.0] {
        let rig =
            looper(&format!("speed={speed}"), &sine(1000.0, 0.0, RATE, 1.0)).gate("it.record", &[(0.0, 0.2)]);
        let spectrum = Spectrum::of(between(&rig.tap("it.left", 1.5), 0.7, 1.5), RATE);
        assert_near(cents(spectrum.frequency_near(1000.0 * speed), 1000.0 * speed), 0.0, 0.01);
        assert!(spectrum.inharmonic(1000.0 * speed, 50.0) < -75.0);
    }
    let input = noise(1, 1.0);
    let played = looper("reverse=1", &input).gate("it.record", &[(0.0, 0.2)]).tap("it.left", 0.6);
    assert!((1..9000).all(|frame| (played[19_200 + frame] - input[9600 - frame]).abs() < 1e-3));
}

#[test]
fn nothing_that_the_player_does_clicks() {
    let rig = looper("", &sine(123.4, 0.0, RATE, 3.0)).gate("it.record", &[(0.0511, 0.3123), (2.2, 2.41)]);
    let rig = rig.gate("it.overdub", &[(0.5021, 0.6543)]).gate("it.undo", &[(1.2034, 1.3)]);
    let played = rig
        .gate("it.play", &[(0.0, 1.6011), (1.7, 1.8), (1.801, 3.0)])
        .gate("it.clear", &[(2.8015, 2.9)])
        .tap("it.left", 3.0);
    assert!(largest_step(&played) < 0.045 && rms(between(&played, 2.5, 2.8)) > 0.6);
}

#[test]
fn in_bars_it_records_whole_bars_and_follows_a_jump_a_stop_and_the_tempo() {
    let input = noise(1, 5.0);
    let change = |change| Message::TransportChange(change).on(0);
    let rig = looper("sync=bars", &input).gate("it.record", &[(0.3, 2.4)]);
    let rig = rig.event(5.0, change(TransportChange::Locate(2.0))).event(5.5, change(TransportChange::Stop));
    let played = rig.event(6.0, change(TransportChange::Play)).tap("it.left", 6.5);
    // At 120 the bar from 2 s to 4 s is the loop, so its third beat is at 3 s.
    assert_eq!(peak(between(&played, 0.0, 4.0)), 0.0);
    assert_plays(&played, 4.0, between(&input, 2.0, 3.0));
    assert_plays(&played, 5.0, between(&input, 3.0, 3.5));
    assert_eq!(peak(between(&played, 5.51, 6.0)), 0.0);
    assert_plays(&played, 6.0, between(&input, 3.5, 4.0));

    let rig = looper("sync=bars", &sine(500.0, 0.0, RATE, 3.0)).gate("it.record", &[(0.0, 1.0)]);
    let (mut controller, mut engine) = rig.start(Some("it.left"));
    render(&mut engine, 100_000, 64);
    let mut faster = rig.patch();
    faster.tempo = Tempo::new(150.0);
    controller.edit(&faster);
    let played = render(&mut engine, 48_000, 64).swap_remove(0);
    assert_near(Spectrum::of(&played[4800..], RATE).frequency_near(625.0), 625.0, 0.01);
}

#[test]
fn a_loop_plays_on_through_a_change_of_sync_and_through_being_kept_and_then_opens_with_the_patch() {
    let input = noise(1, 1.0);
    let rig = looper("sync=bars", &input).gate("it.record", &[(0.0, 0.5)]);
    let mut patch = rig.patch();
    let (mut controller, mut engine) = rig.start(Some("it.left"));
    render(&mut engine, 96_000 + 4800, 64);
    let mut set = |name: &str, value| {
        patch.nodes.get_mut(&"it".into()).unwrap().set.insert(name.to_owned(), value);
        patch.clone()
    };
    controller.edit(&set("sync", "free".into()));
    assert!(render(&mut engine, 4800, 64)[0] == between(&input, 0.1, 0.2));

    let samples = controller.recording(&"it".into()).unwrap()().unwrap();
    let sound = Sound::new("", samples).unwrap();
    assert_eq!((sound.format().channels, sound.format().frames), (1, 96_000));
    controller.edit(&set("sound", Value::Sound(sound.clone())));
    assert!(render(&mut engine, 4800, 64)[0] == between(&input, 0.2, 0.3));

    let reopened = Rig::new().node("it", "looper", "seconds=1").sound("it", RATE, &sound.sides());
    assert_plays(&reopened.tap("it.left", 3.0), 2.0, &input);
}
