//! Plays the keys that are held, one at a time.

use super::step_clock::{self, NoteGate, Source, StepClock};
use crate::dsp::control::Trigger;
use eigenpatch_graph::MAX_LANES;
use eigenpatch_graph::node::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128Plus;

choice!(
    enum Order {
        Up = "up",
        Down = "down",
        UpDown = "up_down",
        Played = "played",
        Random = "random",
    }
);

ports! {
    inputs {
        FREQ = Input::frequency("freq", "The keys' pitches, a lane for each.").keeps_lanes();
        GATE = Input::gate("gate", "High in the lanes whose keys are down.").keeps_lanes();
        VELOCITY = Input::number("velocity", "Read as each key goes down.").default(1.0).keeps_lanes();
        CLOCK = step_clock::CLOCK_INPUT;
        LENGTH = Input::number("length", "The share of a step for which the gate is high.").range(0.01, 1.0).default(0.5);
        HOLD = Input::number("hold", "At 1 a chord plays on after its keys are up, until the next chord.").whole();
        SWING = step_clock::SWING_INPUT;
    }
    settings {
        ORDER = Setting::choice::<Order>("order", "The order of the notes. Up and down plays each end once.");
        OCTAVES = Setting::count("octaves", "Over how many octaves the chord is repeated upwards.", 1, 8);
        STEP = step_clock::STEP_SETTING;
    }
    outputs {
        FREQ_OUT = Output::control("freq", "The note's pitch in Hz. 0 until the first.").any_value().span(27.5, 4186.0);
        GATE_OUT = Output::control("gate", "Rises at each step while a key is held.");
        VELOCITY_OUT = Output::control("velocity", "That of the note's key.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Arpeggiator>(
    "arpeggiator",
    "Arpeggiator",
    Family::Modulation,
    PORTS,
)
.summary("Plays the chord that you hold as a run of single notes. Put it between the keys and a voice.")
.explanation(
    "Each step takes the next of the keys that are down. A new chord starts from its first note at the next \
         step, and a key that joins a chord takes its place in the run.",
)
.synonyms("arp arpeggio broken chord")
.lanes(Lanes::Fixed)
.random()
.inheriting();

#[derive(Clone, Copy)]
struct Key {
    /// While it is down.
    lane: Option<usize>,
    freq: f32,
    velocity: f32,
    /// It has gone down since the last step.
    is_new: bool,
    /// Its place in the order in which keys went down.
    number: u64,
}

struct Arpeggiator {
    source: Source,
    order: Order,
    octaves: usize,
    /// Of freq, gate and velocity.
    lanes: [usize; 3],
    state: Box<State>,
}

struct State {
    gates: [Trigger; MAX_LANES],
    keys: Vec<Key>,
    key_count: u64,
    generator: Xoshiro128Plus,
    clock: StepClock,
    was_playing: bool,
    /// In the run.
    place: usize,
    /// The note that is playing or has last played, and what its pitch is multiplied by.
    note: Option<(Key, f32)>,
    is_sounding: bool,
    gate: NoteGate,
    /// In frames: since the last step, and between the three before.
    elapsed: Option<u32>,
    intervals: [Option<u32>; 2],
}

impl Arpeggiator {
    #[inline(always)]
    fn read_keys<S: Simd>(&mut self, io: &Io<S>, frame: usize, is_held: bool) {
        let State { gates, keys, key_count, .. } = &mut *self.state;
        let value = |input, lanes: usize, lane: usize| io.input_lane(input, lane % lanes).at(frame);
        let count = self.lanes[0].max(self.lanes[1]);
        for key in keys.iter_mut() {
            key.lane.take_if(|lane| *lane >= count || value(GATE, self.lanes[1], *lane) <= 0.5);
        }
        for (lane, gate) in gates.iter_mut().enumerate().take(count) {
            if !gate.rises(value(GATE, self.lanes[1], lane)) {
                continue;
            }
            let freq = value(FREQ, self.lanes[0], lane);
            let joins_chord = is_held && keys.iter().any(|key| key.lane.is_some());
            keys.retain(|key| key.lane.is_some() || joins_chord && key.freq != freq);
            if keys.len() < MAX_LANES {
                *key_count += 1;
                let velocity = value(VELOCITY, self.lanes[2], lane);
                keys.push(Key { lane: Some(lane), freq, velocity, is_new: true, number: *key_count });
            }
        }
    }

    /// The note that is playing follows its key's bend. The other keys are read only for a step.
    #[inline(always)]
    fn follow_pitches<S: Simd>(&mut self, io: &Io<S>, frame: usize, is_step: bool) {
        let State { keys, note, .. } = &mut *self.state;
        for key in keys {
            let playing = note.as_mut().filter(|(playing, _)| playing.number == key.number);
            if let Some(lane) = key.lane.filter(|_| is_step || playing.is_some()) {
                key.freq = io.input_lane(FREQ, lane % self.lanes[0]).at(frame);
            }
            if let Some((playing, _)) = playing {
                playing.freq = key.freq;
            }
        }
    }

    fn next_note(&mut self, restarts: bool) -> Option<(Key, f32)> {
        let State { keys, place, generator, .. } = &mut *self.state;
        let count = Some(keys.len() * self.octaves).filter(|&count| count > 0)?;
        match self.order {
            Order::Played => keys.sort_unstable_by_key(|key| key.number),
            _ => keys.sort_unstable_by(|a, b| a.freq.total_cmp(&b.freq).then(a.number.cmp(&b.number))),
        }
        let round = if self.order == Order::UpDown { (2 * count - 2).max(1) } else { count };
        let is_new_chord = keys.iter().all(|key| key.is_new);
        *place = if restarts || is_new_chord || *place + 1 >= round { 0 } else { *place + 1 };
        for key in keys.iter_mut() {
            key.is_new = false;
        }
        let index = match self.order {
            Order::Up | Order::Played => *place,
            Order::Down => count - 1 - *place,
            Order::UpDown => (*place).min(round - *place),
            Order::Random => (generator.next_u32() >> 8) as usize % count,
        };
        Some((keys[index % keys.len()], (1 << (index / keys.len())) as f32))
    }
}

impl State {
    /// The shorter of the last two steps stands for this one, so that a pause makes no long note.
    /// A full gate still falls for the last frame.
    #[inline(always)]
    fn is_within(&self, length: f32, steps_per_frame: f64) -> bool {
        if let Some(phase) = self.clock.phase {
            return phase < f64::from(length).min(1.0 - steps_per_frame);
        }
        match (self.elapsed, self.intervals.into_iter().flatten().min()) {
            (Some(elapsed), Some(step)) => {
                (elapsed as f32) < (length * step as f32).min(step as f32 - 2.0).max(1.0)
            }
            _ => self.clock.is_high,
        }
    }
}

impl Node for Arpeggiator {
    fn new(build: &Build) -> Self {
        Self {
            source: Source::of(build, CLOCK, STEP),
            order: build.settings.choice(ORDER),
            octaves: build.settings.count(OCTAVES),
            lanes: [FREQ, GATE, VELOCITY].map(|input| build.wired_size(input).unwrap_or(1)),
            state: Box::new(State {
                gates: [Trigger::default(); MAX_LANES],
                keys: Vec::with_capacity(MAX_LANES),
                key_count: 0,
                generator: Xoshiro128Plus::seed_from_u64(build.seed(0)),
                clock: StepClock::default(),
                was_playing: false,
                place: 0,
                note: None,
                is_sounding: false,
                gate: NoteGate::default(),
                elapsed: None,
                intervals: [None; 2],
            }),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let [clock, length, hold, swing] = [CLOCK, LENGTH, HOLD, SWING].map(|input| io.input(input).lane(0));
        let outputs = [FREQ_OUT, GATE_OUT, VELOCITY_OUT].map(|output| io.output(output));
        let are_gates_steady =
            (0..self.lanes[1].div_ceil(GROUP)).all(|group| io.input_group(GATE, group).is_steady());
        if io.events().any(|(_, event)| event.message.ends_all_notes()) {
            self.state.keys.retain(|key| key.lane.is_some());
        }
        let mut last_phase = self.state.clock.phase;
        for frame in io.frames() {
            let is_held = hold.at(frame) >= 0.5;
            if frame == io.frames().start || !are_gates_steady {
                self.read_keys(io, frame, is_held);
                self.state.keys.retain(|key| is_held || key.lane.is_some());
            }
            let transport = io.transport(frame);
            let step =
                self.state.clock.tick(self.source, &transport, [clock.at(frame), 0.0, swing.at(frame)]);
            self.follow_pitches(io, frame, step.is_some());
            let next = step.and_then(|step| self.next_note(!step.follows));
            let state = &mut *self.state;
            state.elapsed = state.elapsed.map(|frames| frames.saturating_add(1));
            if step.is_some_and(|step| step.follows) {
                state.intervals = [state.intervals[1], state.elapsed];
            }
            state.elapsed = step.map(|_| 0).or(state.elapsed);
            state.note = next.or(state.note);
            let phase = state.clock.phase;
            let steps_per_frame = phase
                .zip(std::mem::replace(&mut last_phase, phase))
                .map_or(0.0, |(now, before)| (now - before).max(0.0));
            let stops =
                std::mem::replace(&mut state.was_playing, transport.is_playing) && !transport.is_playing;
            let goes_on = state.is_sounding && !state.keys.is_empty() && !stops && !transport.has_jumped;
            state.is_sounding =
                next.is_some() || goes_on && state.is_within(length.at(frame), steps_per_frame);
            let gate = state.gate.tick(state.is_sounding, next.is_some());
            let (freq, velocity) =
                state.note.map_or((0.0, 0.0), |(key, factor)| (key.freq * factor, key.velocity));
            for (output, value) in outputs.iter().zip([freq, gate, velocity]) {
                output.set_lane(frame, 0, value);
            }
        }
        for output in outputs {
            output.settle();
        }
    }

    fn reset(&mut self) {
        self.state.gates.fill(Trigger::default());
        self.state.keys.clear();
        self.state.note = None;
    }

    fn inherit(&mut self, old: &mut Self) {
        std::mem::swap(&mut self.state, &mut old.state);
        self.state.gates[self.lanes[0].max(self.lanes[1])..].fill(Trigger::default());
        if self.source != old.source {
            self.state.clock = StepClock::default();
        }
    }
}
