//! One lane of the ψ oscillator: what its inputs do to its wave.

use super::*;
use crate::models::psi_lanes::{FrameLength, LaneFrame, LanePorts, Simulation};
use crate::physics::psi_voice::{PsiVoice, StepParams};
use crate::physics::schroedinger::{Moments, Packet, Potential};

const EXTRA_STEPS_PER_BLOCK: usize = 32;
/// The top speed when it is locked to a clock. A shallow well's period is unbounded.
const MAX_SPEED: f32 = 200_000.0;

pub(super) struct Voice {
    note: PsiVoice,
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
        Self { note: PsiVoice::new(points, readout), potential_source: None }
    }

    pub fn psi(&self) -> &[num_complex::Complex32] {
        self.note.wavefunction.values()
    }
}

impl Simulation for Voice {
    const PORTS: LanePorts = LanePorts {
        freq: FREQ,
        level: LEVEL,
        gate: GATE,
        measure: MEASURE,
        out: OUT,
        table: TABLE,
        moments: [POSITION, SPREAD],
        found: &[FOUND],
    };

    /// Holds an initial state or a potential while it is read.
    type Workspace = Vec<f32>;

    #[inline(always)]
    fn release<S: Simd>(&mut self, at: &LaneFrame<S>, shape: &mut Vec<f32>) {
        let initial = at.io.table_input(INITIAL);
        if initial.is_wired() {
            initial.read(at.lane, shape);
        } else {
            let packet = Packet { center: at.input(CENTER), width: at.input(WIDTH) };
            let cell = 1.0 / shape.len() as f32;
            for (index, height) in shape.iter_mut().enumerate() {
                *height = packet.at(index as f32 * cell);
            }
        }
        self.note.release(shape, at.input(MOMENTUM), at.input(START));
    }

    #[inline(always)]
    fn measure<S: Simd>(&mut self, at: &LaneFrame<S>, [uniform, _]: [f32; 2], _: &mut Vec<f32>) -> [f32; 2] {
        [self.note.collapse(uniform, at.input(APERTURE)), 0.0]
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, at: &LaneFrame<S>, length: FrameLength, landscape: &mut Vec<f32>) {
        let drawn = at.io.table_input(POTENTIAL);
        let source = (potential(|id| at.input(id)), drawn.renewed(at.lane));
        if self.potential_source.replace(source) != Some(source) {
            drawn.read(at.lane, landscape);
            self.note.wavefunction.set_potential(source.0, landscape);
        }
        let [speed, repeat, dispersion] = [at.input(SPEED), at.input(REPEAT), at.input(DISPERSION)];
        self.note.wavefunction.set_dispersion(dispersion);
        self.note.set_interaction(at.input(INTERACTION));
        self.note.advance(StepParams {
            seconds: length.seconds,
            speed: if repeat > 0.0 {
                (repeat * source.0.period_at(dispersion)).min(MAX_SPEED).copysign(speed)
            } else {
                speed
            },
            step: at.input(STEP),
            extra_steps: EXTRA_STEPS_PER_BLOCK * length.samples / BLOCK,
        });
    }

    fn moments(&self) -> [f32; 2] {
        let Moments { position, spread } = self.note.moments();
        [position, spread]
    }

    fn table(&self) -> &[f32] {
        self.note.table()
    }

    fn reset(&mut self) {
        self.potential_source = None;
    }
}
