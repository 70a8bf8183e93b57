//! The chain's picture, its dragging, and its table.

use crate::physics::frenkel_kontorova::{Chain, Hold};
use eigenpatch_graph::node::*;

pub const TABLE_POINTS: usize = 128;
/// The margin beyond each end of the chain, and the viewport's one-pole coefficient for each picture.
const MARGIN: f64 = 6.0;
const SMOOTHING: f64 = 0.1;

/// The picture's left and right edges, from the driven end.
#[derive(Default)]
pub struct Viewport(Option<[f64; 2]>);

impl Viewport {
    /// Gives its left edge and its width.
    pub fn follow(&mut self, chain: &Chain) -> (f64, f64) {
        let end = chain.positions[0];
        let wanted = chain.positions.iter().fold([-MARGIN, MARGIN], |[left, right], x| {
            [left.min(x - end - MARGIN), right.max(x - end + MARGIN)]
        });
        let edges = self.0.get_or_insert(wanted);
        // The viewport is frozen during a drag.
        if chain.hold.is_none() {
            *edges = [0, 1].map(|side| edges[side] + SMOOTHING * (wanted[side] - edges[side]));
        }
        (end + edges[0], edges[1] - edges[0])
    }

    /// The particles as beads in the wells of −cos x, each as bright as it is loud.
    pub fn picture(&mut self, chain: &Chain, brightness: impl Fn(usize) -> f32) -> Picture {
        let (left, width) = self.follow(chain);
        let height = |x: f64| 0.45 - 0.3 * x.cos() as f32;
        let beads = chain.positions[1..]
            .iter()
            .enumerate()
            .map(|(index, &x)| Mark::new(((x - left) / width) as f32, height(x), brightness(index)));
        let stretch = CURVE_POINTS as f64 / (CURVE_POINTS - 1) as f64;
        let ground = Plot::curve(|share| height(left + width * stretch * f64::from(share)));
        Picture::Marks(Marks::new(MarkStyle::Beads, beads).over(ground))
    }

    /// Grabs the particle that is nearest to the pointer, moves it, or releases it.
    pub fn touch(&self, chain: &mut Chain, place: Option<(f32, f32)>) {
        chain.hold = place.zip(self.0).map(|((share, _), [left, right])| {
            let at = left + (right - left) * f64::from(share);
            let distance = |particle: &usize| (chain.positions[particle + 1] - chain.positions[0] - at).abs();
            let nearest = || {
                (0..chain.velocities.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
            };
            Hold { particle: chain.hold.map_or_else(nearest, |hold| hold.particle), at }
        });
    }
}

/// How far the chain is from an even one between the same ends, within ±1.
pub fn table(chain: &Chain) -> [f32; TABLE_POINTS] {
    let x = &chain.positions;
    let last = chain.positions.len() - 1;
    let table: [f32; TABLE_POINTS] = std::array::from_fn(|point| {
        let share = point as f64 / TABLE_POINTS as f64;
        let index = (share * last as f64) as usize;
        let part = (share * last as f64).fract();
        (x[index] + part * (x[index + 1] - x[index]) - x[0] - share * (x[last] - x[0])) as f32
    });
    let scale = crate::dsp::math::peak(&table).max(1.0).recip();
    table.map(|value| scale * value)
}
