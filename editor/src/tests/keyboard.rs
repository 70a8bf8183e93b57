use super::harness::*;
use eigenpatch_graph::Message as Played;
use eigenpatch_runtime::input::InputEvent;
use eigenpatch_runtime::output::peak;
use iced::keyboard::Key;

fn notes(harness: &EditorHarness) -> Vec<(u8, bool)> {
    let note = |input| match input {
        InputEvent::Event(event) => match event.message {
            Played::NoteOn { key, .. } => Some((key, true)),
            Played::NoteOff { key } => Some((key, false)),
            _ => None,
        },
        InputEvent::Osc(_) => None,
    };
    harness.runtime.bus().take_events().into_iter().filter_map(note).collect()
}

#[test]
fn a_sounding_patch_is_built_with_the_keyboard_alone() {
    let mut harness = EditorHarness::with_nodes("");
    harness.press(Named::Tab);
    harness.enter("oscillator");
    for typed in [&["out", "new", "filter"][..], &["out", "new", "output"]] {
        harness.press(Named::Enter);
        for text in typed {
            harness.enter(text);
        }
    }
    for _ in 0..2 {
        harness.press(Named::ArrowLeft);
    }
    for typed in [&["wave", "saw"][..], &["out", "filter cutoff"]] {
        harness.press(Named::Enter);
        for text in typed {
            harness.enter(text);
        }
    }
    harness.press(Named::Enter);
    harness.enter("freq");
    harness.press(Named::ArrowDown);
    harness.press(Named::Enter);
    harness.enter("A2");
    let before = harness.area("oscillator").y;
    harness.press_with(Modifiers::COMMAND, Named::ArrowDown.into());
    harness.press_with(Modifiers::SHIFT, Named::ArrowRight.into());

    assert_eq!(
        harness.wires(),
        ["filter.out>output.left", "oscillator.out>filter.cutoff, depth: 1.0", "oscillator.out>filter.in"]
    );
    assert_eq!([harness.value("oscillator.wave"), harness.value("oscillator.freq")], ["\"saw\"", "110"]);
    assert!(
        harness.area("oscillator").y == before + 20.0
            && harness.selected() == ["oscillator", "filter"]
            && !harness.has_overlaps()
    );
    assert!(peak(&sound_of(&harness.snapshot())) > 0.5);
}

#[test]
fn on_azerty_the_piano_goes_by_place_and_the_shortcuts_by_letter() {
    let mut harness = EditorHarness::new();
    harness.wire("amp.out", "out.left");
    harness.key(Key::Character("q".into()), Some(Code::KeyA), true);
    harness.key(Key::Character("w".into()), Some(Code::KeyZ), true);
    harness.key(Key::Character("z".into()), Some(Code::KeyW), true);
    assert_eq!(notes(&harness), [(60, true), (49, true)]);
    harness.hold(Modifiers::COMMAND);
    harness.key(Named::Control.into(), Some(Code::ControlLeft), true);
    harness.key(Key::Character("z".into()), Some(Code::KeyW), true);
    assert!(!harness.has_changes());
    harness.event(iced::Event::Window(iced::window::Event::Unfocused));
    assert_eq!(notes(&harness), [(60, false), (49, false)]);
}

#[test]
fn typing_in_a_field_or_a_search_plays_no_note() {
    let mut harness = EditorHarness::new();
    let type_a = |harness: &mut EditorHarness| {
        [true, false].map(|is_down| harness.key(Key::Character("a".into()), Some(Code::KeyA), is_down))
    };
    harness.press(Named::Tab);
    type_a(&mut harness);
    harness.press(Named::Escape);
    harness.click_on("Untitled");
    type_a(&mut harness);
    assert_eq!((notes(&harness), harness.snapshot().name), (vec![], "a".to_owned()));
    harness.click(EMPTY);
    type_a(&mut harness);
    assert_eq!(notes(&harness), [(60, true), (60, false)]);
}

#[test]
fn f1_lists_every_shortcut_and_no_two_are_alike() {
    let mut harness = EditorHarness::new();
    harness.press(Named::F1);
    for action in Action::all().filter(|action| !action.shortcut().is_empty()) {
        let alike = Action::all().filter(|other| other.shortcut() == action.shortcut()).count();
        assert!(alike == 1 && !harness.find(&action.shortcut()).is_empty(), "{action:?}");
    }
}

#[test]
fn record_writes_a_file_and_panic_silences_until_it_is_lifted() {
    let mut harness = EditorHarness::new();
    harness.wire("amp.out", "out.left");
    harness.click_on("Record");
    let path = harness.home.path().join("untitled.wav");
    harness.until(|_| path.metadata().is_ok_and(|file| file.len() > 100_000));
    harness.click_on("Panic");
    let length = path.metadata().unwrap().len();
    harness.until(|_| path.metadata().is_ok_and(|file| file.len() > length + 200_000));
    harness.command('r');
    let take: Vec<f32> = hound::WavReader::open(&path).unwrap().samples().map(Result::unwrap).collect();
    assert!(peak(&take) > 0.1 && peak(&take[take.len() - 4000..]) == 0.0);
    harness.click_on("Resume");
    assert!(!harness.runtime.meters().is_muted());
}

#[test]
fn a_key_that_is_playing_types_into_neither_a_menu_nor_a_field() {
    let mut harness = EditorHarness::new();
    let hold = |harness: &mut EditorHarness, letter: &str, code| {
        harness.key(Key::Character(letter.into()), Some(code), true)
    };
    hold(&mut harness, "g", Code::KeyG);
    harness.click_on("Untitled");
    hold(&mut harness, "g", Code::KeyG);
    assert_eq!(harness.snapshot().name, "");
    harness.right_click(harness.slider("filter.cutoff"));
    hold(&mut harness, "g", Code::KeyG);
    hold(&mut harness, "a", Code::KeyA);
    assert!(!harness.find("Map").is_empty() && notes(&harness) == [(67, true), (60, true)]);
}

#[test]
fn a_chord_in_a_field_is_a_shortcut_and_types_nothing() {
    let mut harness = EditorHarness::new();
    harness.click_on("Untitled");
    harness.command('.');
    assert!(harness.runtime.meters().is_muted() && harness.snapshot().name.is_empty());
}

#[test]
fn an_example_is_found_by_its_name_its_group_or_its_nodes() {
    for (typed, title) in [
        ("quantum room", "quantum-room"),
        ("lesson", "lesson-1-tone"),
        ("psi reso", "psi-resonator"),
        ("for gamepad", "gamepad-drum"),
    ] {
        let mut harness = EditorHarness::new();
        harness.command('k');
        harness.enter(typed);
        assert_eq!(
            harness.snapshot().name,
            eigenpatch_runtime::examples::Example::named(title).unwrap().patch().name,
            "{typed}"
        );
    }
    for (typed, kind) in [("psi", "psi_oscillator"), ("beta panner", "beta_panner")] {
        let mut harness = EditorHarness::with_nodes("");
        harness.command('k');
        harness.enter(typed);
        assert!(harness.snapshot().has(REGISTRY, &|spec| spec.kind == kind), "{typed}");
    }
}
