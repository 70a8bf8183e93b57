//! Where a grid's points lie in memory, and what lies beyond each of its edges.
//!
//! One axis runs along the vectors, in rows that are padded to whole ones. Every axis has a border of ghost
//! cells, one deep: zero for a clamped edge, and otherwise copied from the grid after each step.

use crate::physics::drum::PerAxis;

pub const MAX_AXES: usize = 6;
pub const LANES: usize = 16;
/// A row shorter than this many vectors is run together with its neighbours.
const SHORT_ROW: usize = 8;

pub type Point = [isize; MAX_AXES];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    /// To the axis's other end: the paper's eq. 5.
    Loop,
    /// The same, with the next axis reversed: a Möbius strip.
    Twist,
    /// The low end to the next axis's high end: eq. 6.
    Cross,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Clamped,
    Free,
    TwoWay(Join),
    /// The low end reads the end that it is joined to, but does not act on it.
    OneWay(Join),
}

impl Edge {
    /// Whether some end of the axis pulls the surface back to zero.
    pub fn is_held(self) -> bool {
        !matches!(self, Self::Free | Self::TwoWay(Join::Loop | Join::Twist))
    }

    pub fn is_cross(self) -> bool {
        matches!(self, Self::TwoWay(Join::Cross) | Self::OneWay(Join::Cross))
    }
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub points: isize,
    pub edge: Edge,
    /// The points that are not clamped.
    pub moving: std::ops::Range<isize>,
    /// In numbers.
    pub stride: usize,
}

impl Axis {
    pub(super) fn count(&self) -> usize {
        self.moving.len()
    }

    /// The distance round a loop, in points. Any other axis is as good as endless.
    pub(super) fn period(&self) -> f32 {
        if self.edge == Edge::TwoWay(Join::Loop) { self.points as f32 } else { f32::MAX }
    }

    fn row_length(&self) -> usize {
        // Two clamped ends share one zero between a row and the next.
        (self.count() + if self.count() + 2 == self.points as usize { 1 } else { 2 }).next_multiple_of(LANES)
    }
}

/// A grid's shape, before any memory is taken for it.
pub struct Shape {
    pub axes: Vec<Axis>,
    /// The axis along the vectors, then the others from the innermost out.
    pub order: Vec<usize>,
}

impl Shape {
    /// An axis with no edge listed is clamped.
    pub fn new(points: &[usize], edges: &[Edge]) -> Result<Self, String> {
        let count = points.len();
        let edge = |axis: usize| edges.get(axis % count).copied().unwrap_or(Edge::Clamped);
        if edges.len() > count {
            return Err(format!("there are {} edges for {count} axes", edges.len()));
        }
        let is_unmatched = |&axis: &usize| {
            edge(axis).is_cross()
                && (edge(axis + 1) != Edge::Clamped || points[(axis + 1) % count] != points[axis])
        };
        if let Some(axis) = (0..count).find(is_unmatched) {
            return Err(format!(
                "axis {} is crossed, so the next axis must be as long and be listed as \"clamped\"",
                axis + 1
            ));
        }
        let axis = |index: usize| {
            let (points, edge, is_crossed_into) =
                (points[index] as isize, edge(index), edge(index + count - 1).is_cross());
            let is_top_clamped = edge.is_cross() || edge == Edge::Clamped && !is_crossed_into;
            Axis {
                points,
                edge,
                moving: isize::from(edge == Edge::Clamped)..points - isize::from(is_top_clamped),
                stride: 0,
            }
        };
        let axes: Vec<Axis> = (0..count).map(axis).collect();
        let mut order: Vec<usize> = (0..count).collect();
        // The axis that wastes the least padding goes along the vectors. Short axes inside keep neighbours in the cache.
        order.sort_by_key(|&axis| 1024 * axes[axis].row_length() / axes[axis].count());
        order[1..].sort_by_key(|&axis| axes[axis].count());
        Ok(Self { axes, order })
    }

    /// The numbers in one copy of the grid, borders included.
    pub fn size(&self) -> f64 {
        self.order[1..].iter().fold(self.axes[self.order[0]].row_length() as f64, |size, &axis| {
            size * (self.axes[axis].count() + 2) as f64
        })
    }
}

/// `len` ghost cells, and where they are copied from.
struct GhostCopy {
    to: usize,
    from: usize,
    len: usize,
}

pub struct Layout {
    pub axes: Vec<Axis>,
    pub order: Vec<usize>,
    /// In numbers.
    pub len: usize,
    origin: usize,
    /// Each row's first moving point.
    pub rows: Vec<Point>,
    /// The first vector of each stretch of rows that lie together.
    pub runs: Vec<usize>,
    /// For one run: 1 at each moving point, and 0 in the padding.
    pub mask: Vec<[f32; LANES]>,
    copies: Vec<GhostCopy>,
}

