//! An editor comes and goes, and the runtime stays.

use super::harness::*;
use eigenpatch_runtime::input::{InputEvent, OscMessage};
use iced::keyboard::Key;
use std::time::Instant;

#[test]
fn an_editor_is_dropped_and_built_again_with_the_patch_and_its_undo_whole() {
    let mut harness = EditorHarness::new();
    let mut history = vec![harness.snapshot()];
    harness.wire("amp.out", "out.left");
    history.push(harness.snapshot());
    harness.wire("env.out", "amp.gain");
    let undone = harness.snapshot();
    harness.command('z');

    let mut harness = harness.reopen(|_| {});
    assert!(harness.snapshot() == history[1] && harness.has_changes() && harness.question().is_none());
    harness.command('Z');
    assert_eq!(harness.snapshot(), undone);
    for earlier in history.iter().rev() {
        harness.command('z');
        assert_eq!(&harness.snapshot(), earlier);
    }
    assert!(!harness.has_changes());
    // The engine reports to the new editor: a wire that leads to no output carries nothing.
    let wire = "psi.out".parse().unwrap();
    harness.until(|editor| editor.monitor.views.output(&wire).is_some_and(|output| output.peak == 0.0));
    harness.command('Z');
    harness.until(|editor| editor.monitor.views.output(&wire).is_some_and(|output| output.peak > 0.1));
}

#[test]
fn closing_ends_a_drag_and_a_held_key_and_the_next_editor_shows_what_was_played_meanwhile() {
    let mut harness = EditorHarness::new();
    harness.key(Key::Character("a".into()), Some(Code::KeyA), true);
    let grip = harness.slider("env.sustain");
    harness.move_to(grip);
    harness.button(Button::Left, true);
    harness.move_to(grip - Vector::new(89.0, 0.0));

    let mut harness = harness.reopen(|runtime| {
        let note_off = eigenpatch_graph::Message::NoteOff { key: 60 }.on(0);
        assert_eq!(runtime.bus().take_events().last(), Some(&InputEvent::Event(note_off)));
        let message = OscMessage { address: "/filter/cutoff".into(), numbers: vec![300.0] };
        runtime.bus().play_osc(message, Instant::now());
        runtime.lock().absorb_played_values();
    });
    assert_eq!([harness.value("env.sustain"), harness.value("filter.cutoff")], ["0.2", "300"]);
    harness.drag(grip, grip + Vector::new(89.0, 0.0));
    harness.command('z');
    assert_eq!(harness.value("env.sustain"), "0.2");
}

#[test]
fn the_settings_are_the_hosts_page() {
    let mut harness = EditorHarness::new();
    assert!(harness.find("The host's page").is_empty());
    harness.command(',');
    assert_eq!(harness.find("The host's page").len(), 1);
}
