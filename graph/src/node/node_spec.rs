//! A node's declaration. Its panel, saving, polyphony and checks all follow from it.

use super::build::Build;
use super::figure::{self, PrepareFigure, Visualizer};
use super::kernel::{self, Kernel, Node};
use super::picture::PictureKind;
use super::port::{Carries, Input, InputId, Options, Output, Ports, Setting, SettingId, Settings, Size};

/// The nodes that a patch may use.
#[derive(Clone, Copy)]
pub struct Registry(pub &'static [&'static NodeSpec]);

impl Registry {
    pub fn iter(self) -> impl Iterator<Item = &'static NodeSpec> {
        self.0.iter().copied()
    }

    pub fn get(self, kind: &str) -> Option<&'static NodeSpec> {
        self.iter().find(|spec| spec.kind == kind)
    }

    /// The subpatch, or the inlet or outlet that carries this.
    pub fn part(self, part: Part, carries: Option<Carries>) -> Option<&'static NodeSpec> {
        self.iter().find(|spec| spec.part == part && spec.inputs.first().map(Input::carries) == carries)
    }
}

/// Where a node is listed, and its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    Physics,
    Source,
    Shape,
    Modulation,
    Control,
    Table,
    Numbers,
    Lanes,
    Seeing,
    Structure,
}

impl Family {
    pub const ALL: &[Self] = &[
        Self::Physics,
        Self::Source,
        Self::Table,
        Self::Shape,
        Self::Modulation,
        Self::Control,
        Self::Numbers,
        Self::Lanes,
        Self::Seeing,
        Self::Structure,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::Physics => "Physics",
            Self::Source => "Sources",
            Self::Shape => "Shape and space",
            Self::Modulation => "Modulation",
            Self::Control => "Control",
            Self::Table => "Tables",
            Self::Numbers => "Numbers",
            Self::Lanes => "Lanes",
            Self::Seeing => "Seeing",
            Self::Structure => "Subpatches",
        }
    }
}

/// How a node gets its lane count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lanes {
    /// As many as its widest input. The node is built once for each group of lanes.
    Follow,
    /// As `Follow`, but with this many copies of its lanes, one after another, or as many as fit.
    Copies(SettingId),
    /// Each output states its own. Sound inputs are summed and controls read their first lane.
    Fixed,
    /// Fixed, and its lanes are voices: this many, which sleep while they are idle.
    Voices(SettingId),
}

impl Lanes {
    pub fn follows(self) -> bool {
        matches!(self, Self::Follow | Self::Copies(_))
    }
}

/// A node's part in the making of subpatches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Ordinary,
    /// Holds a patch, and never runs itself.
    Subpatch,
    /// These two pass their one input to their one output.
    Inlet,
    Outlet,
}

/// What a drag across a node's picture sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sketch {
    /// A list of heights from −1 to 1.
    List(SettingId),
    /// So many inputs, from this one on, each over its slider's travel.
    Inputs(InputId, usize),
    /// Two points on a field, each placed by this input and the next, from 0 to 1. A press anywhere but
    /// on the second moves the first there and pokes the node.
    Points([InputId; 2]),
    /// A list of pairs of a time and a value. The picture spans all the times, and the values and 0 to 1.
    Breakpoints(SettingId),
    Handles(&'static [Handle]),
    /// Upright lines, each placed across the picture by one input. The first two are held at the top, and the rest below.
    #[doc(hidden)]
    Markers(&'static [InputId]),
    /// Nothing in the patch: the node itself is told where it is held, by `Node::touch`.
    Touch,
    /// Nothing in the patch: a press pokes the node.
    Poke,
    #[doc(hidden)]
    Steps(StepGrid),
    /// A click opens the editor of its notes. Each of its settings of notes is a pattern.
    #[doc(hidden)]
    Notes(RollPorts),
    /// Only what its figure offers to drag, with a line of help on that.
    #[doc(hidden)]
    Figure(&'static str),
}

/// Rows of steps, the first at the top. Each row is two lists: its hits, and their chances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepGrid {
    pub rows: usize,
    /// Of the first row. The other rows' follow each.
    pub hits: SettingId,
    pub chances: SettingId,
    /// How many steps are shown.
    pub steps: InputId,
}

impl StepGrid {
    /// What a row holds for a step. One that it leaves out is a rest, and is certain.
    pub const REST: f64 = 0.0;
    pub const HIT: f64 = 1.0;
    pub const ACCENT: f64 = 2.0;
    /// The share of the picture's width, at its left, that has the rows' numbers.
    pub const MARGIN: f32 = 0.05;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RollPorts {
    /// The length of the loop.
    pub beats: SettingId,
    /// Chooses the pattern, counted from 1.
    pub pattern: InputId,
}

/// What a node sends out of the patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Midi,
    Osc,
}

/// From the settings and every input's value: the first output, once it has settled.
pub(crate) type Transfer = fn(&Settings, &[f32]) -> f32;

/// A dot on a picture that moves two inputs, each over its slider's travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle {
    pub across: InputId,
    pub up: InputId,
    /// Whether the second falls as the dot rises.
    pub is_upside_down: bool,
}

