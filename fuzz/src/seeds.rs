//! Sound input for each reader.

use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{PatchNode, Value};
use eigenpatch_graph::sound::{Samples, Sound};
use eigenpatch_runtime::examples::EXAMPLES;
use eigenpatch_runtime::files::vstpreset::{self, PluginKind};

fn owned(seeds: &[&[u8]]) -> Vec<Vec<u8>> {
    seeds.iter().map(|seed| seed.to_vec()).collect()
}

/// One of whole numbers, and one of floats.
fn sounds() -> [Sound; 2] {
    let saw =
        |period: u16, scale: f32| Vec::from_iter((0..300).map(|index| f32::from(index % period) * scale));
    [1.0 / 64.0, 0.013].map(|scale| {
        Sound::new("saw", Samples { rate: 8000, channels: vec![saw(50, scale), saw(51, scale)] }).unwrap()
    })
}

pub fn stored_sounds() -> Vec<Vec<u8>> {
    sounds().map(|sound| sound.packed().bytes().to_vec()).into()
}

pub fn patches() -> Vec<Vec<u8>> {
    let mut sampled = Patch::default();
    for (kind, sound) in ["sampler", "granular"].into_iter().zip(sounds()) {
        sampled.nodes.insert(kind.into(), PatchNode::new(kind).with("sound", Value::Sound(sound)));
    }
    let sampled = sampled.to_string();
    let frozen = include_str!("../../tests/frozen/version-1.ron");
    let piece = include_str!("../../tests/frozen/piece-1.ron");
    EXAMPLES.iter().map(|example| example.text).chain([frozen, piece, &sampled]).map(Vec::from).collect()
}

/// Also as a chat leaves them.
pub fn patches_and_pastes() -> Vec<Vec<u8>> {
    let pasted = EXAMPLES.iter().map(|example| {
        format!("Try \"this:\n```ron\n{}```\n", example.text.replace(": \"", ":\u{a0}“").replace("\",", "”,"))
    });
    pasted.map(Vec::from).chain(patches()).collect()
}

pub fn tunings() -> Vec<Vec<u8>> {
    owned(&[
        b"! a.scl\nJust\n 3\n 5/4\n701.955 fifth\n2\n",
        b"! a.kbm\n4\n0\n127\n60\n69\n440.0\n3\n0\nx\n1\n2\n",
    ])
}

pub fn midi_files() -> Vec<Vec<u8>> {
    let track =
        b"MTrk\0\0\0\x17\0\xff\x51\x03\x07\xa1\x20\0\x90\x3c\x40\x60\x3c\0\x10\xb0\x40\x7f\0\xff\x2f\0\0";
    let file = [b"MThd\0\0\0\x06\0\x01\0\x02\0\x60".as_slice(), track, track].concat();
    vec![[b"RIFF\x60\0\0\0RMIDdata\x50\0\0\0".as_slice(), &file].concat(), file]
}

/// Messages of three bytes each.
pub fn live_midi() -> Vec<Vec<u8>> {
    owned(&[
        b"\x90\x3c\x40",
        b"\xb0\x65\x00\xb0\x64\x06\xb0\x06\x07\x91\x40\x7f\xe1\x00\x70\xf2\x01\x01\xb1\x40\x7f\x81\x40\x00",
    ])
}

/// `scripts/fuzz.sh` adds the compressed formats.
pub fn sound_files() -> Vec<Vec<u8>> {
    let wav = |(format, bits): (u8, u8)| {
        let shape = [format, 0, 2, 0, 0x44, 0xac, 0, 0, 0, 0, 0, 0, bits / 4, 0, bits, 0];
        [
            b"RIFF\x70\0\0\0WAVEfmt \x10\0\0\0".as_slice(),
            &shape,
            b"data\x30\0\0\0",
            &[0x31; 48],
            b"eigp\x04\0\0\0text",
            b"smpl\x3c\0\0\0",
            [0, 0, 0, 57, 0, 0, 0, 1, 0, 0, 0, 2, 5, 0, 0].map(u32::to_le_bytes).as_flattened(),
        ]
        .concat()
    };
    let aiff = b"FORM\0\0\0\x36AIFFCOMM\0\0\0\x12\0\x01\0\0\0\x04\0\x10\x40\x0e\xac\x44\0\0\0\0\0\0SSND\0\0\0\x10\0\0\0\0\0\0\0\x0012345678";
    [(1, 16), (1, 24), (3, 32), (7, 8)].map(wav).into_iter().chain([aiff.to_vec()]).collect()
}

pub fn osc_packets() -> Vec<Vec<u8>> {
    let message = b"/env/gate\0\0\0,f[i]sdT\0\0\0\0\x3f\0\0\0\0\0\0\x07a\0\0\0\x3f\xf0\0\0\0\0\0\0";
    let bundle = [b"#bundle\0\0\0\0\0\0\0\0\x01\0\0\0\x2c".as_slice(), message].concat();
    owned(&[message, &bundle, b"env gate 1;\nlist far 1.5 2;\npsi speed bang;\n"])
}

pub fn typed_values() -> Vec<Vec<u8>> {
    owned(&[b"A#3", b"-6 dB", b"1,2k", b"1/4", b"[[0, 1], [2.5, free]]", b"\"saw\""])
}

pub fn formulas() -> Vec<Vec<u8>> {
    owned(&[
        b"if(a > 0.5, sin(2 * pi * b), prev * 0.99)",
        b"-a^2^c % 1.5e-3 / (b - 440) + !(a <= 0 || d != 1 && c)",
        b"clamp(mix(tanh(9 * a), ln(b), 0.25), -1, max(1, exp(c * 12), atan2(a, d)))",
    ])
}

pub fn recovery_files() -> Vec<Vec<u8>> {
    owned(&[br#"(version:1,name:"Mine",path:None,original:None,patch:"Patch(version: 1, nodes: {\"out\": (kind: \"output\")})")"#])
}

pub fn presets() -> Vec<Vec<u8>> {
    let settings = "// Eigenpatch plugin: (window:Some((900,600)),uses_gamepad:true,slots:{1:0.25,32:1.0})\n";
    let state =
        format!(r#"{settings}Patch(version: 1, tempo: 96, meter: (3, 4), nodes: {{"k": (kind: "knob")}})"#);
    PluginKind::ALL.map(|kind| vstpreset::write(kind, state.as_bytes())).into()
}
