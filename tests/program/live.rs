//! `play`, through real audio libraries.

use crate::sandbox::{Sandbox, peak};
use crate::servers::{ChildProcess, Jack, wait_for};
use std::process::Stdio;
use std::time::Duration;

fn is_summary(line: &str) -> bool {
    let parts = line.strip_suffix('%').and_then(|line| line.split_once(" dropouts, peak load "));
    parts.is_some_and(|(dropouts, load)| dropouts.parse::<u32>().is_ok() && load.parse::<u32>().is_ok())
}

/// Whether it is a sine of this level throughout. Each sample of one follows from the two before it, so
/// any gap would show. Silence obeys that recurrence too, hence the level.
fn is_pure(samples: &[f32], cycles_per_sample: f32, level: f32) -> bool {
    const FADE_OUT: usize = 9600;
    const WINDOW: usize = 1000;
    assert!(samples.len() >= FADE_OUT + WINDOW, "{} samples are too few to judge", samples.len());
    let samples = &samples[..samples.len() - FADE_OUT];
    let twice_cosine = 2.0 * (std::f32::consts::TAU * cycles_per_sample).cos();
    samples.windows(3).all(|three| (three[0] + three[2] - twice_cosine * three[1]).abs() < 1e-4)
        && samples.chunks_exact(WINDOW).all(|window| (peak(window) / level - 1.0).abs() < 0.02)
}

#[test]
fn jack_hears_an_unbroken_tone_within_full_scale_until_ctrl_c() {
    let sandbox = Sandbox::new();
    let jack = Jack::start(&sandbox);
    let mut play = ChildProcess::start(
        sandbox
            .eigenpatch("play tone.ron --host jack --set osc.freq=1000 --set osc.level=3")
            .stderr(Stdio::piped()),
    );
    let heard = jack.record(2);
    play.interrupt();
    let (status, said) = play.finish();
    assert!(
        status == Some(0) && said.contains("limiter") && is_summary(said.lines().last().unwrap()),
        "{said}"
    );

    assert!((heard.pitch() - 1000.0).abs() < 1.0 && (0.99..=1.0).contains(&heard.peak()));
    assert!(heard.channels.iter().all(|channel| is_pure(&channel[24_000..], 1.0 / 48.0, 1.0)));
}

#[test]
fn what_is_played_is_what_is_rendered() {
    let sandbox = Sandbox::new();
    let _jack = Jack::start(&sandbox);
    sandbox.write_midi("notes.mid", &[(50, [0x90, 60, 100]), (333, [0x90, 67, 50])], 600);
    // With no sound card it finds the server by itself.
    let outcome = sandbox.run("play pluck --midi notes.mid --seconds 1 --record played.wav");
    assert!(
        outcome.status == Some(0) && is_summary(outcome.stderr.lines().last().unwrap()),
        "{}",
        outcome.stderr
    );
    let played = sandbox.sound("played.wav");
    assert!(
        played.peak() > 0.1 && played == sandbox.render("pluck --midi notes.mid --seconds 1 --format f32").0
    );

    sandbox.write("through.ron", crate::input_files::THROUGH);
    assert_eq!(
        sandbox.run("play through.ron --input played.wav --seconds 1 --record again.wav").status,
        Some(0)
    );
    assert!(sandbox.sound("again.wav") == played);
    sandbox.refuses("play pluck --host jack --rate 44100", 1, "48000 Hz");
}

#[test]
fn a_server_that_stays_away_is_named_at_the_end() {
    let sandbox = Sandbox::new();
    let mut jack = Jack::start(&sandbox);
    let mut play =
        ChildProcess::start(sandbox.eigenpatch("play tone.ron --host jack").stderr(Stdio::piped()));
    jack.record(1);
    jack.server.interrupt();
    play.wait_for_stderr("Waiting for it");
    play.interrupt();
    let (status, said) = play.finish();
    assert!(status == Some(1) && said.contains("did not come back"), "{status:?} {said}");
}

