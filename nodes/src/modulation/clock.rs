//! A musical clock.

use super::midi_clock::MidiClock;
use crate::dsp::control::Trigger;
use eigenpatch_graph::Message;
use eigenpatch_graph::node::*;

choice!(
    enum SyncSource {
        Free = "free",
        Midi = "midi",
    }
);

ports! {
    inputs {
        BPM = Input::number("bpm", "Beats a minute. At 0 it stands still.").range(0.0, 10_000.0).slider(20.0, 300.0, Taper::Even).geometric().default(120.0);
        DIVISION = Input::number("division", "Ticks a beat: 4 is sixteenths, 3 triplets and 0.25 bars. Clocks at one tempo stay together.")
            .range(0.001, 96.0).slider(0.25, 16.0, Taper::Logarithmic).default(1.0);
        SWING = Input::number("swing", "How late every second tick is, as a share of a tick. A third gives a triplet feel.").range(0.0, 0.9);
        WIDTH = Input::number("width", "The share of each tick for which the gate is high.").range(0.01, 0.99).default(0.5).minor();
        RESET = Input::gate("reset", "Each rise starts again from the first beat.").minor();
    }
    settings {
        SYNC = Setting::choice::<SyncSource>("sync", "With midi it follows MIDI clock's tempo, start and stop, in place of bpm and reset.");
    }
    outputs {
        GATE = Output::control("gate", "Rises at each tick, from time zero.");
        RATE = Output::control("rate", "Ticks a second, in Hz: for an LFO's freq, or ψ's repeat.").any_value().span(0.0, 20.0);
        PHASE = Output::control("phase", "Rises from 0 to 1 over each tick.").minor();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Clock>("clock", "Clock", Family::Modulation, PORTS)
    .summary("Ticks in tempo, with any division of the beat and with swing.")
    .explanation(
        "A metronome for the patch. Clocks at one tempo count from the same start, so they never drift \
         apart, and any of them can follow MIDI clock.",
    )
    .synonyms("metronome metro tempo bpm pulse trigger sync");

struct Clock {
    samples_per_minute: f64,
    lanes: [LaneState; GROUP],
    midi: Option<MidiClock>,
}

/// Beats times `samples_per_minute`: a sum of tempos, which is exact, so no tick ever slips by a sample.
#[derive(Clone, Copy, Default)]
struct LaneState {
    reset: Trigger,
    tempo_sum: f64,
    was_high: bool,
    frame: usize,
}

impl Node for Clock {
    fn new(build: &Build) -> Self {
        let midi = (build.settings.choice::<SyncSource>(SYNC) == SyncSource::Midi).then(MidiClock::default);
        Self { samples_per_minute: 60.0 * f64::from(build.rate), lanes: Default::default(), midi }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        // Beats and their length in samples, at each frame at which MIDI clock runs.
        let mut midi_position = [None; BLOCK];
        if let Some(midi) = &mut self.midi {
            let mut events = io.events().peekable();
            for frame in io.frames() {
                while let Some((_, event)) = events.next_if(|&(at, _)| at <= frame) {
                    if let Message::Transport(message) = event.message {
                        midi.handle(message);
                    }
                }
                midi_position[frame] = midi.advance();
            }
        }
        for lane in &mut self.lanes {
            lane.frame = io.frames().start;
        }
        io.by_lane(
            &mut self.lanes,
            [BPM, DIVISION, SWING, WIDTH, RESET],
            [GATE, RATE, PHASE],
            |lane, [bpm, division, swing, width, reset]| {
                let restarts = lane.reset.rises(reset) && self.midi.is_none();
                let now = if restarts { 0.0 } else { lane.tempo_sum };
                lane.tempo_sum = now + f64::from(bpm);
                lane.frame += 1;
                let (pairs, bpm) = match midi_position[lane.frame - 1] {
                    Some((beats, samples)) => {
                        (beats * f64::from(division) / 2.0, (self.samples_per_minute / samples) as f32)
                    }
                    None if self.midi.is_some() => return [0.0; 3],
                    None => (now * f64::from(division) / self.samples_per_minute / 2.0, bpm),
                };
                let in_pair = 2.0 * (pairs - pairs.floor());
                let second = 1.0 + f64::from(swing);
                let phase =
                    if in_pair < second { in_pair / second } else { (in_pair - second) / (2.0 - second) };
                // A gate that is high at a reset drops for a sample, so that the first beat rises.
                lane.was_high = phase < f64::from(width) && !(restarts && lane.was_high);
                [lane.was_high.into(), bpm * division / 60.0, phase as f32]
            },
        );
    }

    fn reset(&mut self) {
        self.lanes = Default::default();
    }
}
