//! What is written, as other programs read it: sox, flac and Python.

use crate::sandbox::Sandbox;

/// Gives what it printed. `eigenpatch` is the program.
#[track_caller]
fn shell(sandbox: &Sandbox, script: &str) -> String {
    let script = format!("set -e -o pipefail; eigenpatch() {{ \"$0\" \"$@\"; }}; {script}");
    let output =
        sandbox.command("bash", "-c").arg(&script).arg(env!("CARGO_BIN_EXE_eigenpatch")).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !said.to_lowercase().contains("warn"), "{script}: {said}");
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

/// Each chunk's id and body. Checks the sizes and the padding.
fn chunks(file: &[u8]) -> Vec<(&str, &[u8])> {
    let length = |bytes: &[u8]| u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize;
    assert_eq!(length(file) + 8, file.len());
    let mut rest = &file[12..];
    let mut chunks = Vec::new();
    while !rest.is_empty() {
        chunks.push((str::from_utf8(&rest[..4]).unwrap(), &rest[8..8 + length(rest)]));
        rest = &rest[8 + length(rest).next_multiple_of(2)..];
    }
    chunks
}

#[test]
fn a_header_is_plain_for_two_channels_and_names_no_speakers_for_more() {
    let sandbox = Sandbox::new();
    for (flags, tag, ids) in [
        ("--channels 1", 1, "fmt data eigp"),
        ("--channels 1 --no-patch", 1, "fmt data"),
        ("--format s16", 1, "fmt data eigp"),
        ("--format f32", 3, "fmt fact data eigp"),
        ("--channels 8", 0xfffe, "fmt fact data eigp"),
        ("--channels 3 --format f32", 0xfffe, "fmt fact data eigp"),
    ] {
        // An odd count of frames, so that three bytes a frame need padding.
        assert_eq!(
            sandbox.render(&format!("tone.ron --rate 10000 --seconds 0.0101 {flags}")).0.channels[0].len(),
            101
        );
        let file = std::fs::read(sandbox.path("out.wav")).unwrap();
        let chunks = chunks(&file);
        assert_eq!(chunks.iter().map(|(id, _)| id.trim()).collect::<Vec<_>>().join(" "), ids);
        assert_eq!(chunks[0].1[..2], u16::to_le_bytes(tag));
        assert!(tag != 0xfffe || chunks[0].1[20..24] == [0; 4]);
        assert!(tag == 1 || chunks[1].1 == [101, 0, 0, 0]);
        assert_eq!(shell(&sandbox, "soxi -V1 -s out.wav"), "101");
        if tag == 1 {
            assert_eq!(
                shell(&sandbox, "python3 -c 'import wave; print(wave.open(\"out.wav\").getnframes())'"),
                "101"
            );
        }
    }
}

#[test]
fn a_flac_file_holds_the_same_samples_and_the_patch() {
    let sandbox = Sandbox::new();
    for flags in ["", "--format s16 --channels 1", "--channels 8 --rate 192000"] {
        let (wav, _) = sandbox.render(&format!("tone.ron --seconds 0.3 {flags}"));
        shell(
            &sandbox,
            &format!(
                "eigenpatch render tone.ron --seconds 0.3 {flags} -o x.FLaC; flac -stw x.FLaC; sox -t flac x.FLaC back.wav"
            ),
        );
        assert!(sandbox.sound("back.wav").channels == wav.channels && wav.peak() > 0.1, "{flags}");
        assert!(sandbox.render(&format!("x.FLaC --seconds 0.3 {flags}")).0 == wav);
    }
    assert_eq!(
        shell(&sandbox, "metaflac --export-tags-to=- x.FLaC"),
        "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0"
    );
    let through_a_pipe = "mkfifo p.flac; cat p.flac > y.flac & eigenpatch render tone.ron --seconds 1 -o p.flac; wait; flac -st y.flac 2>&1 >/dev/null | grep -v MD5 || true; soxi -s y.flac";
    assert_eq!(shell(&sandbox, through_a_pipe), "48000");
}

#[test]
fn a_format_that_cannot_be_written_is_refused_and_any_other_name_gets_wav() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("render tone.ron -o x.MP3", ".wav or .flac"),
        ("render tone.ron -o x.aiff", ".wav or .flac"),
        ("play tone.ron --record x.ogg", ".wav or .flac"),
        ("render tone.ron --format f32 -o x.flac", "only integers"),
        ("render tone.ron --tap osc.out -o x.flac", "only integers"),
        ("render tone.ron --channels 9 -o x.flac", "at most 8 channels"),
    ] {
        sandbox.refuses(arguments, 1, cause);
    }
    assert_eq!(shell(&sandbox, "ls -A"), "tone.ron");
    for name in ["take", "take.2", "take.mp3.WAV"] {
        assert_eq!(
            shell(&sandbox, &format!("eigenpatch render tone.ron --seconds 0.1 -o {name}; head -c 4 {name}")),
            "RIFF"
        );
    }
}

#[test]
fn a_pipe_gets_an_exact_header_with_seconds_and_an_open_ended_one_without() {
    let sandbox = Sandbox::new();
    sandbox.render("tone.ron --seconds 0.5");
    for target in ["-", "/dev/stdout"] {
        shell(&sandbox, &format!("eigenpatch render tone.ron --seconds 0.5 -o {target} | cmp - out.wav"));
    }
    let (whole, _) = sandbox.render("tone.ron --rate 8000");
    shell(&sandbox, "eigenpatch render tone.ron --rate 8000 -o - | tee open.wav | sox -V1 -t wav - back.wav");
    assert_eq!(std::fs::read(sandbox.path("open.wav")).unwrap()[4..8], [0xff; 4]);
    assert!(sandbox.sound("back.wav").channels == whole.channels);
    assert!(sandbox.render("open.wav --rate 8000").0 == whole && !sandbox.path("-").exists());
}

#[test]
fn what_sox_wrote_to_a_pipe_is_read_whole_with_no_warning() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.ron",
        crate::sandbox::TONE
            .replace(r#""oscillator", set: {"level": 0.5}"#, r#""input""#)
            .replace("osc.out", "osc.left"),
    );
    for form in [
        "-b 16 -t wav",
        "-b 24 -c 2 -t wav",
        "-e float -c 3 -t wav",
        "-e ms-adpcm -t wav",
        "-b 16 -t aiff",
        "-b 24 -c 2 -t aiff",
        "-t flac",
    ] {
        shell(&sandbox, &format!("sox -V1 -n -r 48000 {form} - synth 0.5 sine 440 gain -9 | cat > piped"));
        let (sound, said) = sandbox.render("in.ron --input piped --tap osc.channels");
        assert!(
            said.is_empty() && (sound.seconds() - 0.5).abs() < 0.05 && sound.peak() > 0.3,
            "{form}: {said}"
        );
    }
}
