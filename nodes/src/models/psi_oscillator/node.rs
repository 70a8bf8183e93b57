//! The node: a simulation and a table player for each lane.

use super::figure::{PsiFigure, PsiState};
use super::voice::{self, Voice};
use super::*;
use crate::dsp::table_player::{PlaybackInputs, TablePlayers, frame_length};
use eigenpatch_graph::node::figure::{Figure, Inputs, Sheet, Visualizer};
use num_complex::Complex32;

pub static SPEC: NodeSpec = NodeSpec::new::<PsiOscillator>("psi_oscillator", "ψ oscillator", Family::Physics, PORTS)
    .summary("Each note releases a quantum wave packet. Its shape is the waveform, so the tone changes as it spreads and tunnels.")
    .explanation(
        "A quantum particle has no one place, only a cloud of places where it may be found. Here that \
         cloud lives on a ring, and one trip round the ring is one cycle of the sound. A narrow cloud has \
         sharp edges, so it is bright. Left alone it spreads and the tone mellows. In a bowl it swings to \
         and fro, and at a wall part of it bounces and part leaks through, which makes ripples that you \
         hear as moving overtones.",
    )
    .synonyms("psi schrodinger schroedinger quantum wave packet vco")
    .memory(|settings, _| Ok(170.0 * settings.count(POINTS) as f64))
    .load(|settings, _| 5e-6 * settings.count(POINTS) as f64)
    .picture(PictureKind::TallPlot)
    .figure::<PsiVisualizer>()
    .sketch(Sketch::Handles(&[
        Handle { across: CENTER, up: WIDTH, is_upside_down: true },
        Handle { across: BARRIER_AT, up: BARRIER, is_upside_down: false },
    ]))
    .presets(presets! {
        "Free packet": ;
        "Breathing": center = "0.4", width = "0.025", well = "1";
        "Tunnelling": center = "0.25", momentum = "0.8", barrier = "1";
        "Pluck": width = "0.008", speed = "25";
        "Bouncing": center = "0.7", width = "0.03", tilt = "1", speed = "120";
    });

struct PsiOscillator {
    voices: Vec<Voice>,
    players: TablePlayers,
    readout: Readout,
    timing: voice::Timing,
}

impl Node for PsiOscillator {
    fn new(build: &Build) -> Self {
        let points = build.settings.count(POINTS);
        let readout = build.settings.choice(READOUT);
        Self {
            voices: (0..build.lanes).map(|_| Voice::new(points, readout)).collect(),
            players: TablePlayers::new(build.lanes, points, build.rate),
            readout,
            timing: voice::Timing { frame_length: frame_length(build.rate), rate: build.rate },
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let moments = (io.is_used(POSITION) || io.is_used(SPREAD))
            .then(|| [io.output(POSITION).cleared(), io.output(SPREAD).cleared()]);
        for lane in crate::models::lanes_in_time(io) {
            self.voices[lane].run(io, lane, self.timing, moments.as_ref());
        }
        if !io.is_used(OUT) {
            return;
        }
        let out = io.output(OUT).cleared();
        for lane in io.awake().iter() {
            let voice = &self.voices[lane];
            let playback = PlaybackInputs::new(io, lane, [FREQ, LEVEL], voice.renewed);
            let read = |cycle: &mut [Complex32]| {
                for (point, &value) in cycle.iter_mut().zip(voice.table()) {
                    *point = value.into();
                }
            };
            self.players
                .play(io.simd, lane, &playback, read, |frame, sample| out.set_lane(frame, lane, sample.re));
        }
    }

    fn reset(&mut self) {
        self.voices.iter_mut().for_each(Voice::reset);
        self.players.reset();
    }

    fn picture(&mut self, view: &View) -> Picture {
        Picture::Plot(picture::plot(&self.voices[view.lane], self.readout, view))
    }
}

struct PsiVisualizer(PsiFigure);

impl Visualizer for PsiVisualizer {
    type Node = PsiOscillator;
    type Setup = (usize, Readout);
    type State = PsiState;

    fn setup(node: &PsiOscillator) -> Self::Setup {
        (node.voices[0].table().len(), node.readout)
    }

    fn new((points, readout): Self::Setup) -> (Self, PsiState) {
        (Self(PsiFigure::new(points, readout)), PsiState::new(points))
    }

    fn capture(node: &mut PsiOscillator, view: &View, state: &mut PsiState) {
        state.copy(&node.voices[view.lane], view);
    }

    fn observe(&mut self, state: &PsiState, _: Inputs, seconds: f32) -> bool {
        self.0.observe(state, seconds)
    }

    fn draw(&mut self, state: &PsiState, inputs: Inputs, sheet: &Sheet) -> Figure {
        self.0.draw(state, inputs, sheet)
    }
}
