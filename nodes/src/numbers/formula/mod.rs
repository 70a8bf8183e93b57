//! Typed arithmetic. `parser` makes a tree, `program` a list of instructions from that, and `operations` runs them on vectors.

mod expression;
mod operands;
mod operations;
mod parser;
mod program;

use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::{Settings, Syntax};
use expression::Expression;
use operands::{OnBlock, OnFrame, signal, value_at};
use operations::{apply, finite_or_zero};
use program::{Operand, PREV_REGISTER, Program};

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
    .synonyms("expression expr equation math function code bytebeat waveshaper")
    .memory(|settings, rate| Ok((compile(settings, rate).by_block.targets * size_of::<Scratch>()) as f64))
    .always_finite();

fn compile(settings: &Settings, rate: f32) -> Program {
    Program::new(&parser::parse(settings.text(TEXT), rate.into()).unwrap_or(Expression::Number(0.0)))
}

struct Formula {
    program: Program,
    blocks: Vec<Scratch>,
    registers: Vec<PerLane>,
}

impl Node for Formula {
    fn new(build: &Build) -> Self {
        let program = compile(build.settings, build.rate);
        Self {
            blocks: (0..program.by_block.targets).map(|_| Scratch::default()).collect(),
            registers: vec![PerLane::default(); program.by_frame.targets],
            program,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let Self { program: Program { by_block, by_frame, result }, blocks, registers } = self;
        let out = io.output(OUT);
        let ends_by_block = matches!(result, Operand::Block(_)) && io.frames().len() == BLOCK;
        for (index, instruction) in by_block.instructions.iter().enumerate() {
            let is_last = ends_by_block && index + 1 == by_block.instructions.len();
            let target = (!is_last).then(|| &blocks[instruction.target]);
            apply(
                io.simd,
                instruction.operation,
                OnBlock { io, blocks, operands: &instruction.operands, out: &out, target },
            );
        }
        if ends_by_block {
            return out.zero_non_finite();
        }
        if let Operand::Input(_) | Operand::Number(_) = result {
            return out.map([signal(io, blocks, *result)], finite_or_zero);
        }
        for frame in io.frames() {
            for instruction in &by_frame.instructions {
                let (operands, target) = (&instruction.operands, instruction.target);
                apply(
                    io.simd,
                    instruction.operation,
                    OnFrame { io, blocks, registers, operands, target, frame },
                );
            }
            let value = finite_or_zero([value_at(io, blocks, registers, *result, frame)]);
            registers[PREV_REGISTER].store(io, value);
            out.set(frame, value);
        }
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL);
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        self.registers[PREV_REGISTER].clear(lanes);
    }
}
