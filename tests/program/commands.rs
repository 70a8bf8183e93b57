//! `check`, `nodes`, `examples`, `devices`, and wrong calls.

use crate::sandbox::{Sandbox, TONE};
use serde_json::{Value, json};

#[test]
fn a_wrong_call_exits_with_2() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("render tone.ron", "--output"),
        ("render tone.ron -o x.wav --rate 7999", "--rate"),
        ("render tone.ron -o x.wav --block 0", "--block"),
        ("render tone.ron -o x.wav --seconds -1", "--seconds"),
        ("render tone.ron -o x.wav --seconds NaN", "--seconds"),
        ("render tone.ron -o x.wav --format mp3", "--format"),
        ("render tone.ron -o x.wav --set freq=3", "NODE.NAME=VALUE"),
        ("play tone.ron --tap osc.out", "--tap"),
        ("check", "PATCH"),
    ] {
        sandbox.refuses(arguments, 2, cause);
    }
}

#[test]
fn check_names_the_file_line_and_column_of_every_problem() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.ron", TONE.replace("level", "levl").replace("out.left", "out.lft"));
    let outcome = sandbox.run("check tone.ron bad.ron pad missing.ron");
    let lines: Vec<&str> = outcome.stderr.lines().collect();
    assert_eq!((outcome.status, lines.len()), (Some(1), 6), "{}", outcome.stderr);
    assert!(
        lines[1].starts_with("bad.ron:2:47: error:") && lines[1].ends_with(r#"did you mean "level"?"#),
        "{}",
        lines[1]
    );
    assert!(
        lines[2].starts_with("bad.ron:3:35: error:") && lines[4].contains("cannot read missing.ron"),
        "{lines:?}"
    );

    sandbox.write("loud.ron", TONE.replace("0.5", "1e9"));
    sandbox.refuses("check loud.ron", 0, "loud.ron:2:56: warning:");
    sandbox.refuses("check plck", 1, r#"did you mean "pluck"?"#);
}

#[test]
fn nodes_lists_and_describes() {
    let sandbox = Sandbox::new();
    let all: Vec<Value> = serde_json::from_str(&sandbox.run("nodes --json").stdout).unwrap();
    assert_eq!(all.len(), sandbox.run("nodes").stdout.lines().count());
    let node = |kind: &str| all.iter().find(|node| node["kind"] == kind).unwrap();
    let named = |list: &Value, name: &str, fields: &[&str]| {
        let entry = list.as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap();
        fields.iter().map(|&field| entry[field].clone()).collect::<Value>()
    };
    let input = ["type", "unit", "min", "max", "default", "scale"];
    assert_eq!(
        named(&node("adsr")["inputs"], "decay", &input),
        json!(["signal", "s", 0, 60, 0.3, "geometric"])
    );
    assert_eq!(named(&node("amp")["inputs"], "in", &input), json!(["signal", "", null, null, 0, "linear"]));
    assert_eq!(
        named(&node("psi_oscillator")["settings"], "points", &["default", "min", "max"]),
        json!([128, 64, 1024])
    );
    assert_eq!(
        named(&node("filter")["settings"], "mode", &["default", "choices"]),
        json!(["lowpass", ["lowpass", "highpass", "bandpass", "notch"]])
    );
    assert_eq!(
        named(&node("psi_oscillator")["outputs"], "table", &["type", "span"]),
        json!(["table", [0, 1]])
    );
    assert_eq!(node("output")["outputs"], json!([]));
    assert!(sandbox.run("nodes psi_oscillator").stdout.contains("barrier_width"));
    sandbox.refuses("nodes psi", 1, "psi_oscillator");
}

#[test]
fn devices_lists_every_kind_even_where_there_are_none() {
    let outcome = Sandbox::new().run("devices");
    assert!(
        outcome.status == Some(0)
            && ["Audio host", "MIDI inputs", "Gamepads"].iter().all(|title| outcome.stdout.contains(title))
    );
}
