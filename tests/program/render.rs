//! `render` and its flags.

use crate::sandbox::{Sandbox, peak, rms};

#[test]
fn the_defaults_are_ten_seconds_of_24_bit_stereo() {
    let (sound, said) = Sandbox::new().render("tone.ron");
    assert_eq!(
        (sound.spec.sample_rate, sound.spec.bits_per_sample, sound.seconds(), said.as_str()),
        (48_000, 24, 10.0, "")
    );
    assert!(sound.channels.len() == 2 && sound.channels[0] == sound.channels[1]);
    assert_eq!((sound.pitch(), sound.peak()), (440.0, 0.5));
}

#[test]
fn flags_set_the_length_rate_channels_format_and_values() {
    let (sound, _) = Sandbox::new().render("tone.ron --seconds 0.5 --rate 44100 --channels 3 --format s16 --set osc.freq=1000 --set osc.wave=square");
    assert_eq!(
        (sound.channels[0].len(), sound.spec.bits_per_sample, sound.pitch(), peak(&sound.channels[2])),
        (22_050, 16, 1000.0, 0.0)
    );
    assert!(rms(&sound.channels[0]) > 0.48);
}

#[test]
fn only_the_seed_changes_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write("noise.ron", crate::sandbox::TONE.replace("oscillator", "noise"));
    for patch in ["noise.ron --seconds 0.3 --set osc.level=2", "pad --seconds 1"] {
        let first = sandbox.render(patch).0;
        assert!(first.peak() > 0.1, "{patch}");
        for block in [1, 1000] {
            assert!(
                sandbox.render(&format!("{patch} --block {block}")).0 == first,
                "{patch} in blocks of {block}"
            );
        }
    }
    assert!(
        sandbox.render("noise.ron --seconds 0.1 --seed 5").0 != sandbox.render("noise.ron --seconds 0.1").0
    );
}

