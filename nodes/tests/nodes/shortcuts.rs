//! The quick ways of running a node give the sound of the plain one: along time, in a pack, and in a loop by stretches.

use crate::measure::{largest_difference, peak};
use crate::rig::{RATE, Rig, noise, render};
use eigenpatch_graph::Config;

const SECONDS: f64 = 0.6;

/// The node "it" with its settings, and its wires from the sources in `sources`.
struct Case {
    kind: &'static str,
    set: &'static str,
    wires: &'static [(&'static str, &'static str, &'static str)],
    output: &'static str,
    /// Of the peak.
    tolerance: f64,
}

const fn case(
    kind: &'static str,
    set: &'static str,
    wires: &'static [(&'static str, &'static str, &'static str)],
) -> Case {
    Case { kind, set, wires, output: "out", tolerance: 2e-5 }
}

const SOUND: (&str, &str, &str) = ("sound.left", "in", "");
const BURSTS: (&str, &str, &str) = ("bursts.left", "in", "");
const GATE: (&str, &str, &str) = ("gate.left", "gate", "");

const CASES: &[Case] = &[
    case("oscillator", "freq=311", &[]),
    case("oscillator", "freq=311 wave=saw", &[]),
    case("oscillator", "freq=-9011 wave=saw", &[]),
    case("oscillator", "freq=1703 wave=square width=0.3", &[("slow.left", "level", "")]),
    case("oscillator", "freq=19000 wave=square", &[]),
    case("oscillator", "freq=2903 wave=triangle", &[]),
    case("oscillator", "freq=-41 wave=triangle", &[]),
    case("oscillator", "freq=311", &[("slow.left", "freq", "depth: 0.1"), ("sound.left", "fm", "")]),
    case("lfo", "freq=7.3 phase=0.2", &[]),
    case("lfo", "freq=-7.3 wave=triangle phase=-3.2", &[("gate.left", "reset", "")]),
    case("lfo", "freq=10 wave=square", &[]),
    case("lfo", "freq=10 wave=saw", &[("slow.left", "level", "")]),
    case("lfo", "freq=5", &[("slow.left", "freq", "depth: 1"), ("slow.left", "phase", "")]),
    case("adsr", "attack=0.02 decay=0.03 sustain=0.4 release=0.05", &[GATE]),
    case("curve", "points=[[0,0],[0.03,1],[0.05,1],[0.08,0.2]] loop=[0.01,0.07]", &[GATE]),
    case("curve", "points=[[0.01,0.5],[0.03,1],[0.08,0]] shape=linear", &[GATE]),
    Case { output: "phase", ..case("clock", "bpm=900 swing=0.3", &[]) },
    Case { output: "gate", ..case("clock", "bpm=900 swing=0.3 width=0.2", &[("gate.left", "reset", "")]) },
    Case { output: "gate", ..case("clock", "sync=transport division=8 swing=0.2", &[]) },
    Case { output: "gate", ..case("euclid", "swing=0.2", &[]) },
    case("sequencer", "step1=0.1 step2=0 step3=0.7", &[("gate.left", "clock", "")]),
    case("random", "", &[("gate.left", "trigger", "")]),
    case("sample_hold", "", &[SOUND, ("gate.left", "trigger", "")]),
    Case { output: "trigger", ..case("threshold", "", &[("slow.left", "in", "")]) },
    case("exciter", "", &[GATE]),
    case("slew", "rise=0.03 fall=0.002", &[("gate.left", "in", "")]),
    case("slew", "rise=0.03 fall=0.002", &[SOUND]),
    case("follower", "", &[BURSTS]),
    case("noise", "", &[("slow.left", "level", "")]),
    case("noise", "color=pink", &[]),
    case("filter", "cutoff=300 q=8", &[BURSTS]),
    // At 5 Hz the state sums the rounding of thousands of frames.
    Case { tolerance: 1e-4, ..case("filter", "cutoff=5 q=0.5", &[("gate.left", "in", "")]) },
    case("filter", "cutoff=900 q=5 mode=bandpass", &[SOUND, ("slow.left", "cutoff", "depth: 4")]),
    case(
        "filter",
        "mode=highpass",
        &[SOUND, ("sound.left", "cutoff", "depth: 3"), ("slow.left", "q", "depth: 0.3")],
    ),
    case("eq", "gain=4 q=3", &[BURSTS]),
    case("eq", "gain=0.3 mode=high_shelf", &[SOUND, ("slow.left", "freq", "depth: 2")]),
    case("ladder", "resonance=0.8 drive=3", &[BURSTS, ("slow.left", "cutoff", "depth: 3")]),
    case("saturator", "drive=5", &[BURSTS, ("slow.left", "level", "")]),
    Case { output: "left", ..case("compressor", "", &[("bursts.left", "left", "")]) },
    case("delay", "time=0.01234", &[BURSTS]),
    // In white noise, the rounding of the time itself shows.
    Case { tolerance: 3e-4, ..case("delay", "time=0.005", &[SOUND, ("slow.left", "time", "depth: 0.5")]) },
];

