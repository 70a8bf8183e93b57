//! A wave packet on a plane, heard along a line or a circle. Its ports are declared here, for all of its modules.

mod figure;
mod marks;
mod node;
mod spec;
mod voice;

pub use spec::SPEC;

use super::psi_lanes::{self as psi, height, momentum};
use crate::physics::psi_field::{Arena, MAX_POINTS, PathShape};
use crate::physics::psi_voice::Readout;
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Choice;

const fn place(name: &'static str, help: &'static str) -> Input {
    Input::number(name, help).default(0.5).minor()
}

ports! {
    inputs {
        FREQ = psi::FREQ.only_for(OUT);
        LEVEL = psi::LEVEL.only_for(OUT);
        GATE = psi::GATE;
        SPEED = psi::SPEED.slider(-400.0, 400.0, Taper::Cubic);
        STEP = psi::STEP;
        CENTER_X = place("center_x", "Where each packet starts, from left to right.").section("Packet");
        CENTER_Y = place("center_y", "Where each packet starts, from bottom to top.");
        WIDTH = psi::WIDTH.slider(0.008, 0.3, Taper::Logarithmic);
        MOMENTUM_X = momentum("momentum_x", "How hard each packet is thrown to the right.").minor();
        MOMENTUM_Y = momentum("momentum_y", "How hard each packet is thrown upwards.").minor();
        WELL_X = height("well_x", "The depth of a valley in which the packet swings left and right.")
            .slider(0.0, 8.0, Taper::Cubic).section("Potential").minor();
        WELL_Y = height("well_y", "The depth of a valley in which the packet swings up and down.")
            .slider(0.0, 8.0, Taper::Cubic).minor();
        BARRIER = height("barrier", "The height of a wall across the plane. From about 8, the wave passes only by its slits.")
            .slider(0.0, 12.0, Taper::Cubic);
        BARRIER_AT = place("barrier_at", "Where the wall stands, from left to right.").control_rate();
        BARRIER_WIDTH = psi::BARRIER_WIDTH;
        SLITS = Input::number("slits", "How many gaps the wall has.").range(0.0, 32.0).slider(0.0, 8.0, Taper::Even).whole().control_rate();
        SLIT_SPACING = Input::number("slit_spacing", "From one gap to the next. Wider apart, they make finer fringes.")
            .slider(0.03, 0.5, Taper::Even).default(0.125).control_rate().minor();
        SLIT_WIDTH = Input::number("slit_width", "How wide each gap is.")
            .slider(0.0, 0.25, Taper::Even).default(1.0 / 32.0).control_rate().minor();
        PATH_X = place("path_x", "The middle of the path that is heard, from left to right.").control_rate().section("Path");
        PATH_Y = place("path_y", "The middle of the path that is heard, from bottom to top.").control_rate();
        PATH_SIZE = Input::number("path_size", "The line's length, or the circle's diameter.")
            .range(0.0, 4.0).slider(0.0, 1.4, Taper::Even).default(1.0).control_rate().minor();
        PATH_ANGLE = Input::number("path_angle", "In turns: the line points right at 0, and up at 0.25. The circle starts there.")
            .range(-1000.0, 1000.0).slider(-0.5, 0.5, Taper::Even).control_rate().minor();
        MEASURE = psi::MEASURE;
        APERTURE = psi::APERTURE.slider(0.008, 0.3, Taper::Logarithmic);
    }
    settings {
        POINTS = Setting::count("points", "Places along the path. Each side has as many, rounded up to a power of two. Twice as many cost five to fifteen times as much.", 32, MAX_POINTS).default(128);
        ARENA = Setting::choice::<Arena>("arena", "A torus wraps round, and an open edge soaks the wave up. The rest have hard walls, and the stadium is chaotic.");
        PATH = Setting::choice::<PathShape>("path", "The shape along which the wave is heard.");
        READOUT = Setting::choice::<Readout>("readout", "Which side of ψ becomes the waveform.");
    }
    outputs {
        OUT = Output::sound("out", "The shape along the path, looped at freq.");
        TABLE = Output::table("table", "The shape along the path. Its peak is kept near 1 once the wave is there.", Size::Setting(POINTS));
        POSITION_X = Output::control("position_x", "Where the packet is, on average, from left to right.").minor();
        POSITION_Y = Output::control("position_y", "Where the packet is, on average, from bottom to top.").minor();
        FOUND_X = Output::control("found_x", "Where the last measurement found the particle, from left to right.").minor();
        FOUND_Y = Output::control("found_y", "Where the last measurement found the particle, from bottom to top.").minor();
    }
}

impl Choice for Arena {
    const ALL: &'static [Self] = &[Self::Torus, Self::Open, Self::Box, Self::Disc, Self::Stadium];
    const NAMES: &'static [&'static str] = &["torus", "open", "box", "disc", "stadium"];
}

impl Choice for PathShape {
    const ALL: &'static [Self] = &[Self::Line, Self::Circle];
    const NAMES: &'static [&'static str] = &["line", "circle"];
}
