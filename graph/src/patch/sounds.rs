//! The sounds that a patch's nodes hold.

use super::model::Patch;
use crate::sound::{Sound, SoundId};
use crate::value::Value;
use std::collections::BTreeMap;

impl Patch {
    /// At every level, and each once.
    #[doc(hidden)]
    pub fn sounds(&self) -> BTreeMap<SoundId, &Sound> {
        let mut sounds = BTreeMap::new();
        for node in self.nodes.values() {
            for value in node.set.values() {
                if let Value::Sound(sound) = value {
                    sounds.entry(sound.id()).or_insert(sound);
                }
            }
            sounds.extend(node.inside.iter().flat_map(|inside| inside.sounds()));
        }
        sounds
    }
}
