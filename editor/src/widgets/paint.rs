//! Drawing with quads and text, which cost far less than meshes on the software renderer.

use super::style;
use iced::advanced::graphics::geometry::Renderer as _;
use iced::advanced::image::{FilterMethod, Handle, Image, Renderer as _};
use iced::advanced::renderer::{Quad, Renderer as _};
use iced::advanced::text::{self, Paragraph as _, Renderer as _};
use iced::widget::canvas::{Cache, Frame};
use iced::{Border, Color, Font, Point, Rectangle, Renderer, Size};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;

pub use iced::advanced::text::Alignment as Align;

/// Smaller text cannot be read, and is slow to draw in numbers.
const SMALLEST_TEXT: f32 = 5.5;
const MAX_WIDTHS_KEPT: usize = 4096;

thread_local! {
    /// Of lines of text, at a size of 1.
    static WIDTHS: RefCell<HashMap<(String, Font), f32>> = RefCell::default();
}

/// Tells one drawing of a layer from the next, however many changes lie between them.
#[derive(Clone, Default)]
pub struct Revision {
    is_odd: bool,
    was_drawn_odd: Cell<bool>,
}

impl Revision {
    pub fn change(&mut self) {
        self.is_odd = !self.was_drawn_odd.get();
    }

    fn draw(&self) -> bool {
        self.was_drawn_odd.set(self.is_odd);
        self.is_odd
    }
}

/// An image, and where it goes in the window.
pub struct Bitmap {
    pub handle: Handle,
    pub area: Rectangle,
    pub filter: FilterMethod,
}

pub struct Painter<'a> {
    renderer: &'a mut Renderer,
    bounds: Rectangle,
}

impl<'a> Painter<'a> {
    pub fn new(renderer: &'a mut Renderer, bounds: Rectangle) -> Self {
        Self { renderer, bounds }
    }

    pub fn bounds(&self) -> Rectangle {
        self.bounds
    }

    /// Within a layer quads lie under curves, those under images, and those under text. A new one covers them.
    pub fn layer(&mut self, area: Rectangle, draw: impl FnOnce(&mut Painter)) {
        if let Some(bounds) = whole_pixels(area).intersection(&self.bounds) {
            self.renderer.with_layer(bounds, |renderer| draw(&mut Painter { renderer, bounds }));
        }
    }

    /// After a change of `revision`, the software renderer repaints it in one piece.
    /// It would otherwise work out thousands of small changes, and paint the wires again for each group of them.
    pub fn changing_layer(&mut self, area: Rectangle, revision: &Revision, draw: impl FnOnce(&mut Painter)) {
        if let Some(mut bounds) = whole_pixels(area).intersection(&self.bounds) {
            bounds.width -= if revision.draw() { 1e-3 } else { 0.0 };
            self.renderer.with_layer(bounds, |renderer| draw(&mut Painter { renderer, bounds }));
        }
    }

    pub fn fill(&mut self, area: Rectangle, radius: f32, colour: Color) {
        self.outlined(area, Border::default().rounded(radius), colour);
    }

    pub fn outlined(&mut self, area: Rectangle, border: Border, colour: Color) {
        if area.width >= 0.5 && area.height >= 0.5 {
            self.renderer.fill_quad(Quad { bounds: snapped(area), border, ..Quad::default() }, colour);
        }
    }

    pub fn text(&mut self, words: &str, area: Rectangle, align: Align, size: f32, colour: Color) {
        self.line(words, area, align, (style::REGULAR, size), colour);
    }

    pub fn bold(&mut self, words: &str, area: Rectangle, align: Align, size: f32, colour: Color) {
        self.line(words, area, align, (style::BOLD, size), colour);
    }

    /// Wraps from the top left of `area`.
    pub fn paragraph(&mut self, words: &str, area: Rectangle, size: f32, colour: Color) {
        let text = text::Text {
            wrapping: text::Wrapping::WordOrGlyph,
            ..layout(words.to_owned(), area.size(), style::REGULAR, size)
        };
        if size >= SMALLEST_TEXT {
            self.renderer.fill_text(text, area.position(), colour, area);
        }
    }

