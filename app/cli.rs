//! The command line. Whatever is refused here is a wrong call, with exit status 2.

use clap::builder::RangedU64ValueParser;
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use eigenpatch_graph::patch::{NodeId, Port, Value};
use eigenpatch_graph::{Config, Tempo};
use eigenpatch_runtime::files::sound_writer;
use eigenpatch_runtime::midi::ChannelSet;
use std::ffi::OsString;
use std::net::{Ipv4Addr, SocketAddr};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// A modular synthesizer whose nodes are physics. With no command, opens the editor.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub editor: EditorArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Play a patch live with no window, until Ctrl-C or --seconds
    Play(PlayArgs),
    /// Render a patch to a WAV or FLAC file
    Render(RenderArgs),
    /// Write a patch with its flags applied, as RON or as a VST3 preset
    Export(ExportArgs),
    /// Report every problem in patches
    Check {
        /// Files, or names of examples
        #[arg(value_name = "PATCH", required = true)]
        patches: Vec<PathBuf>,
    },
    /// List the nodes, or describe one
    Nodes {
        /// The node to describe
        kind: Option<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List the built-in examples
    Examples,
    /// List audio hosts and devices, MIDI ports and gamepads
    Devices,
    /// Print a script that makes a shell complete the commands and flags
    Completions { shell: clap_complete::Shell },
    /// Write the man pages, for a package
    #[command(hide = true)]
    ManPages { folder: PathBuf },
}

#[derive(Args)]
pub struct EditorArgs {
    /// A file, or the name of an example [default: the last work]
    pub patch: Option<PathBuf>,
    #[command(flatten)]
    pub engine: EngineArgs,
    #[command(flatten)]
    pub device: DeviceArgs,
}

#[derive(Args)]
pub struct PlayArgs {
    #[command(flatten)]
    pub performance: PerformanceArgs,
    #[command(flatten)]
    pub engine: EngineArgs,
    #[command(flatten)]
    pub device: DeviceArgs,
    /// Also write what is played, as WAV or FLAC
    #[arg(long, value_name = "OUT.wav")]
    pub record: Option<PathBuf>,
}

#[derive(Args)]
pub struct RenderArgs {
    #[command(flatten)]
    pub performance: PerformanceArgs,
    /// The file to write: FLAC if its name says so, and otherwise WAV. - is standard output
    #[arg(short, long, value_name = "OUT.wav", required_unless_present = "midi_out")]
    pub output: Option<PathBuf>,
    /// Write what the midi_out nodes send, as a MIDI file
    #[arg(long, value_name = "FILE.mid")]
    pub midi_out: Option<PathBuf>,
    /// Integer formats pass through the safety limiter [default: s24]
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
    /// Write this signal instead of the patch's output: f32, a channel for each lane
    #[arg(long, value_name = "NODE.OUTPUT")]
    pub tap: Option<Port>,
    #[command(flatten)]
    pub engine: EngineArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    F32,
    S24,
    S16,
}

impl From<Format> for sound_writer::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::F32 => Self::F32,
            Format::S24 => Self::S24,
            Format::S16 => Self::S16,
        }
    }
}

#[derive(Args)]
pub struct ExportArgs {
    #[command(flatten)]
    pub patch: PatchArgs,
    /// The file to write: NAME.ron or NAME.vstpreset. - is RON on standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Make the preset for Eigenpatch FX, and not for the instrument
    #[arg(long)]
    pub effect: bool,
    /// Use this seed instead of the patch's
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

#[derive(Args)]
pub struct PatchArgs {
    /// A file, or the name of an example
    pub patch: PathBuf,
    /// A Scala scale that retunes the keys
    #[arg(long, value_name = "FILE.scl")]
    pub scale: Option<PathBuf>,
    /// A Scala keyboard map. With none, degree 0 is key 60
    #[arg(long, value_name = "FILE.kbm")]
    pub keymap: Option<PathBuf>,
    /// Put a file into a node: a sound into a sampler, or a MIDI file into a piano roll. Repeatable
    #[arg(long, value_name = "NODE=FILE", value_parser = OsStringValueParser::new().try_map(node_and_file))]
    pub load: Vec<(NodeId, PathBuf)>,
    /// Start from one of the patch's snapshots
    #[arg(long, value_name = "NAME")]
    pub snapshot: Option<String>,
    /// Override an input or a setting. Repeatable
    #[arg(long, value_name = "NODE.NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(Port, Value)>,
    /// The transport's tempo [default: a MIDI file's tempo map, or else the patch's tempo]
    #[arg(long, value_name = "N", value_parser = tempo, allow_negative_numbers = true)]
    pub bpm: Option<Tempo>,
}

#[derive(Args)]
pub struct PerformanceArgs {
    #[command(flatten)]
    pub patch: PatchArgs,
    /// The exact length
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    pub seconds: Option<f64>,
    /// A MIDI file for the patch to play
    #[arg(long, value_name = "FILE")]
    pub midi: Option<PathBuf>,
    /// Play only these channels of the MIDI file, such as 1-9,11-16
    #[arg(long, value_name = "CHANNELS", requires = "midi")]
    pub midi_channels: Option<ChannelSet>,
    /// A sound file for the input node: WAV, AIFF, FLAC, MP3 or Ogg
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Leave the patch out of the sound file that is written
    #[arg(long)]
    pub no_patch: bool,
}

#[derive(Args, Clone, Default)]
pub struct EngineArgs {
    /// Samples a second, from 8000 to 192000 [default: 48000, or the device's]
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(i64::from(*Config::RATES.start())..=i64::from(*Config::RATES.end())))]
    pub rate: Option<u32>,
    /// Frames asked of the engine at a time. It never changes the sound
    #[arg(long, value_name = "FRAMES", value_parser = count(1..=1 << 20))]
    pub block: Option<usize>,
    /// Output channels
    #[arg(long, value_name = "N", value_parser = count(Config::CHANNELS))]
    pub channels: Option<usize>,
    /// The most threads that may make sound. It never changes the sound [default: all cores to render, 1 live]
    #[arg(long, value_name = "N", value_parser = count(1..=1024))]
    pub threads: Option<usize>,
    /// Use this seed instead of the patch's
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

