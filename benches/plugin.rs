//! What the plugin adds to a patch's cost under a CLAP host, and what a silent instance takes.

mod common;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/program/plugin/host.rs"]
mod host;

use clack_host::prelude::EventBuffer;
use common::*;
use cpu_time::ProcessTime;
use eigenpatch_graph::patch::Slot;
use eigenpatch_graph::{Patch, Ramp};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::examples::EXAMPLES;
use host::{EFFECT, Host, INSTRUMENT, address, automate, midi};
use std::ffi::CStr;
use std::hint::black_box;
use std::time::{Duration, Instant};

const RATE: f64 = 48_000.0;
const BUFFER: usize = 512;
const BUFFERS_A_RUN: usize = 200;
const RUNS: usize = 5;
const HELD_KEYS: u8 = 4;
/// Of a slot's range. It is small, so that a moved knob does not ask its model for more work.
const SWEEP: f64 = 0.002;

/// Plays the buffer of this number.
type Player = Box<dyn FnMut(usize)>;

/// Each player's cost in percent of a core, from each buffer's best time. They take short turns, so that the
/// machine's changes of speed fall on all alike.
fn percents<const N: usize>(start: impl Fn() -> [Player; N]) -> [f64; N] {
    const BUFFERS_A_TURN: usize = 20;
    let mut best = [[f64::INFINITY; BUFFERS_A_RUN]; N];
    for _ in 0..RUNS {
        let mut players = start();
        for first in (0..BUFFERS_A_RUN).step_by(BUFFERS_A_TURN) {
            for (play, best) in players.iter_mut().zip(&mut best) {
                for (index, best) in best.iter_mut().enumerate().skip(first).take(BUFFERS_A_TURN) {
                    *best = best.min(seconds_of(|| play(index)));
                }
            }
        }
    }
    best.map(|best| 100.0 * best.iter().sum::<f64>() * RATE / (BUFFERS_A_RUN * BUFFER) as f64)
}

/// Where a slot stands in a buffer. An empty one moves too.
fn position(patch: &Patch, slot: Slot, buffer: usize) -> f64 {
    let centre = patch.panel_entry(slot).map_or(0.0, |entry| {
        let (input, value) = patch.knob_at(REGISTRY, &entry.port).expect("it is pinned");
        entry.knob_range(&input).position_of(value)
    });
    centre + SWEEP * (1.0 - (0.1 * buffer as f64).cos()) * (0.5 - centre).signum()
}

/// The engine alone, as `render` runs it. With `moves`, its pinned knobs move as they do under automation.
fn rendered(patch: &Patch, moves: bool) -> Player {
    let (controller, mut engine) = start(patch, HELD_KEYS, config());
    let slots = patch.panel.iter().filter(|_| moves).map(|entry| entry.slot);
    let points = Vec::from_iter(
        (0..BUFFERS_A_RUN)
            .map(|buffer| Vec::from_iter(slots.clone().map(|slot| (slot, position(patch, slot, buffer))))),
    );
    let mut sound = [0.0; 2 * BUFFER];
    Box::new(move |buffer| {
        black_box(&controller);
        for &(slot, position) in &points[buffer] {
            engine.set_slot(slot, position as f32, Ramp::USUAL, 0);
        }
        engine.render(black_box(&mut sound));
    })
}

/// With `moves`, all 32 slots get a new position in every buffer.
fn hosted(patch: &Patch, moves: bool) -> Player {
    let mut host = Host::playing(&patch.to_string());
    let events = Vec::from_iter((0..BUFFERS_A_RUN).map(|buffer| {
        let mut events = EventBuffer::new();
        for key in (30..30 + HELD_KEYS).filter(|_| buffer == 0) {
            midi(0, [0x90, key, 100]).1(0, &mut events);
        }
        for slot in Slot::all().filter(|_| moves) {
            automate(0, slot.number(), position(patch, slot, buffer)).1(0, &mut events);
        }
        events
    }));
    let mut sound = [[0.0; BUFFER]; 2];
    Box::new(move |buffer| {
        host.process(sound.each_mut().map(|side| &mut side[..]), false, &events[buffer], None)
    })
}

