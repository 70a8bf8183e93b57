//! An accumulator machine with no jumps. Each instruction works on several vectors, which spreads the cost of choosing it.

use super::expression::{Binary, Expression, INPUTS, PREV, Unary};
use super::operations::{apply_binary, apply_unary};
use eigenpatch_graph::node::*;

/// The vectors that an instruction works on at once: a whole block of one lane.
pub const CHUNK: usize = BLOCK / GROUP;
/// The variables have the first slots.
pub const PREV_SLOT: usize = PREV;

type Slot = u16;

#[derive(Clone, Copy)]
enum Instruction {
    Load(Slot),
    Store(Slot),
    /// These three are the commonest, and are chosen in one step.
    Add(Slot),
    Subtract(Slot),
    Multiply(Slot),
    Unary(Unary),
    /// With whether the slot is the left operand.
    Binary(Binary, Slot, bool),
    Select(Slot, Slot),
    Mix(Slot, Slot),
}

/// For one choice of the inputs that move in a block.
#[derive(Default)]
struct Program {
    /// Works out once what depends on none of them.
    prelude: Vec<Instruction>,
    body: Vec<Instruction>,
}

pub struct Machine {
    pub slots: Vec<[PerLane; CHUNK]>,
    /// Bit n of the index says that input n moves.
    programs: Vec<Program>,
}

impl Machine {
    pub fn new(expression: &Expression) -> Self {
        let mut values = vec![None; PREV_SLOT + 1];
        let mut reserved = Vec::new();
        let compile = |moving: usize| {
            let mut compiler = Compiler {
                moving: moving | 1 << PREV,
                values: &mut values,
                free: reserved.clone(),
                reserved: &mut reserved,
                program: Program::default(),
            };
            if moving & !expression.variables() == 0 {
                compiler.emit(expression, false);
            }
            compiler.program
        };
        let programs = (0..1 << INPUTS).map(compile).collect();
        Self {
            programs,
            slots: values.into_iter().map(|value| [PerLane([value.unwrap_or(0.0); GROUP]); CHUNK]).collect(),
        }
    }

    /// Once the steady inputs are in their slots.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, moving: usize) {
        let prelude = &self.programs[moving].prelude;
        if !prelude.is_empty() {
            execute::<S, 1>(simd, prelude, &mut self.slots);
            for instruction in prelude {
                if let Instruction::Store(slot) = *instruction {
                    let slot = &mut self.slots[usize::from(slot)];
                    *slot = [slot[0]; CHUNK];
                }
            }
        }
    }

    /// On the first `N` vectors of each slot.
    #[inline(always)]
    pub fn run<S: Simd, const N: usize>(&mut self, simd: S, moving: usize) -> [Vector<S>; N] {
        let mut values = execute::<S, N>(simd, &self.programs[moving].body, &mut self.slots);
        for value in &mut values {
            *value = value.abs().simd_lt(f32::INFINITY).select(*value, Vector::splat(simd, 0.0));
        }
        values
    }
}

#[inline(always)]
fn execute<S: Simd, const N: usize>(
    simd: S,
    instructions: &[Instruction],
    slots: &mut [[PerLane; CHUNK]],
) -> [Vector<S>; N] {
    let mut values = [Vector::splat(simd, 0.0); N];
    /// Sets each vector of the accumulator to an expression of itself and of those in the slots.
    macro_rules! each {
        (|$value:ident $(, $operand:ident)*| $result:expr) => {{
            $(let $operand = &slots[usize::from($operand)];)*
            for (index, $value) in values.iter_mut().enumerate() {
                $(let $operand = Vector::load_array(simd, $operand[index].0);)*
                *$value = $result;
            }
        }};
    }
    for instruction in instructions {
        match *instruction {
            Instruction::Load(x) => each!(|value, x| x),
            Instruction::Add(x) => each!(|value, x| *value + x),
            Instruction::Subtract(x) => each!(|value, x| *value - x),
            Instruction::Multiply(x) => each!(|value, x| *value * x),
            Instruction::Select(yes, no) => each!(|value, yes, no| value.simd_eq(0.0).select(no, yes)),
            Instruction::Mix(from, to) => each!(|value, from, to| from + (to - from) * *value),
            Instruction::Unary(operation) => apply_unary(operation, &mut values),
            Instruction::Binary(operation, slot, is_left) => {
                let mut others = values;
                for (other, row) in others.iter_mut().zip(&slots[usize::from(slot)]) {
                    *other = Vector::load_array(simd, row.0);
                }
                if is_left {
                    std::mem::swap(&mut values, &mut others);
                }
                apply_binary(operation, &mut values, &others);
            }
            Instruction::Store(slot) => {
                for (row, value) in slots[usize::from(slot)].iter_mut().zip(values) {
                    row.0 = value.to_array();
                }
            }
        }
    }
    values
}

