//! A gamepad, MIDI and OSC, through the real libraries and into the sound.

use crate::sandbox::{Sandbox, peak};
use crate::servers::{ChildProcess, Jack, wait_for};
use std::net::UdpSocket;
use std::process::Stdio;

/// evdev's types and codes.
pub const AXIS: u16 = 3;
const KEY: u16 = 1;
const LEFT_X: u16 = 0;
pub const LEFT_Y: u16 = 1;
pub const RIGHT_X: u16 = 3;
const RIGHT_TRIGGER: u16 = 5;
const CROSS_X: u16 = 0x10;
const SOUTH: u16 = 0x130;

/// A tone on the left and a drum on the right.
fn duet(nodes: &str, wires: &str) -> String {
    format!(
        r#"Patch(version: 1, nodes: {{"osc": (kind: "oscillator", set: {{"level": 0.3}}), "out": (kind: "output"),
            "drum": (kind: "membrane", set: {{"detail": 256, "level": 0.5}}), {nodes}}},
            wires: [(from: "osc.out", to: "out.left"), (from: "drum.out", to: "out.right"), {wires}])"#
    )
}

#[test]
fn the_simulated_pad_moves_a_pitch_and_strikes_a_drum_with_the_shortest_tap() {
    let sandbox = Sandbox::new();
    let _jack = Jack::start(&sandbox);
    let wires = r#"(from: "pad.left_x", to: "osc.freq", range: (220, 880)), (from: "pad.south", to: "drum.strike"),
        (from: "pad.right_trigger", to: "osc.level", range: (0.3, 0.6)), (from: "pad.dpad_left", to: "osc.freq", depth: 1)"#;
    sandbox.write("pad.ron", duet(r#""pad": (kind: "gamepad")"#, wires));
    let moves = [
        (2.0, AXIS, LEFT_X, 32_767),
        (3.0, KEY, SOUTH, 1),
        (3.0, KEY, SOUTH, 0),
        (3.0, AXIS, RIGHT_TRIGGER, 255),
        (4.0, AXIS, CROSS_X, -1),
    ];
    let played = sandbox
        .with_gamepad(&moves, "play pad.ron --seconds 6 --record take.wav")
        .output()
        .expect("`make test` installs umockdev");
    assert!(played.status.success(), "{}", String::from_utf8_lossy(&played.stderr));

    // The pad's clock starts before the program's, so times are counted from the strike.
    let take = sandbox.sound("take.wav");
    let strike = take.channels[1].iter().position(|sample| sample.abs() > 1e-4).expect("the drum is struck")
        as f32
        / 48_000.0;
    assert!(peak(&take.channels[1]) > 0.05);
    for (after, pitch, level) in
        [(-1.6, 440.0, 0.3), (-0.6, 880.0, 0.3), (0.4, 880.0, 0.6), (1.4, 1760.0, 0.6)]
    {
        let part = take.between(strike + after, strike + after + 0.25);
        assert!(
            (part.pitch() - pitch).abs() < 5.0 && (peak(&part.channels[0]) - level).abs() < 0.01,
            "{after}: {} Hz",
            part.pitch()
        );
    }
}

#[test]
fn osc_and_pure_datas_text_reach_the_sound_and_junk_is_counted() {
    let sandbox = Sandbox::new();
    let jack = Jack::start(&sandbox);
    let node = r#""far": (kind: "osc_in", set: {"address": "/far", "max": 400, "value": 200})"#;
    sandbox.write("osc.ron", duet(node, r#"(from: "far.out", to: "osc.freq", range: (220, 880))"#));
    let mut play = ChildProcess::start(sandbox.eigenpatch("play osc.ron --osc 0").stderr(Stdio::piped()));
    let line = play.wait_for_stderr("Listening for OSC on 127.0.0.1:");
    let address = line.rsplit(' ').next().unwrap().trim_end_matches('.');
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let send = |packet: &[u8]| socket.send_to(packet, address).unwrap();
    let before = jack.record(1);
    assert!(before.pitch() == 440.0 && peak(&before.channels[1]) == 0.0);

    for packet in
        [b"/far\0\0\0\0,i\0\0\0\0\x01\x90".as_slice(), b"\xff\0junk", b"drum strike bang;\n", b"far nan;\n"]
    {
        send(packet);
    }
    let after = jack.record(1);
    assert!(after.pitch() == 880.0 && peak(&after.channels[1]) > 0.01);
    send(b"far 0;\n");
    send(b"/osc/level\0\0,f\0\0\x3f\0\0\0");
    wait_for("the new pitch and level", || {
        Some(jack.record(1))
            .filter(|heard| heard.pitch() == 220.0 && (peak(&heard.channels[0]) - 0.5).abs() < 1e-3)
    });

    sandbox.refuses(&format!("play osc.ron --osc {address}"), 1, "cannot listen for OSC");
    play.interrupt();
    assert!(play.finish().1.contains("2 OSC messages were dropped"));
    sandbox.refuses("play osc.ron --osc nowhere", 2, "such as 9000");
}

#[test]
fn a_midi_file_feeds_midi_cc() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "cc.ron",
        r#"Patch(version: 1, nodes: {"cc": (kind: "midi_cc", set: {"controller": 11, "value": 0.5})})"#,
    );
    sandbox.write_midi("cc.mid", &[(100, [0xb3, 11, 127])], 200);
    let (sound, said) = sandbox.render("cc.ron --midi cc.mid --tap cc.out --seconds 0.2");
    assert_eq!((sound.channels[0][4799], sound.channels[0][6000], said.as_str()), (0.5, 1.0, ""));
}

#[test]
#[cfg_attr(not(feature = "jack-midi"), ignore = "`make test` runs it with --features jack-midi")]
fn jack_midi_notes_sound_once_their_port_appears_and_end_when_it_vanishes() {
    let sandbox = Sandbox::new();
    let jack = Jack::start(&sandbox);
    sandbox.write(
        "keys.ron",
        duet(
            r#""keys": (kind: "keys")"#,
            r#"(from: "keys.freq", to: "osc.freq"), (from: "keys.gate", to: "osc.level", range: (0, 0.3))"#,
        ),
    );
    let _play = ChildProcess::start(sandbox.eigenpatch("play keys.ron").stderr(Stdio::null()));
    assert_eq!(jack.record(1).peak(), 0.0);

    // Key 81 is down for all but a frame of each second.
    let keyboard = ChildProcess::start(
        sandbox.command("jack_midiseq", "seq 48000 0 81 47999").stdout(Stdio::null()).stderr(Stdio::null()),
    );
    wait_for("the note", || {
        Some(jack.record(1)).filter(|heard| heard.peak() > 0.29 && (heard.pitch() - 880.0).abs() < 1.5)
    });
    drop(keyboard);
    wait_for("the note to end", || Some(jack.record(1)).filter(|heard| heard.peak() == 0.0));
}
