//! What a patch sends, read back by programs that others wrote.

use crate::pieces::PIECE;
use crate::sandbox::Sandbox;
use crate::servers::{ChildProcess, Jack, wait_for};
use rosc::{OscPacket, OscType};
use std::net::UdpSocket;
use std::process::Stdio;

fn with_piece() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("piece.ron", PIECE);
    sandbox
}

/// Each line without its track's number.
fn midicsv(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let outcome = sandbox.run(&format!("render piece.ron --midi-out sent.mid {arguments}"));
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    let output = sandbox.command("midicsv", "sent.mid").output().expect("`make test` installs midicsv");
    assert!(output.status.success() && output.stderr.is_empty());
    String::from_utf8(output.stdout).unwrap().lines().map(|line| line[3..].to_owned()).collect()
}

fn notes_on(channel: u8, lines: &[String]) -> Vec<&str> {
    let is_note = |line: &&String| {
        ["Note_on_c", "Note_off_c", "Pitch_bend_c"]
            .iter()
            .any(|kind| line.contains(&format!("{kind}, {channel},")))
    };
    lines.iter().filter(is_note).map(String::as_str).collect()
}

#[test]
fn midicsv_reads_the_notes_bends_and_controllers_of_a_render() {
    let sandbox = with_piece();
    let lines = midicsv(&sandbox, "--seconds 1.1");
    assert_eq!(
        lines[..4],
        ["0, Header, 0, 1, 19200", "0, Start_track", "0, Time_signature, 4, 2, 24, 8", "0, Tempo, 500000"]
    );
    assert_eq!(
        notes_on(0, &lines),
        [
            "0, Pitch_bend_c, 0, 8192",
            "0, Note_on_c, 0, 60, 102",
            "0, Note_on_c, 0, 64, 64",
            "28800, Note_off_c, 0, 60, 64",
            "28800, Note_off_c, 0, 64, 64",
            "32000, Pitch_bend_c, 0, 9216",
            "32000, Note_on_c, 0, 67, 127",
            "38400, Note_off_c, 0, 67, 64",
            "38400, Pitch_bend_c, 0, 8192",
            "38400, Note_on_c, 0, 64, 64",
            "38400, Note_on_c, 0, 60, 102",
            "42240, Note_off_c, 0, 60, 64",
            "42240, Note_off_c, 0, 64, 64",
        ]
    );
    assert_eq!(notes_on(9, &lines)[1], "0, Note_on_c, 9, 36, 127");
    assert!(
        notes_on(1, &lines)[5].ends_with("Note_on_c, 1, 72, 102")
            && lines.iter().any(|line| line == "0, Control_c, 0, 1, 127")
    );
    for same in ["--block 37 --threads 1", "-o out.wav", "--format f32 -o out.wav --block 1000"] {
        assert_eq!(midicsv(&sandbox, &format!("--seconds 1.1 {same}")), lines, "{same}");
    }
}

#[test]
fn the_file_has_the_transports_tempo_so_its_notes_are_on_their_beats() {
    let sandbox = with_piece();
    sandbox.write_tracks("map.mid", &[&[(500, &[0xff, 0x51, 3, 0x0f, 0x42, 0x40])]], 1000);
    for (arguments, tempo) in [("--bpm 80", "0, Tempo, 750000"), ("--midi map.mid", "19200, Tempo, 1000000")]
    {
        let lines = midicsv(&sandbox, &format!("--seconds 2 {arguments}"));
        assert!(
            [tempo, "32000, Note_on_c, 0, 67, 127"]
                .iter()
                .all(|wanted| lines.iter().any(|line| line == wanted)),
            "{lines:?}"
        );
    }
    sandbox.refuses("render piece.ron --midi map.mid --midi-out map.mid", 1, "one of the inputs");
    sandbox.refuses("render piece.ron -o a.wav --midi-out a.wav", 1, "cannot both go to");
    sandbox.refuses("render tone.ron --seconds 0.1 --midi-out a.mid", 0, "no midi_out node");
    sandbox.refuses("render piece.ron", 2, "--output");
}