/// Recordings, which are the same however they are played. The holds make the gate and the bursts' gaps steady.
fn sources() -> Rig {
    let sound = noise(1, SECONDS);
    let gate = Vec::from_iter((0..sound.len()).map(|frame| f32::from(frame % 9001 < 5000)));
    let bursts = Vec::from_iter(sound.iter().zip(&gate).map(|(sample, gate)| sample * gate));
    Rig::new()
        .signal("sound", &sound)
        .signal("slow", &crate::rig::sine(4.0, 0.1, RATE, SECONDS))
        .signal("gate_take", &gate)
        .signal("bursts_take", &bursts)
        .node("gate_hold", "pick", "")
        .wire("gate_take.left", "gate_hold.in")
        .node("bursts_hold", "pick", "")
        .wire("bursts_take.left", "bursts_hold.in")
}

impl Case {
    fn add_to(&self, mut rig: Rig, id: &str) -> Rig {
        for (from, to, mode) in self.wires {
            let from = from.replace("gate.left", "gate_hold.out").replace("bursts.left", "bursts_hold.out");
            rig = rig.wire_with(&from, &format!("{id}.{to}"), mode);
        }
        rig.node(id, self.kind, self.set)
    }

    fn alone(&self) -> Rig {
        self.add_to(sources(), "it").node("out", "output", "").wire(&self.port("it"), "out.left")
    }

    /// Copies that are heard at a depth of zero.
    fn among(&self, copies: &[&str]) -> Rig {
        copies.iter().fold(self.alone(), |rig, id| {
            self.add_to(rig, id).wire_with(&self.port(id), "out.left", "depth: 0")
        })
    }

    /// A loop of one sample, that adds nothing, makes it run a frame at a time. Feeding a chain keeps it exact.
    fn plainly(&self) -> Rig {
        // A wire at `clock` would take the place of the transport.
        let inputs = eigenpatch_nodes::REGISTRY.get(self.kind).unwrap().inputs;
        let input = inputs.iter().find(|input| input.name != "clock").unwrap().name;
        self.feeding_a_chain().wire_with(&self.port("it"), &format!("it.{input}"), "depth: 0, feedback: true")
    }

    fn feeding_a_chain(&self) -> Rig {
        let chain = eigenpatch_nodes::REGISTRY.get("fk_bank").unwrap();
        self.alone()
            .node("chain", "fk_bank", "")
            .wire_with(&self.port("it"), &format!("chain.{}", chain.inputs[0].name), "depth: 0")
            .wire_with(&format!("chain.{}", chain.outputs()[0].name), "out.left", "depth: 0")
    }

    fn port(&self, id: &str) -> String {
        format!("{id}.{}", self.output)
    }

    #[track_caller]
    fn assert_plays_plainly(&self, rig: &Rig) {
        let expected = play(&self.plainly());
        let difference = largest_difference(&play(rig), &expected);
        let name = format!("{} {}", self.kind, self.set);
        assert!(peak(&expected) > 1e-3, "{name} is silent");
        assert!(difference <= self.tolerance * peak(&expected), "{name} is off by {difference}");
    }
}

fn play(rig: &Rig) -> Vec<f32> {
    rig.output(SECONDS).swap_remove(0)
}

fn ids(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{prefix}{index}")).collect()
}

fn among(case: &Case, ids: &[String]) -> Rig {
    case.among(&Vec::from_iter(ids.iter().map(String::as_str)))
}

#[test]
fn along_time_a_node_sounds_as_it_does_frame_by_frame() {
    for (_, level) in Config::instruction_sets() {
        for case in CASES {
            let mut rig = case.alone();
            rig.config.simd = level;
            case.assert_plays_plainly(&rig);
        }
    }
}

#[test]
fn among_its_like_a_node_sounds_as_it_does_frame_by_frame_whichever_lane_it_gets() {
    for case in CASES {
        let last = among(case, &ids("a", 20));
        case.assert_plays_plainly(&last);
        assert!(play(&last) == play(&among(case, &ids("z", 20))), "{} {}", case.kind, case.set);
    }
}

#[test]
fn what_feeds_a_chain_takes_no_shortcut_that_would_round_otherwise() {
    // These two have a way of their own through a whole block, which a loop cannot take.
    for case in
        CASES.iter().filter(|case| case.kind != "adsr" && (case.kind, case.wires.len()) != ("filter", 1))
    {
        assert!(play(&case.feeding_a_chain()) == play(&case.plainly()), "{} {}", case.kind, case.set);
    }
}

