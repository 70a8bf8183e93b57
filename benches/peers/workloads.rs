//! The patches that are measured.

use crate::design::{Design, Param, Response, Signal, Unit, Wave};
use Response::{Bandpass, Highpass, Lowpass};

pub type Workload = (&'static str, fn(&mut Design));

pub const WORKLOADS: &[Workload] = &[
    ("voices", separate),
    ("separate", separate),
    ("sines", sines),
    ("chain", chain),
    ("fm", fm),
    ("panning", panning),
    ("echoes", echoes),
    ("strings", strings),
    ("drums", drums),
    ("effects", effects),
    ("samplers", samplers),
    ("copies", copies),
    ("bank", bank),
    ("rooms", rooms),
    ("ensemble", ensemble),
];

pub const KEYS: std::ops::Range<u8> = 30..94;

fn hertz(key: f32) -> f32 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

fn each(count: u16) -> impl Iterator<Item = f32> {
    (0..count).map(f32::from)
}

/// 64 voices of saw, swept filter and amplifier. For `voices`, Eigenpatch plays them as lanes.
fn separate(design: &mut Design) {
    for key in KEYS {
        let envelope = design.add(Unit::HeldEnvelope);
        let saw = design.oscillator(Wave::Saw, hertz(key.into()));
        let filtered =
            design.filter(Lowpass, saw, Param::Swept { from: 400.0, octaves: 3.0, by: envelope }, 2.0);
        let voice = design.add(Unit::Product(filtered, envelope));
        design.play(voice);
    }
}

fn sines(design: &mut Design) {
    for index in each(1000) {
        let sine = design.oscillator(Wave::Sine, 100.0 + 7.3 * index);
        design.play(sine);
    }
}

/// Noise through 500 filters in series.
fn chain(design: &mut Design) {
    let noise = design.add(Unit::Noise);
    let last =
        each(500).fold(noise, |sound, index| design.filter(Lowpass, sound, 15_000.0 + 10.0 * index, 0.7));
    design.play(last);
}

/// 64 pairs of FM operators, each with vibrato and an envelope on its index.
fn fm(design: &mut Design) {
    for index in each(64) {
        let pitch = hertz(36.0 + 0.75 * index);
        let modulator = design.oscillator(Wave::Sine, 2.01 * pitch);
        let envelope =
            design.add(Unit::Envelope { per_second: 0.5 + index / 64.0, attack: 0.01, decay: 0.8 });
        let fm = Some(design.add(Unit::Product(modulator, envelope)));
        let freq = design.swept_by_lfo(pitch, 0.02, 4.0 + index / 32.0);
        let carrier = design.add(Unit::Oscillator { wave: Wave::Sine, freq, fm });
        design.play(carrier);
    }
}

/// 128 tones, each with a fader and a moving pan, on stereo buses of eight.
fn panning(design: &mut Design) {
    for bus in each(16) {
        let mut sides = [Vec::new(), Vec::new()];
        for index in each(8).map(|channel| 8.0 * bus + channel) {
            let tone = design.oscillator(Wave::Sine, 110.0 + 13.0 * index);
            let faded = design.add(Unit::Gain(tone, 0.3 + index / 200.0));
            for (side, signal) in sides.iter_mut().zip(design.pan_by_lfo(faded, 0.1 + index / 100.0)) {
                side.push(signal);
            }
        }
        let sides = sides.map(|side| {
            let sum = design.add(Unit::Sum(side));
            design.add(Unit::Gain(sum, 0.8))
        });
        design.play_stereo(sides);
    }
}

fn struck(design: &mut Design, sound: Signal, per_second: f32, decay: f32) -> Signal {
    let envelope = design.add(Unit::Envelope { per_second, attack: 0.002, decay });
    design.add(Unit::Product(sound, envelope))
}

/// One plucked saw into 32 echoes, each with two filters in its loop.
fn echoes(design: &mut Design) {
    let saw = design.oscillator(Wave::Saw, 220.0);
    let pluck = struck(design, saw, 2.0, 0.3);
    for index in each(32) {
        let echo = design.feedback(pluck, 0.1 + 0.0173 * index, |design, delayed| {
            let dull = design.filter(Lowpass, delayed, 3000.0, 0.7);
            let thin = design.filter(Highpass, dull, 100.0, 0.7);
            design.add(Unit::Gain(thin, 0.6))
        });
        design.play(echo);
    }
}

/// 36 Karplus-Strong strings. The highest is just a block long, which is the least that the others can loop.
fn strings(design: &mut Design) {
    for index in each(36) {
        let noise = design.add(Unit::Noise);
        let burst = struck(design, noise, 0.5 + index / 36.0, 0.01);
        let string = design.feedback(burst, hertz(41.0 + index).recip(), |design, delayed| {
            let dull = design.filter(Lowpass, delayed, 5000.0, 0.5);
            design.add(Unit::Gain(dull, 0.99))
        });
        design.play(string);
    }
}

/// Twelve kits of kick, snare and hat.
fn drums(design: &mut Design) {
    for index in each(12) {
        let pace = 1.5 + index / 8.0;
        let sweep = design.add(Unit::Envelope { per_second: pace, attack: 0.001, decay: 0.08 });
        let body =
            design.oscillator(Wave::Sine, Param::Swept { from: 45.0 + index, octaves: 2.0, by: sweep });
        let kick = struck(design, body, pace, 0.35);
        let noise = design.add(Unit::Noise);
        let rattle = design.filter(Bandpass, noise, 1800.0 + 50.0 * index, 1.5);
        let snare = struck(design, rattle, pace / 2.0, 0.25);
        let noise = design.add(Unit::Noise);
        let sizzle = design.filter(Highpass, noise, 7000.0, 0.7);
        let hat = struck(design, sizzle, 4.0 * pace, 0.08);
        let kit = design.add(Unit::Sum(vec![kick, snare, hat]));
        let clipped = design.add(Unit::Clip(kit));
        design.play(clipped);
    }
}

/// One saw through twelve pedalboards in series: wah, drive, tone, chorus and tremolo.
fn effects(design: &mut Design) {
    let mut sound = design.oscillator(Wave::Saw, 110.0);
    for index in each(12) {
        let cutoff = design.swept_by_lfo(3000.0, 1.0, 0.3 + index / 10.0);
        let wah = design.filter(Lowpass, sound, cutoff, 1.5);
        let driven = design.add(Unit::Saturator(wah));
        let dry = design.add(Unit::Bell { input: driven, freq: 800.0 + 100.0 * index, gain: 1.5 });
        let time = design.swept_by_lfo(0.015, 0.2, 0.7 + index / 7.0);
        let wet = design.add(Unit::Delay { input: dry, time });
        let chorus = design.add(Unit::Sum(vec![dry, wet]));
        let tremolo = design.add(Unit::Lfo { freq: 4.0 + index / 5.0 });
        let pulsed = design.add(Unit::Product(chorus, tremolo));
        sound = design.add(Unit::Sum(vec![dry, pulsed]));
    }
    design.play(sound);
}

/// 48 looping samplers over two octaves, each with an envelope and a filter.
fn samplers(design: &mut Design) {
    for index in each(48) {
        let sample = design.add(Unit::Sampler { speed: (index / 24.0 - 1.01).exp2() });
        let filtered = design.filter(Lowpass, sample, 2000.0 + 100.0 * index, 0.7);
        let note = struck(design, filtered, 1.0 + index / 48.0, 1.0);
        design.play(note);
    }
}

/// 32 copies of a subpatch: two saws and a square, a swept ladder, an envelope and a moving pan.
fn copies(design: &mut Design) {
    for copy in 0..32 {
        design.subpatch = Some(copy);
        let index = copy as f32;
        let pitch = hertz(36.0 + index);
        let waves = [(Wave::Saw, 0.997), (Wave::Saw, 1.003), (Wave::Square, 0.5)];
        let waves = waves.map(|(wave, ratio)| design.oscillator(wave, ratio * pitch));
        let input = design.add(Unit::Sum(waves.into()));
        let cutoff = design.swept_by_lfo(1200.0, 1.0, 0.2 + index / 40.0);
        let filtered = design.add(Unit::Ladder { input, cutoff });
        let note = struck(design, filtered, 0.5 + index / 32.0, 2.0);
        let sides = design.pan_by_lfo(note, 0.1 + index / 50.0);
        design.play_stereo(sides);
    }
}

/// A saw and noise through 48 resonators, each of which swells by itself, on alternate sides.
fn bank(design: &mut Design) {
    let parts = vec![design.oscillator(Wave::Saw, 82.0), design.add(Unit::Noise)];
    let source = design.add(Unit::Sum(parts));
    for index in 0..48 {
        let band = design.filter(Bandpass, source, hertz(40.0 + 1.6 * index as f32), 20.0);
        let swell = design.add(Unit::Lfo { freq: 0.05 + index as f32 / 60.0 });
        let voice = design.add(Unit::Product(band, swell));
        design.outputs[index % 2].push(voice);
    }
}

/// Six struck squares, each in a reverb after Schroeder: six damped combs, and then two all-passes.
fn rooms(design: &mut Design) {
    for room in each(6) {
        let square = design.oscillator(Wave::Square, hertz(50.0 + 5.0 * room));
        let note = struck(design, square, 1.0 + room / 5.0, 0.2);
        let combs = each(6).map(|comb| {
            design.feedback(note, 0.025 + 0.0021 * comb + 0.0003 * room, |design, delayed| {
                let dull = design.filter(Lowpass, delayed, 6000.0, 0.5);
                design.add(Unit::Gain(dull, 0.8))
            })
        });
        let combs = combs.collect();
        let mut sound = design.add(Unit::Sum(combs));
        for time in [0.0051, 0.0017] {
            let delayed =
                design.feedback(sound, time, |design, delayed| design.add(Unit::Gain(delayed, 0.7)));
            let parts = vec![design.add(Unit::Gain(sound, -0.7)), design.add(Unit::Gain(delayed, 0.51))];
            sound = design.add(Unit::Sum(parts));
        }
        design.play(sound);
    }
}

/// 24 players of a saw with vibrato and a plucked filter, in four sections that each have a tone control and a chorus.
fn ensemble(design: &mut Design) {
    for section in each(4) {
        let players = each(6).map(|player| {
            let index = 6.0 * section + player;
            let pitch = design.swept_by_lfo(hertz(40.0 + 1.5 * index), 0.01, 5.0 + index / 20.0);
            let saw = design.oscillator(Wave::Saw, pitch);
            let by = design.add(Unit::Envelope { per_second: 1.0 + index / 12.0, attack: 0.02, decay: 0.6 });
            let filtered = design.filter(Lowpass, saw, Param::Swept { from: 500.0, octaves: 2.5, by }, 1.2);
            design.add(Unit::Product(filtered, by))
        });
        let players = players.collect();
        let input = design.add(Unit::Sum(players));
        let dry = design.add(Unit::Bell { input, freq: 1200.0 + 300.0 * section, gain: 2.0 });
        let time = design.swept_by_lfo(0.012, 0.25, 0.4 + section / 9.0);
        let wet = design.add(Unit::Delay { input: dry, time });
        design.play_stereo([dry, wet]);
    }
}
