use super::harness::*;
use crate::document::{Control, Edit};
use eigenpatch_graph::Message as Played;

#[test]
fn a_slider_is_dragged_finely_with_shift_reset_and_typed_into() {
    let mut harness = EditorHarness::new();
    let grip = harness.slider("env.sustain");
    harness.drag(grip, grip - Vector::new(89.0, 0.0));
    assert_eq!(harness.value("env.sustain"), "0.2");
    harness.hold(Modifiers::SHIFT);
    harness.drag(grip, grip + Vector::new(89.0, 0.0));
    harness.hold(Modifiers::empty());
    assert_eq!(harness.value("env.sustain"), "0.25");
    harness.double_click(grip);
    assert!(!harness.has_changes());
    for (port, typed, value) in [
        ("psi.freq", "A3", "220"),
        ("env.attack", "250ms", "0.25"),
        ("amp.gain", "-20dB", "0.1"),
        ("env.sustain", "7", "1"),
        ("env.attack", "20", "0.02"),
        ("env.attack", "2s", "2"),
        ("env.attack", "3", "3"),
        ("amp.gain", "x-1", "-1"),
        ("amp.gain", "-40", "0.01"),
        ("amp.gain", "0,5", "0.5"),
    ] {
        harness.right_click(harness.slider(port));
        harness.enter(typed);
        assert_eq!(harness.value(port), value);
    }
}

