//! A design as a Csound instrument. LFOs and envelopes run at control rate.

use crate::design::{Design, OUTPUT_GAIN, Param, Response, Signal, Unit, Wave};

fn name(design: &Design, Signal(index): Signal) -> String {
    let is_slow =
        matches!(design.units[index], Unit::Lfo { .. } | Unit::HeldEnvelope | Unit::Envelope { .. });
    format!("{}{index}", if is_slow { "k" } else { "a" })
}

fn statement(design: &Design, index: usize) -> String {
    let of = |signal| name(design, signal);
    let param = |param| match param {
        Param::Fixed(value) => format!("{value}"),
        Param::Swept { from, octaves, by } => {
            format!("({from} + {} * {})", Param::slope(from, octaves, design.is_lfo(by)), of(by))
        }
    };
    let out = of(Signal(index));
    match design.units[index] {
        Unit::Oscillator { freq, fm: Some(fm), .. } => {
            format!("{out} oscili 1, {} * (1 + {})", param(freq), of(fm))
        }
        Unit::Oscillator { wave: Wave::Sine, freq, .. } => format!("{out} oscili 1, {}", param(freq)),
        Unit::Oscillator { wave: Wave::Saw, freq, .. } => format!("{out} vco2 1, {}", param(freq)),
        Unit::Oscillator { wave: Wave::Square, freq, .. } => format!("{out} vco2 1, {}, 10", param(freq)),
        Unit::Noise => format!("{out} rand 1"),
        Unit::Sampler { speed } => format!("{out} loscil3 1, {speed}, giSound, 1, 1, 0, 48000"),
        Unit::Lfo { freq } => format!("{out} oscili 1, {freq}"),
        Unit::HeldEnvelope => format!("{out} linseg 0, 0.01, 1, 30, 0.2"),
        Unit::Envelope { per_second, attack, decay } => {
            let rest = (per_second.recip() - attack - decay).max(0.0);
            format!("{out} loopseg {per_second}, 0, 0, 0, {attack}, 1, {decay}, 0, {rest}, 0")
        }
        Unit::Filter { response, input, cutoff, q } => match response {
            Response::Lowpass if q > 1.0 => format!("{out} lowpass2 {}, {}, {q}", of(input), param(cutoff)),
            Response::Lowpass => format!("{out} butterlp {}, {}", of(input), param(cutoff)),
            Response::Highpass => format!("{out} butterhp {}, {}", of(input), param(cutoff)),
            Response::Bandpass => format!("{out} butterbp {0}, {1}, {1} / {q}", of(input), param(cutoff)),
        },
        Unit::Ladder { input, cutoff } => format!("{out} moogvcf2 {}, {}, 0.5", of(input), param(cutoff)),
        Unit::Bell { input, freq, gain } => format!("{out} pareq {}, {freq}, {gain}, 0.707", of(input)),
        Unit::Saturator(input) => format!("{out} = tanh(2 * {})", of(input)),
        Unit::Clip(input) => format!("{out} limit {}, -1, 1", of(input)),
        Unit::Delay { input, time } => {
            format!("{out} vdelay3 {}, a(1000 * {}), 1000", of(input), param(time))
        }
        Unit::LoopDelay { time, .. } => format!("{out}w delayr {}\n{out} deltap3 {time}", time + 0.01),
        Unit::Gain(input, gain) => format!("{out} = {} * {gain}", of(input)),
        Unit::Product(input, gain) => format!("{out} = {} * {}", of(input), of(gain)),
        Unit::Sum(ref parts) => {
            format!("{out} sum {}", Vec::from_iter(parts.iter().copied().map(of)).join(", "))
        }
        Unit::Pan { input, place } => {
            format!("{out}, a{} pan2 {}, 0.5 + 0.5 * {}", index + 1, of(input), of(place))
        }
        Unit::PanRight => String::new(),
    }
}

pub fn document(design: &Design, seconds: u32) -> String {
    let mut code = String::from("aSide0 = 0\naSide1 = 0\n");
    for index in 0..design.units.len() {
        code += &(statement(design, index) + "\n");
        let out = name(design, Signal(index));
        code.extend(design.delays_fed_by(Signal(index)).map(|_| format!("delayw {out}\n")));
        for side in (0..2).filter(|&side| design.outputs[side].contains(&Signal(index))) {
            code += &format!("aSide{side} += {out}\n");
        }
    }
    let channels = design.channels();
    let sides = Vec::from_iter((0..channels).map(|side| format!("aSide{side} * {OUTPUT_GAIN}"))).join(", ");
    format!(
        "<CsoundSynthesizer>\n<CsInstruments>\nsr = 48000\nksmps = 64\nnchnls = {channels}\n0dbfs = 1\n\
         giSound ftgen 0, 0, 0, 1, \"sound.wav\", 0, 0, 0\ninstr 1\n{code}out {sides}\nendin\n</CsInstruments>\n\
         <CsScore>\ni 1 0 {seconds}\n</CsScore>\n</CsoundSynthesizer>\n"
    )
}
