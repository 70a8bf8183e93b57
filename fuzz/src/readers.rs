//! What must hold of each reader, whatever it is given.

use eigenpatch_graph::patch::{self, Mode, Value};
use eigenpatch_graph::sound::{PackedSound, Sound};
use eigenpatch_graph::spec::Options;
use eigenpatch_graph::{Config, Patch, Timed, loop_closers};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::Runtime;
use eigenpatch_runtime::audio::{SessionConfig, StreamFormat};
use eigenpatch_runtime::document::Document;
use eigenpatch_runtime::examples::EXAMPLES;
use eigenpatch_runtime::files::sound::{self, SoundFile};
use eigenpatch_runtime::files::{
    decode_text, embedded_patch, midi, midi_notes, midi_writer, patches, plugin_state, scala, vstpreset,
};
use eigenpatch_runtime::input::{Bus, InputEvent, MidiSource, osc_packet};
use eigenpatch_runtime::score::Score;
use eigenpatch_runtime::units::parse_value;
use std::io::Cursor;
use std::time::Instant;

const KEYS: &str = r#"Patch(version: 1, nodes: {"keys": (kind: "keys"), "cc": (kind: "midi_cc"), "clock": (kind: "clock", set: {"sync": "midi"}), "out": (kind: "output")},
    wires: [(from: "keys.freq", to: "out.left"), (from: "cc.out", to: "out.right"), (from: "clock.gate", to: "out.right")])"#;

fn keys() -> Patch {
    patch::read(KEYS, REGISTRY).patch.unwrap()
}

/// Whatever is read, saved and read again is saved as the same bytes.
pub fn patch_text(bytes: &[u8]) -> bool {
    let Some(patch) = patch::read(&decode_text(bytes), REGISTRY).kept() else { return false };
    let again = patch::read(&patch.to_string(), REGISTRY);
    let problems = again.problems.clone();
    assert_eq!(again.kept().map(|again| again.to_string()), Some(patch.to_string()), "{problems:?}");
    true
}

pub fn patch_sound(bytes: &[u8]) -> bool {
    let Some(patch) = patch::read(&decode_text(bytes), REGISTRY).kept() else { return false };
    play(&patch, [8000, 48_000, 192_000][bytes.len() % 3], Score::phrase().timed(200))
}

/// No node may allocate or panic. The engine hides NaN, so it is the failures that tell of that.
fn play(patch: &Patch, rate: u32, score: Vec<Timed>) -> bool {
    let mut config = Config::new(rate, 2);
    config.pictures = true;
    config.timed = true;
    let Ok((mut controller, mut engine)) = eigenpatch_graph::start(patch, REGISTRY, config) else {
        return false;
    };
    engine.set_score(score);
    let mut out = [0.0; 2 * 1024];
    assert_no_alloc::assert_no_alloc(|| engine.render(&mut out));
    for id in controller.take_failures() {
        assert_eq!(controller.panic_of(&id), None, "{id} panicked in\n{patch}");
        assert!(may_overflow(patch), "{id} gave NaN or infinity in\n{patch}");
    }
    assert!(out.iter().all(|sample| sample.is_finite()) && assert_no_alloc::violation_count() == 0);
    true
}

/// A feedback loop can run away, and a huge number can overflow. Nothing else excuses NaN.
fn may_overflow(patch: &Patch) -> bool {
    const HUGE: f32 = 1e9;
    let has_huge_wire = patch.wires.iter().any(|wire| match wire.mode {
        Mode::Plain => false,
        Mode::Depth(depth) => depth.abs() > HUGE,
        Mode::Range(low, high) => low.abs().max(high.abs()) > HUGE,
    });
    let is_huge = |value: &Value| matches!(value, Value::Number(number) if number.abs() > HUGE.into());
    has_huge_wire
        || loop_closers(patch, REGISTRY).contains(&true)
        || patch
            .nodes
            .values()
            .any(|node| node.set.values().any(is_huge) || node.inside.as_deref().is_some_and(may_overflow))
}

pub fn tunings(bytes: &[u8]) -> bool {
    let mut patch = keys();
    let taken = [scala::Kind::Scale, scala::Kind::Keymap]
        .map(|kind| scala::apply_text(&decode_text(bytes), kind, &mut patch).is_ok());
    taken.contains(&true) && {
        assert!(play(&patch, 48_000, Score::phrase().timed(200)), "a tuning was taken that cannot be played");
        true
    }
}

pub fn midi_files(bytes: &[u8]) -> bool {
    // At so low a rate, the first seconds of the score fall within the frames that are played.
    midi::parse(bytes).is_ok_and(|file| {
        // What a roll takes of it comes back from the file that the roll writes.
        if let Ok(taken) = midi_notes::of_file(&file) {
            let written = midi_writer::of_notes(
                &taken.notes,
                taken.loop_length(Default::default()),
                taken.tempo,
                Default::default(),
            );
            let again = midi_notes::of_file(&midi::parse(&written.unwrap()).unwrap());
            assert!(
                again.is_ok_and(|again| again.notes.len() == taken.notes.len()) || taken.beats > 99_000.0
            );
        }
        play(&keys(), 48_000, [file.score.timed(100), file.score.clock_from(0.0, 100)].concat())
    })
}

