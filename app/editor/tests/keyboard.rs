use super::desk::*;
use crate::devices::control::Heard;
use eigenpatch_graph::Message as Played;
use iced::keyboard::Key;

fn notes(desk: &Desk) -> Vec<(u8, bool)> {
    let note = |heard| match heard {
        Heard::Event(event) => match event.message {
            Played::NoteOn { key, .. } => Some((key, true)),
            Played::NoteOff { key } => Some((key, false)),
            _ => None,
        },
        Heard::Osc(_) => None,
    };
    desk.editor.sound.bus.take_heard().into_iter().filter_map(note).collect()
}

#[test]
fn a_sounding_patch_is_built_with_the_keyboard_alone() {
    let mut desk = Desk::with_nodes("");
    desk.press(Named::Tab);
    desk.enter("oscillator");
    for typed in [&["out", "new", "filter"][..], &["out", "new", "output"]] {
        desk.press(Named::Enter);
        typed.iter().for_each(|text| desk.enter(text));
    }
    (0..2).for_each(|_| desk.press(Named::ArrowLeft));
    for typed in [&["wave", "saw"][..], &["out", "filter cutoff"]] {
        desk.press(Named::Enter);
        typed.iter().for_each(|text| desk.enter(text));
    }
    desk.press(Named::Enter);
    desk.enter("freq");
    desk.press(Named::ArrowDown);
    desk.press(Named::Enter);
    desk.enter("A2");
    let before = desk.area("oscillator").y;
    desk.press_with(Modifiers::COMMAND, Named::ArrowDown.into());
    desk.press_with(Modifiers::SHIFT, Named::ArrowRight.into());

    assert_eq!(
        desk.wires(),
        ["filter.out>output.left", "oscillator.out>filter.cutoff, depth: 1.0", "oscillator.out>filter.in"]
    );
    assert_eq!([desk.value("oscillator.wave"), desk.value("oscillator.freq")], ["\"saw\"", "110"]);
    assert!(
        desk.area("oscillator").y == before + 20.0
            && desk.selected() == ["oscillator", "filter"]
            && !desk.has_overlaps()
    );
    assert!(crate::output::peak(&sound_of(&desk.snapshot())) > 0.5);
}

#[test]
fn on_azerty_the_piano_goes_by_place_and_the_shortcuts_by_letter() {
    let mut desk = Desk::new();
    desk.wire("amp.out", "out.left");
    desk.key(Key::Character("q".into()), Some(Code::KeyA), true);
    desk.key(Key::Character("w".into()), Some(Code::KeyZ), true);
    desk.key(Key::Character("z".into()), Some(Code::KeyW), true);
    assert_eq!(notes(&desk), [(60, true), (49, true)]);
    desk.hold(Modifiers::COMMAND);
    desk.key(Key::Character("z".into()), Some(Code::KeyW), true);
    assert!(!desk.editor.document.has_changes());
    desk.event(iced::Event::Window(iced::window::Event::Unfocused));
    assert_eq!(notes(&desk), [(60, false), (49, false)]);
}

#[test]
fn typing_in_a_field_or_a_search_plays_no_note() {
    let mut desk = Desk::new();
    let type_a = |desk: &mut Desk| {
        [true, false].map(|is_down| desk.key(Key::Character("a".into()), Some(Code::KeyA), is_down))
    };
    desk.press(Named::Tab);
    type_a(&mut desk);
    desk.press(Named::Escape);
    desk.click_on("Untitled");
    type_a(&mut desk);
    assert_eq!((notes(&desk), desk.snapshot().name), (vec![], "a".to_owned()));
    desk.click(EMPTY);
    type_a(&mut desk);
    assert_eq!(notes(&desk), [(60, true), (60, false)]);
}

#[test]
fn f1_lists_every_shortcut_and_no_two_are_alike() {
    let mut desk = Desk::new();
    desk.press(Named::F1);
    for action in Action::all().filter(|action| !action.shortcut().is_empty()) {
        let alike = Action::all().filter(|other| other.shortcut() == action.shortcut()).count();
        assert!(alike == 1 && !desk.find(&action.shortcut()).is_empty(), "{action:?}");
    }
}

#[test]
fn record_writes_a_file_and_panic_silences_until_it_is_lifted() {
    let mut desk = Desk::new();
    desk.wire("amp.out", "out.left");
    desk.click_on("Record");
    let path = desk.home.path().join("untitled.wav");
    desk.until(|_| path.metadata().is_ok_and(|file| file.len() > 100_000));
    desk.click_on("Panic");
    let length = path.metadata().unwrap().len();
    desk.until(|_| path.metadata().is_ok_and(|file| file.len() > length + 200_000));
    desk.command('r');
    let take: Vec<f32> = hound::WavReader::open(&path).unwrap().samples().map(Result::unwrap).collect();
    assert!(crate::output::peak(&take) > 0.1 && crate::output::peak(&take[take.len() - 4000..]) == 0.0);
    desk.click_on("Resume");
    assert!(!desk.editor.sound.live.meters().is_muted());
}