    /// Curves in window coordinates. They are drawn again only if `cache` was cleared or `area` has moved.
    pub fn curves(&mut self, cache: &Cache, area: Rectangle, draw: impl FnOnce(&mut Frame)) {
        let geometry = cache.draw_with_bounds(self.renderer, whole_pixels(area), draw);
        self.renderer.draw_geometry(geometry);
    }

    pub fn bitmaps(&mut self, bitmaps: &[Bitmap]) {
        for Bitmap { handle, area, filter } in bitmaps {
            self.renderer.draw_image(Image::new(handle).filter_method(*filter), *area, self.bounds);
        }
    }

    /// One line, centred in height, and cut short if it is too long for `area`.
    fn line(&mut self, words: &str, area: Rectangle, align: Align, (font, size): (Font, f32), colour: Color) {
        if size < SMALLEST_TEXT || !area.intersects(&self.bounds) {
            return;
        }
        // Each new size is shaped and rastered afresh, so zooming takes them in steps.
        let size = (size * 2.0).round() / 2.0;
        let mut shown: String =
            eigenpatch_runtime::files::plain_text(&words[..words.floor_char_boundary(300)]);
        let mut width = size * width_of(&shown, font);
        if width > area.width {
            let room = (shown.chars().count() as f32 * area.width / width) as usize;
            shown = shown.chars().take(room.saturating_sub(1)).chain(['…']).collect();
            width = size * width_of(&shown, font);
        }
        // Aligned here, since the software renderer repaints the wrong area for text that it aligns.
        let x = match align {
            Align::Right => area.x + area.width - width,
            Align::Center => area.center_x() - width / 2.0,
            _ => area.x,
        };
        let height = text::LineHeight::default().to_absolute(size.into()).0;
        let place = Rectangle::new(
            Point::new(x.round(), (area.center_y() - height / 2.0).round()),
            Size::new(width.ceil() + 2.0, height.ceil() + 1.0),
        );
        self.renderer.fill_text(
            layout(shown, place.size(), font, size),
            place.position(),
            colour,
            place.expand(1.0),
        );
    }
}

/// The software renderer leaves seams where it repaints an area that ends within a pixel.
fn whole_pixels(area: Rectangle) -> Rectangle {
    snapped(area.expand(0.5))
}

fn snapped(area: Rectangle) -> Rectangle {
    Rectangle { x: area.x.round(), y: area.y.round(), width: area.width.round(), height: area.height.round() }
}

pub fn paragraph_height(words: &str, width: f32, size: f32) -> f32 {
    let text = text::Text {
        wrapping: text::Wrapping::WordOrGlyph,
        ..layout(words, Size::new(width, f32::INFINITY), style::REGULAR, size)
    };
    <Renderer as text::Renderer>::Paragraph::with_text(text).min_height()
}

pub fn width_of_line(words: &str, size: f32) -> f32 {
    (size + 0.25) * width_of(words, style::REGULAR)
}

fn width_of(words: &str, font: Font) -> f32 {
    const MEASURED_AT: f32 = 100.0;
    WIDTHS.with_borrow_mut(|widths| {
        if widths.len() > MAX_WIDTHS_KEPT {
            widths.clear();
        }
        *widths.entry((words.to_owned(), font)).or_insert_with(|| {
            <Renderer as text::Renderer>::Paragraph::with_text(layout(
                words,
                Size::INFINITE,
                font,
                MEASURED_AT,
            ))
            .min_width()
                / MEASURED_AT
        })
    })
}

fn layout<Words>(content: Words, bounds: Size, font: Font, size: f32) -> text::Text<Words> {
    text::Text {
        content,
        bounds,
        size: size.into(),
        line_height: text::LineHeight::default(),
        font,
        align_x: Align::Left,
        align_y: iced::Top,
        shaping: text::Shaping::Auto,
        wrapping: text::Wrapping::None,
    }
}

#[cfg(test)]
mod tests {
    use super::Revision;

    #[test]
    fn any_number_of_changes_between_two_drawings_tells_them_apart() {
        let mut revision = Revision::default();
        for changes in [1, 2, 0, 3, 4, 0, 2] {
            let before = revision.draw();
            for _ in 0..changes {
                revision.change();
            }
            assert_eq!(revision.draw() != before, changes > 0, "{changes} changes");
        }
    }
}
