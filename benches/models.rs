//! What the models cost, on one thread at 48 kHz.

mod common;

use common::*;
use eigenpatch_graph::{Message, Timed};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_nodes::physics::schroedinger::{Direction, Packet, Potential, Wavefunction};
use fearless_simd::dispatch;
use std::hint::black_box;

const PSI_VOICES: &str = r#"
    nodes: {
        "keys": (kind: "keys", set: {"voices": VOICES}),
        "env": (kind: "adsr", set: {"decay": 30, "sustain": 0.2}),
        "psi": (kind: "psi_oscillator", set: {"center": 0.25, "momentum": 0.8, "barrier": 1}),
        "split": (kind: "stereo_splitter"),
        "out": (kind: "output"),
    },
    wires: [
        (from: "keys.gate", to: "psi.gate"), (from: "keys.gate", to: "env.gate"),
        (from: "keys.freq", to: "split.freq"), (from: "psi.table", to: "split.table"),
        (from: "env.out", to: "split.level"),
        (from: "split.left", to: "out.left"), (from: "split.right", to: "out.right"),
    ]"#;

/// KIND struck STRIKES times a second, with its strike point moving by DEPTH.
const DRUM: &str = r#"
    nodes: {
        "clock": (kind: "clock", set: {"bpm": 60, "division": STRIKES}),
        "hand": (kind: "lfo", set: {"freq": 0.7}),
        "drum": (KIND),
        "out": (kind: "output"),
    },
    wires: [
        (from: "clock.gate", to: "drum.strike"), (from: "drum.out", to: "out.left"),
        (from: "hand.out", to: "drum.strike1", depth: DEPTH), (from: "hand.out", to: "drum.strike2", depth: DEPTH),
    ]"#;

const GRID: &str = r#"kind: "membrane_grid""#;
const LARGE_GRID: &str = r#"kind: "membrane_grid", set: {"points": [37, 27, 23, 20], "rate": 16000}"#;
/// A twisted edge needs the stencil.
const TWISTED_GRID: &str = r#"kind: "membrane_grid", set: {"edges": ["twist"]}"#;
/// So narrow a stick rings the whole band.
const BOX_4D: &str = r#"kind: "membrane", set: {"width": 0.005, "decay": 2}"#;
const BOX_8D: &str = r#"kind: "membrane",
    set: {"width": 0.005, "decay": 2, "size": [1, 0.93, 0.87, 0.81, 0.76, 0.71, 0.66, 0.62]}"#;
const BALL_4D: &str = r#"kind: "membrane", set: {"width": 0.005, "decay": 2, "shape": "ball"}"#;

/// Each key plays a voice with SET, and its wall moves by DEPTH.
const FIELD_VOICES: &str = r#"
    nodes: {
        "keys": (kind: "keys", set: {"voices": VOICES}), "hand": (kind: "lfo"),
        "field": (kind: "psi_field", set: {SET}), "out": (kind: "output"),
    },
    wires: [
        (from: "keys.gate", to: "field.gate"), (from: "keys.freq", to: "field.freq"), (from: "field.out", to: "out.left"),
        (from: "hand.out", to: "field.barrier_at", depth: DEPTH),
    ]"#;
const TWO_SLITS: &str = r#""arena": "stadium", "center_x": 0.25, "momentum_x": 1, "barrier": 8, "slits": 2"#;

const REVERB: &str = r#"
    nodes: {
        "clock": (kind: "clock", set: {"bpm": BPM}), "noise": (kind: "noise"),
        "room": (kind: "quantum_reverb", set: {SET}), "out": (kind: "output"),
    },
    wires: [
        (from: "clock.gate", to: "noise.level"), (from: "noise.out", to: "room.left"),
        (from: "room.left", to: "out.left"), (from: "room.right", to: "out.right"),
    ]"#;

fn reverb(preset: &str, bpm: &str) -> String {
    let preset = REGISTRY.get("quantum_reverb").and_then(|spec| spec.preset(preset)).expect("it is a preset");
    let set: String = preset.values.iter().map(|(name, value)| format!("{name:?}: {value},")).collect();
    REVERB.replace("SET", &set).replace("BPM", bpm)
}

/// The mean over `seconds`, after `skipped`, for what does not cost the same all the time.
fn mean_percent(text: &str, channels: usize, skipped: usize, seconds: usize) -> f64 {
    let mut config = config();
    config.channels = channels;
    best_of(3, || {
        let (_controller, mut engine) = start(&read(text), 0, config.clone());
        percent(&mut engine, skipped);
        percent(&mut engine, seconds)
    })
}

fn drum(kind: &str, strikes_a_second: f64, sway: f64) -> String {
    DRUM.replace("KIND", kind)
        .replace("STRIKES", &strikes_a_second.to_string())
        .replace("DEPTH", &sway.to_string())
}

fn psi_step_microseconds() -> f64 {
    const STEPS: u32 = 200_000;
    let mut wave = Wavefunction::new(128);
    let packet: Vec<f32> =
        (0..128u8).map(|index| Packet { center: 0.25, width: 0.05 }.at(f32::from(index) / 128.0)).collect();
    wave.release(&packet, 0.8);
    wave.set_potential(Potential { well: 1.0, ..Potential::default() }, &[0.0; 128]);
    let seconds = best_of(7, || {
        seconds_of(|| {
            dispatch!(config().simd, _ => for _ in 0..STEPS {
                black_box(&mut wave).step(0.1, Direction::Forwards);
            });
        })
    });
    seconds / f64::from(STEPS) * 1e6
}

