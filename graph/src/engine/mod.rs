//! The audio thread's side. It never allocates, frees or locks, and with one thread it never waits.

mod block;
mod events;
mod graph;
mod instance;
mod midi_clock;
mod mixer;
mod node_profile;
mod outside_sound;
mod overload;
mod parallel;
mod params;
mod report;
mod runner;
mod senders;
mod snapshots;
mod transport;
mod views;
mod voice_cut;
mod wire_probe;

pub(crate) use graph::{CompiledGraph, KeptKnob};
pub(crate) use instance::NodeInstance;
pub use outside_sound::{ChannelSource, SoundSource};
pub(crate) use parallel::Plan;
pub(crate) use report::NodeMonitor;
pub use report::{Detail, NodeView, OutputView};
pub(crate) use wire_probe::WireProbe;

use crate::denormals::without_denormals;
use crate::node::figure::Capture;
use crate::node::knob::Ramp;
use crate::node::outgoing::{KeyInput, OscValues, RecordedNote};
use crate::node::{BlockTime, ProcessContext, TimeLimit};
use crate::patch::Slot;
use crate::sizes::blocks_in;
use crate::unwind::catch;
use crate::worker_pool::WorkerPool;
use crate::{BLOCK, Config, Event, Meter, ParamId, Tempo, Timed, TransportChange, TransportState};
use events::Events;
use midi_clock::MidiClock;
use outside_sound::OutsideSound;
use overload::OverloadGuard;
use parallel::{ThreadingMode, ThreadingPolicy};
use params::{Address, ParamChange, ParamQueue};
use runner::Monitoring;
use senders::Senders;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use transport::TransportClock;

const FADE_SECONDS: f32 = 0.005;
const PICTURE_SECONDS: f32 = 1.0 / 60.0;
const IDLE_PICTURE_SECONDS: f32 = 0.2;

pub(crate) enum Command {
    Swap(Box<CompiledGraph>),
    Trigger {
        vertex: usize,
    },
    Resume {
        vertex: usize,
    },
    Probe {
        vertex: usize,
        output: Option<usize>,
    },
    Touch {
        vertex: usize,
        place: Option<(f32, f32)>,
    },
    SetKeyInput {
        vertex: usize,
        input: KeyInput,
    },
    SetParam {
        vertex: usize,
        input: usize,
        value: f32,
        is_gate: bool,
    },
    AdoptPlayed {
        vertex: usize,
        input: usize,
        value: f32,
    },
    /// Sent at most once for each instance.
    Capture {
        vertex: usize,
        capture: Box<dyn Capture>,
    },
    SetTime(Tempo, Meter),
    ChangeTransport(TransportChange),
}

/// The engine's ends of what it shares with its controller.
pub(crate) struct Link {
    pub commands: rtrb::Consumer<Command>,
    pub events: rtrb::Consumer<Event>,
    pub garbage: rtrb::Producer<Box<CompiledGraph>>,
    pub recorded: rtrb::Producer<RecordedNote>,
    pub watch: Arc<WireProbe>,
    pub transport: triple_buffer::Input<TransportState>,
}

pub struct Engine {
    config: Config,
    graph: Box<CompiledGraph>,
    commands: rtrb::Consumer<Command>,
    garbage: rtrb::Producer<Box<CompiledGraph>>,
    events: Events,
    midi_clock: MidiClock,
    transport: TransportClock,
    transport_report: triple_buffer::Input<TransportState>,
    params: ParamQueue,
    outside_sound: OutsideSound,
    senders: Senders,
    watch: Arc<WireProbe>,
    pool: WorkerPool,
    policy: ThreadingPolicy,
    overload_guard: Option<OverloadGuard>,
    interrupt: Option<Arc<AtomicBool>>,
    holds_sound: bool,
    clock: u64,
    fade_blocks_left: u32,
    /// One interleaved block, of which the first `delivered` samples have gone out.
    block: Vec<f32>,
    delivered: usize,
}

