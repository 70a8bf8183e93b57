use super::desk::*;
use crate::examples::EXAMPLES;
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
        let mut desk = Desk::with_nodes("");
        desk.double_click(Point::new(600.0, 500.0));
        desk.enter(typed);
        assert_eq!(desk.ids(), [kind], "{typed}");
        assert!(desk.on_screen(desk.area(kind).position()).distance(Point::new(600.0, 500.0)) < 20.0);
    }
    let mut desk = Desk::new();
    desk.click_on("Filter");
    assert!(desk.selected() == ["filter_2"] && !desk.has_overlaps());
}

#[test]
fn a_box_selects_and_what_is_selected_is_copied_cut_pasted_and_duplicated_with_its_wires() {
    let mut desk = Desk::new();
    desk.drag(desk.header("filter") - Vector::new(0.0, 60.0), desk.header("amp"));
    assert_eq!(desk.selected(), ["amp", "filter"]);
    desk.command('d');
    assert_eq!(
        desk.wires(),
        ["filter.out>amp.in", "filter_2.out>amp_2.in", "psi.out>filter.in", "psi.out>filter_2.in"]
    );
    desk.command('x');
    assert!(desk.ids().len() == 5 && desk.clipboard.as_ref().unwrap().starts_with("Patch("));
    desk.move_to(Point::new(700.0, 900.0));
    desk.command('v');
    assert!(
        desk.wires().contains(&"filter_2.out>amp_2.in".to_owned())
            && desk.header("filter_2").distance(Point::new(760.0, 912.0)) < 2.0
    );
    desk.command('c');
    desk.command('v');
    assert_eq!(desk.selected(), ["amp_3", "filter_3"]);
}

#[test]
fn a_node_is_bypassed_renamed_and_found() {
    let mut desk = Desk::new();
    desk.right_click(desk.header("filter"));
    desk.click_on("Bypass");
    desk.press(Named::F2);
    desk.enter("amp");
    assert!(desk.editor.popup.is_some());
    (0..3).for_each(|_| desk.press(Named::Backspace));
    desk.enter("tone");
    assert!(
        desk.snapshot().nodes[&"tone".into()].is_bypassed
            && desk.wires() == ["psi.out>tone.in", "tone.out>amp.in"]
    );
    desk.command('g');
    desk.command('f');
    desk.enter("vcf");
    assert!(desk.selected() == ["tone"] && desk.editor.document.level().len() == 1);
}

#[test]
fn aligning_and_tidying_leave_no_overlap_and_the_sound_flowing_rightwards() {
    let mut desk = Desk::new();
    desk.command('a');
    desk.command('L');
    assert!(desk.ids().iter().all(|id| desk.area(id).x == 0.0) && !desk.has_overlaps());
    desk.command('T');
    assert!(desk.ids().iter().all(|id| desk.area(id).y == 0.0) && !desk.has_overlaps());
    for example in EXAMPLES {
        let mut desk = Desk::of(example.text);
        assert!(!desk.has_overlaps(), "{}", example.name);
        desk.command('t');
        let flows = |wire: &Wire| {
            wire.feedback || desk.area(wire.from.node.as_str()).x < desk.area(wire.to.node.as_str()).x
        };
        assert!(!desk.has_overlaps() && desk.snapshot().wires.iter().all(flows), "{}", example.name);
    }
}

#[test]
fn panning_and_zooming_keep_the_patch_under_the_pointer() {
    let mut desk = Desk::new();
    let (first, step) = (desk.jack("amp.out", Side::Output), Vector::new(40.0, -20.0));
    desk.drag_with(Button::Middle, EMPTY, EMPTY + step);
    desk.drag_with(Button::Right, EMPTY, EMPTY + step);
    desk.key(Named::Space.into(), None, true);
    desk.drag(desk.header("amp"), desk.header("amp") + step);
    desk.key(Named::Space.into(), None, false);
    desk.event(iced::Event::Mouse(mouse::Event::WheelScrolled {
        delta: ScrollDelta::Pixels { x: step.x, y: step.y },
    }));
    let panned = desk.jack("amp.out", Side::Output);
    assert!(panned.distance(first + step * 4.0) < 0.01 && desk.editor.popup.is_none());
    desk.move_to(panned);
    desk.event(iced::Event::Mouse(mouse::Event::WheelScrolled {
        delta: ScrollDelta::Lines { x: 0.0, y: 3.0 },
    }));
    assert!(
        desk.editor.canvas.camera.zoom > 1.3 && desk.jack("amp.out", Side::Output).distance(panned) < 0.01
    );
    desk.command('0');
    assert!(desk.jack("amp.out", Side::Output) == first && !desk.editor.document.has_changes());
    desk.double_click(desk.header("psi"));
    assert!(desk.area("psi").width > 600.0);
}

#[test]
fn folding_and_unfolding_change_no_sound_at_any_level() {
    for example in EXAMPLES {
        let mut desk = Desk::of(example.text);
        let sound = sound_of(&desk.snapshot());
        // A sum may be taken in another order.
        let is_same = |desk: &Desk| {
            sound.iter().zip(sound_of(&desk.snapshot())).all(|(before, after)| (before - after).abs() < 1e-5)
        };
        for round in 0..3 {
            let ids = desk
                .ids()
                .into_iter()
                .enumerate()
                .filter(|(index, _)| index % 3 != round)
                .map(|(_, id)| id.into())
                .collect();
            desk.editor.select(Some(canvas::Selection::Nodes(ids)));
            desk.command('g');
            assert!(is_same(&desk), "{} {round}", example.name);
            desk.press(Named::Enter);
            desk.enter("open the sub");
            desk.editor.popup = None;
        }
        assert!(desk.editor.document.level().len() >= 2);
        while !desk.editor.document.level().is_empty() {
            desk.press(Named::Escape);
            desk.command('G');
            assert!(is_same(&desk), "{}", example.name);
        }
    }
}

#[test]
fn a_subpatch_is_made_opened_given_a_named_knob_left_by_its_breadcrumb_and_unfolded() {
    let mut desk = Desk::new();
    desk.wire("amp.out", "out.left");
    desk.drag(desk.header("filter") - Vector::new(0.0, 60.0), desk.header("amp"));
    desk.command('g');
    assert_eq!(desk.wires(), ["psi.out>subpatch.in", "subpatch.out>out.left"]);
    desk.double_click(desk.header("subpatch"));
    desk.drag(desk.jack("filter.cutoff", Side::Input), EMPTY);
    desk.enter("inlet");
    desk.retype("inlet", "tone");
    desk.click_on("Untitled •");
    desk.right_click(desk.slider("subpatch.tone"));
    desk.click_on("Type a value");
    desk.enter("2.5k");
    desk.command('G');
    assert_eq!(
        (desk.value("filter.cutoff"), desk.wires().join(" ")),
        ("2500".into(), "amp.out>out.left filter.out>amp.in psi.out>filter.in".into())
    );
}

#[test]
fn a_picture_is_enlarged_only_for_a_selected_node_and_escape_shrinks_it() {
    let mut desk = Desk::with_nodes(r#""psi": (kind: "psi_oscillator", at: (0, 0))"#);
    let usual = desk.area("psi").size();
    desk.command('e');
    assert_eq!((desk.notice(), desk.area("psi").size()), ("Select a node first.", usual));
    desk.click(desk.header("psi"));
    desk.command('e');
    assert!(desk.area("psi").width > 1.5 * usual.width);
    desk.press(Named::Escape);
    assert_eq!((desk.selected(), desk.area("psi").size()), (vec!["psi"], usual));
}
