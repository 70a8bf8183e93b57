//! The field at one step, and what has been read from it.

use super::arena::Arena;
use super::grid::Grid;
use super::path::{Path, interpolate};
use super::solver::Solver;
use crate::physics::psi_voice::Readout;
use fearless_simd::prelude::*;

pub struct Snapshot {
    pub psi: Grid,
    pub position: [f32; 2],
    /// For the momentum readout.
    spectrum: Option<Grid>,
    /// The readout, unscaled.
    pub shape: Vec<f32>,
    /// Of the readout, or for the real and imaginary parts of |ψ|.
    pub peak: f32,
    /// `None` until this ψ has been read.
    read_along: Option<Path>,
}

impl Snapshot {
    pub fn new(points: usize, readout: Readout) -> Self {
        let grid = || Grid::new(points.next_power_of_two());
        Self {
            psi: grid(),
            position: [0.0; 2],
            spectrum: (readout == Readout::Momentum).then(grid),
            shape: vec![0.0; points],
            peak: 0.0,
            read_along: None,
        }
    }

    /// Call it after each change of ψ. It makes up for rounding, and for what an open arena has taken.
    #[inline(always)]
    pub fn normalise<S: Simd>(&mut self, simd: S) {
        self.position = self.psi.normalise(simd);
        self.read_along = None;
    }

    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        solver: &mut Solver,
        path: Path,
        readout: Readout,
        arena: Arena,
    ) {
        let before = self.read_along.replace(path);
        if before == Some(path) {
            return;
        }
        if let Some(spectrum) = self.spectrum.as_mut().filter(|_| before.is_none()) {
            solver.spectrum(simd, &self.psi, spectrum);
        }
        let grid = self.spectrum.as_ref().unwrap_or(&self.psi);
        let cell = (self.shape.len() as f32).recip();
        let mut peak_density: f32 = 0.0;
        for (index, value) in self.shape.iter_mut().enumerate() {
            let place = path.place(index as f32 * cell);
            let is_on_the_plane =
                arena == Arena::Torus || place.iter().all(|share| (0.0..=1.0).contains(share));
            let psi = interpolate(simd, grid, place) * f32::from(is_on_the_plane);
            peak_density = peak_density.max(psi.norm_sqr());
            *value = match readout {
                Readout::Density | Readout::Momentum => psi.norm_sqr(),
                Readout::Magnitude => psi.norm_sqr().sqrt(),
                Readout::Real => psi.re,
                Readout::Imaginary => psi.im,
            };
        }
        self.peak = if readout.is_squared() { peak_density } else { peak_density.sqrt() };
    }
}
