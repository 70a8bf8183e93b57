//! A running node: its state, its knobs and its failures.

use super::node_profile::NodeProfile;
use super::report::{Detail, NodeMonitor, NodeStats, NodeView, OutputView};
use crate::buffer::Tables;
use crate::node::figure::Capture;
use crate::node::{BoxedKernel, Build, Kernel, Knob, KnobChanges, Scope, SharedState};
use crate::patch::load::MAX_LOAD;
use crate::patch::network::Vertex;
use crate::sizes::blocks_in;
use crate::spec::{Carries, InputId, Role};
use crate::unwind::{Panic, catch};
use crate::{BLOCK, Config, GROUP};
use fearless_simd::Simd;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// Long enough to hide the steps of a slider that is drawn 60 times a second.
const KNOB_SECONDS: f32 = 0.02;
/// A node that fails is silent this long, and four times as long each time that it fails again.
const FIRST_SILENCE_SECONDS: f32 = 0.005;
const MAX_SILENCE_SECONDS: f32 = 2.0;

const FOR_GOOD: u64 = u64::MAX;
const UNTIL_RESUMED: u64 = u64::MAX - 1;

/// One for each group of lanes. Most nodes have one, which is stored inline to save a cache miss.
pub(crate) type Kernels = SmallVec<[BoxedKernel; 1]>;

/// It tells an instance from all others that are alive.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct InstanceId(usize);

#[derive(Default)]
#[repr(C, align(64))]
pub(crate) struct NodeInstance {
    pub kernels: Kernels,
    pub knobs: Vec<Knob>,
    /// Whether any of the fields below keeps it off the fast path. These first fields share a cache line.
    pub needs_slow_path: bool,
    pub knobs_are_moving: bool,
    /// It has not run yet, so it must be told of the notes that are already down.
    pub is_new: bool,
    /// It has been triggered in this block.
    pub is_triggered: bool,
    silence_blocks: u32,
    /// The engine's clock up to which it is silenced. `FOR_GOOD` after a panic, and `UNTIL_RESUMED` while it is suspended.
    pub silent_until: u64,
    /// The output that the editor looks at.
    pub watched: Option<usize>,
    /// Seconds spent on it in this block, and its loads in the last blocks that were timed.
    pub busy_seconds: f32,
    loads: [f32; 3],
    stats: Option<Arc<NodeStats>>,
    pub view: Option<triple_buffer::Input<NodeView>>,
    pub capture: Option<Box<dyn Capture>>,
    pub has_stale_tables: bool,
    pub profile: NodeProfile,
    pub kind: &'static str,
    /// The least share of a fast core that its settings need.
    foreseen_load: f32,
    /// On a controller or a morph that moves knobs: the value that they last followed.
    followed: Option<f32>,
}

impl NodeInstance {
    pub fn kernels(vertex: &Vertex, config: &Config) -> Result<Kernels, Panic> {
        if let Some(panic) = &vertex.panic {
            return Err(panic.clone());
        }
        let kernel = |first_lane: usize| {
            (vertex.spec.build)(&Build {
                rate: config.rate as f32,
                lanes: (vertex.lanes - first_lane).min(GROUP),
                channels: config.channels,
                input_channels: vertex.input_channels,
                settings: &vertex.settings,
                level: config.simd,
                seed: vertex.seed,
                first_lane,
                knobs: &vertex.knobs,
                all_lanes: vertex.lanes,
                widest: vertex.widest,
                wired_sizes: &vertex.wired_sizes,
                claimed: vertex.claimed,
                has_on_demand_outputs: vertex.has_on_demand_outputs,
            })
        };
        (0..vertex.lanes)
            .step_by(GROUP)
            .map(|first_lane| catch(|| kernel(first_lane)).map(BoxedKernel))
            .collect()
    }

