//! The attack, decay, sustain and release envelope.

use crate::dsp::envelope::{StageCurve, approach, one_pole_coefficient};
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
        OUT = Output::control("out", "The envelope.").rests().bounded(-1.0, 2.0);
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
    .picture(PictureKind::Plot)
    .always_finite();

#[repr(C)]
struct Adsr {
    rate: f32,
    attack: StageCurve,
    decay: StageCurve,
    /// With one lane the state is here, in one cache line, and `lanes` is not touched.
    mono: Option<State<f32>>,
    /// The stage's seconds and time constants that `shares` was made for.
    shares_params: [f32; 2],
    /// Of the way to the asymptote, after each frame of a block.
    shares: [PerLane; RUNS],
    lanes: State<PerLane>,
}

/// In each stage the level is `target + (from − target)·remaining`.
#[derive(Clone, Copy, Default)]
struct State<T> {
    is_held: T,
    is_attacking: T,
    peak: T,
    from: T,
    remaining: T,
    level: T,
}

impl<T> State<T> {
    #[inline(always)]
    fn fields(&mut self) -> [&mut T; 6] {
        [
            &mut self.is_held,
            &mut self.is_attacking,
            &mut self.peak,
            &mut self.from,
            &mut self.remaining,
            &mut self.level,
        ]
    }
}

impl Adsr {
    #[inline(always)]
    fn load<S: Simd>(&mut self, io: &Io<S>) -> [Vector<S>; 6] {
        let mut values = [io.splat(0.0); 6];
        for (index, value) in values.iter_mut().enumerate() {
            *value = match &mut self.mono {
                Some(mono) => io.splat(*mono.fields()[index]),
                None => self.lanes.fields()[index].load(io),
            };
        }
        values
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, io: &Io<S>, values: [Vector<S>; 6]) {
        for (index, value) in values.into_iter().enumerate() {
            match &mut self.mono {
                Some(mono) => *mono.fields()[index] = value[0],
                None => self.lanes.fields()[index].store(io, value),
            }
        }
    }

    /// A whole block of one lane within one stage, in closed form. `None` if the block is not such.
    #[inline(always)]
    fn play_stage<S: Simd>(&mut self, io: &Io<S>) -> Option<()> {
        let state = self.mono.as_mut().filter(|_| io.runs().is_some() && !io.is_exact())?;
        let [gate, attack, decay, sustain, release] =
            io.steady_values([GATE, ATTACK, DECAY, SUSTAIN, RELEASE], 0)?;
        let is_attacking = state.is_attacking > 0.0;
        let (curve, seconds, target) = match (gate > 0.5, state.is_held > 0.0) {
            (true, true) if is_attacking => (self.attack, attack, state.peak),
            (true, true) => (self.decay, decay, state.peak * sustain),
            (false, false) => (self.decay, release, 0.0),
            _ => return None,
        };
        if state.remaining <= 0.0 && !is_attacking {
            state.level = target;
            io.output(OUT).fill(io.splat(target));
            return Some(());
        }
        if self.shares_params != [seconds, curve.time_constants] {
            self.shares_params = [seconds, curve.time_constants];
            let shares =
                approach(one_pole_coefficient(io.splat(curve.time_constants), io.splat(seconds * self.rate)));
            for (stored, run) in self.shares.iter_mut().zip(shares) {
                stored.0 = run.to_array();
            }
        }
        let distance = state.remaining + curve.overshoot;
        let remaining = (state.remaining - distance * self.shares[RUNS - 1].0[GROUP - 1]).max(0.0);
        if is_attacking && remaining == 0.0 {
            return None;
        }
        let out = io.output(OUT);
        let span = state.from - target;
        for (run, shares) in self.shares.iter().enumerate() {
            out.set_run(
                run,
                shares.load(io).mul_add(-distance, state.remaining).max(0.0).mul_add(span, target),
            );
        }
        state.remaining = remaining;
        state.level = span * remaining + target;
        if state.level > 0.0 && remaining > 0.0 {
            io.hold(LaneSet::ALL);
        }
        Some(())
    }
}

impl Node for Adsr {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        Self {
            rate: build.rate,
            attack: StageCurve::attack(),
            decay: StageCurve::decay(),
            mono: (build.lanes == 1).then(State::default),
            shares_params: [0.0; 2],
            shares: Default::default(),
            lanes: State::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        if self.play_stage(io).is_some() {
            return;
        }
        let gate = io.input(GATE);
        let sustain = io.input(SUSTAIN);
        let out = io.output(OUT);
        let times = [io.input(ATTACK), io.input(DECAY), io.input(RELEASE)];
        let times_move = !(times[0].is_steady() && times[1].is_steady() && times[2].is_steady());
        let knobs_move = times_move || !sustain.is_steady();
        let zero = io.splat(0.0);
        let one = io.splat(1.0);
        let [is_held, is_attacking, mut peak, mut from, mut remaining, mut level] = self.load(io);
        let mut held = is_held.simd_gt(0.0);
        let mut attacking = is_attacking.simd_gt(0.0);

        let first = io.frames().start;
        let is_static = gate.is_steady()
            && sustain.is_steady()
            && !io.any(held ^ gate.at(first).simd_gt(0.5) | attacking | remaining.simd_gt(0.0));
        if is_static {
            level = held.select(peak * sustain.at(first), zero);
            self.store(io, [is_held, is_attacking, peak, from, remaining, level]);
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
        self.store(io, [held.select(one, zero), attacking.select(one, zero), peak, from, remaining, level]);
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL);
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        self.mono = self.mono.map(|_| State::default());
        for state in self.lanes.fields() {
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
        let [is_held, is_attacking, _, _, remaining, level] = match &mut self.mono {
            Some(mono) => mono.fields().map(|value| *value),
            None => self.lanes.fields().map(|lanes| lanes.0[view.lane]),
        };
        let is_held = is_held > 0.0;
        let x = match is_held {
            true if is_attacking > 0.0 => attack * self.attack.progress_at(remaining),
            true => attack + decay * self.decay.progress_at(remaining),
            false => 1.0 - release * (1.0 - self.decay.progress_at(remaining)),
        };
        let mut plot = Plot::new(Plot::curve(|x| HEIGHT * height(x)));
        plot.dot = (view.is_awake && (is_held || level > 0.0)).then(|| (x, HEIGHT * height(x)));
        Picture::Plot(plot)
    }
}
