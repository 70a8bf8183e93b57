//! Reading an instruction's operands and writing its result, for a block or for a frame.

use super::A;
use super::operations::Mapping;
use super::program::Operand;
use eigenpatch_graph::node::*;

/// A register has none.
#[inline(always)]
pub fn signal<'a, S: Simd>(io: &Io<'a, S>, blocks: &'a [Scratch], operand: Operand) -> Signal<'a, S> {
    match operand {
        Operand::Number(number) => io.constant(number),
        Operand::Input(index) => io.input(A.later_by(index)),
        Operand::Block(index) => blocks[index].signal(io.simd),
        Operand::Register(_) => io.constant(0.0),
    }
}

#[inline(always)]
pub fn value_at<S: Simd>(
    io: &Io<S>,
    blocks: &[Scratch],
    registers: &[PerLane],
    operand: Operand,
    frame: usize,
) -> Vector<S> {
    match operand {
        Operand::Number(number) => io.splat(number),
        Operand::Register(index) => registers[index].load(io),
        _ => signal(io, blocks, operand).at(frame),
    }
}

pub struct OnBlock<'a, S: Simd> {
    pub io: &'a Io<'a, S>,
    pub blocks: &'a [Scratch],
    pub operands: &'a [Operand; 3],
    pub out: &'a Writer<'a, S>,
    /// In place of `out`.
    pub target: Option<&'a Scratch>,
}

impl<S: Simd> Mapping<S> for OnBlock<'_, S> {
    #[inline(always)]
    fn map<const N: usize>(self, function: impl Fn([Vector<S>; N]) -> Vector<S>) {
        // The target may be an operand, whose form must be read before it is written.
        let mut signals = [self.io.constant(0.0); N];
        for (place, &operand) in signals.iter_mut().zip(self.operands) {
            *place = signal(self.io, self.blocks, operand);
        }
        self.out.redirected(self.target).map(signals, function);
    }
}

pub struct OnFrame<'a, S: Simd> {
    pub io: &'a Io<'a, S>,
    pub blocks: &'a [Scratch],
    pub registers: &'a mut [PerLane],
    pub operands: &'a [Operand; 3],
    pub target: usize,
    pub frame: usize,
}

impl<S: Simd> Mapping<S> for OnFrame<'_, S> {
    #[inline(always)]
    fn map<const N: usize>(self, function: impl Fn([Vector<S>; N]) -> Vector<S>) {
        let mut values = [self.io.splat(0.0); N];
        for (value, &operand) in values.iter_mut().zip(self.operands) {
            *value = value_at(self.io, self.blocks, self.registers, operand, self.frame);
        }
        self.registers[self.target].0 = function(values).to_array();
    }
}
