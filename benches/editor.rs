//! What the real window costs on the software renderer, under Xvfb.
//!
//! A frame is all that the window's thread does from one drawing to the next: events, layout, painting and presenting.

mod common;
#[expect(dead_code)]
#[path = "../tests/program/sandbox.rs"]
mod sandbox;
#[expect(dead_code)]
#[path = "../tests/program/servers.rs"]
mod servers;

use common::{is_wanted, large_roll, text_of};
use sandbox::Sandbox;
use servers::{ChildProcess, Display};
use std::fmt::Write;
use std::thread::sleep;
use std::time::{Duration, Instant};

struct Window<'a> {
    sandbox: &'a Sandbox,
    program: ChildProcess,
    start_up: Duration,
}

impl<'a> Window<'a> {
    fn open(sandbox: &'a Sandbox, display: &Display, patch: &str) -> Self {
        let began = Instant::now();
        let log = std::fs::File::create(sandbox.path("frames")).unwrap();
        let mut command = sandbox.eigenpatch(patch);
        command
            .env("DISPLAY", &display.name)
            .env("ICED_BACKEND", "tiny-skia")
            .env("WINIT_X11_SCALE_FACTOR", "1")
            .env("EIGENPATCH_FRAMES", "1");
        let mut window = Self {
            sandbox,
            program: ChildProcess::start(command.stdout(log).stderr(std::process::Stdio::null())),
            start_up: Duration::ZERO,
        };
        // The second drawing begins when the first has been shown.
        while window.frames().is_empty() {
            sleep(Duration::from_millis(5));
        }
        window.start_up = began.elapsed();
        display.xdotool("search --sync --name Eigenpatch windowfocus --sync");
        sleep(Duration::from_secs(1));
        window
    }

    /// In milliseconds.
    fn frames(&self) -> Vec<f64> {
        let totals: Vec<f64> = std::fs::read_to_string(self.sandbox.path("frames"))
            .unwrap()
            .lines()
            .filter_map(|line| line.parse().ok())
            .collect();
        totals.windows(2).map(|pair| (pair[1] - pair[0]) / 1e6).collect()
    }

    fn report(&self, name: &str, play: impl FnOnce()) {
        let before = self.frames().len();
        let began = Instant::now();
        play();
        let mut frames = self.frames().split_off(before);
        frames.sort_by(f64::total_cmp);
        let at = |share: f64| frames[((frames.len() - 1) as f64 * share) as usize];
        println!(
            "{name:32} median {:5.1} ms, 99th percentile {:5.1} ms, at {:.1} frames a second",
            at(0.5),
            at(0.99),
            frames.len() as f32 / began.elapsed().as_secs_f32()
        );
    }
}

/// Twenty rows of ten nodes, with about two wires each.
fn large_patch() -> String {
    let mut nodes = String::new();
    let mut wires = String::new();
    for (row, column) in (0..20).flat_map(|row| (0..10).map(move |column| (row, column))) {
        let (kind, input) =
            [("oscillator", "level"), ("filter", "in"), ("amp", "in"), ("lfo", "level")][column % 4];
        write!(nodes, r#""n{row}_{column}": (kind: "{kind}", at: ({}, {})),"#, 260 * column, 170 * row)
            .unwrap();
        for source in [row, (row + 1) % 20].into_iter().filter(|_| column > 0) {
            write!(wires, r#"(from: "n{source}_{}.out", to: "n{row}_{column}.{input}"),"#, column - 1)
                .unwrap();
        }
    }
    format!("Patch(version: 1, nodes: {{{nodes}}}, wires: [{wires}])")
}

fn main() {
    let sandbox = Sandbox::new();
    let display = Display::start();
    if is_wanted("idle") {
        let window = Window::open(&sandbox, &display, "welcome");
        println!("the window is up in {:.2} s", window.start_up.as_secs_f32());
        sleep(Duration::from_secs(2));
        let before = window.program.cpu_seconds();
        sleep(Duration::from_secs(20));
        println!("idle, all threads: {:.1}% of a core", 5.0 * (window.program.cpu_seconds() - before));
    }
    if is_wanted("pan") {
        sandbox.write("large.ron", large_patch());
        let window = Window::open(&sandbox, &display, "large.ron");
        let pan: String = (0..120)
            .map(|step| format!(" mousemove {} {} sleep 0.04", 600 + 3 * (step % 40), 400 + 2 * (step % 30)))
            .collect();
        for (name, steps) in
            [("all in view", 0), ("at a middle zoom", 4), ("with the most text", 1), ("at full size", 3)]
        {
            display.xdotool(&format!("mousemove 600 400{} sleep 1", " key ctrl+equal".repeat(steps)));
            window.report(&format!("panning 200 nodes, {name}"), || {
                drop(display.xdotool(&format!("mousedown 2{pan} mouseup 2")))
            });
        }
    }
    if is_wanted("roll") {
        sandbox.write("roll.ron", text_of(&format!("nodes: {{{}}}", large_roll(20_000))));
        let window = Window::open(&sandbox, &display, "roll.ron");
        display.xdotool("getwindowfocus windowsize 1400 860 sleep 1 key ctrl+a key ctrl+e sleep 1");
        let pan: String = (0..300)
            .map(|step| format!(" mousemove {} {} sleep 0.02", 1200 - 3 * step, 600 + step % 20))
            .collect();
        for (name, steps) in [
            ("all in view", 0),
            ("about 1,000 in view", 7),
            ("about 200 in view", 4),
            ("about 50 in view", 4),
        ] {
            display.xdotool(&format!("mousemove 1200 600{} sleep 1", " key ctrl+equal".repeat(steps)));
            window.report(&format!("20,000 notes, {name}"), || {
                drop(display.xdotool(&format!("mousedown 2{pan} mouseup 2")))
            });
        }
    }
    if is_wanted("perform") {
        for patch in ["three-models", "quicksand-choir"] {
            let window = Window::open(&sandbox, &display, patch);
            display.xdotool("getwindowfocus windowsize 1400 860 key F3 sleep 5");
            window.report(&format!("Perform, {patch}"), || sleep(Duration::from_secs(16)));
        }
    }
    for name in sandbox
        .run("examples")
        .stdout
        .lines()
        .filter_map(|line| line.split(' ').next())
        .filter(|name| is_wanted(name))
    {
        let window = Window::open(&sandbox, &display, name);
        window.report(name, || {
            for _ in 0..4 {
                drop(
                    display
                        .xdotool("keydown a keydown d keydown g sleep 0.8 keyup a keyup d keyup g sleep 0.2"),
                )
            }
        });
    }
}
