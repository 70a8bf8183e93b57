//! One reader under libFuzzer, as `scripts/fuzz.sh` runs it.
#![no_main]

use eigenpatch_fuzz::{Reader, reader};
use std::sync::LazyLock;

static READER: LazyLock<&Reader> =
    LazyLock::new(|| reader(&std::env::var("READER").expect("READER names one")));

/// Writes the seeds into the corpus.
fn prepare() {
    let corpus = std::env::args().next_back().expect("the corpus is the last argument");
    for (index, seed) in (READER.seeds)().into_iter().enumerate() {
        std::fs::write(format!("{corpus}/seed-{index}"), seed).expect("the corpus can be written");
    }
    // libFuzzer's own hook would abort on a panic that the program catches. One that escapes still aborts.
    drop(std::panic::take_hook());
}

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    (READER.read)(bytes);
});
