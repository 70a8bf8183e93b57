//! Checks that every node in the registry gets for free. Each render also fails on any allocation.

use crate::measure::{largest_difference, peak};
use crate::rig::{Rig, render, sine};
use eigenpatch_graph::spec::{Carries, Choice, Lanes, NodeSpec, Options, Output, Role};
use eigenpatch_graph::{Config, Message, PadControl, Registry, Transport};
use eigenpatch_nodes::REGISTRY;
use std::io::Write;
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
            OTHER_SOUND = Output::sound("other_sound", "").lanes(Size::Setting(VOICES));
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
                let outs =
                    [GATE, WOBBLE, SOUND, OTHER_SOUND].map(|output| io.output_group(output, group).cleared());
                for (lane, voice) in (first..self.0.end.min(first + GROUP)).enumerate() {
                    for frame in io.frames() {
                        let time = io.clock() as usize + frame;
                        let is_down = (time + 2100 - 37 * voice) % (2000 + 11 * voice) < 900;
                        let wobble =
                            0.5 + 0.5 * (time as f32 * 0.001 * (voice % 3) as f32 + voice as f32).sin();
                        let saw = |step: usize| {
                            if is_down { (time * (step + voice) % 97) as f32 / 48.0 - 1.0 } else { 0.0 }
                        };
                        for (out, value) in outs.iter().zip([is_down.into(), wobble, saw(5), saw(31)]) {
                            out.set_lane(frame, lane, value);
                        }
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
            // The largest field is slow, and has tests of its own.
            Options::Count { min, .. } if spec.kind == "psi_field" => vec![(min as f64).into(), 100.0.into()],
            Options::Count { min, max } => vec![(min as f64).into(), (max as f64).into()],
            // The longest loop only takes more memory.
            Options::Number { min, .. } if spec.kind == "looper" => vec![min.into()],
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
    if spec.sound_setting().is_some() && spec.inputs.iter().any(|input| input.role == Role::Sound) {
        sets.push(NO_SOUND.to_owned());
    }
    sets
}

/// Otherwise a node that takes a sound is given one.
const NO_SOUND: &str = r#"sound="""#;

/// Settings that keep a heavy node quick or give an empty one something to play, unless the test sets them itself.
const USUAL: &[(&str, &str, &str)] = &[
    ("formula", "text", "\"a*b+sin(c)*d+prev/2\""),
    ("piano_roll", "notes", "[[0,60,0.05,0.8],[0.03,64,0.3,0.5]]"),
    ("drum_grid", "row1", "[1,2]"),
    ("drum_grid", "row2", "[1,2]"),
    ("drum_grid", "row3", "[1,2]"),
    ("drum_grid", "row4", "[1,2]"),
    ("drum_grid", "row5", "[1,2]"),
    ("drum_grid", "row6", "[1,2]"),
    ("drum_grid", "row7", "[1,2]"),
    ("drum_grid", "row8", "[1,2]"),
    ("looper", "seconds", "1"),
    ("membrane", "detail", "1536"),
    ("membrane_grid", "points", "[9,7,5]"),
    ("psi_field", "points", "64"),
    ("quantum_reverb", "states", "6"),
    ("quantum_reverb", "spread", "0.02"),
];

/// The outputs that are rightly silent: a kind, a variant and an output. All others must sound.
const SILENT: [(&str, &str, &str); 4] = [
    // A written note has none of these.
    ("piano_roll", EVERY_VARIANT, "pressure"),
    ("piano_roll", EVERY_VARIANT, "slide"),
    ("piano_roll", EVERY_VARIANT, "pan"),
    // A single copy lies in the middle.
    ("spread", "copies=1", "place"),
];

const EVERY_VARIANT: &str = "*";

/// Notes and controllers on every MIDI channel, every control of every gamepad, and MIDI clock.
fn with_events(mut rig: Rig) -> Rig {
    for channel in 0..16 {
        let start = 0.001 * f64::from(channel + 1);
        let control = |controller| Message::Control { controller, value: 90 };
        for (time, message) in [
            (0.0, Message::NoteOn { key: 60, velocity: 127 }),
            (0.02, Message::NoteOn { key: 67, velocity: 90 }),
            (0.03, Message::Bend(4000)),
            (0.03, Message::Pressure(70)),
            (0.03, control(Message::SLIDE)),
            (0.03, control(Message::PAN)),
            (0.04, control(0)),
            (0.04, control(1)),
            (0.05, Message::NoteOff { key: 60 }),
            (0.1, Message::NoteOff { key: 67 }),
        ] {
            rig = rig.event(start + time, message.on(channel));
        }
    }
    for pad in 0..6 {
        // The buttons come first, so that the sticks move on every layer.
        for (order, &control) in (1..).zip(PadControl::ALL.iter().rev()) {
            rig = rig.event(0.002 * f64::from(order), Message::Pad { control, value: 0.8 }.on(pad));
        }
    }
    (0..30)
        .fold(rig, |rig, tick| rig.event(0.01 * f64::from(tick), Message::Transport(Transport::Tick).on(0)))
}

/// A variant of a node, and the outputs that are listened to.
#[derive(Clone, Copy)]
struct Case<'a> {
    spec: &'static NodeSpec,
    set: &'a str,
    outputs: &'static [Output],
}

