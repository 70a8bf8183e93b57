//! `eigenpatch render`.

use super::performance::{Performance, warn_of_overload};
use crate::cli::RenderArgs;
use crate::files::Replacement;
use crate::files::wav::{Format, Layout, Wav};
use crate::output::{Limiter, peak};
use crate::score::{Score, frames_in};
use anyhow::{Context, Result, bail};
use eigenpatch_graph::patch::check_output;
use eigenpatch_graph::spec::NodeSpec;
use eigenpatch_graph::{Config, Engine, Listen};
use eigenpatch_nodes::{REGISTRY, natural_channels};
use indicatif::{ProgressBar, ProgressStyle};

const DEFAULT_SECONDS: f64 = 10.0;
const MAX_TAIL_SECONDS: f64 = 30.0;
/// A tail has ended once it has stayed below `QUIET` (−100 dB) for this long, and no node holds sound.
const QUIET_SECONDS: f64 = 1.0;
const QUIET: f32 = 1e-5;
const FADE_SECONDS: f64 = 0.5;
/// Frames written at a time, whatever `--block` is, so that it cannot change where a tail ends.
const CHUNK: usize = 4096;

pub fn render(args: &RenderArgs) -> Result<()> {
    let mut performance = Performance::prepare(&args.performance, &args.engine, Some(&args.output))?;
    let channels = args.engine.channels.unwrap_or_else(|| natural_channels(&performance.patch));
    let mut config = Config::new(args.engine.rate.unwrap_or(Config::default().rate), channels);
    config.threads =
        args.engine.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    config.simd = crate::cli::instruction_set()?;
    let mut format = args.format.map_or(Format::S24, Format::from);
    if let Some(tap) = &args.tap.as_ref().map(|tap| performance.patch.spelt(REGISTRY, tap)) {
        check_output(&performance.patch, REGISTRY, tap)
            .map_or(Ok(()), Err)
            .with_context(|| format!("--tap {tap}"))?;
        if args.format.is_some() && format != Format::F32 {
            eprintln!("warning: a tap is always written as f32");
        }
        (config.listen, format) = (Listen::Tap(tap.clone()), Format::F32);
    } else {
        performance.warn_if_unheard();
    }
    let rate = config.rate;
    let (mut controller, mut engine) = eigenpatch_graph::start(&performance.patch, REGISTRY, config)?;
    if let Some(score) = &performance.score {
        engine.set_score(score.timed(rate));
    } else if performance.has(NodeSpec::takes_notes) {
        eprintln!("No --midi file was given, so the keys play a short built-in phrase.");
        engine.set_score(Score::phrase().timed(rate));
    }

    if let Some(mut stream) = performance.input.as_ref().map(|file| file.stream(rate)).transpose()? {
        engine.set_sound_source(Box::new(move |frames| stream.fill(frames)));
    } else if performance.has(|spec| spec.takes_sound) {
        eprintln!("No --input file was given, so the input node is silent.");
    }

    let (seconds, tail_seconds) = match (args.performance.seconds, performance.seconds()) {
        (Some(seconds), _) => (seconds, 0.0),
        (None, Some(seconds)) => (seconds, MAX_TAIL_SECONDS),
        (None, None) => (DEFAULT_SECONDS, 0.0),
    };
    let layout = Layout { format, channels: engine.channels(), rate };
    layout.check_length(frames_in(seconds + tail_seconds, rate))?;
    let (replacement, file) = Replacement::begin(&args.output)?;
    let limiter = (format != Format::F32).then(|| Limiter::new(layout.channels, rate));
    let source = Source { engine, limiter, block: args.engine.block.unwrap_or(CHUNK), samples: Vec::new() };
    let mut job = Job {
        source,
        wav: Wav::new(
            file,
            &args.output,
            layout,
            (!args.performance.no_patch).then(|| performance.patch.to_string()),
        )?,
        layout,
        performance: &performance,
    };
    job.write_body(frames_in(seconds, rate))?;
    job.write_tail(frames_in(tail_seconds, rate), args.tap.is_none())?;
    job.wav.finish()?;
    replacement.finish()?;

    if let Some(peak) = job.source.limiter.and_then(|mut limiter| limiter.take_overload()) {
        warn_of_overload(peak);
    }
    performance.warn_of_failures(&mut controller);
    Ok(())
}

struct Source {
    engine: Engine,
    limiter: Option<Limiter>,
    block: usize,
    samples: Vec<f32>,
}

impl Source {
    /// A chunk, or the `frames_left` if they are fewer.
    fn next(&mut self, frames_left: u64) -> &mut [f32] {
        let channels = self.engine.channels();
        self.samples.resize(frames_left.min(CHUNK as u64) as usize * channels, 0.0);
        for block in self.samples.chunks_mut(self.block * channels) {
            match &mut self.limiter {
                Some(limiter) => limiter.fill(block, |block| self.engine.render(block)),
                None => self.engine.render(block),
            }
        }
        &mut self.samples
    }
}

struct Job<'a> {
    source: Source,
    wav: Wav,
    layout: Layout,
    performance: &'a Performance,
}

impl Job<'_> {
    fn write_body(&mut self, frames: u64) -> Result<()> {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")?;
        let progress =
            ProgressBar::new(frames).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
        for done in (0..frames).step_by(CHUNK) {
            self.stop_if_interrupted()?;
            self.wav.write(self.source.next(frames - done))?;
            progress.set_position(done);
        }
        Ok(())
    }

    /// Goes on until silence, which is left out. A tail that outlasts `longest` is faded if it `may_fade`.
    fn write_tail(&mut self, longest: u64, may_fade: bool) -> Result<()> {
        let Layout { channels, rate, .. } = self.layout;
        let mut quiet = Vec::new();
        for done in (0..longest).step_by(CHUNK) {
            self.stop_if_interrupted()?;
            let samples = self.source.next(longest - done);
            for (index, frame) in samples.chunks_mut(channels).enumerate().filter(|_| may_fade) {
                let left = (longest - done - index as u64 - 1) as f64 / (FADE_SECONDS * f64::from(rate));
                let gain = 0.5 - 0.5 * (std::f64::consts::PI * left.min(1.0)).cos();
                frame.iter_mut().for_each(|sample| *sample *= gain as f32);
            }
            let loud_frames =
                samples.chunks(channels).rposition(|frame| peak(frame) > QUIET).map_or(0, |last| last + 1);
            let (loud, rest) = samples.split_at(loud_frames * channels);
            if !loud.is_empty() {
                self.wav.write(&quiet)?;
                self.wav.write(loud)?;
                quiet.clear();
            }
            quiet.extend_from_slice(rest);
            if (quiet.len() / channels) as u64 >= frames_in(QUIET_SECONDS, rate)
                && !self.source.engine.holds_sound()
            {
                return Ok(());
            }
        }
        Ok(())
    }

    fn stop_if_interrupted(&self) -> Result<()> {
        if self.performance.is_interrupted() {
            bail!("interrupted; nothing was written");
        }
        Ok(())
    }
}