#[test]
fn tables_and_steps_are_drawn_on_their_pictures() {
    let mut harness = EditorHarness::with_nodes(r#""d": (kind: "drawn_table"), "s": (kind: "sequencer")"#);
    for id in ["d", "s"] {
        harness.drag(harness.on_picture(id, 0.0, -0.02), harness.on_picture(id, 1.0, 1.02));
    }
    let heights: Vec<f64> = ron::from_str(&harness.value("d.heights")).unwrap();
    assert!(
        heights.len() == 64 && heights.is_sorted() && (heights[0], heights[63]) == (-1.0, 1.0),
        "{heights:?}"
    );
    assert_eq!([harness.value("s.step1"), harness.value("s.step16")], ["0", "1"]);
}

#[test]
fn a_curves_points_are_moved_added_and_removed_on_its_picture() {
    let mut harness = EditorHarness::with_nodes(r#""c": (kind: "curve")"#);
    harness.drag(harness.on_picture("c", 0.1, 1.0), harness.on_picture("c", 0.3, 0.8));
    harness.click(harness.on_picture("c", 0.6, 0.1));
    harness.drag(harness.on_picture("c", 1.0, 0.25), harness.on_picture("c", 2.0, 0.0));
    assert_eq!(harness.value("c.points"), "[[0, 0], [0.3, 0.8], [0.6, 0.1], [2, 0]]");
    harness.double_click(harness.on_picture("c", 0.15, 0.8));
    assert_eq!(harness.value("c.points"), "[[0, 0], [0.6, 0.1], [2, 0]]");
}

#[test]
fn the_packet_the_barrier_the_strike_and_the_pickup_are_dragged_on_their_pictures() {
    let mut harness = EditorHarness::with_nodes(
        r#""psi": (kind: "psi_oscillator"), "drum": (kind: "membrane", set: {"detail": 64})"#,
    );
    harness.drag(harness.on_picture("psi", 0.5, 0.0), harness.on_picture("psi", 0.75, 0.5));
    harness.drag(harness.on_picture("psi", 0.5, 0.4), harness.on_picture("psi", 0.2, 1.2));
    harness.drag(harness.on_picture("drum", 0.1, 0.1), harness.on_picture("drum", 0.2, 0.8));
    harness.drag(harness.on_picture("drum", 0.72, 0.59), harness.on_picture("drum", 0.9, 0.25));
    let ports = [
        "psi.barrier_at",
        "psi.barrier",
        "psi.center",
        "psi.width",
        "drum.strike1",
        "drum.strike2",
        "drum.pickup1",
        "drum.pickup2",
    ];
    assert_eq!(
        ports.map(|port| harness.value(port)),
        ["0.75", "1.5", "0.2", "0.003", "0.2", "0.8", "0.9", "0.25"]
    );
}

#[test]
fn the_drawn_pad_is_played_with_the_mouse_and_changes_nothing_in_the_patch() {
    let mut harness = EditorHarness::of(
        r#"Patch(version: 1, nodes: {"pad": (kind: "gamepad"), "meter": (kind: "meter")}, wires: [(from: "pad.south", to: "meter.left")])"#,
    );
    harness.move_to(harness.on_picture("pad", 0.88, 0.34));
    for is_down in [true, false] {
        harness.button(Button::Left, is_down);
        harness.until(|editor| {
            editor
                .monitor
                .views
                .get(&"meter".into())
                .is_some_and(|cached| cached.view.inputs[0] == f32::from(is_down))
        });
    }
    assert!(!harness.has_changes());
}

#[test]
fn a_list_is_edited_item_by_item_and_a_value_that_breaks_its_rule_is_refused() {
    let mut harness = EditorHarness::with_nodes(
        r#""lists": (kind: "combinations", set: {"f": [3, 8]}), "copies": (kind: "spread")"#,
    );
    harness.click(harness.header("lists"));
    harness.click_on("+");
    harness.retype("8", "1/4");
    let remove = harness.find("×")[5];
    harness.click(remove);
    assert_eq!(harness.value("lists.f"), "[8, 0.25]");

    harness.click(harness.header("copies"));
    harness.click_on("−");
    harness.retype("0", "500");
    assert!(
        harness.value("copies.copies") == "2"
            && harness.value("copies.intervals") == "default"
            && harness.notice().contains("within 120")
    );
}

#[test]
fn a_midi_knob_is_learnt_its_last_value_is_kept_and_undo_leaves_that_alone() {
    let mut harness = EditorHarness::new();
    harness.wire("env.out", "amp.gain");
    let turn = |harness: &mut EditorHarness, value| {
        harness.runtime.bus().play(Played::Control { controller: 21, value }.on(2))
    };
    for (port, values) in [("env.sustain", [10, 20]), ("amp.gain", [30, 40])] {
        harness.right_click(harness.jack(port, Side::Input) + Vector::new(30.0, 0.0));
        harness.click_on("Map");
        for value in values {
            turn(&mut harness, value);
        }
        harness.until(|editor| editor.learn.target().is_none());
    }
    assert_eq!(
        harness.wires()[..2],
        ["cc21.out>amp.gain, depth: 1.0", "cc21.out>env.sustain, range: (0.0, 1.0)"]
    );
    turn(&mut harness, 127);
    harness.until(|editor| editor.document.root().nodes[&"cc21".into()].set["value"] == 1.0.into());
    harness.command('z');
    assert!(harness.value("cc21.value") == "1" && harness.value("cc21.channel") == "3");
    harness.command('m');
    harness.click_on("env sustain");
    assert!(harness.editor.canvas.selected_wire(&harness.editor.document).is_some());
}

/// Heap operations on this thread stand for work: compiling or copying a patch takes some for each node.
#[test]
fn a_drag_takes_as_much_work_among_a_thousand_nodes_as_among_two() {
    let heap_operations = |count: usize| {
        let node = |index| {
            format!(r#""amp{index}": (kind: "amp", at: ({}, {})),"#, 300 * (index % 40), 200 * (index / 40))
        };
        let wire = |index| format!(r#"(from: "amp{}.out", to: "amp{index}.in"),"#, index - 1);
        let nodes: String = (0..count).map(node).collect();
        let wires: String = (1..count).map(wire).collect();
        let mut harness =
            EditorHarness::of(&format!("Patch(version: 1, nodes: {{{nodes}}}, wires: [{wires}])"));
        let control = Control::Knob("amp0.gain".parse().unwrap());
        let mut drag_to = |value| {
            drop(harness.editor.update(Request::Continue(Edit::Control(control.clone(), value)).into()));
        };
        drag_to(0.1);
        assert_no_alloc::reset_violation_count();
        assert_no_alloc::assert_no_alloc(|| {
            for step in 2..10u8 {
                drag_to(f32::from(step) / 10.0);
            }
        });
        assert_eq!(harness.value("amp0.gain"), "0.9");
        assert_no_alloc::violation_count()
    };
    let small = heap_operations(2);
    let large = heap_operations(1000);
    assert!(small > 0 && large <= small + small / 10, "{small} and {large}");
}