impl std::fmt::Display for Case<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let outputs: Vec<_> = self.outputs.iter().map(|output| output.name).collect();
        write!(f, "{} {} {outputs:?}", self.spec.kind, self.set)
    }
}

impl<'a> Case<'a> {
    fn all_outputs(spec: &'static NodeSpec, set: &'a str) -> Self {
        Self { spec, set, outputs: spec.outputs() }
    }

    fn is_whole_node(self) -> bool {
        self.outputs == self.spec.outputs()
    }

    /// The node "it" with all its inputs driven except `spared`, and the outputs summed in "heard".
    fn harness(self, player: &str, spared: &[&str]) -> (Rig, Option<&'static str>) {
        let Self { spec, set, outputs } = self;
        let usual = USUAL.iter().filter(|(kind, name, _)| *kind == spec.kind && !set.contains(name));
        let set = usual.fold(set.to_owned(), |set, (_, name, value)| format!("{set} {name}={value}"));
        let mut rig =
            Rig::new().node("player", "player", player).node("it", spec.kind, &set).node("heard", "amp", "");
        if spec.sound_setting().is_some() && self.set != NO_SOUND {
            rig = rig.sound(
                "it",
                44_100.0,
                &[&sine(700.0, 0.1, 44_100.0, 0.1), &sine(450.0, 0.3, 44_100.0, 0.1)],
            );
        }
        rig.registry = Registry(&SPECS);
        rig = with_events(rig);
        rig = rig.node("shape", "psi_oscillator", "speed=2000").wire("player.gate", "shape.gate").wire_with(
            "player.wobble",
            "shape.center",
            "range: (0.3, 0.7)",
        );
        // Two sounds, or a node that takes a difference would be silent.
        let mut sounds = ["player.sound", "player.other_sound"].into_iter().cycle();
        for input in spec.inputs.iter().filter(|input| !spared.contains(&input.name)) {
            let to = format!("it.{}", input.name);
            rig = match input.role {
                Role::Sound => rig.wire(sounds.next().unwrap(), &to),
                Role::Gate => rig.wire("player.gate", &to),
                Role::Table => rig.wire("shape.table", &to),
                // Near its default, the echo would come too late for the render.
                _ if (spec.kind, input.name) == ("delay", "time") => {
                    rig.wire_with("player.wobble", &to, "range: (0.001, 0.002)")
                }
                // At its default size, the wave would reach a circle too late.
                _ if spec.kind == "psi_field" && ["path_x", "path_size"].contains(&input.name) => {
                    rig.wire_with("player.wobble", &to, "range: (0.35, 0.4)")
                }
                Role::Level | Role::Number => {
                    let (low, high) = input.travel;
                    let near = |end: f32| input.default + 0.02 * (end - input.default);
                    rig.wire_with("player.wobble", &to, &format!("range: ({}, {})", near(low), near(high)))
                }
            };
        }
        for output in outputs {
            let from = format!("it.{}", output.name);
            let reader = format!("read_{}", output.name);
            rig = match output.carries {
                Carries::Signal => {
                    rig.wire_with(&from, "heard.in", &format!("depth: {}", 1.0 / output.span.1))
                }
                Carries::Table => rig
                    .node(&reader, "wavetable", "")
                    .wire(&from, &format!("{reader}.table"))
                    .wire(&format!("{reader}.out"), "heard.in"),
            };
        }
        (rig.wire("player.gate", "heard.gain"), (!spec.is_heard()).then_some("heard.out"))
    }

