//! The hyper-membrane over the whole audio band. Its ports are declared here, for all of its modules.

mod node;
mod visualizer;

use super::{pickup, stretch, strike};
use crate::physics::drum::MAX_AXES;
use crate::physics::membrane::Form;
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Choice;
use node::MembraneNode;
use visualizer::MembraneVisualizer;

ports! {
    inputs {
        STRIKE = super::STRIKE;
        VELOCITY = super::VELOCITY;
        WIDTH = super::WIDTH;
        IN = super::FORCE;
        FREQ = Input::frequency("freq", "The pitch of the lowest mode.").range(0.0, 20_000.0).slider(20.0, 4000.0, Taper::Logarithmic).default(110.0).section("Skin");
        DECAY = super::DECAY;
        DAMPING = Input::number("damping", "Makes the highs die sooner. At 1, a mode an octave up lasts half as long.")
            .range(0.0, 100.0).slider(0.0, 4.0, Taper::Cubic);
        STIFFNESS = super::STIFFNESS;
        BEND = Input::number("bend", "How much the skin's own stretching raises its pitch. A hard strike starts sharp and falls. Below zero it rises.")
            .range(-1.0, 10.0).slider(0.0, 2.0, Taper::Cubic).control_rate().minor();
        SCATTER = super::SCATTER.default(0.4);
        LEVEL = super::LEVEL;
        BOW = Input::number("bow", "Presses a bow on the strike point, so that the drum sustains. Harder speaks sooner, and is rougher.")
            .range(0.0, 4.0).slider(0.0, 1.0, Taper::Even).section("Bow and finger").minor();
        BOW_SPEED = Input::number("bow_speed", "How fast the bow is drawn. Faster is louder.")
            .range(-1.0, 1.0).slider(0.0, 1.0, Taper::Even).default(0.5).minor();
        TOUCH = Input::number("touch", "Lays a finger across the drum. It mutes every mode that moves there, and leaves the harmonics that do not.")
            .range(0.0, 100.0).slider(0.0, 10.0, Taper::Cubic).control_rate().minor();
        TOUCH_AT = Input::number("touch_at", "Where the finger lies along the first axis. On a ball it is a ring, at this share of the radius.")
            .default(0.5).control_rate().minor();
        STRIKE1 = strike("strike1", 0).section("Strike point");
        _STRIKE2 = strike("strike2", 1);
        _STRIKE3 = strike("strike3", 2);
        _STRIKE4 = strike("strike4", 3);
        _STRIKE5 = strike("strike5", 4);
        _STRIKE6 = strike("strike6", 5);
        _STRIKE7 = strike("strike7", 6);
        _STRIKE8 = strike("strike8", 7);
        PICKUP1 = pickup("pickup1", 0).section("Pickup");
        _PICKUP2 = pickup("pickup2", 1);
        _PICKUP3 = pickup("pickup3", 2);
        _PICKUP4 = pickup("pickup4", 3);
        _PICKUP5 = pickup("pickup5", 4);
        _PICKUP6 = pickup("pickup6", 5);
        _PICKUP7 = pickup("pickup7", 6);
        _PICKUP8 = pickup("pickup8", 7);
        SPREAD = super::SPREAD;
        STRETCH1 = stretch("stretch1").section("Stretch");
        _STRETCH2 = stretch("stretch2");
        _STRETCH3 = stretch("stretch3");
        _STRETCH4 = stretch("stretch4");
        _STRETCH5 = stretch("stretch5");
        _STRETCH6 = stretch("stretch6");
        _STRETCH7 = stretch("stretch7");
        _STRETCH8 = stretch("stretch8");
    }
    settings {
        SHAPE = Setting::choice::<Form>("shape", "A box with these sides, or a ball with as many dimensions.");
        SIZE = Setting::list("size", "A side for each dimension. Only their proportions matter.", List {
            of_pairs: false,
            range: (1e-6, 1e6),
            default: &[1.125, 0.792, 0.667, 0.583],
            rule: "1 to 8 sides above zero, none more than 100 times another, as in [1, 0.8, 0.6]",
            obeys: |sides| (1..=MAX_AXES).contains(&sides.len()) && sides.iter().all(|a| sides.iter().all(|b| *a <= 100.0 * b)),
        });
        DETAIL = Setting::count("detail", "The most resonators in one voice. Up to 1024 are all exact modes, and cheap enough for chords.", 32, 131_072).default(65_536);
    }
    outputs {
        OUT = super::OUT;
        TABLE = super::TABLE;
        LEFT = super::LEFT.on_demand();
        RIGHT = super::RIGHT.on_demand();
    }
}

