//! The state of a MIDI channel: its pedals, modes, resets, volume and pan.

use super::keys::{control, keys, on, parameter, pedal, rises, sounding};
use crate::measure::*;
use crate::rig::{Rig, at, between};
use eigenpatch_graph::{Master, Message};

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let sostenuto = |value| control(0, Message::SOSTENUTO_PEDAL, value);
    let rig =
        keys("").note(48, 0.0, 0.3).event(0.1, sostenuto(127)).note(72, 0.2, 0.4).event(0.25, sostenuto(100));
    let rig = rig.event(0.7, sostenuto(0));
    assert_eq!([0.5, 0.8].map(|time| sounding(&rig, time)), [vec![48.0], vec![]]);
}

#[test]
fn mono_mode_and_the_legato_pedal_give_a_channel_one_voice() {
    for [controller, value] in [[126, 1], [68, 127]] {
        let rig = keys("").event(0.0, control(0, controller, value)).note(60, 0.1, 0.9).note(64, 0.2, 0.4);
        let rig = rig.event(0.2, on(70).on(1));
        assert_eq!([0.3, 0.5].map(|time| sounding(&rig, time)), [[64.0, 70.0], [60.0, 70.0]]);
        assert_eq!(rises(&rig)[0], [4800]);
    }
}

#[test]
fn portamento_can_be_switched_off_or_start_from_a_named_key() {
    let halfway =
        |event| sounding(&keys("glide=0.2").note(60, 0.0, 0.1).event(0.1, event).note(72, 0.2, 0.9), 0.3);
    assert_eq!(
        [control(0, 65, 127), control(0, 65, 0), control(0, 84, 70)].map(halfway),
        [[66.0], [72.0], [71.0]]
    );
}

#[test]
fn the_bend_range_is_a_setting_and_mpe_needs_no_zone_message() {
    let bent = |rig: Rig| sounding(&rig.event(0.1, on(57).on(1)).event(0.1, Message::Bend(2048).on(1)), 0.3);
    assert_eq!(["", "bend_range=12", "mpe=on"].map(|set| bent(keys(set))), [[57.5], [60.0], [69.0]]);
    assert_eq!(bent(parameter(keys("mpe=off"), 0, 6, [15, 0])), [57.5]);
    assert_eq!(bent(parameter(keys(""), 1, 2, [64, 0]).event(0.0, control(1, 96, 0))), [58.5]);
}

#[test]
fn resetting_controllers_keeps_volume_and_pan_and_a_reset_does_not() {
    let after = |event, tap| {
        let moves = [control(0, 7, 64), control(0, 11, 64), control(0, 10, 127), Message::Bend(4096).on(0)];
        let rig = moves.into_iter().fold(keys("voices=1"), |rig, event| rig.event(0.0, event));
        at(&rig.event(0.1, event).note(69, 0.2, 0.9).tap(tap, 0.4), 0.3)
    };
    let half = (64f64 / 127.0).powi(2);
    for (event, expected) in [
        (pedal(0), [half * half, 1.0, 466.1638]),
        (control(0, 121, 0), [half, 1.0, 440.0]),
        (Message::Reset.on(0), [1.0, 0.0, 440.0]),
        (Message::Reset.on_port(1, 0), [half * half, 1.0, 466.1638]),
        (Message::Master(Master::Volume(0.5)).on(0), [half * half / 4.0, 1.0, 466.1638]),
    ] {
        for (tap, value) in ["keys.volume", "keys.pan", "keys.freq"].into_iter().zip(expected) {
            assert_near(after(event, tap), value, 1e-4);
        }
    }
}

#[test]
fn all_sound_off_ends_its_channels_tails_with_no_click_and_leaves_the_others() {
    let drums = keys("voices=2")
        .node("drum", "membrane", "size=[1] detail=32 decay=20 scatter=0")
        .node("echo", "delay", "")
        .node("out", "output", "")
        .wire("keys.gate", "drum.strike")
        .wire("drum.out", "echo.in")
        .wire("echo.out", "out.left");
    let other = drums.clone().event(0.0, on(60).on(1));
    let both = other.clone().note(60, 0.0, 0.1);
    let cut = both.clone().event(0.7, control(0, Message::ALL_SOUND_OFF, 0));
    let [other, both, cut] = [other, both, cut].map(|rig| audible(rig.output(2.0).swap_remove(0)));
    assert_eq!(between(&cut, 0.0, 0.7), between(&both, 0.0, 0.7));
    assert_eq!(between(&cut, 0.71, 2.0), between(&other, 0.71, 2.0));
    assert!(largest_step(between(&cut, 0.69, 0.72)) < 1.1 * largest_step(between(&both, 0.69, 0.72)));
}
