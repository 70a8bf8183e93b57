//! Written notes, played by the transport through the same voices as the keys have.

mod figure;
mod player;
mod recorder;

use crate::control::keys::{self, Keys, SHARED_PORTS as KEYS};
use crate::dsp::control::Trigger;
use eigenpatch_graph::node::outgoing::{KeyInput, Outgoing};
use eigenpatch_graph::node::*;
use eigenpatch_graph::notes::{MAX_BEATS, Note};
use eigenpatch_graph::spec::RollPorts;
use eigenpatch_graph::{Event, Message};
use player::{NoteEvents, Player};
use recorder::Recorder;

const PATTERNS: usize = 8;
/// A note that the editor sounds has a channel that the written ones never take.
const AUDITION_CHANNEL: u8 = player::FIRST_CHANNEL - 1;

const fn pattern(name: &'static str) -> Setting {
    Setting::notes(name, "Another pattern.")
}

const fn with_help(mut output: Output, help: &'static str) -> Output {
    output.help = help;
    output
}

ports! {
    inputs {
        _GLIDE = KEYS.inputs[0];
        PATTERN = Input::number("pattern", "Which pattern plays, from the next bar on.").range(1.0, PATTERNS as f32).default(1.0).whole();
        NEXT = Input::gate("next", "Each rise goes on to the next pattern that has notes, from the next bar on.").minor();
    }
    settings {
        _VOICES = KEYS.settings[0]; _CHANNEL = KEYS.settings[1]; _MONO = KEYS.settings[2]; _SCALE = KEYS.settings[3];
        _KEYMAP = KEYS.settings[4]; _BEND_RANGE = KEYS.settings[5]; _MPE = KEYS.settings[6];
        BEATS = Setting::number("beats", "The length of every pattern, after which it loops.", (0.0625, MAX_BEATS), 4.0);
        NOTES = Setting::notes("notes", "The first pattern. Each note is its beat from 0, its key, its length in beats and its velocity.");
        _NOTES2 = pattern("notes2"); _NOTES3 = pattern("notes3"); _NOTES4 = pattern("notes4"); _NOTES5 = pattern("notes5");
        _NOTES6 = pattern("notes6"); _NOTES7 = pattern("notes7"); _NOTES8 = pattern("notes8");
    }
    outputs {
        _FREQ = KEYS.outputs[0];
        _GATE = with_help(KEYS.outputs[1], "1 while the note lasts.");
        _VELOCITY = with_help(KEYS.outputs[2], "The note's velocity.");
        _PRESSURE = with_help(KEYS.outputs[3], "As on keys. It is 0 for a written note.");
        _SLIDE = with_help(KEYS.outputs[4], "As on keys. It is 0 for a written note.");
        _VOLUME = with_help(KEYS.outputs[5], "As on keys. It is 1 for a written note.");
        _PAN = with_help(KEYS.outputs[6], "As on keys. It is 0 for a written note.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<PianoRoll>("piano_roll", "Piano roll", Family::Modulation, PORTS)
    .summary("Notes that you draw, record or load from a MIDI file. It takes the place of the keys in any instrument.")
    .explanation(
        "Time runs from left to right, and pitch upwards. It follows the transport and loops. It holds eight \
         patterns of one length, and changes between them on a bar line. The keys play through it while its editor is open.",
    )
    .synonyms("notes midi file clip melody score song sequencer pattern")
    .lanes(Lanes::Voices(keys::VOICE_COUNT))
    .memory(keys::MEMORY)
    .fixed_memory(160_000)
    .inheriting()
    .picture(PictureKind::TallPlot)
    .figure::<figure::RollVisualizer>()
    .sketch(Sketch::Notes(RollPorts { beats: BEATS, pattern: PATTERN }));

struct PianoRoll {
    keys: Keys,
    player: Player,
    events: NoteEvents,
    rate: f64,
    state: State,
}

/// What an edit of the notes leaves as it is.
struct State {
    next: Trigger,
    /// What the pattern input last said, and where the rises of `next` have led from there. Both count from 0.
    chosen: usize,
    wanted: usize,
    key_input: KeyInput,
    hears_keys: bool,
    recorder: Box<Recorder>,
    /// The note that the editor asks for, and the one that is sounding for it.
    audition: [Option<Note>; 2],
}

impl PianoRoll {
    fn follow_editor(&mut self, frame: usize) {
        let state = &mut self.state;
        let [wanted, sounding] = state.audition;
        if wanted.map(|note| note.key) != sounding.map(|note| note.key) {
            if let Some(note) = sounding {
                self.events.end(frame, AUDITION_CHANNEL, &note);
            }
            if let Some(note) = wanted {
                self.events.start(frame, AUDITION_CHANNEL, &note);
            }
            state.audition[1] = wanted;
        }
        let hears_keys = state.key_input != KeyInput::Ignored;
        if std::mem::replace(&mut state.hears_keys, hears_keys) && !hears_keys {
            for port in 0..AUDITION_CHANNEL / Event::CHANNELS_A_PORT {
                self.events.push(frame, Message::ReleaseAll.on_port(port, 0));
            }
        }
    }
}

impl Node for PianoRoll {
    fn new(build: &Build) -> Self {
        let patterns = std::array::from_fn(|index| build.settings.notes(NOTES.later_by(index)).clone());
        Self {
            keys: Keys::new(build),
            player: Player::new(
                patterns,
                build.settings.number(BEATS),
                build.settings.count(keys::VOICE_COUNT),
            ),
            events: NoteEvents::new(),
            rate: build.rate.into(),
            state: State {
                next: Trigger::default(),
                chosen: 0,
                wanted: 0,
                key_input: KeyInput::Ignored,
                hears_keys: false,
                recorder: Recorder::new().into(),
                audition: [None; 2],
            },
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        self.events.clear();
        self.follow_editor(io.frames().start);
        let [pattern, next] = [PATTERN, NEXT].map(|input| io.input(input).lane(0));
        let state = &mut self.state;
        let mut live =
            self.keys.live_events(io).take(if state.hears_keys { usize::MAX } else { 0 }).peekable();
        let minutes_per_frame = (60.0 * self.rate).recip();
        for frame in io.frames() {
            let chosen = ((pattern.at(frame) - 0.5) as usize).min(PATTERNS - 1);
            if std::mem::replace(&mut state.chosen, chosen) != chosen {
                state.wanted = chosen;
            }
            if state.next.rises(next.at(frame)) {
                state.wanted = self.player.pattern_after(state.wanted);
            }
            let transport = io.transport(frame);
            let beats_per_frame = transport.bpm * minutes_per_frame;
            self.player.tick(frame, &transport, beats_per_frame, state.wanted, &mut self.events);
            while let Some((_, event)) = live.next_if(|&(at, _)| at <= frame) {
                self.events.push(frame, event);
                let is_recorded = state.key_input == KeyInput::Recorded && transport.is_playing;
                state
                    .recorder
                    .handle(event.message, is_recorded.then_some((self.player.pattern(), transport.beats)));
            }
            state.recorder.elapsed += beats_per_frame;
        }
        self.keys.play(io, self.events.iter());
    }

    fn reset(&mut self) {
        self.player.interrupt();
    }

    /// The first number is the velocity, and the second the key.
    fn touch(&mut self, place: Option<(f32, f32)>) {
        let note = |(velocity, key): (f32, f32)| {
            Note { key: key.into(), velocity: velocity.into(), ..Note::default() }.tidied()
        };
        self.state.audition[0] = place.map(note);
    }

    fn set_key_input(&mut self, input: KeyInput) {
        self.state.key_input = input;
        if input != KeyInput::Recorded {
            self.state.recorder.handle(Message::ReleaseAll, None);
        }
    }

    fn inherit(&mut self, old: &mut Self) {
        self.keys.take_voices_of(&mut old.keys);
        self.player.take_over_from(&mut old.player);
        std::mem::swap(&mut self.state, &mut old.state);
    }

    fn send(&mut self, outgoing: &mut dyn Outgoing) {
        for note in self.state.recorder.finished.drain(..) {
            outgoing.recorded(note);
        }
    }
}
