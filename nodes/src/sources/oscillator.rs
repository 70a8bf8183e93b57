//! The classic waves, band-limited by BLEP and BLAMP.

use crate::dsp::math::{TURN, prefix_sum, sine_of_phase, sines_of_phases, turns};
use crate::dsp::waves::blep::{BLEP_TABLE, BlepTable, KERNEL_RADIUS, KernelSpan};
use crate::dsp::waves::sparse_blep::{RESIDUALS, Ramp, Residuals};
use crate::dsp::waves::steady_sine::SteadySine;
use eigenpatch_graph::node::*;
use fearless_simd::i32x16;

choice!(
    enum Wave {
        Sine = "sine",
        Saw = "saw",
        Square = "square",
        Triangle = "triangle",
    }
);

ports! {
    inputs {
        FREQ = Input::frequency("freq", "The pitch. Below zero the wave runs backwards.");
        LEVEL = Input::level("level", "How loud it is.");
        WIDTH = Input::number("width", "The share of each cycle for which the square is high. Its mean stays zero.").default(0.5).minor();
        FM = Input::number("fm", "Linear FM: adds this many times freq to the pitch. Past −1 it goes through zero.")
            .range(-1000.0, 1000.0).slider(-4.0, 4.0, Taper::Cubic).minor();
        SYNC = Input::gate("sync", "Each rise restarts the cycle, 12 samples later so that the jump can be band-limited.").minor();
    }
    settings {
        WAVE = Setting::choice::<Wave>("wave", "The shape. Each starts at zero, on its way up.");
    }
    outputs {
        OUT = Output::sound("out", "The wave.").bounded(-8.0 * MAX_GAIN, 8.0 * MAX_GAIN);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Oscillator>("oscillator", "Oscillator", Family::Source, PORTS)
    .summary("A sine, saw, square or triangle that does not alias at any pitch, with pulse width, sync and through-zero FM.")
    .explanation(
        "A shape that repeats is heard as a pitch, and the shape itself as the tone. A sine is one pure \
         partial. Corners and jumps add overtones: all of them in a saw, and only the odd ones in a \
         square or a triangle.",
    )
    .synonyms("vco osc sine saw square triangle pulse tone").always_finite();

const QUARTER: i32 = 1 << 30;
const HALF: i32 = i32::MIN;
/// In cycles a sample: the band just below Nyquist in which the tone fades out.
const NYQUIST_FADE: f32 = 0.01;

#[repr(C)]
struct Oscillator {
    wave: Wave,
    blep: &'static BlepTable,
    residuals: &'static Residuals,
    seconds_per_sample: f32,
    /// Whether no restart is under way, and the sync input was last at zero.
    is_sync_idle: bool,
    /// The phase when there is one lane. Unlike `phase`, it shares a cache line with the fields above.
    mono_phase: Option<i32>,
    /// With one lane: the last steady pitch, and for a sine its table.
    steady: SteadyPitch,
    sine: SteadySine,
    phase: PerLane,
    sync: HardSync,
}

#[derive(Clone, Copy)]
struct SteadyPitch {
    /// The freq and the fm that it is for.
    inputs: [f32; 2],
    step: i32,
    gain: f32,
}

/// Hard sync crossfades by a BLEP from the old wave, which runs on, to the restarted one.
#[derive(Default)]
struct HardSync {
    last_input: PerLane,
    old_phase: PerLane,
    samples_left: PerLane,
}

#[derive(Clone, Copy)]
struct Pitch<S: Simd> {
    step: i32x16<S>,
    span: KernelSpan<S>,
    gain: Vector<S>,
}

impl Node for Oscillator {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        let wave = build.settings.choice(WAVE);
        Self {
            wave,
            blep: &BLEP_TABLE,
            residuals: &RESIDUALS,
            steady: SteadyPitch { inputs: [0.0; 2], step: 0, gain: 1.0 },
            sine: SteadySine::default(),
            seconds_per_sample: build.rate.recip(),
            is_sync_idle: true,
            mono_phase: (build.lanes == 1).then_some(0),
            phase: PerLane::default(),
            sync: HardSync::default(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let sync = io.input(SYNC);
        if !(self.is_sync_idle && sync.is_silent())
            && (!sync.is_steady()
                || io.any(
                    sync.at(0).simd_ne(self.sync.last_input.load(io))
                        | self.sync.samples_left.load(io).simd_gt(0.0),
                ))
        {
            return self.play_synced(io);
        }
        if io.is_whole_block() && !io.is_exact() && self.play_steadily(io).is_some() {
            return;
        }
        if self.wave == Wave::Sine && io.runs().is_some() && self.play_modulated_sine(io).is_some() {
            return;
        }
        // Each arm inlines a copy of `play` that is specialised for its wave.
        match self.wave {
            Wave::Sine => self.play(io, Wave::Sine),
            Wave::Saw => self.play(io, Wave::Saw),
            Wave::Square => self.play(io, Wave::Square),
            Wave::Triangle => self.play(io, Wave::Triangle),
        }
    }

    fn reset(&mut self) {
        (self.phase, self.sync) = Default::default();
        self.is_sync_idle = true;
        self.mono_phase = self.mono_phase.map(|_| 0);
    }
}

impl Oscillator {
    /// A whole block at a steady pitch and width, each lane along time. `None` if the block is not such.
    #[inline(always)]
    fn play_steadily<S: Simd>(&mut self, io: &Io<S>) -> Option<()> {
        let [freq, fm] = [io.input(FREQ).steady()?, io.input(FM).steady()?];
        let width = if self.wave == Wave::Square { io.input(WIDTH).steady()? } else { freq };
        let level = io.input(LEVEL);
        if let (Some(phase), true) = (self.mono_phase, io.has_one_lane()) {
            if self.steady.inputs != [freq[0], fm[0]] {
                let Pitch { step, gain, .. } = self.pitch(Wave::Sine, freq, fm);
                self.steady = SteadyPitch { inputs: [freq[0], fm[0]], step: step[0], gain: gain[0] };
                if self.wave == Wave::Sine {
                    self.sine = SteadySine::new(io.simd, step[0]);
                }
            }
            let SteadyPitch { step, gain, .. } = self.steady;
            self.mono_phase = Some(phase.wrapping_add(step.wrapping_mul(BLOCK as i32)));
            let gain = level.steady().map_or(gain, |level| gain * level[0]);
            let mut runs = self.steady_block(io.simd, Ramp { phase, step }, width[0], gain);
            if !level.is_steady() {
                for (run, samples) in runs.iter_mut().enumerate() {
                    *samples *= level.run(run);
                }
            }
            io.output(OUT).set_runs(runs);
            return Some(());
        }
        // A sine has no edges to pass over, and is quicker across the lanes.
        if self.wave == Wave::Sine {
            return None;
        }
        let phases = self.load_phase(io);
        let Pitch { step, gain, .. } = self.pitch(Wave::Sine, freq, fm);
        let gain = if let Some(level) = level.steady() { gain * level } else { gain };
        let (lane_phases, steps, widths, gains) =
            (phases.to_array(), step.to_array(), width.to_array(), gain.to_array());
        io.write_each_lane(
            OUT,
            #[inline(always)]
            |lane| {
                self.steady_block(
                    io.simd,
                    Ramp { phase: lane_phases[lane], step: steps[lane] },
                    widths[lane],
                    gains[lane],
                )
            },
        );
        if !level.is_steady() {
            io.output(OUT).scale_by(level);
        }
        self.store_phase(io, phases + (step << BLOCK.ilog2()));
        Some(())
    }

    #[inline(always)]
    fn steady_block<S: Simd>(&self, simd: S, ramp: Ramp, width: f32, gain: f32) -> Runs<S> {
        match self.wave {
            Wave::Sine => self.sine.block(simd, ramp.phase, ramp.step, gain),
            Wave::Saw => self.residuals.falling_saws(simd, [(ramp.shifted(HALF), -gain)]),
            Wave::Square => {
                let to_fall = (((width - 0.5) * TURN.next_down()) as i32).wrapping_add(HALF);
                self.residuals
                    .falling_saws(simd, [(ramp, gain), (ramp.shifted(to_fall.wrapping_neg()), -gain)])
            }
            Wave::Triangle => self.residuals.triangle(simd, ramp.shifted(QUARTER), gain),
        }
    }

    /// A whole block of one lane. `None` if it comes near enough to Nyquist to fade.
    #[inline(always)]
    fn play_modulated_sine<S: Simd>(&mut self, io: &Io<S>) -> Option<()> {
        let (mut steps, fm) = (io.input(FREQ).runs(), io.input(FM).runs());
        for run in 0..RUNS {
            steps[run] = steps[run].mul_add(fm[run], steps[run]) * (self.seconds_per_sample * TURN);
        }
        let fastest = steps[0].abs().max(steps[1].abs()).max(steps[2].abs().max(steps[3].abs()));
        if !fastest.simd_lt((0.5 - 2.0 * NYQUIST_FADE) * TURN).all_true() {
            return None;
        }
        let mut phase = self.mono_phase?;
        let mut phases = [i32x16::splat(io.simd, 0); RUNS];
        for run in 0..RUNS {
            let steps: i32x16<S> = steps[run].to_int();
            let sums = prefix_sum(steps);
            phases[run] = sums - steps + phase;
            phase = phase.wrapping_add(sums[GROUP - 1]);
        }
        self.mono_phase = Some(phase);
        let (mut runs, levels) = (sines_of_phases(phases), io.input(LEVEL).runs());
        for run in 0..RUNS {
            runs[run] *= levels[run];
        }
        io.output(OUT).set_runs(runs);
        Some(())
    }

    #[inline(always)]
    fn play<S: Simd>(&mut self, io: &Io<S>, wave: Wave) {
        let freq = io.input(FREQ);
        let fm = io.input(FM);
        let width = io.input(WIDTH);
        let level = io.input(LEVEL);
        let out = io.output(OUT);
        let pitch_moves = !(freq.is_steady() && fm.is_steady());
        let mut phase = self.load_phase(io);
        let mut pitch = self.pitch(wave, freq.at(io.frames().start), fm.at(io.frames().start));
        if let Some(runs) = io.runs() {
            for run in runs {
                pitch = self.pitch(wave, freq.run(run), fm.run(run));
                let after = phase + prefix_sum(pitch.step);
                out.set_run(
                    run,
                    self.sample(wave, after - pitch.step, width.run(run), &pitch)
                        * (pitch.gain * level.run(run)),
                );
                phase = i32x16::splat(io.simd, after[GROUP - 1]);
            }
        } else if !pitch_moves && wave == Wave::Sine {
            out.scan(
                [level],
                #[inline(always)]
                |[level]| {
                    let sample = sine_of_phase(phase);
                    phase += pitch.step;
                    sample * (pitch.gain * level)
                },
            );
        } else {
            for frame in io.frames() {
                if pitch_moves {
                    pitch = self.pitch(wave, freq.at(frame), fm.at(frame));
                }
                out.set(
                    frame,
                    self.sample(wave, phase, width.at(frame), &pitch) * (pitch.gain * level.at(frame)),
                );
                phase += pitch.step;
            }
        }
        self.store_phase(io, phase);
    }

    #[inline(always)]
    fn play_synced<S: Simd>(&mut self, io: &Io<S>) {
        let freq = io.input(FREQ);
        let fm = io.input(FM);
        let width = io.input(WIDTH);
        let level = io.input(LEVEL);
        let sync = io.input(SYNC);
        let out = io.output(OUT);
        let (mut phase, mut old_phase): (i32x16<S>, i32x16<S>) =
            (self.load_phase(io), self.sync.old_phase.load(io).bitcast());
        let mut last = self.sync.last_input.load(io);
        let mut left = self.sync.samples_left.load(io);
        for frame in io.frames() {
            let pitch = self.pitch(self.wave, freq.at(frame), fm.at(frame));
            let input = sync.at(frame);
            let rises = input.simd_gt(0.5) & last.simd_le(0.5);
            if io.any(rises) {
                // How long before this sample the input crossed ½.
                let since = (input - 0.5) / (input - last);
                let start = (since - KERNEL_RADIUS) * turns(pitch.step);
                old_phase = rises.select(phase, old_phase);
                phase = rises.select(((start - start.round_ties_even()) * TURN.next_down()).to_int(), phase);
                left = rises.select(-since + 2.0 * KERNEL_RADIUS, left);
            }
            let mut sample = self.sample(self.wave, phase, width.at(frame), &pitch);
            if io.any(left.simd_gt(0.0)) {
                let old_share = self.blep.step(left * KERNEL_RADIUS.recip() - 1.0);
                let old = self.sample(self.wave, old_phase, width.at(frame), &pitch);
                sample = left.simd_gt(0.0).select((old - sample).mul_add(old_share, sample), sample);
            }
            out.set(frame, sample * (pitch.gain * level.at(frame)));
            phase += pitch.step;
            old_phase += pitch.step;
            last = input;
            left = (left - 1.0).max(0.0);
        }
        self.store_phase(io, phase);
        self.sync.old_phase.store(io, old_phase.bitcast());
        self.sync.last_input.store(io, last);
        self.sync.samples_left.store(io, left);
        self.is_sync_idle =
            self.sync.last_input.0.iter().chain(&self.sync.samples_left.0).all(|&value| value == 0.0);
    }

    #[inline(always)]
    fn load_phase<S: Simd>(&self, io: &Io<S>) -> i32x16<S> {
        match self.mono_phase {
            Some(phase) => i32x16::splat(io.simd, phase),
            None => self.phase.load(io).bitcast(),
        }
    }

    #[inline(always)]
    fn store_phase<S: Simd>(&mut self, io: &Io<S>, phase: i32x16<S>) {
        match &mut self.mono_phase {
            Some(kept) => *kept = phase[0],
            None => self.phase.store(io, phase.bitcast()),
        }
    }

    #[inline(always)]
    fn pitch<S: Simd>(&self, wave: Wave, freq: Vector<S>, fm: Vector<S>) -> Pitch<S> {
        let fastest = 0.5f32.next_down();
        let step = (freq.mul_add(fm, freq) * self.seconds_per_sample).max(-fastest).min(fastest);
        let gain = ((-step.abs() + fastest) * NYQUIST_FADE.recip()).min(1.0);
        let span =
            if matches!(wave, Wave::Sine) { KernelSpan::unused(step.simd) } else { KernelSpan::new(step) };
        Pitch { step: (step * TURN).to_int(), span, gain }
    }

    #[inline(always)]
    fn sample<S: Simd>(&self, wave: Wave, phase: i32x16<S>, width: Vector<S>, pitch: &Pitch<S>) -> Vector<S> {
        let span = &pitch.span;
        match wave {
            Wave::Sine => sine_of_phase(phase),
            // A falling saw, played backwards.
            Wave::Saw => self.blep.falling_saw([-phase + HALF], span)[0],
            Wave::Square => {
                let from_fall = phase - (((width - 0.5) * TURN.next_down()).to_int::<i32x16<S>>() + HALF);
                self.blep.falling_saw([phase], span)[0] - self.blep.falling_saw([from_fall], span)[0]
            }
            Wave::Triangle => {
                let from_top = turns(phase - QUARTER);
                let from_bottom = turns(phase + QUARTER);
                (from_bottom.abs() + self.blep.blamp_residual(from_bottom, span)
                    - self.blep.blamp_residual(from_top, span))
                .mul_add(4.0, -1.0)
            }
        }
    }
}
