//! The subpatches that ship inside the program, for what is best patched and then opened to learn from.

use eigenpatch_graph::patch::{self, NodeId, PatchNode};
use eigenpatch_nodes::REGISTRY;
use std::sync::LazyLock;

pub struct LibraryEntry {
    /// That a new one gets.
    pub id: NodeId,
    pub title: String,
    pub about: String,
    /// Other words that a search finds it by.
    pub synonyms: &'static str,
    pub node: PatchNode,
}

macro_rules! files {
    ($($name:literal: $synonyms:literal,)+) => {
        &[$((include_str!(concat!("../library/", $name, ".ron")), $synonyms)),+]
    };
}

/// Each is a patch of one subpatch.
const FILES: &[(&str, &str)] = files! {
    "chorus": "ensemble detune thicken",
    "flanger": "jet comb sweep",
    "phaser": "allpass notch sweep",
    "ping-pong": "delay echo stereo tempo sync",
    "tape-echo": "delay dub wow flutter",
    "tremolo": "autopan amplitude wobble",
    "wavefolder": "fold distortion west coast",
    "bit-crusher": "bitcrusher lofi decimator downsample",
    "vocoder": "voice robot talk",
    "stereo-widener": "width mid side",
    "psi-voice": "ψ synth instrument quantum",
    "drum-voice": "membrane instrument percussion",
    "drum-kit": "drums kick snare hat tom beat percussion",
    "subtractive-voice": "synth instrument analog saw ladder",
};

pub fn entries() -> &'static [LibraryEntry] {
    static ENTRIES: LazyLock<Vec<LibraryEntry>> = LazyLock::new(|| {
        let entry = |&(text, synonyms): &(&str, &'static str)| {
            let (id, node) = patch::read(text, REGISTRY).patch?.nodes.pop_first()?;
            let inside = node.inside.as_ref()?;
            Some(LibraryEntry { id, title: inside.name.clone(), about: inside.about.clone(), synonyms, node })
        };
        FILES.iter().map(|file| entry(file).expect("a test reads the whole library")).collect()
    });
    &ENTRIES
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_is_described_placed_and_in_canonical_form() {
        assert_eq!(
            std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/library")).unwrap().count(),
            FILES.len()
        );
        for (&(text, _), entry) in FILES.iter().zip(entries()) {
            let reading = patch::read(text, REGISTRY);
            assert_eq!(reading.problems, [], "{}", entry.id);
            assert_eq!(reading.patch.unwrap().to_string(), text.replace("\r\n", "\n"));
            let nodes = &entry.node.inside.as_ref().unwrap().nodes;
            assert!(
                nodes.values().all(|node| node.at.is_some())
                    && nodes.values().any(|node| node.kind == "text")
            );
            let face = entry.node.face(REGISTRY);
            let is_a_rows_velocity =
                |name: &str| name.strip_prefix("velocity").is_some_and(|row| row.parse::<u8>().is_ok());
            let knobs = face
                .inputs
                .iter()
                .filter(|(name, input)| input.has_slider() && !is_a_rows_velocity(name))
                .count();
            assert!(
                (2..=9).contains(&knobs) && !entry.title.is_empty() && entry.about.ends_with('.'),
                "{}",
                entry.id
            );
        }
    }
}
