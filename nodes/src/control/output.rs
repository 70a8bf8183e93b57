//! The way to the speakers.

use crate::display::analyser::{Analyser, Recording, recent_bytes, recent_samples};
use crate::display::recent::Recent;
use crate::dsp::control::PeakMeter;
use eigenpatch_graph::node::*;
use eigenpatch_graph::{MAX_LANES, Patch, Registry, lanes_into};

ports! {
    inputs {
        LEFT = Input::sound("left", "The left side, with its lanes summed. Alone, it plays on both.").shapes_node();
        RIGHT = Input::sound("right", "The right side, with its lanes summed.").shapes_node();
        SPEAKERS = Input::sound("speakers", "A lane for each channel. Used in place of left and right when there are channels enough.")
            .keeps_lanes().minor();
        SUB = Input::sound("sub", "Goes to the channel after the others, if there is one.").minor();
        GAIN = Input::level("gain", "The volume of all that it plays.").range(0.0, 100.0).slider(0.0, 2.0, Taper::Cubic);
    }
    outputs {
        DEVICE = Output::device();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Speakers>("output", "Output", Family::Control, PORTS)
    .summary("Sends sound to the speakers or the file.")
    .explanation(
        "All lanes are added up here, so a chord is louder than a note. Live sound then passes a limiter, \
         which keeps it within full scale.",
    )
    .synonyms("speakers dac master audio")
    .lanes(Lanes::Fixed)
    .memory(|_, rate| Ok(recent_bytes(rate)))
    .picture(PictureKind::Meter)
    .figure::<Analyser<Speakers>>();

pub fn natural_channels(patch: &Patch, registry: Registry) -> usize {
    let [left, right, speakers, sub] = [LEFT, RIGHT, SPEAKERS, SUB]
        .map(|input| lanes_into(patch, registry, &SPEC, SPEC.inputs_from(input)[0].name));
    if left + right > 0 || speakers == 0 { 2 } else { (speakers + sub.min(1)).min(MAX_LANES) }
}

struct Route {
    input: InputId,
    lane: usize,
    weight: f32,
}

struct Speakers {
    /// By channel.
    routes: Vec<Vec<Route>>,
    /// Of the even and the odd channels.
    peaks: PeakMeter,
    /// The mean of the channels.
    recent: Recent<f32>,
    rate: f32,
}

impl Recording for Speakers {
    fn recording(&self) -> (usize, f32) {
        (self.recent.len(), self.rate)
    }

    fn recent(&mut self) -> &mut Recent<f32> {
        &mut self.recent
    }
}

impl Node for Speakers {
    fn new(build: &Build) -> Self {
        let channels = build.channels;
        let mut routes: Vec<Vec<Route>> = (0..channels).map(|_| Vec::new()).collect();
        let has_stereo = build.wired_size(LEFT).or(build.wired_size(RIGHT)).is_some();
        let used = match build.wired_size(SPEAKERS) {
            // With no stereo to fall back on, the ring wraps round the channels that there are.
            Some(speakers) if speakers <= channels || !has_stereo => {
                for lane in 0..speakers {
                    routes[lane % channels].push(Route { input: SPEAKERS, lane, weight: 1.0 })
                }
                speakers
            }
            _ => {
                let weight = if channels == 1 { 0.5 } else { 1.0 };
                let right = if build.wired_size(RIGHT).is_some() { RIGHT } else { LEFT };
                routes[0].push(Route { input: LEFT, lane: 0, weight });
                routes[1 % channels].push(Route { input: right, lane: 0, weight });
                2
            }
        };
        for next in routes.iter_mut().skip(used).take(1) {
            next.push(Route { input: SUB, lane: 0, weight: 1.0 });
        }
        Self {
            routes,
            peaks: PeakMeter::new(build.rate),
            recent: recent_samples(build.rate),
            rate: build.rate,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let gain = io.input(GAIN);
        self.peaks.fall(io.frames().len());
        let mut sums = [io.splat(0.0); BLOCK / GROUP];
        for (group, channels) in self.routes.chunks(GROUP).enumerate() {
            let mut is_silent = true;
            for route in channels.iter().flatten() {
                is_silent &= io.input_group(route.input, route.lane / GROUP).is_silent();
            }
            if is_silent {
                io.output_group(DEVICE, group).silence();
                continue;
            }
            let out = io.output_group(DEVICE, group).cleared();
            for (channel, routes) in channels.iter().enumerate() {
                let mut peak = io.splat(0.0);
                // It has no wires out, so it is never in a loop, and always has a whole block.
                for (run, sum) in sums.iter_mut().enumerate() {
                    let mut samples = io.splat(0.0);
                    for route in routes {
                        samples += io
                            .input_group(route.input, route.lane / GROUP)
                            .run_of_lane(run, route.lane % GROUP)
                            * route.weight
                            * gain.run_of_lane(run, 0);
                    }
                    // An overflow here must not silence the whole patch.
                    samples = samples.is_finite().select(samples, io.splat(0.0));
                    peak = peak.max(samples.abs());
                    *sum += samples;
                    for (offset, sample) in samples.to_array().into_iter().enumerate() {
                        out.set_lane(run * GROUP + offset, channel, sample);
                    }
                }
                self.peaks.raise(channel % 2, peak.reduce_max());
            }
        }
        if self.recent.is_wanted_for(BLOCK) {
            for sum in sums {
                for sample in (sum / self.routes.len() as f32).to_array() {
                    self.recent.push(sample);
                }
            }
        }
    }

    fn reset(&mut self) {}

    fn picture(&mut self, _: &View) -> Picture {
        Picture::Meter(self.peaks.levels)
    }
}
