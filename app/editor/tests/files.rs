use super::super::filing::{Next, Purpose};
use super::desk::*;
use crate::examples::EXAMPLES;
use std::fs;
use std::path::{Path, PathBuf};

fn drop_file(desk: &mut Desk, path: &Path) {
    desk.event(iced::Event::Window(iced::window::Event::FileDropped(path.to_owned())));
}

#[test]
fn unsaved_work_survives_an_example_a_failed_save_and_a_failed_open() {
    let mut desk = Desk::new();
    desk.wire("amp.out", "out.left");
    let (work, folder) = (desk.snapshot(), desk.home.path().to_owned());
    desk.command('k');
    desk.enter("welcome");
    assert!(matches!(desk.editor.dialog, Some(Dialog::Unsaved(_))));
    // The system's chooser answers with these.
    let save_to = |name: &str| {
        Message::File(FileMessage::Chosen(Purpose::Save(Some(Next::Example(EXAMPLES[0]))), folder.join(name)))
    };
    for failing in [
        save_to("missing/mine.ron"),
        Message::File(FileMessage::Chosen(Purpose::Open, folder.join("none.ron"))),
    ] {
        desk.send(failing);
        assert!(
            matches!(desk.editor.dialog, Some(Dialog::Trouble(..)))
                && desk.snapshot() == work
                && desk.editor.document.has_changes()
        );
    }
    desk.send(save_to("mine.ron"));
    assert_eq!(desk.snapshot(), EXAMPLES[0].patch());
    drop_file(&mut desk, &folder.join("mine.ron"));
    assert_eq!(desk.snapshot().to_string(), work.to_string());
    desk.command('n');
    assert!(desk.ids().is_empty());
    desk.command('O');
    desk.enter("mine");
    assert_eq!(desk.snapshot().to_string(), work.to_string());
    desk.command('q');
    assert!(desk.has_quit);
}

#[test]
fn a_dropped_sound_is_looped_into_the_input() {
    let mut desk = Desk::of(
        r#"Patch(version: 1, nodes: {"in": (kind: "input"), "meter": (kind: "meter")}, wires: [(from: "in.left", to: "meter.left")])"#,
    );
    let path = desk.home.path().join("short.wav");
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut file = hound::WavWriter::create(&path, spec).unwrap();
    (0..100).for_each(|_| file.write_sample(0.5f32).unwrap());
    file.finalize().unwrap();
    drop_file(&mut desk, &path);
    for _ in 0..3 {
        desk.editor.sights = Default::default();
        desk.until(|editor| {
            editor.sights.get(&"meter".into()).is_some_and(|sight| sight.view.inputs[0] == 0.5)
        });
    }
}

/// With its patch saved as `mine.ron`.
fn saved(text: &str) -> (Desk, PathBuf) {
    let mut desk = Desk::with_nodes("");
    let path = desk.home.path().join("mine.ron");
    fs::write(&path, text).unwrap();
    drop_file(&mut desk, &path);
    (desk, path)
}

fn autosaves(desk: &Desk) -> usize {
    let files = fs::read_dir(desk.home.path().join("recovery")).into_iter().flatten().flatten();
    files.filter(|file| file.path().extension().is_some_and(|extension| extension == "ron")).count()
}

fn wait_for_autosaves(desk: &mut Desk, count: usize) {
    let folder = desk.home.path().join("recovery");
    desk.until(|_| (1..=count).all(|number| folder.join(format!("{number}.ron")).exists()));
}

#[test]
fn two_windows_autosave_apart_and_what_a_crash_leaves_is_offered_back_once() {
    let (mut first, path) = saved(PATCH);
    let mut second = Desk::at_home(PATCH, first.home.clone());
    first.wire("amp.out", "out.left");
    wait_for_autosaves(&mut first, 1);
    second.wire("env.out", "amp.gain");
    wait_for_autosaves(&mut second, 2);
    let mut third = Desk::at_home(PATCH, first.home.clone());
    assert!(!third.editor.offer_leftover());

    let work = first.snapshot().to_string();
    drop(first);
    assert!(third.editor.offer_leftover() && !second.editor.offer_leftover());
    third.click_on("Recover");
    assert!(
        third.snapshot().to_string() == work
            && third.editor.document.has_changes()
            && fs::read_to_string(&path).unwrap() == PATCH
    );
    third.command('s');
    assert!(fs::read_to_string(&path).unwrap() == work && autosaves(&third) == 1);
}

