//! Sounds in the editor, and the built-in library.

use super::harness::*;
use crate::files::{self, Purpose};
use eigenpatch_graph::sound::Sound;
use std::path::{Path, PathBuf};

const NODES: &str = r#""s": (kind: "sampler", at: (0, 0)), "out": (kind: "output", at: (500, 0))"#;

/// Of noise, which does not compress.
fn write_sound(harness: &EditorHarness, name: &str, frames: u32) -> PathBuf {
    let path = harness.home.path().join(name);
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = hound::WavWriter::create(&path, spec).unwrap();
    let mut state = u64::from(frames);
    for _ in 0..frames {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        file.write_sample((state.cast_signed() >> 40) as i32).unwrap();
    }
    file.finalize().unwrap();
    path
}

fn drop_at(harness: &mut EditorHarness, at: Point, path: &Path) {
    harness.move_to(at);
    harness.event(iced::Event::Window(iced::window::Event::FileDropped(path.to_owned())));
}

fn only_sound(harness: &EditorHarness) -> Sound {
    let patch = harness.snapshot();
    let sounds = Vec::from_iter(patch.sounds().into_values());
    assert_eq!(sounds.len(), 1);
    sounds[0].clone()
}

fn is_shared(a: &Sound, b: &Sound) -> bool {
    std::ptr::eq(a.sides()[0], b.sides()[0]) && std::ptr::eq(a.packed().bytes(), b.packed().bytes())
}

#[test]
fn a_sound_is_dropped_on_a_node_or_on_the_canvas_or_chosen_and_each_is_one_step() {
    let mut harness = EditorHarness::with_nodes(NODES);
    let [kick, snare] =
        [("kick.wav", 4800), ("snare.WAV", 2400)].map(|(name, frames)| write_sound(&harness, name, frames));
    let header = harness.header("s");
    drop_at(&mut harness, header, &kick);
    let first = only_sound(&harness);
    assert_eq!((first.name(), harness.ids().len()), ("kick", 2));
    harness.until_drawn("s", "kick");

    harness.click(header);
    assert_eq!((harness.find("Choose…").len(), harness.find("kick · 0.10 s · mono · 48 kHz").len()), (1, 1));
    harness.send(Request::File(files::Message::Chosen(Purpose::Sound("s".into()), snare.clone())).into());
    assert_eq!(only_sound(&harness).name(), "snare");
    harness.command('z');
    assert!(is_shared(&only_sound(&harness), &first));

    let below = Point::new(100.0, 380.0);
    let at = harness.on_screen(below);
    drop_at(&mut harness, at, &snare);
    assert_eq!(harness.selected(), ["sampler"]);
    assert!(harness.area("sampler").expand(20.0).contains(below), "{:?}", harness.area("sampler"));
    harness.command('z');
    let before = harness.snapshot();
    std::fs::write(&kick, "RIFF").unwrap();
    let header = harness.header("s");
    drop_at(&mut harness, header, &kick);
    assert!(harness.question() == Some("The sound cannot be loaded") && harness.snapshot() == before);
}

