use super::desk::*;

const FIRST: [&str; 2] = ["filter.out>amp.in", "psi.out>filter.in"];

#[test]
fn a_wire_is_made_from_either_end_moved_and_pulled_off() {
    let mut desk = Desk::new();
    desk.wire("env.out", "filter.cutoff");
    desk.drag(desk.jack("out.left", Side::Input), desk.jack("amp.out", Side::Output));
    assert_eq!(desk.wires()[..2], ["amp.out>out.left", "env.out>filter.cutoff, depth: 2.0"]);
    desk.drag(desk.jack("filter.cutoff", Side::Input), desk.jack("amp.gain", Side::Input));
    desk.drag(desk.jack("out.left", Side::Input), EMPTY);
    desk.drag(desk.jack("amp.in", Side::Input), desk.jack("amp.in", Side::Input) + Vector::new(5.0, 0.0));
    assert_eq!(desk.wires(), ["env.out>amp.gain", FIRST[0], FIRST[1]]);
}

#[test]
fn either_half_of_a_wire_is_pulled_to_another_port() {
    let mut desk = Desk::new();
    desk.drag(desk.on_wire("amp.in", 0.3), desk.jack("env.out", Side::Output));
    desk.drag(desk.on_wire("filter.in", 0.7), desk.jack("out.left", Side::Input));
    assert_eq!(desk.wires(), ["env.out>amp.in", "psi.out>out.left"]);
}

#[test]
fn a_wire_that_does_not_fit_is_refused_with_the_reason() {
    for (from, to, reason) in
        [("psi.table", "amp.gain", "is a table"), ("psi.out", "filter.in", "already wired")]
    {
        let mut desk = Desk::new();
        desk.wire(from, to);
        assert!(desk.wires() == FIRST && desk.notice().contains(reason));
    }
}

#[test]
fn a_wire_dropped_on_nothing_brings_a_node_and_on_a_body_offers_every_input() {
    let mut desk = Desk::new();
    desk.drag(desk.jack("psi.table", Side::Output), EMPTY);
    desk.enter("wavet");
    desk.drag(desk.jack("env.gate", Side::Input), EMPTY + Vector::new(700.0, 0.0));
    desk.enter("keys");
    desk.drag(desk.jack("env.out", Side::Output), desk.header("psi"));
    desk.enter("tilt");
    assert_eq!(
        desk.wires(),
        ["env.out>psi.tilt", FIRST[0], "keys.gate>env.gate", FIRST[1], "psi.table>wavetable.table"]
    );
}

#[test]
fn a_stereo_pair_is_one_gesture_and_a_stereo_node_splices_into_both_and_heals() {
    let mut desk = Desk::with_nodes(
        r#""pan": (kind: "pan", at: (0, 0)), "out": (kind: "output", at: (800, 0)), "room": (kind: "quantum_reverb", at: (0, 300))"#,
    );
    desk.hold(Modifiers::SHIFT);
    desk.wire("pan.left", "out.left");
    desk.hold(Modifiers::empty());
    assert_eq!(desk.wires(), ["pan.left>out.left"]);
    desk.command('z');
    desk.wire("pan.left", "out.left");
    let pair = desk.wires();
    assert_eq!(pair, ["pan.left>out.left", "pan.right>out.right"]);
    desk.drag(desk.header("room"), desk.on_wire("out.left", 0.4));
    assert_eq!(
        desk.wires(),
        ["pan.left>room.left", "pan.right>room.right", "room.left>out.left", "room.right>out.right"]
    );
    desk.press(Named::Delete);
    assert_eq!(desk.wires(), pair);
}

#[test]
fn a_node_is_inserted_into_the_selected_wire_and_shift_delete_leaves_the_gap() {
    let mut desk = Desk::new();
    desk.click(desk.on_wire("amp.in", 0.5));
    desk.press(Named::Tab);
    desk.enter("echo");
    assert_eq!(desk.wires(), ["delay.out>amp.in", "filter.out>delay.in", FIRST[1]]);
    let [filter, delay, amp] = ["filter", "delay", "amp"].map(|id| desk.area(id).x);
    assert!(filter < delay && delay < amp && !desk.has_overlaps());
    desk.press_with(Modifiers::SHIFT, Named::Delete.into());
    assert_eq!(desk.wires(), FIRST[1..]);
}

