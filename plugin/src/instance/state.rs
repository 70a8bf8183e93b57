//! Saving and loading an instance.

use super::{Instance, lock};
use anyhow::Result;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{self, Slot};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::document::Document;
use eigenpatch_runtime::examples::{EXAMPLES, Example};
use eigenpatch_runtime::files::plugin_state::{self, InstanceSettings, PluginState};
use eigenpatch_runtime::files::vstpreset::PluginKind;

const MAX_CAUSE: usize = 200;

/// A state that this build cannot read whole. It is saved back for as long as the patch is the one that it gave.
pub struct KeptState {
    bytes: Vec<u8>,
    patch: Patch,
}

fn built_in(text: &str) -> Patch {
    patch::read(text, REGISTRY).patch.expect("a test loads each plugin, and a damaged state")
}

pub fn first_patch(kind: PluginKind) -> Patch {
    match kind {
        // The program's first example plays by itself, which a new track must not.
        PluginKind::Instrument => Example::named("welcome").expect("a test loads each plugin").patch(),
        PluginKind::Effect => built_in(include_str!("effect.ron")),
    }
}

/// It is silent, or in the effect lets the track's sound through.
fn placeholder(kind: PluginKind, message: &str) -> Patch {
    let mut patch = match kind {
        PluginKind::Instrument => Patch::default(),
        PluginKind::Effect => built_in(
            r#"Patch(version: 1, nodes: {"in": (kind: "input", at: (0, 0)), "out": (kind: "output", at: (240, 0))},
                wires: [(from: "in.left", to: "out.left"), (from: "in.right", to: "out.right")])"#,
        ),
    };
    "Unreadable state".clone_into(&mut patch.name);
    message.clone_into(&mut patch.about);
    patch
}

impl Instance {
    pub fn save(&self) -> Result<Vec<u8>> {
        let uses_gamepad = self.uses_gamepad();
        let mut running = self.runtime.lock();
        running.absorb_played_values();
        // With its sounds the text takes long to write, and the window must not wait for that.
        let patch = running.document().patch().clone();
        drop(running);
        if let Some(kept) = lock(&self.kept_state).as_ref().filter(|kept| kept.patch == patch) {
            return Ok(kept.bytes.clone());
        }
        let positions = self.runtime.slot_positions();
        let slots = positions.set_by_host().iter().map(|slot| (slot.number(), positions.get(slot))).collect();
        Ok(plugin_state::write(
            &patch,
            &InstanceSettings { window: self.window_size(), uses_gamepad, slots },
        )?
        .into())
    }

    /// Gives the message for a state that cannot be read whole.
    pub fn load(&self, bytes: Vec<u8>) -> Result<Option<String>> {
        let brief = |cause: String| cause.chars().take(MAX_CAUSE).collect::<String>();
        let (patch, settings, message) = match plugin_state::read(&bytes) {
            Ok(PluginState { patch, settings, warning }) => {
                let message = |cause| {
                    format!("Part of the saved state is not understood, and is kept: {}.", brief(cause))
                };
                (patch, settings, warning.map(message))
            }
            Err(error) => {
                let message = format!(
                    "The saved state cannot be opened: {}. It is saved back unchanged, until you edit this patch or open another.",
                    brief(format!("{error:#}"))
                );
                (placeholder(self.kind, &message), InstanceSettings::default(), Some(message))
            }
        };
        *lock(&self.kept_state) = message.is_some().then(|| KeptState { bytes, patch: patch.clone() });
        self.take_notices();
        if let Some(message) = &message {
            self.notify(message.clone());
        }
        // Only the project has it, so the editor asks before it opens another patch over it.
        let is_built_in = patch == first_patch(self.kind)
            || EXAMPLES.iter().any(|example| {
                !patch.name.is_empty() && example.text.contains(&patch.name) && example.patch() == patch
            });
        self.engine.open(if is_built_in {
            Document::new(patch, None)
        } else {
            Document::unsaved(patch, None)
        })?;
        for (slot, position) in
            settings.slots.into_iter().filter_map(|(number, position)| Some((Slot::new(number)?, position)))
        {
            self.runtime.lock().restore_slot(slot, position);
        }
        if let Some(size) = settings.window {
            self.set_window_size(size);
        }
        self.set_uses_gamepad(settings.uses_gamepad);
        Ok(message)
    }
}
