//! The gamepad, MIDI controllers, OSC and MIDI clock, as the engine plays them.

use crate::measure::largest_step;
use crate::rig::{RATE, Rig, at, render};
use eigenpatch_graph::PadControl::{self, *};
use eigenpatch_graph::spec::Choice;
use eigenpatch_graph::{Event, Message, OscAddress, Transport};

fn pad(control: PadControl, value: f32) -> Event {
    Message::Pad { control, value }.on(0)
}

fn cc(controller: u8, value: u8, channel: u8) -> Event {
    Message::Control { controller, value }.on(channel)
}

fn rises(gate: &[f32]) -> Vec<usize> {
    (0..gate.len()).filter(|&frame| gate[frame] > 0.5 && (frame == 0 || gate[frame - 1] <= 0.5)).collect()
}

#[test]
fn every_control_has_the_output_of_its_name_and_rests_at_zero() {
    for (&control, name) in PadControl::ALL.iter().zip(PadControl::NAMES) {
        let rig = Rig::new()
            .node("pad", "gamepad", "")
            .event(0.01, pad(control, 1.0))
            .event(0.04, pad(control, 0.0));
        let out = rig.tap(&format!("pad.{name}"), 0.07);
        assert_eq!([0.005, 0.03, 0.06].map(|time| at(&out, time)), [0.0, 1.0, 0.0], "{name}");
    }
}

#[test]
fn the_dead_zone_is_round_and_the_travel_starts_at_its_rim() {
    let stick = |x: f32, y: f32| {
        let rig = Rig::new()
            .node("pad", "gamepad", "dead_zone=0.2")
            .event(0.0, pad(LeftX, x))
            .event(0.0, pad(LeftY, y));
        ["pad.left_x", "pad.left_y"].map(|tap| at(&rig.tap(tap, 0.03), 0.02))
    };
    assert_eq!(stick(0.14, -0.14), [0.0; 2]);
    let [x, y] = stick(0.6 * 0.96, 0.6 * 0.28);
    assert!((x.hypot(y) - 0.5).abs() < 1e-6 && (y / x - 0.28 / 0.96).abs() < 1e-6);
    assert!(stick(0.5 + 1.0 / 32_768.0, 0.0)[0] > stick(0.5, 0.0)[0]);
}

#[test]
fn a_jump_of_a_stick_is_smoothed_and_a_tap_of_no_length_still_fires() {
    let mut rig = Rig::new().node("pad", "gamepad", "").event(0.01, pad(RightY, -1.0));
    for value in [1.0, 0.0, 1.0, 0.0] {
        rig = rig.event(0.0201, pad(South, value));
    }
    let stick = rig.tap("pad.right_y", 0.05);
    assert!(largest_step(&stick) < 0.003 && at(&stick, 0.04) == -1.0);
    assert_eq!(rises(&rig.tap("pad.south", 0.05)), [965, 965 + 256]);
}

#[test]
fn a_steered_value_stays_where_it_is_left_and_is_reported_for_saving() {
    let mut rig = Rig::new().node("pad", "gamepad", "left_stick=steer steer_time=1 left_x_at=-0.5");
    rig = rig.event(0.1, pad(LeftX, 1.0)).event(0.4, pad(LeftX, 0.0));
    rig.config.timed = true;
    let (controller, mut engine) = rig.start(Some("pad.left_x"));
    let out = render(&mut engine, rig.frames(0.6), 64).remove(0);
    assert!(at(&out, 0.05) == -0.5 && (at(&out, 0.59) - 0.1).abs() < 1e-4);
    assert_eq!(controller.played_values(), [("pad.left_x_at".parse().unwrap(), *out.last().unwrap())]);
}

