use super::super::filing::{Next, Purpose};
use super::desk::*;
use crate::examples::EXAMPLES;
use std::path::Path;

fn drop_file(desk: &mut Desk, path: &Path) {
    desk.event(iced::Event::Window(iced::window::Event::FileDropped(path.to_owned())));
}

#[test]
fn unsaved_work_survives_an_example_a_failed_save_and_a_failed_open() {
    let mut desk = Desk::new();
    desk.wire("amp.out", "out.left");
    let (work, folder) = (desk.snapshot(), desk.home.path().to_owned());
    desk.command('k');
    desk.enter("welcome");
    assert!(matches!(desk.editor.dialog, Some(Dialog::Unsaved(_))));
    // The system's chooser answers with these.
    let save_to = |name: &str| {
        Message::File(FileMessage::Chosen(Purpose::Save(Some(Next::Example(EXAMPLES[0]))), folder.join(name)))
    };
    for failing in [
        save_to("missing/mine.ron"),
        Message::File(FileMessage::Chosen(Purpose::Open, folder.join("none.ron"))),
    ] {
        desk.send(failing);
        assert!(
            matches!(desk.editor.dialog, Some(Dialog::Trouble(..)))
                && desk.snapshot() == work
                && desk.editor.document.has_changes()
        );
    }
    desk.send(save_to("mine.ron"));
    assert_eq!(desk.snapshot(), EXAMPLES[0].patch());
    drop_file(&mut desk, &folder.join("mine.ron"));
    assert_eq!(desk.snapshot().to_string(), work.to_string());
    desk.command('n');
    assert!(desk.ids().is_empty());
    desk.command('O');
    desk.enter("mine");
    assert_eq!(desk.snapshot().to_string(), work.to_string());
    desk.command('q');
    assert!(desk.has_quit);
}

#[test]
fn a_dropped_sound_is_looped_into_the_input() {
    let mut desk = Desk::of(
        r#"Patch(version: 1, nodes: {"in": (kind: "input"), "meter": (kind: "meter")}, wires: [(from: "in.left", to: "meter.left")])"#,
    );
    let path = desk.home.path().join("short.wav");
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut file = hound::WavWriter::create(&path, spec).unwrap();
    (0..100).for_each(|_| file.write_sample(0.5f32).unwrap());
    file.finalize().unwrap();
    drop_file(&mut desk, &path);
    for _ in 0..3 {
        desk.editor.sights = Default::default();
        desk.until(|editor| {
            editor.sights.get(&"meter".into()).is_some_and(|sight| sight.view.inputs[0] == 0.5)
        });
    }
}
