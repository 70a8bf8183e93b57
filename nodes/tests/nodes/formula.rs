//! `formula` against the standard library's arithmetic.

use crate::measure::largest_difference;
use crate::rig::{Rig, noise};
use eigenpatch_graph::patch::{self, Value};
use eigenpatch_graph::{Config, Listen};
use eigenpatch_nodes::REGISTRY;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn formula(text: &str, set: &str) -> Rig {
    Rig::new().node("it", "formula", &format!("text={:?} {set}", text.replace(' ', "")))
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("8 - 3 - 2", 3.0),
        ("16 / a / 4", 2.0),
        ("-a^2", -4.0),
        ("a^b^a", 512.0),
        ("a^-1 + (-a)^b", -7.5),
        ("-7 % b + 7.5 % a", 3.5),
        ("(a < b) + 2 * (a >= b) + 4 * (a == 2) + 8 * (a != 2) + 16 * (b > a) + 32 * (a <= 2)", 53.0),
        ("a < b == 1", 1.0),
        ("1 || 0 && 0", 1.0),
        ("(a && b) + !a + !!b + !c", 3.0),
        ("if(a > 5, 1, if(b, -1, 2))", -1.0),
        ("min(b, a, 7) + max(a, b) + clamp(9, a, b) + mix(a, 4, 0.25)", 10.5),
        ("round(2.5) + round(-0.5) + trunc(-1.5) + fract(-0.25) + sign(-b) + sign(c) + ceil(0.1)", 1.75),
        ("1.5e2 + .5 + 2E-1 * 5 + +a", 153.5),
        ("mtof(81) + ftom(220) + rate", 48_937.0),
        ("a / c + a % c + sqrt(-a) + ln(c) + asin(a) + (-a)^0.5 + c^-1", 0.0),
        ("exp(1000)", 0.0),
    ] {
        let value = formula(text, "a=2 b=3").tap("it.out", 0.001)[0];
        assert!((value - expected).abs() <= 1e-6 * f32::abs(expected), "{text} is {value}");
    }
}

#[test]
fn each_function_is_right_to_a_few_parts_in_a_million() {
    type Function = fn(f64, f64) -> f64;
    let functions: [(&str, f32, Function); 21] = [
        ("sin(a)", 1000.0, |a, _| a.sin()),
        ("cos(a)", 1000.0, |a, _| a.cos()),
        ("tan(a)", 1.4, |a, _| a.tan()),
        ("asin(a)", 1.0, |a, _| a.asin()),
        ("acos(a)", 1.0, |a, _| a.acos()),
        ("atan(a)", 20.0, |a, _| a.atan()),
        ("atan2(a, b)", 3.0, f64::atan2),
        ("sinh(a)", 5.0, |a, _| a.sinh()),
        ("cosh(a)", 5.0, |a, _| a.cosh()),
        ("tanh(a)", 12.0, |a, _| a.tanh()),
        ("1e4 * tanh(a)", 1e-4, |a, _| 1e4 * a.tanh()),
        ("exp(a)", 10.0, |a, _| a.exp()),
        ("exp2(a)", 30.0, |a, _| a.exp2()),
        ("log(abs(a))", 1e6, |a, _| a.abs().ln()),
        ("log2(abs(a))", 2.0, |a, _| a.abs().log2()),
        ("log10(abs(a))", 1e-6, |a, _| a.abs().log10()),
        ("sqrt(abs(a))", 9.0, |a, _| a.abs().sqrt()),
        ("pow(abs(a), b)", 2.0, |a, b| a.abs().powf(b)),
        ("a^5", 3.0, |a, _| a.powi(5)),
        ("hypot(a, b)", 9.0, f64::hypot),
        ("floor(a) + ceil(b)", 9.0, |a, b| a.floor() + b.ceil()),
    ];
    for (text, reach, function) in functions {
        let [a, b] = [1, 2].map(|seed| Vec::from_iter(noise(seed, 0.1).iter().map(|sample| sample * reach)));
        let rig =
            formula(text, "").signal("a", &a).signal("b", &b).wire("a.left", "it.a").wire("b.left", "it.b");
        for ((out, &a), &b) in rig.tap("it.out", 0.1).into_iter().zip(&a).zip(&b) {
            let expected = function(a.into(), b.into());
            assert!(
                (f64::from(out) - expected).abs() <= 3e-6 * expected.abs().max(1.0),
                "{text} at {a}, {b}: {out}"
            );
        }
    }
}

#[test]
fn prev_is_each_lanes_last_output() {
    let decay = formula("if(a > 0.5, 1, prev * 0.99)", "").gate("it.a", &[(0.0, 0.001)]).tap("it.out", 0.01);
    assert!((decay[47 + 300] / 0.99f32.powi(300) - 1.0).abs() < 1e-5);
    let counters = formula("prev + a", "")
        .node("keys", "keys", "voices=2")
        .wire("keys.gate", "it.a")
        .note(60, 0.0, 1.0)
        .note(61, 0.005, 1.0);
    assert_eq!(Vec::from_iter(counters.lanes("it.out", 0.01).iter().map(|lane| lane[479])), [480.0, 240.0]);
}

