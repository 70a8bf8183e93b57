//! A design as a SuperCollider synth definition, in its file format of version 2. LFOs and envelopes run at control rate.

use crate::design::{Design, OUTPUT_GAIN, Param, Response, Signal, Unit, Wave};
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

#[derive(Default)]
struct Definition {
    constants: Vec<f32>,
    units: Vec<Vec<u8>>,
    /// The outputs of `LocalIn` that have been used.
    loops: i32,
}

/// A unit and its output, or −1 and a constant.
type Plug = [i32; 2];

const CONTROL: u8 = 1;
const AUDIO: u8 = 2;
const LOCAL_IN: i32 = 0;

impl Definition {
    fn number(&mut self, number: f32) -> Plug {
        self.constants.push(number);
        [-1, self.constants.len() as i32 - 1]
    }

    /// The `numbers` follow the `plugs` as its inputs. Operators go by their names in the language.
    fn ugen(&mut self, name: &str, rate: u8, plugs: &[Plug], numbers: &[f32]) -> Plug {
        let (class, operator): (_, i16) = match name {
            "+" => ("BinaryOpUGen", 0),
            "*" => ("BinaryOpUGen", 2),
            "clip2" => ("BinaryOpUGen", 42),
            "tanh" => ("UnaryOpUGen", 36),
            class => (class, 0),
        };
        let mut inputs = plugs.to_vec();
        inputs.extend(numbers.iter().map(|&number| self.number(number)));
        let outputs = match name {
            "Out" | "LocalOut" => 0,
            "Pan2" => 2,
            "LocalIn" => inputs.len(),
            _ => 1,
        };
        let counts = [inputs.len() as i32, outputs as i32].map(i32::to_be_bytes);
        let wiring: Vec<u8> = inputs.iter().flatten().flat_map(|number| number.to_be_bytes()).collect();
        self.units.push(
            [
                &[class.len() as u8],
                class.as_bytes(),
                &[rate],
                counts.as_flattened(),
                &operator.to_be_bytes(),
                &wiring,
                &vec![rate; outputs],
            ]
            .concat(),
        );
        [self.units.len() as i32 - 1, 0]
    }

    /// Two straight segments from zero, each a level and a time.
    fn envelope(&mut self, gate: Plug, [peak, attack, level, decay]: [f32; 4]) -> Plug {
        // Scale, bias, time scale and done action; then the start, the count, and no release or loop.
        let head = [1.0, 0.0, 1.0, 0.0, 0.0, 2.0, -99.0, -99.0];
        self.ugen(
            "EnvGen",
            CONTROL,
            &[gate],
            &[head, [peak, attack, 1.0, 0.0, level, decay, 1.0, 0.0]].concat(),
        )
    }

    /// `made` has the plugs of the units before it.
    fn unit(&mut self, design: &Design, made: &[Plug]) -> Plug {
        let of = |signal: Signal| made[signal.0];
        let param = |synth: &mut Self, param| match param {
            Param::Fixed(value) => synth.number(value),
            Param::Swept { from, octaves, by } => synth.ugen(
                "MulAdd",
                CONTROL,
                &[of(by)],
                &[Param::slope(from, octaves, design.is_lfo(by)), from],
            ),
        };
        match design.units[made.len()] {
            Unit::Oscillator { wave, freq, fm } => {
                let mut freq = param(self, freq);
                if let Some(fm) = fm {
                    freq = self.ugen("MulAdd", AUDIO, &[of(fm), freq, freq], &[]);
                }
                match wave {
                    Wave::Sine => self.ugen("SinOsc", AUDIO, &[freq], &[0.0]),
                    Wave::Saw => self.ugen("Saw", AUDIO, &[freq], &[]),
                    Wave::Square => self.ugen("Pulse", AUDIO, &[freq], &[0.5]),
                }
            }
            Unit::Noise => self.ugen("WhiteNoise", AUDIO, &[], &[]),
            Unit::Sampler { speed } => self.ugen("PlayBuf", AUDIO, &[], &[0.0, speed, 1.0, 0.0, 1.0, 0.0]),
            Unit::Lfo { freq } => self.ugen("SinOsc", CONTROL, &[], &[freq, 0.0]),
            Unit::HeldEnvelope => {
                let gate = self.number(1.0);
                self.envelope(gate, [1.0, 0.01, 0.2, 30.0])
            }
            Unit::Envelope { per_second, attack, decay } => {
                let gate = self.ugen("Impulse", CONTROL, &[], &[per_second, 0.0]);
                self.envelope(gate, [1.0, attack, 0.0, decay])
            }
            Unit::Filter { response, input, cutoff, q } => {
                let plugs = [of(input), param(self, cutoff)];
                match response {
                    Response::Lowpass if q > 1.0 => self.ugen("RLPF", AUDIO, &plugs, &[q.recip()]),
                    Response::Lowpass => self.ugen("LPF", AUDIO, &plugs, &[]),
                    Response::Highpass => self.ugen("HPF", AUDIO, &plugs, &[]),
                    Response::Bandpass => self.ugen("BPF", AUDIO, &plugs, &[q.recip()]),
                }
            }
            Unit::Ladder { input, cutoff } => {
                let plugs = [of(input), param(self, cutoff)];
                self.ugen("MoogFF", AUDIO, &plugs, &[2.0, 0.0])
            }
            Unit::Bell { input, freq, gain } => {
                self.ugen("BPeakEQ", AUDIO, &[of(input)], &[freq, 1.414, 20.0 * gain.log10()])
            }
            Unit::Saturator(input) => {
                let driven = self.ugen("*", AUDIO, &[of(input)], &[2.0]);
                self.ugen("tanh", AUDIO, &[driven], &[])
            }
            Unit::Clip(input) => self.ugen("clip2", AUDIO, &[of(input)], &[1.0]),
            Unit::Delay { input, time } => {
                let plugs = [of(input), self.number(0.1), param(self, time)];
                self.ugen("DelayC", AUDIO, &plugs, &[])
            }
            Unit::LoopDelay { time, .. } => {
                self.loops += 1;
                // The loop itself takes a block.
                self.ugen("DelayC", AUDIO, &[[LOCAL_IN, self.loops - 1]], &[time, time - 64.0 / 48_000.0])
            }
            Unit::Gain(input, gain) => self.ugen("*", AUDIO, &[of(input)], &[gain]),
            Unit::Product(input, gain) => self.ugen("*", AUDIO, &[of(input), of(gain)], &[]),
            Unit::Sum(ref parts) => parts[1..]
                .iter()
                .fold(of(parts[0]), |sum, &part| self.ugen("+", AUDIO, &[sum, of(part)], &[])),
            Unit::Pan { input, place } => self.ugen("Pan2", AUDIO, &[of(input), of(place)], &[1.0]),
            Unit::PanRight => [made[made.len() - 1][0], 1],
        }
    }