/// From the settings and the rate: the bytes that one lane takes, or why the settings do not go together.
pub type Memory = fn(&Settings, f32) -> Result<f64, String>;

/// From the settings and the rate: the least share of a fast desktop's core that one sounding lane takes.
pub type Load = fn(&Settings, f32) -> f64;

/// The fewest like nodes for which a pack is quicker than each by itself.
#[derive(Clone, Copy)]
pub(crate) struct Packing {
    /// With wires only at their sound inputs.
    pub min_steady: usize,
    pub min_modulated: usize,
}

#[non_exhaustive]
pub struct NodeSpec {
    /// The name in patch files. It never changes.
    pub kind: &'static str,
    pub title: &'static str,
    pub family: Family,
    pub summary: &'static str,
    /// A paragraph on how it works, for a musician who knows no physics.
    pub explanation: &'static str,
    /// Other words that a search finds it by, with spaces between them.
    pub synonyms: &'static str,
    pub inputs: &'static [Input],
    pub settings: &'static [Setting],
    pub lanes: Lanes,
    pub picture: Option<PictureKind>,
    pub sketch: Option<Sketch>,
    pub part: Part,
    pub presets: &'static [Preset],
    /// What the editor sets on a new one, where a default has to stay as it was released. Values are as a user types them.
    pub added_with: &'static [(&'static str, &'static str)],
    /// Whether its sound depends on its seed.
    pub is_random: bool,
    /// Whether it plays the sound that comes from outside.
    pub takes_sound: bool,
    /// Whether it stands for a gamepad, a MIDI controller or an OSC address, so that its wires are mappings.
    pub is_controller: bool,
    /// Whether its first input is the position between the patch's snapshots, which it gives by `Node::played`.
    pub is_morph: bool,
    #[doc(hidden)]
    pub sends: Option<Protocol>,
    pub(crate) transfer: Option<Transfer>,
    pub(crate) figure: Option<PrepareFigure>,
    pub(crate) claims: fn(&Settings) -> u128,
    pub(crate) all_outputs: &'static [Output],
    pub(crate) inherits: bool,
    pub(crate) is_always_finite: bool,
    pub(crate) max_gain: f32,
    pub(crate) is_chaotic: bool,
    pub(crate) is_light: bool,
    pub(crate) takes_any_frames: bool,
    pub(crate) packing: Option<Packing>,
    pub(crate) memory: Memory,
    pub(crate) load: Option<Load>,
    /// Of the node itself, in bytes.
    pub(crate) size: usize,
    pub(crate) build: fn(&Build) -> Box<dyn Kernel>,
}

impl NodeSpec {
    pub const fn new<N: Node>(kind: &'static str, title: &'static str, family: Family, ports: Ports) -> Self {
        Self {
            kind,
            title,
            family,
            summary: "",
            explanation: "",
            synonyms: "",
            inputs: ports.inputs,
            settings: ports.settings,
            lanes: Lanes::Follow,
            picture: None,
            sketch: None,
            part: Part::Ordinary,
            presets: &[],
            added_with: &[],
            inherits: false,
            is_always_finite: false,
            max_gain: f32::INFINITY,
            is_chaotic: false,
            is_light: N::IS_LIGHT,
            takes_any_frames: N::IS_LIGHT,
            packing: None,
            is_random: false,
            takes_sound: false,
            is_controller: false,
            is_morph: false,
            sends: None,
            transfer: None,
            figure: None,
            claims: |_| 0,
            memory: |_, _| Ok(0.0),
            load: None,
            size: size_of::<N>(),
            all_outputs: ports.outputs,
            build: |build| kernel::boxed(N::new(build), build.level),
        }
    }