impl Engine {
    pub(crate) fn new(
        config: Config,
        graph: Box<CompiledGraph>,
        channels: usize,
        (tempo, meter): (Tempo, Meter),
        link: Link,
    ) -> Self {
        Self {
            pool: WorkerPool::new(config.threads, config.scatters, config.worker_hooks),
            policy: ThreadingPolicy::default(),
            midi_clock: MidiClock::new(config.rate),
            transport: TransportClock::new(config.rate, tempo, meter),
            transport_report: link.transport,
            overload_guard: config.suspends.then(|| OverloadGuard::new(config.rate)),
            interrupt: None,
            config,
            graph,
            commands: link.commands,
            garbage: link.garbage,
            events: Events::new(link.events),
            params: ParamQueue::new(),
            outside_sound: OutsideSound::new(),
            senders: Senders::new(link.recorded),
            watch: link.watch,
            holds_sound: false,
            clock: 0,
            fade_blocks_left: 0,
            block: vec![0.0; BLOCK * channels],
            delivered: BLOCK * channels,
        }
    }

    /// Samples in a frame: the device's channels, or a tap's lanes.
    pub fn channels(&self) -> usize {
        self.block.len() / BLOCK
    }

    /// Gives the engine events to play, with frames counted from its start. This allocates.
    pub fn set_score(&mut self, score: Vec<Timed>) {
        self.events.set_score(score);
    }

    /// Plays a live event at its frame, or at once if that has passed. Events keep the order in which
    /// they are given. Gives false, and takes nothing, while too many are waiting.
    pub fn play(&mut self, event: Timed) -> bool {
        self.events.add_ahead(event)
    }

    /// Sets an input from `frame` on, counted from the engine's start, or at once if that has passed.
    /// It is for the audio thread, and does not allocate.
    ///
    /// The value is clamped to the input's range and smoothed as any knob is. A gate is not smoothed, and two
    /// changes of one at the same frame come a block apart. The value holds until the patch changes that knob:
    /// see [`Controller::sync_knob`](crate::Controller::sync_knob). One that is not finite is ignored.
    ///
    /// Gives false, and takes nothing, while too many changes are waiting.
    pub fn set_param(&mut self, id: ParamId, value: f32, frame: u64) -> bool {
        let has_room = self.params.has_room_for(1);
        if has_room && value.is_finite() {
            let is_gate = self.is_gate(id);
            self.params.push(
                ParamChange {
                    address: Address::Input(id),
                    value,
                    ramp: Ramp::USUAL,
                    frame: frame.max(self.clock),
                },
                is_gate,
            );
        }
        has_room
    }

    /// As [`Self::set_param`], for whatever is pinned to `slot` at that frame. `position` runs from 0 to 1.
    #[doc(hidden)]
    pub fn set_slot(&mut self, slot: Slot, position: f32, ramp: Ramp, frame: u64) -> bool {
        let has_room = self.params.has_room_for(1);
        if has_room && position.is_finite() {
            let value = position.clamp(0.0, 1.0);
            self.params.push(
                ParamChange { address: Address::Slot(slot), value, ramp, frame: frame.max(self.clock) },
                false,
            );
        }
        has_room
    }

    /// As [`Self::set_param`], but a gate goes low, high and low again. Any other input stays as it is.
    #[doc(hidden)]
    pub fn pulse_param(&mut self, id: ParamId, frame: u64) -> bool {
        let has_room = self.params.has_room_for(3);
        if has_room && self.is_gate(id) {
            for value in [0.0, 1.0, 0.0] {
                self.set_param(id, value, frame);
            }
        }
        has_room
    }

    fn is_gate(&self, id: ParamId) -> bool {
        self.graph.params.targets(id).any(|target| target.is_gate)
    }

    pub fn set_sound_source(&mut self, mut source: SoundSource) {
        self.set_channel_source(Box::new(move |samples| {
            let frames = &mut samples.as_chunks_mut().0[..BLOCK];
            frames.fill([0.0; 2]);
            source(frames);
            2
        }));
    }

