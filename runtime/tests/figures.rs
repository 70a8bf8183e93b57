//! The figures against the models that sound, and what showing them does to the audio thread.

use eigenpatch_graph::node::figure::{Colour, Figure, Point, Raster, Shape, Sheet, Texture, Vertex};
use eigenpatch_graph::patch::{self, NodeId};
use eigenpatch_graph::{Config, Controller, Detail, Engine, Patch};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::examples::EXAMPLES;
use eigenpatch_runtime::score::Score;
use std::f32::consts::TAU;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

/// Of the sound, between two looks.
const FRAMES: usize = 1600;
const WIDTH: f32 = 800.0;

struct Viewer {
    controller: Controller,
    engine: Engine,
    shown: Vec<NodeId>,
}

impl Viewer {
    fn new(patch: &Patch, shown: Vec<NodeId>) -> Self {
        let mut config = Config::default();
        config.pictures = true;
        let (mut controller, engine) = eigenpatch_graph::start(patch, REGISTRY, config).unwrap();
        controller.show_only(&shown.iter().map(|id| (id.clone(), Detail::Figure)).collect());
        Self { controller, engine, shown }
    }

    /// It shows the node called "it".
    fn of(nodes: &str, wires: &str) -> Self {
        let text = format!("Patch(version: 1, nodes: {{{nodes}}}, wires: [{wires}])");
        let reading = patch::read(&text, REGISTRY);
        assert!(reading.patch.is_some(), "{:?}", reading.problems);
        Self::new(&reading.patch.unwrap(), vec!["it".into()])
    }

    fn play(&mut self, looks: usize) -> Vec<f32> {
        let mut sound = vec![0.0; 2 * FRAMES * looks];
        for part in sound.chunks_mut(2 * FRAMES) {
            assert_no_alloc::assert_no_alloc(|| self.engine.render(part));
            self.controller.poll();
            for figure in self.shown.iter().filter_map(|id| self.controller.figure(id)) {
                figure.update();
            }
        }
        assert_eq!(assert_no_alloc::violation_count(), 0);
        sound
    }

    fn draw(&self, pointer: Option<Point>, choices: &[usize]) -> Figure {
        let sheet = Sheet {
            width: WIDTH,
            height: 400.0,
            weight: 1.0,
            is_large: true,
            pointer,
            choices: choices.into(),
        };
        self.controller.figure(&self.shown[0]).unwrap().draw(&sheet)
    }
}

fn texture(figure: &Figure, index: usize) -> &Texture {
    let Raster::Texture(texture) = &figure.rasters[index] else { panic!("it is no texture") };
    texture
}

fn mesh_rows(figure: &Figure) -> Vec<&[Vertex]> {
    let [Raster::Mesh(mesh)] = &figure.rasters[..] else { panic!("it is no mesh") };
    mesh.vertices.chunks(mesh.columns).collect()
}

fn last_label(figure: &Figure) -> &str {
    let label = figure
        .shapes
        .iter()
        .rev()
        .find_map(|shape| if let Shape::Label { text, .. } = shape { Some(text) } else { None });
    label.unwrap()
}

fn main_lines(figure: &Figure) -> Vec<&[Point]> {
    let lines = figure.shapes.iter().filter_map(|shape| match shape {
        Shape::Line { points, ink, .. } if ink.colour == Colour::Main => Some(&points[..]),
        _ => None,
    });
    lines.collect()
}

#[test]
fn showing_every_figure_changes_no_bit_takes_no_memory_and_draws_at_any_size() {
    for example in EXAMPLES {
        let patch = example.patch();
        let has_figure = |id: &&NodeId| REGISTRY.get(&patch.nodes[id].kind).unwrap().has_figure();
        let [(seen, shown), (_, hidden)] =
            [patch.nodes.keys().filter(has_figure).cloned().collect(), Vec::new()].map(|ids| {
                let mut viewer = Viewer::new(&patch, ids);
                viewer.engine.set_score(Score::phrase().timed(48_000));
                let sound = viewer.play(15);
                (viewer, sound)
            });
        assert!(shown == hidden && shown.iter().any(|&sample| sample != 0.0), "{}", example.name);
        for id in &seen.shown {
            for (width, height) in [(1.0, 1.0), (3.0, 900.0), (184.0, 40.0), (3840.0, 2160.0)] {
                let pointer = Some([0.7 * width, 0.5 * height]);
                let sheet = Sheet {
                    width,
                    height,
                    weight: 1.0,
                    is_large: height > 1000.0,
                    pointer,
                    choices: vec![1, 1],
                };
                let figure = seen.controller.figure(id).unwrap().draw(&sheet);
                assert!(!figure.caption.is_empty(), "{id} in {} at {width} × {height}", example.name);
            }
        }
    }
}

