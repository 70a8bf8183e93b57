//! Sounds inside a patch: `--load`, the file that results, and what is refused.

use crate::sandbox::Sandbox;
use hound::{SampleFormat, WavSpec, WavWriter};

const SAMPLER: &str = r#"Patch(version: 1,
    nodes: {"s": (kind: "sampler"), "twin": (kind: "granular"), "table": (kind: "sound_table"), "out": (kind: "output")},
    wires: [(from: "s.left", to: "out.left"), (from: "s.right", to: "out.right")])"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.ron", SAMPLER);
    sandbox
}

/// A tone of another pitch in each channel, with a little noise. 32 bits are floats.
fn write_sound(sandbox: &Sandbox, name: &str, channels: u16, bits: u16, frames: u32) {
    let sample_format = if bits == 32 { SampleFormat::Float } else { SampleFormat::Int };
    let spec = WavSpec { channels, sample_rate: 48_000, bits_per_sample: bits, sample_format };
    let mut file = WavWriter::create(sandbox.path(name), spec).unwrap();
    for (frame, channel) in (0..frames).flat_map(|frame| (1..=channels).map(move |channel| (frame, channel)))
    {
        let noise = f64::from(frame.wrapping_mul(0x9e37_79b9).wrapping_pow(3) >> 16) / 65e6;
        let sample = 0.5
            * (std::f64::consts::TAU * 400.0 * f64::from(channel) * f64::from(frame) / 48e3).sin()
            + noise;
        match sample_format {
            SampleFormat::Float => file.write_sample(sample as f32).unwrap(),
            SampleFormat::Int => file.write_sample((sample * f64::from(1 << (bits - 1))) as i32).unwrap(),
        }
    }
    file.finalize().unwrap();
}

fn append_chunk(sandbox: &Sandbox, name: &str, id: &[u8], body: &[u8]) {
    let mut file =
        [&std::fs::read(sandbox.path(name)).unwrap(), id, &(body.len() as u32).to_le_bytes(), body].concat();
    let length = file.len() as u32 - 8;
    file[4..8].copy_from_slice(&length.to_le_bytes());
    sandbox.write(name, file);
}

#[track_caller]
fn export(sandbox: &Sandbox, arguments: &str) -> String {
    let outcome = sandbox.run(&format!("export {arguments} -o -"));
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    outcome.stdout
}

#[test]
fn a_sound_plays_as_itself_from_every_kind_of_file_after_the_original_is_gone() {
    let sandbox = sandbox();
    for (channels, bits) in [(1, 8), (2, 16), (2, 24), (2, 32), (5, 16)] {
        write_sound(&sandbox, "in.wav", channels, bits, 72_000);
        let original = sandbox.sound("in.wav").channels;
        for command in [
            "export -o p.ron",
            "export -o p.vstpreset",
            "render --seconds 0.01 -o p.wav",
            "render --seconds 0.01 -o p.flac",
        ] {
            let outcome = sandbox.run(&format!("{command} s.ron --load s=in.wav"));
            assert_eq!(
                (outcome.status, outcome.stderr.contains("first 2 of its 5")),
                (Some(0), channels > 2)
            );
        }
        std::fs::remove_file(sandbox.path("in.wav")).unwrap();
        for name in ["p.ron", "p.vstpreset", "p.wav", "p.flac"] {
            let played = sandbox.render(&format!("{name} --seconds 1.5 --format f32")).0.channels;
            assert!(
                played[0] == original[0] && played[1] == original[usize::from(channels > 1)],
                "{name} {channels} {bits}"
            );
        }
    }
}

#[test]
fn it_is_stored_once_compressed_at_the_end_and_a_knob_move_is_one_line() {
    let sandbox = sandbox();
    write_sound(&sandbox, "my take.wav", 2, 16, 48_000);
    let mut command = sandbox.eigenpatch("export s.ron -o p.ron");
    let path = sandbox.path("my take.wav").display().to_string();
    assert!(
        command
            .args(["--load", &format!("s={path}"), "--load", &format!("twin={path}")])
            .status()
            .unwrap()
            .success()
    );
    let text = export(&sandbox, "p.ron");
    let lines = Vec::from_iter(text.lines());
    let long = Vec::from_iter((0..lines.len()).filter(|&index| lines[index].len() > 200));
    assert!(long == [lines.len() - 3] && text.len() < 150_000, "{long:?} {}", text.len());
    assert!(
        text.contains("name: \"my take\"")
            && !text.contains(".wav")
            && text == std::fs::read_to_string(sandbox.path("p.ron")).unwrap()
    );
    let moved = export(&sandbox, "p.ron --set s.level=0.5");
    assert_eq!(moved.lines().zip(lines).filter(|(after, before)| after != before).count(), 1);
    assert!(!export(&sandbox, "p.ron --set s.sound= --set twin.sound=").contains("sounds"));
    ron::from_str::<ron::Value>(&text).unwrap();
}