    fn bytes(&self) -> Vec<u8> {
        let constants: Vec<u8> = self.constants.iter().flat_map(|number| number.to_be_bytes()).collect();
        let [constant_count, unit_count] =
            [self.constants.len(), self.units.len()].map(|count| (count as i32).to_be_bytes());
        [
            b"SCgf\0\0\0\x02\0\x01\x02it".as_slice(),
            &constant_count,
            &constants,
            &[0; 8],
            &unit_count,
            &self.units.concat(),
            &[0; 2],
        ]
        .concat()
    }
}

pub fn definition(design: &Design) -> Vec<u8> {
    let mut synth = Definition::default();
    let returns = Vec::from_iter(design.units.iter().filter_map(|unit| match *unit {
        Unit::LoopDelay { input, .. } => input,
        _ => None,
    }));
    if !returns.is_empty() {
        synth.ugen("LocalIn", AUDIO, &[], &vec![0.0; returns.len()]);
    }
    let mut made = Vec::new();
    let mut sums = [None; 2];
    for index in 0..design.units.len() {
        let plug = synth.unit(design, &made);
        made.push(plug);
        // Each is added as soon as it is made, which keeps its buffer in the cache.
        for (sum, _) in sums.iter_mut().zip(&design.outputs).filter(|(_, all)| all.contains(&Signal(index))) {
            *sum = Some(sum.map_or(plug, |sum| synth.ugen("+", AUDIO, &[sum, plug], &[])));
        }
    }
    if !returns.is_empty() {
        synth.ugen("LocalOut", AUDIO, &Vec::from_iter(returns.iter().map(|signal| made[signal.0])), &[]);
    }
    let mut feeds = vec![synth.number(0.0)];
    feeds.extend(sums.into_iter().flatten().map(|sum| synth.ugen("*", AUDIO, &[sum], &[OUTPUT_GAIN])));
    synth.ugen("Out", AUDIO, &feeds, &[]);
    synth.bytes()
}

/// Plays `it.scsyndef`.
pub fn score(seconds: u32) -> Vec<u8> {
    let at = |seconds: u32, address: &str, args: Vec<OscType>| {
        let content = vec![OscPacket::Message(OscMessage { addr: address.into(), args })];
        let packet =
            rosc::encoder::encode(&OscPacket::Bundle(OscBundle { timetag: (seconds, 0).into(), content }))
                .expect("it encodes");
        [(packet.len() as u32).to_be_bytes().as_slice(), &packet].concat()
    };
    [
        at(0, "/b_allocRead", vec![0.into(), "sound.wav".into()]),
        at(0, "/d_load", vec!["it.scsyndef".into()]),
        at(0, "/s_new", vec!["it".into(), 1.into()]),
        at(seconds, "/n_free", vec![1.into()]),
    ]
    .concat()
}
