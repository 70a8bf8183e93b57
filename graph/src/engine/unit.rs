//! A living node: its state, its knobs and its health.

use super::schedule::{Reserved, Shared};
use super::{Config, blocks_in};
use crate::compile::Vertex;
use crate::node::buffer::Arena;
use crate::node::table::Tables;
use crate::node::{Build, Kernel, Picture, Signal, Vector};
use crate::spec::{Carries, InputId, Role};
use crate::{BLOCK, GROUP};
use fearless_simd::prelude::*;
use smallvec::SmallVec;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

/// Long enough to hide the steps of a slider that is drawn 60 times a second.
const KNOB_SECONDS: f32 = 0.02;
/// A node that fails is silent this long, and four times as long each time that it fails again.
const FIRST_SILENCE_SECONDS: f32 = 0.005;
const LONGEST_SILENCE_SECONDS: f32 = 2.0;

/// What the editor sees of a node.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NodeView {
    /// Each input's value in the lane that is shown.
    pub inputs: Vec<f32>,
    pub outputs: Vec<OutputView>,
    pub picture: Picture,
    pub lanes: usize,
    /// On a source of voices: how many are awake.
    pub voices_awake: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OutputView {
    pub lanes: usize,
    /// The largest magnitude in one block, over all lanes. For a table, 1 while its node is awake.
    pub peak: f32,
}

/// One for each group of lanes. Most nodes have one, which is then a cache miss nearer.
pub(crate) type Kernels = SmallVec<[Box<dyn Kernel>; 1]>;

#[derive(Default)]
#[repr(C)]
pub(crate) struct Unit {
    pub kernels: Kernels,
    pub knobs: Vec<Knob>,
    /// Whether any of what follows calls for more than just running it. These first fields share a cache line.
    pub needs_care: bool,
    pub knobs_are_moving: bool,
    /// It has not run yet, so it must be told of the notes that are already down.
    pub is_new: bool,
    /// The engine's clock up to which it is silenced.
    pub silent_until: u64,
    silence_blocks: u32,
    /// The output that the editor looks at.
    pub watched: Option<usize>,
    /// It has been poked in this block.
    pub is_poked: bool,
    /// Seconds spent on it in this block, and its loads in the last blocks that were timed.
    pub spent: f32,
    loads: [f32; 3],
    vitals: Option<Arc<Vitals>>,
    pub view: Option<triple_buffer::Input<NodeView>>,
}

#[derive(Default)]
pub(crate) struct Vitals {
    pub has_failed: AtomicBool,
    load_bits: AtomicU32,
    /// By input, on a controller's node. NaN where the knob holds.
    played_bits: Vec<AtomicU32>,
}

impl Vitals {
    pub fn played(&self, input: usize) -> Option<f32> {
        Some(f32::from_bits(self.played_bits.get(input)?.load(Ordering::Relaxed)))
            .filter(|value| !value.is_nan())
    }

    pub fn load(&self) -> f32 {
        f32::from_bits(self.load_bits.load(Ordering::Relaxed))
    }
}

/// The controller's end of a unit.
pub(crate) struct Probe {
    pub vitals: Arc<Vitals>,
    pub view: Option<triple_buffer::Output<NodeView>>,
}

impl Unit {
    pub fn kernels(vertex: &Vertex, config: &Config) -> Kernels {
        let kernel = |first_lane: usize| {
            (vertex.spec.build)(&Build {
                rate: config.rate as f32,
                lanes: (vertex.lanes - first_lane).min(GROUP),
                channels: config.channels,
                settings: &vertex.settings,
                seed: vertex.seed,
                first_lane,
                knobs: &vertex.knobs,
                all_lanes: vertex.lanes,
                widest: vertex.widest,
                wired_sizes: &vertex.wired_sizes,
                claimed: vertex.claimed,
            })
        };
        (0..vertex.lanes).step_by(GROUP).map(kernel).collect()
    }

    pub fn build(vertex: &Vertex, config: &Config) -> (Self, Shared, Probe) {
        let knob = |(input, &value): (&crate::spec::Input, &f32)| {
            let blocks = if input.role == Role::Gate || input.is_played {
                0
            } else {
                blocks_in(KNOB_SECONDS, config.rate)
            };
            Knob { value, target: value, blocks_left: 0, blocks }
        };
        let tables = |(index, output): (usize, &crate::spec::Output)| match output.carries {
            Carries::Table => {
                Tables::new(vertex.output_lanes(index, config.channels), vertex.table_points(index))
            }
            Carries::Signal => Tables::default(),
        };
        let first_view = || NodeView {
            inputs: vertex.knobs.clone(),
            outputs: (0..vertex.spec.outputs().len())
                .map(|output| OutputView { lanes: vertex.output_lanes(output, config.channels), peak: 0.0 })
                .collect(),
            lanes: vertex.voices().unwrap_or(vertex.lanes),
            ..NodeView::default()
        };
        let (view_input, view_output) =
            config.pictures.then(|| triple_buffer::triple_buffer(&first_view())).unzip();
        let played =
            vertex.knobs.iter().filter(|_| vertex.spec.is_controller).map(|_| f32::NAN.to_bits().into());
        let vitals = Arc::new(Vitals { played_bits: played.collect(), ..Vitals::default() });
        let unit = Self {
            kernels: Self::kernels(vertex, config),
            knobs: vertex.spec.inputs.iter().zip(&vertex.knobs).map(knob).collect(),
            is_new: true,
            needs_care: true,
            vitals: Some(vitals.clone()),
            view: view_input,
            ..Self::default()
        };
        let shared = Shared {
            tables: vertex.spec.all_outputs.iter().enumerate().map(tables).collect(),
            ..Shared::default()
        };
        (unit, shared, Probe { vitals, view: view_output })
    }

