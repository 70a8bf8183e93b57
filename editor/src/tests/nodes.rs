use super::harness::*;
use iced::mouse::{self, ScrollDelta};

#[test]
fn the_search_finds_nodes_by_name_synonym_slip_or_description_and_adds_them_at_the_pointer() {
    for (typed, kind) in [
        ("vca", "amp"),
        ("schrodinger", "psi_oscillator"),
        ("Schrödinger", "psi_oscillator"),
        ("fitler", "filter"),
        ("osc", "oscillator"),
        ("qrev", "quantum_reverb"),
        ("reverb", "quantum_reverb"),
        ("washboard", "fk_bank"),
        ("out", "output"),
    ] {
        let mut harness = EditorHarness::with_nodes("");
        harness.double_click(Point::new(600.0, 500.0));
        harness.enter(typed);
        assert_eq!(harness.ids(), [kind], "{typed}");
        assert!(harness.on_screen(harness.area(kind).position()).distance(Point::new(600.0, 500.0)) < 20.0);
    }
    let mut harness = EditorHarness::new();
    harness.click_on("Filter");
    assert!(harness.selected() == ["filter_2"] && !harness.has_overlaps());
}

#[test]
fn a_box_selects_and_what_is_selected_is_copied_cut_pasted_and_duplicated_with_its_wires() {
    let mut harness = EditorHarness::new();
    harness.drag(harness.header("filter") - Vector::new(0.0, 60.0), harness.header("amp"));
    assert_eq!(harness.selected(), ["amp", "filter"]);
    harness.command('d');
    assert_eq!(
        harness.wires(),
        ["filter.out>amp.in", "filter_2.out>amp_2.in", "psi.out>filter.in", "psi.out>filter_2.in"]
    );
    harness.command('x');
    assert!(harness.ids().len() == 5 && harness.clipboard.as_ref().unwrap().starts_with("Patch("));
    harness.move_to(Point::new(700.0, 900.0));
    harness.command('v');
    assert!(
        harness.wires().contains(&"filter_2.out>amp_2.in".to_owned())
            && harness.header("filter_2").distance(Point::new(760.0, 912.0)) < 2.0
    );
    harness.command('c');
    harness.command('v');
    assert_eq!(harness.selected(), ["amp_3", "filter_3"]);
}

#[test]
fn a_node_is_bypassed_renamed_and_found() {
    let mut harness = EditorHarness::new();
    harness.right_click(harness.header("filter"));
    harness.click_on("Bypass");
    harness.press(Named::F2);
    harness.enter("amp");
    assert!(harness.editor.overlay.is_popup());
    for _ in 0..3 {
        harness.press(Named::Backspace);
    }
    harness.enter("tone");
    assert!(
        harness.snapshot().nodes[&"tone".into()].is_bypassed
            && harness.wires() == ["psi.out>tone.in", "tone.out>amp.in"]
    );
    harness.command('g');
    harness.command('f');
    harness.enter("vcf");
    assert!(harness.selected() == ["tone"] && harness.editor.document.level().len() == 1);
}

#[test]
fn aligning_and_tidying_leave_no_overlap_and_the_sound_flowing_rightwards() {
    let mut harness = EditorHarness::new();
    harness.command('a');
    harness.command('L');
    assert!(harness.ids().iter().all(|id| harness.area(id).x == 0.0) && !harness.has_overlaps());
    harness.command('T');
    assert!(harness.ids().iter().all(|id| harness.area(id).y == 0.0) && !harness.has_overlaps());
    for example in EXAMPLES {
        let mut harness = EditorHarness::of(example.text);
        assert!(!harness.has_overlaps(), "{}", example.name);
        harness.command('t');
        let flows = |wire: &Wire| {
            wire.feedback || harness.area(wire.from.node.as_str()).x < harness.area(wire.to.node.as_str()).x
        };
        assert!(!harness.has_overlaps() && harness.snapshot().wires.iter().all(flows), "{}", example.name);
    }
}

