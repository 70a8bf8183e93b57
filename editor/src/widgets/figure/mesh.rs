//! Paints a mesh with Gouraud shading and a depth buffer.
//!
//! Its outline is smoothed by discontinuity edge overdraw (Sander, Hoppe, Snyder and Gortler, 2001).

use super::pixmap::{Pixmap, Rgb, mix, pixel};
use eigenpatch_graph::node::figure::{Mesh, Point};

const AT_REST: Rgb = [76.0, 82.0, 106.0];
const RAISED: Rgb = [255.0, 176.0, 96.0];
const LOWERED: Rgb = [72.0, 200.0, 255.0];
/// The displacement that has the full colour.
const FULL_COLOUR: f32 = 0.55;
/// In logical pixels. What lies less far behind an edge belongs to the same part of the surface.
const DEPTH_MARGIN: f32 = 4.0;

/// A colour, and then a depth.
type Shade = [f32; 4];

#[derive(Clone, Copy)]
struct Corner {
    point: Point,
    shade: Shade,
}

struct Target<'a> {
    pixmap: &'a mut Pixmap,
    depths: Vec<f32>,
}

#[inline(always)]
pub fn paint(pixmap: &mut Pixmap, mesh: &Mesh) {
    let columns = mesh.columns;
    let rows = mesh.vertices.len().checked_div(columns).unwrap_or(0);
    if columns < 2 || rows < 2 {
        return;
    }
    let corners = Vec::from_iter(mesh.vertices.iter().map(|vertex| {
        let full = if vertex.value > 0.0 { RAISED } else { LOWERED };
        let [red, green, blue] =
            mix(AT_REST, full, (vertex.value.abs() / FULL_COLOUR).min(1.0)).map(|part| part * vertex.light);
        Corner { point: pixmap.locate(vertex.point), shade: [red, green, blue, vertex.depth] }
    }));
    let mut target = Target { depths: vec![f32::INFINITY; pixmap.pixels.len()], pixmap };

    // By its first corner: which way each cell faces. `None` lies beyond the mesh.
    let mut facing = vec![None; corners.len()];
    for first in (0..(rows - 1) * columns).filter(|first| first % columns + 1 < columns) {
        let [a, b, c, d] = [0, 1, columns + 1, columns].map(|step| corners[first + step]);
        facing[first] = Some(target.fill_triangle(a, b, c) + target.fill_triangle(a, c, d) > 0.0);
    }
    for first in 0..rows * columns {
        let differs = |back: usize| facing[first] != first.checked_sub(back).and_then(|other| facing[other]);
        if first % columns + 1 < columns && differs(columns) {
            target.smooth_edge(corners[first], corners[first + 1]);
        }
        if first + columns < rows * columns && differs(1) {
            target.smooth_edge(corners[first], corners[first + columns]);
        }
    }
}

/// The whole numbers from `low` to `high` that are below `count`.
fn whole_numbers(low: f32, high: f32, count: usize) -> std::ops::Range<usize> {
    (low + 0.999) as usize..((high + 1.0) as usize).min(count)
}

