//! What the engine itself costs: many nodes, loops, edits, loading, and threads.

mod common;

use common::*;
use eigenpatch_graph::patch::{Port, Wire};
use eigenpatch_graph::{Config, Detail, Message, Patch, Timed};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// An oscillator, and a loop of three nodes that is one sample long.
const LOOP_NODES: &str = r#""tone": (kind: "oscillator"), "dim": (kind: "filter"), "cut": (kind: "clip"), "loss": (kind: "amp", set: {"gain": 0.5}),"#;
const LOOP_WIRES: &str = r#"(from: "tone.out", to: "dim.in"), (from: "dim.out", to: "cut.in"), (from: "cut.out", to: "loss.in"),
    (from: "loss.out", to: "dim.in", feedback: true), (from: "cut.out", to: "out.left"),"#;

fn drums(count: usize, node: &str) -> Patch {
    read(&text_of(&many(count, r#""beat": (kind: "clock"),"#, "", |index| {
        (
            format!(r#""d{index}": ({node}),"#),
            format!(r#"(from: "beat.gate", to: "d{index}.strike"), (from: "d{index}.out", to: "out.left"),"#),
        )
    })))
}

fn with_threads(threads: usize) -> Config {
    let mut config = config();
    config.threads = threads;
    config
}

/// As the editor runs it.
fn watched() -> Config {
    let mut config = config();
    config.pictures = true;
    config.timed = true;
    config
}

fn one_thread() {
    let with_loop = |body: &str| {
        body.replace("nodes: {", &format!("nodes: {{{LOOP_NODES}"))
            .replace("wires: [", &format!("wires: [{LOOP_WIRES}"))
    };
    for (name, body, voices, held) in [
        ("64 voices of saw, filter and amplifier", SAW_VOICES.to_owned(), 64, 64),
        ("4 of 4 such voices", SAW_VOICES.to_owned(), 4, 4),
        ("4 of 128 such voices", SAW_VOICES.to_owned(), 128, 4),
        ("1,000 sines", sines(1000), 0, 0),
        ("500 filters in series", chain(500), 0, 0),
        ("a loop of three nodes", with_loop(&sines(0)), 0, 0),
        ("1,000 sines and that loop", with_loop(&sines(1000)), 0, 0),
    ] {
        println!("{name:40} {:6.3} % of a core", percent_of_a_core(&body, voices, held));
    }
}

fn loading() {
    for (name, body) in [("sines", sines as fn(usize) -> String), ("filters in series", chain)] {
        for count in [1000, 3000, 9998] {
            let text = text_of(&body(count));
            let patch = read(&text);
            let reading = best_of(3, || seconds_of(|| drop(read(&text))));
            let compiling = best_of(3, || seconds_of(|| drop(start(&patch, 0, config()))));
            println!(
                "{count:5} {name:18} read in {:5.1} ms, compiled in {:5.1} ms",
                1e3 * reading,
                1e3 * compiling
            );
        }
    }
}

fn editing() {
    const EDITS: usize = 100;
    let mut patch = read(&text_of(&sines(1000)));
    let (mut controller, mut engine) = start(&patch, 0, watched());
    let mut block = [0.0; 2 * 64];
    let mut compiling = Vec::new();
    let mut swapping = Vec::new();
    for edit in 0..EDITS {
        let mut times: Vec<f64> = (0..40).map(|_| seconds_of(|| engine.render(&mut block))).collect();
        times.sort_by(f64::total_cmp);
        patch.wires.push(Wire::new(
            format!("s{edit}.out").parse().unwrap(),
            format!("s{}.fm", edit + 500).parse().unwrap(),
        ));
        compiling.push(seconds_of(|| controller.edit(&patch)));
        // The two blocks in which a schedule comes and goes, less a usual one.
        swapping
            .push((0..8).map(|_| seconds_of(|| engine.render(&mut block))).fold(0.0, f64::max) - times[20]);
    }
    for (name, times, scale, unit) in [
        ("a new wire among 1,000 nodes is compiled", &mut compiling, 1e3, "ms"),
        ("it adds to the slowest block", &mut swapping, 1e6, "µs"),
    ] {
        times.sort_by(f64::total_cmp);
        println!(
            "{name:42} median {:5.1} {unit}, 95th percentile {:5.1} {unit}",
            scale * times[EDITS / 2],
            scale * times[EDITS * 95 / 100]
        );
    }
}

/// What one step of a drag costs the editing thread.
fn knobs() {
    for count in [2, 1000] {
        let mut patch = read(&text_of(&sines(count)));
        let (mut controller, mut engine) = start(&patch, 0, watched());
        let port: Port = "s1.freq".parse().unwrap();
        let mut block = [0.0; 2 * 64];
        let turn = |step: u32| {
            patch
                .node_at_mut(&port.node)
                .unwrap()
                .set
                .insert(port.name.clone(), f64::from(200 + step).into());
            let seconds = seconds_of(|| controller.edit_knob(&patch, &port));
            engine.render(&mut block);
            seconds
        };
        let mut times: Vec<f64> = (0..1000).map(turn).collect();
        times.sort_by(f64::total_cmp);
        println!("a knob among {count:4} nodes is sent in {:.2} µs (median)", 1e6 * times[500]);
    }
}

/// Each with the pictures on, and a chord of four that is struck every second.
fn heaviest_examples() {
    let chords = (0..20u64).flat_map(|second| {
        [48, 55, 64, 71]
            .map(|key| Timed { frame: 48_000 * second, event: Message::NoteOn { key, velocity: 100 }.on(0) })
    });
    let playing = |patch: &Patch| {
        let (controller, mut engine) = start(patch, 0, watched());
        engine.set_score(chords.clone().collect());
        (controller, engine)
    };
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/patches"))
        .unwrap()
        .map(|file| file.unwrap().path());
    let loaded = files.map(|path| {
        (read(&std::fs::read_to_string(&path).unwrap()), path.file_stem().unwrap().display().to_string())
    });
    let mut costs: Vec<(f64, Patch, String)> =
        loaded.map(|(patch, name)| (percent(&mut playing(&patch).1, 6), patch, name)).collect();
    costs.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, patch, name) in &costs[..3] {
        let [(mean, slow), (_, raw)] = [3, 1].map(|runs| block_times(runs, || playing(patch), |_| ()));
        println!(
            "{name:20} mean {mean:4.1} %, 99.9th percentile {slow:4.1} %, or {raw:4.1} % in a single run"
        );
    }
}

