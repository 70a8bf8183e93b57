//! A grid slowed down to where it can be watched.
//!
//! A second grid of the same shape and material gets the same strikes, and takes far fewer steps. It has no loss of
//! its own: its level is that of the grid that sounds.

use super::layout::{Edge, Join, Layout, Point};
use super::{Grid, Material, ModalGrid};
use crate::dsp::math::{lagrange_cubic, peak};
use crate::physics::drum::{Footprint, Plane, Strikes};
use crate::physics::executor::Serial;
use fearless_simd::{Level, dispatch};
use std::sync::Arc;

/// The lowest mode's cycles a second.
const PACE: f32 = 0.4;
/// In one call: a few milliseconds of work.
const MAX_POINT_STEPS: usize = 4_000_000;
const LEVEL_SAMPLES: usize = 2048;
/// In seconds. It bridges the zero crossings of the displacement.
const LEVEL_RELEASE: f32 = 0.1;

/// What is being done to a grid, and its level.
#[derive(Clone)]
pub struct GridActivity {
    pub footprint: Footprint,
    /// The force at its last steps.
    pub forces: Vec<f32>,
    material: Option<Material>,
    strikes: Strikes,
    level: f32,
}

impl GridActivity {
    pub fn new(footprint: Footprint, forces: usize) -> Self {
        Self { footprint, forces: vec![0.0; forces], material: None, strikes: Strikes::default(), level: 0.0 }
    }
}

impl Grid {
    pub fn layout(&self) -> &Arc<Layout> {
        &self.layout
    }

    /// It reads only a sample of the points.
    pub fn copy_activity(&self, activity: &mut GridActivity) {
        activity.material = self.tuning.material;
        activity.strikes = self.strikes;
        let stride = (self.now.len() / LEVEL_SAMPLES) | 1;
        let sum: f32 =
            self.now.iter().step_by(stride).take_while(|_| self.is_ringing).map(|value| value * value).sum();
        activity.level = (sum * stride as f32 / self.layout.moving_points() as f32).sqrt();
    }
}

impl ModalGrid {
    pub fn copy_activity(&self, activity: &mut GridActivity) {
        activity.material = self.tuning.material;
        activity.strikes = self.strikes;
        activity.level = self.level;
    }
}

pub struct SlowGrid {
    layout: Arc<Layout>,
    /// `None` for one that is too large to follow, which is far too large to play live.
    grid: Option<Grid>,
    strikes: Strikes,
    /// Of the grid that sounds, and the greatest that this one has had since it was scaled to that.
    levels: [f32; 2],
    owed_steps: f32,
    /// The last is the next.
    forces: Vec<f32>,
}

impl SlowGrid {
    pub fn new(layout: Arc<Layout>) -> Self {
        let grid = (layout.len <= MAX_POINT_STEPS).then(|| Grid::new(layout.clone()));
        Self {
            layout,
            grid,
            strikes: Strikes::default(),
            levels: [0.0; 2],
            owed_steps: 0.0,
            forces: Vec::new(),
        }
    }

    pub fn layout(&self) -> &Arc<Layout> {
        &self.layout
    }

    /// 1 after a full strike.
    pub fn level(&self) -> f32 {
        self.levels[0]
    }

    pub fn silence(&mut self) {
        self.grid.iter_mut().for_each(Grid::silence);
        self.levels = [0.0; 2];
    }

