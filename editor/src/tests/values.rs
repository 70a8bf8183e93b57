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
        ("amp.gain", "0,5", "0.5"),
        ("amp.gain", "-40", "0.01"),
        ("amp.gain", "0", "default"),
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
    harness.until_drawn("drum", "a slice");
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

#[test]
fn a_long_note_is_kept_whole_and_one_past_the_limit_is_refused() {
    let note = "Long. ".repeat(1000);
    let mut harness = EditorHarness::with_nodes(&format!(
        r#""note": (kind: "text", at: (0, 0), set: {{"text": "{note}"}})"#
    ));
    for (added, is_taken) in [("!".to_owned(), true), ("ü".repeat(7000), false)] {
        harness.send(
            Request::Edit(crate::document::Edit::Text("note.text".parse().unwrap(), note.clone() + &added))
                .into(),
        );
        assert_eq!(
            (harness.value("note.text"), harness.notice().contains("limit")),
            (format!("\"{note}!\""), !is_taken)
        );
    }
}

#[test]
fn a_learnt_osc_fader_covers_its_whole_gesture_and_never_leaves_its_range() {
    let mut harness = EditorHarness::new();
    harness.wire("amp.out", "out.left");
    harness.send(Request::Learn("out.gain".parse().unwrap()).into());
    let send = |harness: &mut EditorHarness, value: f32| {
        let message =
            eigenpatch_runtime::input::OscMessage { address: "/fader".into(), numbers: vec![value] };
        harness.runtime.bus().play_osc(message, std::time::Instant::now());
        harness.send(crate::Message::Tick);
    };
    for value in [2.0, 4.0, 8.0, 16.0, 32.0, 64.0] {
        send(&mut harness, value);
    }
    assert_eq!(harness.value("osc.max"), "100");
    let eigenpatch_graph::patch::Mode::Range(_, top) = harness.snapshot().wires.last().unwrap().mode else {
        panic!()
    };
    let mut far = harness.snapshot();
    far.nodes.get_mut(&"osc".into()).unwrap().set.insert("value".into(), 5000.0.into());
    let mut at_top = harness.snapshot();
    at_top.wires.pop();
    at_top.nodes.get_mut(&"out".into()).unwrap().set.insert("gain".into(), top.into());
    let [far, at_top] = [far, at_top].map(|patch| eigenpatch_runtime::output::peak(&sound_of(&patch)));
    assert!((far / at_top - 1.0).abs() < 1e-4, "{far} {at_top}");
}

#[test]
fn a_suspended_node_is_marked_until_a_lighter_setting_or_another_patch() {
    const HEAVY: &str = r#""drum": (kind: "membrane_grid", at: (0, 0), set: {"points": [40, 40, 40, 40], "edges": ["twist"], "rate": 192000})"#;
    let is_marked = |editor: &crate::Editor<_>| editor.monitor.views.suspended().count() == 1;
    let mut harness = EditorHarness::with_nodes(HEAVY);
    harness.until(is_marked);
    harness.click_on("Resume");
    harness.until(|editor| !is_marked(editor));

    let lighter =
        crate::document::Edit::Setting("drum.points".parse().unwrap(), patch::Value::from_typed("[5]"));
    let example = crate::files::Message::LeaveFor(crate::files::Next::Example(EXAMPLES[1]));
    for request in [Request::Edit(lighter), Request::File(example)] {
        let mut harness = EditorHarness::with_nodes(HEAVY);
        harness.until(is_marked);
        harness.editor.status_bar.show(crate::Notice::warning("Of the patch before."));
        let leaves = matches!(request, Request::File(_));
        harness.send(request.into());
        harness.until(|editor| !is_marked(editor) && editor.monitor.suspension.0.is_empty());
        assert!(harness.find("Resume").is_empty() && harness.notice().is_empty() == leaves);
    }
}
