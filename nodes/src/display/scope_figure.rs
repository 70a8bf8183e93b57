//! The scope's trigger, and its figure.

use crate::figures::{labels, shares};
use eigenpatch_graph::node::figure::{Colour, Figure, Sheet};

/// In seconds: from this width up, the scope is in roll mode.
const ROLL_MODE_SECONDS: f32 = 0.25;
const OUTLINE_POINTS: usize = 64;
const MAX_CANDIDATES: usize = 48;

/// The lowest and the highest of some samples.
pub type Extremes = [f32; 2];

pub struct Trace<'a> {
    /// The oldest first.
    pub record: &'a [Extremes],
    pub seconds_each: f32,
    /// That the picture spans.
    pub seconds: f32,
}

impl Trace<'_> {
    /// The items of the record that the picture spans.
    fn span(&self) -> f32 {
        (self.seconds / self.seconds_each).min(self.record.len() as f32 / 2.0)
    }

    pub fn last_start(&self) -> f32 {
        self.record.len() as f32 - 1.0 - self.span()
    }

    /// Where the signal rises through zero, the latest first. If it never crosses zero, through the middle of its range.
    pub fn starts(&self) -> impl Iterator<Item = f32> {
        let [low, high] = self
            .record
            .iter()
            .fold([f32::MAX, f32::MIN], |[low, high], item| [low.min(item[0]), high.max(item[1])]);
        let level = if low < 0.0 && high > 0.0 { 0.0 } else { (low + high) / 2.0 };
        let searched = if self.seconds < ROLL_MODE_SECONDS { self.last_start() as usize } else { 0 };
        self.record[..searched].windows(2).enumerate().rev().filter_map(move |(index, pair)| {
            let [before, after] = [pair[0], pair[1]].map(|[low, high]| (low + high) / 2.0 - level);
            (before <= 0.0 && after > 0.0).then(|| index as f32 + before / (before - after))
        })
    }

    /// A rich wave rises several times in each period. Taking the rise that looks most like the last picture holds it still.
    pub fn start_most_like(&self, before: &[f32]) -> (f32, Vec<f32>) {
        let outline = |start: f32| {
            (start, Vec::from_iter(shares(OUTLINE_POINTS).map(|x| self.extremes(start, x, 0.0)[1])))
        };
        let difference =
            |now: &[f32]| now.iter().zip(before).map(|(now, before)| (now - before).powi(2)).sum::<f32>();
        let candidates = self.starts().take(MAX_CANDIDATES).map(outline);
        candidates
            .min_by(|a, b| difference(&a.1).total_cmp(&difference(&b.1)))
            .unwrap_or_else(|| outline(self.last_start()))
    }

    /// Of a column from `x` on, with both that and its `width` as shares of the picture.
    pub fn extremes(&self, start: f32, x: f32, width: f32) -> Extremes {
        let last = self.record.len() - 1;
        let [from, to] = [x, x + width].map(|x| (start + x * self.span()).min(last as f32));
        let between = |place: f32| {
            let [before, after] = [0, 1].map(|step| self.record[last.min(place as usize + step)]);
            [0, 1].map(|side| before[side] + (after[side] - before[side]) * place.fract())
        };
        if to - from <= 1.0 {
            return between((from + to) / 2.0);
        }
        let inside = &self.record[from.ceil() as usize..=to as usize];
        inside.iter().fold([f32::MAX, f32::MIN], |[low, high], item| [low.min(item[0]), high.max(item[1])])
    }
}

/// `height` is the value at the top.
pub fn draw(trace: &Trace, start: f32, height: f32, sheet: &Sheet) -> Figure {
    let caption = match trace.starts().next() {
        _ if trace.seconds >= ROLL_MODE_SECONDS => "rolling",
        Some(_) => "held still at a rise",
        None => "waiting for a rise",
    };
    let mut figure = Figure { caption: caption.to_owned(), ..Figure::default() };
    let area = labels::plot_area(sheet);
    let share = |value: f32| (0.5 + 0.5 * value / height).clamp(0.0, 1.0);
    let across = Vec::from_iter(
        labels::round_steps(trace.seconds, 10.0).map(|time| (time / trace.seconds, labels::seconds(time))),
    );
    let levels = Vec::from_iter(labels::round_steps(height, 3.0));
    let up = levels.iter().skip(1).rev().map(|level| -level).chain(levels.iter().copied());
    labels::axes(
        &mut figure,
        sheet,
        area,
        &across,
        &Vec::from_iter(up.map(|level| (share(level), labels::number(level)))),
    );

    let count = (area.width as usize).clamp(64, 1024);
    let columns =
        Vec::from_iter(shares(count).map(|x| (x, trace.extremes(start, x, (count as f32).recip()))));
    let edge = |side: usize| columns.iter().map(move |&(x, extremes)| area.point([x, share(extremes[side])]));
    if columns.iter().any(|(_, [low, high])| (high - low) * area.height > 3.0 * height) {
        figure.polygon(edge(1).chain(edge(0).rev()), Colour::Main.at(0.6));
        figure.line(edge(0), sheet.weight, Colour::Main.at(1.0));
    }
    figure.line(edge(1), 1.3 * sheet.weight, Colour::Main.at(1.0));
    if let Some([x, _]) = labels::pointed_place(sheet, area) {
        let value = trace.extremes(start, x, 0.0)[1];
        let words = format!("{} · {}", labels::seconds(x * trace.seconds), labels::number(value));
        labels::readout(&mut figure, area, area.point([x, share(value)]), words);
    }
    figure
}
