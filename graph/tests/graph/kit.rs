//! Test nodes whose behaviour is a one-line formula, and a way to run them.

use eigenpatch_graph::{Config, Controller, Engine, Listen, Patch, Registry, patch};

pub static KIT: Registry =
    Registry(&[&source::SPEC, &cell::SPEC, &probe::SPEC, &collector::SPEC, &shape::SPEC, &speaker::SPEC]);

pub fn patch(nodes: &str, wires: &str) -> Patch {
    let reading = patch::read(&format!("Patch(version: 1, nodes: {{{nodes}}}, wires: [{wires}])"), KIT);
    reading.patch.unwrap_or_else(|| panic!("{:?}", reading.problems))
}

pub fn start(patch: &Patch, tap: &str) -> (Controller, Engine) {
    let mut config = Config::default();
    config.listen = Listen::Tap(tap.parse().unwrap());
    eigenpatch_graph::start(patch, KIT, config).unwrap()
}

/// Interleaved frames. Fails if the engine allocates or frees.
pub fn render(engine: &mut Engine, frames: usize) -> Vec<f32> {
    let mut out = vec![0.0; frames * engine.channels()];
    assert_no_alloc::assert_no_alloc(|| engine.render(&mut out));
    assert_eq!(assert_no_alloc::violation_count(), 0, "the audio thread touched the heap");
    out
}

pub mod source {
    use eigenpatch_graph::node::*;

    ports! {
        inputs {
            VALUE = Input::sound("value", "");
        }
        settings {
            LANES = Setting::count("lanes", "", 1, 256);
        }
        outputs {
            WAVE = Output::sound("wave", "").lanes(Size::Setting(LANES));
            STEADY = Output::control("steady", "").lanes(Size::Setting(LANES));
        }
    }

    pub static SPEC: NodeSpec =
        NodeSpec::new::<Source>("source", "", Family::Source, PORTS).lanes(Lanes::Fixed);

    pub fn wave(time: u64, lane: usize) -> f32 {
        ((time * (3 + lane as u64) % 41) as f32 - 20.0) / 20.0
    }

    pub fn steady(value: f32, lane: usize) -> f32 {
        value + lane as f32 / 64.0
    }

    struct Source(usize);

    impl Node for Source {
        fn new(build: &Build) -> Self {
            Self(build.settings.count(LANES))
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            for group in 0..self.0.div_ceil(GROUP) {
                let out = io.output_group(WAVE, group);
                for frame in io.frames() {
                    out.set(
                        frame,
                        Vector::from_fn(io.simd, |lane| {
                            wave(io.clock() + frame as u64, group * GROUP + lane)
                        }),
                    );
                }
                let offsets = Vector::from_fn(io.simd, |lane| steady(0.0, group * GROUP + lane));
                io.output_group(STEADY, group).map([io.input(VALUE)], |[value]| value + offsets);
            }
        }

        fn reset(&mut self) {}
    }
}

/// Has memory, and one input of each sort. It forgets fast, so rounding errors die away in a loop.
pub mod cell {
    use eigenpatch_graph::node::*;

    ports! {
        inputs {
            IN = Input::sound("in", "");
            GAIN = Input::number("gain", "").range(-1.0, 1.0).default(0.5);
            PITCH = Input::number("pitch", "").range(0.25, 4.0).default(1.0).geometric();
            SLOW = Input::number("slow", "").range(-1.0, 1.0).control_rate();
        }
        outputs {
            OUT = Output::sound("out", "");
        }
    }

    pub static SPEC: NodeSpec = NodeSpec::new::<Cell>("cell", "", Family::Shape, PORTS).packed_from(2, 2);

    thread_local! {
        /// The calls in which a cell of one lane has worked for a pack.
        pub static PACKED_CALLS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
    }

    pub fn next(state: f32, inputs: &[f32]) -> f32 {
        0.4 * state + 0.1 * inputs[0].clamp(-2.0, 2.0) * inputs[1] + 0.03 * inputs[2] + 0.1 * inputs[3]
    }

    struct Cell(PerLane, usize);

    impl Node for Cell {
        const IS_LIGHT: bool = true;

        fn new(build: &Build) -> Self {
            Self(PerLane::default(), build.lanes)
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            PACKED_CALLS.set(PACKED_CALLS.get() + usize::from(io.awake().iter().count() > self.1));
            let out = io.output(OUT).cleared();
            for lane in io.awake().iter() {
                for frame in io.frames() {
                    let inputs = [IN, GAIN, PITCH, SLOW].map(|id| io.input(id).lane(lane).at(frame));
                    self.0.0[lane] = next(self.0.0[lane], &inputs);
                    out.set_lane(frame, lane, self.0.0[lane]);
                }
            }
        }

