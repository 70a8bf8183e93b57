//! The classic waves, band-limited by BLEP and BLAMP.

use crate::dsp::blep::{BLEP_TABLE, BlepTable, KERNEL_RADIUS, KernelSpan};
use crate::dsp::math::{TURN, sine_of_phase, turns};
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
        OUT = Output::sound("out", "The wave.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Oscillator>("oscillator", "Oscillator", Family::Source, PORTS)
    .summary("A sine, saw, square or triangle that does not alias at any pitch, with pulse width, sync and through-zero FM.")
    .explanation(
        "A shape that repeats is heard as a pitch, and the shape itself as the tone. A sine is one pure \
         partial. Corners and jumps add overtones: all of them in a saw, and only the odd ones in a \
         square or a triangle.",
    )
    .synonyms("vco osc sine saw square triangle pulse tone");

const QUARTER: i32 = 1 << 30;
const HALF: i32 = i32::MIN;
/// In cycles a sample: the band just below Nyquist in which the tone fades out.
const NYQUIST_FADE: f32 = 0.01;
/// Frames of a steady pitch that are computed together.
const BATCH: usize = 4;

#[repr(C)]
struct Oscillator {
    wave: Wave,
    blep: &'static BlepTable,
    seconds_per_sample: f32,
    /// Whether no restart is under way, and the sync input was last at zero.
    is_sync_idle: bool,
    /// The phase when there is one lane. Unlike `phase`, it shares a cache line with the fields above.
    mono_phase: Option<i32>,
    phase: PerLane,
    sync: HardSync,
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
    fn new(build: &Build) -> Self {
        let wave = build.settings.choice(WAVE);
        Self {
            wave,
            blep: &BLEP_TABLE,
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
        if let Some(runs) = io.runs().filter(|_| !pitch_moves) {
            // Each lane of the vector is a later sample, so there is no serial dependency.
            phase += pitch.step * i32x16::load_array(io.simd, std::array::from_fn(|index| index as i32));
            for run in runs {
                out.set_run(
                    run,
                    self.sample(wave, phase, width.run(run), &pitch) * (pitch.gain * level.run(run)),
                );
                phase += pitch.step << GROUP.ilog2();
            }
        } else if let Some(runs) = io.runs() {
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
        } else if let (false, Some(width), Some(span), BLOCK) =
            (pitch_moves, width.steady(), pitch.span.without_repeats(), io.frames().len())
        {
            let pitch = Pitch { span, ..pitch };
            let steady_gain = level.steady().map(
                #[inline(always)]
                |level| pitch.gain * level,
            );
            for batch in 0..BLOCK / BATCH {
                let mut phases = [phase; BATCH];
                for now in &mut phases {
                    *now = phase;
                    phase += pitch.step;
                }
                let samples = self.samples(wave, phases, width, &pitch);
                for (offset, sample) in samples.into_iter().enumerate() {
                    let frame = batch * BATCH + offset;
                    let gain = if let Some(gain) = steady_gain { gain } else { pitch.gain * level.at(frame) };
                    out.set(frame, sample * gain);
                }
            }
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
        self.samples(wave, [phase], width, pitch)[0]
    }

    #[inline(always)]
    fn samples<S: Simd, const N: usize>(
        &self,
        wave: Wave,
        phases: [i32x16<S>; N],
        width: Vector<S>,
        Pitch { span, .. }: &Pitch<S>,
    ) -> [Vector<S>; N] {
        let mut samples = [Vector::splat(width.simd, 0.0); N];
        match wave {
            Wave::Sine => {
                for index in 0..N {
                    samples[index] = sine_of_phase(phases[index]);
                }
            }
            Wave::Saw => {
                // A falling saw, played backwards.
                let mut to_go = phases;
                for phase in &mut to_go {
                    *phase = -*phase + HALF;
                }
                samples = self.blep.falling_saw(to_go, span);
            }
            Wave::Square => {
                let mut from_fall = phases;
                for phase in &mut from_fall {
                    *phase -= ((width - 0.5) * TURN.next_down()).to_int::<i32x16<S>>() + HALF;
                }
                let up = self.blep.falling_saw(phases, span);
                let down = self.blep.falling_saw(from_fall, span);
                for index in 0..N {
                    samples[index] = up[index] - down[index];
                }
            }
            Wave::Triangle => {
                for index in 0..N {
                    let from_top = turns(phases[index] - QUARTER);
                    let from_bottom = turns(phases[index] + QUARTER);
                    samples[index] = (from_bottom.abs() + self.blep.blamp_residual(from_bottom, span)
                        - self.blep.blamp_residual(from_top, span))
                    .mul_add(4.0, -1.0);
                }
            }
        }
        samples
    }
}

#[inline(always)]
fn prefix_sum<S: Simd>(mut steps: i32x16<S>) -> i32x16<S> {
    steps += steps.shift_elements_right::<1>(0);
    steps += steps.shift_elements_right::<2>(0);
    steps += steps.shift_elements_right::<4>(0);
    steps + steps.shift_elements_right::<8>(0)
}