struct Compiler<'a> {
    /// A bit for each variable that changes within a block.
    moving: usize,
    /// By slot: its constant, if it holds one.
    values: &'a mut Vec<Option<f32>>,
    /// The slots for results, which all programs share, and those that this one has not taken.
    reserved: &'a mut Vec<Slot>,
    free: Vec<Slot>,
    program: Program,
}

impl Compiler<'_> {
    /// Leaves the expression in the accumulator.
    fn emit(&mut self, expression: &Expression, is_prelude: bool) {
        let last = match expression {
            _ if self.is_at_hand(expression, is_prelude) => {
                Instruction::Load(self.slot_of(expression, is_prelude))
            }
            Expression::Unary(operation, operand) => {
                self.emit(operand, is_prelude);
                Instruction::Unary(*operation)
            }
            Expression::Binary(operation, operands) => {
                let [left, right] = &**operands;
                let is_left = self.is_at_hand(left, is_prelude) && !self.is_at_hand(right, is_prelude);
                let slot = self.slot_of(if is_left { left } else { right }, is_prelude);
                self.emit(if is_left { right } else { left }, is_prelude);
                match operation {
                    Binary::Add => Instruction::Add(slot),
                    Binary::Multiply => Instruction::Multiply(slot),
                    Binary::Subtract if !is_left => Instruction::Subtract(slot),
                    _ => Instruction::Binary(*operation, slot, is_left),
                }
            }
            Expression::If(operands) => {
                let [yes, no] = [1, 2].map(|index| self.slot_of(&operands[index], is_prelude));
                self.emit(&operands[0], is_prelude);
                Instruction::Select(yes, no)
            }
            Expression::Mix(operands) => {
                let [from, to] = [0, 1].map(|index| self.slot_of(&operands[index], is_prelude));
                self.emit(&operands[2], is_prelude);
                Instruction::Mix(from, to)
            }
            Expression::Number(_) | Expression::Variable(_) => {
                Instruction::Load(self.slot_of(expression, is_prelude))
            }
        };
        self.push(last, is_prelude);
    }

    /// Whether it is steady, so that the body finds it in a slot. The prelude finds only numbers and variables there.
    fn is_at_hand(&self, expression: &Expression, is_prelude: bool) -> bool {
        matches!(expression, Expression::Number(_) | Expression::Variable(_))
            || !is_prelude && expression.variables() & self.moving == 0
    }

    /// It may use the accumulator.
    fn slot_of(&mut self, expression: &Expression, is_prelude: bool) -> Slot {
        match *expression {
            Expression::Variable(index) => index as Slot,
            Expression::Number(number) => {
                let known = self.values.iter().position(|&value| value == Some(number as f32));
                known.map_or_else(|| self.new_slot(Some(number as f32)), |slot| slot as Slot)
            }
            _ => {
                let is_prelude = is_prelude || self.is_at_hand(expression, false);
                self.emit(expression, is_prelude);
                let slot = self.free.pop().unwrap_or_else(|| {
                    let slot = self.new_slot(None);
                    self.reserved.push(slot);
                    slot
                });
                self.push(Instruction::Store(slot), is_prelude);
                slot
            }
        }
    }

    fn new_slot(&mut self, value: Option<f32>) -> Slot {
        self.values.push(value);
        self.values.len() as Slot - 1
    }

    fn push(&mut self, instruction: Instruction, is_prelude: bool) {
        if is_prelude { &mut self.program.prelude } else { &mut self.program.body }.push(instruction);
    }
}
