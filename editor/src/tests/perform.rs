use super::harness::*;
use crate::document::{Edit, shown};
use crate::files::{self, Next};
use crate::{View, monitor};
use eigenpatch_graph::{Message as Played, PadControl};

const DRUMS: &str = r#"Patch(version: 1,
    panel: [(slot: 4, port: "voice/env.sustain"), (slot: 2, port: "ball.damping"), (slot: 9, port: "ball.scatter")],
    nodes: {
        "ball": (kind: "membrane", set: {"shape": "ball", "detail": 64}),
        "voice": (kind: "subpatch", nodes: {"env": (kind: "adsr"), "band": (kind: "membrane_grid",
            set: {"points": [30, 9], "edges": ["twist", "free"]})}),
        "scope": (kind: "scope"),
    })"#;
/// In the harness's window: the middle of the first knob, the way to the next, and the way to its label.
const FIRST_KNOB: Point = Point::new(68.0, 1183.0);
const NEXT_KNOB: Vector = Vector::new(112.0, 0.0);
const TO_LABEL: Vector = Vector::new(0.0, 52.0);
/// Of the pictures.
const FIRST_HEADER: Point = Point::new(300.0, 75.0);
const SECOND_HEADER: Point = Point::new(1300.0, 75.0);

fn performing(text: &str) -> EditorHarness {
    let mut harness = EditorHarness::of(text);
    harness.press(Named::F3);
    harness
}

fn shown(harness: &EditorHarness) -> Vec<String> {
    shown::paths(harness.editor.document.root()).iter().map(ToString::to_string).collect()
}

fn knob(harness: &EditorHarness, port: &str) -> f32 {
    harness.snapshot().knob_at(REGISTRY, &port.parse().unwrap()).unwrap().1
}

#[test]
fn a_knob_is_turned_typed_into_renamed_moved_and_mapped_wherever_its_node_lies() {
    let mut harness = performing(DRUMS);
    harness.drag(FIRST_KNOB, FIRST_KNOB + Vector::new(0.0, 120.0));
    assert_eq!(knob(&harness, "voice/env.sustain"), 0.2);
    harness.right_click(FIRST_KNOB);
    harness.enter("0.4");
    assert_eq!(knob(&harness, "voice/env.sustain"), 0.4);
    harness.double_click(FIRST_KNOB + TO_LABEL);
    harness.enter("Hold");
    harness.drag(FIRST_KNOB + TO_LABEL, FIRST_KNOB + TO_LABEL + NEXT_KNOB * 2.0);
    let panel = harness.snapshot().panel;
    assert_eq!(Vec::from_iter(panel.iter().map(|entry| entry.slot.number())), [2, 9, 4]);
    assert_eq!(panel[2].label, "Hold");

    harness.right_click(FIRST_KNOB + NEXT_KNOB * 2.0);
    harness.click_on("Map");
    harness.runtime.bus().play(Played::Pad { control: PadControl::LeftY, value: 0.9 }.on(0));
    harness.until(|editor| editor.learn.target().is_none());
    assert_eq!(harness.wires(), ["pad.left_y>env.sustain, depth: 0.5"]);
    harness.runtime.bus().play(Played::Pad { control: PadControl::LeftY, value: 1.0 }.on(0));
    harness.until(|editor| {
        editor.monitor.by_path.get(&"voice/env".into()).is_some_and(|env| env.view.inputs.contains(&0.9))
    });
    assert_eq!(harness.editor.shown_view(), View::Perform);
}

#[test]
fn a_patch_with_no_panel_gets_knobs_that_can_be_pinned_and_keys_do_not_edit_the_hidden_canvas() {
    let mut harness = EditorHarness::new();
    harness.click(harness.header("psi"));
    harness.press(Named::F3);
    harness.press(Named::Delete);
    assert!(!harness.has_changes() && harness.notice().contains("Patch view"));
    harness.click_on("Pin these");
    let panel = harness.snapshot().panel;
    assert!(
        panel.len() == 8 && panel[0].port.to_string() == "psi.freq" && harness.find("Pin these").is_empty()
    );
}

#[test]
fn the_patch_remembers_the_pictures_their_order_and_the_slice() {
    let mut harness = performing(DRUMS);
    assert_eq!(shown(&harness), ["ball", "voice/band", "scope"]);
    harness.until_drawn("voice/band", "Möbius");
    harness.until_drawn("ball", "a slice");
    harness.right_click(FIRST_HEADER);
    harness.click_on("Picture: axes…");
    harness.click_on("3 × 4");
    harness.until(|editor| editor.monitor.by_path[&"ball".into()].figure.as_ref().unwrap().choices == [5, 0]);
    harness.hold(Modifiers::empty());
    harness.click(Point::new(400.0, 700.0));
    let moved = ["strike1", "strike2", "strike3", "strike4"]
        .map(|name| harness.value(&format!("ball.{name}")) != "default");
    assert_eq!(moved, [false, false, true, true]);

    harness.double_click(SECOND_HEADER);
    harness.right_click(SECOND_HEADER);
    harness.click_on("Hide in Perform");
    let mut reopened = performing(&harness.snapshot().to_string());
    assert_eq!(shown(&reopened), ["voice/band", "scope"]);
    assert_eq!(reopened.snapshot().nodes[&"ball".into()].view["axes"], "3 × 4");
    reopened.send(Request::Edit(Edit::Show(Vec::new())).into());
    assert_eq!(shown(&reopened), [""; 0]);
}