fn open_sockets(program: &ChildProcess) -> Vec<String> {
    let files = std::fs::read_dir(format!("/proc/{}/fd", program.0.id())).unwrap();
    let links = files.filter_map(|file| std::fs::read_link(file.ok()?.path()).ok());
    let udp = ["udp", "udp6"]
        .map(|table| std::fs::read_to_string(format!("/proc/net/{table}")).unwrap_or_default())
        .concat();
    let inodes =
        links.filter_map(|link| Some(link.to_str()?.strip_prefix("socket:[")?.strip_suffix(']')?.to_owned()));
    inodes.filter(|inode| udp.split_whitespace().any(|word| word == inode)).collect()
}

#[test]
fn osc_goes_only_where_the_user_says() {
    let sandbox = with_piece();
    let _jack = Jack::start(&sandbox);
    let play = |flags: &str| {
        let mut program = ChildProcess::start(
            sandbox.eigenpatch(&format!("play piece.ron {flags}")).stderr(Stdio::piped()),
        );
        program.wait_for_stderr("Playing on");
        program
    };
    assert_eq!(open_sockets(&play("")), [""; 0]);

    let receiver = UdpSocket::bind("127.0.0.1:0").unwrap();
    receiver.set_read_timeout(Some(std::time::Duration::from_secs(60))).unwrap();
    let program = play(&format!("--osc-out {}", receiver.local_addr().unwrap().port()));
    assert_eq!(open_sockets(&program).len(), 1);
    let values = Vec::from_iter((0..30).map(|_| {
        let mut packet = [0; 256];
        let length = receiver.recv(&mut packet).unwrap();
        match rosc::decoder::decode_udp(&packet[..length]).unwrap().1 {
            OscPacket::Message(message) if message.addr == "/light" && message.args.len() == 1 => {
                message.args[0].clone()
            }
            other => panic!("{other:?}"),
        }
    }));
    assert!(
        values[0] == OscType::Float(1.0)
            && values.iter().any(|value| value.clone().float().is_some_and(|value| value < 0.1))
    );
}

#[test]
#[cfg_attr(not(feature = "jack-midi"), ignore = "`make test` runs it with --features jack-midi")]
fn jack_midi_dump_hears_the_notes_and_the_clock_and_none_is_left_at_the_end() {
    let sandbox = with_piece();
    let _jack = Jack::start(&sandbox);
    let log = std::fs::File::create(sandbox.path("dump")).unwrap();
    let _monitor = ChildProcess::start(
        sandbox.command("stdbuf", "-oL jack_midi_dump").stdout(log).stderr(Stdio::null()),
    );
    wait_for("the monitor", || Some(()).filter(|()| sandbox.run("devices").stdout.contains("midi-monitor")));
    let messages = || {
        let text = std::fs::read_to_string(sandbox.path("dump")).unwrap();
        let bytes = |line: &str| {
            Some(
                line.split_once(':')?
                    .1
                    .split_whitespace()
                    .map_while(|word| u8::from_str_radix(word, 16).ok())
                    .collect(),
            )
        };
        text.lines().filter_map(bytes).collect::<Vec<Vec<u8>>>()
    };
    let mut play =
        ChildProcess::start(sandbox.eigenpatch("play piece.ron --midi-out Monitor").stderr(Stdio::piped()));
    wait_for("the second round", || {
        Some(()).filter(|()| messages().iter().filter(|bytes| bytes[..] == [0x90, 60, 102]).count() >= 2)
    });
    play.interrupt();
    let (status, said) = play.finish();
    assert!(status == Some(0) && !said.contains("warning"), "{said}");

    let count = |heard: &[Vec<u8>], kind: u8| heard.iter().filter(|bytes| bytes[0] & 0xf0 == kind).count();
    let heard = wait_for("every note's end", || {
        Some(messages())
            .filter(|heard| count(heard, 0x80) == count(heard, 0x90) && heard.contains(&vec![0xfc]))
    });
    let place = |bytes: &[u8]| heard.iter().position(|other| other == bytes).unwrap();
    assert!(place(&[0xfa]) < place(&[0xf8]) && place(&[0xe0, 0, 72]) < place(&[0x90, 67, 127]));
    // The third note is at five thirds of a beat, with the forty-first tick.
    assert_eq!(heard[..place(&[0x90, 67, 127])].iter().filter(|bytes| bytes[..] == [0xf8]).count(), 41);
}
