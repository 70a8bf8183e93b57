//! Gestures, played as the messages that the window sends.

use super::super::filing::{FileMessage, Next, Purpose};
use super::super::surface::{Act, Pointer};
use super::super::*;
use super::card::Side;
use eigenpatch_graph::{Patch, patch};
use eigenpatch_nodes::REGISTRY;
use iced::mouse::ScrollDelta;
use iced::{Point, Size, Vector};

const PATCH: &str = r#"Patch(version: 1, nodes: {
    "env": (kind: "adsr"), "filter": (kind: "filter"), "amp": (kind: "amp"), "psi": (kind: "psi_oscillator"), "out": (kind: "output"),
}, wires: [(from: "psi.out", to: "filter.in"), (from: "filter.out", to: "amp.in")])"#;

fn editor() -> Editor {
    editor_of(patch::read(PATCH, REGISTRY).patch.unwrap())
}

fn editor_of(patch: Patch) -> Editor {
    let document = Document::new(patch, None);
    let sound = Sound::silent(document.patch(), Default::default()).unwrap();
    let mut editor = Editor::new(document, sound, LastWork::in_folder(None));
    editor.point(Act::Resize, Point::ORIGIN);
    editor
}

impl Editor {
    fn send(&mut self, message: Message) {
        drop(self.update(message));
    }

    fn point(&mut self, act: Act, at: Point) {
        self.send(Message::Canvas(Pointer { act, at, in_window: at, size: Size::new(1200.0, 1000.0) }));
    }

    fn pull(&mut self, from: Point, to: Point) {
        self.point(Act::Press { is_double: false }, from);
        (1..=4u8).for_each(|step| self.point(Act::Move, from + (to - from) * (f32::from(step) / 4.0)));
        self.point(Act::Release, to);
    }

    fn jack(&self, port: &str, side: Side) -> Point {
        self.canvas
            .camera
            .point_on_screen(self.canvas.scene.row(&port.parse().unwrap(), side).unwrap().jack())
    }

    fn header(&self, id: &str) -> Point {
        self.canvas.camera.point_on_screen(self.canvas.scene.card(&id.into()).unwrap().area.position())
            + Vector::new(60.0, 12.0)
    }

    fn wire(&mut self, from: &str, to: &str) {
        self.pull(self.jack(from, Side::Output), self.jack(to, Side::Input));
    }

    fn wires(&self) -> Vec<String> {
        self.document.patch().wires.iter().map(ToString::to_string).collect()
    }

    fn snapshot(&self) -> Patch {
        self.document.patch().clone()
    }
}

const EMPTY: Point = Point::new(1190.0, 990.0);

#[test]
fn nodes_with_no_place_flow_left_to_right_and_do_not_overlap() {
    let editor = editor();
    assert!(
        editor.header("psi").x < editor.header("filter").x
            && editor.header("filter").x < editor.header("amp").x
    );
    let cards = &editor.canvas.scene.cards;
    assert!(cards.iter().all(|a| cards.iter().all(|b| a.id == b.id || !a.area.intersects(&b.area))));
    assert!(!editor.document.has_changes());
}

