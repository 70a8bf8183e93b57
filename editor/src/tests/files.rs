use super::harness::*;
use crate::files::{self, Next, Purpose};
use crate::{LastWork, Message};
use std::fs;
use std::path::{Path, PathBuf};

fn file_message(message: files::Message) -> Message<()> {
    Request::File(message).into()
}

/// Gives whether any work has been left behind.
fn offer_leftover(harness: &mut EditorHarness) -> bool {
    harness.send(Request::Do(Action::Recover).into());
    harness.question().is_some()
}

fn drop_file(harness: &mut EditorHarness, path: &Path) {
    harness.event(iced::Event::Window(iced::window::Event::FileDropped(path.to_owned())));
}

#[test]
fn unsaved_work_survives_an_example_a_failed_save_and_a_failed_open() {
    let mut harness = EditorHarness::new();
    harness.wire("amp.out", "out.left");
    let work = harness.snapshot();
    let folder = harness.home.path().to_owned();
    harness.command('k');
    harness.enter("welcome");
    assert!(!harness.find("Discard").is_empty());
    // The system's chooser answers with these.
    let save_to = |name: &str| {
        file_message(files::Message::Chosen(
            Purpose::Save(Some(Next::Example(EXAMPLES[0]))),
            folder.join(name),
        ))
    };
    for (failing, title) in [
        (save_to("missing/mine.ron"), "The patch was not saved"),
        (
            file_message(files::Message::Chosen(Purpose::Open, folder.join("none.ron"))),
            "The patch cannot be opened",
        ),
    ] {
        harness.send(failing);
        assert!(harness.question() == Some(title) && harness.snapshot() == work && harness.has_changes());
    }
    harness.send(save_to("mine.ron"));
    assert_eq!(harness.snapshot(), EXAMPLES[0].patch());
    drop_file(&mut harness, &folder.join("mine.ron"));
    assert_eq!(harness.snapshot().to_string(), work.to_string());
    harness.command('n');
    assert!(harness.ids().is_empty());
    harness.command('O');
    harness.enter("mine");
    assert_eq!(harness.snapshot().to_string(), work.to_string());
    harness.command('q');
    assert!(harness.editor.host.has_quit);
}

#[test]
fn a_dropped_sound_is_looped_into_the_input() {
    let mut harness = EditorHarness::of(
        r#"Patch(version: 1, nodes: {"in": (kind: "input"), "meter": (kind: "meter")}, wires: [(from: "in.left", to: "meter.left")])"#,
    );
    let path = harness.home.path().join("short.wav");
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut file = hound::WavWriter::create(&path, spec).unwrap();
    for _ in 0..100 {
        file.write_sample(0.5f32).unwrap();
    }
    file.finalize().unwrap();
    drop_file(&mut harness, &path);
    for _ in 0..3 {
        harness.editor.monitor.views = Default::default();
        harness.until(|editor| {
            editor.monitor.views.get(&"meter".into()).is_some_and(|cached| cached.view.inputs[0] == 0.5)
        });
    }
}

/// With its patch saved as `mine.ron`.
fn saved(text: &str) -> (EditorHarness, PathBuf) {
    let mut harness = EditorHarness::with_nodes("");
    let path = harness.home.path().join("mine.ron");
    fs::write(&path, text).unwrap();
    drop_file(&mut harness, &path);
    (harness, path)
}

fn autosaves(harness: &EditorHarness) -> usize {
    let files = fs::read_dir(harness.home.path().join("recovery")).into_iter().flatten().flatten();
    files.filter(|file| file.path().extension().is_some_and(|extension| extension == "ron")).count()
}

fn wait_for_autosaves(harness: &mut EditorHarness, count: usize) {
    let folder = harness.home.path().join("recovery");
    harness.until(|_| (1..=count).all(|number| folder.join(format!("{number}.ron")).exists()));
}