    pub fn follow(&mut self, activity: &GridActivity, seconds: f32) {
        let is_struck = std::mem::replace(&mut self.strikes, activity.strikes) != activity.strikes;
        let (Some(grid), Some(material), true) = (&mut self.grid, activity.material, activity.level > 0.0)
        else {
            return self.silence();
        };
        let [level, own] = &mut self.levels;
        *level *= (-seconds / LEVEL_RELEASE).exp();
        let force = peak(&activity.forces);
        if (is_struck || force > 0.0) && *own > 0.0 {
            let scale = *level / std::mem::replace(own, *level);
            for value in grid.now.iter_mut().chain(grid.before.iter_mut()) {
                *value *= scale;
            }
        }
        *level = level.max(activity.level);
        let material = Material { loss: 0.0, ..material };
        grid.set_material(material);
        self.owed_steps +=
            seconds * std::f32::consts::TAU * PACE / grid.tuning.scheme.lowest.sqrt().max(1e-6);
        let steps = (self.owed_steps as usize).min(MAX_POINT_STEPS / self.layout.len);
        self.owed_steps = self.owed_steps.fract();
        dispatch!(Level::new(), simd => {
            for _ in 0..steps {
                if self.forces.is_empty() && force > 0.0 {
                    self.forces.extend(activity.forces.iter().rev().map(|sample| sample / force * *level));
                    grid.set_footprint(simd, activity.footprint);
                }
                grid.set_material(material);
                grid.step(simd, &Serial, self.forces.pop().unwrap_or(0.0));
            }
            // One that was struck before anybody looked starts now.
            if is_struck || !grid.is_ringing && force == 0.0 {
                grid.set_footprint(simd, activity.footprint);
                grid.strike(simd, if is_struck { activity.strikes.velocity } else { *level });
            }
            *own = own.max(grid.level(simd, &Serial, &grid.now));
        });
    }

    /// How the ends of an axis meet, if they do so within a plane that it shares with `other`.
    pub fn join(&self, axis: usize, other: usize) -> Option<Join> {
        let axes = &self.layout.axes;
        match axes.get(axis)?.edge {
            Edge::TwoWay(join) | Edge::OneWay(join)
                if join == Join::Loop || other == (axis + 1) % axes.len() =>
            {
                Some(join)
            }
            _ => None,
        }
    }

    /// The steps from one end of each of the plane's axes to the other, or round it.
    pub fn lengths(&self, Plane { axes: [first, second], .. }: &Plane) -> [isize; 2] {
        [(*first, *second), (*second, *first)].map(|(axis, other)| {
            let is_closed = matches!(self.join(axis, other), Some(Join::Loop | Join::Twist));
            self.layout.axes.get(axis).map_or(0, |along| along.points - isize::from(!is_closed))
        })
    }

    /// Row by row, by cubic interpolation. Their mean square over the whole grid is at most 1.
    pub fn displacements(&self, plane: &Plane, [columns, rows]: [usize; 2]) -> Vec<f32> {
        let Some(grid) = self.grid.as_ref().filter(|_| self.levels[1] > 0.0) else {
            return vec![0.0; columns * rows];
        };
        let through: Point =
            self.layout.coordinates(&plane.through, 1.0).map(|coordinate| coordinate.round() as isize);
        let [first, second] = plane.axes;
        let points = plane.axes.map(|axis| self.layout.axes.get(axis).map_or(1, |along| along.points));
        let joins = [self.join(first, second), self.join(second, first)];
        let value = |mut at: [isize; 2]| {
            for side in 0..2 {
                if !(0..points[side]).contains(&at[side])
                    && matches!(joins[side], Some(Join::Loop | Join::Twist))
                {
                    at[side] = at[side].rem_euclid(points[side]);
                    if joins[side] == Some(Join::Twist) {
                        at[1 - side] = points[1 - side] - 1 - at[1 - side];
                    }
                }
            }
            let mut point = through;
            for side in 0..2 {
                point[plane.axes[side]] = at[side].clamp(0, points[side] - 1);
            }
            grid.point(&point)[1] / self.levels[1]
        };
        let lengths = self.lengths(plane);
        let stencils = |side: usize, count: usize| {
            let places = (0..count)
                .map(move |index| (index as isize * lengths[side]) as f32 / (count.max(2) - 1) as f32);
            places.map(|place| (place as isize, place.fract()))
        };
        let lines = Vec::from_iter((-1..lengths[1] + 3).map(|row| {
            let cubic = |(column, part): (isize, f32)| {
                lagrange_cubic([-1, 0, 1, 2].map(|step| value([column + step, row])), part)
            };
            Vec::from_iter(stencils(0, columns).map(cubic))
        }));
        let lines = &lines;
        let across = |(row, part): (isize, f32)| {
            (0..columns).map(move |column| {
                lagrange_cubic([0, 1, 2, 3].map(|step| lines[row as usize + step][column]), part)
            })
        };
        stencils(1, rows).flat_map(across).collect()
    }
}