    pub const fn summary(self, summary: &'static str) -> Self {
        Self { summary, ..self }
    }

    pub const fn explanation(self, explanation: &'static str) -> Self {
        Self { explanation, ..self }
    }

    pub const fn synonyms(self, synonyms: &'static str) -> Self {
        Self { synonyms, ..self }
    }

    pub const fn lanes(self, lanes: Lanes) -> Self {
        Self { lanes, ..self }
    }

    pub const fn picture(self, kind: PictureKind) -> Self {
        Self { picture: Some(kind), ..self }
    }

    pub const fn sketch(self, sketch: Sketch) -> Self {
        Self { sketch: Some(sketch), ..self }
    }

    pub const fn part(self, part: Part) -> Self {
        Self { part, ..self }
    }

    /// For a node that takes more than its own size from the heap. It is built only if this passes and the patch fits.
    pub const fn memory(self, memory: Memory) -> Self {
        Self { memory, ..self }
    }

    /// For a node that can take much time. One that can take milliseconds in a call also asks `Io::is_interrupted`.
    pub const fn load(self, load: Load) -> Self {
        Self { load: Some(load), ..self }
    }

    pub const fn presets(self, presets: &'static [Preset]) -> Self {
        Self { presets, ..self }
    }

    pub const fn added_with(self, added_with: &'static [(&'static str, &'static str)]) -> Self {
        Self { added_with, ..self }
    }

    /// When it is rebuilt, `Node::inherit` takes the place of the crossfade. Its lanes and tables must never change size,
    /// but for its voices, which then get the crossfade.
    pub const fn inheriting(self) -> Self {
        Self { inherits: true, ..self }
    }

    pub const fn random(self) -> Self {
        Self { is_random: true, ..self }
    }

    pub const fn taking_sound(self) -> Self {
        Self { takes_sound: true, ..self }
    }

    pub const fn controller(self) -> Self {
        Self { is_controller: true, ..self }
    }

    #[doc(hidden)]
    pub const fn morph(self) -> Self {
        Self { is_morph: true, ..self }
    }

    /// It runs though it is not heard, and is asked to `Node::send` after each block.
    #[doc(hidden)]
    pub const fn sending(self, protocol: Protocol) -> Self {
        Self { sends: Some(protocol), ..self }
    }

    /// The node checks its own outputs, so the engine need not.
    #[doc(hidden)]
    pub const fn always_finite(self) -> Self {
        Self { is_always_finite: true, ..self }
    }

    /// No output is ever more than so many times its sound inputs together. It then needs no check while those are bounded.
    #[doc(hidden)]
    pub const fn max_gain(self, max_gain: f32) -> Self {
        Self { max_gain, ..self }
    }

    /// The least change at an input would change all its later motion. What feeds it runs with `Io::is_exact`.
    #[doc(hidden)]
    pub const fn chaotic(self) -> Self {
        Self { is_chaotic: true, ..self }
    }

    /// `Node::process` takes any stretch of a block's frames. A light node always does.
    #[doc(hidden)]
    pub const fn taking_any_frames(self) -> Self {
        Self { takes_any_frames: true, ..self }
    }

    /// So many like nodes of one lane, or more, run as the lanes of one: see `Node::lane_state`. The first count is
    /// for those with wires only at their sound inputs.
    #[doc(hidden)]
    pub const fn packed_from(self, min_steady: usize, min_modulated: usize) -> Self {
        Self { packing: Some(Packing { min_steady, min_modulated }), ..self }
    }

    /// Bytes that the node takes on the heap, however few its lanes are.
    #[doc(hidden)]
    pub const fn fixed_memory(self, bytes: usize) -> Self {
        Self { size: self.size + bytes, ..self }
    }

    /// For a node that a pitch passes through on its way from a sequencer.
    #[doc(hidden)]
    pub const fn transfer(self, transfer: Transfer) -> Self {
        Self { transfer: Some(transfer), ..self }
    }

    /// The editor shows what `V` draws, in place of `Node::picture`.
    #[doc(hidden)]
    pub const fn figure<V: Visualizer>(self) -> Self {
        Self { figure: Some(figure::prepare::<V>), ..self }
    }

    #[doc(hidden)]
    pub fn has_figure(&self) -> bool {
        self.figure.is_some()
    }

