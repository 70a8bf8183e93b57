use super::harness::*;
use crate::document::{Edit, Field};
use eigenpatch_graph::patch::Slot;
use eigenpatch_graph::{Message as Played, PadControl};
use eigenpatch_runtime::panel::Report;

fn slot(number: u32) -> Slot {
    Slot::new(number).unwrap()
}

fn pin(harness: &mut EditorHarness, port: &str) {
    harness.send(Request::Pin(port.parse().unwrap()).into());
}

fn pins(harness: &EditorHarness) -> Vec<String> {
    harness.snapshot().panel.iter().map(|entry| format!("{} {}", entry.slot, entry.port)).collect()
}

fn select(harness: &mut EditorHarness, ids: &[&str]) {
    let ids = ids.iter().map(|&id| id.into()).collect();
    harness.send(Request::Show(harness.editor.document.level().to_vec(), Selection::Nodes(ids)).into());
}

fn reports(harness: &EditorHarness) -> Vec<Report> {
    let mut reports = Vec::new();
    harness.runtime.slot_positions().take_reports(|_, report| reports.push(report));
    reports
}

fn learn(harness: &mut EditorHarness, port: &str, moves: [Played; 2]) {
    harness.send(Request::Learn(port.parse().unwrap()).into());
    for message in moves {
        harness.runtime.bus().play(message.on(0));
    }
    harness.until(|editor| editor.learn.target().is_none());
}

#[test]
fn an_input_is_pinned_labelled_ranged_moved_and_unpinned_from_its_menu() {
    let mut harness = EditorHarness::new();
    let choose = |harness: &mut EditorHarness, port: &str, choice: &str, typed: Option<&str>| {
        harness.right_click(harness.slider(port));
        harness.click_on(choice);
        if let Some(typed) = typed {
            harness.enter(typed);
        }
    };
    for port in ["env.attack", "filter.cutoff"] {
        choose(&mut harness, port, "Pin to the panel", None);
    }
    choose(&mut harness, "filter.cutoff", "Label…", Some("Bright"));
    choose(&mut harness, "filter.cutoff", "Range from…", Some("200Hz"));
    choose(&mut harness, "filter.cutoff", "Range to…", Some("4k"));
    choose(&mut harness, "env.attack", "Unpin from slot 1", None);
    let entry = r#"(slot: 2, port: "filter.cutoff", label: "Bright", range: (200.0, 4000.0))"#;
    assert!(harness.snapshot().to_string().contains(entry) && pins(&harness).len() == 1);
    choose(&mut harness, "filter.cutoff", "Move to another slot…", Some("Slot 17"));
    assert_eq!(pins(&harness), ["17 filter.cutoff"]);
    assert_eq!(harness.runtime.lock().slot(slot(17)).unwrap().label, "Bright");

    for _ in 0..32 {
        pin(&mut harness, "amp.gain");
    }
    assert!(pins(&harness).len() == 32 && harness.notice().contains("All 32 slots are taken"));
}

#[test]
fn pins_follow_a_fold_a_rename_and_an_unfold_and_go_with_their_node() {
    let mut harness = EditorHarness::new();
    harness.wire("amp.out", "out.left");
    for port in ["filter.cutoff", "psi.barrier", "amp.gain"] {
        pin(&mut harness, port);
    }
    select(&mut harness, &["filter", "amp"]);
    harness.command('g');
    harness.send(Request::Enter(Field::Id("subpatch".into()), "voice".into()).into());
    harness.send(Request::GoInto("voice".into()).into());
    harness.send(Request::Enter(Field::Id("amp".into()), "psi".into()).into());
    assert_eq!(pins(&harness), ["1 voice/filter.cutoff", "2 psi.barrier", "3 voice/psi.gain"]);
    harness.send(Request::GoUp(0).into());
    harness.command('G');
    assert_eq!(pins(&harness), ["1 filter.cutoff", "2 psi.barrier", "3 psi_2.gain"]);
    select(&mut harness, &["psi"]);
    harness.press(Named::Delete);
    assert_eq!(pins(&harness), ["1 filter.cutoff", "3 psi_2.gain"]);
    harness.command('z');
    assert_eq!(pins(&harness).len(), 3);
}

