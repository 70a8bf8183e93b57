//! The sound is that of `render --format f32`, whatever the host does with its buffers.

use super::host::*;
use crate::sandbox::{Sandbox, peak};
use clack_extensions::audio_ports::PluginAudioPorts;
use clack_extensions::latency::PluginLatency;
use clack_extensions::note_ports::PluginNotePorts;
use clack_extensions::tail::{PluginTail, TailLength};
use eigenpatch_runtime::examples::{EXAMPLES, Example};

/// At milliseconds: a chord with the pedal, a bend and pressure.
const PHRASE: [(u32, [u8; 3]); 8] = [
    (0, [0x90, 57, 100]),
    (13, [0x90, 64, 47]),
    (50, [0xb0, 64, 127]),
    (71, [0x80, 57, 0]),
    (90, [0xe0, 0, 96]),
    (120, [0xd0, 80, 0]),
    (150, [0x80, 64, 0]),
    (170, [0xb0, 64, 0]),
];
const FRAMES: usize = 12_000;
const ODD_BUFFERS: &[usize] = &[1, 63, 64, 65, 0, 7, 2048, 333];

fn write_phrase(sandbox: &Sandbox) {
    let length = |bytes: &[u8; 3]| if bytes[0] == 0xd0 { 2 } else { 3 };
    let messages: Vec<_> = PHRASE.iter().map(|(millis, bytes)| (*millis, &bytes[..length(bytes)])).collect();
    sandbox.write_tracks("phrase.mid", &[&messages], 1000);
}

/// With its notes as CLAP's own.
fn phrase(rate: usize) -> Vec<Cue> {
    let cue = |(millis, bytes): (u32, [u8; 3])| {
        let frame = (millis as usize * rate + 500) / 1000;
        match bytes {
            [0x90, key, velocity] => {
                on(frame, address(key.into(), Some(key.into())), (f32::from(velocity) / 127.0).into())
            }
            [0x80, key, _] => off(frame, address(key.into(), Some(key.into()))),
            _ => midi(frame, bytes),
        }
    };
    PHRASE.map(cue).into()
}

fn rendered(sandbox: &Sandbox, arguments: &str) -> Vec<Vec<f32>> {
    sandbox.render(&format!("{arguments} --midi phrase.mid --format f32 --channels 2 --threads 1")).0.channels
}

#[test]
fn the_bundle_holds_the_instrument_and_then_the_effect() {
    let entry = linked_entry();
    let factory = entry.get_plugin_factory().unwrap();
    let listed: Vec<_> =
        factory.plugin_descriptors().map(|plugin| (plugin.id().unwrap(), plugin.name().unwrap())).collect();
    assert_eq!(listed, [(INSTRUMENT, c"Eigenpatch"), (EFFECT, c"Eigenpatch FX")]);
    for (id, inputs) in [(INSTRUMENT, 0), (EFFECT, 1)] {
        let mut host = Host::new(id);
        host.activate(44_100.0);
        let (audio, notes) = (host.extension::<PluginAudioPorts>(), host.extension::<PluginNotePorts>());
        let (latency, tail) = (host.extension::<PluginLatency>(), host.extension::<PluginTail>());
        assert_eq!(tail.get(&host.processor().plugin_handle()), TailLength::Infinite);
        let plugin = host.instance.plugin_handle();
        assert_eq!([true, false].map(|is_input| audio.count(&plugin, is_input)), [inputs, 1]);
        assert_eq!([true, false].map(|is_input| notes.count(&plugin, is_input)), [1, 1]);
        assert_eq!(latency.get(&plugin) as usize, LATENCY);
    }
}

#[test]
fn every_example_sounds_to_the_bit_as_it_renders() {
    let sandbox = Sandbox::new();
    write_phrase(&sandbox);
    for example in EXAMPLES {
        // This host has no transport, so the patch keeps its tempo. In a render the MIDI file would give its own.
        let bpm = example.patch().tempo.bpm();
        let expected = rendered(&sandbox, &format!("{} --seconds 0.25 --bpm {bpm}", example.name));
        let mut host = Host::playing(example.text);
        // Unoptimised, the heaviest could be suspended.
        host.set_offline(true);
        let heard =
            host.hear(FRAMES, &Track { cues: phrase(48_000), buffers: ODD_BUFFERS, ..Track::default() });
        assert!(heard[..] == expected && peak(&heard[0]) > 0.0, "{}", example.name);
    }
}

#[test]
fn live_it_is_the_same_at_any_size_of_buffer_and_any_rate() {
    let sandbox = Sandbox::new();
    write_phrase(&sandbox);
    let mut host = Host::playing(Example::named("pad").unwrap().text);
    for (rate, buffers) in [(48_000, &[1][..]), (44_100, ODD_BUFFERS), (8000, &[64]), (192_000, &[9999])] {
        host.activate(rate as f64);
        let heard = host.hear(rate / 4, &Track { cues: phrase(rate), buffers, ..Track::default() });
        assert!(heard[..] == rendered(&sandbox, &format!("pad --seconds 0.25 --rate {rate}")), "{rate}");
    }
}