#[test]
fn recovered_work_is_not_saved_over_a_file_that_has_become_another_patch() {
    let (mut crashed, path) = saved(PATCH);
    crashed.wire("amp.out", "out.left");
    wait_for_autosaves(&mut crashed, 1);
    let mut next = Desk::at_home(PATCH, crashed.home.clone());
    drop(crashed);
    fs::write(&path, EXAMPLES[1].text).unwrap();
    next.editor.offer_leftover();
    next.press(Named::Enter);
    assert!(next.wires().len() == 3 && next.editor.document.path().is_none());
}

#[test]
fn the_last_work_is_opened_again_only_if_it_did_not_crash_the_program() {
    let (mut desk, path) = saved(PATCH);
    let last_work = LastWork::in_folder(Some(desk.home.path()));
    assert_eq!(last_work.take(), None);
    desk.command('q');
    assert_eq!([last_work.take(), last_work.take()], [Some(path), None]);
}

#[test]
fn a_file_that_changes_is_reloaded_unless_it_is_broken_or_both_sides_have_changed() {
    let (mut desk, path) = saved(PATCH);
    fs::write(&path, PATCH.replace(r#""amp", at"#, r#""clip", at"#)).unwrap();
    desk.until(|editor| editor.document.root().nodes[&"amp".into()].kind == "clip");
    fs::write(&path, &PATCH[..99]).unwrap();
    desk.until(|editor| editor.notice.as_ref().is_some_and(|notice| notice.text.contains("plays on")));
    desk.wire("amp.out", "out.left");
    desk.command('s');
    assert!(
        matches!(desk.editor.dialog, Some(Dialog::Conflict(_)))
            && fs::read_to_string(&path).unwrap() == PATCH[..99]
    );
    desk.click_on("Write over it");
    assert!(!desk.editor.document.has_changes());

    desk.wire("env.out", "amp.limit");
    let mine = desk.snapshot();
    fs::write(&path, PATCH).unwrap();
    desk.until(|editor| editor.dialog.is_some());
    desk.click_on("Load the file");
    assert_eq!(desk.wires().len(), 2);
    desk.command('z');
    assert_eq!(desk.snapshot(), mine);
}

#[test]
fn a_save_keeps_a_commented_file_as_a_backup_and_says_so() {
    let text = format!("// Mind the level.\n{PATCH}");
    let (mut desk, path) = saved(&text);
    desk.command('s');
    assert!(
        desk.notice().contains("mine.ron.bak")
            && fs::read_to_string(path.with_extension("ron.bak")).unwrap() == text
    );
    desk.command('s');
    assert!(!desk.notice().contains("bak"));
}

#[test]
fn what_is_unknown_is_shown_plays_round_and_is_saved_back_unchanged() {
    let text = r#"Patch(
    version: 1,
    tempo: Swing(3, "x"),
    nodes: {
        "new": (kind: "laser", at: (0, 200), set: {"id": 18446744073709551615, "mode": Beam((1, 2.50))}, colour: "red", nodes: {"a": 1}),
        "osc": (kind: "oscillator", at: (0, 0), set: {"shimmer": (1, 2), "wave": "hyper"}),
        "out": (kind: "output", at: (400, 0)),
    },
    wires: [
        (from: "new.beam", to: "osc.shimmer"),
        (from: "osc.out", to: "out.left", glow: [1]),
    ],
)
"#;
    let (mut desk, path) = saved(text);
    assert!(desk.editor.canvas.scene.cables.len() == 2 && desk.notice().contains("tempo"));
    desk.until(|editor| {
        editor.sights.output(&"osc.out".parse().unwrap()).is_some_and(|output| output.peak > 0.5)
    });
    desk.drag(desk.header("new"), desk.header("new") + Vector::new(10.0, 0.0));
    desk.command('s');
    assert_eq!(fs::read_to_string(path).unwrap(), text.replace("(0, 200)", "(10, 200)"));
}

#[test]
fn a_selection_goes_to_the_library_and_comes_back_by_search_or_out_of_a_chat() {
    let mut desk = Desk::new();
    desk.drag(desk.header("filter") - Vector::new(0.0, 60.0), desk.header("amp"));
    desk.right_click(desk.header("amp"));
    desk.click_on("Save to your library…");
    desk.enter("../Warm voice");
    assert!(desk.home.path().join("library/warm-voice.ron").exists());
    desk.command('c');
    desk.move_to(EMPTY);
    desk.press(Named::Tab);
    desk.enter("warm");
    assert_eq!(desk.selected(), ["amp_2", "filter_2"]);
    desk.clipboard = desk
        .clipboard
        .take()
        .map(|text| format!("```ron\n{}```", text.replace('"', "”").replace(' ', "\u{a0}")));
    desk.command('v');
    assert_eq!(desk.selected(), ["amp_3", "filter_3"]);
}
