//! The runtime as a host uses it: with no device, no window and no editor.

use eigenpatch_graph::patch::{self, PanelEntry, Port, Slot};
use eigenpatch_graph::{Message, Patch, Ramp};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::Runtime;
use eigenpatch_runtime::audio::{Mode, ProcessorGuard, SessionConfig, StreamFormat};
use eigenpatch_runtime::document::{Change, Document, Mirror};
use eigenpatch_runtime::examples::EXAMPLES;
use eigenpatch_runtime::input::OscMessage;
use eigenpatch_runtime::output::{Protection, peak};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::time::{Duration, Instant};

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

const MONO: StreamFormat = StreamFormat { rate: 48_000, channels: 1 };
/// 20 ms.
const CALLBACK: usize = 960;

const KNOB: (&str, &str) = (r#""k": (kind: "knob")"#, "k.out");

struct Host {
    runtime: Runtime,
    processor: ProcessorGuard,
    start: Instant,
}

/// One output of these nodes is heard.
fn read((nodes, heard): (&str, &str)) -> Patch {
    let text = format!(
        r#"Patch(version: 1, nodes: {{{nodes}, "out": (kind: "output")}}, wires: [(from: "{heard}", to: "out.left")])"#
    );
    patch::read(&text, REGISTRY).patch.unwrap()
}

fn port(name: &str) -> Port {
    name.parse().unwrap()
}

impl Host {
    fn new(patch: Patch, protection: Protection) -> Self {
        let config = SessionConfig { mode: Mode::LiveWithPictures, protection, ..SessionConfig::default() };
        let runtime = Runtime::new(Document::new(patch, None), config).unwrap();
        let processor = runtime.lock().processor(MONO).unwrap();
        Self { runtime, processor, start: Instant::now() }
    }

    fn of(nodes: (&str, &str)) -> Self {
        Self::new(read(nodes), Protection::None)
    }

    /// On a clock that keeps perfect time. Fails if the processor touches the heap.
    fn callback(&mut self) -> Vec<f32> {
        let mut out = vec![0.0; CALLBACK];
        let began = self.start + Duration::from_secs_f64(self.processor.frames() as f64 / 48_000.0);
        assert_no_alloc::assert_no_alloc(|| self.processor.process_at(began, &mut out, |sample| sample));
        assert_eq!(assert_no_alloc::violation_count(), 0);
        out
    }

    /// Plays on until something holds. The limit is there only to end a test that has failed.
    #[track_caller]
    fn until(&mut self, holds: impl Fn(&Self, f32) -> bool) {
        let began = Instant::now();
        loop {
            let last = self.callback()[CALLBACK - 1];
            if holds(self, last) {
                return;
            }
            assert!(began.elapsed().as_secs() < 60, "gave up waiting");
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    fn osc(&self, address: &str, numbers: &[f32], micros: u64) {
        let message = OscMessage { address: address.into(), numbers: numbers.into() };
        self.runtime.bus().play_osc(message, self.start + Duration::from_micros(micros));
    }

    fn value(&self, name: &str) -> String {
        let port = port(name);
        let running = self.runtime.lock();
        running.document().patch().nodes[&port.node]
            .set
            .get(&port.name)
            .map_or("default".into(), ToString::to_string)
    }
}

#[test]
fn the_callback_never_touches_the_heap_while_examples_and_recordings_change_under_it() {
    let mut host = Host::new(EXAMPLES[0].patch(), Protection::LimiterAndDcGuard);
    let folder = tempfile::tempdir().unwrap();
    for example in EXAMPLES {
        host.runtime.lock().open(Document::new(example.patch(), None));
        host.runtime.lock().record(&folder.path().join("take.wav"), false).unwrap();
        host.runtime.bus().play(Message::NoteOn { key: 60, velocity: 99 }.on(0));
        host.osc("/out/gain", &[1.0], 0);
        let loudest = (0..10).map(|_| peak(&host.callback())).fold(0.0, f32::max);
        assert!(loudest > 1e-4, "{}", example.name);
        host.runtime.lock().stop_recording().unwrap();
    }
}

#[test]
fn osc_sets_an_input_with_its_spacing_kept_and_the_patch_follows() {
    let mut host = Host::of((
        r#""env": (kind: "adsr", set: {"attack": 0, "decay": 0, "sustain": 1, "release": 0})"#,
        "env.out",
    ));
    host.callback();
    for (micros, numbers) in [(1000, &[1.0][..]), (2500, &[0.0]), (9000, &[]), (15_000, &[7.0])] {
        host.osc("/env/gate", numbers, micros);
    }
    host.osc("/env/nothing", &[1.0], 15_000);
    host.osc("/", &[], 15_000);
    let heard = [host.callback(), host.callback()].concat();
    let edges: Vec<usize> =
        (1..heard.len()).filter(|&frame| (heard[frame] > 0.5) != (heard[frame - 1] > 0.5)).collect();
    // The pulse is low for a block, and then high for one.
    assert_eq!(edges.iter().map(|edge| edge - edges[0]).collect::<Vec<_>>(), [0, 72, 448, 512, 672]);
    host.until(|host, _| host.value("env.gate") == "1");
}

#[test]
fn a_note_ends_a_mute() {
    let mut host = Host::of((r#""k": (kind: "knob", set: {"value": 1})"#, "k.out"));
    host.runtime.meters().set_muted(true);
    assert_eq!(peak(&host.callback()[241..]), 0.0);
    host.runtime.bus().play(Message::NoteOn { key: 60, velocity: 99 }.on(0));
    assert_eq!(peak(&host.callback()), 1.0);
}

#[test]
fn live_notes_keep_their_spacing_within_a_callback() {
    let mut host = Host::of((r#""keys": (kind: "keys")"#, "keys.gate"));
    host.callback();
    let sent = [Message::NoteOn { key: 60, velocity: 99 }, Message::NoteOff { key: 60 }].map(|message| {
        std::thread::sleep(Duration::from_millis(3));
        let before = Instant::now();
        host.runtime.bus().play(message.on(0));
        [before, Instant::now()].map(|time| (time - host.start).as_secs_f64() * 48_000.0)
    });
    let heard: Vec<f32> = (0..sent[1][1] as usize / CALLBACK + 3).flat_map(|_| host.callback()).collect();
    let length = heard.iter().filter(|&&sample| sample > 0.5).count() as f64;
    assert!(
        (sent[1][0] - sent[0][1] - 2.0..=sent[1][1] - sent[0][0] + 2.0).contains(&length),
        "{length} for {sent:?}"
    );
}

#[test]
fn automation_reaches_the_patch_makes_no_undo_step_and_outlives_a_change_of_rate() {
    let slot = Slot::new(3).unwrap();
    let mut patch = read(KNOB);
    patch.panel.push(PanelEntry::new(slot, port("k.value")));
    let mut host = Host::new(patch, Protection::None);
    let automate = |host: &mut Host, position, frame| {
        assert!(host.runtime.slot_positions().automate(slot, position));
        assert!(host.processor.set_slot(slot, position, Ramp::USUAL, frame));
    };
    host.runtime.lock().edit_step(|patch| patch.name = "Edited".into()).unwrap();
    automate(&mut host, 0.5, 100);
    let heard = host.callback();
    assert!(heard[99] == 0.0 && heard[100] > 0.0);
    host.until(|host, last| host.value("k.value") == "0.5" && last == 0.5);

    host.runtime.lock().undo();
    assert!(host.runtime.lock().document().patch().name.is_empty() && host.value("k.value") == "0.5");
    host.processor = host.runtime.lock().processor(StreamFormat { rate: 44_100, ..MONO }).unwrap();
    assert_eq!(host.callback()[CALLBACK - 1], 0.5);
    automate(&mut host, 0.25, 0);
    host.until(|host, last| host.value("k.value") == "0.25" && last == 0.25);
}

#[test]
fn a_played_controller_is_taken_into_the_patch_and_a_turn_of_its_knob_still_wins() {
    let mut host = Host::of((r#""cc": (kind: "midi_cc")"#, "cc.out"));
    host.runtime.bus().play(Message::Control { controller: 1, value: 127 }.on(0));
    host.until(|host, last| host.value("cc.value") == "1" && last == 1.0);
    host.callback();
    host.runtime.lock().set_value(&port("cc.value"), 0.0.into());
    host.until(|host, last| host.value("cc.value") == "default" && last == 0.0);
}

#[test]
fn edits_that_had_to_wait_are_played_with_nobody_polling() {
    let mut host = Host::of(KNOB);
    for count in 1..=20 {
        let nodes = format!(r#""k{count}": (kind: "knob", set: {{"value": {count}}})"#);
        host.runtime.lock().edit_step(|patch| *patch = read((&nodes, &format!("k{count}.out")))).unwrap();
    }
    host.until(|_, last| last == 20.0);
}

#[test]
fn a_processor_that_is_dropped_goes_on_where_it_was() {
    let Host { runtime, mut processor, .. } = Host::of(KNOB);
    processor.process(&mut [0.0; 100], |sample| sample);
    drop(processor);
    assert_eq!(runtime.lock().processor(MONO).unwrap().frames(), 100);
}

#[test]
fn a_mirror_follows_every_kind_of_change() {
    let host = Host::of(KNOB);
    let mut running = host.runtime.lock();
    let mut mirror = Mirror::new(running.document());
    let mut assert_follows = |document: &Document, change: Change| {
        assert_eq!(mirror.sync(document), change);
        assert_eq!(mirror.patch(), document.patch());
    };
    for value in [0.5, 0.0] {
        running.set_value(&port("k.value"), value.into());
        assert_follows(running.document(), Change::Knobs(vec![port("k.value")]));
        assert_eq!(running.document().has_changes(), value != 0.0);
    }
    assert_follows(running.document(), Change::Knobs(Vec::new()));
    running.edit(|patch| patch.seed = 1);
    running.set_value(&port("k.value"), 0.5.into());
    assert_follows(running.document(), Change::Edited);
    running.open(Document::new(Patch::default(), None));
    assert_follows(running.document(), Change::Opened);
}

#[test]
fn an_interruption_waits_for_a_slow_callback_and_silences_the_next_ones() {
    let Host { runtime, mut processor, .. } = Host::of((r#""in": (kind: "input")"#, "in.left"));
    let (entered, has_entered) = std::sync::mpsc::channel();
    let blocks = Arc::new(AtomicU32::new(0));
    let counted = blocks.clone();
    runtime.lock().set_audio_input(eigenpatch_runtime::audio::InputSource::new(2, move |block| {
        block.fill(0.5);
        if entered.send(()).is_ok() {
            std::thread::sleep(Duration::from_millis(700));
        }
        counted.fetch_add(1, SeqCst);
    }));
    let mut out = [0.0; CALLBACK];
    std::thread::scope(|scope| {
        scope.spawn(|| processor.process(&mut out, |sample| sample));
        has_entered.recv().unwrap();
        drop(has_entered);
        runtime.meters().interrupt_callbacks();
        assert!(blocks.load(SeqCst) > 0);
    });
    processor.process(&mut out, |sample| sample);
    assert_eq!(peak(&out), 0.0);

    drop(processor);
    runtime.lock().processor(MONO).unwrap().process(&mut out, |sample| sample);
    assert_eq!(peak(&out), 0.5);
}

#[test]
fn opening_and_closing_a_window_changes_no_bit_of_any_example() {
    for example in EXAMPLES {
        let patch = example.patch();
        let [left_alone, toggled] = [false, true].map(|toggles| {
            let mut config = eigenpatch_graph::Config::default();
            config.pictures = true;
            let (mut controller, mut engine) = eigenpatch_graph::start(&patch, REGISTRY, config).unwrap();
            controller.send(Message::NoteOn { key: 60, velocity: 100 }.on(0));
            let mut sound = vec![0.0; 8 * 2048];
            for (index, part) in sound.chunks_mut(2048).enumerate() {
                controller.set_hidden(&patch, toggles && index % 2 == 1);
                controller.poll();
                engine.render(part);
            }
            sound
        });
        assert!(left_alone == toggled, "{}", example.name);
    }
}

fn with_snapshots(wire: &str) -> Patch {
    let text = format!(
        r#"Patch(version: 1,
        snapshots: [(name: "A", set: {{"k.value": 0.2}}), (name: "B", set: {{"k.value": 0.6, "other.value": 1}})],
        nodes: {{"k": (kind: "knob"), "other": (kind: "knob"), "morph": (kind: "morph"), "pad": (kind: "gamepad"),
            "out": (kind: "output")}},
        wires: [(from: "k.out", to: "out.left"), {wire}])"#
    );
    patch::read(&text, REGISTRY).patch.unwrap()
}

#[test]
fn a_turned_knob_stays_until_the_morph_moves_and_a_left_out_input_blends_with_its_knob() {
    let mut host = Host::new(with_snapshots(""), Protection::None);
    host.callback();
    host.runtime.lock().set_value(&port("morph.position"), 1.5.into());
    host.until(|host, last| last == 0.4 && host.value("other.value") == "0.5");
    host.runtime.lock().set_value(&port("k.value"), 0.9.into());
    host.until(|_, last| last == 0.9);
    assert!((0..20).all(|_| host.callback() == [0.9; CALLBACK]));
    host.runtime.lock().set_value(&port("morph.position"), 1.0.into());
    host.until(|host, last| last == 0.2 && host.value("other.value") == "0");
}

#[test]
fn what_a_wired_morph_moves_is_no_unsaved_work() {
    let wire = r#"(from: "pad.right_x", to: "morph.position", range: (1, 2))"#;
    let mut host = Host::new(with_snapshots(wire), Protection::None);
    assert_eq!(host.callback()[0], 0.4);
    host.runtime.bus().play(Message::Pad { control: eigenpatch_graph::PadControl::RightX, value: 1.0 }.on(0));
    host.until(|host, last| last == 0.6 && host.value("k.value") == "0.6");
    let running = host.runtime.lock();
    assert!(!running.document().has_changes());
}

#[test]
fn a_latched_note_sounds_until_the_latch_is_off() {
    let mut host = Host::of((r#""keys": (kind: "keys")"#, "keys.gate"));
    host.runtime.meters().set_latched(true);
    for (frame, message) in
        [(0, Message::NoteOn { key: 60, velocity: 99 }), (10, Message::NoteOff { key: 60 })]
    {
        assert_no_alloc::assert_no_alloc(|| host.processor.play(message.on(0), frame));
    }
    host.callback();
    assert_eq!(host.callback(), [1.0; CALLBACK]);
    host.runtime.meters().set_latched(false);
    assert_eq!(host.callback()[CALLBACK - 1], 0.0);
}
