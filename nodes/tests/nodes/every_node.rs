//! Checks that every node in the registry gets for free. Each render also fails on any allocation.

use crate::measure::{largest_difference, peak};
use crate::rig::{Rig, render};
use eigenpatch_graph::spec::{Carries, Lanes, NodeSpec, Options, Role};
use eigenpatch_graph::{Config, Message, PadControl, Registry};
use eigenpatch_nodes::REGISTRY;
use std::sync::LazyLock;

const SECONDS: f64 = 0.3;

/// Gives each voice a signal of its own, whichever lane it is in, and lets it sleep between notes.
mod player {
    use eigenpatch_graph::node::*;

    ports! {
        inputs {}
        settings {
            VOICES = Setting::count("voices", "", 1, 128);
            FIRST = Setting::count("first", "", 0, 128);
        }
        outputs {
            GATE = Output::control("gate", "").lanes(Size::Setting(VOICES));
            WOBBLE = Output::control("wobble", "").lanes(Size::Setting(VOICES));
            SOUND = Output::sound("sound", "").lanes(Size::Setting(VOICES));
        }
    }

    pub static SPEC: NodeSpec =
        NodeSpec::new::<Player>("player", "", Family::Control, PORTS).lanes(Lanes::Voices(VOICES));

    struct Player(std::ops::Range<usize>);

    impl Node for Player {
        fn new(build: &Build) -> Self {
            let first = build.settings.count(FIRST);
            Self(first..first + build.settings.count(VOICES))
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            for (group, first) in self.0.clone().step_by(GROUP).enumerate() {
                let outs = [GATE, WOBBLE, SOUND].map(|output| io.output_group(output, group).cleared());
                for (lane, voice) in (first..self.0.end.min(first + GROUP)).enumerate() {
                    for frame in io.frames() {
                        let time = io.clock() as usize + frame;
                        let is_down = (time + 2100 - 37 * voice) % (2000 + 11 * voice) < 900;
                        let wobble =
                            0.5 + 0.5 * (time as f32 * 0.001 * (voice % 3) as f32 + voice as f32).sin();
                        let sound = if is_down { (time * (5 + voice) % 97) as f32 / 48.0 - 1.0 } else { 0.0 };
                        outs.iter()
                            .zip([is_down.into(), wobble, sound])
                            .for_each(|(out, value)| out.set_lane(frame, lane, value));
                        if is_down {
                            io.wake(group * GROUP + lane);
                        }
                    }
                }
            }
        }

        fn reset(&mut self) {}
    }
}

static SPECS: LazyLock<Vec<&NodeSpec>> = LazyLock::new(|| REGISTRY.iter().chain([&player::SPEC]).collect());

/// The defaults, then each setting at each of its choices or at both ends.
fn variants(spec: &NodeSpec) -> Vec<String> {
    let mut sets = vec![String::new()];
    for setting in spec.settings {
        let values = match setting.options {
            Options::Count { min, max } => vec![(min as f64).into(), (max as f64).into()],
            Options::Number { min, max, .. } => vec![min.into(), max.into()],
            _ => setting.values().unwrap_or_default(),
        };
        sets.extend(
            values
                .iter()
                .filter(|value| **value != setting.default_value())
                .map(|value| format!("{}={value}", setting.name)),
        );
    }
    sets
}

/// Settings that keep a heavy node quick, unless the test sets them itself.
const LIGHTER: [(&str, &str, &str); 4] = [
    ("membrane", "detail", "1536"),
    ("membrane_grid", "points", "[9,7,5]"),
    ("quantum_reverb", "states", "6"),
    ("quantum_reverb", "spread", "0.02"),
];

