//! Feeds every reader with damaged copies of sound input. None may panic, or take long.
//!
//! Each test is quick and seeded. For a long run, set `EIGENPATCH_FUZZ` to the CPU seconds that each is to take (Linux only).

use crate::devices::control::read_packet;
use crate::examples::EXAMPLES;
use crate::files::{decode_text, midi, scala, sound::SoundFile, wav_patch};
use crate::score::Score;
use eigenpatch_graph::patch::{self, Value};
use eigenpatch_graph::{Config, Patch};
use eigenpatch_nodes::REGISTRY;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::panic::{AssertUnwindSafe, catch_unwind};

const FROZEN: &str = include_str!("../tests/frozen/version-1.ron");
const MAX_SECONDS_A_CASE: f64 = 20.0;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "\"", "“", "”", "\\", "(", ")", "[", "]", "{", "}", ",", ":", "/*", "*/", "//", "\n", "\r", "```", "`", "> ", "r#\"", "'", "\u{a0}", "−", "\u{feff}",
    "\0", "\u{1b}", "ψ", ".", "/", "-", ";", "!", "x", " bang", "0,5", "NaN", "inf", "true", "Some(1)", "#![enable(implicit_some)]", ", bypass: true",
    ", feedback: true", ", curve: 1", ", depth: 1e30", ", later: Thing(a: [1])", ", nodes: {}", "#bundle\0",
];
const NUMBERS: &[&str] = &[
    "0",
    "-1",
    "1",
    "3",
    "17",
    "255",
    "4096",
    "0.5",
    "1e-30",
    "-1e30",
    "1e39",
    "99999999999999999999",
    "[]",
    "[3, 3]",
];

fn cpu_seconds() -> f64 {
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").expect("a long run needs Linux");
    counts.split(' ').next().unwrap().parse::<f64>().unwrap() / 1e9
}

fn damage(random: &mut TestRng, bytes: &mut Vec<u8>, other: &[u8]) {
    let mut below = |count: usize| random.next_u64() as usize % count.max(1);
    let (at, from) = (below(bytes.len() + 1), below(other.len() + 1));
    let end = (at + below(12)).min(bytes.len());
    let run_of = |bytes: &[u8], start: usize, is_in: fn(&u8) -> bool| {
        let first = start + bytes[start..].iter().take_while(|byte| !is_in(byte)).count();
        first..first + bytes[first..].iter().take_while(|byte| is_in(byte)).count()
    };
    let (range, new) = match below(12) {
        0 => (at..end, Vec::new()),
        1 => (at..bytes.len(), Vec::new()),
        2 => (at..end.min(at + 1), vec![below(256) as u8]),
        3 => (at..(at + 4).min(bytes.len()), vec![[0, 0x7f, 0x80, 0xff][below(4)]; 4]),
        4 => (at..at, other[from..(from + below(200)).min(other.len())].to_vec()),
        5 | 6 => (at..at, PIECES[below(PIECES.len())].into()),
        // These keep the syntax whole, and so reach what lies behind it.
        7 => (
            run_of(bytes, at, |byte| *byte == b')').start..run_of(bytes, at, |byte| *byte == b')').start,
            PIECES[PIECES.len() - 2 - below(6)].into(),
        ),
        8 => (
            run_of(bytes, at, u8::is_ascii_lowercase),
            other[run_of(other, from, u8::is_ascii_lowercase)].to_vec(),
        ),
        _ => (
            run_of(bytes, at, |byte| byte.is_ascii_digit() || *byte == b'.'),
            NUMBERS[below(NUMBERS.len())].into(),
        ),
    };
    bytes.splice(range, new);
}

/// `read` gives whether it took the input. Some must be taken and some refused, or the test has missed its mark.
fn fuzz(quick_rounds: usize, seeds: &[&[u8]], read: impl Fn(&[u8]) -> bool) {
    let budget: Option<f64> = std::env::var("EIGENPATCH_FUZZ").ok().map(|seconds| seconds.parse().unwrap());
    let mut random = TestRng::from_seed(RngAlgorithm::XorShift, &[7; 16]);
    let (mut rounds, mut taken, mut spent) = (0, 0, 0.0);
    while budget.map_or(rounds < quick_rounds, |budget| spent < budget) {
        let [mut bytes, other] = [(); 2].map(|()| seeds[random.next_u32() as usize % seeds.len()].to_vec());
        (0..=random.next_u32() % 4).for_each(|_| damage(&mut random, &mut bytes, &other));
        let outcome = catch_unwind(AssertUnwindSafe(|| read(&bytes)));
        let before = std::mem::replace(&mut spent, budget.map_or(0.0, |_| cpu_seconds()));
        assert!(
            outcome.is_ok() && spent - before < MAX_SECONDS_A_CASE,
            "after {:.1} s on b\"{}\"",
            spent - before,
            bytes.escape_ascii()
        );
        (rounds, taken) = (rounds + 1, taken + usize::from(outcome.unwrap_or(false)));
    }
    println!("{rounds} inputs, {taken} of them taken, in {spent:.0} s");
    assert!(0 < taken && taken < rounds);
}

fn patches() -> Vec<&'static [u8]> {
    EXAMPLES.iter().map(|example| example.text).chain([FROZEN]).map(str::as_bytes).collect()
}

/// Whatever is read, saved and read again is saved as the same bytes.
fn reads_back(bytes: &[u8]) -> Option<Patch> {
    let patch = patch::read(&decode_text(bytes), REGISTRY).kept()?;
    let again = patch::read(&patch.to_string(), REGISTRY);
    let problems = again.problems.clone();
    assert_eq!(again.kept().map(|again| again.to_string()), Some(patch.to_string()), "{problems:?}");
    Some(patch)
}