#[test]
fn a_click_on_the_waveform_plays_it_again() {
    let mut harness = EditorHarness::with_nodes(
        &NODES.replace("at: (0, 0)", r#"at: (0, 0), set: {"gate": 0, "loop": "forward"}"#),
    );
    let path = write_sound(&harness, "take.wav", 4800);
    let header = harness.header("s");
    drop_at(&mut harness, header, &path);
    harness.wire("s.left", "out.left");
    harness.until_drawn("s", "take");
    let before = harness.snapshot();
    let left = "s.left".parse().unwrap();
    harness.until(|editor| editor.monitor.views.output(&left).is_some_and(|output| output.peak == 0.0));
    harness.click(harness.on_picture("s", 0.5, 0.5));
    harness.until(|editor| editor.monitor.views.output(&left).is_some_and(|output| output.peak > 0.5));
    assert_eq!(harness.snapshot(), before);
}

#[test]
fn the_marks_are_dragged_on_the_waveform() {
    let mut harness = EditorHarness::with_nodes(NODES);
    for (input, from, to) in
        [("start", (0.01, 0.5), 0.3), ("end", (1.0, 0.92), 0.8), ("loop_start", (0.0, 0.08), 0.5)]
    {
        let expected = to - if input == "start" { from.0 } else { 0.0 };
        harness.drag(harness.on_picture("s", from.0, from.1), harness.on_picture("s", to, from.1));
        let value: f32 = harness.value(&format!("s.{input}")).parse().unwrap();
        assert!((value - expected).abs() < 0.01, "{input}: {value}");
    }
}

#[test]
fn a_sound_comes_along_in_the_clipboard_the_library_and_a_file_whatever_its_size() {
    for frames in [4800, 4_000_000] {
        let mut harness = EditorHarness::with_nodes(NODES);
        let path = write_sound(&harness, "take.wav", frames);
        let header = harness.header("s");
        drop_at(&mut harness, header, &path);
        std::fs::remove_file(path).unwrap();
        let sound = only_sound(&harness);
        harness.click(header);
        harness.command('c');
        harness.send(Request::SaveToLibrary("Mine".to_owned()).into());
        let file = harness.home.path().join("mine.ron");
        harness.send(Request::File(files::Message::Chosen(Purpose::Save(None), file.clone())).into());

        harness.command('n');
        harness.command('v');
        assert_eq!(only_sound(&harness), sound);
        let mut other = EditorHarness::at_home(PATCH, harness.home.clone());
        drop_at(&mut other, EMPTY, &file);
        assert!(only_sound(&other) == sound && !other.has_changes());
        other.command('n');
        other.press(Named::Tab);
        other.enter("mine");
        assert_eq!(only_sound(&other), sound);
        other.command('z');
        other.clipboard = harness.clipboard.clone();
        other.command('v');
        assert_eq!(other.question().is_none() && only_sound(&other) == sound, frames == 4800);
    }
}

#[test]
fn autosave_writes_a_sound_once_and_a_crash_loses_none_of_it() {
    let mut harness = EditorHarness::with_nodes(NODES);
    let path = write_sound(&harness, "take.wav", 48_000);
    let header = harness.header("s");
    drop_at(&mut harness, header, &path);
    let home = harness.home.clone();
    let record = || std::fs::read_to_string(home.path().join("recovery/1.ron")).unwrap_or_default();
    harness.until(|_| record().contains("take"));
    let stored = home.path().join(format!("recovery/sounds/{}", only_sound(&harness).id()));
    let written_at = || stored.metadata().unwrap().modified().unwrap();
    let first = written_at();
    harness.wire("s.left", "out.left");
    harness.until(|_| record().contains("s.left"));
    assert!(record().len() < 1000 && written_at() == first);

    let work = harness.snapshot().to_string();
    drop(harness);
    let mut next = EditorHarness::at_home(PATCH, home.clone());
    next.click_on("Recover");
    assert_eq!(next.snapshot().to_string(), work);
    next.until(|_| record().contains("s.left"));
    next.command('q');
    next.click_on("Discard");
    assert!(record().is_empty());
}

#[test]
fn a_loop_is_recorded_undone_and_kept_with_the_mouse() {
    let mut harness = EditorHarness::of(
        r#"Patch(version: 1, nodes: {"osc": (kind: "oscillator", at: (0, 0)), "it": (kind: "looper", at: (300, 0))},
        wires: [(from: "osc.out", to: "it.left")])"#,
    );
    harness.right_click(harness.header("it"));
    harness.click_on("Keep the loop in the patch");
    assert_eq!(harness.question(), Some("There is no loop to keep"));
    harness.close_overlay();
    let press = |harness: &mut EditorHarness, (x, y), caption| {
        harness.click(harness.on_picture("it", x, y));
        harness.until_drawn("it", caption);
    };
    press(&mut harness, (0.3, 0.5), " s · click to close");
    press(&mut harness, (0.3, 0.5), "click to overdub");
    press(&mut harness, (0.9, 0.9), "nothing recorded");
    press(&mut harness, (0.7, 0.9), "click to overdub");
    harness.click_on("Keep");
    let sound = only_sound(&harness);
    assert!(sound.format().seconds() > 0.9 && sound.sides()[0].iter().any(|&sample| sample > 0.99));
}

#[test]
fn the_search_finds_the_library_and_an_effect_arrives_wired() {
    let mut harness = EditorHarness::new();
    for entry in eigenpatch_runtime::library::entries() {
        harness.move_to(EMPTY);
        harness.press(Named::Tab);
        harness.enter(&entry.title);
        assert_eq!(harness.selected(), [entry.id.as_str()]);
        harness.command('z');
    }
    let mut harness = EditorHarness::new();
    harness.drag(harness.jack("amp.out", Side::Output), EMPTY);
    harness.enter("chorus");
    assert!(
        harness.wires().iter().any(|wire| wire.contains("amp.out") && wire.contains("chorus.in")),
        "{:?}",
        harness.wires()
    );
}
