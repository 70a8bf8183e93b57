//! Several wires side by side in one.

use eigenpatch_graph::MAX_LANES;
use eigenpatch_graph::node::*;

ports! {
    inputs {
        A = Input::sound("a", "The first lanes.").keeps_lanes();
        B = Input::sound("b", "The lanes after those.").keeps_lanes();
        C = Input::sound("c", "The lanes after those.").keeps_lanes();
        D = Input::sound("d", "The last lanes.").keeps_lanes();
    }
    outputs {
        OUT = Output::sound("out", "The lanes of every wired input, up to 256.").any_value().lanes(Size::AllInputs);
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Merge>("merge", "Merge", Family::Lanes, PORTS)
    .summary("Lays the lanes of up to four wires side by side: for a chord, or for a ring of speakers.")
    .explanation(
        "It does not add its inputs. It keeps them apart as lanes, so that what follows treats each on \
         its own.",
    )
    .synonyms("combine join stack channels")
    .lanes(Lanes::Fixed);

struct Merge {
    /// The input and the lane that each lane comes from.
    sources: Vec<(InputId, usize)>,
}

impl Node for Merge {
    fn new(build: &Build) -> Self {
        let lanes_of = |input| (0..build.wired_size(input).unwrap_or(0)).map(move |lane| (input, lane));
        let sources: Vec<_> = [A, B, C, D].into_iter().flat_map(lanes_of).take(MAX_LANES).collect();
        Self { sources: if sources.is_empty() { vec![(A, 0)] } else { sources } }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        for (group, sources) in self.sources.chunks(GROUP).enumerate() {
            let mut values = [0.0; GROUP];
            let mut is_steady = true;
            for (value, &(input, source_lane)) in values.iter_mut().zip(sources) {
                let source = io.input_lane(input, source_lane);
                is_steady &= source.is_steady();
                *value = source.at(0);
            }
            if is_steady {
                io.output_group(OUT, group).fill(Vector::load_array(io.simd, values));
                continue;
            }
            let out = io.output_group(OUT, group).cleared();
            for (lane, &(input, source_lane)) in sources.iter().enumerate() {
                let source = io.input_lane(input, source_lane);
                for frame in io.frames() {
                    out.set_lane(frame, lane, source.at(frame));
                }
            }
            out.settle();
        }
    }

    fn reset(&mut self) {}
}