/// The node "it" with all its inputs driven except `spared`, and every output on its way to "heard".
fn harness(spec: &NodeSpec, set: &str, player: &str, spared: &[&str]) -> (Rig, Option<&'static str>) {
    let lighter = LIGHTER.iter().filter(|(kind, name, _)| *kind == spec.kind && !set.contains(name));
    let set = lighter.fold(set.to_owned(), |set, (_, name, value)| format!("{set} {name}={value}"));
    let mut rig =
        Rig::new().node("player", "player", player).node("it", spec.kind, &set).node("heard", "amp", "");
    rig.registry = Registry(&SPECS);
    rig = rig.note(60, 0.001, 0.05).note(67, 0.02, 0.1).event(0.03, Message::Bend(4000).on(0));
    rig = rig.event(0.01, Message::Pad { control: PadControl::LeftX, value: 0.8 }.on(0));
    rig = rig.node("shape", "psi_oscillator", "speed=2000").wire("player.gate", "shape.gate").wire_with(
        "player.wobble",
        "shape.center",
        "range: (0.3, 0.7)",
    );
    for input in spec.inputs.iter().filter(|input| !spared.contains(&input.name)) {
        let to = format!("it.{}", input.name);
        rig = match input.role {
            Role::Sound => rig.wire("player.sound", &to),
            Role::Gate => rig.wire("player.gate", &to),
            Role::Table => rig.wire("shape.table", &to),
            Role::Level | Role::Number => {
                let (low, high) = input.travel;
                let near = |end: f32| input.default + 0.02 * (end - input.default);
                rig.wire_with("player.wobble", &to, &format!("range: ({}, {})", near(low), near(high)))
            }
        };
    }
    for output in spec.outputs() {
        let (from, reader) = (format!("it.{}", output.name), format!("read_{}", output.name));
        rig = match output.carries {
            Carries::Signal => rig.wire_with(&from, "heard.in", &format!("depth: {}", 1.0 / output.span.1)),
            Carries::Table => rig
                .node(&reader, "wavetable", "")
                .wire(&from, &format!("{reader}.table"))
                .wire(&format!("{reader}.out"), "heard.in"),
        };
    }
    (rig.wire("player.gate", "heard.gain"), (!spec.is_heard()).then_some("heard.out"))
}

fn play((rig, tap): &(Rig, Option<&str>), block: usize) -> Vec<Vec<f32>> {
    let (mut controller, mut engine) = rig.start(*tap);
    let lanes = render(&mut engine, rig.frames(SECONDS), block);
    // The engine hides what is not finite, so it is the flag that tells.
    assert_eq!(controller.take_failures(), [], "{}", rig.patch());
    lanes
}