    pub fn build(vertex: &Vertex, config: &Config) -> (Self, SharedState, NodeMonitor) {
        let knob = |(input, &value): (&crate::spec::Input, &f32)| {
            let blocks = if input.role == Role::Gate || input.is_played {
                0
            } else {
                blocks_in(KNOB_SECONDS, config.rate)
            };
            Knob::new(value, blocks as u16 * BLOCK as u16, input.control_rate || input.has_stepped_knob)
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
        let stats = Arc::new(NodeStats { played_bits: played.collect(), ..NodeStats::default() });
        let mut instance = Self {
            knobs: vertex.spec.inputs.iter().zip(&vertex.knobs).map(knob).collect(),
            is_new: true,
            needs_slow_path: true,
            stats: Some(stats.clone()),
            view: view_input,
            kind: vertex.spec.kind,
            foreseen_load: vertex.lane_load as f32,
            ..Self::default()
        };
        match Self::kernels(vertex, config) {
            Ok(kernels) => instance.kernels = kernels,
            Err(panic) => {
                instance.kernels.extend((0..vertex.lanes.div_ceil(GROUP)).map(|_| BoxedKernel::inert()));
                instance.disable(panic);
            }
        }
        if config.suspends && instance.is_beyond_any_machine() {
            instance.suspend(0.0);
        }
        let shared = SharedState {
            tables: vertex.spec.all_outputs.iter().enumerate().map(tables).collect(),
            ..SharedState::default()
        };
        let prepare = vertex.spec.figure.filter(|_| config.pictures);
        let unopened_figure =
            prepare.and_then(|prepare| instance.with_kernel(0, |kernel| prepare(kernel.node())).flatten());
        let recording = instance.kernels.first().and_then(|kernel| kernel.0.recording_handle());
        (instance, shared, NodeMonitor { stats, view: view_output, unopened_figure, figure: None, recording })
    }

    pub fn id(&self) -> InstanceId {
        InstanceId(self.stats.as_ref().map_or(0, |stats| Arc::as_ptr(stats).addr()))
    }

    pub fn detail(&self) -> Detail {
        self.stats.as_ref().map_or(Detail::Nothing, |stats| stats.detail())
    }

    /// For a knob that is about to be set.
    pub fn moving_knob(&mut self, input: usize) -> &mut Knob {
        self.knobs_are_moving = true;
        self.needs_slow_path = true;
        &mut self.knobs[input]
    }

    /// Moves a knob to where a controller has put it, unless that has moved on. It changes no sound.
    pub fn adopt_played(&mut self, input: usize, value: f32) {
        if self.with_kernel(0, |kernel| kernel.played_value(InputId(input))) == Some(Some(value)) {
            self.moving_knob(input).set(value);
        }
    }

    /// Where a controller has put the input, if it has moved it since the last call.
    pub fn take_played(&mut self, input: usize) -> Option<f32> {
        let played = self.with_kernel(0, |kernel| kernel.played_value(InputId(input))).flatten();
        let before = std::mem::replace(&mut self.followed, played);
        played.filter(|_| played != before)
    }

    pub fn watch(&mut self, output: Option<usize>) {
        self.watched = output;
        self.needs_slow_path = true;
    }

    pub fn trigger(&mut self) {
        for knob in &mut self.knobs {
            knob.jump_to(knob.target());
        }
        self.is_triggered = true;
        self.needs_slow_path = true;
    }

    /// Takes the median of three, since any one block may have been held up by the system.
    pub fn report_load(&mut self, rate: u32) {
        let [_, older, old] = self.loads;
        let new = std::mem::take(&mut self.busy_seconds) * rate as f32 / BLOCK as f32;
        self.loads = [older, old, new];
        let median = older.max(old).min(older.min(old).max(new));
        if let Some(stats) = self.stats.as_ref().filter(|_| !self.is_suspended()) {
            stats.load_bits.store((0.75 * stats.load() + 0.25 * median).to_bits(), Ordering::Relaxed);
        }
    }

    pub fn report_played(&mut self) {
        for input in 0..self.stats.as_ref().map_or(0, |stats| stats.played_bits.len()) {
            let value = self.with_kernel(0, |kernel| kernel.played_value(InputId(input))).flatten();
            if let Some(stats) = &self.stats {
                stats.played_bits[input].store(value.unwrap_or(f32::NAN).to_bits(), Ordering::Relaxed);
            }
        }
    }

    /// Writes these frames of each moving knob where [`Knob::signal`] will look for it.
    #[inline(always)]
    pub fn prepare_knobs<S: Simd>(&self, simd: S, scope: &Scope, frames: Range<usize>) {
        if self.knobs_are_moving {
            for (input, knob) in self.knobs.iter().enumerate().filter(|(_, knob)| knob.is_moving()) {
                knob.write(
                    simd,
                    scope.context.knob_changes,
                    frames.clone(),
                    scope.arena,
                    scope.scratch.ramp(input),
                );
            }
        }
    }

    /// Whether it is neither triggered nor silenced.
    #[inline(always)]
    pub fn runs_as_usual(&self, clock: u64) -> bool {
        !self.is_triggered && clock >= self.silent_until
    }

    #[inline(always)]
    pub fn end_block(&mut self, clock: u64, changes: &KnobChanges) {
        self.is_new = false;
        self.is_triggered = false;
        if std::mem::take(&mut self.knobs_are_moving) {
            for knob in self.knobs.iter_mut().filter(|knob| knob.is_moving()) {
                knob.end_block(changes);
                self.knobs_are_moving |= knob.is_moving();
            }
        }
        self.needs_slow_path = self.knobs_are_moving || self.watched.is_some() || clock < self.silent_until;
    }

    pub fn reset(&mut self) {
        self.for_each_kernel(|kernel| kernel.reset_state());
    }

    pub fn is_disabled(&self) -> bool {
        self.silent_until == FOR_GOOD
    }

    pub fn is_suspended(&self) -> bool {
        self.silent_until == UNTIL_RESUMED
    }

    pub fn is_beyond_any_machine(&self) -> bool {
        f64::from(self.foreseen_load) > MAX_LOAD
    }

    /// It keeps its state and its `load`, and is silent.
    #[cold]
    pub fn suspend(&mut self, load: f32) {
        if !self.is_disabled() {
            self.silent_until = UNTIL_RESUMED;
            self.needs_slow_path = true;
            self.publish_suspension(load.max(self.foreseen_load));
        }
    }

    pub fn resume(&mut self) {
        if self.is_suspended() {
            // A ramp from a heavy value would have it suspended again.
            for knob in &mut self.knobs {
                knob.jump_to(knob.target());
            }
            self.silent_until = 0;
            self.publish_suspension(0.0);
        }
    }

    fn publish_suspension(&mut self, load: f32) {
        self.loads = [0.0; 3];
        if let Some(stats) = &self.stats {
            stats.load_bits.store(load.to_bits(), Ordering::Relaxed);
            stats.is_suspended.store(self.is_suspended(), Ordering::Release);
        }
    }

    /// Silences it for good, since a panic may have left its state in any condition.
    #[cold]
    pub fn disable(&mut self, panic: Panic) {
        self.silent_until = FOR_GOOD;
        self.has_stale_tables = true;
        self.needs_slow_path = true;
        if let Some(stats) = &self.stats {
            // Only the first is kept.
            let _ = stats.panic.set(panic);
            stats.has_failed.store(true, Ordering::Release);
        }
    }

    /// Calls into the node, other than to make sound. `None` if it panics, or has before.
    pub fn with_kernel<T>(&mut self, group: usize, call: impl FnOnce(&mut dyn Kernel) -> T) -> Option<T> {
        if self.is_disabled() {
            return None;
        }
        catch(|| call(&mut *self.kernels[group].0)).map_err(|panic| self.disable(panic)).ok()
    }

    pub fn for_each_kernel(&mut self, call: impl Fn(&mut dyn Kernel)) {
        for group in 0..self.kernels.len() {
            self.with_kernel(group, &call);
        }
    }

    /// Swaps in kernels that inherit from the present ones, which are left in their place.
    pub fn replace_kernels(&mut self, replacements: &mut Kernels) {
        self.resume();
        for (group, replacement) in replacements.iter_mut().enumerate() {
            self.with_kernel(group, |old| replacement.0.inherit_from(old));
            std::mem::swap(replacement, &mut self.kernels[group]);
        }
    }

    /// Resets and flags the node, and silences it for longer the more often it fails.
    pub fn fail(&mut self, clock: u64, rate: u32) {
        if self.is_disabled() || self.is_suspended() {
            return;
        }
        let longest = blocks_in(MAX_SILENCE_SECONDS, rate);
        let has_recovered = clock.saturating_sub(self.silent_until) > u64::from(longest) * BLOCK as u64;
        let again = if has_recovered { 0 } else { self.silence_blocks * 4 };
        self.silence_blocks = again.clamp(blocks_in(FIRST_SILENCE_SECONDS, rate), longest);
        self.silent_until = clock + u64::from(self.silence_blocks) * BLOCK as u64;
        self.needs_slow_path = true;
        self.reset();
        if let Some(stats) = &self.stats {
            stats.has_failed.store(true, Ordering::Relaxed);
        }
    }
}
