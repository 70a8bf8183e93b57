//! The parts of a figure that the pointer moves.

use super::harness::*;
use eigenpatch_graph::node::figure::Places;

fn knob(harness: &EditorHarness, name: &str) -> f32 {
    harness.snapshot().knob_at(REGISTRY, &format!("it.{name}").parse().unwrap()).unwrap().1
}

/// Drags between two places on the model, in a patch that is new each time, and checks all that changes.
#[track_caller]
fn assert_drag(patch: &str, caption: &str, [from, to]: [[f32; 2]; 2], expected: &[(&str, f32)]) {
    let mut harness = EditorHarness::of(patch);
    harness.until_drawn("it", caption);
    let before = harness.snapshot();
    harness.drag(harness.on_picture("it", from[0], from[1]), harness.on_picture("it", to[0], to[1]));
    for &(name, value) in expected {
        assert!(
            (knob(&harness, name) - value).abs() < 0.02,
            "{name} is {}, not {value}",
            knob(&harness, name)
        );
    }
    let after = harness.snapshot();
    let [old, new] = [&before, &after].map(|patch| &patch.nodes[&"it".into()].set);
    for (name, value) in new {
        assert!(
            old.get(name) == Some(value) || expected.iter().any(|(listed, _)| listed == name),
            "{name} is {value}"
        );
    }
    harness.command('z');
    assert_eq!(harness.snapshot(), before);
}

const FIELD: &str = r#"Patch(version: 1, nodes: {"it": (kind: "psi_field", at: (0, 0), set: {"speed": 0, "barrier": 8,
    "barrier_at": 0.45, "slits": 2, "slit_spacing": 0.2, "path_x": 0.75, "path_angle": 0.25, "path_size": 0.6})})"#;

#[test]
fn the_fields_packet_is_thrown_and_its_wall_slits_and_path_are_moved() {
    let drag = |ends, expected: &[_]| assert_drag(FIELD, "phase", ends, expected);
    drag(
        [[0.2, 0.3], [0.34, 0.23]],
        &[("center_x", 0.2), ("center_y", 0.3), ("momentum_x", 1.0), ("momentum_y", -0.5)],
    );
    drag([[0.2, 0.3]; 2], &[("center_x", 0.2), ("center_y", 0.3)]);
    drag([[0.45, 0.85], [0.3, 0.6]], &[("barrier_at", 0.3)]);
    drag([[0.45, 0.6], [0.45, 0.7]], &[("slit_spacing", 0.4)]);
    drag([[0.75, 0.3], [0.65, 0.35]], &[("path_x", 0.65), ("path_y", 0.55)]);
    drag([[0.75, 0.8], [0.55, 0.5]], &[("path_size", 0.4), ("path_angle", 0.5)]);
}

#[test]
fn a_throw_starts_as_it_is_let_go() {
    let mut harness = EditorHarness::of(FIELD);
    harness.until_drawn("it", "phase");
    let map = crate::monitor::picture_map(
        harness.editor.monitor.views.get(&"it".into()),
        Rectangle::with_size(Size::new(224.0, 224.0)),
        1.0,
    );
    assert!(matches!(map.places, Places::Flat(_)));
    let press = |x, y| {
        let at = map.point(Point::new(x, y));
        crate::picture_drag::PictureDrag::press(&harness.snapshot(), "it".into(), map.clone(), at, false)
    };
    let (throw, at_press) = press(0.2, 0.3);
    assert!(!at_press.iter().any(|request| matches!(request, Request::Trigger(_))));
    assert!(matches!(throw.unwrap().release(), Some(Request::Trigger(_))));
    assert!(press(0.45, 0.85).0.unwrap().release().is_none());
}

fn stereo_drum(kind: &str, set: &str) -> String {
    format!(
        r#"Patch(version: 1, nodes: {{"out": (kind: "output", at: (400, 0)), "it": (kind: "{kind}", at: (0, 0), set: {{{set},
            "pickup1": 0.6, "pickup2": 0.8, "spread": 0.4, "strike1": 0.2, "strike2": 0.3}})}},
        wires: [(from: "it.left", to: "out.left"), (from: "it.right", to: "out.right")])"#
    )
}

#[test]
fn a_drums_pickups_bow_and_finger_are_moved() {
    let skin =
        stereo_drum("membrane", r#""size": [1, 0.8], "detail": 64, "bow": 0.5, "touch": 1, "touch_at": 0.9"#);
    let grid = stereo_drum("membrane_grid", r#""points": [21, 17]"#);
    for (patch, caption) in [(&skin, "box"), (&grid, "grid")] {
        assert_drag(patch, caption, [[0.4, 0.8], [0.5, 0.7]], &[("spread", 0.2)]);
        assert_drag(patch, caption, [[0.8, 0.8], [0.9, 0.8]], &[("spread", 0.6)]);
        assert_drag(patch, caption, [[0.6, 0.8], [0.5, 0.5]], &[("pickup1", 0.5), ("pickup2", 0.5)]);
    }
    assert_drag(&skin, "box", [[0.2, 0.3], [0.4, 0.2]], &[("strike1", 0.4), ("strike2", 0.2)]);
    assert_drag(&skin, "box", [[0.9, 0.3], [0.6, 0.3]], &[("touch_at", 0.6)]);
    let disc = stereo_drum(
        "membrane",
        r#""shape": "ball", "size": [1, 1], "detail": 64, "touch": 1, "touch_at": 0.4"#,
    );
    assert_drag(&disc, "ball", [[0.5, 0.3], [0.5, 0.1]], &[("touch_at", 0.8)]);
}