#[test]
fn a_subpatchs_own_knobs_stay_pinned_through_an_unfold() {
    let example = eigenpatch_runtime::examples::Example::named("plucked-string").unwrap();
    let mut harness = EditorHarness::of(example.text);
    select(&mut harness, &["string"]);
    harness.command('G');
    assert_eq!(pins(&harness)[..2], ["1 ring.value", "2 filter.cutoff"]);
    assert_eq!(sound_of(&harness.snapshot()), sound_of(&example.patch()));
}

#[test]
fn a_drag_is_one_gesture_and_automation_moves_the_knob_with_no_undo_step() {
    let mut harness = EditorHarness::new();
    pin(&mut harness, "env.sustain");
    let grip = harness.slider("env.sustain");
    harness.move_to(grip);
    harness.button(Button::Left, true);
    harness.move_to(grip - Vector::new(89.0, 0.0));
    let turned = Report::Position(0.2f32.into());
    assert_eq!(reports(&harness), [Report::GestureBegin, turned]);
    assert_eq!(reports(&harness), []);
    harness.button(Button::Left, false);
    assert_eq!(reports(&harness), [Report::GestureEnd]);
    harness.command('z');
    assert_eq!(
        reports(&harness),
        [Report::GestureBegin, Report::Position(0.7f32.into()), Report::GestureEnd]
    );

    harness.send(Request::Edit(Edit::Name("Named".into())).into());
    harness.runtime.slot_positions().automate(slot(1), 0.5);
    harness.until(|editor| editor.document.root().nodes[&"env".into()].set.contains_key("sustain"));
    harness.command('z');
    assert!(harness.snapshot().name.is_empty() && harness.value("env.sustain") == "0.5");
    assert_eq!(reports(&harness), []);
}

#[test]
fn on_a_pinned_input_a_stick_modulates_and_a_midi_control_moves_the_knob_even_across_a_fold() {
    let mut harness = EditorHarness::new();
    for port in ["filter.cutoff", "env.sustain"] {
        pin(&mut harness, port);
    }
    learn(
        &mut harness,
        "filter.cutoff",
        [0.3, -0.9].map(|value| Played::Pad { control: PadControl::LeftX, value }),
    );
    let control = |value| Played::Control { controller: 21, value };
    learn(&mut harness, "env.sustain", [10, 20].map(control));
    assert_eq!(
        harness.wires().into_iter().filter(|wire| wire.contains(", ")).collect::<Vec<_>>(),
        ["cc21.out>env.sustain, range: (0.0, 1.0), moves_knob: true", "pad.left_x>filter.cutoff, depth: 2.0"]
    );
    select(&mut harness, &["env"]);
    harness.command('g');
    assert_eq!(patch::read(&harness.snapshot().to_string(), REGISTRY).problems, []);
    harness.until(|editor| {
        editor.document.runtime().bus().play(control(127).on(0));
        editor.document.root().knob_at(REGISTRY, &"subpatch/env.sustain".parse().unwrap()).unwrap().1 == 1.0
    });
    assert_eq!(reports(&harness)[1], Report::Position(1.0));
}

#[test]
fn pinning_a_mapped_input_gives_it_its_knob_back_and_keeps_the_sound() {
    let example = eigenpatch_runtime::examples::Example::named("lesson-5-mapping").unwrap();
    let mut harness = EditorHarness::of(example.text);
    for port in ["psi.speed", "room.mix"] {
        pin(&mut harness, port);
    }
    assert_eq!([harness.value("psi.speed"), harness.value("room.mix")], ["60", "0.36"]);
    let [now, before] = [harness.snapshot(), example.patch()].map(|patch| sound_of(&patch));
    assert!(now.iter().zip(before).all(|(now, before)| (now - before).abs() < 1e-6));
}
