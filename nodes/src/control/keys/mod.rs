//! Notes from a keyboard or a file, with a lane for each voice.

mod allocator;
mod channel;
mod cutoff;
mod ports;
mod programs;
mod tuning;
mod voice;

use allocator::VoiceAllocator;
use eigenpatch_graph::node::*;
use eigenpatch_graph::patch::{Patch, Value};
use eigenpatch_graph::spec::{self, SettingId};
use eigenpatch_graph::{Event, Message};
use ports::{Mpe, Ports};

choice!(
    enum Overlap {
        Legato = "legato",
        Retrigger = "retrigger",
    }
);

const EACH_VOICE: Size = Size::Setting(VOICES);

ports! {
    inputs {
        GLIDE = Input::time("glide", "The time that a note takes to slide from the one before.", 10.0).control_rate().minor();
    }
    settings {
        VOICES = Setting::count("voices", "How many notes can sound at once.", 1, 128).default(16);
        CHANNEL = Setting::word_or_number("channel", "The MIDI channel that it listens to.", "all", 16);
        MONO = Setting::choice::<Overlap>("mono", "With one voice, or in MIDI's mono mode: whether a key pressed over another attacks anew.");
        SCALE = Setting::list("scale", "A Scala scale's degrees, in cents. Drop a .scl file on the window to load one.", tuning::SCALE);
        KEYMAP = Setting::list("keymap", "A Scala keyboard map's numbers. Drop a .kbm file on the window to load one.", tuning::KEYMAP);
        BEND_RANGE = Setting::number("bend_range", "The semitones of a full pitch bend, until a MIDI message sets them.", (0.0, 127.0), 2.0);
        MPE = Setting::choice::<Mpe>("mpe", "With auto, a zone message turns MPE on. With on, channels 2 to 16 bend a note each by up to 48 semitones.");
    }
    outputs {
        FREQ = Output::control("freq", "The pitch in Hz, with bend and glide. 0 until the voice's first note.").any_value()
            .span(27.5, 4186.0).lanes(EACH_VOICE);
        GATE = Output::control("gate", "1 while the key or a pedal holds the note.").lanes(EACH_VOICE).rests();
        VELOCITY = Output::control("velocity", "How hard the key was struck.").lanes(EACH_VOICE);
        PRESSURE = Output::control("pressure", "How hard the key is pressed now.").lanes(EACH_VOICE).minor();
        SLIDE = Output::control("slide", "Where along the key the finger is: controller 74.").lanes(EACH_VOICE).minor();
        VOLUME = Output::control("volume", "The channel's gain: controllers 7 and 11, each squared. 1 until they speak.").lanes(EACH_VOICE).minor();
        PAN = Output::sound("pan", "The channel's place, from −1 on the left to 1 on the right: controller 10.").lanes(EACH_VOICE).minor();
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Keys>("keys", "Keys", Family::Control, PORTS)
    .summary("The notes that you play, each in a lane of its own. Whatever it feeds becomes polyphonic.")
    .explanation(
        "Each note that you hold gets a lane, with its own pitch and gate. Every node that those reach \
         runs once for each lane, so one oscillator on the canvas is a whole chord.",
    )
    .synonyms("keyboard midi notes poly mpe piano cv")
    .lanes(Lanes::Voices(VOICES))
    .memory(MEMORY);

/// A node that plays through [`Keys`] declares these first, and in this order.
pub const SHARED_PORTS: spec::Ports = PORTS;
pub const VOICE_COUNT: SettingId = VOICES;
pub const MEMORY: spec::Memory = |_, _| Ok(Ports::BYTES as f64);

/// In the order of [`voice::Outputs`].
const OUTPUTS: [OutputId; 7] = [FREQ, GATE, VELOCITY, PRESSURE, SLIDE, VOLUME, PAN];

/// Gives every `keys` and `piano_roll` node a scale, a keyboard map or both, as those settings take them.
/// Fails with the rule that the numbers break.
pub fn retune(patch: &mut Patch, scale: Option<&[f64]>, keymap: Option<&[f64]>) -> Result<(), &'static str> {
    for (id, list, numbers) in [(SCALE, tuning::SCALE, scale), (KEYMAP, tuning::KEYMAP, keymap)] {
        let Some(numbers) = numbers else { continue };
        if !(list.obeys)(numbers) {
            return Err(list.rule);
        }
        let value = Value::List(numbers.iter().copied().map(Value::Number).collect());
        patch.for_each_node_mut(&mut |node| {
            if crate::REGISTRY.get(&node.kind).is_some_and(NodeSpec::has_voices) {
                node.set.insert(SPEC.setting_at(id).name.to_owned(), value.clone());
            }
        });
    }
    Ok(())
}

pub struct Keys {
    allocator: VoiceAllocator,
    /// Counted from 0.
    only_channel: Option<u8>,
    rate: f32,
    /// For each group, the present value of each output.
    values: Vec<[PerLane; OUTPUTS.len()]>,
}

impl Node for Keys {
    fn new(build: &Build) -> Self {
        let voices = build.settings.count(VOICES);
        let is_legato = build.settings.choice::<Overlap>(MONO) == Overlap::Legato;
        let pitches = tuning::pitches(build.settings.numbers(SCALE), build.settings.numbers(KEYMAP));
        let ports = Ports::new(pitches, build.settings.number(BEND_RANGE), build.settings.choice(MPE));
        let before_any_note = OUTPUTS.map(|output| PerLane([f32::from(output == VOLUME); GROUP]));
        Self {
            allocator: VoiceAllocator::new(voices, is_legato, ports, build.rate),
            only_channel: (build.settings.count(CHANNEL) as u8).checked_sub(1),
            rate: build.rate,
            values: vec![before_any_note; voices.div_ceil(GROUP)],
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        self.play(io, self.live_events(io));
    }

    fn reset(&mut self) {}
}

impl Keys {
    /// Those of this call that it listens to.
    #[inline(always)]
    pub fn live_events<'a, S: Simd>(
        &self,
        io: &Io<'a, S>,
    ) -> impl Iterator<Item = (usize, Event)> + use<'a, S> {
        let only_channel = self.only_channel;
        io.events().filter(|(_, event)| !matches!(event.message, Message::Program(_))).filter(
            move |(_, event)| {
                event.message.is_of_a_port()
                    || event.message.is_of_a_channel()
                        && only_channel.is_none_or(|only| only == event.channel_in_port())
            },
        )
    }

    /// `events` are in the order of their frames.
    #[inline(always)]
    pub fn play<S: Simd>(&mut self, io: &Io<S>, events: impl Iterator<Item = (usize, Event)>) {
        let mut events = events.peekable();
        let is_static = events.peek().is_none() && !self.allocator.is_moving();
        io.wake_each(self.allocator.gated());
        if is_static {
            for (group, values) in self.values.iter().enumerate() {
                for (output, value) in
                    OUTPUTS.into_iter().zip(values).filter(|(output, _)| io.is_used(*output))
                {
                    io.output_group(output, group).fill(value.load(io));
                }
            }
            return self.fade_cut_voices(io);
        }

        self.allocator.has_mix_outputs = io.is_used(VOLUME) || io.is_used(PAN);
        self.allocator.glide_samples = (io.input(GLIDE).lane(0).at(0) * self.rate) as u32;
        for frame in io.frames() {
            while let Some((_, event)) = events.next_if(|&(at, _)| at <= frame) {
                self.allocator.handle_event(event);
            }
            self.allocator.tick(io.clock() + frame as u64, |voice, values, is_gated| {
                for (lanes, value) in self.values[voice / GROUP].iter_mut().zip(values) {
                    lanes.0[voice % GROUP] = value;
                }
                if is_gated {
                    io.wake(voice);
                }
            });
            for (group, values) in self.values.iter().enumerate() {
                for (output, value) in
                    OUTPUTS.into_iter().zip(values).filter(|(output, _)| io.is_used(*output))
                {
                    io.output_group(output, group).set(frame, value.load(io));
                }
            }
        }
        io.show(self.allocator.newest());
        self.fade_cut_voices(io);
    }

    /// Takes over the voices of a node with as many, and keeps its own settings.
    pub fn take_voices_of(&mut self, old: &mut Self) {
        self.allocator.take_voices_of(&mut old.allocator);
        std::mem::swap(&mut self.values, &mut old.values);
    }

    #[inline(always)]
    fn fade_cut_voices<S: Simd>(&mut self, io: &Io<S>) {
        if io.frames().end == BLOCK
            && let Some((voices, gains)) = self.allocator.cutoff.next_block()
        {
            io.cut_voices(voices, gains);
        }
    }
}
