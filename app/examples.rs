//! The patches that ship inside the program.

use eigenpatch_graph::{Patch, patch};
use eigenpatch_nodes::REGISTRY;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Example {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal),+ $(,)?) => {
        &[$(Example { name: $name, text: include_str!(concat!("../patches/", $name, ".ron")) }),+]
    };
}

/// The first is what a new user sees.
pub const EXAMPLES: &[Example] = examples![
    "welcome",
    "pad",
    "pluck",
    "tunnelling",
    "landscape",
    "clockwork",
    "bell",
    "plucked-string",
    "paper-drum",
    "dimensions",
    "moebius-gong",
    "hyper-bells",
    "psi-resonator",
    "quivering-quicksand",
    "quicksand-choir",
    "avalanche-drum",
    "quantum-room",
    "gamepad-drum",
    "gamepad-psi"
];

impl Example {
    pub fn named(name: &str) -> Option<Self> {
        EXAMPLES.iter().copied().find(|example| example.name.eq_ignore_ascii_case(name))
    }

    pub fn patch(self) -> Patch {
        patch::read(self.text, REGISTRY).patch.expect("a test reads every example")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_is_described_placed_and_in_canonical_form() {
        for example in EXAMPLES {
            assert_eq!(patch::read(example.text, REGISTRY).problems, [], "{}", example.name);
            let patch = example.patch();
            assert!(
                !patch.name.is_empty()
                    && !patch.about.is_empty()
                    && patch.nodes.values().all(|node| node.at.is_some())
            );
            assert_eq!(patch.to_string(), example.text.replace("\r\n", "\n"));
        }
    }
}
