//! Notes, pedals and controllers.

use crate::measure::*;
use crate::rig::{Rig, at};
use eigenpatch_graph::{Event, Message};

pub(super) fn keys(set: &str) -> Rig {
    Rig::new().node("keys", "keys", set)
}

pub(super) fn on(key: u8) -> Message {
    Message::NoteOn { key, velocity: 100 }
}

pub(super) fn control(channel: u8, controller: u8, value: u8) -> Event {
    Message::Control { controller, value }.on(channel)
}

pub(super) fn pedal(value: u8) -> Event {
    control(0, Message::SUSTAIN_PEDAL, value)
}

pub(super) fn parameter(rig: Rig, channel: u8, number: u8, value: [u8; 2]) -> Rig {
    [(101, 0), (100, number), (6, value[0]), (38, value[1])]
        .into_iter()
        .fold(rig, |rig, (controller, value)| rig.event(0.0, control(channel, controller, value)))
}

/// The pitches, as key numbers, of the voices whose gate is high.
pub(super) fn sounding(rig: &Rig, seconds: f64) -> Vec<f64> {
    let gates = rig.lanes("keys.gate", seconds + 0.01);
    let freqs = rig.lanes("keys.freq", seconds + 0.01);
    let key = |freq: &Vec<f32>| (6900.0 + cents(at(freq, seconds), 440.0)).round() / 100.0;
    gates.iter().zip(&freqs).filter(|(gate, _)| at(gate, seconds) == 1.0).map(|(_, freq)| key(freq)).collect()
}

/// For each voice, the frames at which its gate rises.
pub(super) fn rises(rig: &Rig) -> Vec<Vec<usize>> {
    let of = |gate: &Vec<f32>| {
        (0..gate.len())
            .filter(|&frame| gate[frame] == 1.0 && (frame == 0 || gate[frame - 1] == 0.0))
            .collect()
    };
    rig.lanes("keys.gate", 1.0).iter().map(of).collect()
}

#[test]
fn a_note_acts_on_its_very_sample() {
    let rig = keys("voices=2").event(0.01002, on(69).on(3)).event(0.0203, Message::NoteOff { key: 69 }.on(3));
    let gate = rig.tap("keys.gate", 0.1);
    assert!((0..gate.len()).all(|frame| gate[frame] == f32::from((481..974).contains(&frame))));
    assert_eq!(rig.tap("keys.freq", 0.1)[480..482], [0.0, 440.0]);
    assert_eq!(rig.tap("keys.velocity", 0.1)[481], 100.0 / 127.0);
}

#[test]
fn lifting_the_pedal_leaves_only_the_keys_that_are_down() {
    let rig = keys("").event(0.0, pedal(127)).note(60, 0.1, 0.2).note(64, 0.1, 0.9).event(0.4, pedal(63));
    assert_eq!(sounding(&rig, 0.3), [60.0, 64.0]);
    assert_eq!(sounding(&rig, 0.5), [64.0]);
}

#[test]
fn one_voice_is_silent_once_all_keys_and_the_pedal_are_up() {
    let rig = keys("voices=1")
        .event(0.0, pedal(127))
        .note(60, 0.1, 0.3)
        .note(64, 0.2, 0.4)
        .note(67, 0.25, 0.35)
        .event(0.6, pedal(0));
    assert_eq!(sounding(&rig, 0.5), [64.0]);
    assert_eq!(sounding(&rig, 0.7), []);
}

#[test]
fn a_fifth_note_on_four_voices_attacks_anew_in_the_oldest() {
    let rig = (0..5).fold(keys("voices=4"), |rig, index| rig.note(60 + index, f64::from(index) / 10.0, 0.9));
    assert_eq!(rises(&rig), [vec![0, 19_201], vec![4800], vec![9600], vec![14_400]]);
    assert_eq!(sounding(&rig, 0.5), [64.0, 61.0, 62.0, 63.0]);
}

#[test]
fn stealing_takes_the_oldest_released_voice_first() {
    let rig = keys("voices=3")
        .note(60, 0.0, 0.9)
        .note(61, 0.1, 0.4)
        .note(62, 0.2, 0.3)
        .note(63, 0.5, 0.9)
        .note(64, 0.6, 0.9);
    assert_eq!(sounding(&rig, 0.7), [60.0, 64.0, 63.0]);
}

#[test]
fn a_key_struck_again_under_the_pedal_attacks_anew() {
    let twice = |voices| keys(voices).event(0.0, pedal(127)).note(60, 0.1, 0.2).note(60, 0.3, 0.4);
    assert_eq!(rises(&twice("voices=1")), [[4800, 14_401]]);
    assert_eq!(rises(&twice("voices=2")), [[4800], [14_400]]);
    assert_eq!(sounding(&twice("voices=2"), 0.5), [60.0]);
}

#[test]
fn the_same_key_on_two_channels_is_two_notes() {
    let rig = keys("").note(60, 0.0, 0.2).event(0.1, on(60).on(1));
    assert_eq!(sounding(&rig, 0.15), [60.0, 60.0]);
    assert_eq!(sounding(&rig, 0.3), [60.0]);
    assert_eq!(rises(&keys("channel=2").note(60, 0.0, 0.2).event(0.1, on(60).on(1))).concat(), [4800]);
}

#[test]
fn a_note_of_no_length_still_triggers() {
    let rig = keys("voices=1").note(60, 0.1, 0.1).note(62, 0.2, 0.3).note(64, 0.3, 0.3);
    assert_eq!(rises(&rig), [[4800, 9600, 14_401]]);
    assert_eq!(sounding(&rig, 0.31), []);
}