    /// In place of a [`SoundSource`]. [`Config::input_channels`] says how many of its channels get a lane.
    pub fn set_channel_source(&mut self, source: ChannelSource) {
        self.outside_sound.set_source(source);
    }

    /// The sound from outside for the next block, unless a source gives some.
    #[doc(hidden)]
    pub fn feed(&mut self, frames: &[[f32; 2]; BLOCK]) {
        self.outside_sound.feed(frames);
    }

    /// While `flag` is set, blocks are cut short and their sound is not the patch's. It lets another thread or a
    /// signal handler end a long [`Self::render`].
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.interrupt = Some(flag);
    }

    /// Whether a node may still sound though the output is silent, as a delay does between echoes.
    pub fn holds_sound(&self) -> bool {
        self.holds_sound
    }

    /// At the end of the last block.
    #[doc(hidden)]
    pub fn transport(&self) -> TransportState {
        self.transport.current().state_at(self.clock)
    }

    /// Makes every node forget its sound, as it does after giving NaN. It does not allocate.
    #[doc(hidden)]
    pub fn reset_nodes(&mut self) {
        for instance in &mut self.graph.instances {
            instance.reset();
        }
        self.senders.release(self.clock, |_| true);
    }

    /// The MIDI that nodes have sent since the last call, in order. Past some thousands, only the ends of notes are kept.
    #[doc(hidden)]
    pub fn take_midi(&mut self) -> impl Iterator<Item = Timed> {
        self.senders.midi.drain(..)
    }

    #[doc(hidden)]
    pub fn take_osc(&mut self) -> impl Iterator<Item = OscValues> {
        self.senders.osc().drain(..)
    }

    /// Fills `out` with interleaved frames. How the calls are sized never changes the sound.
    pub fn render(&mut self, mut out: &mut [f32]) {
        without_denormals(|| {
            while !out.is_empty() {
                if self.delivered == self.block.len() {
                    // A node's panic is caught at its call. This keeps a fault of the engine from the host.
                    if catch(|| self.run_block()).is_err() {
                        self.block.fill(0.0);
                    }
                    self.clock += BLOCK as u64;
                    self.delivered = 0;
                }
                let count = out.len().min(self.block.len() - self.delivered);
                let (filled, rest) = std::mem::take(&mut out).split_at_mut(count);
                filled.copy_from_slice(&self.block[self.delivered..][..count]);
                self.delivered += count;
                out = rest;
            }
        });
    }

    fn run_block(&mut self) {
        self.transport.begin_block();
        self.apply_commands();
        self.events.gather(self.clock);
        self.midi_clock.run_block(self.clock, self.events.new_ones());
        self.transport.run_block(self.clock, self.events.new_ones());
        self.transport_report.write(self.transport.current().state_at(self.clock + BLOCK as u64));
        self.outside_sound.next_block();
        self.params.apply(self.clock, self.events.new_ones(), &mut self.graph);
        let rate = self.config.rate;
        let faded = |blocks_left: u32| 1.0 - blocks_left as f32 / blocks_in(FADE_SECONDS, rate) as f32;
        let faded_before = faded(self.fade_blocks_left);
        self.fade_blocks_left = self.fade_blocks_left.saturating_sub(1);
        let is_hidden = self.watch.is_hidden.load(Relaxed);
        let is_idle = is_hidden || self.watch.is_idle.load(Relaxed);
        let period = blocks_in(if is_idle { IDLE_PICTURE_SECONDS } else { PICTURE_SECONDS }, rate)
            .next_power_of_two() as usize;
        let deadline = self.overload_guard.as_mut().map(OverloadGuard::begin_block);
        let profiles = self.overload_guard.as_ref().is_some_and(OverloadGuard::is_profiling);
        let period = if profiles { 1 } else { period };
        let context = ProcessContext {
            time_limit: TimeLimit::new(deadline, self.interrupt.as_deref()),
            level: self.config.simd,
            rate,
            time: BlockTime { clock: self.clock, faded: faded(self.fade_blocks_left) },
            faded_before,
            events: self.events.new_ones(),
            events_with_held_notes: self.events.with_held_notes(),
            knob_changes: &self.params.in_block,
            sound: &self.outside_sound.block,
            song_positions: &self.midi_clock.positions,
            transport: &self.transport.segments,
            holds_sound: false.into(),
        };
        let monitoring = Monitoring {
            draws: self.config.pictures && !is_hidden && !profiles,
            times: self.config.timed || profiles,
            profiles,
            phase: (self.clock / BLOCK as u64) as usize & (period - 1),
            phase_mask: period - 1,
            watch: &self.watch,
        };
        let began = (self.pool.threads() > 1).then(std::time::Instant::now);
        let mode = match began {
            None => ThreadingMode::Serial,
            // Branches and nodes that split their own work take turns.
            Some(_) if self.pool.waits_for_workers => {
                self.graph.plan.threads *= usize::from(!self.clock.is_multiple_of(2 * BLOCK as u64));
                if self.clock.is_multiple_of(4 * BLOCK as u64) {
                    ThreadingMode::Profiled(0.0)
                } else {
                    ThreadingMode::Parallel
                }
            }
            Some(_) => self.policy.mode(),
        };
        block::run(&mut self.graph, &context, monitoring, &self.pool, mode, &mut self.block);
        if let Some(began) = began {
            self.policy.note(began.elapsed().as_secs_f32(), self.pool.has_shared.take());
        }
        self.senders.gather(&mut self.graph, self.clock);
        if let Some(guard) = &mut self.overload_guard {
            guard.end_block(&mut self.graph, context.time_limit.is_reached());
        }
        self.holds_sound = context.holds_sound.into_inner();
    }

    /// Commands wait while wires fade, and while there is no room to send a schedule back.
    fn apply_commands(&mut self) {
        while self.fade_blocks_left == 0
            && !self.garbage.is_full()
            && let Ok(command) = self.commands.pop()
        {
            match command {
                Command::SetParam { vertex, input, value, is_gate } => {
                    let instance = self.graph.instance(vertex);
                    instance.moving_knob(input).set(value);
                    // The knob may have made it lighter.
                    if !instance.is_beyond_any_machine() {
                        instance.resume();
                    }
                    // A gate that rises and falls at once is still high for a block.
                    if is_gate {
                        break;
                    }
                }
                Command::AdoptPlayed { vertex, input, value } => {
                    self.graph.instance(vertex).adopt_played(input, value)
                }
                Command::Probe { vertex, output } => {
                    self.graph.instance(vertex).watch(output);
                    self.watch.clear();
                }
                Command::Capture { vertex, capture } => self.graph.instance(vertex).capture = Some(capture),
                Command::SetTime(tempo, meter) => self.transport.set_patch_time(self.clock, tempo, meter),
                Command::ChangeTransport(change) => self.transport.handle(self.clock, change),
                Command::Trigger { vertex } => self.graph.instance(vertex).trigger(),
                Command::Resume { vertex } => self.graph.instance(vertex).resume(),
                Command::Touch { vertex, place } => {
                    self.graph.instance(vertex).for_each_kernel(|kernel| kernel.set_touch(place));
                }
                Command::SetKeyInput { vertex, input } => {
                    self.graph.instance(vertex).for_each_kernel(|kernel| kernel.take_keys(input));
                }
                Command::Swap(mut graph) => {
                    self.senders.has_new_graph = true;
                    graph.take_state_from(&mut self.graph);
                    self.policy.restart();
                    if graph.is_transition {
                        self.fade_blocks_left = blocks_in(FADE_SECONDS, self.config.rate);
                    }
                    // There is room, so this never drops it here.
                    let _ = self.garbage.push(std::mem::replace(&mut self.graph, graph));
                }
            }
        }
    }
}
