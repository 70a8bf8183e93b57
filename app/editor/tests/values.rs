use super::desk::*;
use eigenpatch_graph::Message as Played;

#[test]
fn a_slider_is_dragged_finely_with_shift_reset_and_typed_into() {
    let mut desk = Desk::new();
    let grip = desk.slider("env.sustain");
    desk.drag(grip, grip - Vector::new(89.0, 0.0));
    assert_eq!(desk.value("env.sustain"), "0.2");
    desk.hold(Modifiers::SHIFT);
    desk.drag(grip, grip + Vector::new(89.0, 0.0));
    desk.hold(Modifiers::empty());
    assert_eq!(desk.value("env.sustain"), "0.25");
    desk.double_click(grip);
    assert!(!desk.editor.document.has_changes());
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
        desk.right_click(desk.slider(port));
        desk.enter(typed);
        assert_eq!(desk.value(port), value);
    }
}

#[test]
fn tables_and_steps_are_drawn_on_their_pictures() {
    let mut desk = Desk::with_nodes(r#""d": (kind: "drawn_table"), "s": (kind: "sequencer")"#);
    ["d", "s"]
        .into_iter()
        .for_each(|id| desk.drag(desk.on_picture(id, 0.0, -0.02), desk.on_picture(id, 1.0, 1.02)));
    let heights: Vec<f64> = ron::from_str(&desk.value("d.heights")).unwrap();
    assert!(
        heights.len() == 64 && heights.is_sorted() && (heights[0], heights[63]) == (-1.0, 1.0),
        "{heights:?}"
    );
    assert_eq!([desk.value("s.step1"), desk.value("s.step16")], ["0", "1"]);
}

#[test]
fn a_curves_points_are_moved_added_and_removed_on_its_picture() {
    let mut desk = Desk::with_nodes(r#""c": (kind: "curve")"#);
    desk.drag(desk.on_picture("c", 0.1, 1.0), desk.on_picture("c", 0.3, 0.8));
    desk.click(desk.on_picture("c", 0.6, 0.1));
    desk.drag(desk.on_picture("c", 1.0, 0.25), desk.on_picture("c", 2.0, 0.0));
    assert_eq!(desk.value("c.points"), "[[0, 0], [0.3, 0.8], [0.6, 0.1], [2, 0]]");
    desk.double_click(desk.on_picture("c", 0.15, 0.8));
    assert_eq!(desk.value("c.points"), "[[0, 0], [0.6, 0.1], [2, 0]]");
}

#[test]
fn the_packet_the_barrier_the_strike_and_the_pickup_are_dragged_on_their_pictures() {
    let mut desk = Desk::with_nodes(
        r#""psi": (kind: "psi_oscillator"), "drum": (kind: "membrane", set: {"detail": 64})"#,
    );
    desk.drag(desk.on_picture("psi", 0.5, 0.0), desk.on_picture("psi", 0.75, 0.5));
    desk.drag(desk.on_picture("psi", 0.5, 0.4), desk.on_picture("psi", 0.2, 1.2));
    desk.drag(desk.on_picture("drum", 0.1, 0.1), desk.on_picture("drum", 0.2, 0.8));
    desk.drag(desk.on_picture("drum", 0.72, 0.59), desk.on_picture("drum", 0.9, 0.25));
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
        ports.map(|port| desk.value(port)),
        ["0.75", "1.5", "0.2", "0.003", "0.2", "0.8", "0.9", "0.25"]
    );
}

#[test]
fn the_drawn_pad_is_played_with_the_mouse_and_changes_nothing_in_the_patch() {
    let mut desk = Desk::of(
        r#"Patch(version: 1, nodes: {"pad": (kind: "gamepad"), "meter": (kind: "meter")}, wires: [(from: "pad.south", to: "meter.left")])"#,
    );
    desk.move_to(desk.on_picture("pad", 0.88, 0.34));
    for is_down in [true, false] {
        desk.button(Button::Left, is_down);
        desk.until(|editor| {
            editor.sights.get(&"meter".into()).is_some_and(|sight| sight.view.inputs[0] == f32::from(is_down))
        });
    }
    assert!(!desk.editor.document.has_changes());
}

#[test]
fn a_list_is_edited_item_by_item_and_a_value_that_breaks_its_rule_is_refused() {
    let mut desk = Desk::with_nodes(
        r#""lists": (kind: "combinations", set: {"f": [3, 8]}), "copies": (kind: "spread")"#,
    );
    desk.click(desk.header("lists"));
    desk.click_on("+");
    desk.retype("8", "1/4");
    let remove = desk.find("×")[5];
    desk.click(remove);
    assert_eq!(desk.value("lists.f"), "[8, 0.25]");

    desk.click(desk.header("copies"));
    desk.click_on("−");
    desk.retype("0", "500");
    assert!(
        desk.value("copies.copies") == "2"
            && desk.value("copies.intervals") == "default"
            && desk.notice().contains("within 120")
    );
}

#[test]
fn a_midi_knob_is_learnt_its_last_value_is_kept_and_undo_leaves_that_alone() {
    let mut desk = Desk::new();
    desk.wire("env.out", "amp.gain");
    let turn =
        |desk: &mut Desk, value| desk.editor.sound.bus.play(Played::Control { controller: 21, value }.on(2));
    for (port, values) in [("env.sustain", [10, 20]), ("amp.gain", [30, 40])] {
        desk.right_click(desk.jack(port, Side::Input) + Vector::new(30.0, 0.0));
        desk.click_on("Map");
        values.into_iter().for_each(|value| turn(&mut desk, value));
        desk.until(|editor| editor.learning.is_none());
    }
    assert_eq!(
        desk.wires()[..2],
        ["cc21.out>amp.gain, depth: 1.0", "cc21.out>env.sustain, range: (0.0, 1.0)"]
    );
    turn(&mut desk, 127);
    desk.until(|editor| editor.document.root().nodes[&"cc21".into()].set["value"] == 1.0.into());
    desk.command('z');
    assert!(desk.value("cc21.value") == "1" && desk.value("cc21.channel") == "3");
    desk.command('m');
    desk.click_on("env sustain");
    assert!(desk.editor.selected_wire().is_some());
}
