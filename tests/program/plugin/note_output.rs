//! A piano roll under a host's transport, and the notes that it sends back.

use super::host::*;
use super::transport::playing;
use clack_host::events::event_types::{MidiEvent, NoteOffEvent, NoteOnEvent, TransportEvent, TransportFlags};
use clack_host::prelude::*;
use clack_host::utils::BeatTime;

const LATENCY: usize = 64;

fn roll() -> Host {
    Host::playing(
        r#"Patch(version: 1, nodes: {"roll": (kind: "piano_roll", set: {"notes": [[0, 60, 0.25, 1], [0.5, 62.25, 3, 0.5]]}), "out": (kind: "midi_out", set: {"channel": 2})},
            wires: [(from: "roll.freq", to: "out.freq"), (from: "roll.gate", to: "out.gate"), (from: "roll.velocity", to: "out.velocity")])"#,
    )
}

/// Each with its frame, counted from the start of the call.
fn sent(
    host: &mut Host,
    frames: usize,
    buffer: usize,
    transport: impl Fn(usize) -> TransportEvent,
) -> Vec<(usize, String)> {
    let mut sent = Vec::new();
    for start in (0..frames).step_by(buffer) {
        host.received.clear();
        host.process(
            [&mut vec![0.0; buffer], &mut vec![0.0; buffer]],
            false,
            &EventBuffer::new(),
            Some(&transport(start)),
        );
        for event in &host.received {
            let on = event
                .as_event::<NoteOnEvent>()
                .map(|note| format!("on {:?} {:?} {:.2}", note.channel(), note.key(), note.velocity()));
            let off = event.as_event::<NoteOffEvent>().map(|note| format!("off {:?}", note.key()));
            let midi = event.as_event::<MidiEvent>().map(|midi| format!("{:x?}", midi.data()));
            assert!((event.header().time() as usize) < buffer);
            let words = on.or(off).or(midi).map(|words| words.replace("Specific(", "").replace(')', ""));
            sent.extend(words.map(|words| (start + event.header().time() as usize, words)));
        }
    }
    sent
}

fn at_120(frame: usize) -> TransportEvent {
    playing(frame as f64 / 24_000.0, 120.0)
}

#[test]
fn notes_come_out_as_late_as_the_sound_and_end_with_the_hosts_loop() {
    let looped = |frame: usize| TransportEvent {
        flags: at_120(0).flags | TransportFlags::IS_LOOP_ACTIVE,
        loop_end_beats: BeatTime::from_float(1.0),
        ..at_120(frame % 24_000)
    };
    let expected = [
        (0, "[e1, 0, 40]"),
        (0, "on 1 60 1.00"),
        (6000, "off 60"),
        (12_000, "[e1, 0, 48]"),
        (12_000, "on 1 62 0.50"),
        (24_000, "off 62"),
        (24_000, "[e1, 0, 40]"),
        (24_000, "on 1 60 1.00"),
    ];
    for buffer in [1, 37, 512, 4000] {
        assert_eq!(
            sent(&mut roll(), 25_000, buffer, looped),
            expected.map(|(frame, words)| (frame + LATENCY, words.to_owned())),
            "{buffer}"
        );
    }
}

#[test]
fn a_note_is_ended_after_a_stop_a_reset_a_new_activation_or_another_patch() {
    let interruptions: [fn(&mut Host); 4] = [
        |_| {},
        |host| host.processor().reset(),
        |host| {
            host.deactivate();
            host.activate(44_100.0);
        },
        |host| host.load("Patch(version: 1, nodes: {})"),
    ];
    for (index, interrupt) in interruptions.into_iter().enumerate() {
        let mut host = roll();
        assert_eq!(sent(&mut host, 16_000, 500, at_120).last().unwrap().1, "on 1 62 0.50");
        interrupt(&mut host);
        let transport = |frame| {
            let mut event = at_120(16_000 + frame);
            event.flags.set(TransportFlags::IS_PLAYING, index > 0);
            event
        };
        let after = Vec::from_iter(sent(&mut host, 2000, 500, transport).into_iter().map(|(_, words)| words));
        assert_eq!(
            Vec::from_iter(after.iter().filter(|words| words.starts_with('o'))),
            ["off 62"],
            "{index}"
        );
    }
}