/// The engine keeps a light patch on one thread, so each of these takes far longer than a hand-over does.
#[test]
fn the_thread_count_changes_no_bit_of_a_heavy_patch() {
    let sandbox = Sandbox::new();
    let branch = r#"(kind: "membrane", set: {"strike": 1, "width": 0.02, "freq": 60})"#;
    // With no clamped edge, each step of the stencil also takes a sum over the whole grid.
    let grid = r#"(kind: "membrane_grid", set: {"strike": 1, "edges": ["free", "loop", "free", "loop"]})"#;
    let twisted = grid.replacen("loop", "twist", 1);
    for (node, count) in [(branch, 4), (grid, 1), (&twisted, 1)] {
        let nodes: String = (0..count).map(|id| format!(r#""{id}": {node},"#)).collect();
        let wires: String = (0..count).map(|id| format!(r#"(from: "{id}.out", to: "out.left"),"#)).collect();
        sandbox.write(
            "heavy.ron",
            format!(r#"Patch(version: 1, nodes: {{{nodes} "out": (kind: "output")}}, wires: [{wires}])"#),
        );
        let render = |threads: usize| {
            sandbox.render(&format!("heavy.ron --seconds 0.3 --format f32 --threads {threads}")).0
        };
        let serial = render(1);
        assert!(serial.between(0.2, 0.3).peak() > 0.01, "{node}");
        for threads in [2, 3] {
            assert!(render(threads) == serial, "{node} on {threads} threads");
        }
    }
}

#[test]
fn integers_are_limited_and_say_so_but_floats_are_not() {
    let sandbox = Sandbox::new();
    let (limited, said) = sandbox.render("tone.ron --seconds 1 --set osc.level=4");
    assert!(
        said.contains("limiter")
            && said.contains("12.0 dB")
            && (rms(&limited.channels[0]) - 0.707).abs() < 0.005
    );
    let (float, said) = sandbox.render("tone.ron --seconds 1 --set osc.level=4 --format f32");
    assert!(said.is_empty() && float.peak() > 3.99);
}

#[test]
fn a_tap_has_a_channel_for_each_lane_and_needs_no_output() {
    let sandbox = Sandbox::new();
    sandbox.write("keys.ron", r#"Patch(version: 1, nodes: {"keys": (kind: "keys", set: {"voices": 40})})"#);
    sandbox.write_midi("two.mid", &[(0, [0x90, 69, 100]), (10, [0x91, 81, 100])], 100);
    let (sound, said) = sandbox.render("keys.ron --midi two.mid --tap keys.freq --seconds 0.05");
    assert_eq!(
        (sound.channels.len(), sound.channels[0][0], &sound.channels[1][479..481], said.as_str()),
        (40, 440.0, &[0.0, 880.0][..], "")
    );
    assert!(sandbox.render("keys.ron --seconds 0.01").1.contains("no output node"));
}

#[test]
fn a_performance_lasts_until_its_tail_has_died_and_leaves_no_note_stuck() {
    let sandbox = Sandbox::new();
    // Thirty notes under a pedal that is never lifted.
    let notes = (0..30u8).flat_map(|index| {
        [
            (100 * u32::from(index), [0x90, 40 + index, 60]),
            (100 * u32::from(index) + 80, [0x80, 40 + index, 0]),
        ]
    });
    sandbox.write_midi(
        "pedal.mid",
        &std::iter::once((0, [0xb0, 64, 127])).chain(notes).collect::<Vec<_>>(),
        3000,
    );
    let (sound, said) = sandbox.render("pad --midi pedal.mid --set env.release=1.5 --format f32");
    assert!(said.is_empty() && (4.4..4.51).contains(&sound.seconds()), "{} {said}", sound.seconds());
    assert!(peak(&sound.channels[0][sound.channels[0].len() - 100..]) < 1e-4);
}

#[test]
fn a_tail_that_never_ends_is_faded_after_thirty_seconds() {
    let sandbox = Sandbox::new();
    sandbox.write_midi("empty.mid", &[], 500);
    let (sound, said) = sandbox.render("tone.ron --midi empty.mid --rate 8000");
    let samples = &sound.channels[0];
    assert!(said.contains("no keys") && (30.49..=30.5).contains(&sound.seconds()));
    assert!(peak(&samples[samples.len() - 40..]) < 1e-3 && peak(&samples[samples.len() - 8000..]) > 0.499);
}

#[test]
fn a_node_that_blows_up_is_named_and_the_rest_is_heard() {
    let sandbox = Sandbox::new();
    let nodes = r#""wild": (kind: "amp", set: {"gain": 100, "in": 1}), "osc""#;
    let wires = r#"[(from: "wild.out", to: "wild.in", depth: 1), (from: "wild.out", to: "out.left"), "#;
    sandbox.write("wild.ron", crate::sandbox::TONE.replacen(r#""osc""#, nodes, 1).replace('[', wires));
    let (sound, said) = sandbox.render("wild.ron --seconds 1");
    assert!(said.contains(r#""wild""#) && sound == sandbox.render("tone.ron --seconds 1").0);
}

#[test]
fn a_bad_input_exits_with_1_and_leaves_the_old_file() {
    let sandbox = Sandbox::new();
    sandbox.write("old.wav", "old");
    for (arguments, cause) in [
        ("missing.ron", "cannot read missing.ron"),
        ("tone.ron --set osc.frq=1", r#"did you mean "freq"?"#),
        ("tone.ron --set osc.wave=sqare", r#"did you mean "square"?"#),
        ("tone.ron --set osc.freq=0,5", "finite number"),
        ("tone.ron --tap os.out", r#"did you mean "osc"?"#),
        ("pad --tap psi.table", "is a table"),
        ("pad --midi tone.ron", "not a MIDI file"),
        ("tone.ron --seconds 20000", "4 GB"),
    ] {
        sandbox.refuses(&format!("render {arguments} -o old.wav"), 1, cause);
    }
    assert_eq!(std::fs::read(sandbox.path("old.wav")).unwrap(), b"old");
    sandbox.refuses("render tone.ron -o tone.ron", 1, "one of the inputs");
    sandbox.refuses("render tone.ron -o nowhere/out.wav", 1, "cannot write nowhere/out.wav");
}

#[test]
fn a_tail_waits_for_an_echo_that_is_still_to_come() {
    let sandbox = Sandbox::new();
    sandbox.render("tone.ron --seconds 0.1");
    std::fs::rename(sandbox.path("out.wav"), sandbox.path("blip.wav")).unwrap();
    sandbox.write(
        "echo.ron",
        r#"Patch(version: 1, nodes: {"in": (kind: "input"), "late": (kind: "delay", set: {"time": 6}), "out": (kind: "output")},
        wires: [(from: "in.left", to: "late.in"), (from: "late.out", to: "out.left")])"#,
    );
    let (sound, _) = sandbox.render("echo.ron --input blip.wav");
    assert!((sound.seconds() - 6.1).abs() < 1e-3 && sound.peak() == 0.5);
}

#[test]
fn scala_files_retune_the_keys() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "keys.ron",
        r#"Patch(version: 1, nodes: {"box": (kind: "subpatch", nodes: {"keys": (kind: "keys")})})"#,
    );
    sandbox.write("fifths.scl", "! fifths.scl\r\nFifths\r\n2\r\n3/2\r\n1200.0\r\n");
    sandbox.write("at-400.kbm", "0\n0\n127\n60\n60\n400.0\n0\n");
    sandbox.write_midi("note.mid", &[(0, [0x90, 63, 100])], 10);
    let freq = |flags| {
        sandbox
            .render(&format!("keys.ron --midi note.mid --seconds 0.01 --tap box/keys.freq {flags}"))
            .0
            .channels[0][0]
    };
    assert!((freq("--scale fifths.scl") - 3.0 * 261.6256).abs() < 1e-3);
    assert_eq!(freq("--scale fifths.scl --keymap at-400.kbm"), 1200.0);
    assert_eq!(freq("--keymap at-400.kbm --set box/keys.scale=[1200]"), 3200.0);
    sandbox.refuses("render keys.ron -o out.wav --scale at-400.kbm", 1, "cannot tune from at-400.kbm");
    sandbox.write("silent.kbm", "1\n0\n127\n60\n60\n400.0\n0\nx\n");
    sandbox.refuses("render keys.ron -o out.wav --keymap silent.kbm", 1, "other than the reference");
}

#[test]
fn a_preset_is_chosen_by_name() {
    let sandbox = Sandbox::new();
    let render = |set: &str| sandbox.render(&format!("welcome --seconds 0.3 {set}")).0;
    assert!(
        render("--set psi.preset=pluck") != render("")
            && render("--set psi.preset=pluck")
                == render("--set psi.preset=Breathing --set psi.preset=Pluck")
    );
    sandbox.refuses(
        "render quantum-room -o out.wav --set room.preset=vast",
        1,
        "Subtle, Medium, Heavy, Extreme",
    );
}

#[test]
fn the_installation_plays_on_a_ring_with_a_subwoofer_or_in_stereo() {
    let sandbox = Sandbox::new();
    let [stereo, ring, with_sub] = [2, 8, 9].map(|channels| {
        sandbox
            .render(&format!("quivering-quicksand --seconds 4 --format f32 --channels {channels}"))
            .0
            .channels
    });
    let power = |channels: &[Vec<f32>]| channels.iter().map(|channel| rms(channel).powi(2)).sum::<f32>();
    assert_eq!([stereo.len(), ring.len(), with_sub.len()], [2, 8, 9]);
    assert!(ring == with_sub[..8] && ring.iter().chain(&with_sub[8..]).all(|channel| rms(channel) > 1e-3));
    assert!((power(&stereo) / power(&ring) - 1.0).abs() < 0.25);
}
