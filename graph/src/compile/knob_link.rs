//! A wire that moves a knob, as the engine runs it.

use crate::ParamId;
use crate::patch::flatten::KnobWire;
use crate::patch::network::Network;
use crate::patch::{KnobRange, Port};
use crate::schedule::Bend;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

const NOTHING_NEW: u32 = f32::NAN.to_bits();

#[derive(Debug)]
pub(crate) struct KnobLink {
    /// A controller's vertex, and the input that it plays.
    pub source: (usize, usize),
    pub target: ParamId,
    port: Port,
    span: (f32, f32),
    curve: f32,
    range: KnobRange,
    /// The bits of the last value that the engine has set, until the controller has taken it.
    moved_to: AtomicU32,
}

impl KnobLink {
    pub fn new(network: &Network, wire: &KnobWire) -> Option<Self> {
        let index = network.index_of(&wire.source)?;
        let vertex = &network.vertices[index];
        Some(Self {
            source: (index, vertex.spec.held_input()?),
            target: ParamId::new(&wire.target),
            port: wire.target.clone(),
            span: vertex.spec.outputs()[0].span_with(&vertex.settings),
            curve: wire.curve,
            range: wire.range,
            moved_to: NOTHING_NEW.into(),
        })
    }

    /// Gives the knob's value for one that was played, and notes it for [`Self::take_move`].
    pub fn follow(&self, played: f32) -> f32 {
        let (from, to) = self.span;
        let bent = Bend::new(self.curve, self.span).map_or(played, |bend| bend.of(played));
        let position = if from == to { 0.0 } else { f64::from(bent - from) / f64::from(to - from) };
        let value = self.range.value_at(position.clamp(0.0, 1.0));
        self.moved_to.store(value.to_bits(), Relaxed);
        value
    }

    pub fn take_move(&self) -> Option<(Port, f32)> {
        let value = f32::from_bits(self.moved_to.swap(NOTHING_NEW, Relaxed));
        value.is_finite().then(|| (self.port.clone(), value))
    }
}

impl PartialEq for KnobLink {
    fn eq(&self, other: &Self) -> bool {
        (self.source, self.target, self.span, self.curve, self.range)
            == (other.source, other.target, other.span, other.curve, other.range)
    }
}
