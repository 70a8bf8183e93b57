//! What a project stores.

use super::host::*;
use crate::frozen::{difference, numbers_of, this_releases_folder};
use crate::sandbox::peak;
use eigenpatch_runtime::examples::Example;

fn pad() -> &'static str {
    Example::named("pad").unwrap().text
}

fn note() -> Vec<Cue> {
    vec![on(5, address(60, None), 0.8)]
}

#[test]
fn a_state_that_is_loaded_before_any_sound_plays_from_the_first_frame() {
    let expected = Host::playing(pad()).hear_cues(4000, note());
    let mut host = Host::new(INSTRUMENT);
    host.activate(48_000.0);
    for name in ["bell", "clockwork", "pluck", "landscape", "pad"] {
        host.load(Example::named(name).unwrap().text);
    }
    assert!(host.hear_cues(4000, note()) == expected);
}

fn half_a_second_of(host: &mut Host) -> [Vec<f32>; 2] {
    host.hear_cues(24_000, vec![on(0, address(60, None), 1.0)])
}

#[test]
#[ignore = "it writes to tests/frozen, for a release"]
fn freeze_a_state() {
    let mut host = Host::playing(Example::named("frozen-bell").unwrap().text);
    host.hear_cues(4000, vec![automate(0, 1, 0.123_456_789), automate(0, 3, 0.75)]);
    let state = host.saved_text();
    let numbers = numbers_of(&half_a_second_of(&mut Host::playing(&state)));
    std::fs::write(this_releases_folder().join("plugin-state.txt"), state).unwrap();
    std::fs::write(this_releases_folder().join("plugin-sound.txt"), numbers + "\n").unwrap();
}

#[test]
fn the_state_that_0_2_saved_keeps_its_slots_and_its_sound() {
    let state = include_str!("../../frozen/0.2/plugin-state.txt").replace("\r\n", "\n");
    let mut host = Host::playing(&state);
    assert_eq!([1, 3].map(|slot| host.position(slot)), [0.123_456_789, 0.75]);
    assert_eq!((host.name(1).as_str(), host.saved_text()), ("Moment", state));
    let heard = half_a_second_of(&mut host);
    assert_eq!(difference(&heard, include_str!("../../frozen/0.2/plugin-sound.txt")), None);
}

#[test]
fn instances_share_nothing() {
    let expected = Host::playing(pad()).hear_cues(4000, note());
    let [mut first, mut second] = [(); 2].map(|()| Host::playing(pad()));
    first.hear_cues(1000, vec![on(0, address(70, None), 1.0), automate(0, 1, 1.0), midi(0, [0xe0, 0, 0])]);
    first.load(Example::named("bell").unwrap().text);
    assert!(second.hear_cues(4000, note()) == expected);
    assert_eq!(second.saved_text(), pad().replace("\r\n", "\n"));
}

#[test]
fn a_state_that_cannot_be_read_gives_a_message_and_is_saved_back_unchanged() {
    let states: [(Vec<u8>, &str); 4] = [
        (pad().replace("version: 1", "version: 2").into(), "format version 2"),
        (pad().as_bytes()[..400].into(), "cannot be opened"),
        ((0..=255).collect(), "damaged"),
        (vec![b'('; 1 << 20], "cannot be opened"),
    ];
    for (state, cause) in states {
        for id in [INSTRUMENT, EFFECT] {
            let mut host = Host::new(id);
            host.load(&state);
            let log = host.take_log().concat();
            assert!(log.contains(cause) && log.contains("saved back unchanged"), "{log}");
            host.activate(44_100.0);
            let input = [vec![0.5; 500], vec![0.25; 500]];
            let cues = vec![on(0, address(60, None), 1.0), automate(9, 1, 0.5)];
            let heard =
                host.hear(500, &Track { cues, input: (id == EFFECT).then_some(&input), ..Track::default() });
            assert!(heard == if id == EFFECT { input } else { [vec![0.0; 500], vec![0.0; 500]] });
            assert!(host.save() == state);
            host.load(pad());
            assert!(host.saved_text().contains("psi_oscillator"));
        }
    }
}

#[test]
fn a_later_versions_nodes_and_settings_are_kept_and_the_rest_plays() {
    let later_node =
        pad().replace("nodes: {", r#"nodes: {"new":   (kind: "theremin", set: {"hand": Left}),"#);
    let later_setting = format!("// Eigenpatch plugin: (colour: Red)\n{}", pad());
    for (state, cause) in [(later_node, "theremin"), (later_setting, "settings")] {
        let mut host = Host::new(INSTRUMENT);
        host.load(&state);
        assert!(host.take_log().concat().contains(cause));
        host.activate(48_000.0);
        assert!(peak(&host.hear_cues(4000, note())[0]) > 1e-3);
        assert_eq!(host.saved_text(), state);
    }
}

#[test]
fn an_empty_state_is_refused_and_the_patch_stays() {
    let mut host = Host::playing(pad());
    assert!(!host.try_load("") && host.take_log()[0].contains("empty"));
    assert!(host.saved_text().contains("psi_oscillator"));
}

#[test]
fn a_state_holds_its_sounds_and_one_with_a_damaged_sound_is_saved_back_unchanged() {
    use eigenpatch_graph::patch::{self, Value};
    use eigenpatch_graph::sound::{Samples, Sound};
    let text = r#"Patch(version: 1, nodes: {"s": (kind: "sampler"), "out": (kind: "output")}, wires: [(from: "s.left", to: "out.left")])"#;
    let mut patch = patch::read(text, eigenpatch_nodes::REGISTRY).patch.unwrap();
    let ramp = Vec::from_iter((0..1000u16).map(|frame| f32::from(frame) / 1000.0));
    let sound = Sound::new("ramp", Samples { rate: 48_000, channels: vec![ramp.clone()] }).unwrap();
    patch.node_at_mut(&"s".into()).unwrap().set.insert("sound".to_owned(), Value::Sound(sound));
    let saved = Host::playing(&patch.to_string()).saved_text();
    assert!(Host::playing(&saved).hear_cues(1000, Vec::new())[0] == ramp);

    let damaged = saved.replace("base64,AQGA", "base64,AQGB");
    let mut host = Host::new(INSTRUMENT);
    host.load(&damaged);
    assert!(
        host.take_log().concat().contains(r#"the sound "ramp" cannot be read"#)
            && host.saved_text() == damaged
    );
}