    /// Checks that one side of a comparison sounds, or else that it is listed as silent. Returns its peak.
    #[track_caller]
    fn assert_sounds(self, lanes: &[Vec<f32>]) -> f64 {
        let is_listed = |output: &Output| {
            [self.set, EVERY_VARIANT].iter().any(|set| SILENT.contains(&(self.spec.kind, set, output.name)))
        };
        let level = peak(&lanes.concat());
        // That includes a node with no outputs, which runs here only for its picture and the allocation trap.
        if self.outputs.iter().all(is_listed) && !self.spec.is_heard() {
            assert_eq!(level, 0.0, "{self} is listed as silent");
        } else {
            assert!(level > 1e-4, "{self} is silent: its peak is {level}");
        }
        level
    }

    /// A quiet output must be within 2% of its own peak too.
    #[track_caller]
    fn assert_close(self, expected: &[Vec<f32>], actual: &[Vec<f32>], tolerance: f64, how: &str) {
        let level = self.assert_sounds(expected);
        let difference = largest_difference(&expected.concat(), &actual.concat());
        assert!(difference <= tolerance.min(0.02 * level), "{self} {how}: off by {difference} of {level}");
    }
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
        for set in &variants(spec) {
            check(spec, set);
        }
    }
}

/// Every output of the variant alone, since in a sum one could hide another's silence, and then all together.
fn each_case_of(spec: &'static NodeSpec, set: &str, check: &impl Fn(Case)) {
    if spec.outputs().len() > 1 {
        for outputs in spec.outputs().chunks(1) {
            check(Case { spec, set, outputs });
        }
    }
    check(Case::all_outputs(spec, set));
}

fn each_case(check: impl Fn(Case)) {
    each_variant(|spec, set| each_case_of(spec, set, &check));
}

#[test]
fn each_output_that_is_listed_as_silent_exists() {
    for (kind, set, output) in SILENT {
        let spec = REGISTRY.get(kind).expect(kind);
        assert!(
            variants(spec).iter().any(|known| [known, EVERY_VARIANT].contains(&set))
                && spec.output(output).is_some(),
            "{kind} {set} {output}"
        );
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
        for help in helps.chain([spec.summary, spec.explanation]) {
            assert!(help.ends_with('.'), "{}: {help:?}", spec.kind);
        }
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

/// Choosing a preset resets whatever any of them names. So a new one must name nothing that a release left alone.
#[test]
fn presets_leave_alone_what_they_did_in_the_first_release() {
    for (kind, left_alone) in [
        ("psi_oscillator", "freq level gate repeat step start barrier_at barrier_width points readout"),
        ("membrane", "strike velocity freq level pickup stretch"),
        ("membrane_grid", "strike velocity scatter level pickup stretch"),
    ] {
        for (name, _) in REGISTRY.get(kind).unwrap().presets.iter().flat_map(|preset| preset.values) {
            let name = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
            assert!(left_alone.split(' ').all(|other| other != name), "{kind}.{name}");
        }
    }
}

#[test]
fn the_block_size_and_the_pictures_change_no_bit() {
    each_case(|case| {
        let mut harness = case.harness("voices=3", &[]);
        let whole = play(&harness, usize::MAX);
        case.assert_sounds(&whole);
        for block in [1, 37, 1000].into_iter().filter(|_| case.is_whole_node()) {
            assert!(play(&harness, block) == whole, "{case} in blocks of {block}");
        }
        harness.0.config.pictures = true;
        assert!(play(&harness, 50) == whole, "{case} with pictures, in blocks of 50");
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
                let (mut rig, tap) = Case::all_outputs(spec, &format!("{set}{ends}"))
                    .harness("", &inputs().map(|input| input.name).collect::<Vec<_>>());
                rig.config.pictures = true;
                assert!(play(&(rig.rate(rate), tap), 64).iter().flatten().all(|sample| sample.is_finite()));
            }
        }
    });
}

