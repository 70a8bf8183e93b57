//! `eigenpatch render`.

use super::interrupt::Interrupt;
use super::performance::{Performance, warn_of_failures, warn_of_overload};
use super::progress::Progress;
use crate::cli::{RenderArgs, instruction_set};
use anyhow::{Context, Result, ensure};
use eigenpatch_graph::patch::check_output;
use eigenpatch_graph::spec::NodeSpec;
use eigenpatch_graph::{Config, Listen};
use eigenpatch_nodes::{REGISTRY, natural_channels};
use eigenpatch_runtime::audio::{Mode, SessionConfig, StreamFormat};
use eigenpatch_runtime::files::Replacement;
use eigenpatch_runtime::files::sound_writer::{
    Container, Destination, Format, Layout, SoundWriter, standard_output,
};
use eigenpatch_runtime::offline::Renderer;
use eigenpatch_runtime::output::Protection;
use eigenpatch_runtime::score::{Score, frames_in};
use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;

const DEFAULT_SECONDS: f64 = 10.0;
const MAX_TAIL_SECONDS: f64 = 30.0;

pub fn render(args: &RenderArgs) -> Result<()> {
    let container = Container::of(&args.output)?;
    let mut performance =
        Performance::prepare(&args.performance, &args.engine, Some(&args.output), args.tap.as_ref())?;
    let interrupt = Interrupt::listen()?;
    let simd = Some(instruction_set()?);
    let (listen, format) = signal_and_format(args, &performance)?;
    let (seconds, tail_seconds) = match (args.performance.seconds, performance.seconds()) {
        (Some(seconds), _) => (seconds, 0.0),
        (None, Some(seconds)) => (seconds, MAX_TAIL_SECONDS),
        (None, None) => (DEFAULT_SECONDS, 0.0),
    };
    if performance.score.is_none() && performance.has(NodeSpec::takes_notes) {
        eprintln!("No --midi file was given, so the keys play a short built-in phrase.");
        performance.score = Some(Score::phrase());
    }
    if performance.input.is_none() && performance.has(|spec| spec.takes_sound) {
        eprintln!("No --input file was given, so the input node is silent.");
    }
    let rate = args.engine.rate.unwrap_or(Config::default().rate);
    let channels = args.engine.channels.unwrap_or_else(|| natural_channels(&performance.patch));
    let carried = (!args.performance.no_patch).then(|| performance.patch.clone());

    let runtime = performance.into_runtime(SessionConfig {
        mode: Mode::Offline,
        protection: if format == Format::F32 { Protection::None } else { Protection::Limiter },
        listen,
        interrupt: Some(interrupt.flag()),
        threads: args.engine.threads.or_else(|| std::thread::available_parallelism().ok().map(usize::from)),
        simd,
        ..SessionConfig::default()
    })?;
    let mut renderer = Renderer::new(&runtime, StreamFormat { rate, channels }, args.engine.block)?;
    let layout = Layout::new(container, format, renderer.channels(), rate)?;
    let frames = frames_in(seconds, rate);
    let (replacement, file, destination) =
        open(&args.output, args.performance.seconds.map(|_| frames), &interrupt)?;
    if let Destination::File = destination {
        layout.check_length(frames_in(seconds + tail_seconds, rate))?;
    }
    let mut writer = SoundWriter::new(file, &args.output, layout, destination, carried)?;
    let mut progress = Progress::new(frames, rate)?;
    renderer.on_progress(move |done| {
        ensure!(!interrupt.is_raised(), "interrupted; nothing was written");
        progress.show(done);
        Ok(())
    });
    renderer.render_body(frames, |samples| writer.write(samples))?;
    renderer
        .render_tail(frames_in(tail_seconds, rate), args.tap.is_none(), |samples| writer.write(samples))?;
    drop(renderer);
    writer.finish()?;
    replacement.map(Replacement::finish).transpose()?;

    if let Some(peak) = runtime.meters().take_overload() {
        warn_of_overload(peak);
    }
    warn_of_failures(&runtime, &mut BTreeSet::new());
    Ok(())
}

/// `frames` is the exact length, if that is known.
fn open(
    path: &Path,
    frames: Option<u64>,
    interrupt: &Interrupt,
) -> Result<(Option<Replacement>, File, Destination)> {
    if let Some(file) = standard_output(path)? {
        return Ok((None, file, Destination::Stream { frames }));
    }
    // A pipe may block for good, and leaves nothing to remove.
    if !path.exists() || path.is_file() {
        interrupt.defer();
    }
    let (replacement, file) = Replacement::begin(path)?;
    let destination = Destination::of(&file, frames);
    Ok((Some(replacement), file, destination))
}

fn signal_and_format(args: &RenderArgs, performance: &Performance) -> Result<(Listen, Format)> {
    let format = args.format.map(Format::from);
    let Some(tap) = &args.tap else {
        performance.warn_if_unheard();
        return Ok((Listen::default(), format.unwrap_or(Format::S24)));
    };
    let tap = performance.patch.spelt(REGISTRY, tap);
    if let Some(problem) = check_output(&performance.patch, REGISTRY, &tap) {
        return Err(problem).context(format!("--tap {tap}"));
    }
    if format.is_some_and(|format| format != Format::F32) {
        eprintln!("warning: a tap is always written as f32");
    }
    Ok((Listen::Tap(tap), Format::F32))
}