#[test]
fn panning_and_zooming_keep_the_patch_under_the_pointer() {
    let mut harness = EditorHarness::new();
    let first = harness.jack("amp.out", Side::Output);
    let step = Vector::new(40.0, -20.0);
    harness.drag_with(Button::Middle, EMPTY, EMPTY + step);
    harness.drag_with(Button::Right, EMPTY, EMPTY + step);
    harness.key(Named::Space.into(), None, true);
    harness.drag(harness.header("amp"), harness.header("amp") + step);
    harness.key(Named::Space.into(), None, false);
    harness.event(iced::Event::Mouse(mouse::Event::WheelScrolled {
        delta: ScrollDelta::Pixels { x: step.x, y: step.y },
    }));
    let panned = harness.jack("amp.out", Side::Output);
    assert!(panned.distance(first + step * 4.0) < 0.01 && !harness.editor.overlay.is_popup());
    harness.move_to(panned);
    harness.event(iced::Event::Mouse(mouse::Event::WheelScrolled {
        delta: ScrollDelta::Lines { x: 0.0, y: 3.0 },
    }));
    assert!(
        harness.editor.canvas.camera.zoom > 1.3
            && harness.jack("amp.out", Side::Output).distance(panned) < 0.01
    );
    harness.command('0');
    assert!(harness.jack("amp.out", Side::Output) == first && !harness.has_changes());
    harness.double_click(harness.header("psi"));
    assert!(harness.area("psi").width > 600.0);
}

#[test]
fn folding_and_unfolding_change_no_sound_at_any_level() {
    for example in EXAMPLES {
        let mut harness = EditorHarness::of(example.text);
        let sound = sound_of(&harness.snapshot());
        // A sum may be taken in another order.
        let is_same = |harness: &EditorHarness| {
            sound
                .iter()
                .zip(sound_of(&harness.snapshot()))
                .all(|(before, after)| (before - after).abs() < 1e-5)
        };
        for round in 0..3 {
            let ids = harness
                .ids()
                .into_iter()
                .enumerate()
                .filter(|(index, _)| index % 3 != round)
                .map(|(_, id)| id.into())
                .collect();
            harness.editor.canvas.select(Some(Selection::Nodes(ids)), &harness.editor.document);
            harness.command('g');
            assert!(is_same(&harness), "{} {round}", example.name);
            harness.press(Named::Enter);
            harness.enter("open the sub");
            harness.close_overlay();
        }
        assert!(harness.editor.document.level().len() >= 2);
        while !harness.editor.document.level().is_empty() {
            harness.press(Named::Escape);
            harness.command('G');
            assert!(is_same(&harness), "{}", example.name);
        }
    }
}

#[test]
fn a_subpatch_is_made_opened_given_a_named_knob_left_by_its_breadcrumb_and_unfolded() {
    let mut harness = EditorHarness::new();
    harness.wire("amp.out", "out.left");
    harness.drag(harness.header("filter") - Vector::new(0.0, 60.0), harness.header("amp"));
    harness.command('g');
    assert_eq!(harness.wires(), ["psi.out>subpatch.in", "subpatch.out>out.left"]);
    harness.double_click(harness.header("subpatch"));
    harness.drag(harness.jack("filter.cutoff", Side::Input), EMPTY);
    harness.enter("inlet");
    harness.retype("inlet", "tone");
    harness.click_on("Untitled •");
    harness.right_click(harness.slider("subpatch.tone"));
    harness.click_on("Type a value");
    harness.enter("2.5k");
    harness.command('G');
    assert_eq!(
        (harness.value("filter.cutoff"), harness.wires().join(" ")),
        ("2500".into(), "amp.out>out.left filter.out>amp.in psi.out>filter.in".into())
    );
}

#[test]
fn a_picture_is_enlarged_only_for_a_selected_node_and_escape_shrinks_it() {
    let mut harness = EditorHarness::with_nodes(r#""psi": (kind: "psi_oscillator", at: (0, 0))"#);
    let normal = harness.area("psi").size();
    harness.command('e');
    assert_eq!((harness.notice(), harness.area("psi").size()), ("Select a node first.", normal));
    harness.click(harness.header("psi"));
    harness.command('e');
    assert!(harness.area("psi").width > 1.5 * normal.width);
    harness.press(Named::Escape);
    assert_eq!((harness.selected(), harness.area("psi").size()), (vec!["psi"], normal));
}
