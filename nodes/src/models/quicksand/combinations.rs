//! Every combination of some lists, in Elmer's order: his appendix C.

use crate::dsp::control::Trigger;
use eigenpatch_graph::node::*;

const fn list(name: &'static str) -> Setting {
    Setting::list(
        name,
        "The values that this output takes.",
        List {
            of_pairs: false,
            range: (-1e9, 1e9),
            default: &[1.0],
            rule: "up to 1024 numbers, as in [1, 3, 8]",
            obeys: |values| values.len() <= 1024,
        },
    )
}

const fn value(name: &'static str) -> Output {
    Output::control(name, "The value from the list of this name.").any_value()
}

ports! {
    inputs {
        NEXT = Input::gate("next", "Each rise goes to the next combination.");
    }
    settings {
        LIST_A = list("a");
        LIST_B = list("b");
        LIST_C = list("c");
        LIST_D = list("d");
        LIST_E = list("e");
        LIST_F = list("f");
    }
    outputs {
        A = value("a");
        B = value("b");
        C = value("c");
        D = value("d");
        E = value("e").minor();
        F = value("f").minor();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Combinations>(
    "combinations",
    "Combinations",
    Family::Modulation,
    PORTS,
)
.summary(
    "Goes through every combination of up to six lists once, changing as many values as it can each time.",
)
.explanation(
    "With lists of three and four values there are twelve pairs. It visits each pair once before any \
     comes back, in an order that keeps neighbours unlike.",
)
.synonyms("serial permutation schema scenes lists");

/// At combination ν it gives the value at ⌊ν·P/Q⌋ mod L, eq. 26.
struct ValueList {
    values: Vec<f32>,
    /// Q is the product of the lengths before it, and P the least number from Q up that has no factor of L.
    p: u128,
    q: u128,
}

struct Combinations {
    lists: [ValueList; 6],
    count: u128,
    /// Each lane's gate, its ν and its values.
    lanes: Vec<(Trigger, u128, [f32; 6])>,
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn values(lists: &[ValueList; 6], number: u128) -> [f32; 6] {
    lists
        .each_ref()
        .map(|ValueList { values, p, q }| values[(number * p / q % values.len() as u128) as usize])
}

impl Node for Combinations {
    fn new(build: &Build) -> Self {
        let mut count = 1;
        let lists = [LIST_A, LIST_B, LIST_C, LIST_D, LIST_E, LIST_F].map(|list| {
            let mut values: Vec<f32> =
                build.settings.numbers(list).iter().map(|&value| value as f32).collect();
            values.resize(values.len().max(1), 0.0);
            let q = count;
            let length = values.len() as u128;
            count *= length;
            ValueList { values, p: (q..q + length).find(|&p| gcd(p, length) == 1).unwrap_or(q), q }
        });
        Self { lanes: vec![(Trigger::default(), 0, values(&lists, 0)); build.lanes], lists, count }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        io.by_lane_on_change(
            &mut self.lanes,
            [NEXT],
            &[NEXT],
            [A, B, C, D, E, F],
            |(trigger, number, present), [next]| {
                if trigger.rises(next) {
                    *number = (*number + 1) % self.count;
                    *present = values(&self.lists, *number);
                }
                *present
            },
        );
    }

    fn reset(&mut self) {}
}