#[test]
fn patch_text() {
    fuzz(3000, &patches(), |bytes| reads_back(bytes).is_some());
}

#[test]
fn patch_text_from_a_chat() {
    let pasted = EXAMPLES.iter().map(|example| {
        format!("Try \"this:\n```ron\n{}```\n", example.text.replace(": \"", ":\u{a0}“").replace("\",", "”,"))
    });
    let pasted: Vec<String> = pasted.collect();
    fuzz(2000, &pasted.iter().map(String::as_bytes).collect::<Vec<_>>(), |bytes| reads_back(bytes).is_some());
}

#[test]
fn load_compile_and_run() {
    fuzz(300, &patches(), |bytes| {
        let Some(patch) = patch::read(&decode_text(bytes), REGISTRY).kept() else { return false };
        let mut config = Config::new([8000, 48_000, 192_000][bytes.len() % 3], 2);
        (config.pictures, config.timed) = (true, true);
        let Ok((_controller, mut engine)) = eigenpatch_graph::start(&patch, REGISTRY, config) else {
            return false;
        };
        engine.set_score(Score::phrase().timed(200));
        let mut out = [0.0; 2 * 1024];
        assert_no_alloc::assert_no_alloc(|| engine.render(&mut out));
        assert!(out.iter().all(|sample| sample.is_finite()) && assert_no_alloc::violation_count() == 0);
        true
    });
}

#[test]
fn tunings() {
    let seeds: [&[u8]; 2] = [
        b"! a.scl\nJust\n 3\n 5/4\n701.955 fifth\n2\n",
        b"! a.kbm\n4\n0\n127\n60\n69\n440.0\n3\n0\nx\n1\n2\n",
    ];
    let keys = patch::read(
        r#"Patch(version: 1, nodes: {"keys": (kind: "keys"), "out": (kind: "output")}, wires: [(from: "keys.freq", to: "out.left")])"#,
        REGISTRY,
    );
    fuzz(2000, &seeds, |bytes| {
        let mut patch = keys.patch.clone().unwrap();
        let taken = [scala::Kind::Scale, scala::Kind::Keymap]
            .map(|kind| scala::apply_text(&decode_text(bytes), kind, &mut patch).is_ok());
        eigenpatch_graph::start(&patch, REGISTRY, Config::default()).unwrap();
        taken.contains(&true)
    });
}

#[test]
fn midi_files() {
    let track =
        b"MTrk\0\0\0\x17\0\xff\x51\x03\x07\xa1\x20\0\x90\x3c\x40\x60\x3c\0\x10\xb0\x40\x7f\0\xff\x2f\0\0";
    let file = [b"MThd\0\0\0\x06\0\x01\0\x02\0\x60".as_slice(), track, track].concat();
    let wrapped = [b"RIFF\x60\0\0\0RMIDdata\x50\0\0\0".as_slice(), &file].concat();
    fuzz(5000, &[&file, &wrapped], |bytes| midi::parse(bytes).map(|file| file.score.timed(48_000)).is_ok());
}

#[test]
fn wav_files() {
    let wav = |format: u8, bits: u8| {
        let shape = [format, 0, 2, 0, 0x44, 0xac, 0, 0, 0, 0, 0, 0, bits / 4, 0, bits, 0];
        [
            b"RIFF\x70\0\0\0WAVEfmt \x10\0\0\0".as_slice(),
            &shape,
            b"data\x30\0\0\0",
            &[0x31; 48],
            b"eigp\x04\0\0\0text",
        ]
        .concat()
    };
    let (seeds, folder) = ([wav(1, 16), wav(1, 24), wav(3, 32), wav(7, 8)], tempfile::tempdir().unwrap());
    let path = folder.path().join("sound.wav");
    fuzz(1000, &seeds.each_ref().map(Vec::as_slice), |bytes| {
        wav_patch::read(&mut std::io::Cursor::new(bytes));
        std::fs::write(&path, bytes).unwrap();
        SoundFile::open(&path)
            .and_then(|file| file.stream(48_000))
            .map(|mut stream| stream.fill(&mut [[0.0; 2]; 64]))
            .is_ok()
    });
}

#[test]
fn osc_packets() {
    let message = b"/env/gate\0\0\0,f[i]sdT\0\0\0\0\x3f\0\0\0\0\0\0\x07a\0\0\0\x3f\xf0\0\0\0\0\0\0";
    let bundle = [b"#bundle\0\0\0\0\0\0\0\0\x01\0\0\0\x2c".as_slice(), message].concat();
    let patch = EXAMPLES[0].patch();
    fuzz(5000, &[message, &bundle, b"env gate 1;\nlist far 1.5 2;\npsi speed bang;\n"], |bytes| {
        let heard: Vec<_> =
            read_packet(bytes).into_iter().flatten().map(crate::devices::control::Heard::Osc).collect();
        crate::remote::rounds(&patch, &heard);
        !heard.is_empty()
    });
}

#[test]
fn typed_values() {
    fuzz(5000, &[b"A#3", b"-6 dB", b"1,2k", b"1/4", b"[[0, 1], [2.5, free]]", b"\"saw\""], |bytes| {
        let text = String::from_utf8_lossy(bytes);
        Value::from_typed(&text);
        crate::editor::typed_number(&text).is_some()
    });
}
