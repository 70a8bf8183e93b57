//! Unison and chords.

use eigenpatch_graph::node::*;

ports! {
    inputs {
        FREQ_IN = Input::frequency("freq", "The pitch of each lane that comes in.");
        DETUNE = Input::number("detune", "Cents by which the outermost copies are flat and sharp.")
            .range(-4800.0, 4800.0).slider(0.0, 100.0, Taper::Cubic).default(10.0);
    }
    settings {
        COPIES = Setting::count("copies", "How many lanes each lane becomes, as far as 256 in all allow.", 1, 64).default(3);
        INTERVALS = Setting::list("intervals", "Semitones that the copies are raised by, in turn: [0, 4, 7] is a major chord.", List {
            of_pairs: false,
            range: (-120.0, 120.0),
            default: &[0.0],
            rule: "a list of 1 to 64 intervals within 120 semitones, as in [0, 4, 7]",
            obeys: |intervals| (1..=64).contains(&intervals.len()),
        });
    }
    outputs {
        FREQ = Output::control("freq", "The pitch of every copy. Narrower wires repeat their lanes, so gates still match.").any_value().span(27.5, 4186.0);
        PLACE = Output::sound("place", "From −1 for the first copy to 1 for the last: for a pan, or any other difference.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Spread>("spread", "Spread", Family::Lanes, PORTS)
    .summary("Makes several lanes of each one: detuned for unison, or at intervals for a chord.")
    .explanation(
        "Two tones that are slightly apart drift in and out of step, which is heard as slow beating. \
         Several of them sound like a choir.",
    )
    .synonyms("unison detune chord supersaw")
    .lanes(Lanes::Copies(COPIES));

struct Spread {
    place: PerLane,
    octaves: PerLane,
}

impl Node for Spread {
    fn new(build: &Build) -> Self {
        let intervals = build.settings.numbers(INTERVALS);
        let place = |(copy, copies): (usize, usize)| {
            if copies > 1 { 2.0 * copy as f32 / (copies - 1) as f32 - 1.0 } else { 0.0 }
        };
        Self {
            place: PerLane(std::array::from_fn(|lane| place(build.copy_of(lane)))),
            octaves: PerLane(std::array::from_fn(|lane| {
                intervals[build.copy_of(lane).0 % intervals.len()] as f32 / 12.0
            })),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        // With one lane a vector runs along time, and all of it is that lane.
        let load = |lanes: &PerLane| if io.runs().is_some() { io.splat(lanes.0[0]) } else { lanes.load(io) };
        let place = load(&self.place);
        let octaves = load(&self.octaves);
        io.output(FREQ).map(
            [io.input(FREQ_IN), io.input(DETUNE)],
            #[inline(always)]
            |[freq, cents]| freq * exp2(octaves + place * cents / 1200.0),
        );
        io.output(PLACE).fill(place);
    }

    fn reset(&mut self) {}
}
