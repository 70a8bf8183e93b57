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

    /// Takes `frames` of one side's input, and gives as many of its output. They must fit in the block.
    pub fn exchange(&mut self, side: usize, channel: &mut ChannelPair<f32>, frames: Range<usize>) {
        let start = self.filled();
        let (input, output) = match channel {
            ChannelPair::InputOnly(input) => (Some(&**input), None),
            ChannelPair::OutputOnly(output) => (None, Some(&mut **output)),
            ChannelPair::InputOutput(input, output) => (Some(&**input), Some(&mut **output)),
            ChannelPair::InPlace(buffer) => {
                self.take_input(side, &buffer[frames.clone()]);
                (None, Some(&mut **buffer))
            }
        };
        if let Some(input) = input {
            self.take_input(side, &input[frames.clone()]);
        }
        if let Some(output) = output {
            for (sample, frame) in output[frames].iter_mut().zip(&self.output[start..]) {
                *sample = frame[side];
            }
        }
    }

    fn take_input(&mut self, side: usize, samples: &[f32]) {
        let start = self.filled();
        for (frame, &sample) in self.input[start..].iter_mut().zip(samples) {
            frame[side] = if sample.is_finite() { sample } else { 0.0 };
        }
    }
}
