//! Reads the list of sounds, and gives each to the nodes that name it.

use super::payloads::{PREFIX, Payloads};
use super::reader::Reader;
use super::syntax::{Field, Item};
use crate::patch::limits::too_much_sound;
use crate::patch::{Patch, Problem, Value};
use crate::sound::{PackedSound, Sound, SoundError, SoundId};
use crate::spec::Options;
use std::collections::BTreeMap;

pub(super) fn problem_of(error: SoundError, name: Option<&str>) -> Problem {
    let sound = name.map_or_else(|| "a sound".to_owned(), |name| format!("the sound {name:?}"));
    let advice = match error {
        SoundError::TooLong => return too_much_sound(),
        SoundError::Damaged => "the file may have been cut off or altered, so get another copy",
        SoundError::Later => "open it in that",
    };
    Problem::error(format!("{sound} cannot be read: {error}"), advice)
}

/// One that has passed its checksum, and has yet to be decoded.
struct Listed<'a> {
    name: String,
    packed: PackedSound,
    item: Item<'a>,
    is_used: bool,
}

impl<'a> Reader<'a> {
    /// Nothing is decoded unless all that has been read so far is in order.
    pub fn sounds(&mut self, patch: &mut Patch, item: Item<'a>, payloads: &Payloads) {
        let entries = self.entries(item, "the sound");
        let mut listed: BTreeMap<SoundId, Listed> = entries
            .into_iter()
            .filter_map(|field| self.listed(field, payloads))
            .map(|it| (it.packed.id(), it))
            .collect();
        let registry = self.registry;
        let mut for_each_use = |visit: &mut dyn FnMut(SoundId, &mut Value)| {
            patch.for_each_node_mut(&mut |node| {
                let spec = registry.get(&node.kind);
                for (name, value) in &mut node.set {
                    let setting = spec.and_then(|spec| spec.setting(name));
                    let id = match &*value {
                        Value::Text(id) if setting.is_some_and(|it| matches!(it.options, Options::Sound)) => {
                            id
                        }
                        // A node of a later version keeps its sound too.
                        Value::Verbatim(text) if text.starts_with('"') => text.trim_matches('"'),
                        _ => continue,
                    };
                    if let Ok(id) = id.parse() {
                        visit(id, value);
                    }
                }
            });
        };
        for_each_use(&mut |id, _| {
            listed.entry(id).and_modify(|it| it.is_used = true);
        });

        let mut sounds = BTreeMap::new();
        for (id, Listed { name, packed, item, is_used }) in listed {
            if !is_used {
                let cause = format!("no node plays the sound {name:?}, so saving leaves it out");
                self.report(item, Problem::warning(cause, format!("give a sampler \"sound\": \"{id}\"")));
            } else if !self.problems.iter().any(Problem::is_fatal) {
                match Sound::unpack(&name, packed) {
                    Ok(sound) => _ = sounds.insert(id, sound),
                    Err(error) => self.report(item, problem_of(error, Some(&name))),
                }
            }
        }
        let has_failed = self.problems.iter().any(Problem::is_fatal);
        for_each_use(&mut |id, value| match sounds.get(&id) {
            Some(sound) => *value = Value::Sound(sound.clone()),
            // The patch is refused, and this is no second mistake.
            None if has_failed => *value = "".into(),
            None => {}
        });
    }

    fn listed(&mut self, field: Field<'a>, payloads: &Payloads) -> Option<Listed<'a>> {
        let item = field.name_item;
        let fields = self.fields(field.value, "a sound", "name")?;
        let ([name, data], _) = self.record(fields, "a sound", ["name", "data"]);
        let name = name.and_then(|item| self.text(item)).unwrap_or_default();
        let data = data.and_then(|item| self.text(item));
        let hash =
            data.and_then(|data| data.strip_prefix(PREFIX)?.strip_prefix('#')?.parse::<SoundId>().ok());
        if hash.is_none() || hash != field.name.parse().ok() {
            self.report(item, problem_of(SoundError::Damaged, Some(&name)));
            return None;
        }
        let packed = hash.and_then(|hash| payloads.packed.get(&hash)).cloned();
        let cause = format!("the data of the sound {name:?} has been left out");
        let packed = self.expect(item, packed, &cause, "share it as a file")?;
        Some(Listed { name, packed, item, is_used: false })
    }
}