impl Choice for Form {
    const ALL: &'static [Self] = &[Self::Box, Self::Ball];
    const NAMES: &'static [&'static str] = &["box", "ball"];
}

pub static SPEC: NodeSpec = NodeSpec::new::<MembraneNode>("membrane", "Hyper-membrane", Family::Physics, PORTS)
    .summary("A drum in one to eight dimensions: a string, a skin, then things that cannot exist. Click its surface to strike it.")
    .explanation(
        "Anything that is struck rings at a set of pitches of its own, called modes. A string's are \
         evenly spaced, so it sounds a note. A skin's are uneven, so it sounds like a drum. Each further \
         dimension crowds them closer, until they merge into a wash. Where you strike decides which modes \
         ring, where you listen decides which are heard, and a narrow stick wakes the high ones.",
    )
    .synonyms("drum modal resonator bell percussion skin string bowed cello")
    .picture(PictureKind::Field)
    .figure::<MembraneVisualizer>()
    .sketch(Sketch::Points([STRIKE1, PICKUP1]))
    .presets(presets! {
        "Hyper-drum": ;
        "String": size = "[1]", width = "0.05", decay = "5", damping = "0.15", scatter = "0", detail = "256";
        "Kettle": shape = "ball", size = "[1, 1]", width = "0.12", decay = "3", damping = "0.5", detail = "1024";
        "Bell": shape = "ball", size = "[1, 1, 1, 1]", width = "0.22", decay = "6", damping = "0.6", stiffness = "0.01", scatter = "0", detail = "128";
        "Plate": size = "[1, 0.73]", width = "0.05", decay = "6", damping = "0.02", stiffness = "0.5", detail = "1024";
        "Eight dimensions": size = "[1, 0.83, 0.71, 0.64, 0.59, 0.55, 0.52, 0.49]", width = "0.03", decay = "2.5", damping = "0.04";
        "Bowed string": size = "[1]", width = "0.04", decay = "0.8", damping = "0.1", scatter = "0", bow = "0.6", detail = "256";
        "Bowed glass": shape = "ball", size = "[1, 1, 1]", width = "0.08", decay = "6", damping = "0.1", bow = "0.35", detail = "1024";
        "Harmonics": size = "[1]", width = "0.05", decay = "6", damping = "0.1", scatter = "0", touch = "4", detail = "256";
        "Tom": shape = "ball", size = "[1, 1]", width = "0.3", decay = "0.9", damping = "0.8", bend = "0.7", detail = "1024";
        "Opera gong": size = "[1, 0.93]", width = "0.2", decay = "2.5", damping = "0.1", stiffness = "0.02", bend = "-0.3", detail = "256";
    })
    .memory(|settings, _| Ok(BYTES_PER_RESONATOR * settings.count(DETAIL) as f64))
    .load(|settings, rate| {
        // Below three dimensions, few of the modes lie under Nyquist.
        let most = if settings.numbers(SIZE).len() < 3 { 128 } else { usize::MAX };
        SECONDS_PER_RESONATOR * settings.count(DETAIL).min(most) as f64 * f64::from(rate)
    });

/// For one sample, on a fast core.
const SECONDS_PER_RESONATOR: f64 = 2e-11;

const BYTES_PER_RESONATOR: f64 = 40.0;