#[derive(Args, Clone, Default)]
pub struct DeviceArgs {
    /// The audio system, such as JACK [default: the first that works]
    #[arg(long, value_name = "NAME")]
    pub host: Option<String>,
    /// The output device, or a part of its name
    #[arg(long, value_name = "NAME")]
    pub device: Option<String>,
    /// The device that feeds the input node, or a part of its name
    #[arg(long, value_name = "NAME")]
    pub input_device: Option<String>,
    /// Play only from the MIDI ports with this in their name. Repeatable [default: all]
    #[arg(long, value_name = "NAME")]
    midi_port: Vec<String>,
    /// Listen for OSC, on 127.0.0.1 unless an address is given
    #[arg(long, value_name = "[ADDRESS:]PORT", value_parser = socket)]
    pub osc: Option<SocketAddr>,
    /// Send the midi_out nodes to the MIDI port with this in its name
    #[arg(long, value_name = "PORT", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub midi_out: Option<String>,
    /// Send the osc_out nodes there, on 127.0.0.1 unless an address is given
    #[arg(long, value_name = "[ADDRESS:]PORT", value_parser = socket)]
    pub osc_out: Option<SocketAddr>,
}

impl DeviceArgs {
    pub fn midi_inputs(&self) -> Option<Vec<String>> {
        Some(self.midi_port.clone()).filter(|names| !names.is_empty())
    }
}

pub fn socket(text: &str) -> Result<SocketAddr, &'static str> {
    let on_this_machine = |port: &str| Some(SocketAddr::from((Ipv4Addr::LOCALHOST, port.parse().ok()?)));
    let text = text.trim();
    (on_this_machine(text.strip_prefix("localhost:").unwrap_or(text)).or_else(|| text.parse().ok()))
        .ok_or("write a port such as 9000, or an address and a port such as 0.0.0.0:9000")
}

/// The machine's best, unless `EIGENPATCH_SIMD` names another.
pub fn instruction_set() -> anyhow::Result<fearless_simd::Level> {
    let Ok(wanted) = std::env::var("EIGENPATCH_SIMD") else { return Ok(Config::default().simd) };
    let (names, levels): (Vec<_>, Vec<_>) = Config::instruction_sets().into_iter().unzip();
    let found = names.iter().position(|name| *name == wanted).map(|index| levels[index]);
    found.ok_or_else(|| {
        anyhow::anyhow!("EIGENPATCH_SIMD is {wanted:?}; on this machine use one of: {}", names.join(", "))
    })
}

fn count(range: RangeInclusive<usize>) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(*range.start() as u64..=*range.end() as u64)
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds: &f64| seconds.is_finite() && *seconds > 0.0)
        .ok_or("write a number above 0, such as 2.5")
}

fn tempo(text: &str) -> Result<Tempo, String> {
    let bpm = text.parse().ok().filter(|bpm| Tempo::RANGE.contains(bpm));
    bpm.map(Tempo::new).ok_or_else(|| {
        format!("write {} to {} beats a minute, such as 96", Tempo::RANGE.start(), Tempo::RANGE.end())
    })
}

/// The file's name need not be Unicode.
fn node_and_file(text: OsString) -> Result<(NodeId, PathBuf), &'static str> {
    const FORM: &str = "write a node's id and a file, as in sampler=kick.wav";
    let (node, file) = clap_lex::OsStrExt::split_once(text.as_os_str(), "=").ok_or(FORM)?;
    let node =
        node.to_str().map(str::trim).filter(|node| !node.is_empty() && !file.is_empty()).ok_or(FORM)?;
    // A shell does not expand a tilde after an equals sign.
    let in_home =
        Path::new(file).strip_prefix("~").ok().zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
    Ok((node.into(), in_home.unwrap_or_else(|| file.into())))
}

fn assignment(text: &str) -> Result<(Port, Value), &'static str> {
    let parts = text
        .split_once('=')
        .and_then(|(port, value)| Some((port.trim().parse().ok()?, Value::from_typed(value))));
    parts.ok_or("write NODE.NAME=VALUE, such as env.attack=0.5")
}
