use super::harness::*;
use crate::document::Control;
use crate::request::PopupKind;
use eigenpatch_graph::TransportState;

fn until(harness: &mut EditorHarness, holds: impl Fn(TransportState) -> bool) {
    harness.until(|editor| editor.document.runtime().lock().transport().is_some_and(&holds));
    harness.send(crate::Message::Tick);
}

#[test]
fn the_transport_stops_rewinds_and_plays_and_none_of_that_is_an_edit() {
    let mut harness = EditorHarness::new();
    until(&mut harness, |state| state.is_playing && state.beats > 0.1);
    harness.click_on("■");
    until(&mut harness, |state| !state.is_playing && state.beats > 0.1);
    harness.click_on("■");
    until(&mut harness, |state| !state.is_playing && state.beats < 1e-6);
    assert_eq!(harness.find("1.1").len(), 1);
    harness.command('p');
    until(&mut harness, |state| state.is_playing);
    assert!(!harness.has_changes());
}

#[test]
fn the_tempo_and_the_meter_are_typed_saved_and_undone() {
    let mut harness = EditorHarness::new();
    harness.send(Request::Popup(PopupKind::Value(Control::Tempo)).into());
    harness.enter("96.3");
    harness.click_on("4/4");
    harness.enter("6/7");
    assert!(harness.editor.overlay.is_popup());
    harness.close_overlay();
    harness.click_on("4/4");
    harness.enter("6/8");
    assert!(harness.snapshot().to_string().contains("tempo: 96.3,\n    meter: (6, 8),"));
    until(&mut harness, |state| state.bpm == 96.3 && state.meter.beats_per_bar() == 3.0);
    harness.command('z');
    harness.command('z');
    until(&mut harness, |state| state.bpm == 120.0);
}

#[test]
fn a_clock_that_is_added_follows_the_transport() {
    let mut harness = EditorHarness::new();
    harness.press(Named::Tab);
    harness.enter("clock");
    assert_eq!(harness.value("clock.sync"), "\"transport\"");
}
