//! The modes of a clamped ball. Those that share a zero of one Bessel function sum to one resonator,
//! weighted by a Gegenbauer polynomial of the angle between the strike and the listener.

use super::bessel::RadialWaves;
use super::low_bank;
use crate::physics::drum::{PerAxis, Slice};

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
