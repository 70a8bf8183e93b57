//! Names that differ from the declared ones only in their letter case.

use super::{NodeId, Patch, PatchNode, Port};
use crate::Registry;

fn matching<'a>(typed: &str, mut known: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    known.clone().find(|name| *name == typed).or_else(|| known.find(|name| name.eq_ignore_ascii_case(typed)))
}

impl PatchNode {
    /// An input, a setting or an output, as it is declared. A name that is none of them is left as it is.
    pub(super) fn spelt(&self, registry: Registry, name: &str) -> String {
        let found = match (&self.inside, registry.get(&self.kind)) {
            (Some(inside), _) => return inside.spelt_id(&name.into()).to_string(),
            (None, Some(spec)) => {
                let inputs = spec
                    .inputs
                    .iter()
                    .map(|input| input.name)
                    .chain(spec.settings.iter().map(|setting| setting.name));
                matching(name, inputs.chain(spec.outputs().iter().map(|output| output.name)))
            }
            (None, None) => None,
        };
        found.unwrap_or(name).to_owned()
    }
}

impl Patch {
    /// Ids are the user's own and may differ by case alone, so only the usual spellings are tried.
    fn spelt_id(&self, id: &NodeId) -> NodeId {
        if self.nodes.contains_key(id) {
            return id.clone();
        }
        let lower = id.as_str().to_ascii_lowercase();
        let mut capital = lower.clone();
        if let Some(first) = capital.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        let spellings =
            [lower, capital, id.as_str().to_ascii_uppercase()].map(|name| NodeId::from(name.as_str()));
        spellings.into_iter().find(|id| self.nodes.contains_key(id)).unwrap_or_else(|| id.clone())
    }

    /// `port`, which may lie inside a subpatch, in the letter case that the patch uses.
    pub fn spelt(&self, registry: Registry, port: &Port) -> Port {
        let node = self.spelt_id(&port.node);
        let (level, id) = self.locate(&node);
        let name =
            level.nodes.get(&id).map_or_else(|| port.name.clone(), |found| found.spelt(registry, &port.name));
        Port { node, name }
    }
}
