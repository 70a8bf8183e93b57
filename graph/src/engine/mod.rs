//! The audio thread's side. It never allocates, frees or locks, and with one thread it never waits.

mod block;
mod config;
mod controller;
mod crew;
mod drawing;
mod events;
mod governor;
mod mixer;
pub(crate) mod plan;
mod runner;
pub(crate) mod schedule;
mod sleep;
mod unit;
mod watch;

pub use config::{Config, Listen, StartError};
pub use controller::{Controller, start};
pub(crate) use runner::Runner;
pub(crate) use unit::Knob;
pub use unit::{NodeView, OutputView};

use crate::{BLOCK, Timed};
use crew::Crew;
use events::Events;
use governor::{Governor, Manning};
use schedule::Schedule;

const FADE_SECONDS: f32 = 0.005;
const PICTURE_SECONDS: f32 = 1.0 / 60.0;
const IDLE_PICTURE_SECONDS: f32 = 0.2;

fn blocks_in(seconds: f32, rate: u32) -> u32 {
    (seconds * rate as f32 / BLOCK as f32).ceil() as u32
}

/// When a block is.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    /// Its first frame, counted from the engine's start.
    pub clock: u64,
    /// How far a transition has got by its end, from 0 to 1.
    pub faded: f32,
}

enum Command {
    Swap(Box<Schedule>),
    Poke { unit: usize },
    Watch { unit: usize, output: Option<usize> },
    Touch { unit: usize, place: Option<(f32, f32)> },
    Turn { unit: usize, input: usize, value: f32, is_gate: bool },
}

/// Fills one block of the sound that comes from outside, left and right, on the engine's thread.
pub type SoundSource = Box<dyn FnMut(&mut [[f32; 2]]) + Send>;

pub struct Engine {
    config: Config,
    schedule: Box<Schedule>,
    commands: rtrb::Consumer<Command>,
    spent: rtrb::Producer<Box<Schedule>>,
    events: Events,
    sound_source: Option<SoundSource>,
    watch: std::sync::Arc<watch::Watch>,
    crew: Crew,
    governor: Governor,
    holds_sound: bool,
    clock: u64,
    fade_blocks_left: u32,
    /// One interleaved block, of which the first `delivered` samples have gone out.
    block: Vec<f32>,
    delivered: usize,
}

impl Engine {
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

    pub fn set_sound_source(&mut self, source: SoundSource) {
        self.sound_source = Some(source);
    }

    /// Whether a node may have more to say though the output is silent, as a delay does between echoes.
    pub fn holds_sound(&self) -> bool {
        self.holds_sound
    }

    /// Fills `out` with interleaved frames. How the calls are sized never changes the sound.
    pub fn render(&mut self, mut out: &mut [f32]) {
        without_denormals(|| {
            while !out.is_empty() {
                if self.delivered == self.block.len() {
                    self.run_block();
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
        self.obey_commands();
        self.events.gather(self.clock);
        let mut sound = [[0.0; 2]; BLOCK];
        self.sound_source.iter_mut().for_each(|source| source(&mut sound));
        let rate = self.config.rate;
        let faded = |blocks_left: u32| 1.0 - blocks_left as f32 / blocks_in(FADE_SECONDS, rate) as f32;
        let faded_before = faded(self.fade_blocks_left);
        self.fade_blocks_left = self.fade_blocks_left.saturating_sub(1);
        let is_idle = self.watch.is_idle.load(std::sync::atomic::Ordering::Relaxed);
        let period = blocks_in(if is_idle { IDLE_PICTURE_SECONDS } else { PICTURE_SECONDS }, rate)
            .next_power_of_two() as usize;
        let conditions = block::Conditions {
            level: self.config.simd,
            rate,
            moment: Moment { clock: self.clock, faded: faded(self.fade_blocks_left) },
            faded_before,
            events: self.events.new_ones(),
            events_for_new_units: self.events.with_held_notes(),
            sound: &sound,
            draws: self.config.pictures,
            times: self.config.timed,
            turn: ((self.clock / BLOCK as u64) as usize & (period - 1), period - 1),
            holds_sound: false.into(),
            watch: &self.watch,
        };
        let began = (self.crew.threads() > 1).then(std::time::Instant::now);
        let manning = match began {
            None => Manning::Alone,
            // Branches and nodes that split their own work take turns.
            Some(_) if self.crew.is_patient => {
                self.schedule.plan.threads *= usize::from(!self.clock.is_multiple_of(2 * BLOCK as u64));
                if self.clock.is_multiple_of(4 * BLOCK as u64) {
                    Manning::Surveyed(0.0)
                } else {
                    Manning::Helped
                }
            }
            Some(_) => self.governor.manning(),
        };
        block::run(&mut self.schedule, &conditions, &self.crew, manning, &mut self.block);
        began.inspect(|began| self.governor.note(began.elapsed().as_secs_f32(), self.crew.has_shared.take()));
        self.holds_sound = conditions.holds_sound.into_inner();
        self.clock += BLOCK as u64;
    }

    /// Commands wait while wires fade, and while there is no room to send a schedule back.
    fn obey_commands(&mut self) {
        while self.fade_blocks_left == 0
            && !self.spent.is_full()
            && let Ok(command) = self.commands.pop()
        {
            match command {
                Command::Turn { unit, input, value, is_gate } => {
                    self.schedule.unit(unit).turn(input, value);
                    // A gate that rises and falls at once is still high for a block.
                    if is_gate {
                        break;
                    }
                }
                Command::Watch { unit, output } => {
                    self.schedule.unit(unit).watch(output);
                    self.watch.clear();
                }
                Command::Poke { unit } => self.schedule.unit(unit).poke(),
                Command::Touch { unit, place } => {
                    self.schedule.unit(unit).kernels.iter_mut().for_each(|kernel| kernel.feel(place))
                }
                Command::Swap(mut schedule) => {
                    schedule.take_over_from(&mut self.schedule);
                    self.governor.start_again();
                    if schedule.is_transition {
                        self.fade_blocks_left = blocks_in(FADE_SECONDS, self.config.rate);
                    }
                    // There is room, so this never drops it here.
                    let _ = self.spent.push(std::mem::replace(&mut self.schedule, schedule));
                }
            }
        }
    }
}

/// A dying filter's tiny numbers would otherwise cost a hundred times as much as others.
#[expect(unsafe_code)]
fn without_denormals(work: impl FnOnce()) {
    // SAFETY: Rust assumes the default floating-point mode, so folded constants may keep a denormal
    // that the processor would flush. No index or pointer here depends on that difference.
    unsafe { no_denormals::no_denormals(work) }
}
