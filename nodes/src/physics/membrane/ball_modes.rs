//! The modes of a clamped ball. Those that share a zero of one Bessel function sum to one resonator,
//! weighted by a Gegenbauer polynomial of the angle between the strike and the listener.

use super::bessel::RadialWaves;
use super::low_bank;
use crate::physics::drum::{PerAxis, Plane, Slice};

/// A slice is made of this many modes, sampled at this many radii.
const DRAWN_MODES: usize = 96;
const DRAWN_ORDERS: usize = 32;
const DRAWN_RADII: usize = 24;

pub struct BallModes {
    dimensions: usize,
    waves: RadialWaves,
    /// From the lowest up.
    modes: Vec<Mode>,
    exact: usize,
}

#[derive(Clone, Copy)]
struct Mode {
    order: usize,
    zero: f32,
    /// Normalises each mode of the degenerate family to a mean square of 1, and includes the degeneracy.
    scale: f32,
    /// The same without the degeneracy.
    radial_scale: f32,
}

/// A place in the ball.
#[derive(Clone, Copy, PartialEq)]
pub struct Polar {
    radius: f32,
    direction: PerAxis,
}

impl Polar {
    fn cosine_to(&self, other: &Self) -> f32 {
        self.direction.iter().zip(other.direction).map(|(a, b)| a * b).sum::<f32>().clamp(-1.0, 1.0)
    }

    pub fn has_same_direction(&self, other: &Self) -> bool {
        self.direction == other.direction
    }
}

impl BallModes {
    pub fn new(dimensions: usize, exact: usize, high: usize) -> Self {
        // About x²/8 zeros lie below x.
        let max_argument = ((8 * (exact + high)) as f64).sqrt() as usize + 12;
        let waves = RadialWaves::new(dimensions, max_argument);
        let n = dimensions as f64;
        let mut modes = Vec::new();
        for order in 0..max_argument {
            let l = order as f64;
            let degeneracy = if order == 0 {
                1.0
            } else {
                (2.0 * l + n - 2.0) / (l + n - 2.0)
                    * (1..dimensions - 1).map(|k| (l + k as f64) / k as f64).product::<f64>()
            };
            // The mean square of a radial wave over the ball is N/2 times its squared slope at the rim.
            modes.extend(waves.zeros(order).map(|(zero, slope)| Mode {
                order,
                zero,
                scale: (2.0 * degeneracy / n).sqrt() as f32 / slope.abs(),
                radial_scale: (2.0 / n).sqrt() as f32 / slope.abs(),
            }));
        }
        modes.sort_by(|a, b| a.zero.total_cmp(&b.zero));
        let exact = exact / low_bank::TILE * low_bank::TILE;
        modes.truncate(exact + high / super::high_bank::TILE * super::high_bank::TILE);
        Self { dimensions, waves, modes, exact }
    }

    pub fn count(&self) -> usize {
        self.exact
    }

    /// One more than the highest order.
    pub fn orders(&self) -> usize {
        self.modes.iter().map(|mode| mode.order + 1).max().unwrap_or(1)
    }

    /// The lowest wave number times the diameter.
    pub fn wave_number(&self) -> f32 {
        2.0 * self.modes[0].zero
    }

    /// The exact modes, then the others.
    pub fn ratios(&self) -> impl Iterator<Item = f32> {
        self.modes.iter().map(|mode| mode.zero / self.modes[0].zero)
    }

    /// Maps the cube radially onto the ball.
    #[inline(always)]
    pub fn polar(&self, place: &PerAxis) -> Polar {
        let mut direction: PerAxis =
            std::array::from_fn(|axis| if axis < self.dimensions { 2.0 * place[axis] - 1.0 } else { 0.0 });
        let radius = crate::dsp::math::peak(&direction);
        let length = direction.iter().map(|part| part * part).sum::<f32>().sqrt();
        for part in &mut direction {
            *part /= length.max(f32::MIN_POSITIVE);
        }
        // Every mode is zero on the rim.
        Polar { radius: radius.min(0.98), direction }
    }

    /// The height at `at` of each mode from `first` on, as a strike at `struck` sets it going.
    /// `angular` is scratch, with room for every order.
    #[inline(always)]
    pub fn heights(
        &self,
        at: &Polar,
        struck: &Polar,
        first: usize,
        heights: &mut [f32],
        angular: &mut [f32],
    ) {
        self.gegenbauer(if at.has_same_direction(struck) { 1.0 } else { at.cosine_to(struck) }, angular);
        for (height, mode) in heights.iter_mut().zip(&self.modes[first..]) {
            *height = mode.scale * self.waves.at(mode.order, mode.zero * at.radius) * angular[mode.order];
        }
    }

    /// Each mode's squared radial wave at `radius`, with a mean of ½ over the ball.
    #[inline(always)]
    pub fn touched(&self, radius: f32, shares: &mut [f32]) {
        for (share, mode) in shares.iter_mut().zip(&self.modes) {
            *share = 0.5 * (mode.radial_scale * self.waves.at(mode.order, mode.zero * radius)).powi(2);
        }
    }

    /// How much of each mode, as a strike at `a` sets it going, is the mode that one at `b` does.
    pub fn overlaps(&self, a: &Polar, b: &Polar, overlaps: &mut [f32], angular: &mut [f32]) {
        self.gegenbauer(a.cosine_to(b), angular);
        for (overlap, mode) in overlaps.iter_mut().zip(&self.modes) {
            *overlap = angular[mode.order];
        }
    }