fn each_variant(check: impl Fn(&'static NodeSpec, &str)) {
    for spec in REGISTRY.iter() {
        variants(spec).iter().for_each(|set| check(spec, set));
    }
}

#[test]
fn the_declaration_is_whole() {
    for spec in REGISTRY.iter() {
        assert!(std::ptr::eq(REGISTRY.get(spec.kind).unwrap(), spec), "{} is listed twice", spec.kind);
        let mut names: Vec<_> = spec
            .inputs
            .iter()
            .map(|input| input.name)
            .chain(spec.settings.iter().map(|setting| setting.name))
            .collect();
        names.sort_unstable();
        assert!(names.windows(2).all(|pair| pair[0] != pair[1]), "{} uses a name twice", spec.kind);
        let helps = (spec.inputs.iter().map(|input| input.help))
            .chain(spec.settings.iter().map(|setting| setting.help))
            .chain(spec.outputs().iter().map(|output| output.help));
        helps
            .chain([spec.summary, spec.explanation])
            .for_each(|help| assert!(help.ends_with('.'), "{}: {help:?}", spec.kind));
        for input in spec.inputs {
            let inside = [input.default, input.travel.0, input.travel.1]
                .iter()
                .all(|value| (input.min..=input.max).contains(value));
            assert!(inside && input.travel.0 < input.travel.1, "{}.{}", spec.kind, input.name);
        }
    }
}

#[test]
fn every_preset_is_legal_and_is_known_again() {
    for (spec, preset) in
        REGISTRY.iter().flat_map(|spec| spec.presets.iter().map(move |preset| (spec, preset)))
    {
        let mut patch = Rig::new().node("it", spec.kind, "").patch();
        let node = patch.nodes.get_mut(&"it".into()).unwrap();
        for choice in spec.presets.iter().chain([preset]) {
            node.choose(spec, choice);
        }
        assert_eq!((node.preset(spec), node.set.len()), (Some(preset), preset.values.len()));
        assert_eq!(eigenpatch_graph::patch::validate(&patch, REGISTRY), [], "{} {preset}", spec.kind);
    }
}

#[test]
fn the_block_size_and_the_pictures_change_no_bit() {
    each_variant(|spec, set| {
        let mut harness = harness(spec, set, "voices=3", &[]);
        let whole = play(&harness, usize::MAX);
        assert!(
            !set.is_empty()
                || spec.outputs().is_empty() && !spec.is_heard()
                || whole.iter().any(|lane| peak(lane) > 1e-3),
            "{} is silent",
            spec.kind
        );
        for block in [1, 37, 1000] {
            assert!(play(&harness, block) == whole, "{} {set} in blocks of {block}", spec.kind);
        }
        harness.0.config.pictures = true;
        assert!(play(&harness, 64) == whole, "{} {set} with pictures", spec.kind);
    });
}

#[test]
fn the_output_is_finite_at_the_ends_of_every_range() {
    each_variant(|spec, set| {
        let bounded: Vec<_> = spec.inputs.iter().filter(|input| input.is_bounded()).collect();
        let singly = bounded.iter().filter(|_| set.is_empty()).map(std::slice::from_ref);
        for inputs in singly.chain([&bounded[..]]) {
            for (is_top, rate) in [(false, 8000.0), (false, 192_000.0), (true, 8000.0), (true, 192_000.0)] {
                // A gate at its bottom would keep the other ends from being tried.
                let inputs = || inputs.iter().filter(|input| inputs.len() == 1 || input.role != Role::Gate);
                let ends: String = inputs()
                    .map(|input| format!(" {}={}", input.name, if is_top { input.max } else { input.min }))
                    .collect();
                let (mut rig, tap) = harness(
                    spec,
                    &format!("{set}{ends}"),
                    "",
                    &inputs().map(|input| input.name).collect::<Vec<_>>(),
                );
                rig.config.pictures = true;
                assert!(play(&(rig.rate(rate), tap), 64).iter().flatten().all(|sample| sample.is_finite()));
            }
        }
    });
}

#[test]
fn each_lane_equals_that_voice_played_alone() {
    each_variant(|spec, set| {
        if spec.lanes != Lanes::Follow || spec.inputs.is_empty() {
            return;
        }
        let mut ensemble = harness(spec, set, "voices=19", &[]);
        let lanes = play(&ensemble, 64);
        ensemble.0.seed = 1;
        let is_random = play(&ensemble, 64) != lanes;
        assert_eq!(is_random, spec.is_random, "{} must say whether it is random", spec.kind);
        for voice in [0, 5, 15, 17] {
            // Each lane has its own random numbers, so such a voice must keep its lane.
            let player = if is_random { format!("voices={}", voice + 1) } else { format!("first={voice}") };
            let alone = play(&harness(spec, set, &player, &[]), 64);
            assert!(
                alone.last() == Some(&lanes[voice]),
                "{} {set}: voice {voice} is off by {}",
                spec.kind,
                largest_difference(alone.last().unwrap(), &lanes[voice])
            );
        }
    });
}

#[test]
fn a_frame_at_a_time_in_a_loop_sounds_like_a_block_at_a_time() {
    each_variant(|spec, set| {
        // A loop would change the lane count of a node that makes lanes out of lanes.
        let keeps_its_lanes = spec.lanes == Lanes::Follow || spec.takes_notes();
        let signal_input = spec.inputs.iter().find(|input| input.role != Role::Table && keeps_its_lanes);
        let Some(input) = signal_input.filter(|_| !spec.outputs().is_empty()) else { return };
        // A table that is renewed twice in a block is seen once by a block, but twice by frames.
        let steady_tables = spec.inputs.iter().filter(|input| {
            matches!(input.role, Role::Gate)
                && spec.outputs().iter().any(|output| output.carries == Carries::Table)
        });
        let spared: Vec<_> = steady_tables.map(|input| input.name).collect();
        let (rig, tap) = harness(spec, set, "voices=2", &spared);
        let in_loop = rig.clone().wire_with("heard.out", "heard.in", "depth: 0").wire_with(
            "heard.out",
            &format!("it.{}", input.name),
            "depth: 0, feedback: true",
        );

        for (by_block, by_frame) in play(&(rig, tap), 64).iter().zip(play(&(in_loop, tap), 64)) {
            let difference = largest_difference(by_block, &by_frame);
            // A table player sets its band limit by the pitch over all the frames that it is given.
            assert!(difference < 5e-3, "{} {set}: off by {difference}", spec.kind);
        }
    });
}

#[test]
fn every_instruction_set_of_the_machine_agrees_with_its_best() {
    each_variant(|spec, set| {
        let mut harness = harness(spec, set, "voices=2", &[]);
        let best = play(&harness, 64);
        for (name, level) in Config::instruction_sets().into_iter().skip(1) {
            harness.0.config.simd = level;
            for (best, other) in best.iter().zip(play(&harness, 64)) {
                let difference = largest_difference(best, &other);
                assert!(difference < 2e-3, "{} {set} on {name}: off by {difference}", spec.kind);
            }
        }
    });
}

#[test]
fn threads_change_no_bit() {
    for spec in REGISTRY.iter() {
        let mut harness = harness(spec, "", "voices=19", &[]);
        let alone = play(&harness, 64);
        (harness.0.config.threads, harness.0.config.scatters) = (2, true);
        assert!(play(&harness, 64) == alone, "{}", spec.kind);
    }
}