#[test]
fn playing_goes_on_at_the_same_pitch_when_the_server_comes_back_at_any_rate() {
    let sandbox = Sandbox::new();
    let mut jack = Jack::start(&sandbox);
    let mut play = ChildProcess::start(
        sandbox.eigenpatch("play tone.ron --host jack --record take.wav").stderr(Stdio::piped()),
    );
    jack.record(1);
    for rate in [48_000, 44_100] {
        jack.stop();
        play.wait_for_stderr("Waiting for it");
        let spent = play.cpu_seconds();
        std::thread::sleep(Duration::from_secs(2));
        assert!(play.cpu_seconds() - spent < 0.5, "it spins");
        jack.restart(rate);
        let heard = jack.record(2);
        assert!(heard.spec.sample_rate == rate && (heard.pitch() - 440.0).abs() < 1.0 && heard.peak() > 0.45);
    }
    play.interrupt();
    assert_eq!(play.finish().0, Some(0));
    // The recording is unbroken while the rate stays, and then goes on in a second file.
    for (name, rate) in [("take.wav", 48_000), ("take-2.wav", 44_100)] {
        let take = sandbox.sound(name);
        assert!(
            take.spec.sample_rate == rate
                && take.seconds() > 1.5
                && is_pure(&take.channels[0][..rate as usize * 3 / 2], 440.0 / rate as f32, 0.5)
        );
    }
    assert!(is_pure(&sandbox.sound("take.wav").channels[0], 440.0 / 48_000.0, 0.5));
}

#[test]
fn the_audio_input_is_heard_unbroken() {
    let sandbox = Sandbox::new();
    let jack = Jack::start(&sandbox);
    sandbox.write("through.ron", crate::input_files::THROUGH);
    let _play = ChildProcess::start(sandbox.eigenpatch("play through.ron --host jack").stderr(Stdio::null()));
    // It plays a sine of 200 samples a cycle.
    let _tone = ChildProcess::start(
        sandbox.command("jack_simple_client", "tone").stdout(Stdio::null()).stderr(Stdio::null()),
    );
    jack.connect("tone:output1", "in_0");
    let heard = jack.record(3);
    assert!((heard.pitch() - 240.0).abs() < 1.0 && heard.peak() > 0.19, "{} Hz", heard.pitch());
    assert!(is_pure(&heard.channels[0][96_000..], 1.0 / 200.0, 0.2));
}

#[test]
fn a_recording_opens_after_a_kill_and_after_a_full_disk() {
    let sandbox = Sandbox::new();
    let _jack = Jack::start(&sandbox);
    let full = sandbox.with_files_up_to(400, "play tone.ron --seconds 2 --record full.wav").output().unwrap();
    let said = String::from_utf8_lossy(&full.stderr);
    assert!(full.status.code() == Some(1) && said.contains("not whole"), "{said}");

    // Last, since a killed client stalls the server.
    let mut play =
        ChildProcess::start(sandbox.eigenpatch("play tone.ron --record killed.wav").stderr(Stdio::null()));
    wait_for("a second of sound", || {
        sandbox.path("killed.wav").metadata().ok().filter(|file| file.len() > 500_000)
    });
    play.0.kill().unwrap();
    play.finish();

    for take in ["killed.wav", "full.wav"].map(|name| sandbox.sound(name)) {
        assert!(
            take.seconds() > 0.1 && is_pure(&take.channels[0], 440.0 / 48_000.0, 0.5) && take.peak() > 0.45
        );
    }
}

#[test]
fn the_systems_default_device_is_the_first_choice() {
    let sandbox = Sandbox::new();
    sandbox.write("alsa.conf", "pcm.default { type null }");
    let outcome = sandbox.run("play tone.ron --seconds 1 --rate 44100 --channels 2 --record played.wav");
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    assert_eq!(
        (sandbox.sound("played.wav").pitch(), sandbox.sound("played.wav").channels[0].len()),
        (440.0, 44_100)
    );
}

#[test]
fn a_broken_alsa_configuration_leaves_jack_and_a_missing_midi_port_is_warned_of() {
    let sandbox = Sandbox::new();
    let _jack = Jack::start(&sandbox);
    sandbox.write("alsa.conf", "pcm.default { type");
    sandbox.refuses("devices", 0, "");
    let said = sandbox.run("play tone.ron --seconds 1 --midi-port nothing").stderr;
    assert!(
        said.contains("Playing on JACK") && said.matches("no MIDI port has \"nothing\"").count() == 1,
        "{said}"
    );
}

