//! What the benchmarks share: patches, an engine to play them, and clocks.
#![allow(dead_code, reason = "each benchmark uses a part of it")]

use eigenpatch_graph::{Config, Controller, Engine, Message, Patch, Timed, patch};
use eigenpatch_nodes::REGISTRY;
use std::hint::black_box;
use std::time::Instant;

/// Blocks of 128 frames in a second.
pub const BLOCKS_A_SECOND: usize = 375;

pub const SAW_VOICES: &str = r#"
    nodes: {
        "keys": (kind: "keys", set: {"voices": VOICES}),
        "env": (kind: "adsr", set: {"attack": 0.01, "decay": 30, "sustain": 0.2}),
        "saw": (kind: "oscillator", set: {"wave": "saw", "level": 0.01}),
        "filter": (kind: "filter", set: {"cutoff": 400, "q": 2}),
        "amp": (kind: "amp"),
        "out": (kind: "output"),
    },
    wires: [
        (from: "keys.freq", to: "saw.freq"), (from: "keys.gate", to: "env.gate"), (from: "saw.out", to: "filter.in"),
        (from: "env.out", to: "filter.cutoff", depth: 3), (from: "filter.out", to: "amp.in"),
        (from: "env.out", to: "amp.gain"), (from: "amp.out", to: "out.left"),
    ]"#;

pub fn sine_hertz(index: usize) -> f32 {
    100.0 + 7.3 * index as f32
}

pub fn cutoff_hertz(index: usize) -> usize {
    15_000 + 10 * (index % 500)
}

/// `each` gives the text of one node and its wires.
pub fn many(count: usize, nodes: &str, wires: &str, each: impl Fn(usize) -> (String, String)) -> String {
    let (more_nodes, more_wires): (String, String) = (0..count).map(each).unzip();
    format!(r#"nodes: {{"out": (kind: "output"), {nodes} {more_nodes}}}, wires: [{wires} {more_wires}]"#)
}

pub fn sines(count: usize) -> String {
    many(count, "", "", |index| {
        let node = format!(
            "\"s{index}\": (kind: \"oscillator\", set: {{\"freq\": {}, \"level\": 0.0005}}),\n",
            sine_hertz(index)
        );
        (node, format!("(from: \"s{index}.out\", to: \"out.left\"),\n"))
    })
}

pub fn chain(count: usize) -> String {
    many(
        count,
        r#""f0": (kind: "noise", set: {"level": 0.5}),"#,
        &format!(r#"(from: "f{count}.out", to: "out.left"),"#),
        |index| {
            let node = format!(
                "\"f{}\": (kind: \"filter\", set: {{\"cutoff\": {}, \"q\": 0.7}}),\n",
                index + 1,
                cutoff_hertz(index)
            );
            (node, format!("(from: \"f{index}.out\", to: \"f{}.in\"),\n", index + 1))
        },
    )
}

pub fn text_of(body: &str) -> String {
    format!("Patch(version: 1, {body})")
}

pub fn read(text: &str) -> Patch {
    patch::read(text, REGISTRY).patch.expect("the benchmark's patch is sound")
}

/// With `EIGENPATCH_SIMD` choosing the instruction set, as it does for the program.
pub fn config() -> Config {
    let mut config = Config::default();
    let wanted = std::env::var("EIGENPATCH_SIMD").ok();
    let sets = Config::instruction_sets();
    config.simd = sets
        .iter()
        .find(|(name, _)| wanted.as_ref().is_none_or(|wanted| wanted == name))
        .expect("the machine has that set")
        .1;
    config
}

/// With so many keys held down, from 30 upwards.
pub fn start(patch: &Patch, held: u8, config: Config) -> (Controller, Engine) {
    let (controller, mut engine) = eigenpatch_graph::start(patch, REGISTRY, config).expect("it starts");
    engine.set_score(
        (30..30 + held)
            .map(|key| Timed { frame: 0, event: Message::NoteOn { key, velocity: 100 }.on(0) })
            .collect(),
    );
    (controller, engine)
}

pub fn seconds_of(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

pub fn best_of(runs: usize, mut measure: impl FnMut() -> f64) -> f64 {
    (0..runs).map(|_| measure()).fold(f64::INFINITY, f64::min)
}

/// The time to play so many seconds, in percent of them.
pub fn percent(engine: &mut Engine, seconds: usize) -> f64 {
    let mut block = vec![0.0; 128 * engine.channels()];
    100.0 * seconds_of(|| (0..seconds * BLOCKS_A_SECOND).for_each(|_| engine.render(black_box(&mut block))))
        / seconds as f64
}

/// The best of seven stretches of 2 s, on one thread.
pub fn percent_of_a_core(body: &str, voices: u8, held: u8) -> f64 {
    let (_controller, mut engine) =
        start(&read(&text_of(&body.replace("VOICES", &voices.to_string()))), held, config());
    best_of(7, || percent(&mut engine, 2))
}

/// The mean and the 99.9th percentile of a 128-frame block's time, in percent of its deadline.
///
/// Every run does the same work, so each block's best time of `runs` leaves out only the machine's interruptions.
pub fn block_times(runs: usize, start: impl Fn() -> (Controller, Engine), pause: impl Fn(f64)) -> (f64, f64) {
    const BLOCKS: usize = 5000;
    let mut times = vec![f64::INFINITY; BLOCKS];
    for _ in 0..runs {
        let (_controller, mut engine) = start();
        let mut block = [0.0; 2 * 128];
        for best in &mut times {
            let seconds = seconds_of(|| engine.render(black_box(&mut block)));
            *best = best.min(seconds * BLOCKS_A_SECOND as f64 * 100.0);
            pause(seconds);
        }
    }
    times.sort_by(f64::total_cmp);
    (times.iter().sum::<f64>() / BLOCKS as f64, times[BLOCKS - BLOCKS / 1000])
}

/// Whether the command line names this part, or none.
pub fn is_wanted(name: &str) -> bool {
    let mut words = std::env::args().skip(1).filter(|word| !word.starts_with('-')).peekable();
    words.peek().is_none() || words.any(|word| name.contains(&word))
}

/// A piano roll whose notes lie sixteen to a beat and are up to a beat long.
pub fn large_roll(notes: usize) -> String {
    let note = |index: usize| {
        format!(
            "[{}, {}, {}, 0.8],\n",
            index as f64 / 16.0,
            36 + index * 29 % 53,
            (1 + index % 4) as f64 / 4.0
        )
    };
    format!(
        r#""roll": (kind: "piano_roll", at: (0, 0), set: {{"beats": {}, "notes": [{}]}}),"#,
        notes / 16,
        String::from_iter((0..notes).map(note))
    )
}