    /// Bits by which the nodes of this kind make way for one another: see `Build::claimed`.
    pub const fn claims(self, claims: fn(&Settings) -> u128) -> Self {
        Self { claims, ..self }
    }

    pub fn setting_at(&self, id: SettingId) -> &'static Setting {
        &self.settings[id.0]
    }

    /// This input and those declared after it.
    pub fn inputs_from(&self, id: InputId) -> &'static [Input] {
        &self.inputs[id.0..]
    }

    /// The outputs that a wire can start from.
    pub fn outputs(&self) -> &'static [Output] {
        &self.all_outputs[..self.device_output().unwrap_or(self.all_outputs.len())]
    }

    /// Whether notes reach the node.
    pub fn takes_notes(&self) -> bool {
        self.has_voices() && self.roll().is_none()
    }

    #[doc(hidden)]
    pub fn has_voices(&self) -> bool {
        matches!(self.lanes, Lanes::Voices(_))
    }

    /// Of a node that plays notes of its own.
    #[doc(hidden)]
    pub fn roll(&self) -> Option<RollPorts> {
        if let Some(Sketch::Notes(ports)) = self.sketch { Some(ports) } else { None }
    }

    #[doc(hidden)]
    pub fn patterns(&self) -> impl Iterator<Item = &'static Setting> + use<> {
        self.settings.iter().filter(|setting| matches!(setting.options, Options::Notes))
    }

    /// Whether the node sends sound to the device.
    pub fn is_heard(&self) -> bool {
        self.device_output().is_some()
    }

    pub fn input(&self, name: &str) -> Option<(usize, &'static Input)> {
        self.inputs.iter().enumerate().find(|(_, input)| input.name == name)
    }

    pub fn output(&self, name: &str) -> Option<(usize, &'static Output)> {
        self.outputs().iter().enumerate().find(|(_, output)| output.name == name)
    }

    pub fn setting(&self, name: &str) -> Option<&'static Setting> {
        self.settings.iter().find(|setting| setting.name == name)
    }

    /// The setting that a sound file goes into.
    #[doc(hidden)]
    pub fn sound_setting(&self) -> Option<&'static Setting> {
        self.settings.iter().find(|setting| matches!(setting.options, Options::Sound))
    }

    /// The one output that `input` acts on, if it does not act on all.
    pub fn sole_output_of(&self, input: &Input) -> Option<&'static Output> {
        input.only_for.map(|output| &self.all_outputs[output.0])
    }

    /// On a controller's node with one output: the played input that it puts out.
    pub(crate) fn held_input(&self) -> Option<usize> {
        self.inputs
            .iter()
            .position(|input| input.is_played && self.is_controller && self.outputs().len() == 1)
    }

    pub(crate) fn lane_load(&self, settings: &Settings, rate: u32) -> f64 {
        /// For a node that declares no load.
        const SECONDS_A_SAMPLE: f64 = 1e-10;
        self.load.map_or(SECONDS_A_SAMPLE * f64::from(rate), |load| load(settings, rate as f32))
    }

    pub(crate) fn on_demand_outputs(&self) -> usize {
        self.all_outputs.iter().filter(|output| output.is_on_demand).count()
    }

    pub(crate) fn may_inherit(&self) -> bool {
        self.inherits || self.on_demand_outputs() > 0
    }

    pub(crate) fn device_output(&self) -> Option<usize> {
        self.all_outputs.iter().position(|output| output.lanes == Size::Channels)
    }
}

impl PartialEq for NodeSpec {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl std::fmt::Debug for NodeSpec {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.kind)
    }
}

/// [`presets!`](crate::presets) declares them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Preset {
    pub name: &'static str,
    /// Each name with its value, as a user would type it.
    pub values: &'static [(&'static str, &'static str)],
}

/// Declares presets: `"Dark": cutoff = "300", mode = "lowpass";`.
#[macro_export]
macro_rules! presets {
    ($($preset:literal: $($name:ident = $value:literal),*;)+) => {
        &[$($crate::spec::Preset { name: $preset, values: &[$((stringify!($name), $value)),*] }),+]
    };
}

impl NodeSpec {
    pub fn preset(&self, name: &str) -> Option<&'static Preset> {
        self.presets.iter().find(|preset| preset.name.eq_ignore_ascii_case(name))
    }
}

impl std::fmt::Display for Preset {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