        fn reset(&mut self) {
            self.0 = PerLane::default();
        }

        fn lane_state(&mut self) -> &mut [PerLane] {
            std::slice::from_mut(&mut self.0)
        }
    }
}

/// Puts out what its inputs come to, and counts the samples that it has lived.
pub mod probe {
    use eigenpatch_graph::node::*;

    ports! {
        inputs {
            SOUND_IN = Input::sound("sound", "");
            LINEAR_IN = Input::number("linear", "").range(-10.0, 10.0);
            HERTZ_IN = Input::frequency("hertz", "").range(0.0, 5000.0);
            TABLE_IN = Input::table("table", "");
        }
        settings {
            OFFSET = Setting::count("offset", "", 0, 9);
        }
        outputs {
            SOUND = Output::sound("sound", "");
            LINEAR = Output::sound("linear", "");
            HERTZ = Output::sound("hertz", "");
            AGE = Output::sound("age", "");
            POINT = Output::sound("point", "");
        }
    }

    pub static SPEC: NodeSpec = NodeSpec::new::<Probe>("probe", "", Family::Shape, PORTS);

    struct Probe {
        offset: f32,
        age: f32,
    }

    impl Node for Probe {
        fn new(build: &Build) -> Self {
            Self { offset: build.settings.count(OFFSET) as f32, age: 0.0 }
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            for (input, output) in [(SOUND_IN, SOUND), (LINEAR_IN, LINEAR), (HERTZ_IN, HERTZ)] {
                io.output(output).map([io.input(input)], |[value]| value + self.offset);
            }
            let (age, mut table) = (io.output(AGE), [0.0; 8]);
            for frame in io.frames() {
                age.set(frame, io.splat(self.age));
                self.age += 1.0;
            }
            io.output(POINT).fill(Vector::from_fn(io.simd, |lane| {
                io.table_input(TABLE_IN).read(lane, &mut table);
                table[3]
            }));
        }

        fn reset(&mut self) {
            self.age = 0.0;
        }
    }
}

/// Fixes its lanes at one.
pub mod collector {
    use eigenpatch_graph::node::*;

    ports! {
        inputs {
            IN = Input::sound("in", "");
            CONTROL = Input::number("control", "").range(-1.0, 1.0);
        }
        outputs {
            OUT = Output::sound("out", "");
        }
    }

    pub static SPEC: NodeSpec =
        NodeSpec::new::<Collector>("collector", "", Family::Shape, PORTS).lanes(Lanes::Fixed);

    pub fn value(inputs: &[f32]) -> f32 {
        0.02 * inputs[0].clamp(-50.0, 50.0) + 0.2 * inputs[1]
    }

    struct Collector;

    impl Node for Collector {
        fn new(_: &Build) -> Self {
            Self
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            io.output(OUT).map([io.input(IN), io.input(CONTROL)], |[input, control]| {
                Vector::from_fn(io.simd, |index| value(&[input[index], control[index]]))
            });
        }

        fn reset(&mut self) {}
    }
}

/// The table 0, 1, 2, 3 times its input.
mod shape {
    use eigenpatch_graph::node::*;

    ports! {
        inputs {
            HEIGHT = Input::sound("height", "").default(1.0).control_rate();
        }
        outputs {
            TABLE = Output::table("table", "", Size::Exactly(4));
        }
    }

    pub static SPEC: NodeSpec = NodeSpec::new::<Shape>("shape", "", Family::Source, PORTS);

    struct Shape;

    impl Node for Shape {
        fn new(_: &Build) -> Self {
            Self
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            for lane in io.awake().iter() {
                let table = [0.0, 1.0, 2.0, 3.0].map(|value| value * io.input(HEIGHT).lane(lane).at(0));
                io.table_output(TABLE).publish(lane, 0, &table);
            }
        }

        fn reset(&mut self) {}
    }
}

mod speaker {
    use eigenpatch_graph::node::*;

    ports! {
        inputs {
            IN = Input::sound("in", "");
        }
        outputs {
            DEVICE = Output::device();
        }
    }

    pub static SPEC: NodeSpec =
        NodeSpec::new::<Speaker>("speaker", "", Family::Control, PORTS).lanes(Lanes::Fixed);

    struct Speaker;

    impl Node for Speaker {
        fn new(_: &Build) -> Self {
            Self
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            io.output_group(DEVICE, 0).map([io.input(IN)], |[sample]| sample);
        }

        fn reset(&mut self) {}
    }
}
