use super::harness::*;

const FIRST: [&str; 2] = ["filter.out>amp.in", "psi.out>filter.in"];

#[test]
fn a_wire_is_made_from_either_end_moved_and_pulled_off() {
    let mut harness = EditorHarness::new();
    harness.wire("env.out", "filter.cutoff");
    harness.drag(harness.jack("out.left", Side::Input), harness.jack("amp.out", Side::Output));
    assert_eq!(harness.wires()[..2], ["amp.out>out.left", "env.out>filter.cutoff, depth: 2.0"]);
    harness.drag(harness.jack("filter.cutoff", Side::Input), harness.jack("amp.gain", Side::Input));
    harness.drag(harness.jack("out.left", Side::Input), EMPTY);
    harness.drag(
        harness.jack("amp.in", Side::Input),
        harness.jack("amp.in", Side::Input) + Vector::new(5.0, 0.0),
    );
    assert_eq!(harness.wires(), ["env.out>amp.gain", FIRST[0], FIRST[1]]);
}

#[test]
fn either_half_of_a_wire_is_pulled_to_another_port() {
    let mut harness = EditorHarness::new();
    harness.drag(harness.on_wire("amp.in", 0.3), harness.jack("env.out", Side::Output));
    harness.drag(harness.on_wire("filter.in", 0.7), harness.jack("out.left", Side::Input));
    assert_eq!(harness.wires(), ["env.out>amp.in", "psi.out>out.left"]);
}

#[test]
fn a_wire_that_does_not_fit_is_refused_with_the_reason() {
    for (from, to, reason) in
        [("psi.table", "amp.gain", "is a table"), ("psi.out", "filter.in", "already wired")]
    {
        let mut harness = EditorHarness::new();
        harness.wire(from, to);
        assert!(harness.wires() == FIRST && harness.notice().contains(reason));
    }
}

#[test]
fn a_wire_dropped_on_nothing_brings_a_node_and_on_a_body_offers_every_input() {
    let mut harness = EditorHarness::new();
    harness.drag(harness.jack("psi.table", Side::Output), EMPTY);
    harness.enter("wavet");
    harness.drag(harness.jack("env.gate", Side::Input), EMPTY + Vector::new(700.0, 0.0));
    harness.enter("keys");
    harness.drag(harness.jack("env.out", Side::Output), harness.header("psi"));
    harness.enter("tilt");
    assert_eq!(
        harness.wires(),
        ["env.out>psi.tilt", FIRST[0], "keys.gate>env.gate", FIRST[1], "psi.table>wavetable.table"]
    );
}

#[test]
fn a_stereo_pair_is_one_gesture_and_a_stereo_node_splices_into_both_and_heals() {
    let mut harness = EditorHarness::with_nodes(
        r#""pan": (kind: "pan", at: (0, 0)), "out": (kind: "output", at: (800, 0)), "room": (kind: "quantum_reverb", at: (0, 300))"#,
    );
    harness.hold(Modifiers::SHIFT);
    harness.wire("pan.left", "out.left");
    harness.hold(Modifiers::empty());
    assert_eq!(harness.wires(), ["pan.left>out.left"]);
    harness.command('z');
    harness.wire("pan.left", "out.left");
    let pair = harness.wires();
    assert_eq!(pair, ["pan.left>out.left", "pan.right>out.right"]);
    harness.drag(harness.header("room"), harness.on_wire("out.left", 0.4));
    assert_eq!(
        harness.wires(),
        ["pan.left>room.left", "pan.right>room.right", "room.left>out.left", "room.right>out.right"]
    );
    harness.press(Named::Delete);
    assert_eq!(harness.wires(), pair);
}

#[test]
fn a_node_is_inserted_into_the_selected_wire_and_shift_delete_leaves_the_gap() {
    let mut harness = EditorHarness::new();
    harness.click(harness.on_wire("amp.in", 0.5));
    harness.press(Named::Tab);
    harness.enter("echo");
    assert_eq!(harness.wires(), ["delay.out>amp.in", "filter.out>delay.in", FIRST[1]]);
    let [filter, delay, amp] = ["filter", "delay", "amp"].map(|id| harness.area(id).x);
    assert!(filter < delay && delay < amp && !harness.has_overlaps());
    harness.press_with(Modifiers::SHIFT, Named::Delete.into());
    assert_eq!(harness.wires(), FIRST[1..]);
}

