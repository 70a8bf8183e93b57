//! Joins a node on the audio thread to its visualizer, through a triple buffer.

use super::shapes::Figure;
use super::visualizer::{Inputs, Sheet, ViewOption, Visualizer};
use crate::node::picture::View;
use crate::unwind::catch;
use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

/// A longer gap between captures means that nobody was looking.
const MAX_GAP_SECONDS: f64 = 0.25;

/// From a node that has just been built.
pub(crate) type PrepareFigure = fn(&mut dyn Any) -> Option<OpenFigure>;
/// From the number of its inputs.
pub(crate) type OpenFigure = Box<dyn FnOnce(usize) -> (FigureSource, Box<dyn Capture>) + Send>;

pub(crate) fn prepare<V: Visualizer>(node: &mut dyn Any) -> Option<OpenFigure> {
    let setup = V::setup(node.downcast_ref()?);
    Some(Box::new(|inputs| {
        let (visualizer, state) = V::new(setup);
        let (input, output) =
            triple_buffer::triple_buffer(&Captured { seconds: None, inputs: vec![0.0; inputs], state });
        let reader = Reader { visualizer, output, seen_at: None, inputs: Vec::new() };
        (FigureSource(Arc::new(Mutex::new(Some(Box::new(reader))))), Box::new(Writer::<V>(input)))
    }))
}

#[derive(Clone)]
struct Captured<State> {
    /// Since the engine's start. `None` before the first capture.
    seconds: Option<f64>,
    inputs: Vec<f32>,
    state: State,
}

/// The audio thread's end.
pub(crate) trait Capture: Send {
    fn capture(&mut self, node: &mut dyn Any, view: &View, seconds: f64);
}

struct Writer<V: Visualizer>(triple_buffer::Input<Captured<V::State>>);

impl<V: Visualizer> Capture for Writer<V> {
    fn capture(&mut self, node: &mut dyn Any, view: &View, seconds: f64) {
        let Some(node) = node.downcast_mut() else { return };
        let captured = self.0.input_buffer_mut();
        captured.seconds = Some(seconds);
        captured.inputs.copy_from_slice(view.inputs);
        V::capture(node, view, &mut captured.state);
        self.0.publish();
    }
}

trait Draw: Send {
    fn update(&mut self) -> bool;
    fn options(&self) -> Vec<ViewOption>;
    fn draw(&mut self, sheet: &Sheet) -> Figure;
}

struct Reader<V: Visualizer> {
    visualizer: V,
    output: triple_buffer::Output<Captured<V::State>>,
    seen_at: Option<f64>,
    inputs: Vec<f32>,
}

impl<V: Visualizer> Draw for Reader<V> {
    fn update(&mut self) -> bool {
        let Captured { seconds, inputs, state } = self.output.read();
        let Some(now) = seconds.filter(|_| *seconds != self.seen_at) else { return false };
        let gap = self.seen_at.replace(now).map_or(0.0, |before| (now - before).clamp(0.0, MAX_GAP_SECONDS));
        let have_inputs_moved = self.inputs != *inputs;
        self.inputs.clone_from(inputs);
        self.visualizer.observe(state, Inputs(inputs), gap as f32) || have_inputs_moved
    }

    fn options(&self) -> Vec<ViewOption> {
        self.visualizer.options()
    }

    fn draw(&mut self, sheet: &Sheet) -> Figure {
        let Captured { seconds, inputs, state } = self.output.output_buffer();
        seconds.map(|_| self.visualizer.draw(state, Inputs(inputs), sheet)).unwrap_or_default()
    }
}

/// A running node's figure. It needs neither the controller nor the audio thread. After a panic it is blank.
#[derive(Clone)]
pub struct FigureSource(Arc<Mutex<Option<Box<dyn Draw>>>>);

impl FigureSource {
    /// Takes in the newest capture. Gives whether the figure has moved.
    pub fn update(&self) -> bool {
        self.with(|source| source.update())
    }

    pub fn options(&self) -> Vec<ViewOption> {
        self.with(|source| source.options())
    }

    pub fn draw(&self, sheet: &Sheet) -> Figure {
        self.with(|source| source.draw(sheet))
    }

    fn with<T: Default>(&self, work: impl FnOnce(&mut dyn Draw) -> T) -> T {
        let mut source = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome = source.as_mut().and_then(|source| catch(|| work(&mut **source)).ok());
        source.take_if(|_| outcome.is_none());
        outcome.unwrap_or_default()
    }
}

impl PartialEq for FigureSource {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
