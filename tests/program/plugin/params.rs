//! The panel's slots, as parameters.

use super::host::*;
use crate::sandbox::Sandbox;
use clack_extensions::params::PluginParams;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use eigenpatch_runtime::examples::EXAMPLES;
use std::ffi::CString;
use std::sync::atomic::Ordering::SeqCst;

const PANEL: &str = r#"panel: [
    (slot: 1, port: "k.value", label: "ψ wall", range: (0.0, 2.0)),
    (slot: 3, port: "o.freq", range: (200.0, 3200.0)),
    (slot: 4, port: "o.level"),
    (slot: 32, port: "e.attack", range: (0.01, 4.0)),
],"#;
const NODES: &str =
    r#""k": (kind: "knob", set: {"value": 0.3}), "o": (kind: "oscillator"), "e": (kind: "adsr")"#;

fn panel() -> Host {
    Host::playing(&patch_of(PANEL, NODES, "k.out", "o.out"))
}

fn text(host: &mut Host, slot: u32, position: f64) -> String {
    let params = host.extension::<PluginParams>();
    let mut buffer = [0; 64];
    let text = params
        .value_to_text(&host.instance.plugin_handle(), ClapId::new(slot), position, &mut buffer)
        .unwrap();
    String::from_utf8(text.to_vec()).unwrap()
}

fn typed(host: &mut Host, slot: u32, text: &str) -> Option<f64> {
    let params = host.extension::<PluginParams>();
    params.text_to_value(&host.instance.plugin_handle(), ClapId::new(slot), &CString::new(text).unwrap())
}

#[test]
fn slots_are_named_by_their_labels_and_shown_and_typed_in_their_units() {
    let mut host = panel();
    assert_eq!(host.extension::<PluginParams>().count(&host.instance.plugin_handle()), 32);
    assert_eq!([1, 2, 3, 32].map(|slot| host.name(slot)), ["ψ wall", "Slot 2", "o freq", "e attack"]);
    assert_eq!((host.calls().rescans.load(SeqCst), host.calls().dirty_marks.load(SeqCst)), (1, 0));
    assert!((host.position(1) - 0.15).abs() < 1e-7);
    for (slot, position, shown, other_spelling) in [
        (1, 0.25, "0.500", "1/2"),
        (2, 0.25, "0.250", "25%"),
        (3, 0.5, "800 Hz", "0.8k"),
        (3, 0.75, "1.60 kHz", "1600"),
        (4, 0.05, "-20.0 dB", "-20"),
        (32, 0.5, "200 ms", "200"),
        (32, 0.5, "200 ms", "0.2"),
        (32, 1.0, "4.00 s", "99 s"),
    ] {
        assert_eq!(text(&mut host, slot, position), shown);
        for spelling in [shown, other_spelling] {
            assert!((typed(&mut host, slot, spelling).unwrap() - position).abs() < 1e-6, "{spelling}");
        }
    }
    assert_eq!(typed(&mut host, 3, "loud"), None);
}

#[test]
fn a_value_that_is_set_before_any_sound_is_as_if_the_patch_had_it() {
    let sandbox = Sandbox::new();
    sandbox.write("panel.ron", patch_of(PANEL, NODES, "k.out", "o.out"));
    let (expected, _) =
        sandbox.render("panel.ron --set k.value=1.5 --set o.freq=800 --seconds 0.1 --format f32");
    let mut host = panel();
    host.flush(1, 0.75);
    assert!(host.hear_cues(4800, vec![automate(0, 3, 0.5)])[..] == expected.channels);

    let mut host = panel();
    host.deactivate();
    host.flush(1, 0.75);
    host.flush(3, 0.5);
    host.activate(48_000.0);
    assert!(host.hear_cues(4800, Vec::new())[..] == expected.channels);
}

