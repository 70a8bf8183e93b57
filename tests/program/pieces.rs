//! Piano rolls and formulas on the command line.

use crate::sandbox::Sandbox;

pub const PIECE: &str = include_str!("../frozen/piece-1.ron");

const ROLL: &str = r#"Patch(version: 1, nodes: {
    "roll": (kind: "piano_roll"), "env": (kind: "adsr"), "osc": (kind: "oscillator"), "out": (kind: "output"), "f": (kind: "formula")},
    wires: [(from: "roll.freq", to: "osc.freq"), (from: "roll.gate", to: "env.gate"), (from: "env.out", to: "osc.level", range: (0, 0.3)), (from: "osc.out", to: "out.left")])"#;

fn with_roll() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("roll.ron", ROLL);
    sandbox
}

fn exported(sandbox: &Sandbox, arguments: &str) -> (String, String) {
    let outcome = sandbox.run(&format!("export {arguments} -o -"));
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    (outcome.stdout, outcome.stderr)
}

fn note_lines(text: &str) -> Vec<&str> {
    text.lines().map(str::trim).filter(|line| line.starts_with('[')).collect()
}

#[test]
fn a_piece_is_saved_as_it_was_with_a_line_for_each_note() {
    let sandbox = Sandbox::new();
    sandbox.write("piece.ron", PIECE);
    assert_eq!(exported(&sandbox, "piece.ron"), (PIECE.replace("\r\n", "\n"), String::new()));
    let (edited, _) = exported(&sandbox, "piece.ron --set roll.notes2=[[0,50,2,1]]");
    assert_eq!(Vec::from_iter(edited.lines().zip(PIECE.lines()).filter(|(a, b)| a != b)).len(), 1);
}

#[test]
fn a_midi_file_keeps_its_notes_on_their_beats_whatever_its_tempo() {
    let sandbox = with_roll();
    // A beat is 500 ticks. The tempo halves at the start, and changes again.
    let tempos: [(u32, &[u8]); 2] =
        [(0, &[0xff, 0x51, 3, 0x0f, 0x42, 0x40]), (700, &[0xff, 0x51, 3, 0x03, 0, 0])];
    let notes: [(u32, &[u8]); 7] = [
        (0, &[0x90, 60, 127]),
        (250, &[0x99, 60, 64]),
        (250, &[0x89, 60, 0]),
        (500, &[0x90, 60, 1]),
        (1000, &[0x80, 60, 0]),
        (1500, &[0x90, 60, 0]),
        (2000, &[0x91, 72, 127]),
    ];
    sandbox.write_tracks("tune.mid", &[&tempos, &notes], 2250);
    let (text, said) = exported(&sandbox, "roll.ron --load roll=tune.mid");
    assert_eq!(
        note_lines(&text),
        ["[0, 60, 2, 1],", "[0.5, 60, 0, 0.504],", "[1, 60, 2, 0.008],", "[4, 72, 0.5, 1],"]
    );
    assert!(text.contains(r#""beats": 8"#) && !text.contains("tempo") && said.contains("--bpm 60"), "{said}");
    sandbox.write("waltz.ron", ROLL.replace("nodes:", "meter: (3, 4), nodes:"));
    assert!(exported(&sandbox, "waltz.ron --load roll=tune.mid").0.contains(r#""beats": 6"#));

    let whole = std::fs::read(sandbox.path("tune.mid")).unwrap();
    sandbox.write("cut.mid", &whole[..whole.len() - 9]);
    let (text, said) = exported(&sandbox, "roll.ron --load roll=cut.mid");
    assert!(note_lines(&text).len() == 3 && said.contains("track 2 is damaged or cut off"), "{said}");
    sandbox.refuses("export roll.ron --load roll=tone.ron -o -", 1, "not a MIDI file");
    sandbox.refuses("export roll.ron --load env=tune.mid -o -", 1, "a piano_roll takes a MIDI file");
}

#[test]
fn a_wrong_note_or_formula_is_refused_with_its_place() {
    let sandbox = with_roll();
    for (set, cause) in [
        ("roll.notes=[[0,60,1,1],[1,60,1,100]]", "note 2 has a velocity of 100, outside 0 to 1"),
        ("roll.notes=[[0,60,1]]", "note 1 is not four numbers"),
        ("roll.notes=[[-1,60,1,1]]", "note 1 has a beat of -1"),
        ("f.text=a+*b", "at column 3"),
    ] {
        sandbox.refuses(&format!("render roll.ron --set {set} -o out.wav"), 1, cause);
    }
    for (text, value) in [("0.25", 0.25), ("(1+2)*2", 6.0), ("(3)", 3.0), ("-pi/pi", -1.0)] {
        assert_eq!(
            sandbox.render(&format!("roll.ron --set f.text={text} --tap f.out --seconds 0.01")).0.channels[0]
                [0],
            value
        );
    }
}

#[test]
fn a_long_roll_is_rendered_once_with_its_tail_and_a_short_one_loops() {
    let sandbox = with_roll();
    let (long, said) =
        sandbox.render("roll.ron --set roll.beats=24 --set roll.notes=[[0,69,1,1],[23,81,1,1]]");
    assert!(said.is_empty() && (12.1..13.0).contains(&long.seconds()), "{said} {}", long.seconds());
    assert!((long.between(12.0, 12.1).pitch() - 880.0).abs() < 11.0);
    let (short, _) = sandbox.render("roll.ron --set roll.notes=[[0,69,1,1]] --bpm 60");
    assert!(
        short.seconds() == 10.0
            && short.between(8.0, 8.5).peak() > 0.1
            && short.between(6.0, 8.0).peak() < 1e-4
    );
}
