//! What the sending nodes hand to the engine.

use super::{BEAT, STEP};
use crate::measure::largest_difference;
use crate::rig::{Rig, render};
use eigenpatch_graph::TransportChange::*;
use eigenpatch_graph::{Engine, Message, Patch, Transport};

/// Each with its frame and its channel.
type Sent = Vec<(usize, u8, Message)>;

fn take(engine: &mut Engine, frames: usize) -> Sent {
    let mut sent = Vec::new();
    for _ in 0..frames.div_ceil(64) {
        render(engine, 64, 64);
        sent.extend(
            engine.take_midi().map(|timed| (timed.frame as usize, timed.event.channel, timed.event.message)),
        );
    }
    sent
}

fn sent(rig: &Rig, frames: usize) -> Sent {
    take(&mut rig.start(None).1, frames)
}

fn roll_out(roll: &str, out: &str) -> Rig {
    let rig = Rig::new().node("roll", "piano_roll", roll).node("out", "midi_out", out);
    ["freq", "gate", "velocity"]
        .iter()
        .fold(rig, |rig, port| rig.wire(&format!("roll.{port}"), &format!("out.{port}")))
}

fn on(key: u8, velocity: u8) -> Message {
    Message::NoteOn { key, velocity }
}

fn off(key: u8) -> Message {
    Message::NoteOff { key }
}

/// The keys that a receiver is left holding. A key that is struck twice, or lifted twice, fails.
fn held(sent: &Sent) -> Vec<(u8, u8)> {
    let mut held = Vec::new();
    for &(_, channel, message) in sent {
        match message {
            Message::NoteOn { key, .. } => {
                assert!(!held.contains(&(channel, key)));
                held.push((channel, key));
            }
            Message::NoteOff { key } => {
                _ = held.remove(held.iter().position(|&note| note == (channel, key)).unwrap())
            }
            _ => {}
        }
    }
    assert!(sent.is_sorted_by_key(|sent| sent.0));
    held
}

#[test]
fn notes_go_out_on_their_samples_with_the_bend_before_them() {
    let rig = roll_out("notes=[[0.25,60,0.75,1],[1,60,0.5,0.5],[2,63.75,1,0]]", "channel=3");
    let expected = [
        (STEP, Message::Bend(0)),
        (STEP, on(60, 127)),
        (BEAT, off(60)),
        (BEAT, on(60, 64)),
        (36_000, off(60)),
        (2 * BEAT, Message::Bend(-1024)),
        (2 * BEAT, on(64, 1)),
        (3 * BEAT, off(64)),
    ];
    assert_eq!(sent(&rig, 90_000), expected.map(|(frame, message)| (frame, 2, message)));
}

#[test]
fn a_glide_is_followed_within_a_few_cents_by_bends_and_new_keys() {
    let rig = roll_out("voices=1 glide=2 notes=[[0,60,1,1],[0.5,67,9,1]] beats=16", "");
    let freq = rig.tap("roll.freq", 3.0);
    let sent = sent(&rig, 3 * 48_000);
    let (mut key, mut bend) = (0, 0);
    for moment in sent.chunk_by(|a, b| a.0 == b.0) {
        for &(_, _, message) in moment {
            match message {
                Message::NoteOn { key: new, .. } => key = new,
                Message::Bend(new) => bend = new,
                _ => {}
            }
        }
        let pitch = 69.0 + 12.0 * (freq[moment[0].0] / 440.0).log2();
        assert!((f32::from(key) + f32::from(bend) / 4096.0 - pitch).abs() < 0.004, "{moment:?}");
    }
    assert!(
        (150..=220).contains(&sent.len())
            && held(&sent).len() == 1
            && (f32::from(key) + f32::from(bend) / 4096.0 - 67.0).abs() < 0.004
    );
}

#[test]
fn with_mpe_each_note_has_a_channel_and_a_bend_of_its_own() {
    let sent = sent(&roll_out("notes=[[0,60.25,1,1],[0,63.75,1,1]]", "mpe=true"), 64);
    let zone = [(101, 0), (100, 6), (6, 15)]
        .map(|(controller, value)| (0, 0, Message::Control { controller, value }));
    assert_eq!(sent[..3], zone);
    assert_eq!(
        sent[6..],
        [(0, 1, Message::Bend(43)), (0, 1, on(60, 127)), (0, 2, Message::Bend(-43)), (0, 2, on(64, 127))]
    );
}

#[test]
fn a_key_that_two_voices_share_is_lifted_with_the_last() {
    let sent = sent(&roll_out("notes=[[0,60,2,1],[0.5,60,0.5,1]]", ""), 3 * BEAT);
    assert_eq!(
        sent[1..],
        [(0, 0, on(60, 127)), (BEAT / 2, 0, off(60)), (BEAT / 2, 0, on(60, 127)), (2 * BEAT, 0, off(60))]
    );
}

