//! The sampler's waveform, with its marks and the place of each voice.

use super::region::LoopMode;
use super::{END, LOOP_END, LOOP_START, START, Sampler};
use crate::figures::labels;
use crate::sampling::waveform::{self, Waveform};
use eigenpatch_graph::GROUP;
use eigenpatch_graph::node::View;
use eigenpatch_graph::node::figure::{Colour, Figure, Inputs, Sheet, Visualizer};
use eigenpatch_graph::sound::Sound;

/// Of each voice that is playing, as a share of the sound.
type Places = [Option<f32>; GROUP];

pub(super) struct SamplerVisualizer {
    sound: Option<(Sound, Waveform)>,
    mode: LoopMode,
    places: Places,
}

impl Visualizer for SamplerVisualizer {
    type Node = Sampler;
    type Setup = (Option<Sound>, LoopMode);
    type State = Places;

    fn setup(node: &Sampler) -> Self::Setup {
        (node.material.as_ref().map(|material| material.sound.clone()), node.mode)
    }

    fn new((sound, mode): Self::Setup) -> (Self, Places) {
        let sound = sound.map(|sound| (sound.clone(), Waveform::of(&sound)));
        (Self { sound, mode, places: Places::default() }, Places::default())
    }

    fn capture(node: &mut Sampler, view: &View, places: &mut Places) {
        *places = Places::default();
        for (place, voice) in places.iter_mut().zip(&node.voices) {
            let is_awake =
                voice.clock == node.clock && (view.is_awake || node.voices[view.lane].clock != node.clock);
            let playing = voice.playing.filter(|_| is_awake);
            *place = playing.zip(node.material.as_ref()).map(|(playhead, material)| playhead.share(material));
        }
    }

    fn observe(&mut self, places: &Places, _: Inputs, _: f32) -> bool {
        std::mem::replace(&mut self.places, *places) != *places
    }

    fn draw(&mut self, places: &Places, inputs: Inputs, sheet: &Sheet) -> Figure {
        let Some((sound, outline)) = &self.sound else {
            return waveform::invitation(sheet, waveform::DROP_A_SOUND);
        };
        let mut figure = Figure { caption: waveform::caption(sound), ..Figure::default() };
        let area = sheet.area();
        let [start, end] = [START, END].map(|input| inputs.get(input));
        let played = start.min(end)..start.max(end);
        if self.mode != LoopMode::Off {
            let [from, to] =
                [LOOP_START, LOOP_END].map(|input| inputs.get(input).clamp(played.start, played.end));
            let corners = [[from, 0.0], [from, 1.0], [to, 1.0], [to, 0.0]];
            figure.polygon(corners.map(|place| area.point(place)), Colour::Guide.at(0.12));
            for share in [from, to] {
                waveform::upright(&mut figure, sheet, share, Colour::Guide, 0.9);
            }
        }
        outline.draw(&mut figure, sheet, played);
        for share in [start, end] {
            waveform::upright(&mut figure, sheet, share, Colour::Dim, 0.9);
        }
        for &share in places.iter().flatten() {
            waveform::upright(&mut figure, sheet, share, Colour::Text, 1.0);
        }
        if let Some([x, _]) = labels::pointed_place(sheet, area).filter(|_| sheet.is_large) {
            labels::readout(
                &mut figure,
                area,
                area.point([x, 0.5]),
                labels::seconds(x * sound.format().seconds() as f32),
            );
        }
        figure
    }
}
