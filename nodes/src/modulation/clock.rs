//! A musical clock.

use crate::dsp::control::Trigger;
use crate::dsp::math::frames_of;
use eigenpatch_graph::node::*;

choice!(
    enum SyncSource {
        Free = "free",
        Midi = "midi",
        Transport = "transport",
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
        SYNC = Setting::choice::<SyncSource>("sync", "What it follows in place of bpm and reset: the transport, which in a DAW is the host's, or MIDI clock.");
    }
    outputs {
        GATE = Output::control("gate", "Rises at each tick, from time zero.").bounded(0.0, 1.0);
        RATE = Output::control("rate", "Ticks a second, in Hz: for an LFO's freq, or ψ's repeat.").any_value().span(0.0, 20.0);
        PHASE = Output::control("phase", "Rises from 0 to 1 over each tick.").minor();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Clock>("clock", "Clock", Family::Modulation, PORTS)
    .summary("Ticks in tempo, with any division of the beat and with swing.")
    .explanation(
        "A metronome for the patch. Clocks at one tempo count from the same start, so they never drift \
         apart, and any of them can follow the transport or MIDI clock.",
    )
    .added_with(&[("sync", "transport")])
    .synonyms("metronome metro tempo bpm pulse trigger sync")
    .always_finite();

/// How long `division` must stand still before the ticks go back on the grid.
const SETTLING_SECONDS: f32 = 0.02;
/// Where the transport lands later than this in a tick, that tick is left out, since it would be off the grid.
const MAX_LATENESS_BEATS: f64 = 0.002;

const INPUTS: [InputId; 5] = [BPM, DIVISION, SWING, WIDTH, RESET];
/// Bounds what rounding can add up to in the count of them.
const MAX_CALM_BLOCKS: u32 = 4096;
/// In ticks. A block that comes this near an edge of the gate is worked a sample at a time.
const EDGE_MARGIN: f64 = 1e-9;

#[repr(C)]
struct Clock {
    samples_per_minute: f64,
    /// Its inverse.
    beats_per_sum: f64,
    settling_samples: u32,
    sync: SyncSource,
    calm: Calm,
    lanes: [LaneState; GROUP],
}

/// With one lane that runs free: the coming blocks that have no edge while the inputs stay as they are.
#[derive(Clone, Copy, Default)]
struct Calm {
    inputs: [f32; 5],
    blocks_left: u32,
    /// Those that have gone by, which the lane's state does not know of yet.
    blocks_passed: u32,
}

#[derive(Clone, Copy, Default)]
struct LaneState {
    reset: Trigger,
    /// Beats times `samples_per_minute`: a sum of tempos, which is exact, so no tick ever slips by a sample.
    tempo_sum: f64,
    /// `None` before the first beat.
    last: Option<Position>,
    samples_off_grid: u32,
    /// It came back to the grid in the middle of a tick, which it leaves out.
    skips_tick: bool,
    /// It has been off the grid, and has not ticked on it since.
    is_rejoining: bool,
    last_tick_beats: f64,
    was_high: bool,
    frame: usize,
}

#[derive(Clone, Copy)]
struct Position {
    beats: f64,
    division: f32,
    /// Of a pair of ticks, from 0 to 1.
    phase: f64,
}

impl LaneState {
    /// The phase in a pair of ticks. On the grid that is beats × division, which a moving division would sweep
    /// through all the beats so far. So while it moves, the phase is integrated.
    #[inline(always)]
    fn pair_phase(&mut self, beats: f64, division: f32, grid_pairs: f64, settling_samples: u32) -> f64 {
        let mut pairs = grid_pairs;
        if let Some(last) = self.last {
            self.skips_tick |= self.samples_off_grid == 1 && division == last.division && !self.was_high;
            self.samples_off_grid = if division == last.division {
                self.samples_off_grid.saturating_sub(1)
            } else {
                settling_samples
            };
            if self.samples_off_grid > 0 {
                self.is_rejoining = true;
                pairs = last.phase + (beats - last.beats) * f64::from(division) / 2.0;
            }
        }
        let phase = pairs - pairs.floor();
        self.last = Some(Position { beats, division, phase });
        phase
    }

    /// As a tick begins. The first on the grid is left out if it crowds the one before.
    #[inline(always)]
    fn begin_tick(&mut self, beats: f64, division: f32) {
        if self.samples_off_grid == 0 && std::mem::take(&mut self.is_rejoining) {
            self.skips_tick = (0.0..0.5).contains(&((beats - self.last_tick_beats) * f64::from(division)));
        }
        self.last_tick_beats = beats;
    }

    /// A whole block in which the gate stays as it is. Also gives how many more such blocks are sure to follow.
    #[inline(always)]
    fn between_edges<S: Simd>(
        &mut self,
        io: &Io<S>,
        [bpm, division, swing, width, reset]: [f32; 5],
        sync: SyncSource,
        [samples_per_minute, beats_per_sum]: [f64; 2],
    ) -> Option<([LaneBlock<S>; 3], u32)> {
        let last = self.last.filter(|last| last.division == division)?;
        let is_calm = self.samples_off_grid == 0 && !self.skips_tick && (reset > 0.5) == self.reset.is_high;
        if !is_calm || io.is_used(PHASE) && io.is_exact() {
            return None;
        }
        let last_sum = self.tempo_sum + (BLOCK - 1) as f64 * f64::from(bpm);
        let (beats, ticks, tempo) = match sync {
            SyncSource::Free => {
                (last_sum * beats_per_sum, last_sum * f64::from(division) / samples_per_minute, bpm)
            }
            SyncSource::Transport if io.is_transport_steady() => {
                let transport = Some(io.transport(BLOCK - 1)).filter(|transport| transport.is_playing)?;
                (transport.beats, transport.beats * f64::from(division), transport.bpm as f32)
            }
            SyncSource::Transport | SyncSource::Midi => return None,
        };
        let phase = ticks / 2.0 - (ticks / 2.0).floor();
        let [from, to] = [2.0 * last.phase, 2.0 * phase];
        let second = 1.0 + f64::from(swing);
        let (start, length) = if from < second { (0.0, second) } else { (second, 2.0 - second) };
        let fall = start + f64::from(width) * length;
        let [low, high] = if self.was_high { [start, fall] } else { [fall, start + length] };
        let is_between = low + EDGE_MARGIN < from && from <= to && to < high - EDGE_MARGIN;
        if !is_between || (beats - last.beats) * f64::from(division) > 1.0 {
            return None;
        }
        self.tempo_sum = last_sum + f64::from(bpm);
        self.last = Some(Position { beats, division, phase });
        let mut ramp = LaneBlock::Steady(0.0);
        if io.is_used(PHASE) {
            let step = ((to - from) / length / BLOCK as f64) as f32;
            let mut runs = [io.splat(((from - start) / length) as f32 + step); RUNS];
            for (run, values) in runs.iter_mut().enumerate() {
                *values = frames_of(io.simd, run).mul_add(step, *values);
            }
            ramp = LaneBlock::Moving(runs);
        }
        let ticks_a_block = BLOCK as f64 * f64::from(bpm) * f64::from(division) * beats_per_sum;
        let blocks = (((high - to) / ticks_a_block) as u32).saturating_sub(1).min(MAX_CALM_BLOCKS);
        Some((
            [LaneBlock::Steady(self.was_high.into()), LaneBlock::Steady(tempo * division / 60.0), ramp],
            blocks,
        ))
    }

    /// Goes on by so many frames, in which the gate has no edge.
    #[inline(always)]
    fn run_free(
        &mut self,
        frames: f64,
        [bpm, division]: [f32; 2],
        [samples_per_minute, beats_per_sum]: [f64; 2],
    ) {
        let last_sum = self.tempo_sum + (frames - 1.0) * f64::from(bpm);
        let pairs = last_sum * f64::from(division) / samples_per_minute / 2.0;
        self.tempo_sum = last_sum + f64::from(bpm);
        self.last =
            Some(Position { beats: last_sum * beats_per_sum, division, phase: pairs - pairs.floor() });
    }

    fn restart(&mut self) {
        self.tempo_sum = 0.0;
        self.last = None;
        self.samples_off_grid = 0;
        self.skips_tick = false;
        self.is_rejoining = false;
    }
}

impl Node for Clock {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        Self {
            samples_per_minute: 60.0 * f64::from(build.rate),
            beats_per_sum: (60.0 * f64::from(build.rate)).recip(),
            settling_samples: (SETTLING_SECONDS * build.rate) as u32,
            sync: build.settings.choice(SYNC),
            calm: Calm::default(),
            lanes: Default::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        if self.calm.blocks_left > 0
            && io.runs().is_some()
            && !io.is_used(PHASE)
            && io.steady_values(INPUTS, 0) == Some(self.calm.inputs)
        {
            let [bpm, division, ..] = self.calm.inputs;
            self.calm.blocks_left -= 1;
            self.calm.blocks_passed += 1;
            io.output(GATE).fill(io.splat(self.lanes[0].was_high.into()));
            if io.is_used(RATE) {
                io.output(RATE).fill(io.splat(bpm * division / 60.0));
            }
            return;
        }
        let Calm { inputs: [bpm, division, ..], blocks_passed, .. } = std::mem::take(&mut self.calm);
        if blocks_passed > 0 {
            self.lanes[0].run_free(
                f64::from(blocks_passed) * BLOCK as f64,
                [bpm, division],
                [self.samples_per_minute, self.beats_per_sum],
            );
        }
        for lane in io.awake().iter() {
            self.lanes[lane].frame = io.frames().start;
        }
        let beats_per_sum = self.beats_per_sum;
        io.by_lane_in_blocks(
            &mut self.lanes,
            INPUTS,
            [GATE, RATE, PHASE],
            #[inline(always)]
            |state, lane| {
                let inputs = io.steady_values(INPUTS, lane)?;
                let (outputs, blocks_left) =
                    state.between_edges(io, inputs, self.sync, [self.samples_per_minute, beats_per_sum])?;
                if self.sync == SyncSource::Free && io.has_one_lane() {
                    self.calm = Calm { inputs, blocks_left, blocks_passed: 0 };
                }
                Some(outputs)
            },
            #[inline(always)]
            |lane, [bpm, division, swing, width, reset]| {
                let transport = (self.sync == SyncSource::Transport).then(|| io.transport(lane.frame));
                let lands = transport.is_some_and(|transport| transport.has_jumped || lane.last.is_none());
                let restarts = lane.reset.rises(reset) && self.sync == SyncSource::Free || lands;
                if restarts {
                    lane.restart();
                }
                let now = lane.tempo_sum;
                lane.tempo_sum += f64::from(bpm);
                lane.frame += 1;
                let (beats, ticks, bpm) = match (transport, self.sync) {
                    (Some(transport), _) if transport.is_playing => {
                        (transport.beats, transport.beats * f64::from(division), transport.bpm as f32)
                    }
                    // An LFO or a delay that is set by the rate keeps the tempo.
                    (Some(transport), _) => {
                        lane.restart();
                        lane.was_high = false;
                        return [0.0, transport.bpm as f32 * division / 60.0, 0.0];
                    }
                    (None, SyncSource::Free | SyncSource::Transport) => {
                        (now * beats_per_sum, now * f64::from(division) / self.samples_per_minute, bpm)
                    }
                    (None, SyncSource::Midi) => {
                        let Some(song) = io.song_position(lane.frame - 1) else {
                            lane.restart();
                            return [0.0; 3];
                        };
                        (song.beats, song.beats * f64::from(division), song.bpm)
                    }
                };
                let in_pair = 2.0 * lane.pair_phase(beats, division, ticks / 2.0, self.settling_samples);
                let second = 1.0 + f64::from(swing);
                let phase =
                    if in_pair < second { in_pair / second } else { (in_pair - second) / (2.0 - second) };
                let is_in_tick = phase < f64::from(width);
                lane.skips_tick |= lands && phase > MAX_LATENESS_BEATS * f64::from(division);
                lane.skips_tick &= is_in_tick;
                if is_in_tick && !lane.was_high && !lane.skips_tick {
                    lane.begin_tick(beats, division);
                }
                // A gate that is high at a reset drops for a sample, so that the first beat rises.
                lane.was_high = is_in_tick && !lane.skips_tick && !(restarts && lane.was_high);
                [lane.was_high.into(), bpm * division / 60.0, phase as f32]
            },
        );
    }

    fn reset(&mut self) {
        self.calm = Calm::default();
        self.lanes = Default::default();
    }
}