#[test]
fn each_lane_equals_that_voice_played_alone() {
    const VOICES: [usize; 4] = [0, 5, 15, 17];
    each_case(|case @ Case { spec, .. }| {
        if spec.lanes != Lanes::Follow || spec.inputs.is_empty() {
            return;
        }
        let mut ensemble = case.harness("voices=19", &[]);
        let lanes = play(&ensemble, 64);
        case.assert_sounds(&VOICES.map(|voice| lanes[voice].clone()));
        if case.is_whole_node() {
            ensemble.0.seed = 1;
            // A sequencer draws among its steps, which are all alike here.
            let draws = spec.is_random && spec.kind != "sequencer";
            assert_eq!(play(&ensemble, 64) != lanes, draws, "{case} must say whether it is random");
        }
        for voice in VOICES {
            let with = |others: usize| {
                // Each lane has its own random numbers, so such a voice must keep its lane.
                let first = if spec.is_random { 0 } else { voice };
                let player = format!("first={first} voices={}", voice - first + 1 + others);
                play(&case.harness(&player, &[]), 64).swap_remove(voice - first)
            };
            let difference = largest_difference(&with(1), &lanes[voice]);
            assert!(difference == 0.0, "{case}: voice {voice} is off by {difference} in another ensemble");
            // One lane runs along time, which rounds otherwise.
            let difference = largest_difference(&with(0), &lanes[voice]);
            assert!(difference < 5e-5, "{case}: voice {voice} is off by {difference} alone");
        }
    });
}

#[test]
fn a_frame_at_a_time_in_a_loop_sounds_like_a_block_at_a_time() {
    each_case(|case @ Case { spec, .. }| {
        // A loop would change the lane count of a node that makes lanes out of lanes.
        let keeps_its_lanes = spec.lanes == Lanes::Follow || spec.has_voices();
        let signal_input = spec.inputs.iter().find(|input| input.role != Role::Table && keeps_its_lanes);
        let Some(input) = signal_input.filter(|_| !spec.outputs().is_empty()) else { return };
        // A table that is renewed twice in a block is seen once by a block, but twice by frames.
        let steady_tables = spec.inputs.iter().filter(|input| {
            matches!(input.role, Role::Gate)
                && input.name != "measure"
                && spec.outputs().iter().any(|output| output.carries == Carries::Table)
        });
        let spared: Vec<_> = steady_tables.map(|input| input.name).collect();
        let (rig, tap) = case.harness("voices=2", &spared);
        let in_loop = rig.clone().wire_with("heard.out", "heard.in", "depth: 0").wire_with(
            "heard.out",
            &format!("it.{}", input.name),
            "depth: 0, feedback: true",
        );
        // A table player sets its band limit by the pitch over all the frames that it is given.
        case.assert_close(&play(&(rig, tap), 64), &play(&(in_loop, tap), 64), 5e-3, "in a loop");
    });
}

#[test]
fn every_instruction_set_of_the_machine_agrees_with_its_best() {
    let sets = Config::instruction_sets();
    let names: Vec<_> = sets
        .iter()
        .map(|&(name, _)| if name == "native" && cfg!(target_arch = "aarch64") { "neon" } else { name })
        .collect();
    let missing: Vec<_> =
        ["avx512", "avx2", "neon"].into_iter().filter(|name| !names.contains(name)).collect();
    // The test harness captures `eprintln!`, but not this.
    writeln!(
        std::io::stderr(),
        "note: instruction sets tested: {}. NOT TESTED, since this machine lacks them: {}.",
        names.join(", "),
        missing.join(", ")
    )
    .unwrap();

    // The first is the best itself, unless the portable one is all that is listed.
    let others = &sets[usize::from(sets.len() > 1)..];
    each_case(|case| {
        let mut harness = case.harness("voices=2", &[]);
        let best = play(&harness, 64);
        for &(name, level) in others {
            harness.0.config.simd = level;
            case.assert_close(&best, &play(&harness, 64), 2e-3, name);
        }
    });
}

#[test]
fn a_reset_leaves_the_heap_alone_and_the_node_plays_on() {
    each_variant(|spec, set| {
        let (rig, tap) = Case::all_outputs(spec, set).harness("voices=2", &[]);
        let (mut controller, mut engine) = rig.start(tap);
        render(&mut engine, rig.frames(SECONDS / 2.0), 64);
        assert_no_alloc::assert_no_alloc(|| engine.reset_nodes());
        assert_eq!(assert_no_alloc::violation_count(), 0, "{} {set}", spec.kind);
        render(&mut engine, rig.frames(SECONDS / 2.0), 64);
        assert_eq!(controller.take_failures(), [], "{} {set}", spec.kind);
    });
}

#[test]
fn threads_change_no_bit() {
    for spec in REGISTRY.iter() {
        each_case_of(spec, "", &|case| {
            let mut harness = case.harness("voices=19", &[]);
            let alone = play(&harness, 64);
            case.assert_sounds(&alone);
            harness.0.config.threads = 2;
            harness.0.config.scatters = true;
            assert!(play(&harness, 64) == alone, "{case}");
        });
    }
}
