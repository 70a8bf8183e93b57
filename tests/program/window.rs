//! The real window under Xvfb, driven by real input events.

use crate::controllers::{AXIS, LEFT_Y, RIGHT_X};
use crate::sandbox::Sandbox;
use crate::servers::{ChildProcess, Display, Jack, wait_for};

/// It lacks only the wire from ψ's table to the wavetable's.
pub const UNFINISHED: &str = r#"Patch(version: 1, name: "Unfinished", nodes: {
    "keys": (kind: "keys", at: (0, 330)),
    "psi": (kind: "psi_oscillator", at: (0, 0), set: {"speed": 0}),
    "player": (kind: "wavetable", at: (380, 200)),
    "out": (kind: "output", at: (640, 200), set: {"gain": 0.5}),
}, wires: [
    (from: "keys.freq", to: "player.freq"), (from: "keys.gate", to: "player.level"), (from: "player.out", to: "out.left"),
])"#;

/// Only the ports that carry tables have this colour.
const TABLE_PORT: [u8; 3] = [0xf0, 0x7b, 0xa8];

/// The leftmost and the rightmost, as `x y`.
pub fn table_ports(display: &Display) -> (String, String) {
    wait_for("two table ports to be drawn", || {
        let width = Display::SIZE.0;
        let pixels = display.pixels();
        let places = || {
            pixels
                .iter()
                .enumerate()
                .filter(|(_, colour)| **colour == TABLE_PORT)
                .map(|(index, _)| (index % width, index / width))
        };
        let left = places().min()?;
        let right = places().max()?;
        (right.0 > left.0 + 30)
            .then(|| (format!("{} {}", left.0 + 3, left.1 + 3), format!("{} {}", right.0 - 3, right.1 - 3)))
    })
}

struct Window<'a> {
    display: &'a Display,
    id: String,
    program: ChildProcess,
}

impl<'a> Window<'a> {
    fn open(sandbox: &Sandbox, display: &'a Display, arguments: &str) -> Self {
        Self::of(sandbox.eigenpatch(arguments), display)
    }

    /// Once it shows a canvas with tables, and has the keyboard.
    fn of(command: std::process::Command, display: &'a Display) -> Self {
        let window = Self::start(command, display);
        table_ports(display);
        display.xdotool(&format!("windowfocus --sync {}", window.id));
        window
    }

    fn start(mut command: std::process::Command, display: &'a Display) -> Self {
        let program = ChildProcess::start(
            command
                .env("DISPLAY", &display.name)
                .env("ICED_BACKEND", "tiny-skia")
                .env("WINIT_X11_SCALE_FACTOR", "1"),
        );
        let found =
            || display.xdotool("search --onlyvisible --name Eigenpatch").lines().next().map(str::to_owned);
        Self { display, id: wait_for("the window", found), program }
    }

    fn wait_for_title(&self, title: &str) {
        wait_for(title, || {
            (self.display.xdotool(&format!("getwindowname {}", self.id)).trim() == title).then_some(())
        });
    }
}

#[test]
fn a_wire_is_made_played_saved_undone_and_found_again() {
    let sandbox = Sandbox::new();
    let display = Display::start();
    let jack = Jack::start(&sandbox);
    sandbox.write("mine.ron", UNFINISHED);
    let mut window = Window::open(&sandbox, &display, "mine.ron --host jack");

    // The key is down before the wire is there, so the sound shows that it was rewired live.
    display.xdotool("keydown h");
    assert_eq!(jack.record(1).peak(), 0.0);
    let (from, to) = table_ports(window.display);
    display.xdotool(&format!("mousemove {from} mousedown 1 mousemove {to} mouseup 1"));
    window.wait_for_title("Unfinished • – Eigenpatch");
    let heard = jack.record(1);
    assert!(
        heard.peak() > 0.3 && (heard.pitch() - 440.0).abs() < 1.5,
        "{} Hz at {}",
        heard.pitch(),
        heard.peak()
    );
    display.xdotool("keyup h key ctrl+s");
    window.wait_for_title("Unfinished – Eigenpatch");
    assert!(
        std::fs::read_to_string(sandbox.path("mine.ron"))
            .unwrap()
            .contains(r#"(from: "psi.table", to: "player.table"),"#)
    );
    assert_eq!(jack.record(1).peak(), 0.0);
    assert!(sandbox.render("mine.ron --seconds 1").0.peak() > 0.3);

    display.xdotool("key ctrl+z");
    window.wait_for_title("Unfinished • – Eigenpatch");
    display.xdotool("key ctrl+shift+z");
    window.wait_for_title("Unfinished – Eigenpatch");
    display.xdotool("key ctrl+q");
    assert_eq!(window.program.finish().0, Some(0));
    Window::open(&sandbox, &display, "").wait_for_title("Unfinished – Eigenpatch");
}

#[test]
fn with_no_device_a_first_start_plays_by_itself_and_its_pictures_move() {
    let sandbox = Sandbox::new();
    let display = Display::start();
    let window = Window::start(sandbox.eigenpatch(""), &display);
    window.wait_for_title("First light – Eigenpatch");
    // The upper half holds the pictures, but not the knobs or the status bar.
    let upper_half = || display.pixels()[..Display::SIZE.0 * Display::SIZE.1 / 2].to_vec();
    let mut before = upper_half();
    for _ in 0..5 {
        before = wait_for("the picture to move", || Some(upper_half()).filter(|now| *now != before));
    }
}

#[test]
fn a_stick_is_learnt_in_spite_of_jitter_and_the_mapping_survives_saving() {
    let sandbox = Sandbox::new();
    let display = Display::start();
    let _jack = Jack::start(&sandbox);
    let wired = UNFINISHED
        .replace(r#"(from: "keys.freq", to: "player.freq"),"#, r#"(from: "psi.table", to: "player.table"),"#);
    sandbox.write("mine.ron", wired.replace(r#"(from: "keys.gate", to: "player.level"),"#, ""));
    // The right stick trembles all the time, and the left one goes up and back every second.
    let tremble = |step: i32| (f64::from(step) / 10.0, AXIS, RIGHT_X, 3000 * (step % 3));
    let push = |step: i32| (f64::from(step) / 10.0, AXIS, LEFT_Y, if step % 10 < 5 { 0 } else { -32_768 });
    let moves: Vec<_> = (1..1200).flat_map(|step| [tremble(step), push(step)]).collect();
    let mut window = Window::of(sandbox.with_gamepad(&moves, "mine.ron --host jack"), &display);

    // The wavetable's freq is the row below its table.
    let (_, table) = table_ports(window.display);
    display.xdotool(&format!("mousemove {table} mousemove_relative 60 20 click 3 sleep 0.3 key Return"));
    window.wait_for_title("Unfinished • – Eigenpatch");
    display.xdotool("key ctrl+s");
    window.wait_for_title("Unfinished – Eigenpatch");
    display.xdotool("key ctrl+q");
    assert_eq!(window.program.finish().0, Some(0));
    let saved = std::fs::read_to_string(sandbox.path("mine.ron")).unwrap();
    assert!(saved.contains(r#"(from: "pad.left_y", to: "player.freq", range: (110.0, 1760.0)),"#), "{saved}");

    assert_eq!(sandbox.render("mine.ron --seconds 1").0.pitch(), 440.0);
    let mut play =
        sandbox.with_gamepad(&[(0.5, AXIS, LEFT_Y, -32_768)], "play mine.ron --seconds 3 --record take.wav");
    assert!(play.output().unwrap().status.success());
    assert!((sandbox.sound("take.wav").between(2.0, 3.0).pitch() - 1760.0).abs() < 2.0);
}