fn field() {
    for (name, set, depth) in
        [("at its defaults", "", "0"), ("walled, with slits that move", TWO_SLITS, "0.1")]
    {
        let body = FIELD_VOICES.replace("SET", set).replace("DEPTH", depth);
        let one = percent_of_a_core(&body, 1, 1);
        let eight = percent_of_a_core(&body, 8, 8);
        println!(
            "ψ field {name:30} one voice {one:.2} %, eight {eight:.1} %, idle {:.2} %",
            percent_of_a_core(&body, 8, 0)
        );
        // Each block's best of three runs. All eight notes start together, 25 times.
        let mut times = vec![f64::INFINITY; 2500];
        for _ in 0..3 {
            let (_controller, mut engine) = start(&read(&text_of(&body.replace("VOICES", "8"))), 0, config());
            let chord = |frame: u64| {
                (60..68).flat_map(move |key| {
                    [
                        (frame, Message::NoteOn { key, velocity: 100 }),
                        (frame + 25_000, Message::NoteOff { key }),
                    ]
                })
            };
            let mut score = Vec::from_iter(
                (0..25)
                    .flat_map(|index| chord(25_600 * index))
                    .map(|(frame, message)| Timed { frame, event: message.on(0) }),
            );
            score.sort_by_key(|timed| timed.frame);
            engine.set_score(score);
            let mut block = [0.0; 2 * 256];
            for best in &mut times {
                *best =
                    best.min(seconds_of(|| engine.render(black_box(&mut block))) * 48_000.0 / 256.0 * 100.0);
            }
        }
        println!(
            "{:38} the slowest of eight voices' blocks of 256: {:.0} %",
            "",
            times.into_iter().fold(0.0, f64::max)
        );
    }
}

fn played_drums() {
    for (name, set) in [("at its defaults", ""), ("a narrow stick", r#""width": 0.005, "decay": 2,"#)] {
        let patch =
            |more: &str, strikes| drum(&format!(r#"kind: "membrane", set: {{{set}{more}}}"#), strikes, 0.0);
        let struck = patch("", 1.0);
        let bowed = patch(r#""bow": 0.5, "velocity": 0"#, 0.001);
        let stereo = struck.replace(
            r#""drum.out", to: "out.left")"#,
            r#""drum.left", to: "out.left"), (from: "drum.right", to: "out.right")"#,
        );
        let [struck, bowed, bent, stereo] =
            [struck, bowed, patch(r#""bend": 0.2"#, 1.0), stereo].map(|body| percent_of_a_core(&body, 0, 0));
        println!(
            "a 4-D box, {name:16} struck {struck:.1} %, bowed {bowed:.1} %, bent {bent:.1} %, in stereo {stereo:.1} %"
        );
    }
}

fn main() {
    for (name, measure) in [("field", field as fn()), ("played", played_drums), ("papers", papers)] {
        if is_wanted(name) {
            measure();
        }
    }
}

fn papers() {
    println!("{:40} {:6.3} µs", "a ψ step on 128 points", psi_step_microseconds());
    for (name, body, voices, held) in
        [("64 stereo ψ voices", PSI_VOICES, 64, 64), ("64 stereo ψ voices, all idle", PSI_VOICES, 64, 0)]
    {
        println!("{name:40} {:6.3} % of a core", percent_of_a_core(body, voices, held));
    }
    let piece = mean_percent(include_str!("../patches/quivering-quicksand.ron"), 9, 0, 120);
    println!("{:40} {piece:6.3} % of a core", "quivering quicksand on nine channels");
    for preset in ["Medium", "Extreme"] {
        // At 6 beats a minute the noise stops after 5 s, and at 1 after 30 s.
        let [sounding, tail, silent] =
            [("1", 2, 10), ("6", 5, 5), ("1", 45, 10)].map(|(bpm, skipped, seconds)| {
                mean_percent(&format!("Patch(version: 1, {})", reverb(preset, bpm)), 2, skipped, seconds)
            });
        println!("reverb {preset:10} sounding {sounding:.2} %, its tail {tail:.2} %, after it {silent:.2} %");
    }
    for (name, kind) in [
        ("the paper's grid", GRID),
        ("the large grid", LARGE_GRID),
        ("a twisted grid", TWISTED_GRID),
        ("a 4-D box", BOX_4D),
        ("an 8-D box", BOX_8D),
        ("a 4-D ball", BALL_4D),
    ] {
        let [ringing, at_rest] =
            [1.0, 0.001].map(|strikes| percent_of_a_core(&drum(kind, strikes, 0.0), 0, 0));
        let [(mean, slow), (_, raw)] = [3, 1].map(|runs| {
            block_times(runs, || start(&read(&text_of(&drum(kind, 16.0, 0.25))), 0, config()), |_| ())
        });
        println!(
            "{name:17} ringing {ringing:4.1} %, died away {at_rest:.2} %, rolled and moving {mean:4.1} %"
        );
        println!("{:17} 99.9th percentile of a block {slow:4.1} %, or {raw:4.1} % in a single run", "");
    }
}
