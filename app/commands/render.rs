//! `eigenpatch render`.

use super::interrupt::Interrupt;
use super::performance::{Performance, warn_of_failures, warn_of_overload};
use super::progress::Progress;
use crate::cli::{RenderArgs, instruction_set};
use anyhow::{Context, Result, ensure};
use eigenpatch_graph::patch::check_output;
use eigenpatch_graph::spec::{NodeSpec, Protocol};
use eigenpatch_graph::{Config, Listen};
use eigenpatch_nodes::{REGISTRY, natural_channels};
use eigenpatch_runtime::audio::{Mode, SessionConfig, StreamFormat};
use eigenpatch_runtime::document::rolls;
use eigenpatch_runtime::files::sound_writer::{
    Container, Destination, Format, Layout, SoundWriter, standard_output,
};
use eigenpatch_runtime::files::{Replacement, cannot_write, is_same_file, midi_writer};
use eigenpatch_runtime::offline::{MAX_TAIL_SECONDS, Renderer};
use eigenpatch_runtime::output::Protection;
use eigenpatch_runtime::score::{Score, frames_in};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

const DEFAULT_SECONDS: f64 = 10.0;

pub fn render(args: &RenderArgs) -> Result<()> {
    let container = args.output.as_deref().map(Container::of).transpose()?;
    let destinations =
        Vec::from_iter([&args.output, &args.midi_out].into_iter().flatten().map(PathBuf::as_path));
    if let [sound, midi] = destinations[..] {
        ensure!(
            sound != midi && !is_same_file(sound, midi),
            "the sound and the MIDI cannot both go to {}",
            midi.display()
        );
    }
    let mut performance =
        Performance::prepare(&args.performance, &args.engine, &destinations, args.tap.as_ref())?;
    let interrupt = Interrupt::listen()?;
    let simd = Some(instruction_set()?);
    let (listen, format) = signal_and_format(args, &performance)?;
    let Length { seconds, tail_seconds, stops } = Length::of(args, &performance);
    if performance.score.is_none() && performance.has(NodeSpec::takes_notes) {
        eprintln!("No --midi file was given, so the keys play a short built-in phrase.");
        performance.score = Some(Score::phrase());
    }
    if performance.input.is_none() && performance.has(|spec| spec.takes_sound) {
        eprintln!("No --input file was given, so the input node is silent.");
    }
    if args.midi_out.is_some() {
        performance.warn_unless_it_sends(Protocol::Midi);
    }
    let rate = args.engine.rate.unwrap_or(Config::default().rate);
    let channels = args.engine.channels.unwrap_or_else(|| natural_channels(&performance.patch));
    let carried = (!args.performance.no_patch).then(|| performance.patch.clone());
    let (tempo_map, meter) = (performance.tempo_map(), performance.patch.meter);

    let runtime = performance.into_runtime(SessionConfig {
        mode: Mode::Offline,
        protection: if format == Format::F32 { Protection::None } else { Protection::Limiter },
        listen,
        stops_at: stops.then_some(seconds),
        interrupt: Some(interrupt.flag()),
        threads: args.engine.threads.or_else(|| std::thread::available_parallelism().ok().map(usize::from)),
        simd,
        ..SessionConfig::default()
    })?;
    let mut renderer = Renderer::new(&runtime, StreamFormat { rate, channels }, args.engine.block)?;
    let frames = frames_in(seconds, rate);
    let mut sound = None;
    if let Some((path, container)) = args.output.as_deref().zip(container) {
        let layout = Layout::new(container, format, renderer.channels(), rate)?;
        let (replacement, file, destination) =
            open(path, args.performance.seconds.map(|_| frames), &interrupt)?;
        if let Destination::File = destination {
            layout.check_length(frames_in(seconds + tail_seconds, rate))?;
        }
        sound = Some((replacement, SoundWriter::new(file, path, layout, destination, carried)?));
    }
    let midi = args.midi_out.as_deref().map(|path| open(path, None, &interrupt)).transpose()?;
    renderer.midi = midi.as_ref().map(|_| Vec::new());
    let mut progress = Progress::new(frames, rate)?;
    renderer.on_progress(move |done| {
        ensure!(!interrupt.is_raised(), "interrupted; nothing was written");
        progress.show(done);
        Ok(())
    });
    let channels = renderer.channels();
    let mut written = 0;
    let mut write = |samples: &[f32]| {
        written += (samples.len() / channels) as u64;
        sound.as_mut().map_or(Ok(()), |(_, writer)| writer.write(samples))
    };
    renderer.render_body(frames, &mut write)?;
    renderer.render_tail(frames_in(tail_seconds, rate), args.tap.is_none(), &mut write)?;
    let sent = renderer.midi.take().unwrap_or_default();
    drop(renderer);
    if let Some((replacement, writer)) = sound {
        writer.finish()?;
        replacement.map(Replacement::finish).transpose()?;
    }
    if let Some(((replacement, mut file, _), path)) = midi.zip(args.midi_out.as_deref()) {
        let bytes = midi_writer::of_sent(&sent, written, rate, &tempo_map, meter)?;
        file.write_all(&bytes).with_context(|| cannot_write(path))?;
        drop(file);
        replacement.map(Replacement::finish).transpose()?;
    }

    if let Some(peak) = runtime.meters().take_overload().filter(|_| args.output.is_some()) {
        warn_of_overload(peak);
    }
    warn_of_failures(&runtime, &mut BTreeSet::new());
    Ok(())
}

struct Length {
    seconds: f64,
    /// At most.
    tail_seconds: f64,
    /// Whether the transport stops before the tail.
    stops: bool,
}

impl Length {
    /// A piano roll that is too long for the default is played once. It would loop through any tail.
    fn of(args: &RenderArgs, performance: &Performance) -> Self {
        let piece = rolls::longest_beats(&performance.patch)
            .map(|beats| beats * 60.0 / performance.patch.tempo.bpm());
        match (
            args.performance.seconds,
            performance.seconds().or(piece.filter(|&seconds| seconds > DEFAULT_SECONDS)),
        ) {
            (Some(seconds), _) => Self { seconds, tail_seconds: 0.0, stops: false },
            (None, Some(seconds)) => Self { seconds, tail_seconds: MAX_TAIL_SECONDS, stops: piece.is_some() },
            (None, None) => Self { seconds: DEFAULT_SECONDS, tail_seconds: 0.0, stops: false },
        }
    }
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
