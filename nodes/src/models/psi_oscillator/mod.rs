//! The Schrödinger wavetable oscillator of Freye and Müller. Its ports are declared here, for all of its modules.

mod figure;
mod node;
mod picture;
mod voice;

pub use node::SPEC;

use super::psi_lanes::{self as psi, height};
use crate::physics::psi_voice::Readout;
use crate::physics::schroedinger::SCHROEDINGER_DISPERSION;
use eigenpatch_graph::node::*;

ports! {
    inputs {
        FREQ = psi::FREQ.only_for(OUT);
        LEVEL = psi::LEVEL.only_for(OUT);
        GATE = psi::GATE;
        SPEED = psi::SPEED.slider(-2000.0, 2000.0, Taper::Cubic);
        REPEAT = Input::frequency("repeat", "Above 0, sets the speed so that the motion repeats this often. Wire a clock's rate here.")
            .range(0.0, 50.0).slider(0.05, 20.0, Taper::Logarithmic).default(0.0).control_rate().minor();
        STEP = psi::STEP;
        START = Input::number("start", "Simulated time that each note races through as it begins.")
            .range(0.0, 10_000.0).slider(0.0, 1000.0, Taper::Cubic).minor();
        CENTER = Input::number("center", "Where on the ring each packet starts.").default(0.5).section("Packet").minor();
        WIDTH = psi::WIDTH;
        MOMENTUM = psi::momentum("momentum", "How hard each packet is thrown. Below zero it goes left.");
        INITIAL = Input::table("initial", "A shape that each note starts from, in place of the bell curve.").minor();
        WELL = height("well", "The depth of a bowl in which the packet swings.")
            .slider(0.0, 8.0, Taper::Cubic).section("Potential").minor();
        TILT = height("tilt", "A slope that the packet rolls down, ending in a cliff.").slider(-2.0, 2.0, Taper::Cubic).minor();
        BARRIER = height("barrier", "The height of the wall that the packet tunnels through.").slider(0.0, 3.0, Taper::Even);
        BARRIER_AT = Input::number("barrier_at", "Where on the ring the wall stands.").default(0.5).control_rate().minor();
        BARRIER_WIDTH = psi::BARRIER_WIDTH;
        POTENTIAL = Input::table("potential", "A landscape that is added to the well, the tilt and the wall.").minor();
        INTERACTION = height("interaction", "How the wave acts on itself. Below zero it holds together as a soliton, and above zero it bursts.")
            .slider(-2.0, 2.0, Taper::Cubic).section("Medium").minor();
        DISPERSION = Input::number("dispersion", "What kind of wave it is: deep water at 0.5, a string at 1, and a quantum particle at 2.")
            .range(0.1, 4.0).slider(0.5, 2.0, Taper::Even).default(SCHROEDINGER_DISPERSION).control_rate().minor();
        MEASURE = psi::MEASURE;
        APERTURE = psi::APERTURE;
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
        FOUND = Output::control("found", "Where the last measurement found the particle.").minor();
    }
}
