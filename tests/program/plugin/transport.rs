//! A clock that follows the host.

use super::host::*;
use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::utils::BeatTime;

const FRAMES: usize = 96_000;
const BUFFERS: [&[usize]; 3] = [&[37], &[512], &[4000, 1]];

fn clock() -> Host {
    let clock = r#""c": (kind: "clock", set: {"sync": "transport", "division": 2, "width": 0.1})"#;
    Host::playing(&patch_of("tempo: 90,", clock, "c.gate", "c.rate"))
}

pub fn playing(beats: f64, tempo: f64) -> TransportEvent {
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::IS_PLAYING | TransportFlags::HAS_TEMPO | TransportFlags::HAS_BEATS_TIMELINE,
        song_pos_beats: BeatTime::from_float(beats),
        song_pos_seconds: Default::default(),
        tempo,
        tempo_inc: 0.0,
        loop_start_beats: Default::default(),
        loop_end_beats: Default::default(),
        loop_start_seconds: Default::default(),
        loop_end_seconds: Default::default(),
        bar_start: Default::default(),
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}

/// The host also tells of the `changes` at their own frames. Gives the ticks, which no size of buffer changes.
fn ticks(changes: &[usize], transport: fn(usize) -> TransportEvent) -> Vec<usize> {
    let [first, others @ ..] = BUFFERS.map(|buffers| {
        let change = |&frame: &usize| {
            cue(frame, move |time| TransportEvent {
                header: EventHeader::new_core(time, EventFlags::empty()),
                ..transport(frame)
            })
        };
        let track = Track {
            cues: changes.iter().map(change).collect(),
            buffers,
            transport: Some(&transport),
            input: None,
        };
        Vec::from_iter(edges(&clock().hear(FRAMES, &track)[0]).into_iter().step_by(2))
    });
    assert!(others.iter().all(|other| *other == first), "{first:?} {others:?}");
    first
}

#[test]
fn the_hosts_tempo_overrides_the_patchs_which_holds_where_there_is_none() {
    assert_eq!(
        ticks(&[], |frame| playing(frame as f64 / 19_200.0, 150.0)),
        Vec::from_iter((0..FRAMES).step_by(9600))
    );
    let none = |_| TransportEvent { flags: TransportFlags::HAS_SECONDS_TIMELINE, ..playing(0.0, 120.0) };
    assert_eq!(ticks(&[], none), Vec::from_iter((0..FRAMES).step_by(16_000)));
    assert_eq!(edges(&clock().hear_cues(20_000, Vec::new())[0]), [0, 1600, 16_000, 17_600]);
}

#[test]
fn it_is_still_while_the_host_is_stopped_and_keeps_to_the_grid_after_a_jump() {
    let transport = |frame: usize| match frame as f64 {
        ..10_000.0 => TransportEvent {
            flags: TransportFlags::HAS_TEMPO | TransportFlags::HAS_BEATS_TIMELINE,
            ..playing(4.0, 60.0)
        },
        now @ ..50_001.0 => playing(4.0 + (now - 10_000.0) / 48_000.0, 60.0),
        now => playing(-1.48 + (now - 50_001.0) / 48_000.0, 60.0),
    };
    assert_eq!(ticks(&[10_000, 50_001], transport), [10_000, 34_000, 73_041]);
    let stopped = clock().hear(1000, &Track { transport: Some(&transport), ..Track::default() });
    assert_eq!(stopped, [vec![0.0; 1000], vec![2.0; 1000]]);
}

#[test]
fn a_loop_that_ends_within_a_buffer_comes_round_on_its_sample() {
    let transport = |frame: usize| {
        let mut event = playing(8.0 + (frame % 30_000) as f64 / 24_000.0, 120.0);
        event.flags |= TransportFlags::IS_LOOP_ACTIVE;
        event.loop_start_beats = BeatTime::from_float(8.0);
        event.loop_end_beats = BeatTime::from_float(9.25);
        event
    };
    assert_eq!(
        ticks(&[], transport),
        [0, 12_000, 24_000, 30_000, 42_000, 54_000, 60_000, 72_000, 84_000, 90_000]
    );
}

#[test]
fn it_follows_a_step_and_a_ramp_of_tempo() {
    let step = |frame: usize| match frame as f64 {
        now @ ..18_000.0 => playing(now / 24_000.0, 120.0),
        now => playing(0.75 + (now - 18_000.0) / 48_000.0, 60.0),
    };
    assert_eq!(ticks(&[18_000], step), [0, 12_000, 30_000, 54_000, 78_000]);

    // From 60 up by 55 each second: beats = t + 55 t² / 120.
    let ramp = |frame: usize| {
        let seconds = frame as f64 / 48_000.0;
        TransportEvent {
            tempo_inc: 55.0 / 48_000.0,
            ..playing(seconds + 55.0 / 120.0 * seconds * seconds, 60.0 + 55.0 * seconds)
        }
    };
    let expected = (0..8).map(|tick| {
        (48_000.0 * 60.0 / 55.0 * ((1.0 + 55.0 / 60.0 * f64::from(tick)).sqrt() - 1.0)).ceil() as usize
    });
    assert_eq!(ticks(&[], ramp), Vec::from_iter(expected));
}
