//! A smooth, plain room.

use super::fdn::{Fdn, treble_factor};
use crate::dsp::math::peak;
use crate::figures::{labels, on_decibel_scale};
use eigenpatch_graph::node::figure::{Align, Colour, Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::node::*;

ports! {
    inputs {
        IN_LEFT = Input::sound("left", "The left side, with its lanes summed. Alone, it feeds both.");
        IN_RIGHT = Input::sound("right", "The right side, with its lanes summed.").shapes_node();
        MIX = Input::number("mix", "From the sound as it came at 0 to only the room's at 1.").default(0.3);
        DECAY = Input::time("decay", "The time in which the bass and the middle fall by 60 dB.", 120.0)
            .range(0.1, 120.0).slider(0.3, 30.0, Taper::Logarithmic).default(2.5).control_rate();
        DAMPING = Input::number("damping", "How much sooner the treble dies away: at 1, six times.").default(0.3).control_rate();
    }
    settings {
        SIZE = Setting::number("size", "Multiplies the distances between the walls. It does not change the decay.", (0.25, 2.0), 1.0);
    }
    outputs {
        LEFT = Output::sound("left", "The left side.");
        RIGHT = Output::sound("right", "The right side.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Hall>("hall_reverb", "Hall reverb", Family::Shape, PORTS)
    .summary("A smooth, plain room, from a small chamber to a hall that rings for minutes.")
    .explanation(
        "Sixteen echoes feed one another, so their number grows until no single one can be heard. Each loses \
         a little on every round, and its treble more, as sound does in air.",
    )
    .synonyms("reverb room plate space ambience fdn")
    .lanes(Lanes::Fixed)
    .presets(presets! {
        "Chamber": decay = "0.9", damping = "0.5", size = "0.5";
        "Hall": decay = "2.5", damping = "0.3";
        "Cathedral": decay = "8", damping = "0.5", size = "1.6";
    })
    .memory(|settings, rate| Ok(settings.number(SIZE) * f64::from(rate) * 3.0 * size_of::<f32>() as f64))
    .picture(PictureKind::Plot)
    .figure::<DecayVisualizer>();

struct Hall {
    network: Fdn,
    is_stereo: bool,
    /// Frames until it sleeps, unless it hears or makes a sound.
    frames_awake: usize,
    /// Of the reverberation, in the last call.
    peak: f32,
}

impl Node for Hall {
    fn new(build: &Build) -> Self {
        Self {
            network: Fdn::new(build.rate, build.settings.number(SIZE) as f32),
            is_stereo: build.wired_size(IN_RIGHT).is_some(),
            frames_awake: 0,
            peak: 0.0,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let inputs = [io.input(IN_LEFT), io.input(if self.is_stereo { IN_RIGHT } else { IN_LEFT })];
        let outs = [io.output(LEFT), io.output(RIGHT)];
        let mut dry = [[0.0; BLOCK]; 2];
        for (side, input) in dry.iter_mut().zip(inputs) {
            if io.is_whole_block() {
                for (samples, run) in side.as_chunks_mut().0.iter_mut().zip(input.runs()) {
                    *samples = run.to_array();
                }
                continue;
            }
            let input = input.lane(0);
            for frame in io.frames() {
                side[frame % BLOCK] = input.at(frame);
            }
        }
        let is_fed = peak(dry.as_flattened()) > 0.0;
        if !is_fed && self.frames_awake == 0 {
            return outs.into_iter().for_each(Writer::silence);
        }

        self.network.tune(io.input(DECAY).lane(0).at(0), io.input(DAMPING).lane(0).at(0));
        let mut wet = dry;
        self.peak = self.network.process(io.simd, &mut wet, io.frames());
        self.frames_awake = if is_fed || self.peak > 0.1 * SILENCE {
            self.network.longest_path()
        } else {
            self.frames_awake.saturating_sub(io.frames().len())
        };
        if self.peak.max(peak(dry.as_flattened())) > SILENCE {
            io.hold(LaneSet::ALL);
        }
        let mix = io.input(MIX).lane(0);
        for ((out, dry), wet) in outs.iter().zip(&dry).zip(&wet) {
            if io.is_whole_block() {
                for (run, (&dry, &wet)) in dry.as_chunks().0.iter().zip(wet.as_chunks().0).enumerate() {
                    let mix = io.input(MIX).run(run);
                    out.set_run(
                        run,
                        Vector::load_array(io.simd, dry) * (-mix + 1.0)
                            + Vector::load_array(io.simd, wet) * mix,
                    );
                }
                continue;
            }
            for frame in io.frames() {
                let mix = mix.at(frame);
                out.set_lane(frame, 0, dry[frame % BLOCK] * (1.0 - mix) + wet[frame % BLOCK] * mix);
            }
        }
    }

    fn reset(&mut self) {
        self.network.clear();
        self.frames_awake = 0;
        self.peak = 0.0;
    }
}

const RANGE_DECIBELS: f32 = 60.0;

/// The fall of the bass and of the treble, filled up to the level that is ringing now.
struct DecayVisualizer(f32);

impl Visualizer for DecayVisualizer {
    type Node = Hall;
    type Setup = ();
    /// From 0 at the bottom of the picture to 1 at its top.
    type State = f32;

    fn setup(_: &Hall) {}

    fn new((): ()) -> (Self, f32) {
        (Self(0.0), 0.0)
    }

    fn capture(node: &mut Hall, _: &View, height: &mut f32) {
        *height = on_decibel_scale(node.peak, RANGE_DECIBELS);
    }

    fn observe(&mut self, &height: &f32, _: Inputs, seconds: f32) -> bool {
        // One block's peak trembles, so it is smoothed.
        let smoothed = self.0 + (height - self.0) * (15.0 * seconds).min(1.0);
        std::mem::replace(&mut self.0, if smoothed < 0.005 { 0.0 } else { smoothed }) != self.0
    }

    fn draw(&mut self, _: &f32, inputs: Inputs, sheet: &Sheet) -> Figure {
        let mut figure = Figure { caption: "dB against time".to_owned(), ..Figure::default() };
        let area = labels::plot_area(sheet);
        let decay = inputs.get(DECAY);
        let span = [1.0, 3.0, 10.0, 30.0].into_iter().find(|&span| span >= decay).unwrap_or(120.0);
        let across =
            Vec::from_iter(labels::round_steps(span, 6.0).map(|time| (time / span, labels::seconds(time))));
        let up =
            [-60.0, -40.0, -20.0, 0.0].map(|level| (1.0 + level / RANGE_DECIBELS, labels::number(level)));
        labels::axes(&mut figure, sheet, area, &across, &up);
        let end = decay / span;
        let ringing = [[0.0, 0.0], [0.0, self.0], [end * (1.0 - self.0), self.0], [end, 0.0]];
        figure.polygon(ringing.map(|place| area.point(place)), Colour::Main.at(0.3));
        let treble_end = end / treble_factor(inputs.get(DAMPING));
        for (end, colour, words, height) in
            [(treble_end, Colour::Guide, "treble", 0.2), (end, Colour::Main, "bass", 0.5)]
        {
            figure.line(
                [[0.0, 1.0], [end, 0.0]].map(|place| area.point(place)),
                1.5 * sheet.weight,
                colour.at(1.0),
            );
            if sheet.is_large {
                figure.label(
                    words,
                    area.point([end * (1.0 - height) + 0.02, height]),
                    Align::Left,
                    colour.at(1.0),
                );
            }
        }
        figure
    }
}