#[test]
fn a_point_acts_from_its_sample_and_a_line_of_one_point_a_buffer_has_no_steps() {
    let [knob, _] = panel().hear_cues(3000, vec![automate(777, 1, 1.0)]);
    assert!(knob[776] == 0.3 && knob[777] > 0.3 && knob[777 + 959] == 2.0);

    for buffer in [32, 1024, 8192] {
        const FRAMES: usize = 98_304;
        let cues = (0..FRAMES)
            .step_by(buffer)
            .map(|frame| automate(frame, 1, frame as f64 / FRAMES as f64))
            .collect();
        let [knob, _] = panel().hear(FRAMES, &Track { cues, buffers: &[buffer], ..Track::default() });
        for steps in knob[20_000..]
            .chunks(17)
            .map(|run| f64::from(run[run.len() - 1] - run[0]) / (run.len() - 1) as f64)
        {
            assert!((steps * FRAMES as f64 / 2.0 - 1.0).abs() < 0.02, "{buffer}: {steps}");
        }
    }
}

#[test]
fn automation_is_saved_with_its_exact_positions_and_is_no_edit() {
    let mut host = panel();
    host.hear_cues(
        100,
        vec![
            automate(10, 1, 0.123_456_789),
            automate(10, 2, 0.7),
            automate(20, 3, f64::NAN),
            automate(30, 99, 1.0),
        ],
    );
    host.flush(4, 7.0);
    let state = host.saved_text();
    assert!(state.contains(r#""value": 0.24691358"#) && state.contains(r#""level": 2"#), "{state}");
    host.instance.call_on_main_thread_callback();
    assert_eq!((host.calls().dirty_marks.load(SeqCst), host.received.len()), (0, 0));

    let mut other = Host::playing(&state);
    assert_eq!([1, 2, 4].map(|slot| other.position(slot)), [0.123_456_789, 0.7, 1.0]);
    assert_eq!(other.saved_text(), state);
}

#[test]
fn ardour_gets_no_rescan_while_it_loads_a_preset_and_learns_the_positions_from_the_next_buffer() {
    let ardour = HostInfo::new("Ardour (CLAP-as-VST3)", "The CLAP Wrapper Team", "", "1").unwrap();
    let mut host = Host::known_as(&ardour, &linked_entry(), INSTRUMENT);
    host.activate(48_000.0);
    host.load(patch_of(PANEL, NODES, "k.out", "o.out"));
    assert_eq!(host.calls().rescans.load(SeqCst), 0);

    host.hear_cues(5000, vec![automate(0, 3, 0.75)]);
    let told: Vec<f64> =
        host.received.iter().map(|event| event.as_event::<ParamValueEvent>().unwrap().value()).collect();
    assert_eq!(told, Vec::from_iter((1..=32).map(|slot| host.position(slot))));
    assert!((told[0] - 0.15).abs() < 1e-7 && told[2] == 0.75);

    host.idle();
    assert_eq!((host.calls().rescans.load(SeqCst), host.name(3).as_str()), (1, "o freq"));
}

#[test]
fn a_host_that_sends_back_every_position_changes_no_example() {
    for example in EXAMPLES {
        let mut host = Host::new(INSTRUMENT);
        host.load(example.text);
        for slot in 1..=32 {
            let position = host.position(slot) as f32;
            host.flush(slot, position.into());
        }
        assert_eq!(host.saved_text(), example.text.replace("\r\n", "\n"));
    }
}

#[test]
fn a_midi_control_moves_a_pinned_knob_and_the_host_is_told_and_can_still_automate_it() {
    let nodes = format!(r#"{NODES}, "cc": (kind: "midi_cc")"#);
    let wire = r#"wires: [(from: "cc.out", to: "k.value", range: (0.0, 1.0), moves_knob: true), "#;
    let mut host = Host::playing(&patch_of(PANEL, &nodes, "k.out", "o.out").replace("wires: [", wire));
    assert_eq!(host.hear_cues(2000, vec![midi(0, [0xb0, 1, 127])])[0][1999], 1.0);
    assert!(host.saved_text().contains(r#""k": (kind: "knob", set: {"value": 1})"#));
    assert_eq!(host.hear_cues(2000, vec![automate(0, 1, 0.25)])[0][1999], 0.5);
    let told: Vec<f64> =
        host.received.iter().filter_map(|event| Some(event.as_event::<ParamValueEvent>()?.value())).collect();
    assert_eq!(told, [0.5]);
}