#[test]
fn it_survives_what_editors_chats_and_mail_do_to_text() {
    let sandbox = sandbox();
    write_sound(&sandbox, "in.wav", 2, 16, 2000);
    let text = export(&sandbox, "s.ron --load s=in.wav");
    let wrap = |line: &str| {
        Vec::from_iter(
            line.as_bytes().chunks(160).map(|part| format!("> {}\n", str::from_utf8(part).unwrap())),
        )
        .concat()
    };
    let variants: [Vec<u8>; 4] = [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!(
            "Try this:\n```\n{}```",
            text.replace(": \"", ":\u{a0}“").replace("\",", "”,").replace("\")", "”)").replace("\"}", "”}")
        )
        .into(),
        String::from_iter(text.lines().map(wrap)).into(),
    ];
    for variant in variants {
        sandbox.write("p.ron", variant);
        assert_eq!(export(&sandbox, "p.ron"), text);
    }
    // A note that only speaks of such data is left alone.
    let noted = SAMPLER.replace("nodes:", r#"about: "data: \"pcodec;base64,AQID\"", nodes:"#);
    sandbox.write("p.ron", noted);
    assert!(export(&sandbox, "p.ron").contains("base64,AQID"));
}

#[test]
fn a_damaged_or_oversized_sound_in_a_patch_is_refused_with_its_cause() {
    let sandbox = sandbox();
    write_sound(&sandbox, "take.wav", 2, 16, 20_000);
    let text = export(&sandbox, "s.ron --load s=take.wav");
    let (head, data) = text.split_at(text.find("base64,").unwrap() + "base64,".len());
    let other = if &data[900..901] == "A" { "B" } else { "A" };
    let without_sounds = format!("{})", &text[..text.find("    sounds:").unwrap()]);
    for (damaged, cause) in [
        (
            format!("{head}{}{other}{}", &data[..900], &data[901..]),
            r#"the sound "take" cannot be read: it is damaged"#,
        ),
        (format!("{head}{}{}", &data[..900], &data[904..]), "it is damaged"),
        (format!("{head}{}?{}", &data[..900], &data[901..]), "it is damaged"),
        (format!("{head}{}", &data[..9000]), "it is damaged"),
        // A header that promises 2³¹ frames, and one of version 2.
        (format!("{head}AQKAuwAAAAAAgAAA{}", &data[16..]), "at most 268435456 samples"),
        (format!("{head}Ag{}", &data[2..]), "a later Eigenpatch"),
        (without_sounds, "the id of one of the patch's sounds"),
    ] {
        sandbox.write("p.ron", damaged);
        sandbox.refuses("check p.ron", 1, cause);
    }
}

#[test]
fn a_load_that_fails_names_its_cause_and_leaves_the_old_file() {
    let sandbox = sandbox();
    write_sound(&sandbox, "in.wav", 1, 8, 100);
    write_sound(&sandbox, "empty.wav", 1, 16, 0);
    sandbox.write("text.wav", "This is no sound, though it is long enough to be looked at.");
    // An hour and a half of silence that takes no room on the disk.
    let mut header = std::fs::read(sandbox.path("in.wav")).unwrap();
    header[40..44].copy_from_slice(&(1u32 << 29).to_le_bytes());
    sandbox.write("long.wav", header);
    std::fs::File::options()
        .write(true)
        .open(sandbox.path("long.wav"))
        .unwrap()
        .set_len(44 + (1 << 29))
        .unwrap();
    sandbox.write("old.ron", "old");
    for (load, status, cause) in [
        ("s=none.wav", 1, "cannot load none.wav"),
        ("s=text.wav", 1, "it is not a WAV"),
        ("s=empty.wav", 1, "it holds no sound"),
        ("s=long.wav", 1, "it is too long"),
        ("twim=in.wav", 1, r#"did you mean "twin""#),
        ("out=in.wav", 1, "takes no sound"),
        ("in.wav", 2, "a node's id and a file"),
    ] {
        sandbox.refuses(&format!("export s.ron --load {load} -o old.ron"), status, cause);
    }
    assert_eq!(std::fs::read_to_string(sandbox.path("old.ron")).unwrap(), "old");
    sandbox.refuses("render s.ron --load s=in.wav -o in.wav", 1, "one of the inputs");
}

#[test]
fn a_files_root_note_loop_and_frame_are_taken_and_go_with_it() {
    let sandbox = sandbox();
    for name in ["plain.wav", "marked.wav"] {
        write_sound(&sandbox, name, 1, 16, if name == "plain.wav" { 100 } else { 4800 });
    }
    let smpl = [0, 0, 0, 69, 0, 0, 0, 1, 0, 0, 0, 1200, 3599, 0, 0];
    append_chunk(&sandbox, "marked.wav", b"smpl", smpl.map(u32::to_le_bytes).as_flattened());
    append_chunk(&sandbox, "marked.wav", b"clm ", b"<!>1024 01000000 table");
    let text = export(&sandbox, "s.ron --load s=marked.wav --load table=marked.wav");
    assert!(
        text.contains(r#""loop_end": 0.75, "loop_start": 0.25, "root": 440"#)
            && text.contains(r#""frame": 1024"#)
    );
    sandbox.write("p.ron", text);
    let (played, _) = sandbox.render("p.ron --set s.freq=880 --set s.loop=forward --seconds 2");
    assert_eq!(played.between(1.0, 2.0).pitch(), 800.0);
    let replaced = export(&sandbox, "p.ron --load s=plain.wav");
    assert!(!replaced.contains("root") && !replaced.contains("loop_"));

    // Key 57, to be played 50 cents higher, and a loop between markers at frames 1 and 3 of 4.
    let aiff = b"FORM\0\0\0\x6eAIFFCOMM\0\0\0\x12\0\x01\0\0\0\x04\0\x10\x40\x0e\xac\x44\0\0\0\0\0\0\
        INST\0\0\0\x14\x39\x32\0\x7f\x01\x7f\0\0\0\x01\0\x07\0\x09\0\0\0\0\0\0\
        MARK\0\0\0\x14\0\x02\0\x07\0\0\0\x01\x02ab\0\0\x09\0\0\0\x03\x01c\
        SSND\0\0\0\x10\0\0\0\0\0\0\0\x0012345678";
    sandbox.write("marked.aiff", aiff);
    assert!(
        export(&sandbox, "s.ron --load s=marked.aiff")
            .contains(r#""loop_end": 0.75, "loop_start": 0.25, "root": 213.737"#)
    );
}

#[test]
fn a_node_of_a_later_version_keeps_its_sound_and_an_unused_one_is_named() {
    let sandbox = sandbox();
    write_sound(&sandbox, "take.wav", 1, 16, 100);
    let text = export(&sandbox, "s.ron --load s=take.wav");
    let later = text.replace("\"sampler\"", "\"future_sampler\"");
    let kept = eigenpatch_graph::patch::read(&later, eigenpatch_nodes::REGISTRY).kept().unwrap();
    assert_eq!((kept.to_string(), kept.text_bytes()), (later.clone(), later.len()));
    let start = text.find(", set:").unwrap();
    sandbox
        .write("p.ron", format!("{}{}", &text[..start], &text[start + text[start..].find(')').unwrap()..]));
    sandbox.refuses("check p.ron", 0, r#"no node plays the sound "take""#);
}

#[test]
fn a_flac_file_carries_a_patch_that_is_longer_than_one_of_its_blocks() {
    let sandbox = sandbox();
    write_sound(&sandbox, "in.wav", 2, 32, 4_400_000);
    assert_eq!(sandbox.run("render s.ron --load s=in.wav --seconds 0.01 -o p.flac").status, Some(0));
    assert!(sandbox.path("p.flac").metadata().unwrap().len() > 1 << 24);
    assert_eq!(sandbox.run("check p.flac").status, Some(0));
}