#[test]
fn a_point_on_any_surface_leads_back_to_a_place_that_is_drawn_there() {
    for (kind, set, caption) in [
        ("membrane", r#""shape": "ball", "detail": 64"#, "ball"),
        ("membrane", r#""size": [1], "detail": 64"#, "string"),
        ("membrane_grid", r#""points": [30, 9], "edges": ["twist", "free"]"#, "Möbius"),
        ("membrane_grid", r#""points": [20, 9], "edges": ["loop", "loop"]"#, "torus"),
        ("membrane_grid", r#""points": [9, 20], "edges": ["free", "loop"]"#, "tube"),
    ] {
        let mut harness = EditorHarness::with_nodes(&format!(r#""d": (kind: "{kind}", set: {{{set}}})"#));
        harness.until_drawn("d", caption);
        let map = monitor::picture_map(
            harness.editor.monitor.views.get(&"d".into()),
            Rectangle::with_size(Size::new(224.0, 108.0)),
            1.0,
        );
        for (x, y) in [(0.2, 0.3), (0.5, 0.5), (0.8, 0.4), (0.45, 0.9)] {
            let point = map.point(Point::new(x, y));
            assert!(map.point(map.place(point)).distance(point) < 1.5, "{caption} at {x}, {y}");
        }
    }
}

#[test]
fn only_what_is_on_the_screen_is_asked_of_the_engine() {
    let mut harness = performing(DRUMS);
    harness.until_drawn("scope", "rise");
    harness.send(Request::Edit(Edit::Show(vec!["ball".into()])).into());
    let watched = harness.editor.perform.watched();
    let watched = Vec::from_iter(watched.iter().map(|(path, detail)| format!("{path} {detail:?}")));
    assert_eq!(watched, ["ball Figure", "voice/env Values"]);
}

#[test]
fn an_enlarged_picture_moves_its_neighbours_aside_and_changes_nothing() {
    for example in EXAMPLES {
        let mut harness = EditorHarness::of(example.text);
        let overlaps = harness.has_overlaps();
        harness.command('a');
        harness.command('e');
        assert!(harness.has_overlaps() <= overlaps && !harness.has_changes(), "{}", example.name);
    }
    let mut harness = EditorHarness::new();
    let before = harness.area("filter");
    harness.double_click(harness.header("psi"));
    assert!(harness.area("filter").x > before.x + 300.0);
    harness.press(Named::Escape);
    assert_eq!(harness.area("filter"), before);
}

#[test]
fn the_next_patch_is_the_next_example_or_the_next_readable_file() {
    let mut harness = performing(EXAMPLES[0].text);
    for (key, example) in [(Named::PageUp, EXAMPLES.len() - 1), (Named::PageDown, 0), (Named::PageDown, 1)] {
        harness.press(key);
        assert_eq!(harness.snapshot().name, EXAMPLES[example].patch().name);
    }
    for name in ["1 a", "2 b", "3 broken", "10 c"] {
        let text = if name.contains("broken") { "(" } else { "Patch(version: 1, nodes: {})" };
        std::fs::write(harness.home.path().join(format!("{name}.ron")), text).unwrap();
    }
    harness.send(
        Request::File(files::Message::LeaveFor(Next::File(harness.home.path().join("1 a.ron")))).into(),
    );
    for name in ["2 b", "10 c", "1 a"] {
        harness.click_on("›");
        assert_eq!(harness.editor.title(), name);
    }
    harness.send(Request::Edit(Edit::Name("Changed".into())).into());
    harness.click_on("‹");
    assert!(harness.question().is_some());
}

#[test]
fn both_views_keep_their_controls_within_a_small_window() {
    let example = eigenpatch_runtime::examples::Example::named("three-models").unwrap();
    for window in [Size::new(1366.0, 768.0), Size::new(900.0, 600.0), crate::MIN_WINDOW_SIZE] {
        let mut harness = EditorHarness::of(example.text);
        harness.resize(window);
        assert!(harness.editor.canvas.size().width > 600.0 && harness.editor.canvas.size().height > 280.0);
        harness.click_on("Perform");
        for words in ["Patch", "Latch", "Panic", "‹", "›", "Calm", "Morph"] {
            let places = harness.find(words);
            assert!(
                places.iter().any(|&at| Rectangle::with_size(window).contains(at)),
                "{words} in {window:?}"
            );
        }
        harness.click_on("Latch");
        assert!(harness.runtime.meters().is_latched());
        harness.press(Named::F4);
        assert!(harness.find("Panic").is_empty());
        harness.press(Named::Escape);
        assert!(!harness.find("Panic").is_empty());
    }
}

#[test]
fn the_side_panels_fold_and_the_scale_is_remembered() {
    let mut harness = EditorHarness::new();
    let before = harness.editor.canvas.size().width;
    harness.press(Named::F6);
    harness.click_on("›");
    harness.hold(Modifiers::empty());
    assert_eq!(harness.editor.canvas.size().width, before + 196.0 + 264.0 - 22.0);
    harness.send(Request::Do(Action::InterfaceScale).into());
    harness.click_on("150%");
    assert_eq!(harness.reopen(|_| ()).editor.scale(), 1.5);
}