#[test]
fn no_note_outlives_its_node_a_reset_or_a_stop() {
    const CHORD: &str = "notes=[[0,60,4,1],[0,64,4,1]]";
    let mut bypassed = roll_out(CHORD, "").patch();
    bypassed.nodes.get_mut(&"out".into()).unwrap().is_bypassed = true;
    let alone = Rig::new().node("roll", "piano_roll", CHORD).patch();
    let [moved, rebuilt] = ["channel=2", "bend_range=12"].map(|set| roll_out(CHORD, set).patch());
    for (patch, left) in [
        (bypassed, &[][..]),
        (alone, &[]),
        (Patch::default(), &[]),
        (moved, &[(1, 60), (1, 64)]),
        (rebuilt, &[(0, 60), (0, 64)]),
    ] {
        let (mut controller, mut engine) = roll_out(CHORD, "").start(None);
        let before = take(&mut engine, 640);
        assert_eq!(held(&before).len(), 2);
        controller.edit(&patch);
        assert_eq!(held(&[before, take(&mut engine, 1280)].concat()), left, "{patch}");
    }
    let (_controller, mut engine) = roll_out(CHORD, "").start(None);
    let before = take(&mut engine, 640);
    engine.reset_nodes();
    assert_eq!(held(&[before, take(&mut engine, 640)].concat()), []);
    assert_eq!(held(&sent(&roll_out(CHORD, "").transport([(1000, Stop)]), 1024)), []);
}

#[test]
fn the_fk_bank_and_a_gate_of_noise_play_at_a_bounded_rate_and_leave_nothing() {
    let bank = Rig::new()
        .node("bank", "fk_bank", "pull=0.3")
        .node("out", "midi_out", "mpe=true")
        .wire("bank.freq", "out.freq");
    let noise =
        Rig::new().node("noise", "noise", "").node("out", "midi_out", "").wire("noise.out", "out.gate");
    for (rig, most) in [(bank.wire_with("bank.amp", "out.gate", "range: (0, 4)"), 30_000), (noise, 4100)] {
        let (mut controller, mut engine) = rig.start(None);
        let played = take(&mut engine, 96_000);
        assert!((20..most).contains(&played.len()), "{}", played.len());
        controller.open(&Patch::default());
        assert_eq!(held(&[played, take(&mut engine, 640)].concat()), []);
    }
}

#[test]
fn sending_changes_no_bit_of_the_sound_and_keeps_a_release_awake() {
    let voice = |rig: Rig| {
        let rig = rig
            .node("env", "adsr", "release=0.01")
            .node("osc", "oscillator", "")
            .node("speaker", "output", "");
        rig.wire("roll.gate", "env.gate")
            .wire("roll.freq", "osc.freq")
            .wire("env.out", "osc.level")
            .wire("osc.out", "speaker.left")
    };
    const NOTES: &str = "voices=1 beats=1 notes=[[0,60,0.25,1]]";
    let [with, without] = [roll_out(NOTES, ""), Rig::new().node("roll", "piano_roll", NOTES)]
        .map(|rig| voice(rig).output(1.0).remove(0));
    assert_eq!(largest_difference(&with, &without), 0.0);

    let fading = Rig::new()
        .node("roll", "piano_roll", "voices=1 notes=[[0,60,0.25,1]]")
        .node("env", "adsr", "release=1")
        .node("out", "midi_cc_out", "");
    let sent = sent(&fading.wire("roll.gate", "env.gate").wire("env.out", "out.in"), 3 * BEAT);
    assert!(sent.iter().filter(|sent| sent.0 > 2 * STEP).count() > 10);
}

#[test]
fn a_controller_is_sent_as_it_changes_and_no_more_than_200_times_a_second() {
    let still = Rig::new().node("out", "midi_cc_out", "in=0.5 controller=74 channel=16");
    assert_eq!(sent(&still, BEAT), [(0, 15, Message::Control { controller: 74, value: 64 })]);
    let noisy =
        sent(&still.node("noise", "noise", "").wire_with("noise.out", "out.in", "range: (0, 1)"), 48_000);
    assert!(noisy.len() > 190 && noisy.windows(2).all(|pair| pair[1].0 - pair[0].0 >= 240));
}

#[test]
fn the_clock_starts_ticks_stops_and_says_where_it_has_jumped_to() {
    let rig = Rig::new().node("out", "midi_clock_out", "").transport([
        (2500, Stop),
        (3000, Locate(3.9)),
        (4000, Play),
    ]);
    let (mut controller, mut engine) = rig.start(None);
    let mut sent = take(&mut engine, 7680);
    controller.open(&Patch::default());
    sent.extend(take(&mut engine, 640));
    use Transport::{Continue, Position, Start, Tick};
    let expected = [
        (0, Start),
        (0, Tick),
        (1000, Tick),
        (2000, Tick),
        (2500, Transport::Stop),
        (4000, Position(16)),
        (4000, Continue),
        (6400, Tick),
        (7400, Tick),
        (7936, Transport::Stop),
    ];
    assert_eq!(sent, expected.map(|(frame, message)| (frame, 0, Message::Transport(message))));
}

#[test]
fn osc_is_sent_on_a_change_at_a_bounded_rate_and_keeps_a_short_trigger() {
    let values = |rig: Rig| {
        let (_controller, mut engine) = rig.node("out", "osc_out", "address=/x/y rate=20").start(None);
        render(&mut engine, 96_000, 64);
        let messages = Vec::from_iter(engine.take_osc());
        assert!(messages.iter().all(|message| message.address() == "/x/y"));
        Vec::from_iter(messages.iter().map(|message| message.values[..message.count].to_vec()))
    };
    assert_eq!(values(Rig::new().gate("out.in", &[(0.01, 0.0101)])), [[0.0], [1.0], [0.0]]);
    assert_eq!(values(Rig::new().node("noise", "noise", "").wire("noise.out", "out.in")).len(), 40);
    let chord = Rig::new().node("keys", "keys", "voices=2").note(69, 0.0, 9.0).note(57, 0.0, 9.0);
    assert_eq!(values(chord.wire("keys.freq", "out.in")), [[440.0, 220.0]]);
}
