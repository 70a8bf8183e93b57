//! The piano roll's editor.

use super::harness::*;
use crate::files::{self, Purpose, RollTarget};
use eigenpatch_graph::notes::Note;
use eigenpatch_runtime::document::rolls::Roll;
use eigenpatch_runtime::files::sound::SoundFile;
use eigenpatch_runtime::files::{midi_writer, patches};
use iced::keyboard::Key;

fn open(set: &str) -> EditorHarness {
    let mut harness =
        EditorHarness::with_nodes(&format!(r#""roll": (kind: "piano_roll", at: (0, 0), set: {{{set}}})"#));
    harness.click(harness.on_picture("roll", 0.5, 0.5));
    harness.hold(Modifiers::empty());
    harness
}

fn at(harness: &mut EditorHarness, beat: f64, key: u8) -> Point {
    harness.hold(Modifiers::empty());
    harness.editor.roll.as_ref().unwrap().in_window(beat, key.into())
}

fn drag(harness: &mut EditorHarness, button: Button, modifiers: Modifiers, from: (f64, u8), to: (f64, u8)) {
    let [from, to] = [from, to].map(|(beat, key)| at(harness, beat, key));
    harness.hold(modifiers);
    harness.drag_with(button, from, to);
    harness.hold(Modifiers::empty());
}

fn left(harness: &mut EditorHarness, from: (f64, u8), to: (f64, u8)) {
    drag(harness, Button::Left, Modifiers::empty(), from, to);
}

fn notes(harness: &EditorHarness) -> String {
    harness.value("roll.notes").replace(' ', "")
}

#[test]
fn each_gesture_is_one_undo_step() {
    let mut harness = open("");
    type Gesture = fn(&mut EditorHarness);
    let gestures: [(Gesture, &str); 9] = [
        (|it| left(it, (0.3, 60), (0.3, 60)), "[[0.25,60,0.5,0.8]]"),
        (|it| left(it, (1.1, 64), (1.9, 66)), "[[0.25,60,0.5,0.8],[1,64,1,0.8]]"),
        (|it| left(it, (0.4, 60), (2.17, 57)), "[[1,64,1,0.8],[2,57,0.5,0.8]]"),
        (|it| left(it, (1.995, 64), (0.2, 64)), "[[1,64,0.25,0.8],[2,57,0.5,0.8]]"),
        (
            |it| drag(it, Button::Left, Modifiers::COMMAND, (2.1, 57), (3.1, 59)),
            "[[1,64,0.25,0.8],[2,57,0.5,0.8],[3,59,0.5,0.8]]",
        ),
        (
            |it| drag(it, Button::Right, Modifiers::empty(), (1.1, 64), (1.1, 64)),
            "[[2,57,0.5,0.8],[3,59,0.5,0.8]]",
        ),
        (
            |it| {
                drag(it, Button::Right, Modifiers::empty(), (3.2, 66), (1.5, 55));
                it.press_with(Modifiers::SHIFT, Named::ArrowUp.into());
            },
            "[[2,69,0.5,0.8],[3,71,0.5,0.8]]",
        ),
        (|it| it.press(Named::ArrowLeft), "[[1.75,69,0.5,0.8],[2.75,71,0.5,0.8]]"),
        (|it| it.press(Named::Delete), "default"),
    ];
    let mut history = vec![notes(&harness)];
    for (gesture, expected) in gestures {
        gesture(&mut harness);
        assert_eq!(notes(&harness), expected);
        history.push(expected.to_owned());
    }
    assert_eq!(harness.ids(), ["roll"]);
    for expected in history.iter().rev().skip(1) {
        harness.command('z');
        assert_eq!(notes(&harness), *expected);
    }
}

#[test]
fn a_note_sounds_while_it_is_placed_and_one_past_the_end_makes_the_loop_longer() {
    let mut harness = open("");
    harness.command('p');
    let place = at(&mut harness, 5.0, 62);
    harness.move_to(place);
    harness.button(Button::Left, true);
    let voices = |editor: &crate::Editor<_>| {
        editor.monitor.views.get(&"roll".into()).and_then(|cached| cached.view.voices_awake)
    };
    harness.until(|editor| voices(editor) == Some(1));
    harness.button(Button::Left, false);
    harness.until(|editor| voices(editor) == Some(0));
    assert_eq!(harness.value("roll.beats"), "8");
}

#[test]
fn a_note_that_passes_over_its_twin_leaves_it_behind() {
    let mut harness = open(r#""notes": [[0, 60, 1, 1], [0, 61, 1, 1]]"#);
    left(&mut harness, (0.5, 60), (0.5, 60));
    harness.press(Named::ArrowUp);
    harness.press(Named::ArrowUp);
    assert_eq!(notes(&harness), "[[0,61,1,1],[0,62,1,1]]");
}

#[test]
fn velocities_are_drawn_below_and_a_grid_of_triplets_quantises() {
    let mut harness = open(r#""notes": [[0.3, 60, 1, 1], [0.3, 64, 1, 1], [2, 62, 1, 1], [3.95, 65, 1, 1]]"#);
    left(&mut harness, (0.5, 64), (0.5, 64));
    let [from, to] =
        [0.3, 2.0].map(|beat| harness.editor.roll.as_ref().unwrap().velocity_in_window(beat, 0.5));
    harness.drag(from, to);
    harness.press(Named::Escape);
    harness.send(crate::Message::Roll(crate::roll::Message::Grid(crate::roll::Grid::ALL[5])));
    harness.click_on("Quantise");
    assert_eq!(notes(&harness), "[[0,65,1,1],[0.333333,60,1,1],[0.333333,64,1,0.5],[2,62,1,0.5]]");
}

#[test]
fn notes_are_copied_between_patterns_and_repeated() {
    let mut harness = open(r#""notes": [[0.5, 60, 1, 1], [3, 62, 0.5, 1]]"#);
    harness.command('a');
    harness.command('c');
    assert_eq!(harness.clipboard.as_deref(), Some("[[0.5, 60, 1, 1], [3, 62, 0.5, 1]]"));
    harness.command('d');
    assert_eq!(
        (notes(&harness), harness.value("roll.beats")),
        ("[[0.5,60,1,1],[3,62,0.5,1],[4.5,60,1,1],[7,62,0.5,1]]".into(), "8".into())
    );
    harness.click_on("3");
    harness.command('v');
    let place = at(&mut harness, 1.1, 70);
    harness.move_to(place);
    harness.command('v');
    assert_eq!(
        harness.value("roll.notes3"),
        "[[0.5, 60, 1, 1], [1, 60, 1, 1], [3, 62, 0.5, 1], [3.5, 62, 0.5, 1]]"
    );
    harness.click_on("×2");
    let patch = harness.snapshot();
    let roll = Roll::at(&patch, &"roll".into()).unwrap();
    assert_eq!((roll.chosen_pattern(), roll.beats(), roll.notes(2).len()), (2, 16.0, 8));
}

#[test]
fn the_keyboard_is_the_canvass_again_after_a_click_there_and_escape_closes_the_roll() {
    let mut harness = open(r#""notes": [[0, 60, 1, 1]]"#);
    harness.press(Named::Escape);
    assert!(harness.editor.roll.is_none());
    harness.double_click(harness.header("roll"));
    harness.hold(Modifiers::empty());
    assert!(harness.editor.roll.is_some());
    harness.hold(Modifiers::empty());
    harness.click(harness.header("roll"));
    harness.press(Named::Delete);
    assert!(harness.ids().is_empty() && harness.editor.roll.is_none());
}

#[test]
fn the_keys_are_recorded_into_the_loop_as_one_step() {
    let mut harness = open(r#""beats": 0.25"#);
    harness.click_on("● Record");
    for (count, code) in [(1, Code::KeyA), (2, Code::KeyS)] {
        for is_down in [true, false] {
            harness.key(Key::Character("a".into()), Some(code), is_down);
        }
        harness.until(|editor| editor.document.root().note_count() == count);
    }
    harness.click_on("● Record");
    let patch = harness.snapshot();
    let recorded = Roll::at(&patch, &"roll".into()).unwrap().notes(0);
    assert!(recorded.iter().all(|note| note.beat <= 0.25 && note.length > 0.0 && note.velocity == 0.756));
    assert_eq!(recorded.iter().map(|note| note.key).sum::<f64>(), 122.0);
    harness.command('z');
    assert_eq!(notes(&harness), "default");
}

#[test]
fn a_midi_file_is_dropped_with_its_tempo_and_exported_again() {
    let mut harness = EditorHarness::with_nodes("");
    let [source, copy] = ["waltz.mid", "copy.mid"].map(|name| harness.home.path().join(name));
    let written = [Note { beat: 4.0, key: 60.0, length: 1.0, velocity: 1.0 }];
    let bytes = midi_writer::of_notes(
        &written,
        6.0,
        eigenpatch_graph::Tempo::new(80.0),
        eigenpatch_graph::Meter::new(3, 4).unwrap(),
    )
    .unwrap();
    std::fs::write(&source, &bytes).unwrap();
    harness.move_to(EMPTY);
    harness.event(iced::Event::Window(iced::window::Event::FileDropped(source.clone())));
    assert_eq!(
        (harness.question(), harness.value("piano_roll.beats").as_str()),
        (Some("Take the file's tempo?"), "8")
    );
    harness.press(Named::Enter);
    assert_eq!((harness.snapshot().tempo.bpm(), harness.value("piano_roll.beats").as_str()), (80.0, "6"));
    let target = RollTarget { path: "piano_roll".into(), pattern: 0 };
    harness.send(Request::File(files::Message::Chosen(Purpose::ExportNotes(target), copy.clone())).into());
    assert_eq!(std::fs::read(copy).unwrap(), bytes);

    let before = harness.snapshot();
    std::fs::write(&source, "MThd").unwrap();
    harness.move_to(harness.header("piano_roll"));
    harness.event(iced::Event::Window(iced::window::Event::FileDropped(source)));
    assert_eq!((harness.question(), harness.snapshot()), (Some("The notes cannot be loaded"), before));
}

#[test]
fn a_pitch_brings_its_note_and_the_keys_turn_into_a_roll_with_their_wires() {
    let mut harness = EditorHarness::with_nodes(
        r#""keys": (kind: "keys", at: (0, 0), set: {"voices": 3}), "out": (kind: "midi_out", at: (400, 0))"#,
    );
    harness.wire("keys.freq", "out.freq");
    harness.right_click(harness.header("keys"));
    harness.click_on("Turn it into a piano roll");
    assert_eq!(harness.wires(), ["keys.freq>out.freq", "keys.gate>out.gate", "keys.velocity>out.velocity"]);
    assert_eq!(
        (harness.snapshot().nodes[&"keys".into()].kind.as_str(), harness.value("keys.voices").as_str()),
        ("piano_roll", "3")
    );
}

#[test]
fn a_copy_that_lies_past_the_edge_is_brought_into_view() {
    let mut harness = open(r#""notes": [[0, 60, 4, 1]]"#);
    harness.command('a');
    let right_edge = at(&mut harness, 8.0, 60).x;
    for bars in 2..30 {
        harness.command('d');
        let [start, end] = [bars - 1, bars].map(|bar| at(&mut harness, 4.0 * f64::from(bar), 60).x);
        assert!(start > 0.0 && end < right_edge + 1.0 && end - start > 100.0, "{bars}: {start} to {end}");
    }
}

#[test]
fn mono_sounds_stay_in_the_middle_when_a_stereo_one_joins_them() {
    let mut harness = EditorHarness::with_nodes(
        r#""bass": (kind: "oscillator", at: (0, 0)), "pan": (kind: "pan", at: (0, 300)), "out": (kind: "output", at: (400, 0))"#,
    );
    harness.wire("bass.out", "out.left");
    harness.wire("pan.left", "out.left");
    assert_eq!(
        harness.wires(),
        ["bass.out>out.left", "bass.out>out.right", "pan.left>out.left", "pan.right>out.right"]
    );
}

#[test]
fn a_piece_is_rendered_once_from_its_first_bar() {
    let mut harness = EditorHarness::of(
        r#"Patch(version: 1, nodes: {"roll": (kind: "piano_roll", set: {"beats": 8, "notes": [[1, 69, 7, 1]]}), "osc": (kind: "oscillator"),
            "out": (kind: "output", set: {"gain": 2})},
            wires: [(from: "roll.gate", to: "osc.level"), (from: "osc.out", to: "out.left")])"#,
    );
    harness.click_on("File");
    harness.click_on("Render to a sound file…");
    assert_eq!(harness.find("2 bars (0:04)").len(), 1);
    harness.close_overlay();
    let job = files::RenderJob { seconds: 4.0, embeds_patch: true };
    let path = harness.home.path().join("piece.wav");
    harness.send(Request::File(files::Message::Chosen(Purpose::Render(job), path.clone())).into());
    assert!(harness.notice().contains("The limiter acted: it peaked 6.0 dB"), "{}", harness.notice());
    let seconds = SoundFile::open(&path).unwrap().seconds();
    assert!((seconds - 4.0).abs() < 0.01, "{seconds}");
    let carried = patches::load_keeping_unknowns(&path).unwrap().patch;
    assert_eq!(carried.to_string(), harness.snapshot().to_string());

    let nowhere = path.join("piece.wav");
    harness.send(Request::File(files::Message::Chosen(Purpose::Render(job), nowhere)).into());
    assert_eq!(harness.question(), Some("The patch was not rendered"));
}
