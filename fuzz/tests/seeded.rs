//! A quick, seeded run of every reader. For a long one that is guided by coverage, see `scripts/fuzz.sh`.

use cpu_time::ThreadTime;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::Cell;
use std::ops::Range;

/// Processor time, so a busy machine does not count. Only a hang comes near it.
const MAX_SECONDS_A_CASE: u64 = 10;

const SYNTAX: &str = "[\"“”\\\\()\\[\\]{},:\n\r`'\u{a0}−\u{feff}\0\u{1b}ψ./;!x-]|/\\*|\\*/|//|```|> |r#\"| bang|0,5|NaN|inf|true|Some\\(1\\)|#bundle\0";
const NUMBER: &str = r"-?[0-9]{1,4}(\.[0-9])?|-?1e-?(9|30|39)|9{20}|\[(3, 3)?\]";
const FIELD: &str =
    r", (bypass: true|feedback: true|curve: -?1|depth: 1e(1|30)|later: Thing\(a: \[1\]\)|nodes: \{\})";

/// What is replaced.
#[derive(Clone, Debug)]
enum Span {
    Bytes(usize),
    NextNumber,
    BeforeNextBracket,
}

impl Span {
    fn range(&self, bytes: &[u8], from: usize) -> Range<usize> {
        let next = |start: usize, is_it: fn(&u8) -> bool| {
            bytes[start..].iter().position(is_it).map_or(bytes.len(), |at| start + at)
        };
        match *self {
            Self::Bytes(count) => from..from.saturating_add(count).min(bytes.len()),
            Self::NextNumber => {
                let start = next(from, u8::is_ascii_digit);
                start..next(start, |byte| !byte.is_ascii_digit() && *byte != b'.')
            }
            Self::BeforeNextBracket => {
                let start = next(from, |byte| *byte == b')');
                start..start
            }
        }
    }
}

/// A seed with a few spans replaced. New numbers and fields keep the syntax whole, and so reach what lies behind it.
fn damaged(seeds: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let text = |pattern: &'static str| pattern.prop_map(Vec::from);
    let replacement = prop_oneof![
        2 => ((0..12usize).prop_map(Span::Bytes), prop::collection::vec(any::<u8>(), 0..3)),
        1 => (Just(Span::Bytes(4)), select(&[0u8, 0x7f, 0x80, 0xff]).prop_map(|byte| vec![byte; 4])),
        1 => (Just(Span::Bytes(usize::MAX)), Just(Vec::new())),
        2 => (Just(Span::Bytes(0)), text(SYNTAX)),
        1 => (Just(Span::BeforeNextBracket), text(FIELD)),
        5 => (Just(Span::NextNumber), text(NUMBER)),
    ];
    (select(seeds), prop::collection::vec((any::<Index>(), replacement), 1..4)).prop_map(
        |(mut bytes, edits)| {
            for (at, (span, new)) in edits {
                bytes.splice(span.range(&bytes, at.index(bytes.len() + 1)), new);
            }
            bytes
        },
    )
}

fn check(name: &str, cases: u32) {
    let reader = eigenpatch_fuzz::reader(name);
    let seeds = (reader.seeds)();
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    };
    let taken = Cell::new(0);
    let outcome = TestRunner::new(config).run(&damaged(seeds), |bytes| {
        let began = ThreadTime::now();
        taken.set(taken.get() + u32::from((reader.read)(&bytes)));
        prop_assert!(began.elapsed().as_secs() < MAX_SECONDS_A_CASE, "it hangs");
        Ok(())
    });
    if let Err(proptest::test_runner::TestError::Fail(cause, bytes)) = &outcome {
        panic!("{cause} on b\"{}\"", bytes.escape_ascii());
    }
    outcome.unwrap();
    // Otherwise the damage is too light or too heavy to test anything.
    assert!((cases / 50..cases - cases / 50).contains(&taken.get()), "{} of {cases} were taken", taken.get());
}

macro_rules! readers {
    ($($name:ident: $cases:literal,)+) => {
        $(#[test]
        fn $name() {
            check(stringify!($name), $cases);
        })+

        #[test]
        fn every_reader_is_run() {
            assert!(eigenpatch_fuzz::READERS.iter().map(|reader| reader.name).eq([$(stringify!($name)),+]));
        }
    };
}

readers! {
    patch_text: 4000,
    patch_sound: 300,
    tunings: 1000,
    midi_files: 2000,
    live_midi: 1000,
    sound_files: 1000,
    stored_sounds: 3000,
    osc_packets: 500,
    typed_values: 5000,
    formulas: 4000,
    recovery_files: 300,
    presets: 1000,
}