#[test]
fn a_wires_mode_range_and_curve_are_edited_in_place() {
    let mut desk = Desk::new();
    desk.wire("env.out", "filter.cutoff");
    desk.click(desk.on_wire("filter.cutoff", 0.2));
    // The first is the one on the canvas, and the second the inspector's.
    for label in ["range", "invert"] {
        let place = desk.find(label)[0];
        assert!(place.distance(desk.on_wire("filter.cutoff", 0.5)) < 150.0);
        desk.click(place);
    }
    desk.right_click(desk.on_wire("filter.cutoff", 0.05));
    desk.click_on("Type its curve");
    desk.enter("0,5");
    assert_eq!(desk.wires()[0], "env.out>filter.cutoff, range: (2000.0, 500.0), curve: 0.5");
    desk.press(Named::Backspace);
    assert_eq!(desk.wires(), FIRST);
}

#[test]
fn the_wire_that_closes_a_loop_is_marked_for_as_long_as_it_does() {
    let mut desk = Desk::new();
    desk.wire("amp.out", "filter.q");
    let is_marked =
        |desk: &Desk| desk.wires().iter().map(|wire| wire.ends_with("feedback: true")).collect::<Vec<_>>();
    assert_eq!(is_marked(&desk), [true, false, false]);
    desk.drag(desk.jack("amp.in", Side::Input), EMPTY);
    assert_eq!(is_marked(&desk), [false, false]);
}

#[test]
fn a_wire_shows_its_lanes_its_activity_and_under_the_pointer_its_wave() {
    let mut desk = Desk::of(
        r#"Patch(version: 1, nodes: {"out": (kind: "output", at: (500, 0)), "box": (kind: "subpatch", at: (0, 0),
            nodes: {"out": (kind: "outlet"), "three": (kind: "spread"), "osc": (kind: "oscillator", set: {"level": 0.25})},
            wires: [(from: "three.freq", to: "osc.freq"), (from: "osc.out", to: "out.value")])}, wires: [(from: "box.out", to: "out.left")])"#,
    );
    desk.until(|editor| {
        editor
            .sights
            .output(&"box.out".parse().unwrap())
            .is_some_and(|output| output.lanes == 3 && output.peak > 0.5)
    });
    desk.move_to(desk.on_wire("out.left", 0.3));
    desk.until(|editor| {
        editor.probe.as_ref().is_some_and(|probe| {
            probe.source.to_string() == "box/osc.out" && (probe.span().1 - 0.25).abs() < 1e-3
        })
    });
}

#[test]
fn the_editor_rests_with_the_pointer_on_a_wire_that_stands_still() {
    let mut desk = Desk::of(
        r#"Patch(version: 1, nodes: {"out": (kind: "output", at: (500, 0)), "amp": (kind: "amp", at: (0, 0))},
            wires: [(from: "amp.out", to: "out.left")])"#,
    );
    desk.move_to(desk.on_wire("out.left", 0.3));
    desk.until(|editor| {
        editor.probe.as_ref().is_some_and(|probe| probe.span() == (0.0, 0.0))
            && editor.last_motion.elapsed().as_secs_f32() > 0.3
    });
}

#[test]
fn a_node_added_at_the_right_edge_leaves_room_to_drop_its_wire() {
    let mut desk = Desk::with_nodes("");
    desk.double_click(Point::new(1400.0, 300.0));
    desk.enter("reverb");
    let jack = desk.jack("quantum_reverb.left", Side::Output);
    desk.drag(jack, jack + iced::Vector::new(60.0, 0.0));
    desk.enter("output");
    assert_eq!(desk.wires(), ["quantum_reverb.left>output.left", "quantum_reverb.right>output.right"]);
}