#[test]
fn only_the_samples_that_overflow_are_zero() {
    let a = noise(1, 0.01);
    let expected = Vec::from_iter(a.iter().map(|&a| if a > 0.0 { 0.0 } else { 1.0 }));
    for (text, copies) in
        [("exp(1000 * (a > 0))", 1), ("exp(1000 * (a > 0))", 3), ("exp(1000 * (a > 0)) + 0 * prev", 1)]
    {
        let rig = formula(text, "").signal("a", &a).node("many", "spread", &format!("copies={copies}"));
        for lane in
            rig.wire("a.left", "it.a").wire_with("many.place", "it.a", "depth: 0").lanes("it.out", 0.01)
        {
            assert_eq!(lane, expected, "{text}");
        }
    }
}

fn patch_with(text: &str) -> String {
    format!(
        r#"Patch(version: 1, nodes: {{"it": (kind: "formula", set: {{"text": {}}})}})"#,
        Value::from(text)
    )
}

#[test]
fn a_mistake_is_named_with_its_column() {
    for (text, expected) in [
        ("a + * b", r#"column 5, there is "*" where a number or a name should be"#),
        ("π * sqr(a)", r#"column 5, "sqr" is unknown (did you mean sqrt?)"#),
        ("sin(a", "column 6, the formula ends where an operator, a comma or ) should be"),
        ("  2a", r#"column 4, there is "a" where an operator"#),
        ("1 + if(a, b)", "column 5, if takes three values, not 2"),
        ("a = 1", "column 3"),
        ("1.2.3", "column 1, 1.2.3 is not a number"),
        ("1e39", "too large"),
        ("", "column 1, the formula ends"),
        (&"(".repeat(65), "column 65, the formula nests more than 64 deep"),
        (&"-".repeat(1999), "nests more than 64 deep"),
        (&"a^".repeat(900), "nests more than 64 deep"),
        (&"a+".repeat(1001), "column 2001, the formula passes the limit of 2000 characters"),
    ] {
        let reading = patch::read(&patch_with(text), REGISTRY);
        assert!(
            reading.patch.is_none() && reading.problems[0].cause.contains(expected),
            "{text}: {:?}",
            reading.problems
        );
    }
}

#[test]
fn the_longest_and_the_deepest_formulas_play() {
    for (text, expected) in
        [("a".to_owned() + &"+a".repeat(999), 1000.0), ("(a+".repeat(64) + "a" + &")".repeat(64), 65.0)]
    {
        let mut patch = patch::read(&patch_with(&text), REGISTRY).patch.unwrap();
        patch.nodes.get_mut(&"it".into()).unwrap().set.insert("a".to_owned(), 1.0.into());
        let mut config = Config::default();
        config.listen = Listen::Tap("it.out".parse().unwrap());
        let (_controller, mut engine) = eigenpatch_graph::start(&patch, REGISTRY, config).unwrap();
        assert_eq!(crate::rig::render(&mut engine, 1, 1), [[expected]]);
    }
}

/// A formula's text, with what it gives for each of some frames.
fn trees(inputs: [Vec<f32>; 4]) -> impl Strategy<Value = (String, Vec<f32>)> {
    let frames = inputs[0].len();
    let leaf = prop_oneof![
        3 => (0..4usize).prop_map(move |index| (["a", "b", "c", "d"][index].to_owned(), inputs[index].clone())),
        1 => (1..4u8).prop_map(move |number| (number.to_string(), vec![f32::from(number); frames])),
    ];
    leaf.prop_recursive(5, 24, 3, |tree| {
        (0..7usize, [tree.clone(), tree.clone(), tree]).prop_map(|(choice, [(x, xs), (y, ys), (z, zs)])| {
            let (text, value): (String, fn(f32, f32, f32) -> f32) = match choice {
                0 => (format!("({x}+{y})"), |x, y, _| x + y),
                1 => (format!("({x}-{y})"), |x, y, _| x - y),
                2 => (format!("({x}*{y})"), |x, y, _| x * y),
                3 => (format!("({x}>{y})"), |x, y, _| (x > y).into()),
                4 => (format!("abs({x})"), |x, _, _| x.abs()),
                5 => (format!("if({x}<{y},{y},{z})"), |x, y, z| if x < y { y } else { z }),
                _ => (format!("mix({x},{y},{z})"), |x, y, z| x + (y - x) * z),
            };
            (text, (0..xs.len()).map(|frame| value(xs[frame], ys[frame], zs[frame])).collect())
        })
    })
}

fn operands() -> [Vec<f32>; 4] {
    [noise(1, 0.004), vec![0.75; 192], noise(2, 0.004), vec![-1.5; 192]]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(19), failure_persistence: None, ..ProptestConfig::default() })]

    /// Two inputs move and two are steady, so that parts of the formula are worked out once a block.
    #[test]
    fn any_tree_gives_the_bits_of_plain_arithmetic_in_one_lane_in_many_and_with_prev((text, expected) in trees(operands())) {
        let [a, _, c, _] = operands();
        for (text, copies) in [(text.clone(), 1), (text.clone(), 3), (format!("{text}+0*prev"), 1), (text.replace("c", "(c+0*prev)"), 3)] {
            let rig = formula(&text, "b=0.75 d=-1.5").signal("a", &a).signal("c", &c).node("many", "spread", &format!("copies={copies}"));
            let rig = rig.wire("a.left", "it.a").wire("c.left", "it.c").wire_with("many.place", "it.a", "depth: 0");
            for lane in rig.lanes("it.out", 0.004) {
                prop_assert_eq!(largest_difference(&lane, &expected), 0.0, "{}", text);
            }
        }
    }
}
