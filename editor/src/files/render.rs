//! Rendering the patch to a sound file, from its first bar, while the sound plays on.

use super::background::Background;
use super::message::{Effect, Message, RenderJob};
use crate::notice::Notice;
use crate::widgets::format::bars_text;
use anyhow::{Result, ensure};
use eigenpatch_graph::{Config, Patch};
use eigenpatch_nodes::natural_channels;
use eigenpatch_runtime::Runtime;
use eigenpatch_runtime::audio::{Mode, SessionConfig, StreamFormat};
use eigenpatch_runtime::document::{Document, rolls};
use eigenpatch_runtime::files::Replacement;
use eigenpatch_runtime::files::sound_writer::{Container, Destination, Format, Layout, SoundWriter};
use eigenpatch_runtime::offline::{MAX_TAIL_SECONDS, Renderer};
use eigenpatch_runtime::output::Protection;
use eigenpatch_runtime::score::frames_in;
use std::path::{Path, PathBuf};

pub const EXTENSIONS: [&str; 2] = ["wav", "flac"];
/// The shortest length on offer, for a patch with no piano roll.
const USUAL_BARS: f64 = 4.0;

/// The longest piano roll once, and several times.
pub fn lengths(patch: &Patch, embeds_patch: bool) -> Effect {
    let bar = patch.meter.beats_per_bar();
    let shortest = rolls::longest_beats(patch).unwrap_or(USUAL_BARS * bar);
    let entries = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0].map(|times| {
        let seconds = times * shortest * 60.0 / patch.tempo.bpm();
        let whole = seconds.round() as u64;
        let label = format!("{} ({}:{:02})", bars_text(times * shortest / bar), whole / 60, whole % 60);
        (label, Message::ChooseRenderPath(RenderJob { seconds, embeds_patch }))
    });
    Effect::Menu(entries.into())
}

pub fn start(background: &mut Background, patch: Patch, job: RenderJob, path: PathBuf) -> Vec<Effect> {
    let notice = Notice::info(format!("Rendering {}…", path.display()));
    let work = background.run(move |is_cancelled| match write(patch, job, &path, is_cancelled) {
        Ok(overload) => Message::Rendered(path, overload),
        Err(error) => Message::Failed("The patch was not rendered", format!("{error:#}")),
    });
    vec![Effect::Notice(notice), work]
}

pub fn report(path: &Path, overload: Option<f32>) -> Effect {
    let done = format!("Rendered {}", path.display());
    Effect::Notice(match overload {
        Some(peak) => Notice::warning(format!(
            "{done}. The limiter acted: it peaked {:.1} dB above full scale.",
            20.0 * peak.log10()
        )),
        None => Notice::info(done),
    })
}

/// Gives the peak, if the limiter acted. It uses one thread, and leaves the others to the live sound.
fn write(patch: Patch, job: RenderJob, path: &Path, is_cancelled: &dyn Fn() -> bool) -> Result<Option<f32>> {
    let format = StreamFormat { rate: Config::default().rate, channels: natural_channels(&patch) };
    let layout = Layout::new(Container::of(path)?, Format::S24, format.channels, format.rate)?;
    layout.check_length(frames_in(job.seconds + MAX_TAIL_SECONDS, format.rate))?;
    let carried = job.embeds_patch.then(|| patch.clone());
    let config = SessionConfig {
        mode: Mode::Offline,
        protection: Protection::Limiter,
        stops_at: Some(job.seconds),
        ..SessionConfig::default()
    };
    let runtime = Runtime::new(Document::new(patch, None), config)?;
    let mut renderer = Renderer::new(&runtime, format, None)?;
    let (replacement, file) = Replacement::begin(path)?;
    let destination = Destination::of(&file, None);
    let mut writer = SoundWriter::new(file, path, layout, destination, carried)?;
    let mut write = |samples: &[f32]| {
        ensure!(!is_cancelled(), "cancelled");
        writer.write(samples)
    };
    renderer.render_body(frames_in(job.seconds, format.rate), &mut write)?;
    renderer.render_tail(frames_in(MAX_TAIL_SECONDS, format.rate), true, &mut write)?;
    writer.finish()?;
    replacement.finish()?;
    Ok(runtime.meters().take_overload())
}