impl Layout {
    pub fn new(Shape { mut axes, order }: Shape) -> Self {
        let row_length = axes[order[0]].row_length();
        // A spare vector at each end gives the first and last rows a neighbour.
        let mut stride = row_length;
        let mut origin = LANES;
        axes[order[0]].stride = 1;
        for &axis in &order[1..] {
            axes[axis].stride = stride;
            origin += stride;
            stride *= axes[axis].count() + 2;
        }
        let rows_per_run =
            order.get(1).filter(|_| row_length < SHORT_ROW * LANES).map_or(1, |&axis| axes[axis].count());
        let is_moving = |index: usize| f32::from(index % row_length < axes[order[0]].count());
        let mask = (0..rows_per_run * row_length / LANES)
            .map(|vector| std::array::from_fn(|lane| is_moving(vector * LANES + lane)))
            .collect();
        let mut layout = Self {
            axes,
            order,
            len: stride + 2 * LANES,
            origin,
            rows: Vec::new(),
            runs: Vec::new(),
            mask,
            copies: Vec::new(),
        };
        layout.rows = layout.face(layout.order[0]).collect();
        layout.runs = layout.rows.iter().step_by(rows_per_run).map(|row| layout.index(row) / LANES).collect();
        for axis in 0..layout.axes.len() {
            layout.join(axis);
        }
        layout
    }

    /// The index of a moving point or a ghost cell.
    #[inline(always)]
    pub fn index(&self, point: &Point) -> usize {
        let offset: isize = self
            .axes
            .iter()
            .zip(point)
            .map(|(axis, at)| (at - axis.moving.start) * axis.stride as isize)
            .sum();
        self.origin.wrapping_add_signed(offset)
    }

    /// A place in grid coordinates, at least `margin` from a clamped edge, where the field is always zero.
    #[inline(always)]
    pub(super) fn coordinates(&self, place: &PerAxis, margin: f32) -> [f32; MAX_AXES] {
        let mut coordinates = [0.0; MAX_AXES];
        for ((coordinate, axis), share) in coordinates.iter_mut().zip(&self.axes).zip(place) {
            let last = (axis.points - 1) as f32;
            *coordinate = (share * last)
                .max(margin * axis.moving.start as f32)
                .min(last - margin * (axis.points - axis.moving.end) as f32);
        }
        coordinates
    }

    #[inline(always)]
    pub(super) fn pickup_coordinates(&self, place: &PerAxis) -> [f32; MAX_AXES] {
        self.coordinates(place, 0.25)
    }

    /// No edge is clamped, so it has a rigid-body mode at 0 Hz.
    pub fn has_dc_mode(&self) -> bool {
        !self.axes.iter().any(|axis| axis.edge.is_held())
    }

    pub fn moving_points(&self) -> usize {
        self.axes.iter().map(Axis::count).product()
    }

    #[inline(always)]
    pub fn fill_borders(&self, field: &mut [f32]) {
        for &GhostCopy { to, from, len } in &self.copies {
            if len == 1 { field[to] = field[from] } else { field.copy_within(from..from + len, to) }
        }
    }

    /// The moving points at the low end of `across`, in the order of memory.
    fn face(&self, across: usize) -> impl Iterator<Item = Point> + use<'_> {
        (0..self.moving_points() / self.axes[across].count()).map(move |mut number| {
            let mut point = [0; MAX_AXES];
            for &index in &self.order {
                let count = if index == across { 1 } else { self.axes[index].count() };
                point[index] = self.axes[index].moving.start + (number % count) as isize;
                number /= count;
            }
            point
        })
    }

    fn join(&mut self, axis: usize) {
        let Axis { points, edge, .. } = self.axes[axis].clone();
        let next = (axis + 1) % self.axes.len();
        let last_of_next = self.axes[next].points - 1;
        let with = |mut point: Point, changes: &[(usize, isize)]| {
            for &(axis, at) in changes {
                point[axis] = at;
            }
            point
        };
        // The point that a ghost cell at the low end or the high end copies.
        let source = |point: Point, is_high: bool| match edge {
            Edge::TwoWay(Join::Cross) if is_high => with(point, &[(axis, 0), (next, point[axis])]),
            _ if edge.is_cross() => with(point, &[(axis, point[next]), (next, last_of_next)]),
            Edge::TwoWay(Join::Twist) | Edge::OneWay(Join::Twist) => with(
                point,
                &[(next, last_of_next - point[next]), (axis, if is_high { 0 } else { points - 1 })],
            ),
            _ => with(point, &[(axis, if is_high == (edge == Edge::Free) { points - 1 } else { 0 })]),
        };
        let ends = match edge {
            Edge::Clamped => &[][..],
            Edge::OneWay(_) => &[false],
            Edge::Free | Edge::TwoWay(_) => &[false, true],
        };
        let mut copies = std::mem::take(&mut self.copies);
        for &is_high in ends {
            let across = if is_high && edge.is_cross() { next } else { axis };
            for point in self.face(across) {
                let to = self.index(&with(point, &[(across, if is_high { points } else { -1 })]));
                let from = self.index(&source(point, is_high));
                match copies.last_mut() {
                    Some(last) if (last.to + last.len, last.from + last.len) == (to, from) => last.len += 1,
                    _ => copies.push(GhostCopy { to, from, len: 1 }),
                }
            }
        }
        self.copies = copies;
    }
}
