//! The attack, decay, sustain and release envelope.

use crate::dsp::envelope::{Bend, pace};
use eigenpatch_graph::node::*;

const MAX_STAGE_SECONDS: f32 = 60.0;

ports! {
    inputs {
        GATE = Input::gate("gate", "A rise starts the attack from the present level. A fall starts the release.");
        ATTACK = Input::time("attack", "The time to reach the peak.", MAX_STAGE_SECONDS).default(0.005);
        DECAY = Input::time("decay", "The time from the peak to the sustain level.", MAX_STAGE_SECONDS).default(0.3);
        SUSTAIN = Input::number("sustain", "The level while the gate stays high, as a share of the peak.").default(0.7);
        RELEASE = Input::time("release", "The time from the gate's fall to silence.", MAX_STAGE_SECONDS).default(0.3);
        VELOCITY = Input::number("velocity", "The height of the peak, read as the gate rises.").default(1.0).minor();
    }
    outputs {
        OUT = Output::control("out", "The envelope.").rests();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Adsr>("adsr", "ADSR", Family::Modulation, PORTS)
    .summary(
        "Gives each note a shape in time. It swells like a charging capacitor and dies away like a string.",
    )
    .explanation(
        "Real sounds start, settle and die away. While the key is down it rises to its peak and then \
         falls to the sustain level. Once the key is up it dies away, losing the same share in each \
         moment.",
    )
    .synonyms("envelope env eg attack decay sustain release")
    .picture(PictureKind::Plot);

struct Adsr {
    rate: f32,
    attack: Bend,
    decay: Bend,
    memory: Memory,
}

/// In each stage the level is `goal + (from − goal)·left`.
#[derive(Default)]
struct Memory {
    is_held: PerLane,
    is_attacking: PerLane,
    peak: PerLane,
    from: PerLane,
    left: PerLane,
    level: PerLane,
}

impl Node for Adsr {
    fn new(build: &Build) -> Self {
        Self { rate: build.rate, attack: Bend::attack(), decay: Bend::decay(), memory: Memory::default() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let (gate, sustain, out) = (io.input(GATE), io.input(SUSTAIN), io.output(OUT));
        let times = [io.input(ATTACK), io.input(DECAY), io.input(RELEASE)];
        let knobs_move =
            !(sustain.is_steady() && times[0].is_steady() && times[1].is_steady() && times[2].is_steady());
        let (memory, zero, one) = (&mut self.memory, io.splat(0.0), io.splat(1.0));
        let (mut held, mut attacking) =
            (memory.is_held.load(io).simd_gt(0.0), memory.is_attacking.load(io).simd_gt(0.0));
        let (mut peak, mut from, mut left, mut level) =
            (memory.peak.load(io), memory.from.load(io), memory.left.load(io), memory.level.load(io));

        let first = io.frames().start;
        let is_still = gate.is_steady()
            && sustain.is_steady()
            && !io.any(held ^ gate.at(first).simd_gt(0.5) | attacking | left.simd_gt(0.0));
        if is_still {
            level = held.select(peak * sustain.at(first), zero);
            memory.level.store(io, level);
            return out.fill(level);
        }

        let (mut goal, mut share, mut overshoot) = (zero, zero, zero);
        for frame in io.frames() {
            let is_high = gate.at(frame).simd_gt(0.5);
            let has_peaked = attacking & left.simd_le(0.0);
            let turns = held ^ is_high | has_peaked;
            if io.any(turns) || knobs_move || frame == first {
                let rises = is_high & !held;
                (held, attacking) = (is_high, rises | attacking & is_high & !has_peaked);
                peak = rises.select(io.input(VELOCITY).at(frame), peak);
                (from, left) = (turns.select(level, from), turns.select(one, left));
                goal = attacking.select(peak, held.select(peak * sustain.at(frame), zero));
                let seconds =
                    attacking.select(times[0].at(frame), held.select(times[1].at(frame), times[2].at(frame)));
                let time_constants = attacking
                    .select(io.splat(self.attack.time_constants), io.splat(self.decay.time_constants));
                share = pace(time_constants, seconds * self.rate);
                overshoot = attacking.select(io.splat(self.attack.overshoot), io.splat(self.decay.overshoot));
            }
            if gate.is_steady() && !knobs_move && !io.any(attacking) {
                // Nothing more can turn in this block. Once below zero it stays there, so the next step need not wait for the floor.
                let (span, mut step) = (from - goal, (left + overshoot) * share);
                for frame in frame..io.frames().end {
                    (left, step) = (left - step, step.mul_add(-share, step));
                    level = span.mul_add(left.max(0.0), goal);
                    out.set(frame, level);
                }
                left = left.max(0.0);
                break;
            }
            left = (left + overshoot).mul_add(-share, left).max(0.0);
            level = (from - goal).mul_add(left, goal);
            out.set(frame, level);
        }
        io.hold(LaneSet::of(level.simd_gt(0.0) & left.simd_gt(0.0)));
        memory.is_held.store(io, held.select(one, zero));
        memory.is_attacking.store(io, attacking.select(one, zero));
        memory.peak.store(io, peak);
        memory.from.store(io, from);
        memory.left.store(io, left);
        memory.level.store(io, level);
    }

    fn reset(&mut self) {
        self.memory = Memory::default();
    }

    fn picture(&mut self, view: &View) -> Picture {
        const HEIGHT: f32 = 0.92;
        // Square roots leave a short stage visible beside a long one.
        let [attack, decay, release] = [ATTACK, DECAY, RELEASE].map(|id| view.input(id).sqrt() + 0.02);
        let [attack, decay, release] =
            [attack, decay, release].map(|width| 0.8 * width / (attack + decay + release));
        let sustain = view.input(SUSTAIN);
        let height = |x: f32| match x {
            _ if x < attack => 1.0 - self.attack.left_after(x / attack),
            _ if x < 1.0 - release => sustain + (1.0 - sustain) * self.decay.left_after((x - attack) / decay),
            _ => sustain * self.decay.left_after(1.0 - (1.0 - x) / release),
        };
        let Memory { is_held, is_attacking, left, level, .. } = &self.memory;
        let (left, is_held) = (left.0[view.lane], is_held.0[view.lane] > 0.0);
        let x = match is_held {
            true if is_attacking.0[view.lane] > 0.0 => attack * self.attack.part_at(left),
            true => attack + decay * self.decay.part_at(left),
            false => 1.0 - release * (1.0 - self.decay.part_at(left)),
        };
        let mut plot = Plot::new(Plot::curve(|x| HEIGHT * height(x)));
        plot.dot = (view.is_awake && (is_held || level.0[view.lane] > 0.0)).then(|| (x, HEIGHT * height(x)));
        Picture::Plot(plot)
    }
}
