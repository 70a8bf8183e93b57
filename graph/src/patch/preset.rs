//! Choosing a preset, and telling which one a node has.

use super::model::PatchNode;
use crate::spec::{NodeSpec, Preset};
use crate::value::Value;

impl PatchNode {
    /// Whatever only the node's other presets set goes back to its default. The rest is left as it is.
    pub fn choose(&mut self, spec: &NodeSpec, preset: &Preset) {
        for (name, _) in spec.presets.iter().flat_map(|preset| preset.values) {
            self.set.remove(*name);
        }
        self.set
            .extend(preset.values.iter().map(|&(name, value)| (name.to_owned(), Value::from_typed(value))));
    }

    /// The preset whose choice would change nothing.
    pub fn preset(&self, spec: &NodeSpec) -> Option<&'static Preset> {
        spec.presets.iter().find(|preset| {
            let mut chosen = self.clone();
            chosen.choose(spec, preset);
            chosen.set == self.set
        })
    }
}