/// With every figure shown, with none, and with no editor, taking turns so that the machine's drift cancels.
fn pictures() {
    for name in ["three-models", "quicksand-choir", "hyper-bells", "paper-drum", "welcome"] {
        let patch = eigenpatch_runtime::examples::Example::named(name).unwrap().patch();
        let mut players = [Some(Detail::Figure), Some(Detail::Nothing), None].map(|detail| {
            let mut config = config();
            config.pictures = detail.is_some();
            let (mut controller, engine) = start(&patch, 4, config);
            controller.show_only(&patch.nodes.keys().filter_map(|id| Some((id.clone(), detail?))).collect());
            (controller, engine)
        });
        let mut seconds = [0.0; 3];
        let mut block = [0.0; 2 * 4800];
        for _ in 0..200 {
            for ((_, engine), total) in players.iter_mut().zip(&mut seconds) {
                *total += seconds_of(|| engine.render(&mut block));
            }
        }
        let [shown, hidden, plain] = seconds.map(|seconds| 100.0 * seconds / 20.0);
        println!(
            "{name:16} {plain:5.2} % of a core; shown pictures add {:5.2} %, hidden ones {:5.2} %",
            shown - plain,
            hidden - plain
        );
    }
}

/// The pitches and the levels of 100 sines, by an LFO that never rests.
fn morphing() {
    let snapshot = |name: &str, ratio: f32| {
        let pair = |index| {
            format!(r#""s{index}.freq": {}, "s{index}.level": {},"#, ratio * sine_hertz(index), 0.001 * ratio)
        };
        format!(r#"(name: "{name}", set: {{{}}})"#, String::from_iter((0..100).map(pair)))
    };
    let body = format!("snapshots: [{}, {}], {}", snapshot("A", 1.0), snapshot("B", 2.0), sines(100));
    let morphed = body
        .replace("nodes: {", r#"nodes: {"morph": (kind: "morph"), "sway": (kind: "lfo"),"#)
        .replace("wires: [", r#"wires: [(from: "sway.out", to: "morph.position", range: (1, 2)),"#);
    let mut engines = [body, morphed].map(|body| start(&read(&text_of(&body)), 0, config()).1);
    // In turns, so that both meet the machine in the same state.
    let rounds = (0..30).map(|_| engines.each_mut().map(|engine| percent(engine, 4)));
    let [still, moving] = rounds.min_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1]))).unwrap();
    println!(
        "100 sines take {still:.2} % of a core, and morphing 200 of their inputs adds {:.2} %",
        moving - still
    );
}

