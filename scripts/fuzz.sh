#!/bin/sh
# Runs readers under libFuzzer: `fuzz.sh [SECONDS [READER...]]`. It needs a C++ compiler, sox and lame.
# The corpus, and any input that fails, are kept in target/fuzz.
set -eu
cd "$(dirname "$0")/.."

seconds=${1:-300}
[ $# = 0 ] || shift
readers=${*:-$(sed -n 's/.*Reader { name: "\([a-z_]*\)".*/\1/p' fuzz/src/lib.rs)}
host=$(rustc -vV | sed -n 's/^host: //p')

# The coverage flags of cargo-fuzz. They need no nightly compiler, since there is no sanitizer.
RUSTFLAGS="-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 -Cllvm-args=-sanitizer-coverage-inline-8bit-counters \
-Cllvm-args=-sanitizer-coverage-pc-table -Cllvm-args=-sanitizer-coverage-trace-compares" \
    cargo build --locked --target "$host" -p eigenpatch-fuzz --features libfuzzer --example libfuzzer

for reader in $readers; do
    corpus=target/fuzz/$reader
    mkdir -p "$corpus"
    if [ "$reader" = sound_files ]; then
        tone="synth 0.02 sine 440"
        for name in tone.aiff tone.aifc tone.flac tone.ogg tone.wav; do sox -n -r 8000 -b 16 "$corpus/$name" $tone 2>/dev/null; done
        for encoding in ima-adpcm ms-adpcm; do sox -n -r 8000 -e $encoding "$corpus/$encoding.wav" $tone; done
        lame --quiet "$corpus/tone.wav" "$corpus/tone.mp3"
    fi
    echo "Fuzzing $reader for $seconds s"
    READER=$reader "target/$host/debug/examples/libfuzzer" -max_total_time="$seconds" -timeout=25 -rss_limit_mb=4096 \
        -max_len=16384 -artifact_prefix="$corpus-" "$corpus"
done
