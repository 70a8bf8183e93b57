//! What feeds the `input` node.

use crate::files::sound::SoundFile;
use eigenpatch_graph::{BLOCK, ChannelSource, Patch};
use eigenpatch_nodes::REGISTRY;

pub struct InputSource {
    pub(super) channels: usize,
    pub(super) fill: ChannelSource,
}

impl InputSource {
    /// `fill` is given one block of interleaved frames, on the audio thread. There may be up to `MAX_LANES` channels.
    pub fn new(channels: usize, mut fill: impl FnMut(&mut [f32]) + Send + 'static) -> Self {
        let fill = move |samples: &mut [f32]| {
            fill(&mut samples[..BLOCK * channels]);
            channels
        };
        Self { channels, fill: Box::new(fill) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WantedInput {
    Stereo,
    AllChannels,
}

impl WantedInput {
    /// `None` if the patch has no `input` node.
    pub fn by(patch: &Patch) -> Option<Self> {
        patch
            .has(REGISTRY, &|spec| spec.takes_sound)
            .then(|| if takes_all_channels(patch) { Self::AllChannels } else { Self::Stereo })
    }
}

/// Whether a wire takes the output that has a lane for each channel.
fn takes_all_channels(patch: &Patch) -> bool {
    let takes_sound = |id| {
        patch.nodes.get(id).and_then(|node| REGISTRY.get(&node.kind)).is_some_and(|spec| spec.takes_sound)
    };
    patch.wires.iter().any(|wire| wire.from.name == "channels" && takes_sound(&wire.from.node))
        || patch.nodes.values().filter_map(|node| node.inside.as_deref()).any(takes_all_channels)
}

/// If the patch takes only the first two of a file's channels.
pub fn unheard_channels(file: &SoundFile, patch: &Patch) -> Option<String> {
    (file.channels > 2 && WantedInput::by(patch) == Some(WantedInput::Stereo)).then(|| {
        format!(
            "only the first two of its {} channels are played; the input node's channels output has them all",
            file.channels
        )
    })
}
