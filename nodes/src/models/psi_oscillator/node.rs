//! The node: a simulation and a table player for each lane.

use super::figure::{PsiFigure, PsiState};
use super::voice::Voice;
use super::*;
use crate::models::psi_lanes::{PsiLanes, Simulation};
use eigenpatch_graph::node::figure::{Figure, Inputs, Sheet, Visualizer};

pub static SPEC: NodeSpec = NodeSpec::new::<PsiOscillator>("psi_oscillator", "ψ oscillator", Family::Physics, PORTS)
    .summary("Each note releases a quantum wave packet. Its shape is the waveform, so the tone changes as it spreads and tunnels.")
    .explanation(
        "A quantum particle has no one place, only a cloud of places where it may be found. Here that \
         cloud lives on a ring, and one trip round the ring is one cycle of the sound. A narrow cloud has \
         sharp edges, so it is bright. Left alone it spreads and the tone mellows. In a bowl it swings to \
         and fro, and at a wall part of it bounces and part leaks through, which makes ripples that you \
         hear as moving overtones.",
    )
    .synonyms("psi schrodinger schroedinger quantum wave packet soliton collapse vco")
    .random()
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
        "Soliton": center = "0.3", width = "0.015", momentum = "0.5", interaction = "-0.3", well = "0.5";
        "Deep water": width = "0.012", momentum = "0.6", dispersion = "0.5", speed = "150";
        "String": center = "0.3", width = "0.012", dispersion = "1.03", speed = "60";
        "Measured": width = "0.012", speed = "30", aperture = "0.012";
    });

struct PsiOscillator {
    lanes: PsiLanes<Voice>,
    readout: Readout,
}

impl Node for PsiOscillator {
    fn new(build: &Build) -> Self {
        let points = build.settings.count(POINTS);
        let readout = build.settings.choice(READOUT);
        Self {
            lanes: PsiLanes::new(build, points, vec![0.0; points], || Voice::new(points, readout)),
            readout,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        self.lanes.process(io);
    }

    fn reset(&mut self) {
        self.lanes.reset();
    }

    fn picture(&mut self, view: &View) -> Picture {
        Picture::Plot(picture::plot(self.lanes.sounding(view).map(Voice::table), self.readout, view))
    }
}

struct PsiVisualizer(PsiFigure);

impl Visualizer for PsiVisualizer {
    type Node = PsiOscillator;
    type Setup = (usize, Readout);
    type State = PsiState;

    fn setup(node: &PsiOscillator) -> Self::Setup {
        (node.lanes.simulation(0).table().len(), node.readout)
    }

    fn new((points, readout): Self::Setup) -> (Self, PsiState) {
        (Self(PsiFigure::new(points, readout)), PsiState::new(points))
    }

    fn capture(node: &mut PsiOscillator, view: &View, state: &mut PsiState) {
        state.copy(node.lanes.sounding(view), view);
    }

    fn observe(&mut self, state: &PsiState, _: Inputs, seconds: f32) -> bool {
        self.0.observe(state, seconds)
    }

    fn draw(&mut self, state: &PsiState, inputs: Inputs, sheet: &Sheet) -> Figure {
        self.0.draw(state, inputs, sheet)
    }
}