fn compare(name: &str, patch: &Patch) {
    let [render, plugin, moving, automated] = percents(|| {
        [rendered(patch, false), hosted(patch, false), rendered(patch, true), hosted(patch, true)]
    });
    let over = |cost: f64, base: f64| 100.0 * (cost / base - 1.0);
    println!(
        "{name:22} render {render:6.3} %; plugin {:+5.1} %; automated {:+6.1} %, or {:+5.1} % over a render with the same moves",
        over(plugin, render),
        over(automated, render),
        over(automated, moving),
    );
}

/// Eight separate synthesizers of 16 voices, each with four inputs on the panel.
fn full_panel() -> Patch {
    let pins = (0..8).flat_map(|part| {
        ["saw#.level", "filter#.cutoff", "filter#.q", "env#.sustain"]
            .map(|port| port.replace('#', &part.to_string()))
    });
    let panel = String::from_iter(
        Slot::all().zip(pins).map(|(slot, port)| format!(r#"(slot: {slot}, port: "{port}"),"#)),
    );
    let body = many(8, r#""keys": (kind: "keys"),"#, "", |part| {
        let nodes = r#""env#": (kind: "adsr"), "saw#": (kind: "oscillator", set: {"wave": "saw", "level": 0.01}),
            "filter#": (kind: "filter", set: {"cutoff": 400, "q": 2}), "amp#": (kind: "amp"),"#;
        let wires = r#"(from: "keys.freq", to: "saw#.freq"), (from: "keys.gate", to: "env#.gate"), (from: "saw#.out", to: "filter#.in"),
            (from: "env#.out", to: "filter#.cutoff", depth: 3), (from: "filter#.out", to: "amp#.in"),
            (from: "env#.out", to: "amp#.gain"), (from: "amp#.out", to: "out.left"),"#;
        [nodes, wires].map(|text| text.replace('#', &part.to_string())).into()
    });
    read(&text_of(&format!("panel: [{panel}], {body}")))
}

/// A new instance, after a note has died away.
fn quiet(id: &'static CStr) -> Player {
    let mut host = Host::new(id);
    host.activate(RATE);
    host.hear_cues(
        60 * RATE as usize,
        vec![host::on(0, address(60, None), 1.0), host::off(9000, address(60, None))],
    );
    let events = EventBuffer::new();
    let mut sound = [[0.0; BUFFER]; 2];
    Box::new(move |_| host.process(sound.each_mut().map(|side| &mut side[..]), id == EFFECT, &events, None))
}

/// In real time the caches are cold at each buffer, and the instances' own threads count too.
fn silent(name: &str, id: &'static CStr) {
    const INSTANCES: usize = 20;
    const SECONDS: f64 = 10.0;
    let [flat_out] = percents(|| [quiet(id)]);
    let mut players = Vec::from_iter((0..INSTANCES).map(|_| quiet(id)));
    let began = Instant::now();
    let used = ProcessTime::now();
    for buffer in 1..=(SECONDS * RATE) as usize / BUFFER {
        for play in &mut players {
            play(buffer);
        }
        std::thread::sleep(
            Duration::from_secs_f64((buffer * BUFFER) as f64 / RATE).saturating_sub(began.elapsed()),
        );
    }
    let paced = 100.0 * used.elapsed().as_secs_f64() / SECONDS / INSTANCES as f64;
    println!("{name:22} {flat_out:6.3} % of a core, and {paced:6.3} % in real time");
}

fn main() {
    for (name, id) in [("silent instrument", INSTRUMENT), ("silent effect", EFFECT)] {
        if is_wanted(name) {
            silent(name, id);
        }
    }
    let examples = EXAMPLES.iter().map(|example| (example.name, example.patch()));
    for (name, patch) in
        [("full panel", full_panel())].into_iter().chain(examples).filter(|(name, _)| is_wanted(name))
    {
        compare(name, &patch);
    }
}
