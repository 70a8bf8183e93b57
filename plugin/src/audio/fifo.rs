//! Joins a host's buffers of any size to the engine's blocks.

use clack_plugin::prelude::ChannelPair;
use eigenpatch_graph::BLOCK;
use std::ops::Range;

/// In frames. The engine needs a whole block's input and events before it makes any of that block.
pub const LATENCY: usize = BLOCK;

pub struct BlockFifo {
    /// For the block that is being filled.
    pub input: [[f32; 2]; BLOCK],
    /// Of the block before.
    pub output: [[f32; 2]; BLOCK],
    /// That the host has had.
    pub frames: u64,
}

impl BlockFifo {
    pub fn new() -> Self {
        Self { input: [[0.0; 2]; BLOCK], output: [[0.0; 2]; BLOCK], frames: 0 }
    }

    /// The frames of the block that have been filled.
    pub fn filled(&self) -> usize {
        (self.frames % BLOCK as u64) as usize
    }

    /// Takes `frames` of the host's input, and gives as many of its output. They must fit in the block.
    pub fn exchange(&mut self, sides: &mut [Option<ChannelPair<f32>>; 2], frames: Range<usize>) {
        let start = self.filled();
        self.frames += frames.len() as u64;
        let [left, right] =
            sides.each_ref().map(|side| input_of(side.as_ref()?).map(|input| &input[frames.clone()]));
        if left.or(right).is_some() {
            let [left, right] = [left, right].map(|side| side.unwrap_or(&[0.0; BLOCK]));
            for (frame, (&left, &right)) in self.input[start..].iter_mut().zip(left.iter().zip(right)) {
                *frame = [left, right].map(|sample| if sample.is_finite() { sample } else { 0.0 });
            }
        }
        let mut unused = [[0.0; BLOCK]; 2];
        let [spare_left, spare_right] = &mut unused;
        let [left, right] =
            sides.each_mut().map(|side| output_of(side.as_mut()?).map(|output| &mut output[frames.clone()]));
        let outputs = left.unwrap_or(spare_left).iter_mut().zip(right.unwrap_or(spare_right));
        for ((left, right), frame) in outputs.zip(&self.output[start..]) {
            [*left, *right] = *frame;
        }
    }
}

fn input_of<'a>(channel: &'a ChannelPair<f32>) -> Option<&'a [f32]> {
    match channel {
        ChannelPair::InputOnly(input) | ChannelPair::InputOutput(input, _) => Some(input),
        ChannelPair::InPlace(buffer) => Some(buffer),
        ChannelPair::OutputOnly(_) => None,
    }
}

fn output_of<'a>(channel: &'a mut ChannelPair<f32>) -> Option<&'a mut [f32]> {
    match channel {
        ChannelPair::OutputOnly(output)
        | ChannelPair::InputOutput(_, output)
        | ChannelPair::InPlace(output) => Some(output),
        ChannelPair::InputOnly(_) => None,
    }
}
