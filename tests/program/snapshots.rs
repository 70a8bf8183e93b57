//! `--snapshot`, program changes and the morph, through `render`.

use crate::sandbox::Sandbox;

/// A sine, with its pitch and its level in the snapshots.
fn write_patch(sandbox: &Sandbox, fields: &str, nodes: &str, wires: &str) {
    let text = format!(
        r#"Patch(version: 1, {fields}
        snapshots: [
            (name: "Low", set: {{"tone.freq": 200, "tone.level": 0.2}}),
            (name: "High", set: {{"tone.freq": 800, "tone.level": 0.6}}),
            (name: "Broken", set: {{"gone.freq": 1, "tone.freq": 500}}),
        ],
        nodes: {{"tone": (kind: "oscillator", set: {{"freq": 300, "level": 0.1}}), "out": (kind: "output"), {nodes}}},
        wires: [(from: "tone.out", to: "out.left"), {wires}])"#
    );
    sandbox.write("p.ron", text);
}

fn heard(sandbox: &Sandbox, flags: &str) -> (f32, f32) {
    let (sound, _) = sandbox.render(&format!("p.ron --seconds 1 --format f32 {flags}"));
    (sound.pitch(), (100.0 * sound.peak()).round() / 100.0)
}

#[test]
fn a_render_starts_from_the_snapshot_and_a_missing_input_only_warns() {
    let sandbox = Sandbox::new();
    write_patch(&sandbox, "", r#""morph": (kind: "morph", set: {"position": 1.5})"#, "");
    assert_eq!(heard(&sandbox, ""), (300.0, 0.1));
    assert_eq!(heard(&sandbox, "--snapshot high"), (800.0, 0.6));
    assert_eq!(heard(&sandbox, "--set tone.level=0.3 --snapshot High"), (800.0, 0.3));
    assert_eq!(heard(&sandbox, "--snapshot Broken"), (500.0, 0.1));
    let checked = sandbox.run("check p.ron");
    assert!(checked.status == Some(0) && checked.stderr.contains(r#"warning: in the snapshot "Broken""#));
    sandbox.refuses("render p.ron --snapshot Calm -o out.wav", 1, r#""Low", "High", "Broken""#);
    assert_eq!(sandbox.run("export p.ron --snapshot Low -o p.ron").status, Some(0));
    assert_eq!(heard(&sandbox, ""), (200.0, 0.2));
}

#[test]
fn a_wired_morph_blends_along_each_scale_from_the_first_frame() {
    let sandbox = Sandbox::new();
    let nodes = r#""morph": (kind: "morph"), "k": (kind: "knob", set: {"value": 1.5})"#;
    write_patch(&sandbox, "", nodes, r#"(from: "k.out", to: "morph.position")"#);
    assert_eq!(heard(&sandbox, ""), (400.0, 0.4));
    let blended = sandbox.sound("out.wav");
    for flags in ["--snapshot Low", "--set tone.freq=50"] {
        assert!(sandbox.render(&format!("p.ron --seconds 0.1 {flags}")).1.contains("the morph is wired"));
    }
    write_patch(&sandbox, "", "", "");
    heard(&sandbox, "--set tone.freq=400 --set tone.level=0.4");
    let set = sandbox.sound("out.wav");
    assert!(blended.channels[0].iter().zip(&set.channels[0]).all(|(a, b)| (a - b).abs() < 1e-5));
}

#[test]
fn a_program_change_recalls_with_no_click_if_the_patch_asks_for_it() {
    let sandbox = Sandbox::new();
    sandbox.write_tracks("m.mid", &[&[(503, &[0xc0, 1])]], 1000);
    for (fields, pitch) in [("", 300.0), ("program_changes: true,", 800.0)] {
        write_patch(&sandbox, fields, "", "");
        let (sound, stderr) = sandbox.render("p.ron --midi m.mid --seconds 1 --format f32");
        assert_eq!([sound.between(0.0, 0.5).pitch(), sound.between(0.75, 1.0).pitch()], [300.0, pitch]);
        assert_eq!(stderr.contains("program changes"), fields.is_empty(), "{stderr}");
        let steepest = 0.6 * std::f32::consts::TAU * 800.0 / 48_000.0;
        assert!(sound.channels[0].windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1.02 * steepest));
    }
}
