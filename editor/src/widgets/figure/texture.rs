//! Stretches a texture with Catmull-Rom splines, and colours it.

use super::pixmap::{Pixel, Pixmap, Rgb, mix, pixel};
use eigenpatch_graph::node::figure::{Palette, Texture};
use std::ops::Range;

/// The hue is this, plus the other two times the cosine and the sine of the phase: orange, pink, blue, green.
const PHASE_COLOURS: [Rgb; 3] = [[160.0, 150.0, 172.0], [95.0, 8.0, -83.0], [48.0, -50.0, 18.0]];
/// Evenly spaced, after the background.
const LEVEL_COLOURS: [Rgb; 5] = [
    [36.0, 52.0, 98.0],
    [116.0, 70.0, 142.0],
    [212.0, 106.0, 108.0],
    [248.0, 176.0, 96.0],
    [255.0, 244.0, 220.0],
];
const LEVELS: usize = 256;

/// Four neighbours among `count` values, each with its weight at this share of the way.
fn taps(share: f32, count: usize) -> [(usize, f32); 4] {
    let place = share.clamp(0.0, 1.0) * (count - 1) as f32;
    let t = place.fract();
    let weights = [
        ((2.0 - t) * t - 1.0) * t,
        (3.0 * t - 5.0) * t * t + 2.0,
        ((4.0 - 3.0 * t) * t + 1.0) * t,
        (t - 1.0) * t * t,
    ];
    std::array::from_fn(|tap| ((place as usize + tap).saturating_sub(1).min(count - 1), 0.5 * weights[tap]))
}

/// The pixels whose middles lie between two places, each with its share of the way.
fn covered(from: f32, to: f32, count: usize) -> (Range<usize>, impl Fn(usize) -> f32) {
    let range = (from.ceil() as usize).min(count)..(to.ceil() as usize).min(count);
    (range, move |index| (index as f32 - from) / (to - from))
}

#[inline(always)]
pub fn paint(pixmap: &mut Pixmap, texture: &Texture) {
    let Texture { area, columns, values, palette, outline } = texture;
    let [left, top] = pixmap.locate([area.x, area.y]);
    let [right, bottom] = pixmap.locate([area.x + area.width, area.y + area.height]);
    let (across, share_across) = covered(left, right, pixmap.width);
    let (down, share_down) = covered(top, bottom, pixmap.height);
    let rows = values.len().checked_div(*columns).unwrap_or(0);
    if across.is_empty() || rows == 0 {
        return;
    }

    let width = across.len();
    let column_taps = Vec::from_iter(across.clone().map(|x| taps(share_across(x), *columns)));
    let parts = if *palette == Palette::Phase { 2 } else { 1 };
    let stretched = Vec::from_iter((0..parts).map(|part| {
        let mut stretched = Vec::with_capacity(rows * width);
        for row in values.chunks_exact(*columns) {
            let value = |taps: &[(usize, f32); 4]| {
                taps.iter().map(|&(at, weight)| weight * row[at][part]).sum::<f32>()
            };
            stretched.extend(column_taps.iter().map(value));
        }
        stretched
    }));
    let tops = outline.as_ref().filter(|heights| !heights.is_empty()).map(|heights| {
        let height = |x| taps(share_across(x), heights.len()).map(|(at, weight)| weight * heights[at]);
        Vec::from_iter(across.clone().map(|x| 1.0 - height(x).iter().sum::<f32>()))
    });

    let levels = level_colours(pixmap.background);
    let mut line = [vec![0.0; width], vec![0.0; width]];
    let mut colours = vec![Pixel::default(); width];
    for y in down {
        let share = share_down(y);
        for (line, stretched) in line.iter_mut().zip(&stretched) {
            let [a, b, c, d] =
                taps(share, rows).map(|(row, weight)| (&stretched[row * width..][..width], weight));
            for (x, value) in line[..width].iter_mut().enumerate() {
                *value = a.0[x] * a.1 + b.0[x] * b.1 + c.0[x] * c.1 + d.0[x] * d.1;
            }
        }
        match palette {
            Palette::Phase => colour_phases(&mut colours, &line, pixmap.background),
            Palette::Level => {
                for (colour, level) in colours.iter_mut().zip(&line[0]) {
                    *colour = levels[usize::from((level * (LEVELS - 1) as f32) as u8)];
                }
            }
        }
        let pixels = &mut pixmap.pixels[y * pixmap.width..][across.clone()];
        match &tops {
            None => pixels.copy_from_slice(&colours),
            Some(tops) => {
                for ((pixel, &colour), &top) in pixels.iter_mut().zip(&colours).zip(tops) {
                    *pixel = if share >= top { colour } else { *pixel };
                }
            }
        }
    }
}

#[inline(always)]
fn colour_phases(colours: &mut [Pixel], [real, imaginary]: &[Vec<f32>; 2], background: Rgb) {
    let [middle, by_cosine, by_sine] = PHASE_COLOURS;
    for ((colour, &real), &imaginary) in colours.iter_mut().zip(real).zip(imaginary) {
        let size = (real * real + imaginary * imaginary).sqrt();
        let limit = 1.0 / if size > 1.0 { size } else { 1.0 };
        let part = |part: usize| {
            let hue =
                size * (middle[part] - background[part]) + real * by_cosine[part] + imaginary * by_sine[part];
            background[part] + limit * hue
        };
        *colour = pixel([part(0), part(1), part(2)]);
    }
}

fn level_colours(background: Rgb) -> [Pixel; LEVELS] {
    let stop = |index: usize| index.checked_sub(1).map_or(background, |index| LEVEL_COLOURS[index]);
    std::array::from_fn(|level| {
        let place = (level * LEVEL_COLOURS.len()) as f32 / LEVELS as f32;
        pixel(mix(stop(place as usize), stop(place as usize + 1), place.fract()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenpatch_graph::node::figure::Area;
    use iced::{Color, Rectangle, Size};

    #[test]
    fn phase_is_the_hue_and_size_the_brightness_at_any_scale() {
        for scale in [1.0, 1.5, 2.0] {
            let sheet = Rectangle::with_size(Size::new(200.0, 10.0));
            let mut pixmap = Pixmap::new(sheet, sheet, scale, Color::BLACK);
            let area = Area { x: 0.0, y: 0.0, width: 200.0, height: 10.0 };
            let values = vec![[1.0, 0.0], [0.0, 0.0], [-1.0, 0.0]];
            paint(&mut pixmap, &Texture { area, columns: 3, values, palette: Palette::Phase, outline: None });
            assert_eq!(pixmap.width, (200.0 * scale) as usize);
            let [first, middle, last] = [0, pixmap.width / 2, pixmap.width - 1].map(|x| pixmap.pixels[x]);
            assert!(first[0] > 250 && first[2] < 95 && last[2] > 250 && last[0] < 70, "{first:?} {last:?}");
            assert!(middle[..3].iter().all(|&part| part < 3), "{middle:?}");
        }
    }
}
