//! A panic in any of a node's functions silences and names that node, and nothing else.

use crate::kit::source::wave;
use crate::rig::{mono, read, registry_with, render_untrapped};
use eigenpatch_graph::{Controller, Engine, Patch, Registry, start};

/// Puts out 1 until it panics, in the function that its setting names.
mod faulty {
    use eigenpatch_graph::node::*;

    choice!(
        enum Place {
            Nowhere = "nowhere",
            Memory = "memory",
            Claims = "claims",
            New = "new",
            Process = "process",
            Index = "index",
            OwnShare = "own_share",
            WorkersShare = "workers_share",
            Reset = "reset",
            Picture = "picture",
            Touch = "touch",
            Played = "played",
            Inherit = "inherit",
            Drop = "drop",
            Payload = "payload",
        }
    );

    ports! {
        inputs {
            IN = Input::sound("in", "");
        }
        settings {
            PLACE = Setting::choice::<Place>("place", "");
        }
        outputs {
            OUT = Output::sound("out", "");
            TABLE = Output::table("table", "", Size::Exactly(4));
        }
    }

    pub static SPEC: NodeSpec = NodeSpec::new::<Faulty>("faulty", "", Family::Shape, PORTS)
        .controller()
        .inheriting()
        .memory(|settings, _| {
            settings.choice::<Place>(PLACE).panic_in(Place::Memory);
            Ok(0.0)
        })
        .claims(|settings| {
            settings.choice::<Place>(PLACE).panic_in(Place::Claims);
            0
        });

    impl Place {
        fn panic_in(self, here: Self) {
            assert!(self != here, "broken in {here:?}");
        }
    }

    struct Faulty(Place);

    impl Node for Faulty {
        fn new(build: &Build) -> Self {
            let place = build.settings.choice::<Place>(PLACE);
            place.panic_in(Place::New);
            Self(place)
        }

        fn process<S: Simd>(&mut self, io: &Io<S>) {
            io.output(OUT).fill(io.splat(if self.0 == Place::Reset { f32::NAN } else { 1.0 }));
            io.table_output(TABLE).publish(0, 0, &[1.0; 4]);
            if io.clock() >= 128 {
                self.0.panic_in(Place::Process);
                io.share(&mut [Place::OwnShare, Place::WorkersShare], |here| self.0.panic_in(*here));
                match self.0 {
                    Place::Index => _ = io.input(IN.later_by(9)),
                    Place::Payload => std::panic::panic_any(Self(Place::Drop)),
                    _ => {}
                }
            }
        }

        fn reset(&mut self) {
            self.0.panic_in(Place::Reset);
        }

        fn picture(&mut self, _: &View) -> Picture {
            self.0.panic_in(Place::Picture);
            Picture::Blank
        }

        fn touch(&mut self, _: Option<(f32, f32)>) {
            self.0.panic_in(Place::Touch);
        }

        fn played(&self, _: InputId) -> Option<f32> {
            self.0.panic_in(Place::Played);
            None
        }

        fn inherit(&mut self, _: &mut Self) {
            self.0.panic_in(Place::Inherit);
        }
    }

    impl Drop for Faulty {
        fn drop(&mut self) {
            self.0.panic_in(Place::Drop);
        }
    }
}

const LOOP: &str = r#"(from: "bad.out", to: "bad.in"),"#;

fn registry() -> Registry {
    registry_with(&[&faulty::SPEC])
}

/// A tone, with 1 added by the faulty node's signal and 1 by its table.
fn patch(place: &str, more_wires: &str) -> Patch {
    let nodes = format!(
        r#""bad": (kind: "faulty", set: {{"place": "{place}"}}), "tone": (kind: "source"), "p": (kind: "probe"), "out": (kind: "speaker")"#
    );
    let wires = r#"(from: "bad.out", to: "out.in"), (from: "bad.table", to: "p.table"), (from: "p.point", to: "out.in"),
        (from: "tone.wave", to: "out.in")"#;
    read(registry(), &nodes, &format!("{more_wires} {wires}"))
}

struct Running {
    controller: Controller,
    engine: Engine,
    frames: u64,
}

impl Running {
    fn start(patch: &Patch, threads: usize) -> Self {
        let (controller, engine) = start(patch, registry(), mono(threads)).unwrap();
        Self { controller, engine, frames: 0 }
    }

    /// Plays on until any fade is over, and checks that the tone has this added to it.
    #[track_caller]
    fn assert_settles_to(&mut self, added: f32, case: &str) {
        let sound = render_untrapped(&mut self.engine, 4096);
        for (frame, sample) in (self.frames..).zip(sound).skip(2048) {
            assert!((sample - wave(frame, 0) - added).abs() < 1e-6, "{case}: {sample} at frame {frame}");
        }
        self.frames += 4096;
        self.controller.poll();
    }
}

#[test]
fn a_node_that_panics_anywhere_is_silenced_and_named_while_the_rest_plays_on() {
    for (place, message) in [
        ("memory", "broken in Memory"),
        ("claims", "broken in Claims"),
        ("new", "broken in New"),
        ("process", "broken in Process"),
        ("index", "out of bounds"),
        ("own_share", "broken in OwnShare"),
        ("workers_share", "broken in WorkersShare"),
        ("reset", "broken in Reset"),
        ("picture", "broken in Picture"),
        ("touch", "broken in Touch"),
        ("played", "broken in Played"),
        ("payload", "no message"),
    ] {
        // With two and three threads the node lands on the engine's thread and on workers.
        for (threads, wires) in [(1, ""), (1, LOOP), (2, ""), (3, ""), (3, LOOP)] {
            let case = format!("{place} on {threads} threads {wires}");
            let mut running = Running::start(&patch(place, wires), threads);
            running.controller.touch(&"bad".into(), Some((0.0, 0.0)));
            running.assert_settles_to(0.0, &case);
            assert_eq!(running.controller.take_failures(), ["bad".into()], "{case}");
            let said = running.controller.panic_of(&"bad".into()).unwrap_or_default();
            assert!(said.contains(message), "{case}: {said}");
            assert_eq!(running.controller.panic_of(&"tone".into()), None);

            running.controller.edit(&patch("nowhere", wires));
            running.assert_settles_to(2.0, &case);
            assert_eq!(running.controller.panic_of(&"bad".into()), None, "{case}");
        }
    }
}

#[test]
fn a_panic_during_an_edit_silences_only_that_node() {
    for place in ["inherit", "new", "memory"] {
        let mut running = Running::start(&patch("nowhere", ""), 1);
        running.assert_settles_to(2.0, place);
        running.controller.edit(&patch(place, ""));
        running.assert_settles_to(0.0, place);
        assert_eq!(running.controller.take_failures(), ["bad".into()], "{place}");
    }
}

#[test]
fn a_panic_in_a_destructor_reaches_neither_the_controller_nor_the_host() {
    let mut running = Running::start(&patch("drop", ""), 1);
    running.controller.open(&patch("drop", ""));
    running.assert_settles_to(2.0, "after the first was freed");
    running.assert_settles_to(2.0, "and on");
}

#[test]
fn a_panic_in_the_sound_source_silences_only_that() {
    let mut running = Running::start(&patch("nowhere", ""), 1);
    let mut calls = 0;
    running.engine.set_sound_source(Box::new(move |_| {
        calls += 1;
        assert!(calls != 3);
    }));
    running.assert_settles_to(2.0, "after the panic");
}
