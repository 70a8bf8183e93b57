//! Opaque pixels for a part of a sheet, on the screen's own grid.

use crate::widgets::paint::Bitmap;
use eigenpatch_graph::node::figure::Point;
use iced::advanced::graphics::core::Bytes;
use iced::advanced::image::{FilterMethod, Handle};
use iced::{Color, Rectangle, Size, Vector};

/// A larger picture is painted more coarsely, and stretched.
const MAX_PIXELS: f32 = 2.2e6;
/// iced uploads a larger image to the graphics card in the background, and shows nothing meanwhile.
const MAX_STRIP_BYTES: usize = 2_000_000;

/// Red, green and blue from 0 to 255.
pub type Rgb = [f32; 3];
pub type Pixel = [u8; 4];

pub fn rgb(colour: Color) -> Rgb {
    [colour.r, colour.g, colour.b].map(|part| 255.0 * part)
}

#[inline(always)]
pub fn mix(from: Rgb, to: Rgb, share: f32) -> Rgb {
    std::array::from_fn(|part| from[part] + (to[part] - from[part]) * share)
}

/// Adding 2²³ leaves the rounded number in the low bits. Unlike a cast, that runs on vectors.
#[inline(always)]
pub fn pixel([red, green, blue]: Rgb) -> Pixel {
    let byte = |value: f32| {
        let value = if value > 0.0 { value } else { 0.0 };
        ((if value < 255.0 { value } else { 255.0 }) + 8_388_608.0).to_bits() & 0xff
    };
    (byte(red) | byte(green) << 8 | byte(blue) << 16 | 0xff00_0000).to_le_bytes()
}

pub struct Pixmap {
    pub pixels: Vec<Pixel>,
    pub width: usize,
    pub height: usize,
    pub background: Rgb,
    /// Pixels for each logical one.
    pub density: f32,
    /// Its own corner and the sheet's in the window, in its pixels.
    corner: Vector,
    sheet_corner: Vector,
    filter: FilterMethod,
}

impl Pixmap {
    /// `part` and `sheet` are in the window, which has `scale` pixels for each logical one.
    pub fn new(part: Rectangle, sheet: Rectangle, scale: f32, background: Color) -> Self {
        let density = scale.min((MAX_PIXELS / part.area()).sqrt());
        let [left, top, right, bottom] =
            [part.x, part.y, part.x + part.width, part.y + part.height].map(|edge| (edge * density).round());
        let width = ((right - left) as usize).max(1);
        let height = ((bottom - top) as usize).max(1);
        Self {
            pixels: vec![pixel(rgb(background)); width * height],
            width,
            height,
            background: rgb(background),
            density,
            corner: Vector::new(left, top),
            sheet_corner: Vector::new(sheet.x, sheet.y) * density,
            filter: if density == scale { FilterMethod::Nearest } else { FilterMethod::Linear },
        }
    }

    /// Of a point on the sheet. The middles of the pixels lie at whole numbers.
    pub fn locate(&self, [x, y]: Point) -> Point {
        let shift = self.sheet_corner - self.corner;
        [x * self.density + shift.x - 0.5, y * self.density + shift.y - 0.5]
    }

    /// `area` is on the sheet. However thin it is, it covers a pixel.
    pub fn fill(&mut self, area: Rectangle, colour: Color) {
        let [left, top] = self.locate([area.x, area.y]);
        let [right, bottom] = self.locate([area.x + area.width, area.y + area.height]);
        let span = |from: f32, to: f32, size: usize| {
            (from.ceil() as usize).min(size)..(to.ceil().max(from.ceil() + 1.0) as usize).min(size)
        };
        let columns = span(left, right, self.width);
        let colour = pixel(rgb(colour));
        for row in span(top, bottom, self.height) {
            self.pixels[row * self.width..][columns.clone()].fill(colour);
        }
    }

    pub fn into_bitmaps(self) -> Vec<Bitmap> {
        let row_bytes = self.width * size_of::<Pixel>();
        let rows = (MAX_STRIP_BYTES / row_bytes).max(1);
        let bytes = Bytes::from(self.pixels.into_flattened());
        let strip = |top: usize| {
            let bottom = self.height.min(top + rows);
            let size = Size::new(self.width as u32, (bottom - top) as u32);
            // The software renderer rounds a place towards zero.
            let [x, y] = [self.corner.x, self.corner.y + top as f32].map(|at| at + 0.01f32.copysign(at));
            Bitmap {
                handle: Handle::from_rgba(
                    size.width,
                    size.height,
                    bytes.slice(top * row_bytes..bottom * row_bytes),
                ),
                area: Rectangle { x, y, width: size.width as f32, height: size.height as f32 }
                    * self.density.recip(),
                filter: self.filter,
            }
        };
        (0..self.height).step_by(rows).map(strip).collect()
    }
}