fn beside_a_busy_core<T>(work: impl FnOnce() -> T) -> T {
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let spin = || {
            while !is_done.load(Ordering::Relaxed) {
                std::hint::black_box(());
            }
        };
        // All cores but one.
        for _ in 1..std::thread::available_parallelism().map_or(2, usize::from) {
            drop(scope.spawn(spin));
        }
        let outcome = work();
        is_done.store(true, Ordering::Relaxed);
        outcome
    })
}

const BRANCH: &str = r#"kind: "membrane", set: {"width": 0.005, "decay": 4, "shape": "ball"}"#;
const GRID: &str = r#"kind: "membrane_grid""#;
const LARGE_GRID: &str = r#"kind: "membrane_grid", set: {"points": [37, 27, 23, 20], "rate": 16000}"#;

fn threads() {
    for (name, patch) in [
        ("two heavy branches", drums(2, BRANCH)),
        ("the paper's grid", drums(1, GRID)),
        ("37 × 27 × 23 × 20 at 16 kHz", drums(1, LARGE_GRID)),
        ("1,000 sines", read(&text_of(&sines(1000)))),
        ("500 filters in series", read(&text_of(&chain(500)))),
    ] {
        let cost = |threads| best_of(3, || percent(&mut start(&patch, 0, with_threads(threads)).1, 3));
        let one = cost(1);
        let two = cost(2);
        let crowded = beside_a_busy_core(|| cost(2));
        println!(
            "{name:30} one thread {one:5.1} %, two {two:5.1} % ({:.2}×), two with the other core busy {crowded:5.1} %",
            one / two
        );
    }
}

/// Paced as a device would ask for it.
fn live() {
    let pause = |spent: f64| {
        std::thread::sleep(Duration::from_secs_f64((1.0 / BLOCKS_A_SECOND as f64 - spent).max(0.0)))
    };
    let patch = drums(1, GRID);
    for threads in [1, 2] {
        let times = || block_times(1, || start(&patch, 0, with_threads(threads)), pause);
        let (mean, slow) = times();
        let (busy_mean, busy_slow) = beside_a_busy_core(times);
        println!(
            "the grid live on {threads}: mean {mean:.0} %, 99.9th percentile {slow:.0} %; with the other core busy {busy_mean:.0} % and {busy_slow:.0} %"
        );
    }
}

fn main() {
    let parts: [(&str, fn()); 9] = [
        ("one", one_thread),
        ("loading", loading),
        ("editing", editing),
        ("knobs", knobs),
        ("examples", heaviest_examples),
        ("pictures", pictures),
        ("morph", morphing),
        ("threads", threads),
        ("live", live),
    ];
    for (_, part) in parts.into_iter().filter(|(name, _)| is_wanted(name)) {
        part();
    }
}
