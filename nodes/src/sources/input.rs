//! Sound from outside the patch.

use eigenpatch_graph::node::*;

ports! {
    inputs {}
    outputs {
        LEFT = Output::sound("left", "The first channel.");
        RIGHT = Output::sound("right", "The second channel, or the first again if there is only one.");
        CHANNELS = Output::sound("channels", "A lane for each channel of the file or the device.").input_channels().minor();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<SoundInput>("input", "Input", Family::Source, PORTS)
    .summary("Sound from the audio input. A file that is dropped on the window, or given with --input, takes its place.")
    .explanation(
        "It brings in air pressure as a microphone measures it, from −1 to 1. Mind the loop from speakers \
         to microphone: headphones are safer.",
    )
    .synonyms("microphone mic line adc audio file sample")
    .lanes(Lanes::Fixed)
    .taking_sound();

struct SoundInput {
    channels: usize,
}

impl Node for SoundInput {
    fn new(build: &Build) -> Self {
        Self { channels: build.input_channels }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        for (side, output) in [LEFT, RIGHT].into_iter().enumerate() {
            let out = io.output(output);
            if let Some(runs) = io.runs() {
                let samples = io.outside_sound().as_flattened().as_chunks::<GROUP>().0;
                for run in runs {
                    let first = Vector::load_array(io.simd, samples[2 * run]);
                    let (left, right) = first.deinterleave(Vector::load_array(io.simd, samples[2 * run + 1]));
                    out.set_run(run, if side == 0 { left } else { right });
                }
            } else {
                for frame in io.frames() {
                    out.set_lane(frame, 0, io.outside_sound()[frame][side]);
                }
            }
            out.settle();
        }
        for group in (0..self.channels.div_ceil(GROUP)).filter(|_| io.is_used(CHANNELS)) {
            let out = io.output_group(CHANNELS, group).cleared();
            for frame in io.frames() {
                let samples =
                    io.outside_frame(frame).iter().take(self.channels).skip(group * GROUP).take(GROUP);
                for (lane, &sample) in samples.enumerate() {
                    out.set_lane(frame, lane, sample);
                }
            }
            out.settle();
        }
    }

    fn reset(&mut self) {}
}
