//! A design as a patch of ours.

use crate::design::{Design, OUTPUT_GAIN, Param, Response, Signal, Unit, Wave};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
struct Level {
    nodes: BTreeSet<String>,
    wires: BTreeSet<String>,
}

impl Level {
    fn text(&self) -> String {
        let [nodes, wires] = [&self.nodes, &self.wires].map(|lines| String::from_iter(lines.iter().cloned()));
        format!("nodes: {{{nodes}}}, wires: [{wires}]")
    }
}

struct Writer<'a> {
    design: &'a Design,
    /// By subpatch.
    levels: BTreeMap<Option<usize>, Level>,
    /// The subpatch that is being written.
    inside: Option<usize>,
}

impl Writer<'_> {
    fn node(&mut self, id: &str, kind: &str, set: &str) {
        let line = format!("\"{id}\": (kind: \"{kind}\", set: {{{set}}}),\n");
        self.levels.entry(self.inside).or_default().nodes.insert(line);
    }

    fn wire(&mut self, from: &str, to: &str, more: &str) {
        let line = format!("(from: \"{from}\", to: \"{to}\", {more}),\n");
        self.levels.entry(self.inside).or_default().wires.insert(line);
    }

    /// A sum needs no node: its wires meet at the input.
    fn connect(&mut self, Signal(index): Signal, to: &str, more: &str) {
        let mut from = match &self.design.units[index] {
            Unit::Sum(parts) => return parts.iter().for_each(|&part| self.connect(part, to, more)),
            Unit::Pan { .. } | Unit::Sampler { .. } => format!("n{index}.left"),
            Unit::PanRight => format!("n{}.right", index - 1),
            _ => format!("n{index}.out"),
        };
        if let (Some(subpatch), None) = (self.design.subpatches[index], self.inside) {
            self.inside = Some(subpatch);
            self.node(&format!("o{index}"), "outlet", "");
            self.wire(&from, &format!("o{index}.value"), "");
            self.inside = None;
            from = format!("copy{subpatch}.o{index}");
        }
        self.wire(&from, to, more);
    }

    /// Gives its entry in `set`.
    fn param(&mut self, id: &str, name: &str, param: Param) -> String {
        let (Param::Fixed(from) | Param::Swept { from, .. }) = param;
        if let Param::Swept { octaves, by, .. } = param {
            self.connect(by, &format!("{id}.{name}"), &format!("depth: {octaves}"));
        }
        format!("\"{name}\": {from},")
    }

    fn unit(&mut self, id: &str, unit: &Unit) {
        let mut feed = |signal: Signal, name: &str| self.connect(signal, &format!("{id}.{name}"), "");
        match *unit {
            Unit::Filter { input, .. }
            | Unit::Ladder { input, .. }
            | Unit::Bell { input, .. }
            | Unit::Saturator(input)
            | Unit::Clip(input)
            | Unit::Delay { input, .. }
            | Unit::LoopDelay { input: Some(input), .. }
            | Unit::Gain(input, _) => feed(input, "in"),
            Unit::Oscillator { fm: Some(fm), .. } => feed(fm, "fm"),
            Unit::Product(input, gain) => {
                feed(input, "in");
                feed(gain, "gain");
            }
            Unit::Pan { input, place } => {
                feed(input, "in");
                feed(place, "pan");
            }
            _ => {}
        }
        let (kind, set) = match *unit {
            Unit::Oscillator { wave, freq, .. } => {
                let wave = match wave {
                    Wave::Sine => "sine",
                    Wave::Saw => "saw",
                    Wave::Square => "square",
                };
                ("oscillator", format!(r#"{} "wave": "{wave}""#, self.param(id, "freq", freq)))
            }
            Unit::Noise => ("noise", String::new()),
            Unit::Sampler { speed } => {
                ("sampler", format!(r#""freq": {speed}, "root": 1, "loop": "forward""#))
            }
            Unit::Lfo { freq } => ("lfo", format!(r#""freq": {freq}"#)),
            Unit::HeldEnvelope => {
                ("adsr", r#""gate": 1, "attack": 0.01, "decay": 30, "sustain": 0.2"#.into())
            }
            Unit::Envelope { per_second, attack, decay } => {
                self.node(&format!("{id}c"), "clock", &format!(r#""bpm": {}"#, 60.0 * per_second));
                self.wire(&format!("{id}c.gate"), &format!("{id}.gate"), "");
                ("adsr", format!(r#""attack": {attack}, "decay": {decay}, "sustain": 0, "release": {decay}"#))
            }
            Unit::Filter { response, cutoff, q, .. } => {
                let mode = match response {
                    Response::Lowpass => "lowpass",
                    Response::Highpass => "highpass",
                    Response::Bandpass => "bandpass",
                };
                ("filter", format!(r#"{} "q": {q}, "mode": "{mode}""#, self.param(id, "cutoff", cutoff)))
            }
            Unit::Ladder { cutoff, .. } => {
                ("ladder", self.param(id, "cutoff", cutoff) + r#""resonance": 0.5"#)
            }
            Unit::Bell { freq, gain, .. } => ("eq", format!(r#""freq": {freq}, "gain": {gain}"#)),
            Unit::Saturator(_) => ("saturator", String::new()),
            Unit::Clip(_) => ("clip", String::new()),
            Unit::Delay { time, .. } => ("delay", self.param(id, "time", time)),
            Unit::LoopDelay { time, .. } => ("delay", format!(r#""time": {time}"#)),
            Unit::Gain(_, gain) => ("amp", format!(r#""gain": {gain}"#)),
            Unit::Product(..) => ("amp", String::new()),
            Unit::Pan { .. } => ("pan", String::new()),
            Unit::Sum(_) | Unit::PanRight => return,
        };
        self.node(id, kind, &set);
    }
}

/// The patch's nodes and wires, and the flags that load `sound.wav` into its samplers.
pub fn patch(design: &Design) -> (String, String) {
    let mut writer = Writer { design, levels: BTreeMap::new(), inside: None };
    let mut loads = String::new();
    for (index, unit) in design.units.iter().enumerate() {
        writer.inside = design.subpatches[index];
        writer.unit(&format!("n{index}"), unit);
        if let Unit::Sampler { .. } = unit {
            loads += &format!(" --load n{index}=sound.wav --set n{index}.root=1 --set n{index}.loop=forward");
        }
    }
    writer.inside = None;
    writer.node("out", "output", &format!(r#""gain": {OUTPUT_GAIN}"#));
    for (signals, side) in design.outputs.iter().zip(["out.left", "out.right"]) {
        for &signal in signals {
            writer.connect(signal, side, "");
        }
    }
    let mut top = writer.levels.remove(&None).unwrap_or_default();
    for (copy, level) in writer.levels {
        top.nodes
            .extend(copy.map(|copy| format!("\"copy{copy}\": (kind: \"subpatch\", {}),\n", level.text())));
    }
    (top.text(), loads)
}
