//! Turns pitches and gates into MIDI notes, with bend for what lies between the keys.

use crate::dsp::control::Trigger;
use eigenpatch_graph::node::outgoing::{MidiQueue, Outgoing};
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Protocol;
use eigenpatch_graph::{Event, MAX_LANES, Message};

ports! {
    inputs {
        FREQ = Input::frequency("freq", "The pitch. The nearest key is played, and bent the rest of the way.").keeps_lanes();
        GATE = Input::gate("gate", "A note lasts while it is high, in each lane.").keeps_lanes();
        VELOCITY = Input::number("velocity", "Read as the gate rises.").default(0.8).keeps_lanes();
        MIN_LENGTH = Input::time("min_length", "A note lasts at least so long, which makes notes of short triggers.", 10.0)
            .control_rate().minor();
    }
    settings {
        CHANNEL = super::CHANNEL_SETTING;
        BEND_RANGE = Setting::count("bend_range", "The semitones of a full bend. At 0 only whole keys are played.", 0, 96).default(USUAL_BEND_RANGE);
        MPE = Setting::switch("mpe", "Gives each note one of channels 2 to 16, and a bend of its own over 48 semitones.", false);
    }
    outputs {}
}

pub static SPEC: NodeSpec = NodeSpec::new::<MidiOut>("midi_out", "MIDI out", Family::Control, PORTS)
    .summary("Plays another instrument. Nothing is sent until you name a port in the settings, or with --midi-out. In a DAW it goes to the note output.")
    .explanation(
        "Each rise of a gate starts a note. A pitch that glides is followed by bend, and one that jumps or leaves the \
         bend's range is a new note. A channel has only one bend, which follows its newest note, so chords that lie \
         between the keys need mpe.",
    )
    .synonyms("send hardware external synthesizer notes mpe")
    .lanes(Lanes::Fixed)
    .fixed_memory(60_000)
    .sending(Protocol::Midi);

const USUAL_BEND_RANGE: usize = 2;
const MPE_BEND_RANGE: f32 = 48.0;
const MPE_MEMBERS: u8 = 15;
const CHANNELS: usize = Event::CHANNELS_A_PORT as usize;
/// A cable carries a thousand messages a second. A lane's notes start at least this far apart, and its bends ten times as far.
const MIN_NOTE_SECONDS: f32 = 0.001;
const MIN_BEND_SECONDS: f32 = 0.01;
/// In semitones. A pitch that has moved so far since it was last read is another note.
const MIN_JUMP: f32 = 0.75;
/// In semitones. With no bend to follow it, a pitch keeps its key until it is this far away.
const MAX_UNBENT: f32 = 0.6;
/// Nearer to its key than a quarter of a cent, a pitch is only rounded.
const IN_TUNE: f32 = 0.0025;

#[derive(Clone, Copy)]
struct HeldNote {
    channel: u8,
    key: u8,
    velocity: u8,
    /// As they were last read. The pitch is a key's number, with its fraction.
    freq: f32,
    pitch: f32,
    /// Frames of the engine.
    began: u64,
    next_reading: u64,
}

#[derive(Clone, Copy, Default)]
struct Lane {
    gate: Trigger,
    note: Option<HeldNote>,
}

#[derive(Clone, Copy, Default)]
struct Channel {
    /// `None` until one has been sent.
    bend: Option<i16>,
    /// The lane of its newest note, while that lasts.
    lane: Option<usize>,
    /// In a count of notes.
    last_used: u64,
}

struct MidiOut {
    /// Counted from 0. `None` with MPE.
    only_channel: Option<u8>,
    bend_range: f32,
    rate: f32,
    /// The lanes of freq, gate and velocity.
    widths: [usize; 3],
    lanes: Vec<Lane>,
    channels: [Channel; CHANNELS],
    note_count: u64,
    queue: MidiQueue,
}

/// `None` outside MIDI's keys.
fn pitch_of(freq: f32) -> Option<f32> {
    Some(69.0 + 12.0 * (freq.abs() / 440.0).log2()).filter(|pitch| (-0.49..127.49).contains(pitch))
}

impl MidiOut {
    /// Tells the receiver of MPE, or of a range that is not the usual one, by a registered parameter.
    fn announce(&mut self, now: u64) {
        const BEND_RANGE_NUMBER: u8 = 0;
        const MPE_NUMBER: u8 = 6;
        let (channel, number, value) = match self.only_channel {
            None => (0, MPE_NUMBER, MPE_MEMBERS),
            Some(_) if [0, USUAL_BEND_RANGE].contains(&(self.bend_range as usize)) => return,
            Some(channel) => (channel, BEND_RANGE_NUMBER, self.bend_range as u8),
        };
        for (controller, value) in [(101, 0), (100, number), (6, value), (38, 0), (101, 127), (100, 127)] {
            self.queue.push(now, Message::Control { controller, value }.on(channel));
        }
    }

    fn start(&mut self, lane: usize, now: u64, freq: f32, velocity: u8) {
        // The rest of the queue is for the ends of notes.
        let Some(pitch) = pitch_of(freq).filter(|_| self.queue.room() > 2 * MAX_LANES) else { return };
        if self.note_count == 0 {
            self.announce(now);
        }
        let age = |&channel: &u8| {
            (
                self.channels[usize::from(channel)].lane.is_some(),
                self.channels[usize::from(channel)].last_used,
            )
        };
        let channel = self.only_channel.or_else(|| (1..=MPE_MEMBERS).min_by_key(age)).unwrap_or(0);
        if let Some(stolen) = self.channels[usize::from(channel)].lane.filter(|_| self.only_channel.is_none())
        {
            self.end(stolen, now);
        }
        self.note_count += 1;
        let key = pitch.round() as u8;
        let next_reading = now + (MIN_BEND_SECONDS * self.rate) as u64;
        let note = HeldNote { channel, key, velocity, freq, pitch, began: now, next_reading };
        self.channels[usize::from(channel)].lane = Some(lane);
        self.channels[usize::from(channel)].last_used = self.note_count;
        self.bend(note, now);
        self.queue.push(now, Message::NoteOn { key, velocity }.on(channel));
        self.lanes[lane].note = Some(note);
    }

