//! The VST3 bundle, in hosts that others wrote.

use super::process::library;
use crate::sandbox::Sandbox;
use std::path::Path;
use std::process::Command;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");
const TOOLS: &str = env!("CARGO_TARGET_TMPDIR");

/// At milliseconds. These hosts move a controller to the start of its buffer, so only the notes come later.
const PHRASE: [(u32, [u8; 3]); 7] = [
    (0, [0xe0, 0, 64]),
    (0, [0xe1, 127, 127]),
    (0, [0xb1, 64, 127]),
    (5, [0x90, 57, 100]),
    (13, [0x91, 64, 47]),
    (71, [0x80, 57, 0]),
    (150, [0x81, 64, 0]),
];

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    println!("{said}");
    assert!(output.status.success(), "{command:?}");
    said
}

fn script(sandbox: &Sandbox, shell: &str, path: &str) -> Command {
    let mut command = sandbox.command(shell, "");
    command.arg(Path::new(PROJECT).join(path));
    command
}

fn with_bundle() -> Sandbox {
    let sandbox = Sandbox::new();
    run(script(&sandbox, "sh", "scripts/bundle.sh").arg(library()).arg("."));
    sandbox
}

#[test]
fn steinbergs_conformance_tests_pass() {
    let sandbox = with_bundle();
    let said = run(script(&sandbox, "bash", "tests/vst3/conformance.sh")
        .arg("Eigenpatch.vst3")
        .arg(Path::new(TOOLS).join("vst3")));
    assert!(said.contains("54 passed, 0 failed"));
}

#[test]
fn pedalboard_and_dawdreamer_play_an_exported_preset_as_it_renders() {
    let sandbox = with_bundle();
    let environment = Path::new(TOOLS).join("python");
    // With the user's own configuration, which says where pip finds packages.
    run(Command::new("sh").arg(Path::new(PROJECT).join("scripts/python-hosts.sh")).arg(&environment));
    sandbox.write_tracks(
        "phrase.mid",
        &[&PHRASE.each_ref().map(|(millis, bytes)| (*millis, &bytes[..]))],
        1000,
    );
    let timed = PHRASE.map(|(millis, bytes)| (f64::from(millis) / 1000.0, bytes));
    sandbox.write("phrase.json", serde_json::to_string(&timed).unwrap());
    for host in ["pedalboard", "dawdreamer"] {
        let python = environment.join("bin/python");
        let mut command = script(&sandbox, python.to_str().unwrap(), "tests/vst3/hosts.py");
        run(command.arg(host).arg(sandbox.path("Eigenpatch.vst3")).arg(env!("CARGO_BIN_EXE_eigenpatch")));
    }
}
