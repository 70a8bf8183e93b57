//! One lane of the ψ oscillator: when it starts, and when it takes its next frame.

use super::*;
use crate::dsp::control::Trigger;
use crate::physics::psi_voice::{PsiVoice, StepParams};
use crate::physics::schroedinger::{Moments, Packet, Potential};

const EXTRA_STEPS_PER_BLOCK: usize = 32;
/// The top speed when it is locked to a clock. A shallow well's period is unbounded.
const MAX_SPEED: f32 = 200_000.0;

#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub frame_length: usize,
    pub rate: f32,
}

pub(super) struct Voice {
    note: PsiVoice,
    gate: Trigger,
    /// The clock of the last frame. `None` until the first note.
    pub renewed: Option<u64>,
    /// Samples until the next frame. Counted from the note's start, so a note sounds the same at any time.
    frame_countdown: usize,
    /// `position` and `spread` run from the first to the second over a frame.
    moments: [Moments; 2],
    /// Holds an initial state or a potential while it is read.
    scratch: Vec<f32>,
    /// What the wavefunction's potential was made from.
    potential_source: Option<(Potential, Option<u64>)>,
}

pub(super) fn potential(input: impl Fn(InputId) -> f32) -> Potential {
    Potential {
        well: input(WELL),
        tilt: input(TILT),
        barrier: input(BARRIER),
        barrier_at: input(BARRIER_AT),
        barrier_width: input(BARRIER_WIDTH),
    }
}

impl Voice {
    pub fn new(points: usize, readout: Readout) -> Self {
        Self {
            note: PsiVoice::new(points, readout),
            gate: Trigger::default(),
            renewed: None,
            frame_countdown: 0,
            moments: Default::default(),
            scratch: vec![0.0; points],
            potential_source: None,
        }
    }

    pub fn table(&self) -> &[f32] {
        self.note.table()
    }

    pub fn psi(&self) -> &[num_complex::Complex32] {
        self.note.wavefunction.values()
    }

    pub fn reset(&mut self) {
        self.gate = Trigger::default();
        self.renewed = None;
        self.potential_source = None;
        self.moments = Default::default();
    }

    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        io: &Io<S>,
        lane: usize,
        timing: Timing,
        outputs: Option<&[Writer<S>; 2]>,
    ) {
        let gate = io.input(GATE).lane(lane);
        let std::ops::Range { mut start, end } = io.frames();
        while start < end {
            if self.gate.rises(gate.at(start)) {
                self.release(io, lane, start);
            }
            let next_change = if gate.is_steady() {
                None
            } else {
                (start..end).find(|&frame| (gate.at(frame) > 0.5) != self.gate.is_high)
            };
            let mut until = next_change.unwrap_or(end);
            if self.renewed.is_some() {
                if self.frame_countdown == 0 {
                    self.next_frame(io, lane, start, timing);
                }
                until = until.min(start + self.frame_countdown);
                if let Some([position, spread]) = outputs {
                    let [from, to] = self.moments;
                    for frame in start..until {
                        let left = (self.frame_countdown + start - frame) as f32 / timing.frame_length as f32;
                        position.set_lane(frame, lane, to.position + (from.position - to.position) * left);
                        spread.set_lane(frame, lane, to.spread + (from.spread - to.spread) * left);
                    }
                }
                self.frame_countdown -= until - start;
            }
            start = until;
        }
    }

    #[inline(always)]
    fn release<S: Simd>(&mut self, io: &Io<S>, lane: usize, frame: usize) {
        let input = |id| io.input(id).lane(lane).at(frame);
        if io.table_input(INITIAL).is_wired() {
            io.table_input(INITIAL).read(lane, &mut self.scratch);
        } else {
            let packet = Packet { center: input(CENTER), width: input(WIDTH) };
            let cell = 1.0 / self.scratch.len() as f32;
            for (index, height) in self.scratch.iter_mut().enumerate() {
                *height = packet.at(index as f32 * cell);
            }
        }
        self.note.release(&self.scratch, input(MOMENTUM), input(START));
        self.moments[1] = self.note.moments();
        self.renewed = Some(io.clock() + frame as u64);
        self.frame_countdown = 0;
    }

    /// Runs the simulation to the end of the frame that starts here. The player crossfades to the result.
    #[inline(always)]
    fn next_frame<S: Simd>(&mut self, io: &Io<S>, lane: usize, frame: usize, timing: Timing) {
        let input = |id| io.input(id).lane(lane).at(frame);
        let drawn = io.table_input(POTENTIAL);
        let source = (potential(input), drawn.renewed(lane));
        if self.potential_source.replace(source) != Some(source) {
            drawn.read(lane, &mut self.scratch);
            self.note.wavefunction.set_potential(source.0, &self.scratch);
        }
        self.note.advance(StepParams {
            seconds: timing.frame_length as f32 / timing.rate,
            speed: if input(REPEAT) > 0.0 {
                (input(REPEAT) * source.0.period()).min(MAX_SPEED).copysign(input(SPEED))
            } else {
                input(SPEED)
            },
            step: input(STEP),
            extra_steps: EXTRA_STEPS_PER_BLOCK * timing.frame_length / BLOCK,
        });
        self.moments = [self.moments[1], self.note.moments()];
        self.renewed = Some(io.clock() + frame as u64);
        self.frame_countdown = timing.frame_length;
        io.table_output(TABLE).publish(lane, frame, self.note.table());
    }
}