#[test]
fn a_wires_mode_range_and_curve_are_edited_in_place() {
    let mut harness = EditorHarness::new();
    harness.wire("env.out", "filter.cutoff");
    harness.click(harness.on_wire("filter.cutoff", 0.2));
    // The first is the one on the canvas, and the second the inspector's.
    for label in ["range", "invert"] {
        let place = harness.find(label)[0];
        assert!(place.distance(harness.on_wire("filter.cutoff", 0.5)) < 150.0);
        harness.click(place);
    }
    harness.right_click(harness.on_wire("filter.cutoff", 0.05));
    harness.click_on("Type its curve");
    harness.enter("0,5");
    assert_eq!(harness.wires()[0], "env.out>filter.cutoff, range: (2000.0, 500.0), curve: 0.5");
    harness.press(Named::Backspace);
    assert_eq!(harness.wires(), FIRST);
}

#[test]
fn the_wire_that_closes_a_loop_is_marked_for_as_long_as_it_does() {
    let mut harness = EditorHarness::new();
    harness.wire("amp.out", "filter.q");
    let is_marked = |harness: &EditorHarness| {
        harness.wires().iter().map(|wire| wire.ends_with("feedback: true")).collect::<Vec<_>>()
    };
    assert_eq!(is_marked(&harness), [true, false, false]);
    harness.drag(harness.jack("amp.in", Side::Input), EMPTY);
    assert_eq!(is_marked(&harness), [false, false]);
}

#[test]
fn a_wire_shows_its_lanes_its_activity_and_under_the_pointer_its_wave() {
    let mut harness = EditorHarness::of(
        r#"Patch(version: 1, nodes: {"out": (kind: "output", at: (500, 0)), "box": (kind: "subpatch", at: (0, 0),
            nodes: {"out": (kind: "outlet"), "three": (kind: "spread"), "osc": (kind: "oscillator", set: {"level": 0.25})},
            wires: [(from: "three.freq", to: "osc.freq"), (from: "osc.out", to: "out.value")])}, wires: [(from: "box.out", to: "out.left")])"#,
    );
    harness.until(|editor| {
        editor
            .monitor
            .views
            .output(&"box.out".parse().unwrap())
            .is_some_and(|output| output.lanes == 3 && output.peak > 0.5)
    });
    harness.move_to(harness.on_wire("out.left", 0.3));
    harness.until(|editor| {
        editor.monitor.probe.as_ref().is_some_and(|probe| {
            probe.source.to_string() == "box/osc.out" && (probe.span().1 - 0.25).abs() < 1e-3
        })
    });
}

#[test]
fn the_editor_rests_with_the_pointer_on_a_wire_that_stands_still() {
    let mut harness = EditorHarness::of(
        r#"Patch(version: 1, nodes: {"out": (kind: "output", at: (500, 0)), "amp": (kind: "amp", at: (0, 0))},
            wires: [(from: "amp.out", to: "out.left")])"#,
    );
    harness.move_to(harness.on_wire("out.left", 0.3));
    harness.until(|editor| {
        editor.monitor.probe.as_ref().is_some_and(|probe| probe.span() == (0.0, 0.0))
            && editor.monitor.last_motion.elapsed().as_secs_f32() > 0.3
    });
}

#[test]
fn a_node_added_at_the_right_edge_leaves_room_to_drop_its_wire() {
    let mut harness = EditorHarness::with_nodes("");
    harness.double_click(Point::new(1400.0, 300.0));
    harness.enter("reverb");
    let jack = harness.jack("quantum_reverb.left", Side::Output);
    harness.drag(jack, jack + iced::Vector::new(60.0, 0.0));
    harness.enter("output");
    assert_eq!(harness.wires(), ["quantum_reverb.left>output.left", "quantum_reverb.right>output.right"]);
}
