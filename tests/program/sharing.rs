//! Patches as strangers send them: saved in odd ways, full of mistakes, too large, or inside a WAV file.

use crate::sandbox::{Sandbox, TONE, rms};
use serde_json::Value as Json;

const FROZEN: &str = include_str!("../frozen/version-1.ron");
const SAW: &str = r#"Patch(
    version: 1,
    name: "Schrödinger’s “saw”",
    nodes: {
        "osc": (kind: "oscillator", set: {"wave": "saw", "freq": 220.5, "level": -0.25}),
        "out": (kind: "output"),
    },
    wires: [(from: "osc.out", to: "out.left")],
)
"#;

#[test]
fn a_patch_sounds_the_same_however_it_was_saved_or_sent() {
    let sandbox = Sandbox::new();
    let render = |bytes: &[u8]| {
        sandbox.write("pätch-ψ.ron", bytes);
        sandbox.render("pätch-ψ.ron --seconds 0.05").0
    };
    let mut is_open = false;
    let curly: String = SAW
        .chars()
        .map(|letter| {
            if letter != '"' {
                letter
            } else if std::mem::replace(&mut is_open, false) {
                '”'
            } else {
                is_open = true;
                '“'
            }
        })
        .collect();
    let shouted = ["oscillator", "saw", "freq", "wave", "left", "kind"]
        .iter()
        .fold(SAW.to_owned(), |text, word| text.replace(word, &word.to_uppercase()));
    let variants: [Vec<u8>; 8] = [
        format!("\u{feff}{}", SAW.replace('\n', "\r\n")).into(),
        format!("\u{feff}{SAW}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(SAW).0.into(),
        format!("Here's my \"patch:\n```ron\n{SAW}```\nEnjoy (it's loud").into(),
        format!("```{}```", curly.replace(' ', "\u{a0}").replace('-', "−")).into(),
        encoding_rs::WINDOWS_1252.encode(&curly.replace(' ', "\u{a0}")).0.into(),
        SAW.lines().map(|line| format!("> {line}\n")).collect::<String>().into(),
        shouted.into(),
    ];
    let clean = render(SAW.as_bytes());
    assert!(clean.peak() > 0.2);
    for (index, bytes) in variants.iter().enumerate() {
        assert!(render(bytes) == clean, "variant {index}");
    }

    let tuned = |text: &str| {
        sandbox.write("scale.scl", text);
        sandbox.render("pluck --scale scale.scl --seconds 0.1").0
    };
    let plain = tuned("! five\n\n 2\n 3/2\n 1200.0\n");
    assert!(plain != sandbox.render("pluck --seconds 0.1").0);
    assert!(plain == tuned("Try it:\r\n```\r\n! five\r\n\r\n\u{a0}2\r\n\u{a0}3/2\r\n 1200.0\r\n```\r\n"));
}

#[test]
fn every_mistake_is_placed_in_one_run_and_no_name_reaches_the_terminal_raw() {
    let sandbox = Sandbox::new();
    let mistakes = SAW
        .replace("220.5", "220,5")
        .replace("-0.25", "NaN")
        .replace("\"output\"", "\"outptu\"")
        .replace("osc.out", "\\u{1b}[2J\\u{202e}.out");
    sandbox.write("wrong.ron", format!("```\n{mistakes}```"));
    let outcome = sandbox.run("check wrong.ron");
    for expected in [
        "wrong.ron:6:69: error: a number has a decimal comma",
        "wrong.ron:6:82: error: \"osc.level\" takes a finite",
        "wrong.ron:7:23: error",
        "did you mean \"output\"",
        "wrong.ron:9:20: error: there is no node",
    ] {
        assert!(outcome.stderr.contains(expected), "{expected}: {}", outcome.stderr);
    }
    assert!(outcome.status == Some(1) && !outcome.stderr.contains(['\u{1b}', '\u{202e}']));
}

#[test]
fn each_limit_is_held_to_the_last_node_and_named() {
    let sandbox = Sandbox::new();
    let many = |count: usize, node: &str| {
        (0..count).map(|index| format!("\"{index}\": {node},\n")).collect::<String>()
    };
    let nested = |depth: usize| {
        (0..depth).fold(String::new(), |inside, _| format!(r#""a": (kind: "subpatch", nodes: {{{inside}}})"#))
    };
    let hundred = format!(r#"(kind: "subpatch", nodes: {{{}}})"#, many(100, r#"(kind: "amp")"#));
    for (nodes, cause) in [
        (many(10_000, r#"(kind: "amp")"#), None),
        (many(10_001, r#"(kind: "amp")"#), Some("more than 10000 nodes")),
        (many(100, &hundred), None),
        (many(101, &hundred), Some("more than 10000 nodes")),
        (nested(16), None),
        (nested(17), Some("more than 16 levels")),
        (many(2000, r#"(kind: "delay")"#), Some("2 GB")),
        (" ".repeat(16 << 20), Some("16 MB")),
    ] {
        sandbox.write("large.ron", format!("Patch(version: 1, nodes: {{{nodes}}})"));
        let outcome = sandbox.run("check large.ron");
        assert!(
            outcome.status == Some(cause.is_some().into()) && outcome.stderr.contains(cause.unwrap_or("ok")),
            "{cause:?}: {}",
            outcome.stderr
        );
    }
}

#[test]
fn a_wav_file_carries_its_patch_and_other_programs_still_read_it() {
    let sandbox = Sandbox::new();
    // An odd number of bytes of sound.
    assert_eq!(
        sandbox
            .run("render tone.ron --set osc.freq=1000 --channels 1 --rate 8001 --seconds 1 -o signed.wav")
            .status,
        Some(0)
    );
    assert_eq!(sandbox.render("signed.wav --seconds 1").0.pitch(), 1000.0);
    let said =
        sandbox.command("sox", "signed.wav -n stat").output().expect("`make test` installs sox").stderr;
    assert!(String::from_utf8_lossy(&said).split_whitespace().take(3).eq(["Samples", "read:", "8001"]));
    sandbox.render("tone.ron --seconds 1 --no-patch");
    sandbox.refuses("check out.wav", 1, "carries no patch");
    assert!(!String::from_utf8_lossy(&std::fs::read(sandbox.path("out.wav")).unwrap()).contains(&TONE[..6]));
}

/// The files in `frozen/` are never made again: they are what the first release stored and promised.
#[test]
fn the_frozen_patch_of_version_1_sounds_as_it_did() {
    let sandbox = Sandbox::new();
    sandbox.write("frozen.ron", FROZEN);
    assert!(sandbox.run("check frozen.ron").stderr.contains("ok"));
    assert_eq!(sandbox.run("render tone.ron --seconds 0.3 --format f32 -o in.wav").status, Some(0));
    // Each line is a tap, then for each quarter the level of its first lane and of that lane's slope.
    for line in include_str!("../frozen/version-1.txt").lines() {
        let (tap, levels) = line.split_once(' ').unwrap();
        let lane = sandbox
            .render(&format!("frozen.ron --input in.wav --seconds 0.4 --tap {tap}"))
            .0
            .channels
            .remove(0);
        assert_eq!((lane.len(), levels.split(' ').count()), (4 * 4800, 4 * 2), "{tap}");
        let slope = |part: &[f32]| rms(&part.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
        let now = lane.chunks(4800).flat_map(|part| [rms(part), slope(part)]);
        for (now, then) in now.zip(levels.split(' ').map(|level| level.parse::<f32>().unwrap())) {
            assert!((now - then).abs() <= 0.005 * then + 1e-6, "{tap}: {now}, not {then}");
        }
    }
}

#[test]
fn every_name_and_default_of_the_first_release_still_holds() {
    let now: Json = serde_json::from_str(&Sandbox::new().run("nodes --json").stdout).unwrap();
    // Each line is a kind, a part, a name and what it must be.
    for line in include_str!("../frozen/names.txt").lines() {
        let [kind, part, name, promised] = line.splitn(4, ' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let node = now.as_array().unwrap().iter().find(|node| node["kind"] == kind).expect(line);
        let port = node[part].as_array().unwrap().iter().find(|port| port["name"] == name).expect(line);
        assert_eq!(
            port[if part == "outputs" { "span" } else { "default" }],
            serde_json::from_str::<Json>(promised).unwrap(),
            "{line}"
        );
        assert!(FROZEN.contains(&format!("kind: {kind:?}")), "{kind}");
    }
}