    pub fn turn(&mut self, input: usize, target: f32) {
        let knob = &mut self.knobs[input];
        (knob.target, knob.blocks_left) = (target, knob.blocks);
        if knob.blocks == 0 {
            knob.value = target;
        }
        (self.knobs_are_moving, self.needs_care) = (true, true);
    }

    pub fn watch(&mut self, output: Option<usize>) {
        (self.watched, self.needs_care) = (output, true);
    }

    pub fn poke(&mut self) {
        self.knobs.iter_mut().for_each(|knob| (knob.value, knob.blocks_left) = (knob.target, 0));
        (self.is_poked, self.needs_care) = (true, true);
    }

    /// Takes the median of three, since any one block may have been held up by the system.
    pub fn report_load(&mut self, rate: u32) {
        let [_, older, old] = self.loads;
        let new = std::mem::take(&mut self.spent) * rate as f32 / BLOCK as f32;
        self.loads = [older, old, new];
        let median = older.max(old).min(older.min(old).max(new));
        if let Some(vitals) = &self.vitals {
            vitals.load_bits.store((0.75 * vitals.load() + 0.25 * median).to_bits(), Ordering::Relaxed);
        }
    }

    pub fn report_played(&self) {
        for (input, bits) in self.vitals.iter().flat_map(|vitals| vitals.played_bits.iter().enumerate()) {
            let value = self.kernels[0].played_value(InputId(input));
            bits.store(value.unwrap_or(f32::NAN).to_bits(), Ordering::Relaxed);
        }
    }

    /// Writes this block of each moving knob where [`Knob::signal`] will look for it.
    #[inline(always)]
    pub fn prepare_knobs(&self, arena: &Arena, scratch: Reserved) {
        if self.knobs_are_moving {
            for (input, knob) in self.knobs.iter().enumerate().filter(|(_, knob)| knob.blocks_left > 0) {
                arena.fill_with(scratch.ramp(input), |frame| knob.after(frame + 1));
            }
        }
    }

    #[inline(always)]
    pub fn end_block(&mut self, clock: u64) {
        (self.is_new, self.is_poked) = (false, false);
        if std::mem::take(&mut self.knobs_are_moving) {
            for knob in self.knobs.iter_mut().filter(|knob| knob.blocks_left > 0) {
                knob.value = knob.after(BLOCK);
                knob.blocks_left -= 1;
                self.knobs_are_moving |= knob.blocks_left > 0;
            }
        }
        self.needs_care = self.knobs_are_moving || self.watched.is_some() || clock < self.silent_until;
    }

    /// Resets and flags the node, and silences it for longer the more often it fails.
    pub fn fail(&mut self, clock: u64, rate: u32) {
        let longest = blocks_in(LONGEST_SILENCE_SECONDS, rate);
        let has_been_well = clock.saturating_sub(self.silent_until) > u64::from(longest) * BLOCK as u64;
        let again = if has_been_well { 0 } else { self.silence_blocks * 4 };
        self.silence_blocks = again.clamp(blocks_in(FIRST_SILENCE_SECONDS, rate), longest);
        self.silent_until = clock + u64::from(self.silence_blocks) * BLOCK as u64;
        self.needs_care = true;
        self.kernels.iter_mut().for_each(|kernel| kernel.forget());
        self.vitals.iter().for_each(|vitals| vitals.has_failed.store(true, Ordering::Relaxed));
    }
}

/// An unwired input. It moves to a new value in a straight line.
pub(crate) struct Knob {
    value: f32,
    target: f32,
    blocks_left: u32,
    blocks: u32,
}

impl Knob {
    #[inline(always)]
    pub fn signal<'a, S: Simd>(
        &self,
        simd: S,
        arena: &'a Arena,
        scratch: Reserved,
        input: usize,
    ) -> Signal<'a, S> {
        if self.blocks_left > 0 {
            Signal::read(simd, arena, scratch.ramp(input), 0)
        } else {
            Signal::constant(arena, Vector::splat(simd, self.value))
        }
    }

    fn after(&self, frames: usize) -> f32 {
        let progress = frames as f32 / (self.blocks_left as usize * BLOCK) as f32;
        let value = self.value * (1.0 - progress) + self.target * progress;
        // Rounding must not take an input outside its range.
        value.max(self.value.min(self.target)).min(self.value.max(self.target))
    }
}
