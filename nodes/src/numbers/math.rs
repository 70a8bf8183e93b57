//! Arithmetic.

use eigenpatch_graph::node::*;

choice!(
    enum Operation {
        Add = "add",
        Subtract = "subtract",
        Multiply = "multiply",
        Divide = "divide",
        Min = "min",
        Max = "max",
        Modulo = "modulo",
        Distance = "distance",
        Greater = "greater",
    }
);

ports! {
    inputs {
        A = Input::sound("a", "The first number.").slider(-10.0, 10.0, Taper::Cubic);
        B = Input::sound("b", "The second number.").slider(-10.0, 10.0, Taper::Cubic);
    }
    settings {
        OPERATION = Setting::choice::<Operation>("operation", "Dividing by zero gives 0. Distance is |a − b|, and greater is 1 while a is above b.");
    }
    outputs {
        OUT = Output::sound("out", "The result.").any_value();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Math>("math", "Arithmetic", Family::Numbers, PORTS)
    .summary("Adds, subtracts, multiplies, divides or compares two signals.")
    .explanation(
        "Signals are plain numbers in real units. One divided by a frequency is its period, and a \
         frequency times 1.5 is a fifth above.",
    )
    .synonyms("arithmetic add subtract multiply divide compare min max modulo");

struct Math(Operation);

impl Node for Math {
    const IS_LIGHT: bool = true;

    fn new(build: &Build) -> Self {
        Self(build.settings.choice(OPERATION))
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let zero = io.splat(0.0);
        io.output(OUT).map(
            [io.input(A), io.input(B)],
            #[inline(always)]
            |[a, b]| match self.0 {
                Operation::Add => a + b,
                Operation::Subtract => a - b,
                Operation::Multiply => a * b,
                Operation::Divide => b.simd_eq(0.0).select(zero, a / b),
                Operation::Min => a.min(b),
                Operation::Max => a.max(b),
                Operation::Modulo => b.simd_eq(0.0).select(zero, a - b * (a / b).floor()),
                Operation::Distance => (a - b).abs(),
                Operation::Greater => a.simd_gt(b).select(io.splat(1.0), zero),
            },
        );
    }

    fn reset(&mut self) {}
}