impl Target<'_> {
    /// Gives twice its signed area.
    #[inline(always)]
    fn fill_triangle(&mut self, a: Corner, b: Corner, c: Corner) -> f32 {
        /// So that rounding leaves no pixel between two triangles.
        const OVERLAP: f32 = 1e-4;
        let [to_b, to_c] = [b, c].map(|corner| [corner.point[0] - a.point[0], corner.point[1] - a.point[1]]);
        let area = to_b[0] * to_c[1] - to_b[1] * to_c[0];
        if !area.is_normal() {
            return 0.0;
        }
        let span = |axis: usize, count| {
            let [a, b, c] = [a.point[axis], b.point[axis], c.point[axis]];
            whole_numbers(a.min(b).min(c), a.max(b).max(c), count)
        };
        let across = span(0, self.pixmap.width);
        let scale = area.recip();
        let steps = [to_c[1] * scale, -to_b[1] * scale];
        let by_b: Shade = std::array::from_fn(|part| b.shade[part] - a.shade[part]);
        let by_c: Shade = std::array::from_fn(|part| c.shade[part] - a.shade[part]);
        let dx = across.start as f32 - a.point[0];
        for y in span(1, self.pixmap.height).filter(|_| !across.is_empty()) {
            let dy = y as f32 - a.point[1];
            // Barycentric coordinates.
            let mut of_b = (dx * to_c[1] - dy * to_c[0]) * scale;
            let mut of_c = (dy * to_b[0] - dx * to_b[1]) * scale;
            let row = y * self.pixmap.width;
            let line = row + across.start..row + across.end;
            for (own, depth) in self.pixmap.pixels[line.clone()].iter_mut().zip(&mut self.depths[line]) {
                if (of_b >= -OVERLAP) & (of_c >= -OVERLAP) & (of_b + of_c <= 1.0 + OVERLAP) {
                    let [red, green, blue, here]: Shade =
                        std::array::from_fn(|part| a.shade[part] + of_b * by_b[part] + of_c * by_c[part]);
                    if here < *depth {
                        *depth = here;
                        *own = pixel([red, green, blue]);
                    }
                }
                of_b += steps[0];
                of_c += steps[1];
            }
        }
        area
    }

    /// Blends the edge's colour into the pixels beside it that show something further away.
    fn smooth_edge(&mut self, from: Corner, to: Corner) {
        let size = [self.pixmap.width, self.pixmap.height];
        let run = [0, 1].map(|axis| to.point[axis] - from.point[axis]);
        let along = usize::from(run[1].abs() > run[0].abs());
        let [start, end] = [from.point[along], to.point[along]];
        for step in whole_numbers(start.min(end), start.max(end), size[along]) {
            let share = (step as f32 - start) / run[along];
            let aside = from.point[1 - along] + share * run[1 - along];
            let [red, green, blue, depth]: Shade =
                std::array::from_fn(|part| from.shade[part] + share * (to.shade[part] - from.shade[part]));
            for side in whole_numbers(aside - 1.0, aside + 1.0, size[1 - along]) {
                let index = if along == 0 { side * size[0] + step } else { step * size[0] + side };
                if self.depths[index] > depth + DEPTH_MARGIN {
                    let behind = self.pixmap.pixels[index];
                    let cover = 1.0 - (side as f32 - aside).abs();
                    let behind = [behind[0], behind[1], behind[2]].map(f32::from);
                    self.pixmap.pixels[index] = pixel(mix(behind, [red, green, blue], cover));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenpatch_graph::node::figure::Vertex;
    use iced::{Color, Rectangle, Size};

    fn painted(vertices: &[([f32; 2], f32, f32)]) -> Pixmap {
        let sheet = Rectangle::with_size(Size::new(40.0, 40.0));
        let mut pixmap = Pixmap::new(sheet, sheet, 1.0, Color::BLACK);
        let vertices =
            vertices.iter().map(|&(point, depth, value)| Vertex { point, depth, value, light: 1.0 });
        paint(&mut pixmap, &Mesh { columns: 2, vertices: vertices.collect() });
        pixmap
    }

    #[test]
    fn the_nearer_fold_hides_the_other_with_no_gaps_and_a_soft_edge() {
        for (depth, colour) in [(-50.0, LOWERED), (50.0, RAISED)] {
            let row = |y, depth, value| [([5.0, y], depth, value), ([35.0, y], depth, value)];
            let rows =
                [row(5.0, 0.0, 1.0), row(35.0, 0.0, 1.0), row(35.0, depth, -1.0), row(5.0, depth, -1.0)];
            let pixmap = painted(rows.as_flattened());
            assert!((5..35).all(|y| pixmap.pixels[40 * y + 5..][..30] == [pixel(colour); 30]));
            assert!(pixmap.pixels[40 * 20 + 3] == [0, 0, 0, 255] && pixmap.pixels[40 * 20 + 4][1] > 50);
        }
    }

    #[test]
    fn wild_vertices_leave_the_rest_of_the_picture() {
        for wild in [f32::NAN, f32::INFINITY, -1e30] {
            let corners = [[0.0, 0.0], [40.0, 0.0], [wild, wild], [40.0, 40.0]];
            assert_eq!(painted(&corners.map(|point| (point, 0.0, 1.0))).pixels[40 * 5 + 30], pixel(RAISED));
        }
    }
}