    #[inline(always)]
    pub fn slice(&self, displacement: &[f32], struck: &Polar, slice: &mut Slice) {
        let mut rings = [[0.0; DRAWN_ORDERS]; DRAWN_RADII + 1];
        for (mode, displacement) in self
            .modes
            .iter()
            .zip(displacement)
            .take(DRAWN_MODES)
            .filter(|(mode, _)| mode.order < DRAWN_ORDERS)
        {
            for (ring, sums) in rings.iter_mut().enumerate() {
                sums[mode.order] += displacement
                    * mode.scale
                    * self.waves.at(mode.order, mode.zero * ring as f32 / DRAWN_RADII as f32);
            }
        }
        slice.fill_with(|place| {
            let at = self.polar(place);
            let mut angular = [0.0; DRAWN_ORDERS];
            self.gegenbauer(at.cosine_to(struck), &mut angular);
            let ring = ((at.radius * DRAWN_RADII as f32) as usize).min(DRAWN_RADII - 1);
            let [inner, outer] = [ring, ring + 1]
                .map(|ring| crate::dsp::math::sum_of_pairs(&rings[ring], &angular, |a, b| a * b));
            inner + (outer - inner) * (at.radius * DRAWN_RADII as f32 - ring as f32)
        });
    }

    /// The centre and the radius of the disc in which a plane cuts the ball.
    fn cut(&self, plane: &Plane) -> (PerAxis, f32) {
        let Polar { radius, direction } = self.polar(&plane.through);
        let centre: PerAxis =
            std::array::from_fn(
                |axis| if plane.axes.contains(&axis) { 0.0 } else { radius * direction[axis] },
            );
        (centre, (1.0 - centre.iter().map(|part| part * part).sum::<f32>()).sqrt())
    }

    /// The angle in turns from the plane's second axis, and the share of the disc's radius.
    pub fn on_disc(&self, plane: &Plane, within: [f32; 2]) -> [f32; 2] {
        let Polar { radius, direction } = self.polar(&plane.place(within));
        let [x, y] = plane.axes.map(|axis| radius * direction[axis]);
        [(-x).atan2(y) / std::f32::consts::TAU, (x.hypot(y) / self.cut(plane).1).min(1.0)]
    }

    /// On that disc, ring by ring from its centre. It allocates.
    pub fn disc(
        &self,
        displacement: &[f32],
        struck: &Polar,
        plane: &Plane,
        [angles, radii]: [usize; 2],
    ) -> Vec<f32> {
        // The sum depends only on the radius and on the angle from the strike, so it is tabulated over those.
        const STEPS: [usize; 2] = [96, 192];
        let modes = || self.modes.iter().zip(displacement);
        let orders = modes().map(|(mode, _)| mode.order + 1).max().unwrap_or(1);
        let angular = Vec::from_iter((0..=STEPS[1] + 1).map(|step| {
            let mut values = vec![0.0; orders];
            self.gegenbauer((std::f32::consts::PI * step as f32 / STEPS[1] as f32).cos(), &mut values);
            values
        }));
        let table = Vec::from_iter((0..=STEPS[0] + 1).map(|step| {
            let mut sums = vec![0.0; orders];
            let radius = (step as f32 / STEPS[0] as f32).min(1.0);
            for (mode, displacement) in modes() {
                sums[mode.order] += displacement * mode.scale * self.waves.at(mode.order, mode.zero * radius);
            }
            Vec::from_iter(
                angular.iter().map(|angular| crate::dsp::math::sum_of_pairs(&sums, angular, |a, b| a * b)),
            )
        }));

        let (centre, size) = self.cut(plane);
        let centre_along: f32 = centre.iter().zip(struck.direction).map(|(a, b)| a * b).sum();
        let [towards_x, towards_y] = plane.axes.map(|axis| struck.direction[axis]);
        let value = |index: usize| {
            let out = size * (index / angles) as f32 / (radii - 1) as f32;
            let round = crate::dsp::math::phasor((index % angles) as f32 / (angles - 1) as f32 + 0.25) * out;
            let radius = (1.0 - size * size + out * out).sqrt().min(1.0);
            let cosine = (centre_along + round.re * towards_x + round.im * towards_y) / radius.max(1e-6);
            let ring = radius * STEPS[0] as f32;
            let angle = cosine.clamp(-1.0, 1.0).acos() / std::f32::consts::PI * STEPS[1] as f32;
            let [inner, outer] = [0, 1].map(|next| {
                let pair = &table[ring as usize + next][angle as usize..];
                pair[0] + (pair[1] - pair[0]) * angle.fract()
            });
            inner + (outer - inner) * ring.fract()
        };
        (0..angles * radii).map(value).collect()
    }

    /// Scaled to 1 at an angle of zero.
    #[inline(always)]
    fn gegenbauer(&self, cosine: f32, values: &mut [f32]) {
        let extra = self.dimensions as f64 - 2.0;
        let cosine = f64::from(cosine);
        let mut value = 1.0;
        let mut next = cosine;
        for (order, kept) in values.iter_mut().enumerate() {
            let l = (order + 1) as f64;
            *kept = value as f32;
            (value, next) = (next, ((2.0 * l + extra) * cosine * next - l * value) * (l + extra).recip());
        }
    }
}
