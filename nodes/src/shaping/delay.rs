//! A delay line.

use crate::dsp::delay_line::{DelayLine, FramesBack, WholeAndPart};
use eigenpatch_graph::node::*;
use std::ops::Range;

const MAX_DELAY_SECONDS: f32 = 10.0;
/// In samples. A time that moves further within a block is worked in double precision.
const MAX_SWEEP: f32 = 128.0;

ports! {
    inputs {
        IN = Input::sound("in", "The sound to delay. A loop through it takes exactly the time.").arrives_late();
        TIME = Input::time("time", "How much later it comes out: one sample at least. Moving it bends the pitch.", MAX_DELAY_SECONDS).default(0.25).sets_delay();
    }
    outputs {
        OUT = Output::sound("out", "The delayed sound alone.").any_value().delayed();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Delay>("delay", "Delay", Family::Shape, PORTS)
    .summary("Repeats a sound later. Wire its output back to its input for echoes, or with a short time for a string.")
    .explanation(
        "It is the time that sound takes to travel. Fed back to itself, a long delay repeats. A very \
         short one repeats so fast that you hear a pitch, as when a wave runs up and down a string.",
    )
    .synonyms("echo comb karplus flanger chorus")
    .memory(|_, rate| Ok(f64::from(MAX_DELAY_SECONDS * rate) * size_of::<f32>() as f64));

struct Delay {
    rate: f64,
    lanes: Vec<Lane>,
}

struct Lane {
    line: DelayLine,
    /// Samples since the input was last audible.
    quiet_for: u32,
}

impl Node for Delay {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        let lane =
            |_| Lane { line: DelayLine::new((MAX_DELAY_SECONDS * build.rate) as usize), quiet_for: u32::MAX };
        Self { rate: build.rate.into(), lanes: (0..build.lanes).map(lane).collect() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        if io.pass() != Pass::Early {
            self.write(io);
        }
        if io.pass() != Pass::Late {
            self.read(io);
        }
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL.filter(|lane| lane < self.lanes.len()));
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            self.lanes[lane].line.clear();
            self.lanes[lane].quiet_for = u32::MAX;
        }
    }
}

/// An f32 of seconds only comes near a whole number of samples, and must not be blurred for that.
#[inline(always)]
fn age_of(seconds: f32, rate: f64) -> f64 {
    let samples = f64::from(seconds) * rate;
    let nearest = f64::from((samples + 0.5) as u32);
    let samples =
        if (samples - nearest).abs() < samples * f64::from(f32::EPSILON) { nearest } else { samples };
    // The engine has already delayed the input by one sample.
    (samples - 1.0).max(0.0)
}

/// The call's frames, if they are whole runs.
#[inline(always)]
fn runs_of<S: Simd>(io: &Io<S>) -> Option<Range<usize>> {
    let Range { start, end } = io.frames();
    (start | end).is_multiple_of(GROUP).then_some(start / GROUP..end / GROUP)
}

impl Delay {
    #[inline(always)]
    fn write<S: Simd>(&mut self, io: &Io<S>) {
        let input = io.input(IN);
        let last = io.frames().end - 1;
        for index in io.awake().iter() {
            let lane = &mut self.lanes[index];
            if let Some(runs) = runs_of(io) {
                for run in runs {
                    let samples = input.run_of_lane(run, index);
                    lane.line.push_run(samples);
                    let audible = samples.abs().simd_gt(SILENCE).to_bitmask() as u16;
                    lane.quiet_for =
                        audible.leading_zeros().saturating_add(if audible == 0 { lane.quiet_for } else { 0 });
                }
            } else {
                for frame in io.frames() {
                    let sample = input.lane(index).at(frame);
                    lane.line.push(sample);
                    lane.quiet_for =
                        if sample.abs() > SILENCE { 0 } else { lane.quiet_for.saturating_add(1) };
                }
            }
        }
        let times = io.input(TIME).at(last);
        io.hold(io.awake().filter(
            #[inline(always)]
            |lane| f64::from(self.lanes[lane].quiet_for) <= f64::from(times[lane]) * self.rate + 0.5,
        ));
    }

    #[inline(always)]
    fn read<S: Simd>(&self, io: &Io<S>) {
        let time = io.input(TIME);
        let out = io.output(OUT).cleared_if_shared();
        // In an early pass these frames have not been written yet.
        let written = if io.pass() == Pass::Early { io.frames().start } else { io.frames().end };
        let back = |frame: usize| FramesBack(written as isize - 1 - frame as isize);
        for lane in io.awake().iter() {
            let line = &self.lanes[lane].line;
            let seconds = time.lane(lane);
            let one_by_one = |frames: Range<usize>| {
                for frame in frames {
                    out.set_lane(frame, lane, line.read(age_of(seconds.at(frame), self.rate), back(frame)));
                }
            };
            let Some(runs) = runs_of(io).filter(|_| !io.is_exact()) else {
                one_by_one(io.frames());
                continue;
            };
            let first = seconds.at(io.frames().start);
            let age = age_of(first, self.rate);
            let steady = WholeAndPart::new(age);
            for run in runs {
                let samples = if time.is_steady() {
                    line.read_run(io.simd, steady, back(run * GROUP))
                } else {
                    // Counted from the first frame's age, which f32 could not resolve.
                    let part = (age - age as isize as f64) as f32;
                    let beyond = (time.run_of_lane(run, lane) - first).mul_add(self.rate as f32, part);
                    let is_near = age > 0.0 && beyond.abs().simd_lt(MAX_SWEEP).all_true();
                    if is_near { line.read_moving_run(age as isize, beyond, back(run * GROUP)) } else { None }
                };
                match samples {
                    Some(samples) => out.set_run_of_lane(run, lane, samples),
                    None => one_by_one(run * GROUP..(run + 1) * GROUP),
                }
            }
        }
        out.settle();
    }
}