#[test]
fn all_notes_off_and_each_mode_message_lift_their_channels_keys_but_not_its_pedal() {
    for controller in 123..=127 {
        let rig =
            keys("").event(0.0, pedal(127)).note(60, 0.0, 0.1).note(62, 0.0, 0.9).event(0.0, on(70).on(1));
        let rig = rig.event(0.2, control(0, controller, 0)).event(0.4, pedal(0));
        assert_eq!([0.3, 0.5].map(|time| sounding(&rig, time)), [vec![60.0, 62.0, 70.0], vec![70.0]]);
    }
}

#[test]
fn one_voice_plays_legato_and_falls_back_to_the_key_still_down() {
    let phrase = |set| keys(set).note(60, 0.0, 0.9).note(67, 0.2, 0.4);
    assert_eq!([0.1, 0.3, 0.5].map(|time| sounding(&phrase("voices=1"), time)), [[60.0], [67.0], [60.0]]);
    assert_eq!(rises(&phrase("voices=1")), [[0]]);
    assert_eq!(rises(&phrase("voices=1 mono=retrigger")), [[0, 9601, 19_201]]);
}

#[test]
fn glide_is_even_in_pitch_and_takes_its_time() {
    let rig = keys("voices=1 glide=0.2").note(60, 0.0, 0.9).note(72, 0.1, 0.9);
    assert_eq!([0.0, 0.15, 0.2, 0.3].map(|time| sounding(&rig, time)), [[60.0], [63.0], [66.0], [72.0]]);
}

#[test]
fn bend_follows_its_range_and_the_tunings_add_to_it() {
    let bent = |rig: Rig| sounding(&rig.note(60, 0.1, 0.9).event(0.2, Message::Bend(-4096).on(0)), 0.3);
    assert_eq!(bent(keys("")), [59.0]);
    assert_eq!(bent(parameter(keys(""), 0, 0, [12, 50])), [53.75]);
    assert_eq!(bent(parameter(keys(""), 0, 1, [96, 0])), [59.5]);
    assert_eq!(bent(parameter(keys(""), 0, 2, [67, 0])), [62.0]);
    assert_eq!(
        bent(parameter(keys(""), 0, 0, [2, 0]).event(0.0, control(0, 99, 1)).event(0.0, control(0, 6, 24))),
        [59.0]
    );
}

#[test]
fn in_an_mpe_zone_each_finger_bends_alone_and_the_manager_bends_all() {
    let rig = (parameter(keys(""), 0, 6, [15, 0]).event(0.1, on(60).on(1)).event(0.1, on(60).on(2)))
        .event(0.2, Message::Bend(2048).on(2))
        .event(0.2, Message::Pressure(127).on(2))
        .event(0.2, control(1, Message::SLIDE, 127))
        .event(0.4, Message::Bend(4096).on(0))
        .event(0.4, pedal(127))
        .event(0.45, Message::NoteOff { key: 60 }.on(1));
    assert_eq!(sounding(&rig, 0.3), [60.0, 72.0]);
    assert_eq!(sounding(&rig, 0.5), [61.0, 73.0]);
    let first_two = |tap| [0, 1].map(|lane| at(&rig.lanes(tap, 0.4)[lane], 0.3));
    assert_eq!((first_two("keys.pressure"), first_two("keys.slide")), ([0.0, 1.0], [1.0, 0.0]));
}

#[test]
fn key_pressure_reaches_one_voice_without_a_step() {
    let lanes = keys("")
        .note(60, 0.0, 0.9)
        .note(62, 0.0, 0.9)
        .event(0.1, Message::KeyPressure { key: 62, value: 127 }.on(0))
        .lanes("keys.pressure", 0.2);
    assert_eq!([peak(&lanes[0]), at(&lanes[1], 0.11)], [0.0, 1.0]);
    assert!(largest_step(&lanes[1]) < 0.01);
}

#[test]
fn a_rebuilt_keyboard_knows_the_keys_that_are_down() {
    let played = |set| {
        keys(set)
            .node("out", "output", "")
            .wire("keys.gate", "out.left")
            .note(60, 0.0, 9.0)
            .note(62, 0.0, 0.01)
            .note(64, 0.0, 9.0)
    };
    let (mut controller, mut engine) = played("voices=4").start(None);
    crate::rig::render(&mut engine, 2000, 64);
    controller.edit(&played("voices=20").patch());
    assert_eq!(crate::rig::render(&mut engine, 2000, 64)[0][1999], 2.0);
}

#[test]
fn a_scale_starts_on_middle_c_and_repeats_at_its_last_degree() {
    let chord = |set| {
        sounding(&[57, 60, 61, 62, 64].into_iter().fold(keys(set), |rig, key| rig.note(key, 0.0, 0.9)), 0.1)
    };
    assert_eq!(chord("scale=[386,702,1900]"), [41.0, 60.0, 63.86, 67.02, 82.86]);
    // Only keys 58 to 63, in threes from 59, each three a fifth higher and its last silent. Key 62 is 440 Hz.
    assert_eq!(chord("keymap=[58,63,59,62,440,7,0,2,-1]"), [64.0, 69.0]);
    assert_eq!(chord("keymap=[60,62,60,60,440,12,0,-1.5,-2]"), [69.0, 68.0, 67.0]);
    assert_eq!(chord("scale=[100] keymap=[0,127,0,61,440,88]"), [65.0, 68.0, 69.0, 70.0, 72.0]);
}
