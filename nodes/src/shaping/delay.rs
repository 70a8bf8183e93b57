//! A delay line.

use crate::dsp::delay_line::DelayLine;
use eigenpatch_graph::node::*;

const MAX_DELAY_SECONDS: f32 = 10.0;

ports! {
    inputs {
        IN = Input::sound("in", "The sound to delay. A loop through it takes exactly the time.").arrives_late();
        TIME = Input::time("time", "How much later it comes out: one sample at least. Moving it bends the pitch.", MAX_DELAY_SECONDS).default(0.25);
    }
    outputs {
        OUT = Output::sound("out", "The delayed sound alone.").any_value();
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
    holds_sound: bool,
}

impl Node for Delay {
    fn new(build: &Build) -> Self {
        let lane = |_| Lane {
            line: DelayLine::new((MAX_DELAY_SECONDS * build.rate) as usize),
            quiet_for: u32::MAX,
            holds_sound: false,
        };
        Self { rate: build.rate.into(), lanes: (0..build.lanes).map(lane).collect() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane(&mut self.lanes, [IN, TIME], [OUT], |lane, [input, time]| {
            // An f32 of seconds only comes near a whole number of samples, and must not be blurred for that.
            let samples = f64::from(time) * self.rate;
            let nearest = (samples + 0.5) as u32;
            let samples = if (samples - f64::from(nearest)).abs() < samples * f64::from(f32::EPSILON) {
                nearest.into()
            } else {
                samples
            };
            lane.quiet_for = if input.abs() > SILENCE { 0 } else { lane.quiet_for.saturating_add(1) };
            lane.holds_sound = lane.quiet_for <= nearest;
            lane.line.push(input);
            // The engine has already delayed the input by one sample.
            [lane.line.read((samples - 1.0).max(0.0))]
        });
        io.hold(io.awake().filter(|lane| self.lanes[lane].holds_sound));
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
