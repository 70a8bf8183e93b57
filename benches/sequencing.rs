//! A large piano roll, the other nodes that play notes, and formulas against the same arithmetic in `math` nodes.

mod common;

use common::*;
use eigenpatch_graph::Patch;
use eigenpatch_graph::notes::{Note, Notes};

fn cost(patch: &Patch, held: u8) -> f64 {
    let (_controller, mut engine) = start(patch, held, config());
    best_of(15, || percent(&mut engine, 2))
}

/// Its outputs are summed into the speaker.
fn heard(nodes: &str, wires: &str, outputs: &[&str]) -> String {
    let heard =
        String::from_iter(outputs.iter().map(|output| format!(r#"(from: "{output}", to: "all.in"),"#)));
    text_of(&format!(
        r#"nodes: {{"all": (kind: "sum"), "out": (kind: "output"), {nodes}}}, wires: [{wires} {heard} (from: "all.out", to: "out.left")]"#
    ))
}

fn rolls() {
    let text = heard(&large_roll(20_000), "", &["roll.freq", "roll.gate", "roll.velocity"]);
    println!(
        "a roll of 20,000 notes is read in {:.0} ms",
        1e3 * best_of(3, || seconds_of(|| drop(read(&text))))
    );
    let mut patch = read(&text);
    println!("it plays 32 notes a second on {:.2} % of a core", cost(&patch, 0));
    let (mut controller, mut engine) = start(&patch, 0, config());
    let edit = best_of(20, || {
        percent(&mut engine, 1);
        seconds_of(|| {
            let value = patch.nodes.get_mut(&"roll".into()).unwrap().set.get_mut("notes").unwrap();
            let notes = Notes::read(value).unwrap();
            *value =
                Notes::from_iter(notes.iter().map(|note| Note { key: 124.0 - note.key, ..*note })).into();
            controller.edit(&patch);
        })
    });
    println!("an edit of all its notes is sent in {:.2} ms", 1e3 * edit);
    let keys = r#"(from: "keys.freq", to: "it.freq"), (from: "keys.gate", to: "it.gate"),"#;
    for (kind, wires, outputs) in [
        ("drum_grid", "", &["it.gate1", "it.gate2", "it.velocity1", "it.velocity2"][..]),
        ("euclid", "", &["it.gate"]),
        ("arpeggiator", keys, &["it.gate"]),
        ("midi_out", keys, &[]),
    ] {
        let patch =
            read(&heard(&format!(r#""keys": (kind: "keys"), "it": (kind: "{kind}")"#), wires, outputs));
        println!("{kind:12} {:.2} % of a core", cost(&patch, 4));
    }
}

/// Each step is an operation and its two operands: an input, a number, or the number of an earlier step after #.
type Steps<'a> = &'a [(&'a str, &'a str, &'a str)];

const FORMULAS: [(&str, Steps); 4] = [
    ("a * b", &[("multiply", "a", "b")]),
    ("a * b + 0.5", &[("multiply", "a", "b"), ("add", "#0", "0.5")]),
    (
        "(a + b) * (a - b) / 3",
        &[("add", "a", "b"), ("subtract", "a", "b"), ("multiply", "#0", "#1"), ("divide", "#2", "3")],
    ),
    (
        "max(min(a * 3, 1), -1) * (b > 0.2) + (a - b) % 0.3",
        &[
            ("multiply", "a", "3"),
            ("min", "#0", "1"),
            ("max", "#1", "-1"),
            ("greater", "b", "0.2"),
            ("multiply", "#2", "#3"),
            ("subtract", "a", "b"),
            ("modulo", "#5", "0.3"),
            ("add", "#4", "#6"),
        ],
    ),
];

/// Nanoseconds a block for one copy, from so many in series, so that the sources hardly count.
fn formulas() {
    const COPIES: usize = 100;
    for lanes in [1, 16] {
        let sources = format!(
            r#""lanes": (kind: "spread", set: {{"copies": {lanes}}}), "a": (kind: "oscillator"), "b": (kind: "oscillator", set: {{"freq": 301}}),"#
        );
        let spread = r#"(from: "lanes.place", to: "a.freq", depth: 1), (from: "lanes.place", to: "b.freq", depth: 1),"#;
        let time = |copy: &dyn Fn(usize, &str) -> (String, String, String), copies: usize| {
            let (mut nodes, mut wires, mut last) = (sources.clone(), spread.to_owned(), "a.out".to_owned());
            for index in 0..copies {
                let more = copy(index, &last);
                nodes += &more.0;
                wires += &more.1;
                last = more.2;
            }
            cost(&read(&heard(&nodes, &wires, &[&last, "b.out"])), 0) * 1e7 / 750.0
        };
        let formula = |text: &str, index: usize, a: &str| {
            let node = format!(r#""f{index}": (kind: "formula", set: {{"text": "{text}"}}),"#);
            (
                node,
                format!(r#"(from: "{a}", to: "f{index}.a"), (from: "b.out", to: "f{index}.b"),"#),
                format!("f{index}.out"),
            )
        };
        for (text, steps) in FORMULAS {
            let formula = |index: usize, a: &str| formula(text, index, a);
            let patched = |index: usize, a: &str| {
                let (mut nodes, mut wires) = (String::new(), String::new());
                for (step, &(operation, left, right)) in steps.iter().enumerate() {
                    let mut set = format!(r#""operation": "{operation}","#);
                    for (input, operand) in [("a", left), ("b", right)] {
                        let source = match operand {
                            "a" => a.to_owned(),
                            "b" => "b.out".to_owned(),
                            _ if operand.starts_with('#') => format!("m{index}_{}.out", &operand[1..]),
                            number => {
                                set += &format!(r#""{input}": {number},"#);
                                continue;
                            }
                        };
                        wires += &format!(r#"(from: "{source}", to: "m{index}_{step}.{input}"),"#);
                    }
                    nodes += &format!(r#""m{index}_{step}": (kind: "math", set: {{{set}}}),"#);
                }
                (nodes, wires, format!("m{index}_{}.out", steps.len() - 1))
            };
            let [typed, wired] = [&formula as &dyn Fn(usize, &str) -> _, &patched]
                .map(|copy| (time(copy, COPIES) - time(copy, 0)) / COPIES as f64);
            println!(
                "{text:52} {lanes:2} lanes: {typed:4.0} ns a block, and {wired:4.0} ns as {} math nodes",
                steps.len()
            );
        }
        let with_prev = |index: usize, a: &str| formula("max(abs(a), prev * 0.999)", index, a);
        let cost = (time(&with_prev, COPIES) - time(&with_prev, 0)) / COPIES as f64;
        println!("{:52} {lanes:2} lanes: {cost:4.0} ns a block", "max(abs(a), prev * 0.999)");
    }
}

fn main() {
    if is_wanted("rolls") {
        rolls();
    }
    if is_wanted("formulas") {
        formulas();
    }
}
