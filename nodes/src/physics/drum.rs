//! What the two hyper-membranes share: u_tt = γ²Δu − κ²Δ²u − 2σ₀u_t in any number of dimensions.

pub const MAX_AXES: usize = 8;
/// The name in version 0.1.
pub const MOST_AXES: usize = MAX_AXES;

/// The main pickup, the left and the right.
pub(crate) const PICKUPS: usize = 3;

/// A number for each axis. In a place, each runs from 0 to 1.
pub type PerAxis = [f32; MAX_AXES];

/// The strike and the pickup.
pub type Places = [PerAxis; 2];

/// The main pickup's place, and those `spread` apart about it along the first axis.
#[inline(always)]
pub(crate) fn pickup_places(main: PerAxis, spread: f32) -> [PerAxis; PICKUPS] {
    let mut places = [main; PICKUPS];
    places[1][0] = (main[0] - spread / 2.0).clamp(0.0, 1.0);
    places[2][0] = (main[0] + spread / 2.0).clamp(0.0, 1.0);
    places
}

/// Where a drum is heard.
#[derive(Clone, Copy, Debug)]
pub struct Pickups {
    /// Of the main one.
    pub place: PerAxis,
    pub spread: f32,
    pub are_heard: [bool; PICKUPS],
}

impl Pickups {
    /// The number and the place of each that is heard.
    #[inline(always)]
    pub(crate) fn heard(&self) -> impl Iterator<Item = (usize, PerAxis)> {
        pickup_places(self.place, self.spread)
            .into_iter()
            .enumerate()
            .filter(|(pickup, _)| self.are_heard[*pickup])
    }
}

/// A raised cosine. Its half-width is a share of the longest side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Footprint {
    pub centre: PerAxis,
    pub width: f32,
}

/// How often a drum has been struck, and how hard the last time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Strikes {
    count: u32,
    pub velocity: f32,
}

impl Strikes {
    pub fn note(&mut self, velocity: f32) {
        *self = Self { count: self.count.wrapping_add(1), velocity };
    }
}

/// A plane that is parallel to two axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub axes: [usize; 2],
    /// Where it lies on the others.
    pub through: PerAxis,
}

impl Plane {
    pub fn place(&self, within: [f32; 2]) -> PerAxis {
        let mut place = self.through;
        for (axis, share) in self.axes.into_iter().zip(within) {
            place[axis] = share;
        }
        place
    }
}

/// σ₀ in nepers a second, for the true time to −60 dB.
pub fn loss_for(decay: f32) -> f32 {
    3.0 * std::f32::consts::LN_10 / decay
}

/// A rectangle of the surface along the first two axes, row by row. With one row it is a line.
pub struct Slice<'a> {
    /// Where it lies on the other axes.
    pub through: PerAxis,
    pub columns: usize,
    pub values: &'a mut [f32],
}

impl Slice<'_> {
    pub fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    pub fn x(&self, column: usize) -> f32 {
        (column as f32 + 0.5) / self.columns as f32
    }

    pub fn y(&self, row: usize) -> f32 {
        if self.rows() == 1 { self.through[1] } else { (row as f32 + 0.5) / self.rows() as f32 }
    }

    /// Sets every value from its place.
    #[inline(always)]
    pub fn fill_with(&mut self, value_at: impl Fn(&PerAxis) -> f32) {
        let mut place = self.through;
        for index in 0..self.values.len() {
            place[0] = self.x(index % self.columns);
            place[1] = self.y(index / self.columns);
            self.values[index] = value_at(&place);
        }
    }
}
