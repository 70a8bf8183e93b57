//! A looper, free or in bars of the transport.

mod deck;
mod figure;
mod tape;

use crate::dsp::control::Trigger;
use crate::dsp::sinc::{self, KernelBank, ONE_FRAME, SincReader};
use deck::{Change, Controls, Deck};
use eigenpatch_graph::TransportState;
use eigenpatch_graph::node::*;
use eigenpatch_graph::sound::SoundId;
use eigenpatch_graph::spec::Settings;
use std::sync::{Arc, OnceLock};
use tape::Tape;

choice!(
    enum Timing {
        Free = "free",
        Bars = "bars",
    }
);

ports! {
    inputs {
        IN_LEFT = Input::sound("left", "The left side, with its lanes summed. Alone, it feeds both.");
        IN_RIGHT = Input::sound("right", "The right side, with its lanes summed.").shapes_node();
        PEDAL = Input::gate("pedal", "Each rise, or a click on the picture, takes one step: record, play, overdub, play, overdub.");
        RECORD = Input::gate("record", "While it is high a new loop is recorded, in place of the old.").minor();
        OVERDUB = Input::gate("overdub", "While it is high the input is added to the loop.").minor();
        UNDO = Input::gate("undo", "Each rise takes back the last recording, overdub or clearing. The next brings it back.");
        CLEAR = Input::gate("clear", "Each rise empties the loop.");
        PLAY = Input::gate("play", "While it is low the loop is silent. A rise plays it from its start, or in bars from where it would be.").default(1.0).minor();
        REVERSE = Input::gate("reverse", "While it is high the loop plays backwards.");
        SPEED = Input::number("speed", "At 2 the loop is twice as fast, and an octave higher.").range(0.125, 8.0).slider(0.25, 4.0, Taper::Logarithmic).geometric().default(1.0).control_rate();
        FEEDBACK = Input::number("feedback", "How much of the loop is left after each round of overdubbing.").default(1.0).control_rate().minor();
        LEVEL = Input::level("level", "How loud the loop is.").of_a_part();
        DRY = Input::level("dry", "How loud the input is passed on.").of_a_part().minor();
    }
    settings {
        SYNC = Setting::choice::<Timing>("sync", "In bars, recording starts and ends at the next bar, and the loop follows the transport and its tempo.");
        SECONDS = Setting::number("seconds", "The longest loop. Changing this empties a loop that has not been kept.", (1.0, 600.0), 60.0);
        SOUND = Setting::sound("sound", "The loop that it starts with. Keep puts the running loop here, so that it is saved with the patch.");
    }
    outputs {
        LEFT = Output::sound("left", "The left side of the loop and the input.");
        RIGHT = Output::sound("right", "The right side.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Looper>("looper", "Looper", Family::Source, PORTS)
    .summary("Records what you play and repeats it, so that you can add to it. Click its picture to record.")
    .explanation(
        "It is a ring of tape with one pedal. The first press records, the second closes the loop, and later \
         ones add layers. A loop is lost when the patch is closed, or at a panic, unless you keep it.",
    )
    .synonyms("loop pedal overdub record tape")
    .lanes(Lanes::Fixed)
    .inheriting()
    .memory(|settings, rate| Ok(Tape::bytes(capacity(settings, rate))))
    .picture(PictureKind::TallPlot)
    .sketch(Sketch::Touch)
    .figure::<figure::LoopVisualizer>();

fn capacity(settings: &Settings, rate: f32) -> usize {
    let kept = settings.sound(SOUND).map_or(0, |sound| sound.format().frames);
    kept.max((settings.number(SECONDS) * f64::from(rate)) as usize)
}

/// The parts of the picture.
#[derive(Clone, Copy, PartialEq)]
enum Button {
    Pedal,
    Undo,
    Clear,
}

impl Button {
    /// As shares of the picture. The two small ones lie side by side at its top right.
    const SIZE: [f32; 2] = [0.2, 0.22];

    fn at((x, y): (f32, f32)) -> Self {
        match ((1.0 - x) / Self::SIZE[0], (1.0 - y) / Self::SIZE[1]) {
            (..1.0, ..1.0) => Self::Clear,
            (..2.0, ..1.0) => Self::Undo,
            _ => Self::Pedal,
        }
    }
}

/// What the pedal has turned on.
#[derive(Clone, Copy, Default, PartialEq)]
enum Pedal {
    #[default]
    Playing,
    Recording,
    Overdubbing,
}

/// What goes on through a rebuilding of the node.
#[derive(Clone, Copy, Default)]
struct Performance {
    pedal: Pedal,
    /// Of the pedal, undo, clear and play.
    triggers: [Trigger; 4],
    /// As it was last asked for, and as it has been let through to the deck.
    wants_to_record: bool,
    controls: Controls,
    /// In bars: the beat at which the loop starts, and its length in beats with the frames that this was found for.
    first_beat: f64,
    beats: Option<(f64, usize)>,
}

struct Looper {
    deck: Deck,
    performance: Performance,
    timing: Timing,
    rate: f64,
    is_stereo: bool,
    /// Whether its picture is held, and what was pressed there and has yet to act.
    is_touched: bool,
    pressed: Option<Button>,
    sound: Option<SoundId>,
    /// The tape that it took over from the node before, in place of its own.
    inherited: Arc<OnceLock<Arc<Tape>>>,
    kernels: &'static KernelBank,
    reader: SincReader,
}

impl Node for Looper {
    fn new(build: &Build) -> Self {
        let sound = build.settings.sound(SOUND);
        Self {
            deck: Deck::new(Tape::new(capacity(build.settings, build.rate), sound).into(), build.rate),
            performance: Performance::default(),
            timing: build.settings.choice(SYNC),
            rate: build.rate.into(),
            is_stereo: build.wired_size(IN_RIGHT).is_some(),
            is_touched: false,
            pressed: None,
            sound: sound.map(|sound| sound.id()),
            inherited: Arc::default(),
            kernels: &sinc::FINE,
            reader: SincReader::new(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let left = io.input(IN_LEFT).lane(0);
        let right = if self.is_stereo { io.input(IN_RIGHT).lane(0) } else { left };
        let level = io.input(LEVEL).lane(0);
        let dry = io.input(DRY).lane(0);
        let gates = [PEDAL, UNDO, CLEAR, PLAY, RECORD, OVERDUB, REVERSE].map(
            #[inline(always)]
            |gate| io.input(gate).lane(0),
        );
        let knobs = [SPEED, FEEDBACK].map(
            #[inline(always)]
            |knob| io.input(knob).lane(0).at(0),
        );
        let outs = [io.output(LEFT), io.output(RIGHT)];
        let frames = io.frames();
        let gates_at = |frame| gates.map(|gate| gate.at(frame) > 0.5);
        let transport_at = |frame| (self.timing == Timing::Bars).then(|| io.transport(frame));
        let mut changes = [false; BLOCK];
        let may_change = self.timing == Timing::Bars || !gates.iter().all(LaneReader::is_steady);
        for frame in frames.clone().skip(if may_change { 1 } else { BLOCK }) {
            changes[frame] = gates_at(frame) != gates_at(frame - 1)
                || transport_at(frame).zip(transport_at(frame - 1)).is_some_and(|(now, before)| {
                    now.has_jumped || now.is_playing != before.is_playing || self.is_at_a_bar(&now)
                });
        }

        let mut from = frames.start;
        while from < frames.end {
            let to = (from + 1..frames.end).find(|&frame| changes[frame]).unwrap_or(frames.end);
            let transport = (self.timing == Timing::Bars).then(|| io.transport(from));
            let step = self.follow(gates_at(from), knobs, transport);
            let is_silent = [left, right].iter().all(|side| side.is_steady() && side.at(0) == 0.0);
            if is_silent && (from..to) == frames && self.deck.is_idle(self.performance.controls) {
                return outs.into_iter().for_each(Writer::silence);
            }
            let mut read = [[0.0; BLOCK]; 2];
            if self.deck.has_loop() {
                let kernel = self.kernels.for_speed(step.abs() as f64 / ONE_FRAME as f64);
                self.reader.read_steadily(
                    io.simd,
                    &*self.deck.tape,
                    kernel,
                    [self.deck.place, step],
                    to - from,
                    &mut read,
                );
            }
            for frame in from..to {
                let input = [left.at(frame), right.at(frame)];
                let gain = self.deck.tick(input, self.performance.controls, step) * level.at(frame);
                for side in 0..2 {
                    outs[side].set_lane(
                        frame,
                        0,
                        read[side][frame - from] * gain + input[side] * dry.at(frame),
                    );
                }
            }
            self.deck.wrap();
            from = to;
        }
        if !self.deck.is_silent() {
            io.hold(LaneSet::ALL);
        }
        for out in outs {
            out.settle();
        }
    }

    /// A host resets at every stop, so the loop itself stays.
    fn reset(&mut self) {
        self.deck.stop();
        let Performance { first_beat, beats, .. } = self.performance;
        self.performance = Performance { first_beat, beats, ..Performance::default() };
    }

    fn touch(&mut self, place: Option<(f32, f32)>) {
        if !std::mem::replace(&mut self.is_touched, place.is_some()) {
            self.pressed = place.map(Button::at);
        }
    }

    fn inherit(&mut self, old: &mut Self) {
        self.performance = old.performance;
        if (self.sound, self.deck.tape.capacity()) == (old.sound, old.deck.tape.capacity()) {
            std::mem::swap(&mut self.deck, &mut old.deck);
            self.inherited.get_or_init(|| self.deck.tape.clone());
        } else {
            // Most likely its own loop has been kept, which plays on from where it was.
            self.deck.place = old.deck.place;
            self.deck.wrap();
        }
    }

    fn sound_to_keep(&self) -> Option<Recording> {
        let own = Arc::downgrade(&self.deck.tape);
        let inherited = self.inherited.clone();
        Some(Arc::new(move || inherited.get().cloned().or_else(|| own.upgrade())?.copy()))
    }
}

impl Looper {
    fn beats_per_frame(&self, transport: &TransportState) -> f64 {
        transport.bpm / 60.0 / self.rate
    }

    fn is_at_a_bar(&self, transport: &TransportState) -> bool {
        let into_bar = (transport.beats - transport.bar_start).rem_euclid(transport.meter.beats_per_bar());
        transport.is_playing && into_bar < self.beats_per_frame(transport)
    }

    /// Takes in the controls, which then hold until the next call. Gives the step for each frame.
    #[inline(never)]
    fn follow(
        &mut self,
        [pedal, undo, clear, play, record, overdub, reverse]: [bool; 7],
        [speed, feedback]: [f32; 2],
        transport: Option<TransportState>,
    ) -> i64 {
        let is_on_time = transport.is_none_or(|transport| self.is_at_a_bar(&transport));
        let is_running = transport.is_none_or(|transport| transport.is_playing);
        let pressed = self.pressed.take();
        let Self { deck, performance: state, .. } = self;
        let levels = [pedal, undo, clear, play && is_running];
        let [steps, undoes, clears, starts] =
            std::array::from_fn(|index| state.triggers[index].rises(levels[index].into()));
        let clears = clears || pressed == Some(Button::Clear);
        if steps || pressed == Some(Button::Pedal) {
            state.pedal = match state.pedal {
                Pedal::Playing if deck.has_loop() => Pedal::Overdubbing,
                Pedal::Playing => Pedal::Recording,
                Pedal::Recording | Pedal::Overdubbing => Pedal::Playing,
            };
        }
        if undoes || clears || pressed == Some(Button::Undo) {
            deck.change = Some(if clears { Change::Clear } else { Change::Undo });
            state.pedal = Pedal::Playing;
        }
        state.wants_to_record = record || state.pedal == Pedal::Recording;
        let records = if is_on_time { state.wants_to_record } else { state.controls.records && is_running };
        let was_recording = deck.recorded.is_some();
        let begins = records && !state.controls.records;
        state.controls = Controls {
            records,
            overdubs: overdub || state.pedal == Pedal::Overdubbing,
            plays: play && is_running,
            speed: if reverse { -speed } else { speed },
            feedback,
        };
        if begins {
            deck.begin_recording();
            state.first_beat = transport.map_or(0.0, |transport| transport.beats);
        }
        // It is set anew until it is carried out, since the transport moves on meanwhile.
        let has_jumped = transport.is_some_and(|transport| transport.has_jumped);
        let locates =
            matches!(deck.change, Some(Change::Locate(_))) || (starts || has_jumped) && deck.change.is_none();
        let is_undoing = deck.change == Some(Change::Undo);
        if locates {
            self.locate(transport);
        }
        self.deck.prepare(self.performance.controls);
        if is_undoing && self.deck.change.is_none() && transport.is_some() {
            self.locate(transport);
        }
        if was_recording && self.deck.recorded.is_none() {
            self.performance.beats = None;
            if self.performance.pedal == Pedal::Recording {
                self.performance.pedal = Pedal::Playing;
            }
        }

        let speed = f64::from(self.performance.controls.speed);
        match transport.filter(|_| self.deck.has_loop()) {
            None => self.deck.step(speed),
            Some(transport) => {
                let seconds = self.deck.tape.length() as f64 / f64::from(self.deck.tape.rate());
                let beats = self.beats(&transport);
                self.deck.step(speed * seconds * transport.bpm / 60.0 / beats)
            }
        }
    }

    /// To the loop's start, or in bars to where the transport has it.
    fn locate(&mut self, transport: Option<TransportState>) {
        if self.deck.has_loop() && self.deck.recorded.is_none() {
            let turns = transport.map_or(0.0, |transport| {
                (transport.beats - self.performance.first_beat) / self.beats(&transport)
            });
            self.deck.locate(turns * f64::from(self.performance.controls.speed));
        }
    }

    /// The nearest whole number of bars, at the tempo when the loop was first played.
    fn beats(&mut self, transport: &TransportState) -> f64 {
        let frames = self.deck.tape.length();
        self.performance.beats.take_if(|(_, known)| *known != frames);
        let bar = transport.meter.beats_per_bar();
        let bars = frames as f64 / f64::from(self.deck.tape.rate()) * transport.bpm / 60.0 / bar;
        self.performance.beats.get_or_insert((bars.round().max(1.0) * bar, frames)).0
    }
}
