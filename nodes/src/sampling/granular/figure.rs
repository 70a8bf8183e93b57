//! The grains over the sound that they are cut from, the left ones above and the right below.

use super::live::OUTLINE_COLUMNS;
use super::{FREEZE, Granular, MAX_GRAINS};
use crate::dsp::math::phasor;
use crate::dsp::sinc::FRACTION_BITS;
use crate::sampling::waveform::{self, Waveform};
use eigenpatch_graph::node::View;
use eigenpatch_graph::node::figure::{Colour, Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::sound::Sound;

#[derive(Clone, Copy, Default, PartialEq)]
struct Dot {
    share: f32,
    /// From 0 at the right to 1 at the left.
    side: f32,
    /// Through its life, from 0 to 1.
    progress: f32,
}

#[derive(Clone, PartialEq)]
pub(super) struct Captured {
    dots: Vec<Option<Dot>>,
    /// Of the live input.
    outline: Waveform,
}

pub(super) struct GrainsVisualizer {
    sound: Option<(String, Waveform)>,
    last: Captured,
}

impl Visualizer for GrainsVisualizer {
    type Node = Granular;
    type Setup = Option<Sound>;
    type State = Captured;

    fn setup(node: &Granular) -> Option<Sound> {
        node.sound.clone()
    }

    fn new(sound: Option<Sound>) -> (Self, Captured) {
        let last =
            Captured { dots: vec![None; MAX_GRAINS], outline: Waveform(vec![[0.0; 2]; OUTLINE_COLUMNS]) };
        let sound = sound.map(|sound| (waveform::caption(&sound), Waveform::of(&sound)));
        (Self { sound, last: last.clone() }, last)
    }

    fn capture(node: &mut Granular, view: &View, state: &mut Captured) {
        let cloud = &node.clouds[view.lane];
        let frames = node.sound.as_ref().map_or(1, |sound| sound.format().frames);
        state.dots.fill(None);
        for (dot, grain) in state.dots.iter_mut().zip(&cloud.grains).filter(|_| view.is_awake) {
            let frame = grain.place >> FRACTION_BITS;
            let [left, right] = grain.gains.map(|gain| gain * gain);
            *dot = Some(Dot {
                share: cloud.live.as_ref().map_or(frame as f32 / frames as f32, |live| live.share_of(frame)),
                side: left / (left + right),
                progress: grain.age as f32 / grain.frames as f32,
            });
        }
        for (column, peak) in
            state.outline.0.iter_mut().zip(cloud.live.iter().flat_map(|live| live.outline()))
        {
            *column = [-peak, peak];
        }
    }

    fn observe(&mut self, state: &Captured, _: Inputs, _: f32) -> bool {
        std::mem::replace(&mut self.last, state.clone()) != *state
    }

    fn draw(&mut self, state: &Captured, inputs: Inputs, sheet: &Sheet) -> Figure {
        let (caption, outline) = match &self.sound {
            Some((caption, outline)) => (caption.as_str(), outline),
            None if state.outline.0.iter().all(|column| column[1] == 0.0) => {
                return waveform::invitation(sheet, "Drop a sound, or wire one in");
            }
            None if inputs.get(FREEZE) > 0.5 => ("frozen", &state.outline),
            None => ("the input · the newest is on the left", &state.outline),
        };
        let mut figure = Figure { caption: caption.to_owned(), ..Figure::default() };
        outline.draw(&mut figure, sheet, 0.0..1.0);
        for Dot { share, side, progress } in state.dots.iter().flatten() {
            let swell = phasor(0.5 * progress).im;
            let centre = sheet.area().point([share.min(1.0), 0.06 + 0.88 * side]);
            figure.disc(centre, (1.0 + 2.0 * swell) * sheet.weight, Colour::Text.at(0.9 * swell));
        }
        figure
    }
}
