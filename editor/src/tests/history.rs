use super::harness::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Does one of everything that can change a patch. `a` and `b` pick what it is done to.
fn gesture(harness: &mut EditorHarness, kind: u8, a: usize, b: usize) {
    let scene = &harness.editor.canvas.scene;
    let pick = |mut places: Vec<Point>, index: usize| {
        places.retain(|&place| harness.editor.canvas.camera.view().contains(place));
        places.get(index % places.len().max(1)).map_or(EMPTY, |&place| harness.on_screen(place))
    };
    let jack =
        |index| pick(scene.cards.iter().flat_map(|card| &card.rows).map(|row| row.jack()).collect(), index);
    let header = |index| {
        pick(scene.cards.iter().map(|card| card.area.position() + Vector::new(60.0, 12.0)).collect(), index)
    };
    let wire = |index| {
        pick(scene.cables.iter().map(|cable| cable.curve.at(0.3 + 0.4 * (a % 2) as f32)).collect(), index)
    };
    let picture = pick(scene.cards.iter().filter_map(|card| Some(card.picture?.center())).collect(), a);
    let way = Vector::new((a % 90) as f32 - 45.0, (b % 60) as f32 - 30.0);
    let jack_a = jack(a);
    let jack_b = jack(b);
    let header_a = header(a);
    let header_b = header(b);
    let wire_b = wire(b);
    match kind {
        0..=2 => harness.drag(jack_a, jack_b),
        3 => harness.drag(jack_a, header_b),
        4 => harness.drag(jack_a, EMPTY),
        5 => harness.drag(header_a, wire_b),
        6 => harness.drag(wire_b, jack_a),
        7 => harness.drag(jack_a + Vector::new(70.0, 0.0), jack_a + Vector::new(70.0, 0.0) + way),
        8 => harness.drag(picture, picture + way),
        9 => harness.drag(header_a - Vector::new(0.0, 40.0), header_b),
        10 => harness.double_click(header_a),
        11 => harness.right_click([jack_a, header_a, wire_b][a % 3]),
        12..=13 => harness.press([Named::Tab, Named::Delete, Named::Enter, Named::Escape, Named::F2][a % 5]),
        _ => harness.command("dxcvbgGtLTaN".chars().nth(a % 12).unwrap()),
    }
    // Whatever it opens is answered.
    for _ in 0..3 {
        if harness.editor.overlay.is_popup() {
            for _ in 0..b % 5 {
                harness.press(Named::ArrowDown);
            }
            harness.enter(if b.is_multiple_of(3) { "2" } else { "" });
        }
    }
    harness.close_overlay();
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(7), failure_persistence: None, max_shrink_iters: 40, ..Config::default() })]

    #[test]
    fn any_run_of_gestures_stays_playable_and_is_undone_and_redone_exactly(
        gestures in prop::collection::vec((0..18u8, 0..1000usize, 0..1000usize), 30..40),
    ) {
        let mut harness = EditorHarness::new();
        let mut history = vec![harness.snapshot()];
        for (kind, a, b) in gestures {
            gesture(&mut harness, kind, a, b);
            let is_fault = |problem: &patch::Problem| problem.is_error() || problem.cause.contains("snapshot");
            let errors: Vec<_> = patch::validate(&harness.snapshot(), REGISTRY).into_iter().filter(is_fault).collect();
            prop_assert_eq!(errors, []);
            history.extend(Some(harness.snapshot()).filter(|now| history.last() != Some(now)));
        }
        prop_assert!(history.len() > 3);
        // Each gesture is one step, however long its drag.
        for earlier in history.iter().rev().skip(1) {
            harness.command('z');
            prop_assert_eq!(&harness.snapshot(), earlier);
        }
        for later in &history[1..] {
            harness.command('Z');
            prop_assert_eq!(&harness.snapshot(), later);
        }
    }
}
