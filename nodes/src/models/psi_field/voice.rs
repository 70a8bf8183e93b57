//! One lane of the ψ field: what its inputs do to its wave.

use super::*;
use crate::models::psi_lanes::{FrameLength, LaneFrame, LanePorts, Simulation};
use crate::physics::psi_field::{FieldFrame, FieldPacket, FieldPotential, FieldVoice, FieldWorkspace, Path};

/// What is fixed for as long as the node lives.
#[derive(Clone, Copy)]
pub(super) struct Setup {
    pub points: usize,
    pub arena: Arena,
    pub path: PathShape,
    pub readout: Readout,
}

pub(super) struct Voice {
    pub field: FieldVoice,
    setup: Setup,
}

pub(super) fn packet(input: impl Fn(InputId) -> f32) -> FieldPacket {
    FieldPacket {
        centre: [input(CENTER_X), input(CENTER_Y)],
        width: input(WIDTH),
        momentum: [input(MOMENTUM_X), input(MOMENTUM_Y)],
    }
}

pub(super) fn potential(input: impl Fn(InputId) -> f32) -> FieldPotential {
    FieldPotential {
        wells: [input(WELL_X), input(WELL_Y)],
        barrier: input(BARRIER),
        barrier_at: input(BARRIER_AT),
        barrier_width: input(BARRIER_WIDTH),
        slits: input(SLITS).round() as usize,
        slit_spacing: input(SLIT_SPACING),
        slit_width: input(SLIT_WIDTH),
    }
}

pub(super) fn path(shape: PathShape, input: impl Fn(InputId) -> f32) -> Path {
    Path { shape, centre: [input(PATH_X), input(PATH_Y)], size: input(PATH_SIZE), angle: input(PATH_ANGLE) }
}

impl Voice {
    pub fn new(setup: Setup) -> Self {
        Self { field: FieldVoice::new(setup.points, setup.readout), setup }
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
        moments: [POSITION_X, POSITION_Y],
        found: &[FOUND_X, FOUND_Y],
    };

    type Workspace = FieldWorkspace;

    #[inline(always)]
    fn release<S: Simd>(&mut self, at: &LaneFrame<S>, workspace: &mut FieldWorkspace) {
        self.field.release(at.io.simd, workspace, packet(|id| at.input(id)));
    }

    #[inline(always)]
    fn measure<S: Simd>(&mut self, at: &LaneFrame<S>, uniform: [f32; 2], _: &mut FieldWorkspace) -> [f32; 2] {
        self.field.collapse(at.io.simd, self.setup.arena, uniform, at.input(APERTURE))
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, at: &LaneFrame<S>, length: FrameLength, workspace: &mut FieldWorkspace) {
        let frame = FieldFrame {
            seconds: length.seconds,
            speed: at.input(SPEED),
            step: at.input(STEP),
            potential: potential(|id| at.input(id)),
            path: path(self.setup.path, |id| at.input(id)),
        };
        self.field.advance(at.io.simd, workspace, frame);
    }

    fn moments(&self) -> [f32; 2] {
        self.field.position()
    }

    fn table(&self) -> &[f32] {
        self.field.table()
    }
}