#[test]
fn a_node_that_overflows_in_a_pack_fails_alone() {
    let filter =
        |rig: Rig, id: &String| rig.node(id, "filter", "q=900").wire("tone.out", &format!("{id}.in"));
    let rig = ids("f", 12).iter().fold(
        Rig::new().node("tone", "oscillator", "freq=1000").node("out", "output", ""),
        |rig, id| {
            filter(rig, id).wire_with(
                &format!("{id}.out"),
                "out.left",
                if id == "f3" { "" } else { "depth: 0" },
            )
        },
    );
    let (mut controller, mut engine) = rig.clone().wire_with("tone.out", "f7.in", "depth: 1e38").start(None);
    assert!(render(&mut engine, rig.frames(0.1), 64) == rig.output(0.1));
    assert_eq!(controller.take_failures(), ["f7".into()]);
}

#[test]
fn a_steady_sine_never_passes_its_level() {
    for kind in ["oscillator", "lfo"] {
        for freq in [110, 440, 441, 997] {
            let sound = Rig::new().node("it", kind, &format!("freq={freq}")).tap("it.out", 2.0);
            assert!(peak(&sound) <= 1.0, "{kind} at {freq}");
        }
    }
}

#[test]
fn noise_is_seeded_as_the_generator_of_the_crate_is() {
    // A random node seeds the crate's generator in the same way, and puts out its first number.
    let first_of = |kind| f64::from(Rig::new().node("it", kind, "").tap("it.out", 0.01)[0]);
    assert_eq!(first_of("noise"), 2.0 * first_of("random") - 1.0);
}

/// Strings of several lanes or of one, whose lengths sweep from a few samples to several blocks.
fn strings(copies: usize, by_frames: bool) -> Vec<f32> {
    let rig = sources()
        .node("pitch", "spread", &format!("copies={copies} freq=800"))
        .wire_with("slow.left", "pitch.freq", "depth: 3")
        .node("period", "math", "a=1 operation=divide")
        .wire("pitch.freq", "period.b")
        .node("delay", "delay", "")
        .wire("period.out", "delay.time")
        .node("soft", "filter", "cutoff=300")
        .wire("bursts_hold.out", "soft.in")
        .wire("soft.out", "delay.in")
        .node("tone", "filter", "cutoff=7000")
        .wire("delay.out", "tone.in")
        .wire_with("tone.lag", "delay.time", "range: (0.0, -1.0), feedback: true")
        .node("loss", "amp", "gain=0.8")
        .wire("tone.out", "loss.in")
        .wire_with("loss.out", "delay.in", "feedback: true");
    let rig = if by_frames { rig.wire_with("loss.out", "loss.in", "depth: 0, feedback: true") } else { rig };
    rig.lanes("tone.out", SECONDS).concat()
}

#[test]
fn a_loop_by_stretches_sounds_as_it_does_frame_by_frame_while_its_delay_sweeps() {
    for copies in [1, 3, 18] {
        let expected = strings(copies, true);
        let difference = largest_difference(&strings(copies, false), &expected);
        assert!(peak(&expected) > 0.1 && difference < 2e-5, "{copies} lanes are off by {difference}");
    }
}

#[test]
fn an_echo_takes_exactly_its_time_on_either_side_of_each_length_of_stretch() {
    for samples in [2, 15, 16, 17, 18, 19, 20, 34, 35, 36, 63, 64, 65, 66, 67, 68, 200] {
        let echoes = Rig::new()
            .signal("click", &[0.0, 0.0, 1.0, 0.0])
            .node("delay", "delay", &format!("time={}", f64::from(samples) / RATE))
            .wire("click.left", "delay.in")
            .wire_with("delay.out", "delay.in", "depth: -1")
            .tap("delay.out", 0.1);
        for (frame, echo) in (-2..).zip(echoes) {
            let expected =
                if frame > 0 && frame % samples == 0 { -(-1f32).powi(frame / samples) } else { 0.0 };
            assert_eq!(echo, expected, "{samples} samples, frame {frame}");
        }
    }
}

#[test]
fn a_slow_wire_of_hundreds_of_octaves_holds_an_input_at_the_end_of_its_range() {
    for copies in [1, 3] {
        let rig = Rig::new()
            .node("slow", "lfo", "freq=0.0001 phase=0.2 level=300")
            .node("lanes", "spread", &format!("copies={copies}"))
            .node("octaves", "amp", "")
            .wire("slow.out", "octaves.in")
            .wire_with("lanes.place", "octaves.gain", "depth: 0.01")
            .node("pitch", "spread", "copies=1 detune=0")
            .wire_with("octaves.out", "pitch.freq", "depth: 1");
        assert!(
            rig.lanes("pitch.freq", 0.5).concat().iter().all(|&hertz| hertz == 96_000.0),
            "{copies} lanes"
        );
    }
}