#[test]
fn a_held_button_hands_the_sticks_to_its_layer() {
    let rig = Rig::new().node("base", "gamepad", "").node("upper", "gamepad", "layer=left_bumper");
    let moves = [
        (LeftX, 1.0),
        (LeftBumper, 1.0),
        (LeftX, -1.0),
        (LeftBumper, 0.0),
        (LeftX, 0.0),
        (RightBumper, 1.0),
        (LeftX, 1.0),
    ];
    let rig = (0..)
        .zip(moves)
        .fold(rig, |rig, (step, (control, value))| rig.event(0.02 * f64::from(step), pad(control, value)));
    let steps = |tap| rig.tap(tap, 0.14).chunks(960).map(|step| step[900]).collect::<Vec<_>>();
    assert_eq!(steps("base.left_x"), [1.0, 1.0, 1.0, -1.0, 0.0, 0.0, 1.0]);
    assert_eq!(steps("upper.left_x"), [0.0, 1.0, -1.0, -1.0, -1.0, -1.0, -1.0]);
}

#[test]
fn a_node_hears_only_its_own_pad_and_a_new_one_knows_what_is_held() {
    let rig = Rig::new().node("pad", "gamepad", "pad=1").event(0.0, Event { channel: 1, ..pad(LeftX, 1.0) });
    let (mut controller, mut engine) = rig.start(Some("pad.left_x"));
    assert_eq!(render(&mut engine, 2000, 64)[0][1999], 0.0);
    controller.edit(&Rig::new().node("pad", "gamepad", "pad=2").patch());
    assert_eq!(render(&mut engine, 2000, 64)[0][1999], 1.0);
}

#[test]
fn the_picture_is_played_with_the_mouse() {
    for (tap, place) in
        [("pad.south", (0.88, 0.34)), ("pad.right_y", (0.64, 0.45)), ("pad.left_trigger", (0.05, 0.9))]
    {
        let (mut controller, mut engine) = Rig::new().node("pad", "gamepad", "").start(Some(tap));
        for (place, value) in [(Some(place), 1.0), (None, 0.0)] {
            controller.touch(&"pad".into(), place);
            assert_eq!(render(&mut engine, 1024, 64)[0][1023], value, "{tap}");
        }
    }
}

#[test]
fn a_controller_holds_its_value_until_it_speaks_in_seven_or_fourteen_bits() {
    let rig = Rig::new().node("cc", "midi_cc", "value=0.25 controller=7 channel=2");
    let rig = rig.event(0.01, cc(7, 127, 0)).event(0.01, cc(8, 127, 1)).event(0.04, cc(7, 127, 1));
    let out = rig.event(0.07, cc(7, 64, 1)).event(0.07, cc(39, 1, 1)).tap("cc.out", 0.1);
    assert_eq!([out[0], out[1919], out[3000], out[4700]], [0.25, 0.25, 1.0, 8193.0 / 16_383.0]);
    assert!(out[1920] > 0.25 && out[1920] < 0.26);
}

#[test]
fn an_osc_number_passes_as_sent_and_a_range_wire_maps_its_span() {
    let message =
        |address, argument, value| Message::Osc { address: OscAddress::new(address, argument), value }.on(0);
    let rig = Rig::new()
        .node("osc", "osc_in", "address=/far min=100 max=300 value=100 argument=2")
        .node("knob", "knob", "");
    let rig = rig.wire_with("osc.out", "knob.value", "range: (1, 0)").event(0.01, message("far", 1, 250.0));
    let rig = rig.event(0.011, message("/far", 0, 0.0)).event(0.011, message("/near", 1, 0.0));
    let sent = rig.tap("osc.out", 0.04);
    let mapped = rig.tap("knob.out", 0.04);
    assert_eq!([sent[0], sent[1900]], [100.0, 250.0]);
    assert!((mapped[0] - 1.0).abs() < 1e-6 && (mapped[1900] - 0.25).abs() < 1e-6);
}

