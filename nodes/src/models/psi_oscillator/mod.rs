//! The Schrödinger wavetable oscillator of Freye and Müller. Its ports are declared here, for all of its modules.

mod figure;
mod node;
mod picture;
mod voice;

pub use node::SPEC;

use crate::physics::psi_voice::Readout;
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Choice;

/// An input of the potential. Any height is stable, but above about 10 the step aliases it.
const fn height(name: &'static str, help: &'static str) -> Input {
    Input::number(name, help).range(-1000.0, 1000.0).control_rate()
}

ports! {
    inputs {
        FREQ = Input::frequency("freq", "How many times a second the shape is played.").section("Sound").only_for(OUT);
        LEVEL = Input::level("level", "How loud out is.").only_for(OUT);
        GATE = Input::gate("gate", "Each rise releases a new packet.").default(1.0).section("Time");
        SPEED = Input::number("speed", "Simulated time a second. Below zero it runs backwards.")
            .range(-10_000.0, 10_000.0).slider(-2000.0, 2000.0, Taper::Cubic).default(42.0).control_rate();
        REPEAT = Input::frequency("repeat", "Above 0, sets the speed so that the motion repeats this often. Wire a clock's rate here.")
            .range(0.0, 50.0).slider(0.05, 20.0, Taper::Logarithmic).default(0.0).control_rate().minor();
        STEP = Input::number("step", "Simulated time a step. Shorter is truer, and costs more.")
            .range(0.001, 10.0).slider(0.005, 2.0, Taper::Logarithmic).default(0.1).control_rate().minor();
        START = Input::number("start", "Simulated time that each note races through as it begins.")
            .range(0.0, 10_000.0).slider(0.0, 1000.0, Taper::Cubic).minor();
        CENTER = Input::number("center", "Where on the ring each packet starts.").default(0.5).section("Packet").minor();
        WIDTH = Input::number("width", "How wide each packet starts. Narrow is bright, and spreads fast.")
            .range(0.001, 1.0).slider(0.003, 0.3, Taper::Logarithmic).default(0.05).minor();
        MOMENTUM = Input::number("momentum", "How hard each packet is thrown. Below zero it goes left.")
            .range(-25.0, 25.0).slider(-2.5, 2.5, Taper::Even);
        INITIAL = Input::table("initial", "A shape that each note starts from, in place of the bell curve.").minor();
        WELL = height("well", "The depth of a bowl in which the packet swings.")
            .slider(0.0, 8.0, Taper::Cubic).section("Potential").minor();
        TILT = height("tilt", "A slope that the packet rolls down, ending in a cliff.").slider(-2.0, 2.0, Taper::Cubic).minor();
        BARRIER = height("barrier", "The height of the wall that the packet tunnels through.").slider(0.0, 3.0, Taper::Even);
        BARRIER_AT = Input::number("barrier_at", "Where on the ring the wall stands.").default(0.5).control_rate().minor();
        BARRIER_WIDTH = Input::number("barrier_width", "How thick the wall is.")
            .slider(0.0, 0.5, Taper::Cubic).default(1.0 / 64.0).control_rate().minor();
        POTENTIAL = Input::table("potential", "A landscape that is added to the well, the tilt and the wall.").minor();
    }
    settings {
        POINTS = Setting::count("points", "Places round the ring. More give finer detail.", 64, 1024).default(128);
        READOUT = Setting::choice::<Readout>("readout", "Which side of ψ becomes the waveform.");
    }
    outputs {
        OUT = Output::sound("out", "The shape, looped at freq.");
        TABLE = Output::table("table", "The shape, with a peak of 1 as the note starts.", Size::Setting(POINTS));
        POSITION = Output::control("position", "Where the packet is, on average.").minor();
        SPREAD = Output::control("spread", "How far the packet has spread: its standard deviation.").minor();
    }
}

impl Choice for Readout {
    const ALL: &'static [Self] =
        &[Self::Density, Self::Magnitude, Self::Real, Self::Imaginary, Self::Momentum];
    const NAMES: &'static [&'static str] = &["density", "magnitude", "real", "imaginary", "momentum"];
}