    fn end(&mut self, lane: usize, now: u64) {
        if let Some(note) = self.lanes[lane].note.take() {
            self.channels[usize::from(note.channel)].lane.take_if(|newest| *newest == lane);
            self.queue.push(now, Message::NoteOff { key: note.key }.on(note.channel));
        }
    }

    fn bend(&mut self, note: HeldNote, now: u64) {
        let semitones = Some(note.pitch - f32::from(note.key))
            .filter(|semitones| semitones.abs() > IN_TUNE)
            .unwrap_or(0.0);
        let bend = (8192.0 * semitones / self.bend_range).round().clamp(-8192.0, 8191.0) as i16;
        let channel = &mut self.channels[usize::from(note.channel)];
        if self.bend_range > 0.0 && self.queue.room() > MAX_LANES && channel.bend.replace(bend) != Some(bend)
        {
            self.queue.push(now, Message::Bend(bend).on(note.channel));
        }
    }

    fn follow_pitch(&mut self, lane: usize, before: HeldNote, now: u64, freq: f32) {
        let Some(pitch) = pitch_of(freq) else { return self.end(lane, now) };
        let has_bend = self.channels[usize::from(before.channel)].lane == Some(lane);
        let reach = if has_bend { self.bend_range.max(MAX_UNBENT) } else { MAX_UNBENT };
        let is_same_note =
            (pitch - before.pitch).abs() < MIN_JUMP && (pitch - f32::from(before.key)).abs() <= reach;
        if is_same_note || pitch.round() as u8 == before.key {
            let next_reading = now + (MIN_BEND_SECONDS * self.rate) as u64;
            let note = *self.lanes[lane].note.insert(HeldNote { freq, pitch, next_reading, ..before });
            if has_bend {
                self.bend(note, now);
            }
            return;
        }
        // The new note starts before the old one ends, which a monophonic synthesizer plays as legato.
        self.lanes[lane].note = None;
        self.channels[usize::from(before.channel)].lane.take_if(|newest| *newest == lane);
        self.start(lane, now, freq, before.velocity);
        self.queue.push(now, Message::NoteOff { key: before.key }.on(before.channel));
    }
}

impl Node for MidiOut {
    fn new(build: &Build) -> Self {
        let is_mpe = build.settings.is_on(MPE);
        let widths = [FREQ, GATE, VELOCITY].map(|input| build.wired_size(input).unwrap_or(1));
        Self {
            only_channel: (!is_mpe).then_some(build.settings.count(CHANNEL) as u8 - 1),
            bend_range: if is_mpe { MPE_BEND_RANGE } else { build.settings.count(BEND_RANGE) as f32 },
            rate: build.rate,
            widths,
            lanes: vec![Lane::default(); widths[0].max(widths[1])],
            channels: Default::default(),
            note_count: 0,
            queue: MidiQueue::with_capacity(6 * MAX_LANES),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let widths = self.widths;
        let reader = |input, width: usize, lane: usize| io.input_lane(input, lane % width);
        let mut busy = [0; MAX_LANES];
        let mut busy_count = 0;
        for (index, lane) in self.lanes.iter().enumerate() {
            let [freq, gate] = [reader(FREQ, widths[0], index), reader(GATE, widths[1], index)];
            let is_high = gate.at(0) > 0.5;
            let stays = |note: HeldNote| is_high && freq.is_steady() && freq.at(0) == note.freq;
            busy[busy_count] = index as u8;
            busy_count += usize::from(
                !(gate.is_steady() && is_high == lane.gate.is_high && lane.note.is_none_or(stays)),
            );
        }
        let busy = || busy[..busy_count].iter().map(|&lane| usize::from(lane));
        let min_gap = (MIN_NOTE_SECONDS * self.rate) as u64;
        let min_length = min_gap.max((io.input(MIN_LENGTH).lane(0).at(0) * self.rate) as u64);
        for frame in io.frames().filter(|_| busy_count > 0) {
            let now = io.clock() + frame as u64;
            let is_high = |lane| reader(GATE, widths[1], lane).at(frame) > 0.5;
            // Ends come first, so that a key that passes from one lane to another is struck anew.
            for lane in busy() {
                if self.lanes[lane].note.is_some_and(|note| now >= note.began + min_length) && !is_high(lane)
                {
                    self.end(lane, now);
                }
            }
            for lane in busy() {
                let freq = || reader(FREQ, widths[0], lane).at(frame);
                let Lane { gate, note } = &mut self.lanes[lane];
                if gate.rises(is_high(lane).into()) && note.is_none_or(|note| now >= note.began + min_gap) {
                    let velocity =
                        (127.0 * reader(VELOCITY, widths[2], lane).at(frame)).round().clamp(1.0, 127.0);
                    self.end(lane, now);
                    self.start(lane, now, freq(), velocity as u8);
                } else if let Some(note) =
                    note.filter(|note| gate.is_high && now >= note.next_reading && freq() != note.freq)
                {
                    self.follow_pitch(lane, note, now, freq());
                }
            }
        }
    }

    /// The engine has ended the notes.
    fn reset(&mut self) {
        self.lanes.fill(Lane::default());
        self.channels = Default::default();
    }

    fn send(&mut self, outgoing: &mut dyn Outgoing) {
        self.queue.send(outgoing);
    }
}