#[test]
fn psi_is_drawn_as_it_is_heard_and_its_phase_winds_with_its_momentum() {
    let set = r#""speed": 0, "center": 0.3, "width": 0.04, "barrier": 0, "well": 0"#;
    let [slow, fast] = [0.5, -1.0].map(|momentum| {
        let mut viewer = Viewer::of(
            &format!(r#""it": (kind: "psi_oscillator", set: {{{set}, "momentum": {momentum}}})"#),
            "",
        );
        viewer.play(3);
        let figure = viewer.draw(None, &[]);
        let hill = texture(&figure, 1);
        let heights = hill.outline.as_ref().unwrap();
        let top = (0..heights.len()).max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap();
        assert!((top as f32 / (heights.len() - 1) as f32 - 0.3).abs() < 0.005);
        let [before, after] =
            [top, top + 1].map(|column| hill.values[column][1].atan2(hill.values[column][0]));
        (after - before + TAU / 2.0).rem_euclid(TAU) - TAU / 2.0
    });
    assert!(slow > 0.01 && (fast / slow + 2.0).abs() < 0.01, "{slow} and {fast}");
}

#[test]
fn a_disc_that_is_struck_at_its_centre_rings_in_circles_within_a_still_rim() {
    let set = r#""shape": "ball", "size": [1, 1], "strike1": 0.5, "strike2": 0.5, "decay": 9"#;
    let mut viewer = Viewer::of(&format!(r#""it": (kind: "membrane", set: {{{set}}})"#), "");
    viewer.play(2);
    assert!(mesh_rows(&viewer.draw(None, &[])).concat().iter().all(|vertex| vertex.value == 0.0));
    viewer.controller.poke(&"it".into());
    viewer.play(20);
    let figure = viewer.draw(None, &[]);
    let rings = mesh_rows(&figure);
    assert!(rings.iter().any(|ring| ring[0].value.abs() > 0.1));
    assert!(rings.iter().all(|ring| ring.iter().all(|vertex| (vertex.value - ring[0].value).abs() < 0.01)));
    assert!(rings.last().unwrap().iter().all(|vertex| vertex.value.abs() < 0.01));
}

#[test]
fn a_twisted_grid_meets_itself_upside_down_and_a_looped_one_the_right_way_up() {
    for (edge, is_flipped) in [("twist", true), ("loop", false)] {
        let set = format!(
            r#""points": [40, 11], "edges": ["{edge}", "free"], "strike1": 0.1, "strike2": 0.2, "width": 0.3"#
        );
        let mut viewer = Viewer::of(&format!(r#""it": (kind: "membrane_grid", set: {{{set}}})"#), "");
        viewer.play(1);
        viewer.controller.poke(&"it".into());
        viewer.play(12);
        let figure = viewer.draw(None, &[]);
        let rows = mesh_rows(&figure);
        assert!(
            rows.iter().zip(rows.iter().rev()).any(|(a, b)| (a[0].value - b[0].value).abs() > 0.02),
            "{edge}"
        );
        for (index, row) in rows.iter().enumerate() {
            let [start, end] =
                [&row[0], rows[if is_flipped { rows.len() - 1 - index } else { index }].last().unwrap()];
            let apart = (start.point[0] - end.point[0]).hypot(start.point[1] - end.point[1]);
            assert!((start.value - end.value).abs() < 1e-3 && apart < 1.0, "{edge}: {start:?} and {end:?}");
        }
    }
}

#[test]
fn the_scope_holds_a_wave_still_and_the_spectrum_reads_out_its_pitch_and_level() {
    let viewer = |kind: &str| {
        let nodes = format!(
            r#""it": (kind: "{kind}"), "tone": (kind: "oscillator", set: {{"freq": 440, "level": 0.5}})"#
        );
        let mut viewer = Viewer::of(&nodes, r#"(from: "tone.out", to: "it.in")"#);
        viewer.play(10);
        viewer
    };
    let mut scope = viewer("scope");
    let before = scope.draw(None, &[]);
    scope.play(1);
    let after = scope.draw(None, &[]);
    let [before, after] = [&before, &after].map(|figure| main_lines(figure)[0]);
    assert!(
        before[5][1] < before[0][1] - 5.0 && before.iter().zip(after).all(|(a, b)| (a[1] - b[1]).abs() < 1.0)
    );

    let spectrum = viewer("spectrum");
    let top = *main_lines(&spectrum.draw(None, &[]))[0].iter().min_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
    let read = spectrum.draw(Some(top), &[]);
    assert!(last_label(&read).contains("A4 · −6."), "{}", last_label(&read));
    assert_eq!(spectrum.draw(None, &[1]).rasters.len(), 1);
}

#[test]
fn a_tap_that_the_reverb_reads_out_is_heard_at_that_time_until_a_collapse() {
    let nodes = r#""it": (kind: "quantum_reverb", set: {"mix": 1, "states": 3, "substates": 1}), "out": (kind: "output"),
        "tick": (kind: "clock", set: {"bpm": 6, "width": 0.01})"#;
    let mut viewer =
        Viewer::of(nodes, r#"(from: "tick.gate", to: "it.left"), (from: "it.left", to: "out.left")"#);
    let sound = viewer.play(60);
    let read = |viewer: &Viewer| last_label(&viewer.draw(Some([50.0, 100.0]), &[])).to_owned();
    let first = read(&viewer);
    let millis: f32 = first.split(" ms").next().unwrap().parse().unwrap();
    // The room passes the pulse itself too, which lasts 100 ms.
    let left = Vec::from_iter(sound.iter().step_by(2).skip(48 * 110));
    let onset = 110.0 + left.windows(2).position(|pair| pair[1] - pair[0] > 0.02).unwrap() as f32 / 48.0;
    assert!((onset - millis).abs() < 1.0, "{onset} ms against {first}");
    viewer.controller.poke(&"it".into());
    viewer.play(30);
    assert_ne!(read(&viewer), first);
}

#[test]
fn old_pictures_do_not_come_round_again_once_a_figure_is_shown() {
    let mut viewer = Viewer::of(r#""it": (kind: "psi_oscillator")"#, "");
    let it = NodeId::from("it");
    for (detail, is_blank) in [(Detail::Picture, false), (Detail::Figure, true)] {
        viewer.controller.show_only(&[(it.clone(), detail)].into());
        for _ in 0..6 {
            viewer.play(2);
            assert_eq!(viewer.controller.view(&it).unwrap().picture == Default::default(), is_blank);
        }
    }
}
