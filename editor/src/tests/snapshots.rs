use super::harness::*;
use crate::document::{Control, Edit, Field};
use crate::request::Placement;
use eigenpatch_graph::patch::PatchNode;
use eigenpatch_graph::{Message as Played, PadControl};
use iced::keyboard::Key;

fn turn(harness: &mut EditorHarness, port: &str, value: f32) {
    harness.send(Request::Edit(Edit::Control(Control::KnobAt(port.parse().unwrap()), value)).into());
}

fn store(harness: &mut EditorHarness, name: &str) {
    harness.command('N');
    harness.enter(name);
}

/// "Dark" has the cutoff at 100 Hz and "Bright" at 1,600 Hz, where the knob is left.
fn with_two() -> EditorHarness {
    let mut harness = EditorHarness::new();
    harness.press(Named::F3);
    for (name, cutoff) in [("Dark", 100.0), ("Bright", 1600.0)] {
        turn(&mut harness, "filter.cutoff", cutoff);
        store(&mut harness, name);
    }
    harness
}

fn cutoffs(harness: &EditorHarness) -> Vec<String> {
    let ports = harness.snapshot().snapshots.into_iter().flat_map(|snapshot| snapshot.set);
    ports.filter(|(port, _)| port.name == "cutoff").map(|(port, value)| format!("{port} {value}")).collect()
}

#[test]
fn a_snapshot_is_recalled_by_a_click_a_key_a_button_or_a_program_and_a_click_is_undone() {
    let mut harness = with_two();
    harness.click_on("Dark");
    assert_eq!(harness.value("filter.cutoff"), "100");
    harness.command('z');
    assert_eq!(harness.value("filter.cutoff"), "1600");
    harness.key(Key::Character("&".into()), Some(Code::Digit1), true);
    assert_eq!(harness.value("filter.cutoff"), "100");

    for choices in [&["Recall by a pad's button…", "north"][..], &["Recall by program change"]] {
        let place = harness.find("Bright")[0];
        harness.right_click(place);
        for choice in choices {
            harness.click_on(choice);
        }
    }
    for (message, cutoff) in
        [(Played::Pad { control: PadControl::North, value: 1.0 }, 1600.0), (Played::Program(0), 100.0)]
    {
        // The engine may not have the last edit yet.
        harness.until(|editor| {
            editor.document.runtime().bus().play(message.on(0));
            editor.document.root().nodes[&"filter".into()].set["cutoff"] == cutoff.into()
        });
    }
    let reopened = patch::read(&harness.snapshot().to_string(), REGISTRY).patch.unwrap();
    assert!(reopened.snapshots == harness.snapshot().snapshots && reopened.recalls_by_program);
    store(&mut harness, "Dark");
    assert!(
        harness.snapshot().snapshots.len() == 2
            && !harness.find("Another snapshot is called \"Dark\".").is_empty()
    );
}

#[test]
fn snapshots_follow_a_fold_a_rename_and_an_unfold_and_lose_a_deleted_node() {
    let mut harness = with_two();
    harness.press(Named::F3);
    harness.click(harness.header("filter"));
    harness.command('g');
    harness.send(Request::Enter(Field::Id("subpatch".into()), "tone".into()).into());
    assert_eq!(cutoffs(&harness), ["tone/filter.cutoff 100", "tone/filter.cutoff 1600"]);
    harness.command('G');
    harness.send(Request::Enter(Field::Id("filter".into()), "dim".into()).into());
    assert_eq!(cutoffs(&harness), ["dim.cutoff 100", "dim.cutoff 1600"]);
    assert_eq!(patch::read(&harness.snapshot().to_string(), REGISTRY).problems, []);
    harness.press(Named::Delete);
    assert_eq!(cutoffs(&harness), [""; 0]);
    harness.command('z');
    assert_eq!(cutoffs(&harness).len(), 2);
}

#[test]
fn the_morph_moves_the_knobs_its_stick_covers_every_snapshot_and_a_second_is_refused() {
    let mut harness = with_two();
    harness.click_on("Morph between them");
    harness.until(|editor| {
        editor.monitor.by_path.get(&"morph".into()).is_some_and(|morph| morph.view.inputs == [1.0])
    });
    assert_eq!(harness.value("filter.cutoff"), "1600");
    turn(&mut harness, "morph.position", 1.5);
    harness.until(|editor| editor.document.root().nodes[&"filter".into()].set["cutoff"] == 400.0.into());

    harness.send(Request::Learn("morph.position".parse().unwrap()).into());
    harness.runtime.bus().play(Played::Pad { control: PadControl::RightX, value: 0.9 }.on(0));
    harness.until(|editor| editor.learn.target().is_none());
    store(&mut harness, "Third");
    assert!(harness.wires().contains(&"pad.right_x>morph.position, range: (1.0, 3.0)".to_owned()));
    harness.send(Request::Add(PatchNode::new("morph").into(), Placement::default()).into());
    assert!(harness.notice().contains("one morph"));
}