#[test]
fn beyond_the_programs_rates_it_keeps_its_pitch_and_every_example_sounds() {
    let tone = patch_of("", r#""o": (kind: "oscillator", set: {"freq": 101})"#, "o.out", "o.out");
    for rate in [1234.5, 384_000.0, 1_234_567.8] {
        let mut host = Host::playing(&tone);
        host.activate(rate);
        let [left, _] = host.hear_cues(rate as usize, Vec::new());
        assert_eq!(edges(&left).len(), 202, "{rate}");
    }
    for example in EXAMPLES {
        let mut host = Host::playing(example.text);
        host.set_offline(true);
        host.activate(384_000.0);
        let [left, right] = host.hear_cues(38_400, phrase(384_000));
        assert!((1e-4..2.0).contains(&peak(&left).max(peak(&right))), "{}", example.name);
    }
    let mut host = Host::new(INSTRUMENT);
    assert!(!host.try_activate(10.0) && host.take_log()[0].contains("10 Hz is outside"));
}

#[test]
fn the_effect_plays_its_input_as_render_does_and_drops_what_is_not_finite() {
    let sandbox = Sandbox::new();
    write_phrase(&sandbox);
    let mut input = rendered(&sandbox, "tunnelling --seconds 0.25");
    std::fs::rename(sandbox.path("out.wav"), sandbox.path("in.wav")).unwrap();
    let mut host = Host::new(EFFECT);
    sandbox.write("effect.ron", host.save());
    host.activate(48_000.0);
    let heard = host.hear(FRAMES, &Track { input: Some(&input), buffers: ODD_BUFFERS, ..Track::default() });
    assert!(
        heard[..] == rendered(&sandbox, "effect.ron --input in.wav --seconds 0.25") && heard[..] != input
    );

    input[0][100..103].copy_from_slice(&[f32::NAN, f32::INFINITY, 7.0]);
    host.load(patch_of("", r#""in": (kind: "input")"#, "in.left", "in.right"));
    host.activate(48_000.0);
    assert_eq!(
        host.hear(200, &Track { input: Some(&input), ..Track::default() })[0][100..103],
        [0.0, 0.0, 7.0]
    );
}

#[test]
fn a_bounce_is_the_same_each_time_whatever_was_played_before() {
    let mut host = Host::playing(Example::named("lesson-5-mapping").unwrap().text);
    let bounce = |host: &mut Host| {
        let mut cues = phrase(48_000);
        cues.insert(0, automate(0, 1, 0.3));
        cues.extend([midi(9000, [0xb0, 1, 127]), automate(9500, 1, 0.9)]);
        let sound = host.hear_cues(FRAMES, cues);
        // Saving takes in whatever has been played.
        host.save();
        sound
    };
    host.set_offline(true);
    let first = bounce(&mut host);
    host.processor().reset();
    assert!(bounce(&mut host) == first);
    host.activate(48_000.0);
    assert!(bounce(&mut host) == first);
    host.set_offline(false);
    host.hear_cues(3333, phrase(48_000));
    host.set_offline(true);
    assert!(bounce(&mut host) == first);
}

#[test]
fn a_node_that_is_suspended_live_sounds_in_a_bounce() {
    let drum = r#""drum": (kind: "membrane_grid", set: {"points": [40, 40, 40, 40], "edges": ["twist"], "rate": 192000, "strike": 1, "width": 1})"#;
    let mut host = Host::playing(&patch_of("", drum, "drum.out", "drum.out"));
    assert_eq!(peak(&host.hear_cues(64, Vec::new())[0]), 0.0);
    host.set_offline(true);
    assert!(peak(&host.hear_cues(64, Vec::new())[0]) > 0.0);
}

#[test]
fn a_reset_ends_all_sound_with_no_allocation() {
    let mut host = Host::playing(Example::named("bowed-string").unwrap().text);
    assert!(peak(&host.hear_cues(FRAMES, vec![on(0, address(60, None), 1.0)])[0]) > 0.01);
    host.processor().reset();
    assert!(peak(&host.play(FRAMES, &Track::default())[0]) < 1e-3);
}

#[test]
fn the_patch_changes_under_running_automation_with_no_allocation() {
    let mut host = Host::playing(EXAMPLES[0].text);
    for name in ["pad", "clockwork", "hyper-bells", "plucked-string", "quicksand-choir", "welcome"] {
        let points =
            (0..32 * 20).map(|index| automate(index * 7, 1 + index as u32 % 32, 0.3 + 0.0005 * index as f64));
        let cues = std::iter::once(on(0, address(60, None), 0.8)).chain(points).collect();
        host.load(Example::named(name).unwrap().text);
        assert!(peak(&host.hear_cues(FRAMES, cues)[0]) > 1e-3, "{name}");
        assert!(host.saved_text().contains(&Example::named(name).unwrap().patch().name));
    }
}
