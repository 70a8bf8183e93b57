//! A pair of rooms with input and output fades, so that one can ring out while another takes over.

use crate::dsp::math::{peak, smoothstep};
use crate::physics::quantum_room::{Controls, Room, TapDistribution};
use eigenpatch_graph::node::*;

/// In seconds: the input's crossfade to the next room, and the fade-out of a room that is to be reused.
const CROSSFADE_SECONDS: f32 = 0.03;
const FADE_OUT_SECONDS: f32 = 0.3;
/// Seconds of silence beyond the longest delay, which drift may have lengthened.
const MARGIN: f32 = 0.02;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Idle,
    Active,
    Ringing,
    Fading,
}

pub struct StereoRoom {
    pub channels: [Room; 2],
    pub state: State,
    /// It was built for other settings, so it is never drawn again.
    pub is_inherited: bool,
    /// The controls as they were when it was last active.
    pub controls: Controls,
    /// For the figure. It falls in some tens of blocks.
    pub input_peak: f32,
    rate: f32,
    /// The gains of its input and its output, each at the start of the block and at its end.
    gains: [[f32; 2]; 2],
    /// Samples for which it must stay silent before it is sure to hold no more echoes.
    tail_left: usize,
}

impl StereoRoom {
    pub fn new(channels: [Room; 2], rate: f32) -> Self {
        let controls = Controls { amplitude: 0.0, low_cut: 0.0, drift: 0.0 };
        Self {
            channels,
            state: State::Idle,
            is_inherited: false,
            controls,
            input_peak: 0.0,
            rate,
            gains: [[0.0; 2]; 2],
            tail_left: 0,
        }
    }

    /// With `is_first` the input starts open, since there is no room to crossfade from.
    pub fn activate(&mut self, is_first: bool) {
        self.state = State::Active;
        self.gains = [[is_first.into(); 2], [1.0; 2]];
        self.tail_left = 0;
    }

    pub fn is_sounding(&self) -> bool {
        self.state != State::Idle && self.tail_left > 0
    }

    /// Adds its sound to `wet`.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, io: &Io<S>, input: &[[f32; BLOCK]; 2], wet: &mut [[f32; BLOCK]; 2]) {
        let frames = io.frames();
        if frames.start == 0 {
            self.begin_block();
        }
        let input_peak = if self.gains[0] == [0.0; 2] { 0.0 } else { peak(input.as_flattened()) };
        self.input_peak = self.input_peak.max(input_peak);
        let is_fed = input_peak > 0.1 * SILENCE;
        if self.state == State::Idle || !is_fed && !self.is_sounding() && frames.len() == BLOCK {
            return;
        }
        let [send, fade] = self.gains.map(|[from, to]| {
            move |frame: usize| smoothstep(from + (to - from) * frame as f32 / BLOCK as f32)
        });
        let mut is_audible = is_fed;
        for (side, channel) in self.channels.iter_mut().enumerate() {
            if frames.start == 0 {
                let amplitude =
                    (self.controls.amplitude - side as f32 * TapDistribution::RIGHT_SOFTER).max(0.0);
                channel.begin_block(io.simd, Controls { amplitude, ..self.controls });
            }
            let mut samples = [0.0; BLOCK];
            for frame in frames.clone() {
                samples[frame] = input[side][frame] * send(frame);
            }
            channel.run(io.simd, &mut samples, frames.clone());
            for frame in frames.clone() {
                wet[side][frame] += samples[frame] * fade(frame);
            }
            is_audible |= peak(&samples) > 0.1 * SILENCE;
        }
        self.tail_left = if is_audible {
            self.longest() + (MARGIN * self.rate) as usize
        } else {
            self.tail_left.saturating_sub(frames.len())
        };
    }

    pub fn longest(&self) -> usize {
        self.channels[0].longest().max(self.channels[1].longest())
    }

    pub fn begin_block(&mut self) {
        self.input_peak *= 0.96;
        let is_closed = self.gains[0][1] == 0.0 && !self.is_sounding() || self.gains[1][1] == 0.0;
        if self.state != State::Active && is_closed {
            self.state = State::Idle;
        }
        let moves = [
            (self.state == State::Active, CROSSFADE_SECONDS),
            (self.state != State::Fading, FADE_OUT_SECONDS),
        ];
        for (gains, (is_opening, seconds)) in self.gains.iter_mut().zip(moves) {
            let step = BLOCK as f32 / (seconds * self.rate);
            *gains = [gains[1], (gains[1] + if is_opening { step } else { -step }).clamp(0.0, 1.0)];
        }
    }
}
