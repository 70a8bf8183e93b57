//! Runs *quivering quicksand* for a day of its own time. Run with `cargo bench -p eigenpatch-nodes --bench day`.

use eigenpatch_graph::{Config, Listen, patch};
use eigenpatch_nodes::REGISTRY;

/// The chain steps as often at any rate.
const RATE: u32 = 8000;

fn main() {
    let piece = patch::read(include_str!("../../patches/quivering-quicksand.ron"), REGISTRY)
        .patch
        .expect("the piece is sound");
    let mut config = Config::default();
    config.rate = RATE;
    config.listen = Listen::Tap("kinetic.trigger".parse().expect("it is a port"));
    let (mut controller, mut engine) = eigenpatch_graph::start(&piece, REGISTRY, config).expect("it starts");
    let mut second = vec![0.0; RATE as usize];
    let mut last = 0.0;
    for hour in 1..=24 {
        let mut events = 0;
        for _ in 0..3600 {
            engine.render(&mut second);
            events += second.iter().filter(|&&sample| sample > std::mem::replace(&mut last, sample)).count();
        }
        assert_eq!(controller.take_failures(), [], "a node put out what is not finite");
        // Only Linux has this file.
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        println!(
            "hour {hour:2}: {events} kinetic events  {}",
            status.lines().find(|line| line.starts_with("VmRSS")).unwrap_or("")
        );
    }
}