#[test]
fn a_curve_keeps_the_ends_and_a_sticks_rest_and_bends_between() {
    let through = |source: &str, curve: f32, value: f32| {
        let rig = Rig::new().node("pad", "gamepad", "dead_zone=0").node(
            "cc",
            "midi_cc",
            &format!("value={}", value.abs()),
        );
        let rig = rig.node("knob", "knob", "").event(0.0, pad(LeftX, value));
        at(
            &rig.wire_with(source, "knob.value", &format!("range: (10, 20), curve: {curve}"))
                .tap("knob.out", 0.02),
            0.015,
        )
    };
    // A curve of a half has a sag of 3, so half travel gives a fifth.
    for (source, curve, value, expected) in [
        ("cc.out", 0.5, 0.0, 10.0),
        ("cc.out", 0.5, 1.0, 20.0),
        ("cc.out", 0.5, 0.5, 12.0),
        ("cc.out", -0.5, 0.5, 18.0),
        ("pad.left_x", 0.5, 0.0, 15.0),
        ("pad.left_x", 0.5, -0.5, 14.0),
    ] {
        assert!((through(source, curve, value) - expected).abs() < 1e-4, "{source} {curve} {value}");
    }
}

#[test]
fn the_clock_follows_midi_clock_from_start_to_stop() {
    let start = 0.5;
    let tick = 60.0 / 150.0 / 24.0;
    let transport = |message| Message::Transport(message).on(0);
    let mut rig =
        Rig::new().node("clock", "clock", "sync=midi division=4").event(0.0, transport(Transport::Stop));
    rig = rig
        .event(start - 0.001, transport(Transport::Start))
        .event(start + 47.5 * tick, transport(Transport::Stop));
    rig = (-24..96)
        .fold(rig, |rig, count| rig.event(start + f64::from(count) * tick, transport(Transport::Tick)));
    let sixteenths: Vec<usize> =
        (0..8).map(|count| ((start + 0.1 * f64::from(count)) * RATE).round() as usize).collect();
    assert_eq!(rises(&rig.tap("clock.gate", 2.0)), sixteenths);
    assert!((at(&rig.tap("clock.rate", 1.0), 0.9) - 10.0).abs() < 0.01);
}

#[test]
fn a_wire_that_moves_a_knob_leaves_it_alone_until_its_control_moves_and_the_last_move_wins() {
    let wheel = |value| Message::Control { controller: 1, value }.on(0);
    let inside =
        Rig::new().node("pitch", "inlet", "").node("out", "outlet", "").wire("pitch.out", "out.value");
    let rig = Rig::new()
        .node("wheel", "midi_cc", "value=1")
        .subpatch("part", "pitch=3", inside)
        .wire_with("wheel.out", "part.pitch", "range: (10, 264), moves_knob: true")
        .event(0.1, wheel(5))
        .event(0.3, wheel(127));
    let (mut controller, mut engine) = rig.start(Some("part.out"));
    let knob = "part.pitch".parse().unwrap();
    engine.set_param(eigenpatch_graph::ParamId::new(&knob), 7.0, 9600);
    let heard = &crate::rig::render(&mut engine, 19_200, 500)[0];
    assert_eq!([heard[4800], heard[6000], heard[14_400], heard[19_199]], [3.0, 20.0, 7.0, 264.0]);
    assert_eq!(controller.take_moved_knobs(), [(knob, 264.0)]);
    assert_eq!(controller.take_moved_knobs(), []);
}

#[test]
fn only_a_held_control_with_a_range_can_move_a_knob() {
    for (kind, output, mode, words) in [
        ("lfo", "out", "range: (0, 1),", "only a MIDI or OSC control"),
        ("gamepad", "left_x", "range: (0, 1),", "only a MIDI or OSC control"),
        ("osc_in", "out", "", "has no range"),
    ] {
        let rig = Rig::new().node("source", kind, "").node("knob", "knob", "");
        let rig =
            rig.wire_with(&format!("source.{output}"), "knob.value", &format!("{mode} moves_knob: true"));
        let problems = eigenpatch_graph::patch::read(&rig.text(), eigenpatch_nodes::REGISTRY).problems;
        assert!(problems[0].is_fatal() && problems[0].cause.contains(words), "{problems:?}");
    }
}
