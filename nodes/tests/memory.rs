//! What the nodes and the engine take from the heap, counted by an allocator of this program's own.

use eigenpatch_graph::patch::{self, Mode, NodeId, PatchNode, Port, Wire};
use eigenpatch_graph::spec::{Lanes, NodeSpec, Options, Part};
use eigenpatch_graph::{Config, Message, Patch};
use eigenpatch_nodes::REGISTRY;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::collections::BTreeSet;

thread_local! {
    static BYTES: Cell<isize> = const { Cell::new(0) };
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(bytes: isize) {
    BYTES.set(BYTES.get() + bytes);
    CALLS.set(CALLS.get() + 1);
}

#[expect(unsafe_code)]
// SAFETY: every call goes to the system's allocator as it came.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn with_pictures() -> Config {
    let mut config = Config::default();
    config.pictures = true;
    config.timed = true;
    config
}

/// So many of the node, each fed 32 lanes and heard, with every count at its top if `is_largest`.
fn crowd(spec: &NodeSpec, count: usize, is_largest: bool) -> Patch {
    let text = r#"Patch(version: 1, nodes: {"keys": (kind: "keys", set: {"voices": 32}), "out": (kind: "output"), "player": (kind: "wavetable"),
        "shape": (kind: "shape_table")}, wires: [(from: "player.out", to: "out.left"), (from: "keys.gate", to: "shape.shift")])"#;
    let mut patch = patch::read(text, REGISTRY).patch.unwrap();
    let mut node = PatchNode::new(spec.kind);
    for setting in spec.settings.iter().filter(|setting| is_largest && setting.name != "detail") {
        if let Options::Count { max, .. } = setting.options {
            node = node.with(setting.name, max as f64);
        }
    }
    for id in (0..count).map(|index| NodeId::from(index.to_string().as_str())) {
        let ends =
            |table, signal, is_table| str::parse::<Port>(if is_table { table } else { signal }).unwrap();
        let is_table = |carries| carries == eigenpatch_graph::spec::Carries::Table;
        patch.wires.extend(spec.inputs.first().map(|input| {
            Wire::new(ends("shape.table", "keys.gate", is_table(input.carries())), Port::new(&id, input.name))
        }));
        patch.wires.extend(spec.outputs().first().map(|output| {
            Wire::new(Port::new(&id, output.name), ends("player.table", "out.left", is_table(output.carries)))
        }));
        patch.nodes.insert(id, node.clone());
    }
    patch
}

