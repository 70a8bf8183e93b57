//! The same patches in Eigenpatch, Pure Data, SuperCollider and Csound, each run as its own program.
//!
//! A figure is CPU seconds for a second of sound: the best long render less the best short one. All take turns, round
//! after round, since a shared machine has spells of seconds in which it is up to three times as slow.
//! All run at 48 kHz, in blocks of 64, on one thread, and each uses its usual units.

#[path = "../common/mod.rs"]
mod common;
mod csound;
mod design;
mod eigenpatch;
mod pure_data;
#[expect(dead_code)]
#[path = "../../tests/program/sandbox.rs"]
mod sandbox;
mod supercollider;
mod workloads;

use common::{SAW_VOICES, is_wanted, text_of};
use design::Design;
use sandbox::Sandbox;
use workloads::{KEYS, WORKLOADS};

const SECONDS: [u32; 2] = [1, 7];
const ROUNDS: usize = 16;

/// Writes its files, and gives the command line that renders `out.wav`. `None` if it lacks a unit.
type Program = fn(&Sandbox, &str, &Design, u32) -> Option<String>;

fn own_command(sandbox: &Sandbox, workload: &str, design: &Design, seconds: u32) -> String {
    let (body, flags) = match workload {
        "voices" => (SAW_VOICES.replace("VOICES", "64"), "--midi held.mid".to_owned()),
        _ => eigenpatch::patch(design),
    };
    sandbox.write("it.ron", text_of(&body));
    let program = env!("CARGO_BIN_EXE_eigenpatch");
    format!("{program} render it.ron {flags} --seconds {seconds} --threads 1 --format f32 -o out.wav")
}

/// The first two are ours.
const PROGRAMS: [(&str, Program); 5] = [
    ("Eigenpatch", |sandbox, workload, design, seconds| {
        Some(own_command(sandbox, workload, design, seconds))
    }),
    ("with AVX2", |sandbox, workload, design, seconds| {
        let has_avx2 = eigenpatch_graph::Config::instruction_sets().iter().any(|(name, _)| *name == "avx2");
        has_avx2.then(|| format!("EIGENPATCH_SIMD=avx2 {}", own_command(sandbox, workload, design, seconds)))
    }),
    ("Pure Data", |sandbox, _, design, seconds| {
        sandbox.write("it.pd", pure_data::patch(design, seconds)?);
        Some("pd -batch -noprefs -nosound -nomidi -r 48000 it.pd".into())
    }),
    ("SuperCollider", |sandbox, _, design, seconds| {
        sandbox.write("it.scsyndef", supercollider::definition(design));
        sandbox.write("it.osc", supercollider::score(seconds));
        Some(format!(
            "scsynth -o {} -D 0 -m 65536 -w 256 -N it.osc _ out.wav 48000 WAV float",
            design.channels()
        ))
    }),
    ("Csound", |sandbox, _, design, seconds| {
        sandbox.write("it.csd", csound::document(design, seconds));
        Some("csound --nodisplays --wave --format=float --output=out.wav it.csd".into())
    }),
];

/// One second of a mono tone with many partials.
fn write_sound(sandbox: &Sandbox) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(sandbox.path("sound.wav"), spec).unwrap();
    for frame in 0..48_000 {
        let angle = std::f64::consts::TAU * 220.0 * f64::from(frame) / 48_000.0;
        writer.write_sample((16_000.0 * (angle + 3.0 * angle.sin()).sin()) as i16).unwrap();
    }
    writer.finalize().unwrap();
}

fn cpu_seconds(sandbox: &Sandbox, command: &str) -> f64 {
    let _ = std::fs::remove_file(sandbox.path("out.wav"));
    let mut shell = sandbox.command("bash", "-c");
    let said = shell
        .arg(format!("TIMEFORMAT='%3U %3S'; time {command} >log 2>&1"))
        .output()
        .expect("it needs bash")
        .stderr;
    // A program that fails, or plays nothing, would look fast.
    let sound = std::fs::read(sandbox.path("out.wav"))
        .unwrap_or_else(|_| panic!("`{command}` made no sound; `make bench` installs the peers"));
    let start = sound.windows(4).position(|word| word == b"data").expect("it is a WAV file") + 8;
    let peak = sound[start..][..40_000]
        .as_chunks()
        .0
        .iter()
        .map(|bytes| f32::from_le_bytes(*bytes).abs())
        .fold(0.0, f32::max);
    assert!((1e-5..10.0).contains(&peak), "`{command}` peaks at {peak}");
    String::from_utf8_lossy(&said)
        .split_whitespace()
        .map(|seconds| seconds.replace(',', ".").parse::<f64>().unwrap())
        .sum()
}

fn main() {
    let sandbox = Sandbox::new();
    write_sound(&sandbox);
    sandbox.write_midi("held.mid", &KEYS.map(|key| (0, [0x90, key, 100])).collect::<Vec<_>>(), 60_000);
    let workloads = Vec::from_iter(WORKLOADS.iter().filter(|(workload, _)| is_wanted(workload)));
    let mut best = vec![[[f64::INFINITY; 2]; PROGRAMS.len()]; workloads.len()];
    for round in 1..=ROUNDS {
        eprint!("round {round} of {ROUNDS}\r");
        for ((workload, build), best) in workloads.iter().zip(&mut best) {
            let mut design = Design::default();
            build(&mut design);
            for ((_, program), best) in PROGRAMS.iter().zip(best) {
                for (seconds, best) in SECONDS.into_iter().zip(best) {
                    if let Some(command) = program(&sandbox, workload, &design, seconds) {
                        *best = best.min(cpu_seconds(&sandbox, &command));
                    }
                }
            }
        }
    }
    for ((workload, _), best) in workloads.iter().zip(best) {
        // NaN for a program that did not run, which `min` passes over.
        let costs = best.map(|[short, long]| 100.0 * (long - short) / f64::from(SECONDS[1] - SECONDS[0]));
        let fastest = costs[2..].iter().copied().fold(f64::INFINITY, f64::min);
        print!("{workload:15}");
        for ((name, _), cost) in PROGRAMS.iter().zip(costs).filter(|(_, cost)| cost.is_finite()) {
            print!("{name} {cost:5.2} %  ");
        }
        println!("lead {:.2}×, with AVX2 {:.2}×", fastest / costs[0], fastest / costs[1]);
    }
}