pub fn live_midi(bytes: &[u8]) -> bool {
    thread_local!(static BUS: Bus = Bus::default());
    let inputs = BUS.with(|bus| {
        let mut source = MidiSource::new(bus.clone(), "");
        for message in [bytes].into_iter().chain(bytes.chunks(3)) {
            source.receive(message);
        }
        drop(source);
        bus.take_events()
    });
    let timed = |(frame, input)| {
        if let InputEvent::Event(event) = input { Some(Timed { frame, event }) } else { None }
    };
    // A source that goes always lets go of its port.
    let is_played = |input: &InputEvent| matches!(input, InputEvent::Event(event) if !matches!(event.message, eigenpatch_graph::Message::ReleaseAll | eigenpatch_graph::Message::Reset));
    inputs.iter().any(is_played) && play(&keys(), 48_000, (0..).zip(inputs).filter_map(timed).collect())
}

pub fn sound_files(bytes: &[u8]) -> bool {
    let _ = embedded_patch::find(Cursor::new(bytes)).map(|text| patches::read_outline(text?));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    let _ = sound::load(file.path(), 0, || false);
    let Ok(mut stream) = SoundFile::open(file.path()).and_then(|file| file.stream(48_000)) else {
        return false;
    };
    let mut frames = [0.0; 128];
    stream.fill(&mut frames);
    assert!(frames.iter().all(|sample| sample.is_finite()));
    true
}

/// Behind the checksum, which only a maker of such a sound could get past.
pub fn stored_sounds(bytes: &[u8]) -> bool {
    const MAX_FUZZED_SAMPLES: usize = 1 << 20;
    let packed =
        PackedSound::new(bytes.to_vec()).ok().filter(|packed| packed.format().samples() < MAX_FUZZED_SAMPLES);
    let Some(Ok(sound)) = packed.map(|packed| Sound::unpack("", packed)) else { return false };
    assert!(
        sound
            .sides()
            .iter()
            .all(|side| side.len() == sound.format().frames && side.iter().all(|sample| sample.is_finite()))
    );
    true
}

/// Whatever it does to the welcome patch, that can be saved and opened again.
pub fn osc_packets(bytes: &[u8]) -> bool {
    let messages: Vec<_> = osc_packet::read(bytes).into_iter().flatten().collect();
    if messages.is_empty() {
        return false;
    }
    let runtime = Runtime::new(Document::new(EXAMPLES[0].patch(), None), SessionConfig::default()).unwrap();
    let mut processor = runtime.lock().processor(StreamFormat { rate: 8000, channels: 1 }).unwrap();
    let now = Instant::now();
    for message in messages {
        runtime.bus().play_osc(message, now);
    }
    assert_no_alloc::assert_no_alloc(|| processor.process_at(now, &mut [0.0; 256], |sample| sample));
    processor.process(&mut [0.0; 512], |sample| sample);
    assert_eq!(assert_no_alloc::violation_count(), 0);
    let mut running = runtime.lock();
    running.absorb_played_values();
    assert!(running.take_failures().iter().all(|failure| failure.panic.is_none()));
    assert_eq!(patch::read(&running.document().patch().to_string(), REGISTRY).problems, []);
    true
}

pub fn typed_values(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    Value::from_typed(&text);
    parse_value(&text).inspect(|value| assert!(value.is_finite())).is_some()
}

/// It is refused at a column that it has, or else gives finite numbers.
pub fn formulas(bytes: &[u8]) -> bool {
    const PATCH: &str = r#"Patch(version: 1, nodes: {"it": (kind: "formula", set: {"c": 3}), "keys": (kind: "keys", set: {"voices": 2}), "noise": (kind: "noise"), "out": (kind: "output")},
        wires: [(from: "noise.out", to: "it.a"), (from: "keys.freq", to: "it.b"), (from: "it.out", to: "out.left", depth: 1e-30)])"#;
    let text = String::from_utf8_lossy(bytes);
    let setting = REGISTRY.get("formula").and_then(|spec| spec.setting("text")).unwrap();
    let Options::Checked(syntax) = setting.options else { panic!("the text has no syntax") };
    if let Err(mistake) = (syntax.check)(&text) {
        assert!((1..=text.chars().count() + 1).contains(&mistake.column), "{mistake}");
        return false;
    }
    let mut patch = patch::read(PATCH, REGISTRY).patch.unwrap();
    patch.nodes.get_mut(&"it".into()).unwrap().set.insert(setting.name.to_owned(), Value::from(&*text));
    play(&patch, 48_000, Score::phrase().timed(200))
}

pub fn recovery_files(bytes: &[u8]) -> bool {
    let data = tempfile::tempdir().unwrap();
    std::fs::create_dir(data.path().join("recovery")).unwrap();
    std::fs::write(data.path().join("recovery/1.ron"), bytes).unwrap();
    let runtime = Runtime::new(Document::new(Patch::default(), None), SessionConfig::default()).unwrap();
    runtime.start_autosave(Some(data.path())).unwrap();
    let leftover = runtime.autosave().leftover();
    leftover.is_some_and(|leftover| leftover.document().is_ok())
}

/// With the plugin's state inside it, which is saved and read again as the same.
pub fn presets(bytes: &[u8]) -> bool {
    let mut file = Cursor::new(bytes);
    let Ok(length) = vstpreset::find_state(&mut file) else { return false };
    let Ok(state) = plugin_state::read(&bytes[file.position() as usize..][..length as usize]) else {
        return false;
    };
    let text = plugin_state::write(&state.patch, &state.settings).unwrap();
    let again = plugin_state::read(text.as_bytes()).unwrap();
    assert_eq!(plugin_state::write(&again.patch, &again.settings).unwrap(), text);
    true
}