#[test]
fn two_windows_autosave_apart_and_what_a_crash_leaves_is_offered_back_once() {
    let (mut first, path) = saved(PATCH);
    let mut second = EditorHarness::at_home(PATCH, first.home.clone());
    first.wire("amp.out", "out.left");
    wait_for_autosaves(&mut first, 1);
    second.wire("env.out", "amp.gain");
    wait_for_autosaves(&mut second, 2);
    let mut third = EditorHarness::at_home(PATCH, first.home.clone());
    assert!(!offer_leftover(&mut third));

    let work = first.snapshot().to_string();
    drop(first);
    assert!(offer_leftover(&mut third) && second.runtime.autosave().leftover().is_none());
    third.click_on("Recover");
    assert!(
        third.snapshot().to_string() == work
            && third.has_changes()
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
    let mut next = EditorHarness::at_home(PATCH, crashed.home.clone());
    drop(crashed);
    fs::write(&path, EXAMPLES[1].text).unwrap();
    assert!(offer_leftover(&mut next));
    next.press(Named::Enter);
    assert!(next.wires().len() == 3 && next.editor.document.file_path().is_none());
}

#[test]
fn a_recovery_file_of_the_first_release_is_offered_and_opens_whole() {
    let home = tempfile::tempdir().unwrap();
    fs::create_dir(home.path().join("recovery")).unwrap();
    fs::write(home.path().join("recovery/1.ron"), include_str!("recovery-1.ron")).unwrap();
    let mut harness = EditorHarness::at_home(PATCH, home.into());
    harness.click_on("Recover");
    assert_eq!((harness.snapshot().name.as_str(), harness.snapshot().seed), ("Mine", 7));
    assert_eq!(
        (harness.wires(), harness.value("osc.level")),
        (vec!["osc.out>out.left".into()], "0.25".into())
    );
    assert!(harness.has_changes());
}

#[test]
fn the_last_work_is_opened_again_only_if_it_did_not_crash_the_program() {
    let (mut harness, path) = saved(PATCH);
    let last_work = LastWork::in_folder(Some(harness.home.path()));
    assert_eq!(last_work.take(), None);
    harness.command('q');
    assert_eq!([last_work.take(), last_work.take()], [Some(path), None]);
}

#[test]
fn a_file_that_changes_is_reloaded_unless_it_is_broken_or_both_sides_have_changed() {
    let (mut harness, path) = saved(PATCH);
    fs::write(&path, PATCH.replace(r#""amp", at"#, r#""clip", at"#)).unwrap();
    harness.until(|editor| editor.document.root().nodes[&"amp".into()].kind == "clip");
    fs::write(&path, &PATCH[..99]).unwrap();
    harness.until(|editor| editor.status_bar.notice().contains("plays on"));
    harness.wire("amp.out", "out.left");
    harness.command('s');
    assert!(harness.question().is_some() && fs::read_to_string(&path).unwrap() == PATCH[..99]);
    harness.click_on("Write over it");
    assert!(!harness.has_changes());

    harness.wire("env.out", "amp.limit");
    let mine = harness.snapshot();
    fs::write(&path, PATCH).unwrap();
    harness.until(|editor| editor.overlay.is_dialog());
    harness.click_on("Load the file");
    assert_eq!(harness.wires().len(), 2);
    harness.command('z');
    assert_eq!(harness.snapshot(), mine);
}

#[test]
fn a_save_keeps_a_commented_file_as_a_backup_and_says_so() {
    let text = format!("// Mind the level.\n{PATCH}");
    let (mut harness, path) = saved(&text);
    harness.command('s');
    assert!(
        harness.notice().contains("mine.ron.bak")
            && fs::read_to_string(path.with_extension("ron.bak")).unwrap() == text
    );
    harness.command('s');
    assert!(!harness.notice().contains("bak"));
}

#[test]
fn what_is_unknown_is_shown_plays_round_and_is_saved_back_unchanged() {
    let text = r#"Patch(
    version: 1,
    groove: Swing(3, "x"),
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
    let (mut harness, path) = saved(text);
    assert!(harness.editor.canvas.scene.cables.len() == 2 && harness.notice().contains("groove"));
    harness.until(|editor| {
        editor.monitor.views.output(&"osc.out".parse().unwrap()).is_some_and(|output| output.peak > 0.5)
    });
    harness.drag(harness.header("new"), harness.header("new") + Vector::new(10.0, 0.0));
    harness.command('s');
    assert_eq!(fs::read_to_string(path).unwrap(), text.replace("(0, 200)", "(10, 200)"));
}

#[test]
fn a_selection_goes_to_the_library_and_comes_back_by_search_or_out_of_a_chat() {
    let mut harness = EditorHarness::new();
    harness.drag(harness.header("filter") - Vector::new(0.0, 60.0), harness.header("amp"));
    harness.right_click(harness.header("amp"));
    harness.click_on("Save to your library…");
    harness.enter("../Warm voice");
    assert!(harness.home.path().join("library/warm-voice.ron").exists());
    harness.command('c');
    harness.move_to(EMPTY);
    harness.press(Named::Tab);
    harness.enter("warm");
    assert_eq!(harness.selected(), ["amp_2", "filter_2"]);
    harness.clipboard = harness
        .clipboard
        .take()
        .map(|text| format!("```ron\n{}```", text.replace('"', "”").replace(' ', "\u{a0}")));
    harness.command('v');
    assert_eq!(harness.selected(), ["amp_3", "filter_3"]);
}

#[test]
fn opening_a_file_does_what_dropping_it_does_and_asks_about_work_done_meanwhile() {
    let mut harness = EditorHarness::with_nodes(r#""keys": (kind: "keys", at: (0, 0))"#);
    let open = |harness: &mut EditorHarness, name: &str, contents: &[u8]| {
        let path = harness.home.path().join(name);
        std::fs::write(&path, contents).unwrap();
        harness.send(Request::File(files::Message::Chosen(Purpose::Open, path)).into());
    };
    open(
        &mut harness,
        "a.MID",
        b"MThd\0\0\0\x06\0\0\0\x01\0\x01MTrk\0\0\0\x09\0\x90\x45\x64\xff\x7f\xff\x2f\0",
    );
    harness.until(|editor| {
        editor.monitor.views.get(&"keys".into()).is_some_and(|keys| keys.view.voices_awake == Some(1))
    });
    harness.click_on("Stop");
    harness.until(|editor| {
        editor.monitor.views.get(&"keys".into()).is_some_and(|keys| keys.view.voices_awake == Some(0))
    });
    open(&mut harness, "a.scl", b"Fifths\n1\n700.0\n");
    assert_eq!(harness.value("keys.scale"), "[700]");
    open(&mut harness, "a.ron", PATCH.as_bytes());
    assert_eq!(harness.question(), Some("Save the changes?"));
}

#[test]
fn one_escape_closes_the_dialog_for_a_path() {
    let mut harness = EditorHarness::new();
    harness.send(Request::File(files::Message::AskForPath(Purpose::Open, "here".into())).into());
    harness.click_on("here");
    harness.press(Named::Escape);
    assert!(!harness.editor.overlay.is_open());
}
