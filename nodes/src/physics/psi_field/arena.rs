//! What bounds the plane: nothing, a border that absorbs, or hard walls.

use super::grid::STRIP_WIDTH;
use crate::physics::schroedinger::RING_LENGTH;

/// From the square's edge to a hard wall. The FFT wraps round, so a thinner wall would leak to the far side.
const MARGIN: f32 = 1.0 / 64.0;
const STADIUM_RADIUS: f32 = 0.3;
/// The open arena's border: its depth, and the loss at its far side in nepers a unit of time.
pub const ABSORBER_DEPTH: f32 = 0.125;
const ABSORBER_LOSS: f32 = 2.5;
/// It also takes the waves from this share of the highest wave number up, with this loss at the highest.
const ABSORBED_WAVES: f32 = 0.8;
const ABSORBED_WAVES_LOSS: f32 = 0.5;
/// Stands for an infinite V.
const WALL_HEIGHT: f32 = 1e7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arena {
    Torus,
    Open,
    Box,
    Disc,
    Stadium,
}

impl Arena {
    /// Every wall is a rectangle about the middle, grown by a radius. This gives its half sides and that radius.
    pub fn walls(self) -> Option<([f32; 2], f32)> {
        let reach = 0.5 - MARGIN;
        match self {
            Self::Torus | Self::Open => None,
            Self::Box => Some(([reach; 2], 0.0)),
            Self::Disc => Some(([0.0; 2], reach)),
            Self::Stadium => Some(([reach - STADIUM_RADIUS, 0.0], STADIUM_RADIUS)),
        }
    }

    /// The distance from a hard wall, which is below zero beyond it.
    pub fn depth(self, place: [f32; 2]) -> f32 {
        let Some((half_sides, radius)) = self.walls() else { return 1.0 };
        let [x, y] = [0, 1].map(|axis| (place[axis] - 0.5).abs() - half_sides[axis]);
        radius - x.max(0.0).hypot(y.max(0.0)) - x.max(y).min(0.0)
    }

    /// The nearest place that is at least `depth` inside the walls.
    pub fn nearest_inside(self, place: [f32; 2], depth: f32) -> [f32; 2] {
        let Some((half_sides, radius)) = self.walls() else { return place };
        let inset = (depth - radius).max(0.0);
        let core = [0, 1].map(|axis| {
            let reach = (half_sides[axis] - inset).max(0.0);
            place[axis].clamp(0.5 - reach, 0.5 + reach)
        });
        let beyond = [0, 1].map(|axis| place[axis] - core[axis]);
        let share = ((radius - depth).max(0.0) / beyond[0].hypot(beyond[1]).max(f32::MIN_POSITIVE)).min(1.0);
        [0, 1].map(|axis| core[axis] + share * beyond[axis])
    }

    /// A complex absorbing potential, along either axis. It rises as a cube, so that little is reflected.
    pub fn loss(self, u: f32) -> f32 {
        let within = 1.0 - u.min(1.0 - u) / ABSORBER_DEPTH;
        if self == Self::Open { ABSORBER_LOSS * within.max(0.0).powi(3) } else { 0.0 }
    }

    /// Likewise at a share of the highest wave number. On a grid such waves can be trapped in a wall, and once the
    /// rest had left they would be turned up to a hiss.
    pub fn loss_of_wave(self, share: f32) -> f32 {
        let within = (share - ABSORBED_WAVES) / (1.0 - ABSORBED_WAVES);
        if self == Self::Open { ABSORBED_WAVES_LOSS * within.max(0.0).powi(2) } else { 0.0 }
    }
}

/// An arena on a grid, with its values in the order of the grid's rows.
pub struct Boundary {
    pub arena: Arena,
    pub(super) heights: Vec<[f32; STRIP_WIDTH]>,
    /// What a new packet is multiplied by, so that it is zero at the walls.
    pub(super) taper: Vec<[f32; STRIP_WIDTH]>,
}

impl Boundary {
    pub fn new(arena: Arena, points: usize) -> Self {
        const TAPER_DEPTH: f32 = 0.03;
        let side = points as f32;
        let of_depth = |value: &dyn Fn(f32) -> f32| {
            let row = |index: usize| {
                let [first, row] = [index / points * STRIP_WIDTH, index % points];
                std::array::from_fn(|lane| value(arena.depth([first + lane, row].map(|at| at as f32 / side))))
            };
            (0..points * points / STRIP_WIDTH).map(row).collect()
        };
        // A point that is less than a cell from the wall gets a part of it, as in the Shortley-Weller stencil, or
        // a curved wall would scatter as a staircase. The two numbers are fitted to a disc's modes.
        let height = |depth: f32| {
            let cells = (depth * side + 0.2).clamp(WALL_HEIGHT.recip(), 1.0);
            2.0 * (cells.recip() - 1.0) * (side / RING_LENGTH).powi(2)
        };
        let taper = |depth: f32| crate::dsp::math::smoothstep(depth / TAPER_DEPTH);
        Self { arena, heights: of_depth(&height), taper: of_depth(&taper) }
    }
}
