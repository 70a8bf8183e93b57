//! Forces to feed a resonator with.

use crate::dsp::control::Trigger;
use crate::dsp::math::{phasor, unit};
use eigenpatch_graph::node::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128Plus;

ports! {
    inputs {
        GATE = Input::gate("gate", "Each rise is a blow. A roll or a scrape goes on while it is high.");
        VELOCITY = Input::number("velocity", "How hard it plays. A harder blow is also a shorter one.").default(1.0);
        HARDNESS = Input::number("hardness", "From a felt mallet, in contact for 8 ms, to a steel one, for 0.2 ms.").default(0.5);
        ROLL = Input::frequency("roll", "Blows a second while the gate is high, a little uneven as a hand's are. At 0 there is one.")
            .range(0.0, 1000.0).slider(2.0, 60.0, Taper::Logarithmic).default(0.0);
        SCRAPE = Input::number("scrape", "From a blow at 0 to only the stick and slip of a scrape at 1.");
        LEVEL = Input::level("level", "What the force is multiplied by.").minor();
    }
    outputs {
        OUT = Output::sound("out", "The force, for a drum's in.").rests();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Exciter>("exciter", "Exciter", Family::Physics, PORTS)
    .summary("A mallet, a roll or a scrape. Wire it to a drum's in, or into a string.")
    .explanation(
        "A stick touches a drum for a short time. The harder its tip, the shorter the touch and the more \
         high tones it wakes. A roll is many such touches, and a scrape is a stream of tiny ones.",
    )
    .synonyms("mallet stick hammer bow impulse")
    .random();

/// Seconds of contact.
const MAX_CONTACT: f32 = 0.008;
const MIN_CONTACT: f32 = 0.0002;
/// A full blow that lasts this long peaks at 1.
const REFERENCE_CONTACT: f32 = 0.004;
/// The random variation of a roll's timing and force.
const ROLL_JITTER: f32 = 0.12;
/// Slips a second in a scrape, with the softest and the hardest tool.
const SLIP_RATES: [f32; 2] = [400.0, 4000.0];

struct Exciter {
    seconds_per_sample: f32,
    voices: Vec<Voice>,
}

struct Voice {
    gate: Trigger,
    generator: Xoshiro128Plus,
    /// The latest blow and the one before it, which may still be in contact.
    pulses: [Pulse; 2],
    /// The time to the roll's next pulse, in roll periods.
    wait: f32,
    /// The scrape's force, and the level that it is slipping to.
    friction: f32,
    friction_target: f32,
}

/// A raised cosine in time.
#[derive(Clone, Copy, Default)]
struct Pulse {
    height: f32,
    left: f32,
    step: f32,
}

impl Voice {
    fn random_bipolar(&mut self) -> f32 {
        2.0 * unit(self.generator.next_u32()) - 1.0
    }

    fn hit(&mut self, velocity: f32, hardness: f32, seconds_per_sample: f32) {
        // By Hertz's law, contact shortens with the fifth root of the speed.
        let contact =
            (MAX_CONTACT * (MIN_CONTACT / MAX_CONTACT).powf(hardness) * velocity.max(0.01).powf(-0.2))
                .max(2.0 * seconds_per_sample);
        // A short blow is higher, or it would carry too little to be heard.
        self.pulses = [
            Pulse {
                height: velocity * (REFERENCE_CONTACT / contact).powf(0.75),
                left: 1.0,
                step: seconds_per_sample / contact,
            },
            self.pulses[0],
        ];
        self.wait = 1.0 + ROLL_JITTER * self.random_bipolar();
    }
}

impl Node for Exciter {
    fn new(build: &Build) -> Self {
        let voice = |lane| Voice {
            gate: Trigger::default(),
            generator: Xoshiro128Plus::seed_from_u64(build.seed(lane)),
            pulses: Default::default(),
            wait: 0.0,
            friction: 0.0,
            friction_target: 0.0,
        };
        Self { seconds_per_sample: build.rate.recip(), voices: (0..build.lanes).map(voice).collect() }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let sample_period = self.seconds_per_sample;
        io.by_lane_in_blocks(
            &mut self.voices,
            [GATE, VELOCITY, HARDNESS, ROLL, SCRAPE, LEVEL],
            [OUT],
            #[inline(always)]
            |voice, lane| {
                let [gate, roll, scrape] = io.steady_values([GATE, ROLL, SCRAPE], lane)?;
                let is_untouched =
                    voice.pulses.iter().all(|contact| contact.left <= 0.0) && voice.friction == 0.0;
                // With the gate low, the wait for a roll's next blow does not matter.
                let starts_nothing = !voice.gate.is_high || roll == 0.0 && scrape == 0.0 && voice.wait > 0.0;
                (is_untouched && starts_nothing && (gate > 0.5) == voice.gate.is_high).then(|| {
                    voice.friction_target = 0.0;
                    [LaneBlock::Steady(0.0)]
                })
            },
            |voice, [gate, velocity, hardness, roll, scrape, level]| {
                if voice.gate.rises(gate) {
                    voice.hit(velocity, hardness, sample_period);
                } else if voice.gate.is_high && voice.wait <= 0.0 {
                    let velocity = velocity * (1.0 - ROLL_JITTER + ROLL_JITTER * voice.random_bipolar());
                    voice.hit(velocity, hardness, sample_period);
                }
                voice.wait -= roll * sample_period;
                let mut pulse = 0.0;
                for contact in voice.pulses.iter_mut().filter(|contact| contact.left > 0.0) {
                    contact.left -= contact.step;
                    pulse += contact.height * phasor(0.5 * contact.left.max(0.0)).im.powi(2);
                }

                let slips =
                    (SLIP_RATES[0] + (SLIP_RATES[1] - SLIP_RATES[0]) * hardness * hardness) * sample_period;
                if !voice.gate.is_high || scrape == 0.0 {
                    voice.friction_target = 0.0;
                } else if unit(voice.generator.next_u32()) < slips {
                    voice.friction_target = velocity * voice.random_bipolar();
                }
                voice.friction += (voice.friction_target - voice.friction) * (8.0 * slips).min(1.0);
                voice.friction = if voice.friction.abs() < SILENCE { 0.0 } else { voice.friction };
                [level * (pulse + (voice.friction - pulse) * scrape)]
            },
        );
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL.filter(|lane| lane < self.voices.len()));
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            let voice = &mut self.voices[lane];
            (voice.pulses, voice.friction, voice.friction_target) = Default::default();
        }
    }
}