#[test]
fn a_wire_is_made_from_either_end_moved_and_pulled_off() {
    let mut editor = editor();
    editor.wire("env.out", "filter.cutoff");
    editor.pull(editor.jack("out.left", Side::Input), editor.jack("amp.out", Side::Output));
    assert_eq!(
        editor.wires()[2..],
        [r#"(from: "env.out", to: "filter.cutoff", depth: 2.0)"#, r#"(from: "amp.out", to: "out.left")"#]
    );
    editor.pull(editor.jack("filter.cutoff", Side::Input), editor.jack("amp.gain", Side::Input));
    editor.pull(editor.jack("out.left", Side::Input), EMPTY);
    editor.pull(editor.jack("amp.in", Side::Input), editor.jack("amp.in", Side::Input));
    assert_eq!(
        editor.wires()[1..],
        [r#"(from: "filter.out", to: "amp.in")"#, r#"(from: "env.out", to: "amp.gain")"#]
    );
}

#[test]
fn a_wire_that_does_not_fit_is_refused_with_the_reason() {
    for (from, to, reason) in
        [("psi.table", "amp.gain", "is a table"), ("psi.out", "filter.in", "already wired")]
    {
        let mut editor = editor();
        editor.wire(from, to);
        assert!(!editor.document.has_changes() && editor.notice.unwrap().text.contains(reason));
    }
}

#[test]
fn the_wire_that_closes_a_loop_is_marked_for_as_long_as_it_does() {
    let mut editor = editor();
    editor.wire("amp.out", "filter.q");
    editor.wire("filter.out", "amp.gain");
    let marks =
        |editor: &Editor| editor.document.patch().wires.iter().map(|wire| wire.feedback).collect::<Vec<_>>();
    assert_eq!(marks(&editor), [false, false, true, false]);
    editor.send(Message::Unwire(1));
    assert_eq!(marks(&editor), [false, true, false]);
    editor.send(Message::Unwire(2));
    assert_eq!(marks(&editor), [false, false]);
}

#[test]
fn each_gesture_is_one_step_to_undo_and_redo() {
    let gestures: [fn(&mut Editor); 7] = [
        |editor| editor.pull(editor.header("amp"), editor.header("amp") + Vector::new(40.0, 200.0)),
        |editor| editor.wire("amp.out", "out.left"),
        |editor| {
            editor.pull(
                editor.jack("env.sustain", Side::Input) + Vector::new(90.0, 0.0),
                editor.jack("env.sustain", Side::Input),
            )
        },
        |editor| editor.send(Message::Add(REGISTRY.get("amp").unwrap())),
        |editor| editor.send(Message::Set("filter.mode".parse().unwrap(), "notch".into())),
        |editor| {
            editor.pull(editor.header("filter"), editor.header("filter"));
            editor.send(Message::Do(Action::Delete));
        },
        |editor| {
            let middle = editor.canvas.camera.point_on_screen(editor.canvas.scene.cables[0].arc.at(0.2));
            editor.pull(middle, middle);
            editor.send(Message::Do(Action::Delete));
        },
    ];
    let mut editor = editor();
    let mut history = vec![editor.snapshot()];
    for gesture in gestures {
        gesture(&mut editor);
        assert_ne!(history.last(), Some(editor.document.patch()), "gesture {}", history.len());
        history.push(editor.snapshot());
    }
    for earlier in history.iter().rev().skip(1) {
        editor.send(Message::Do(Action::Undo));
        assert_eq!(editor.document.patch(), earlier);
    }
    assert!(!editor.document.has_changes());
    for later in &history[1..] {
        editor.send(Message::Do(Action::Redo));
        assert_eq!(editor.document.patch(), later);
    }
}

#[test]
fn a_slider_follows_the_drag_and_a_double_click_resets_it() {
    let mut editor = editor();
    let grip = editor.jack("env.sustain", Side::Input) + Vector::new(100.0, 0.0);
    editor.pull(grip, grip - Vector::new(89.0, 0.0));
    assert_eq!(editor.document.patch().nodes[&"env".into()].set["sustain"], 0.2.into());
    editor.point(Act::Press { is_double: true }, grip);
    assert!(!editor.document.has_changes());
}

#[test]
fn panning_and_zooming_keep_the_patch_under_the_pointer() {
    let mut editor = editor();
    let before = editor.jack("amp.out", Side::Output);
    editor.pull(EMPTY, EMPTY - Vector::new(100.0, 50.0));
    let panned = editor.jack("amp.out", Side::Output);
    assert_eq!(before - panned, Vector::new(100.0, 50.0));
    editor.point(Act::Wheel(ScrollDelta::Lines { x: 0.0, y: 3.0 }), panned);
    assert!(editor.canvas.camera.zoom > 1.3 && editor.jack("amp.out", Side::Output).distance(panned) < 0.01);
    assert!(!editor.document.has_changes());
}

#[test]
fn unsaved_work_survives_an_example_a_failed_save_and_a_failed_open() {
    let (folder, mut editor) = (tempfile::tempdir().unwrap(), editor());
    editor.wire("amp.out", "out.left");
    let (work, example) = (editor.snapshot(), crate::examples::EXAMPLES[0]);
    editor.send(Message::OpenExample(example));
    assert!(matches!(editor.dialog, Some(Dialog::Unsaved(_))));
    let save_to = |name: &str| {
        Message::File(FileMessage::Chosen(
            Purpose::Save(Some(Next::Example(example))),
            folder.path().join(name),
        ))
    };
    for failing in [
        save_to("missing/mine.ron"),
        Message::File(FileMessage::Chosen(Purpose::Open, folder.path().join("none.ron"))),
    ] {
        editor.send(failing);
        assert!(
            matches!(editor.dialog, Some(Dialog::Trouble(..)))
                && editor.snapshot() == work
                && editor.document.has_changes()
        );
    }
    editor.send(save_to("mine.ron"));
    assert_eq!(editor.snapshot(), example.patch());
    editor.send(Message::File(FileMessage::Dropped(folder.path().join("mine.ron"))));
    assert_eq!(editor.snapshot().to_string(), work.to_string());
}

#[test]
fn a_folded_group_sounds_as_it_did_at_every_level() {
    let render = |patch: &Patch| {
        assert_eq!(patch::read(&patch.to_string(), REGISTRY).problems, []);
        let (_, mut engine) = eigenpatch_graph::start(patch, REGISTRY, Default::default()).unwrap();
        engine.set_score(crate::score::Score::phrase().timed(48_000));
        let mut out = vec![0.0; 30_000];
        engine.render(&mut out);
        out
    };
    for example in crate::examples::EXAMPLES {
        let mut editor = editor_of(example.patch());
        let sound = render(editor.document.root());
        for round in 0..3 {
            let ids = editor
                .document
                .patch()
                .nodes
                .keys()
                .enumerate()
                .filter(|(index, _)| index % 3 != round)
                .map(|(_, id)| id.clone());
            editor.canvas.select(Some(super::Selection::Nodes(ids.collect())), editor.document.patch());
            editor.send(Message::Do(Action::Fold));
            // A sum may be taken in another order.
            assert!(
                sound
                    .iter()
                    .zip(render(editor.document.root()))
                    .all(|(before, after)| (before - after).abs() < 1e-5),
                "{} {round}",
                example.name
            );
            if let [id] = &editor.canvas.selected_nodes().to_vec()[..] {
                editor.go_into(id);
            }
        }
        assert!(editor.document.level().len() >= 2);
    }
}

#[test]
fn a_subpatch_is_made_opened_given_a_named_knob_and_left() {
    let mut editor = editor();
    editor.wire("amp.out", "out.left");
    editor.modifiers = iced::keyboard::Modifiers::SHIFT;
    editor.pull(editor.header("filter") - Vector::new(0.0, 30.0), editor.header("amp"));
    editor.modifiers = Default::default();
    editor.send(Message::Do(Action::Fold));
    assert_eq!(
        editor.wires(),
        [r#"(from: "psi.out", to: "subpatch.in")"#, r#"(from: "subpatch.out", to: "out.left")"#]
    );

    editor.point(Act::Press { is_double: true }, editor.header("subpatch"));
    editor.send(Message::Add(REGISTRY.get("inlet").unwrap()));
    editor.wire("inlet.out", "filter.cutoff");
    let enter = |editor: &mut Editor, field, text: &str| {
        [Message::Draft(field, text.into()), Message::EnterDraft].map(|message| editor.send(message))
    };
    enter(&mut editor, Field::Id("inlet".into()), "tone");
    enter(&mut editor, Field::Id("out".into()), "tone");
    assert!(editor.notice.as_ref().is_some_and(|notice| notice.text.contains("Another node")));
    enter(&mut editor, Field::Id("out".into()), "sound");
    editor.pull(editor.header("in"), editor.header("in"));
    editor.send(Message::Do(Action::Delete));
    editor.send(Message::Do(Action::Cancel));
    assert_eq!(editor.wires(), [r#"(from: "subpatch.sound", to: "out.left")"#]);

    editor.enter(&Field::Number(Control::Knob("subpatch.tone".parse().unwrap())), "2.5k").unwrap();
    assert_eq!(editor.document.root().nodes[&"subpatch".into()].set["tone"], 2500.0.into());

    editor.go_into(&"subpatch".into());
    (0..9).for_each(|_| editor.send(Message::Do(Action::Undo)));
    assert!(editor.document.level().is_empty() && !editor.document.has_changes());
}

#[test]
fn a_drag_across_a_picture_draws_on_it() {
    let mut editor = editor_of(
        patch::read(
            r#"Patch(version: 1, nodes: {"d": (kind: "drawn_table"), "s": (kind: "sequencer")})"#,
            REGISTRY,
        )
        .patch
        .unwrap(),
    );
    for id in ["d", "s"] {
        let area =
            editor.canvas.camera.on_screen(editor.canvas.scene.card(&id.into()).unwrap().picture.unwrap());
        editor.pull(
            Point::new(area.x + 1.0, area.y + area.height - 1.0),
            Point::new(area.x + area.width - 1.0, area.y + 1.0),
        );
    }
    let set = |id: &str, name: &str| editor.document.patch().nodes[&id.into()].set[name].clone();
    let Value::List(heights) = set("d", "heights") else { panic!("the heights are a list") };
    let heights: Vec<f64> = heights.iter().map(|height| height.to_string().parse().unwrap()).collect();
    assert!(
        heights.len() == 64 && heights.is_sorted() && (heights[0], heights[63]) == (-1.0, 1.0),
        "{heights:?}"
    );
    assert_eq!([set("s", "step1"), set("s", "step16")], [0.0.into(), 1.0.into()]);
}

#[test]
fn a_drag_on_a_surface_moves_the_strike_point_or_the_pickup() {
    let text = r#"Patch(version: 1, nodes: {"drum": (kind: "membrane", set: {"detail": 64})})"#;
    let mut editor = editor_of(patch::read(text, REGISTRY).patch.unwrap());
    let picture = editor.canvas.scene.card(&"drum".into()).unwrap().picture.unwrap();
    let area = editor.canvas.camera.on_screen(picture.shrink(super::picture::MARGIN));
    let place = |x: f32, y: f32| Point::new(area.x + x * area.width, area.y + (1.0 - y) * area.height);
    editor.pull(place(0.1, 0.1), place(0.2, 0.8));
    editor.pull(place(0.72, 0.59), place(0.9, 0.25));
    let set = &editor.document.patch().nodes[&"drum".into()].set;
    let places = ["strike1", "strike2", "pickup1", "pickup2"].map(|name| set[name].to_string());
    assert_eq!(places, ["0.2", "0.8", "0.9", "0.25"]);
}

#[test]
fn holding_a_picture_changes_nothing_and_a_preset_is_one_step_to_undo() {
    let text = r#"Patch(version: 1, nodes: {"fk": (kind: "fk_bank"), "psi": (kind: "psi_oscillator", set: {"freq": 99, "tilt": 3})})"#;
    let mut editor = editor_of(patch::read(text, REGISTRY).patch.unwrap());
    let before = editor.snapshot();
    let middle = editor
        .canvas
        .camera
        .on_screen(editor.canvas.scene.card(&"fk".into()).unwrap().picture.unwrap())
        .center();
    editor.pull(middle, middle + Vector::new(-60.0, 0.0));
    assert_eq!(editor.snapshot(), before);

    editor.send(Message::Preset(
        "psi".into(),
        REGISTRY.get("psi_oscillator").unwrap().preset("Pluck").unwrap(),
    ));
    assert_eq!(
        editor.snapshot().nodes[&"psi".into()].set.keys().collect::<Vec<_>>(),
        ["freq", "speed", "width"]
    );
    editor.send(Message::Do(Action::Undo));
    assert_eq!(editor.snapshot(), before);
}
