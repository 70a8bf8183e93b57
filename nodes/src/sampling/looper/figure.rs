//! The loop's waveform, with the playhead and what the looper is doing.

use super::{Button, Looper};
use crate::dsp::sinc::FRACTION_BITS;
use crate::figures::labels;
use crate::sampling::waveform::{self, Waveform};
use eigenpatch_graph::node::View;
use eigenpatch_graph::node::figure::{Align, Colour, Figure, Inputs, Sheet, Visualizer};

const COLUMNS: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Activity {
    Empty,
    WaitingForBar,
    Recording,
    Overdubbing,
    Playing,
    Stopped,
}

#[derive(Clone, PartialEq)]
pub(super) struct Captured {
    outline: Waveform,
    activity: Activity,
    seconds: f32,
    /// As a share of the loop.
    place: f32,
}

pub(super) struct LoopVisualizer(Captured);

impl Visualizer for LoopVisualizer {
    type Node = Looper;
    type Setup = ();
    type State = Captured;

    fn setup(_: &Looper) {}

    fn new((): ()) -> (Self, Captured) {
        let state = Captured {
            outline: Waveform(vec![[0.0; 2]; COLUMNS]),
            activity: Activity::Empty,
            seconds: 0.0,
            place: 0.0,
        };
        (Self(state.clone()), state)
    }

    fn capture(Looper { deck, performance, rate, .. }: &mut Looper, _: &View, state: &mut Captured) {
        let frames = deck.recorded.unwrap_or(deck.tape.length());
        for (index, column) in state.outline.0.iter_mut().enumerate() {
            let peak = deck.tape.peak(index * frames / COLUMNS..(index + 1) * frames / COLUMNS);
            *column = [-peak, peak];
        }
        state.activity = match () {
            _ if performance.wants_to_record != performance.controls.records => Activity::WaitingForBar,
            _ if deck.recorded.is_some() => Activity::Recording,
            _ if !deck.has_loop() => Activity::Empty,
            _ if deck.overdub_gain > 0.0 => Activity::Overdubbing,
            _ if performance.controls.plays => Activity::Playing,
            _ => Activity::Stopped,
        };
        (state.seconds, state.place) = match deck.recorded {
            Some(_) => (frames as f32 / *rate as f32, 1.0),
            None => (
                frames as f32 / deck.tape.rate().max(1) as f32,
                (deck.place >> FRACTION_BITS) as f32 / frames.max(1) as f32,
            ),
        };
    }

    fn observe(&mut self, state: &Captured, _: Inputs, _: f32) -> bool {
        std::mem::replace(&mut self.0, state.clone()) != *state
    }

    fn draw(&mut self, state: &Captured, _: Inputs, sheet: &Sheet) -> Figure {
        let (words, click) = match state.activity {
            Activity::Empty => ("click to record", ""),
            Activity::WaitingForBar => ("waiting for a bar", ""),
            Activity::Recording => ("● recording", " · click to close the loop"),
            Activity::Overdubbing => ("● overdubbing", " · click to stop"),
            Activity::Playing => ("playing", " · click to overdub"),
            Activity::Stopped => ("stopped", ""),
        };
        let length =
            if state.seconds > 0.0 { labels::seconds(state.seconds) } else { "nothing recorded".to_owned() };
        let mut figure = Figure { caption: length + click, ..Figure::default() };
        state.outline.draw(&mut figure, sheet, 0.0..1.0);
        if state.seconds > 0.0 {
            waveform::upright(&mut figure, sheet, state.place, Colour::Text, 1.0);
        }
        figure.label(words, [4.0, 8.0], Align::Left, Colour::Text.at(1.0));
        let [width, height] = Button::SIZE;
        for (words, left) in [("undo", 1.0 - 2.0 * width), ("clear", 1.0 - width)] {
            let point = |[x, y]: [f32; 2]| sheet.area().point([left + x * width, 1.0 - y * height]);
            let corners = [[0.06, 0.0], [1.0, 0.0], [1.0, 0.9], [0.06, 0.9]].map(point);
            figure.polygon(corners, Colour::Background.at(0.85));
            figure.polygon(corners, Colour::Dim.at(0.2));
            figure.label(words, point([0.53, 0.45]), Align::Centre, Colour::Text.at(0.9));
        }
        figure
    }
}
