//! The node: a field and a table player for each lane.

use super::voice::{self, Setup, Voice};
use super::*;
use crate::models::psi_lanes::PsiLanes;
use crate::physics::psi_field::FieldWorkspace;

pub(super) struct PsiField {
    pub lanes: PsiLanes<Voice>,
    pub setup: Setup,
}

impl Node for PsiField {
    fn new(build: &Build) -> Self {
        let settings = build.settings;
        let setup = Setup {
            points: settings.count(POINTS),
            arena: settings.choice(ARENA),
            path: settings.choice(PATH),
            readout: settings.choice(READOUT),
        };
        let workspace = FieldWorkspace::new(setup.points, setup.arena);
        Self { lanes: PsiLanes::new(build, setup.points, workspace, || Voice::new(setup)), setup }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        self.lanes.process(io);
    }

    fn reset(&mut self) {
        self.lanes.reset();
    }

    fn picture(&mut self, view: &View) -> Picture {
        let mut sizes = [0.0; FIELD_COLUMNS * FIELD_ROWS];
        if let Some(psi) = self.lanes.sounding(view).map(|voice| voice.field.psi()) {
            for (index, size) in sizes.iter_mut().enumerate() {
                let column = (2 * (index % FIELD_COLUMNS) + 1) * psi.points() / (2 * FIELD_COLUMNS);
                let row = (2 * (index / FIELD_COLUMNS) + 1) * psi.points() / (2 * FIELD_ROWS);
                *size = psi.at(column, row).norm_sqr().sqrt();
            }
        }
        let scale = f32::from(i8::MAX) / crate::dsp::math::peak(&sizes).max(1e-9);
        let input = |id| view.input(id);
        let points = [voice::packet(input).centre, voice::path(self.setup.path, input).centre];
        Picture::Field(Field::new(sizes.map(|size| (scale * size) as i8), points.map(Into::into)))
    }
}
