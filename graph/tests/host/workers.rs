//! Work that a late worker leaves, and the heap on a worker's thread.

use crate::kit::{KIT, patch, render};
use crate::rig::mono;
use eigenpatch_graph::{Patch, start};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Three branches that cross, so that each thread waits for the others.
fn branches() -> Patch {
    let nodes = r#""s": (kind: "source", set: {"lanes": 20}), "a": (kind: "cell"), "b": (kind: "cell"), "c": (kind: "cell"),
        "d": (kind: "cell"), "e": (kind: "collector"), "out": (kind: "speaker")"#;
    let wires = [
        ("s.wave", "a.in"),
        ("s.wave", "b.in"),
        ("a.out", "c.in"),
        ("b.out", "c.gain"),
        ("c.out", "d.in"),
        ("a.out", "d.gain"),
        ("d.out", "e.in"),
        ("e.out", "out.in"),
    ];
    patch(nodes, &wires.map(|(from, to)| format!("(from: {from:?}, to: {to:?})")).join(","))
}

#[test]
fn the_stages_of_any_stalled_workers_are_reclaimed_with_no_bit_changed() {
    let expected = render(&mut start(&branches(), KIT, mono(1)).unwrap().1, 1024);
    assert!(expected.iter().any(|sample| sample.abs() > 1e-3));
    for stalled in (0..8).map(|workers| workers << 1) {
        let mut config = mono(4);
        config.worker_hooks.stalled = stalled;
        assert!(render(&mut start(&branches(), KIT, config).unwrap().1, 1024) == expected, "{stalled:b}");
    }
}

#[test]
fn a_worker_never_touches_the_heap() {
    static JOBS: AtomicU32 = AtomicU32::new(0);
    static ALLOCATIONS: AtomicU32 = AtomicU32::new(0);
    let mut config = mono(3);
    config.worker_hooks.run_job = |job| {
        assert_no_alloc::assert_no_alloc(job);
        JOBS.fetch_add(1, Relaxed);
        ALLOCATIONS.fetch_add(assert_no_alloc::violation_count(), Relaxed);
    };
    render(&mut start(&branches(), KIT, config).unwrap().1, 4096);
    // Branches are shared out in every fourth block.
    assert_eq!(JOBS.load(Relaxed), 2 * 16);
    assert_eq!(ALLOCATIONS.load(Relaxed), 0);
}