#[test]
fn no_node_takes_much_more_memory_than_the_limit_allows_for() {
    let mut misses = Vec::new();
    for spec in REGISTRY.iter().filter(|spec| spec.part == Part::Ordinary) {
        for is_largest in [false, true] {
            let [one, two] = [1, 2].map(|count| {
                let patch = crowd(spec, count, is_largest);
                let before = BYTES.get();
                let (controller, _engine) = eigenpatch_graph::start(&patch, REGISTRY, with_pictures())
                    .unwrap_or_else(|error| {
                        panic!("{} does not start, largest: {is_largest}: {error}", spec.kind)
                    });
                let taken = (BYTES.get() - before) as f64;
                // The compiler drops a node that is neither heard nor drawn.
                let is_inert = spec.outputs().is_empty() && spec.picture.is_none();
                assert!(is_inert || controller.load(&"0".into()).is_some(), "{} was not built", spec.kind);
                (taken, eigenpatch_graph::memory_of(&patch, REGISTRY))
            });
            let taken = two.0 - one.0;
            let allowed = two.1 - one.1;
            if taken > 1.1 * allowed {
                misses
                    .push(format!("{} takes {taken} bytes, not {allowed}, largest: {is_largest}", spec.kind));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

fn random_edit(patch: &mut Patch, random: &mut Xoshiro256PlusPlus) {
    const MAX_NODES: usize = 12;
    let mut below = |count: usize| random.random_range(0..count.max(1));
    let ids: Vec<NodeId> = patch.nodes.keys().cloned().collect();
    let [a, b] = [(); 2].map(|()| ids[below(ids.len())].clone());
    let spec = REGISTRY.get(&patch.nodes[&a].kind).unwrap();
    let input = spec.inputs.get(below(spec.inputs.len()));
    let node = patch.nodes.get_mut(&a).unwrap();
    match below(10) {
        0 | 1 if ids.len() >= MAX_NODES && !spec.is_heard() => patch.remove(&a),
        0 | 1 => {
            let spec = REGISTRY.0[below(REGISTRY.0.len())];
            // Small, so that the test is quick.
            let node = match spec.kind {
                "membrane" => PatchNode::new(spec.kind).with("detail", 64.0),
                "membrane_grid" => {
                    PatchNode::new(spec.kind).with("points", patch::Value::from_typed("[7, 5]"))
                }
                "quantum_reverb" => PatchNode::new(spec.kind).with("states", 3.0).with("spread", 0.01),
                "psi_field" => PatchNode::new(spec.kind).with("points", 32.0),
                "keys" => PatchNode::new(spec.kind).with("voices", 3.0),
                "fk_bank" => PatchNode::new(spec.kind).with("particles", 5.0),
                kind => PatchNode::new(kind),
            };
            let is_light =
                !matches!(spec.lanes, Lanes::Copies(_)) || !patch.has(REGISTRY, &|other| other == spec);
            patch.nodes.extend(
                (ids.len() < MAX_NODES && is_light).then(|| (below(1000).to_string().as_str().into(), node)),
            );
        }
        2 | 3 => node.set.extend(input.filter(|input| input.has_slider()).map(|input| {
            (input.name.to_owned(), [input.travel.0, input.default, input.travel.1][below(3)].into())
        })),
        4 => {
            let setting = spec.settings.get(below(spec.settings.len()));
            node.set.extend(setting.and_then(|setting| {
                Some((setting.name.to_owned(), setting.values()?.get(below(4))?.clone()))
            }));
        }
        5 => node.is_bypassed = below(4) == 0,
        6 if patch.wires.len() > 10 => _ = patch.wires.swap_remove(below(patch.wires.len())),
        _ => {
            let outputs = REGISTRY.get(&patch.nodes[&b].kind).unwrap().outputs();
            if let Some((input, output)) = input
                .zip(outputs.get(below(outputs.len())))
                .filter(|(input, output)| input.carries() == output.carries && a != b)
            {
                let mut wire = Wire::new(Port::new(&b, output.name), Port::new(&a, input.name));
                wire.mode = [Mode::Plain, Mode::Depth(2.0), Mode::Range(0.1, 3.0)][below(3)];
                patch.wires.push(wire);
            }
        }
    }
}

/// The nodes on a feedback loop or after one, where a signal may rightly grow until it overflows.
fn fed_by_loops(patch: &Patch) -> BTreeSet<NodeId> {
    // Peels off the nodes that nothing feeds, as a topological sort does.
    let mut left: BTreeSet<NodeId> = patch.nodes.keys().cloned().collect();
    loop {
        let wires = patch.wires.iter().filter(|wire| left.contains(&wire.from.node));
        let fed: BTreeSet<NodeId> = wires.map(|wire| wire.to.node.clone()).collect();
        if fed == left {
            return left;
        }
        left = fed;
    }
}

#[test]
fn ten_thousand_random_edits_leave_a_playing_engine_finite_off_the_heap_and_no_larger() {
    // FFT plans and other shared tables are made once and kept, and must not count as growth.
    let defaults =
        REGISTRY.iter().filter(|spec| spec.part == Part::Ordinary).map(|spec| crowd(spec, 1, false));
    let longest_table = crowd(REGISTRY.get("psi_oscillator").unwrap(), 1, true);
    for patch in defaults.chain([longest_table]) {
        eigenpatch_graph::start(&patch, REGISTRY, with_pictures()).unwrap();
    }
    let first =
        patch::read(r#"Patch(version: 1, nodes: {"out": (kind: "output")})"#, REGISTRY).patch.unwrap();
    let (mut controller, mut engine) = eigenpatch_graph::start(&first, REGISTRY, with_pictures()).unwrap();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut out = [0.0; 2 * 192];
    let mut at_rest = Vec::with_capacity(10);
    let mut sounding = 0;
    let mut play = |controller: &mut eigenpatch_graph::Controller| {
        let calls = CALLS.get();
        engine.render(&mut out);
        assert!(CALLS.get() == calls && out.iter().all(|sample| sample.is_finite()));
        controller.poll();
        out.iter().any(|&sample| sample != 0.0)
    };
    for _ in 0..10 {
        let mut patch = first.clone();
        let mut edits = 0;
        // An edit waits for the fades before it, so the engine may still be playing one of the last few.
        let mut recent: [BTreeSet<NodeId>; 8] = Default::default();
        while edits < 1000 {
            let before = patch.clone();
            random_edit(&mut patch, &mut random);
            if patch != before {
                edits += 1;
                controller.edit(&patch);
                recent[edits % recent.len()] = fed_by_loops(&patch);
                controller.send(
                    if edits % 3 == 0 {
                        Message::NoteOff { key: 60 }
                    } else {
                        Message::NoteOn { key: 60, velocity: 99 }
                    }
                    .on(0),
                );
                sounding += usize::from(play(&mut controller));
                // The engine silences what is not finite, so only this flag tells.
                for id in controller.take_failures() {
                    // A bypassed node runs as a subpatch, so the path may go on.
                    let node = NodeId::from(id.as_str().split('/').next().unwrap());
                    let is_excused = recent.iter().any(|fed| fed.contains(&node));
                    assert!(is_excused, "{id} put out NaN or infinity in {patch}");
                }
            }
        }
        drop((patch, recent));
        controller.edit(&first);
        for _ in 0..20 {
            play(&mut controller);
        }
        assert_eq!(controller.take_failures(), []);
        at_rest.push(BYTES.get());
    }
    assert!(sounding > 2000, "{sounding}");
    assert!(at_rest.iter().all(|bytes| bytes.abs_diff(at_rest[0]) < 10_000), "{at_rest:?}");
}
