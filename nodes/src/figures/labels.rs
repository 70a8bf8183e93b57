//! Axes, and what the pointer is over.

use eigenpatch_graph::node::figure::{Align, Area, Colour, Figure, Point, Sheet};

/// The room that the labels of the axes take, on the left and below.
const GUTTERS: [f32; 2] = [44.0, 20.0];

/// All of a small sheet.
pub fn plot_area(sheet: &Sheet) -> Area {
    if !sheet.is_large {
        return sheet.area();
    }
    Area {
        x: GUTTERS[0],
        y: 8.0,
        width: sheet.width - GUTTERS[0] - 14.0,
        height: sheet.height - GUTTERS[1] - 8.0,
    }
}

/// Each tick has its share of the axis, and its label. A small sheet gets only the lines.
pub fn axes(figure: &mut Figure, sheet: &Sheet, area: Area, across: &[(f32, String)], up: &[(f32, String)]) {
    let upright = across.iter().map(|&(x, _)| [[x, 0.0], [x, 1.0]]);
    let level = up.iter().map(|&(y, _)| [[0.0, y], [1.0, y]]);
    let crisp = |place| area.point(place).map(|length| length.floor() + 0.5);
    figure.segments(upright.chain(level).map(|ends| ends.map(crisp)), 1.0, Colour::Dim.at(0.14));
    if !sheet.is_large {
        return;
    }
    let mut free_from = f32::MIN;
    for (share, text) in across {
        let [x, y] = area.point([*share, 0.0]);
        if x >= free_from {
            figure.label(text, [x, y + 0.6 * GUTTERS[1]], Align::Centre, Colour::Dim.at(1.0));
            free_from = x + 48.0;
        }
    }
    let mut free_above = f32::MAX;
    for (share, text) in up {
        let [x, y] = area.point([0.0, *share]);
        if y <= free_above {
            figure.label(text, [x - 6.0, y], Align::Right, Colour::Dim.at(1.0));
            free_above = y - 18.0;
        }
    }
}

/// The pointer's place in `area`, if it is there.
pub fn pointed_place(sheet: &Sheet, area: Area) -> Option<[f32; 2]> {
    Some(area.place(sheet.pointer?)).filter(|place| place.iter().all(|share| (0.0..=1.0).contains(share)))
}

/// A hairline through `point`, with the words at the top.
pub fn readout(figure: &mut Figure, area: Area, point: Point, words: String) {
    let [x, _] = point;
    figure.segments([[[x, area.y], [x, area.y + area.height]]], 1.0, Colour::Text.at(0.35));
    figure.disc(point, 3.0, Colour::Text.at(1.0));
    let (x, align) = match area.place(point)[0] {
        _ if area.width < 400.0 => (area.x + area.width / 2.0, Align::Centre),
        ..0.5 => (x + 8.0, Align::Left),
        _ => (x - 8.0, Align::Right),
    };
    figure.label(words, [x, area.y + 9.0], align, Colour::Text.at(1.0));
}

/// Multiples of 1, 2 or 5 times a power of ten, from 0 to `end`: at most about `count` of them.
pub fn round_steps(end: f32, count: f32) -> impl Iterator<Item = f32> {
    let least = end / count;
    let power = 10f32.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|&step| step >= 0.999 * least)
        .unwrap_or(10.0 * power);
    (0..=((end / step + 1e-3) as u16).min(100)).map(move |index| f32::from(index) * step)
}

/// To three significant digits.
pub fn number(value: f32) -> String {
    let rounded: f32 = format!("{value:.2e}").parse().unwrap_or(value);
    (if rounded.abs() < 1e-7 { 0.0 } else { rounded }).to_string().replace('-', "−")
}

pub fn seconds(value: f32) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        ..0.9995 => format!("{} ms", number(1e3 * value)),
        _ => format!("{} s", number(value)),
    }
}

pub fn decibels(gain: f32) -> String {
    format!("{:.1} dB", 20.0 * gain.max(1e-7).log10()).replace('-', "−")
}

/// With the nearest note.
pub fn pitch(hertz: f32) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    let key = (69.0 + 12.0 * (hertz / 440.0).log2()).round() as usize;
    format!("{hertz:.0} Hz · {}{}", NAMES[key % 12], key as isize / 12 - 1)
}
