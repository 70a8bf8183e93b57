//! The patches that ship inside the program.

use eigenpatch_graph::{Patch, patch};
use eigenpatch_nodes::REGISTRY;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Example {
    pub name: &'static str,
    pub group: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($group:literal: $($name:literal),+;)+) => {
        &[$($(Example { name: $name, group: $group, text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), env!("EXAMPLES_FOLDER"), $name, ".ron")) }),+),+]
    };
}

/// The first is what a new user sees.
pub const EXAMPLES: &[Example] = examples! {
    "Start here": "first-light", "welcome", "lesson-1-tone", "lesson-2-notes", "lesson-3-modulation",
        "lesson-4-physics", "lesson-5-mapping", "lesson-6-panel", "lesson-7-sample", "lesson-8-roll";
    "Pieces": "tidal-pool", "hyper-gamelan", "tunnel-dub", "fault-line", "observers-waltz", "broken-symmetry";
    "Keys": "stiff-piano", "tines", "pluck", "plucked-string", "two-series", "psi-resonator", "marimba",
        "grating-clav", "ring-organ", "harmonic-harp", "revival-arp";
    "Pads": "pad", "deep-water", "harmonic-oscillator", "tunnelling", "landscape", "chain-potential",
        "surface-wave", "two-slits", "whispering-gallery", "packet-choir";
    "Basses": "well-bass", "soliton-bass", "rubber-bass", "tunnel-acid", "skin-sub";
    "Leads": "zeno-lead", "bouncing-lead", "orbit-lead";
    "Bells": "hyper-bells", "handpan", "bell", "moebius-gong", "music-box", "tesseract-chimes";
    "Drums and kits": "hyper-kit", "hand-drums", "foundry", "timpani", "paper-drum", "avalanche-drum",
        "dimensions";
    "Bowed": "cello", "glass-harmonica", "bowed-string", "singing-bowl", "hyper-viol";
    "Textures": "quivering-quicksand", "quicksand-choir", "rain-on-a-gong", "wind-harp", "frozen-bell";
    "By themselves": "three-models", "clockwork", "room-subtle", "room-heavy", "room-extreme";
    "Effects": "quantum-room", "sympathetic-strings", "hyper-plate", "packet-tremolo", "grain-shimmer",
        "avalanche-filter", "collapsing-echo";
    "For a gamepad": "gamepad-drum", "gamepad-psi", "stadium", "measurement", "soliton", "bowed-drum",
        "talking-drum";
};

impl Example {
    pub fn named(name: &str) -> Option<Self> {
        EXAMPLES.iter().copied().find(|example| example.name.eq_ignore_ascii_case(name))
    }

    pub fn patch(self) -> Patch {
        patch::read(self.text, REGISTRY).patch.expect("a test reads every example")
    }
}

pub struct Description {
    pub example: Example,
    pub title: String,
    pub about: String,
    /// The kind and the title of each kind of node in it.
    pub nodes: String,
}

pub fn descriptions() -> &'static [Description] {
    static DESCRIPTIONS: LazyLock<Vec<Description>> = LazyLock::new(|| {
        let described = |&example: &Example| {
            let patch = example.patch();
            let used = REGISTRY.iter().filter(|&spec| patch.has(REGISTRY, &|other| other == spec));
            let nodes = used.map(|spec| format!("{} {} ", spec.kind, spec.title)).collect();
            Description { example, title: patch.name, about: patch.about, nodes }
        };
        EXAMPLES.iter().map(described).collect()
    });
    &DESCRIPTIONS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_is_described_placed_and_in_canonical_form() {
        assert_eq!(
            std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), env!("EXAMPLES_FOLDER"))).unwrap().count(),
            EXAMPLES.len()
        );
        for example in EXAMPLES {
            assert_eq!(patch::read(example.text, REGISTRY).problems, [], "{}", example.name);
            let patch = example.patch();
            assert!(
                !patch.name.is_empty()
                    && !patch.about.is_empty()
                    && patch.nodes.values().all(|node| node.at.is_some())
            );
            assert!(patch.nodes.values().any(|node| node.kind == "text"), "{} has no note", example.name);
            assert!(!patch.panel.is_empty(), "{} has no panel", example.name);
            for entry in &patch.panel {
                let (input, value) = patch.knob_at(REGISTRY, &entry.port).unwrap();
                let (low, high) = entry.knob_range(&input).ends();
                assert!((low..=high).contains(&value), "{}: {} is beyond its slot", example.name, entry.port);
            }
            assert_eq!(patch.to_string(), example.text.replace("\r\n", "\n"));
        }
    }

    /// The editor knows an open example by its title.
    #[test]
    fn no_two_have_one_title() {
        let titles = std::collections::BTreeSet::from_iter(descriptions().iter().map(|it| &it.title));
        assert_eq!(titles.len(), EXAMPLES.len());
    }

    #[test]
    fn all_but_the_lessons_are_ready_to_perform() {
        for example in EXAMPLES.iter().filter(|example| !example.name.starts_with("lesson")) {
            let patch = example.patch();
            assert!((4..=8).contains(&patch.panel.len()) && patch.snapshots.len() >= 3, "{}", example.name);
            assert!(patch.nodes.values().any(|node| node.perform == Some(1)), "{}", example.name);
        }
    }
}
