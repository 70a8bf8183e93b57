//! Typed arithmetic. `parser` makes a tree, `program` a list of instructions from that, and `operations` runs them on vectors.

mod expression;
mod operations;
mod parser;
mod program;

use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Syntax;
use expression::{Expression, INPUTS};
use program::{CHUNK, Machine, PREV_SLOT};

const SYNTAX: Syntax = Syntax {
    default: "a",
    rule: "a formula of up to 2000 characters in a, b, c, d and prev, as in if(a > 0.5, sin(2 * pi * b), prev * 0.99)",
    check: |text| parser::parse(text, 1.0).map(drop),
};

const fn operand(name: &'static str) -> Input {
    Input::sound(name, "A number that the text can name.").slider(-10.0, 10.0, Taper::Cubic)
}

ports! {
    inputs {
        A = operand("a"); _B = operand("b"); _C = operand("c").minor(); _D = operand("d").minor();
    }
    settings {
        TEXT = Setting::checked("text", "What to work out, from a, b, c, d and prev, which is the last result.", SYNTAX);
    }
    outputs {
        OUT = Output::sound("out", "The result. What is undefined or too large comes out as 0.").any_value();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Formula>("formula", "Formula", Family::Numbers, PORTS)
    .summary("Works out the text that you type, at every sample and in every lane.")
    .explanation(
        "It has + - * / % and ^ for a power. Comparisons, && || and ! give 0 or 1. It knows pi, tau, e and rate, the \
         samples in a second. The functions are if, min, max, clamp, mix, abs, sign, floor, ceil, round, trunc, fract, \
         mod, sqrt, pow, hypot, exp, exp2, ln or log, log2, log10, sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, \
         tanh, mtof and ftom.",
    )
    .synonyms("expression expr equation math function code bytebeat waveshaper");

struct Formula {
    machine: Machine,
    /// The inputs that the text names.
    used: Vec<usize>,
    /// `None` if the text does not name it.
    prev: Option<PerLane>,
}

impl Node for Formula {
    fn new(build: &Build) -> Self {
        let expression =
            parser::parse(build.settings.text(TEXT), build.rate.into()).unwrap_or(Expression::Number(0.0));
        let names = |variable: usize| expression.variables() >> variable & 1 == 1;
        Self {
            used: (0..INPUTS).filter(|&input| names(input)).collect(),
            prev: names(expression::PREV).then(PerLane::default),
            machine: Machine::new(&expression),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let Self { machine, used, prev } = self;
        let mut moving = 0;
        for &index in &*used {
            match io.input(A.later_by(index)).steady() {
                Some(value) => machine.slots[index] = [PerLane(value.to_array()); CHUNK],
                None => moving |= 1 << index,
            }
        }
        let is_moving = |index: &&usize| moving >> **index & 1 == 1;
        machine.prepare(io.simd, moving);
        let out = io.output(OUT);
        if moving == 0 && prev.is_none() {
            let [value] = machine.run(io.simd, moving);
            out.fill(value);
        } else if prev.is_some() || io.frames().len() < BLOCK {
            let mut last = prev.unwrap_or_default().load(io);
            for frame in io.frames() {
                for &index in used.iter().filter(is_moving) {
                    machine.slots[index][0].0 = io.input(A.later_by(index)).at(frame).to_array();
                }
                machine.slots[PREV_SLOT][0].0 = last.to_array();
                [last] = machine.run(io.simd, moving);
                out.set(frame, last);
            }
            if let Some(prev) = prev {
                prev.store(io, last);
            }
        } else {
            let is_along_time = io.runs().is_some();
            for first in (0..if is_along_time { CHUNK } else { BLOCK }).step_by(CHUNK) {
                for &index in used.iter().filter(is_moving) {
                    let input = io.input(A.later_by(index));
                    for (offset, row) in machine.slots[index].iter_mut().enumerate() {
                        row.0 = if is_along_time { input.run(offset) } else { input.at(first + offset) }
                            .to_array();
                    }
                }
                let values: [_; CHUNK] = machine.run(io.simd, moving);
                for (offset, value) in values.into_iter().enumerate() {
                    if is_along_time { out.set_run(offset, value) } else { out.set(first + offset, value) }
                }
            }
        }
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL);
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        if let Some(prev) = &mut self.prev {
            prev.clear(lanes);
        }
    }
}