#[test]
fn with_no_device_or_no_display_it_says_what_to_do() {
    let sandbox = Sandbox::new();
    sandbox.refuses("play tone.ron --seconds 1", 1, "no audio device");
    sandbox.refuses("play tone.ron --host nonesuch", 1, "use one of");
    sandbox.refuses("pad", 1, "eigenpatch render");
    let unreachable =
        sandbox.eigenpatch("pad").env("WAYLAND_DISPLAY", sandbox.path("no-such-socket")).output().unwrap();
    let said = String::from_utf8_lossy(&unreachable.stderr);
    assert!(
        unreachable.status.code() == Some(1)
            && said.contains("eigenpatch play")
            && !said.contains("panicked"),
        "{said}"
    );
}

#[test]
fn a_node_too_heavy_to_play_is_suspended_and_named_and_still_renders() {
    let sandbox = Sandbox::new();
    let _jack = Jack::start(&sandbox);
    // Sixteen times the rate and three times the points of a twisted grid that takes a third of a core.
    let heavy =
        r#"paper-drum --set drum.rate=192000 --set drum.points=[28,24,24,24] --set drum.edges=["twist"]"#;
    let said = sandbox.run(&format!("play {heavy} --seconds 3")).stderr;
    assert!(said.contains("too heavy") && said.contains("\"drum\" is suspended"), "{said}");
    assert!(sandbox.render(&format!("{heavy} --seconds 0.01")).0.peak() > 0.001);
}

#[test]
fn a_render_that_would_take_hours_is_warned_of_shows_the_time_left_and_stops_at_ctrl_c() {
    let sandbox = Sandbox::new();
    let example = include_str!("../../patches/paper-drum.ron");
    sandbox.write(
        "heavy.ron",
        example.replace(
            r#""scatter": 0.5"#,
            r#""rate": 192000, "points": [40, 40, 40, 40], "edges": ["twist"]"#,
        ),
    );
    sandbox.refuses("check heavy.ron", 0, "too heavy for any computer");
    let mut render = sandbox
        .eigenpatch("render heavy.ron --seconds 100 -o out.wav")
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut said =
        std::io::BufRead::lines(std::io::BufReader::new(render.stderr.take().unwrap())).map(Result::unwrap);
    assert!(said.any(|line| line.contains("% rendered, about") && line.ends_with("left")));
    assert!(sandbox.command("kill", &format!("-INT {}", render.id())).status().unwrap().success());
    assert!(said.any(|line| line.contains("interrupted")) && !render.wait().unwrap().success());
    assert!(!sandbox.path("out.wav").exists());
}

#[test]
fn jack_hears_a_ring_of_eight_whose_powers_sum_to_the_sources() {
    let sandbox = Sandbox::new();
    let jack = Jack::start(&sandbox);
    sandbox.write(
        "ring.ron",
        r#"Patch(version: 1,
            nodes: {"tone": (kind: "oscillator", set: {"level": 0.5}), "ring": (kind: "beta_panner", set: {"place": 0.1}), "out": (kind: "output")},
            wires: [(from: "tone.out", to: "ring.in"), (from: "ring.out", to: "out.speakers"), (from: "ring.left", to: "out.left")])"#,
    );
    let _play = ChildProcess::start(
        sandbox.eigenpatch("play ring.ron --host jack --channels 8").stderr(Stdio::null()),
    );
    let heard = jack.record_channels(8, 2);
    let gains =
        heard.channels.iter().map(|channel| crate::sandbox::rms(&channel[48_000..]) / 0.125f32.sqrt());
    let gains: Vec<f32> = gains.collect();
    assert!((gains.iter().map(|gain| gain * gain).sum::<f32>() - 1.0).abs() < 2e-3, "{gains:?}");
    assert!((gains[1] - 0.80062).abs() < 2e-3 && (gains[7] - 0.20796).abs() < 2e-3, "{gains:?}");
}
