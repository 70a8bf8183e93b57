//! A formula as three-address code with no jumps. Only what depends on `prev` runs a frame at a time.

use super::expression::{Expression, PREV};
use super::operations::Operation;

/// The register that holds `prev`.
pub const PREV_REGISTER: usize = 0;

#[derive(Clone, Copy)]
pub enum Operand {
    Number(f32),
    Input(usize),
    Block(usize),
    /// One frame of a value that depends on `prev`.
    Register(usize),
}

pub struct Instruction {
    pub operation: Operation,
    /// Those that the operation does not take are 0.
    pub operands: [Operand; 3],
    /// The block or the register that gets the result.
    pub target: usize,
}

#[derive(Default)]
pub struct Stage {
    pub instructions: Vec<Instruction>,
    /// The blocks or registers that it needs.
    pub targets: usize,
    /// Those whose value has been used.
    free: Vec<usize>,
}

impl Stage {
    fn push(&mut self, operation: Operation, operands: [Operand; 3]) -> usize {
        let target = self.free.pop().unwrap_or(self.targets);
        self.targets = self.targets.max(target + 1);
        self.instructions.push(Instruction { operation, operands, target });
        target
    }
}

pub struct Program {
    pub by_block: Stage,
    /// It runs after the other.
    pub by_frame: Stage,
    pub result: Operand,
}

impl Program {
    pub fn new(expression: &Expression) -> Self {
        let by_frame = Stage { targets: PREV_REGISTER + 1, ..Stage::default() };
        let mut program = Self { by_block: Stage::default(), by_frame, result: Operand::Number(0.0) };
        program.result = program.emit(expression);
        program
    }

    fn emit(&mut self, expression: &Expression) -> Operand {
        let (operation, parts): (_, &[Expression]) = match expression {
            &Expression::Number(number) => return Operand::Number(number as f32),
            Expression::Variable(PREV) => return Operand::Register(PREV_REGISTER),
            &Expression::Variable(input) => return Operand::Input(input),
            Expression::Unary(operation, part) => (Operation::Unary(*operation), std::slice::from_ref(part)),
            Expression::Binary(operation, parts) => (Operation::Binary(*operation), &**parts),
            Expression::If(parts) => (Operation::If, &**parts),
            Expression::Mix(parts) => (Operation::Mix, &**parts),
        };
        let mut operands = [Operand::Number(0.0); 3];
        for (operand, part) in operands.iter_mut().zip(parts) {
            *operand = self.emit(part);
        }
        let is_by_frame = operands.iter().any(|operand| matches!(operand, Operand::Register(_)));
        for operand in operands {
            match operand {
                Operand::Block(block) if !is_by_frame => self.by_block.free.push(block),
                Operand::Register(register) if register != PREV_REGISTER => self.by_frame.free.push(register),
                _ => {}
            }
        }
        if is_by_frame {
            Operand::Register(self.by_frame.push(operation, operands))
        } else {
            Operand::Block(self.by_block.push(operation, operands))
        }
    }
}
