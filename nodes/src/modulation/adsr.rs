//! The attack, decay, sustain and release envelope.

use crate::dsp::envelope::{StageCurve, one_pole_coefficient};
use eigenpatch_graph::node::*;

const MAX_STAGE_SECONDS: f32 = 60.0;

ports! {
    inputs {
        GATE = Input::gate("gate", "A rise starts the attack from the present level. A fall starts the release.");
        ATTACK = Input::time("attack", "The time to reach the peak.", MAX_STAGE_SECONDS).default(0.005).stepped_knob();
        DECAY = Input::time("decay", "The time from the peak to the sustain level.", MAX_STAGE_SECONDS).default(0.3).stepped_knob();
        SUSTAIN = Input::number("sustain", "The level while the gate stays high, as a share of the peak.").default(0.7);
        RELEASE = Input::time("release", "The time from the gate's fall to silence.", MAX_STAGE_SECONDS).default(0.3).stepped_knob();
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
    attack: StageCurve,
    decay: StageCurve,
    state: State,
}

/// In each stage the level is `target + (from − target)·remaining`.
#[derive(Default)]
struct State {
    is_held: PerLane,
    is_attacking: PerLane,
    peak: PerLane,
    from: PerLane,
    remaining: PerLane,
    level: PerLane,
}

impl Node for Adsr {
    fn new(build: &Build) -> Self {
        Self {
            rate: build.rate,
            attack: StageCurve::attack(),
            decay: StageCurve::decay(),
            state: State::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let gate = io.input(GATE);
        let sustain = io.input(SUSTAIN);
        let out = io.output(OUT);
        let times = [io.input(ATTACK), io.input(DECAY), io.input(RELEASE)];
        let times_move = !(times[0].is_steady() && times[1].is_steady() && times[2].is_steady());
        let knobs_move = times_move || !sustain.is_steady();
        let state = &mut self.state;
        let zero = io.splat(0.0);
        let one = io.splat(1.0);
        let mut held = state.is_held.load(io).simd_gt(0.0);
        let mut attacking = state.is_attacking.load(io).simd_gt(0.0);
        let mut peak = state.peak.load(io);
        let mut from = state.from.load(io);
        let mut remaining = state.remaining.load(io);
        let mut level = state.level.load(io);

        let first = io.frames().start;
        let is_static = gate.is_steady()
            && sustain.is_steady()
            && !io.any(held ^ gate.at(first).simd_gt(0.5) | attacking | remaining.simd_gt(0.0));
        if is_static {
            level = held.select(peak * sustain.at(first), zero);
            state.level.store(io, level);
            return out.fill(level);
        }

        let mut target = zero;
        let mut coefficient = zero;
        let mut overshoot = zero;
        for frame in io.frames() {
            let is_high = gate.at(frame).simd_gt(0.5);
            let has_peaked = attacking & remaining.simd_le(0.0);
            let changes_stage = held ^ is_high | has_peaked;
            if io.any(changes_stage) || knobs_move || frame == first {
                let rises = is_high & !held;
                held = is_high;
                attacking = rises | attacking & is_high & !has_peaked;
                peak = rises.select(io.input(VELOCITY).at(frame), peak);
                from = changes_stage.select(level, from);
                remaining = changes_stage.select(one, remaining);
                target = attacking.select(peak, held.select(peak * sustain.at(frame), zero));
                let seconds =
                    attacking.select(times[0].at(frame), held.select(times[1].at(frame), times[2].at(frame)));
                let time_constants = attacking
                    .select(io.splat(self.attack.time_constants), io.splat(self.decay.time_constants));
                coefficient = one_pole_coefficient(time_constants, seconds * self.rate);
                overshoot = attacking.select(io.splat(self.attack.overshoot), io.splat(self.decay.overshoot));
            }
            if gate.is_steady() && !times_move && !io.any(attacking) {
                // No stage can change in this block. `remaining` stays negative once it is, so its clamp is kept out
                // of the recurrence.
                let mut span = from - target;
                let mut step = (remaining + overshoot) * coefficient;
                for frame in frame..io.frames().end {
                    if knobs_move {
                        target = held.select(peak * sustain.at(frame), zero);
                        span = from - target;
                    }
                    remaining -= step;
                    step = step.mul_add(-coefficient, step);
                    level = span.mul_add(remaining.max(0.0), target);
                    out.set(frame, level);
                }
                remaining = remaining.max(0.0);
                break;
            }
            remaining = (remaining + overshoot).mul_add(-coefficient, remaining).max(0.0);
            level = (from - target).mul_add(remaining, target);
            out.set(frame, level);
        }
        io.hold(LaneSet::of(level.simd_gt(0.0) & remaining.simd_gt(0.0)));
        state.is_held.store(io, held.select(one, zero));
        state.is_attacking.store(io, attacking.select(one, zero));
        state.peak.store(io, peak);
        state.from.store(io, from);
        state.remaining.store(io, remaining);
        state.level.store(io, level);
    }

    fn reset(&mut self) {
        self.state = State::default();
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        let State { is_held, is_attacking, from, remaining, level, .. } = &mut self.state;
        for state in [is_held, is_attacking, from, remaining, level] {
            state.clear(lanes);
        }
    }

    fn picture(&mut self, view: &View) -> Picture {
        const HEIGHT: f32 = 0.92;
        // Square roots leave a short stage visible beside a long one.
        let [attack, decay, release] = [ATTACK, DECAY, RELEASE].map(|id| view.input(id).sqrt() + 0.02);
        let [attack, decay, release] =
            [attack, decay, release].map(|width| 0.8 * width / (attack + decay + release));
        let sustain = view.input(SUSTAIN);
        let height = |x: f32| match x {
            _ if x < attack => 1.0 - self.attack.remaining_after(x / attack),
            _ if x < 1.0 - release => {
                sustain + (1.0 - sustain) * self.decay.remaining_after((x - attack) / decay)
            }
            _ => sustain * self.decay.remaining_after(1.0 - (1.0 - x) / release),
        };
        let State { is_held, is_attacking, remaining, level, .. } = &self.state;
        let remaining = remaining.0[view.lane];
        let is_held = is_held.0[view.lane] > 0.0;
        let x = match is_held {
            true if is_attacking.0[view.lane] > 0.0 => attack * self.attack.progress_at(remaining),
            true => attack + decay * self.decay.progress_at(remaining),
            false => 1.0 - release * (1.0 - self.decay.progress_at(remaining)),
        };
        let mut plot = Plot::new(Plot::curve(|x| HEIGHT * height(x)));
        plot.dot = (view.is_awake && (is_held || level.0[view.lane] > 0.0)).then(|| (x, HEIGHT * height(x)));
        Picture::Plot(plot)
    }
}
