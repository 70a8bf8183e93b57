//! A card is the box that shows a node. This is where its parts lie, in the patch's coordinates.

use super::control::{self, Control};
use super::edits::{PLACEHOLDER, spec_of};
use super::selection::Side;
use super::{morph, picture_edits};
use crate::widgets::format::label;
use crate::widgets::paint::paragraph_height;
use crate::widgets::slider::Slider;
use eigenpatch_graph::Patch;
use eigenpatch_graph::node::PictureKind;
use eigenpatch_graph::patch::{Mode, NodeId, Port, Slot, Value, Wire};
use eigenpatch_graph::spec::{Carries, Family, Input, NodeSpec, Options, Output, Part, Role};
use eigenpatch_nodes::REGISTRY;
use iced::{Point, Rectangle, Size, Vector};
use std::collections::{BTreeMap, BTreeSet};

pub const HEADER: f32 = 30.0;
pub const PADDING: f32 = 8.0;
pub const TEXT_SIZE: f32 = 12.0;
/// An enlarged card is this wide, and its picture grows in proportion.
const LARGE_WIDTH: f32 = 620.0;
const ROW: f32 = 22.0;
const UNKNOWN_PORT: &str =
    "This Eigenpatch has no such port. Its wire does nothing, and is saved back as it came.";
const MAX_LETTERS: usize = 2000;

/// What the cards show beyond what their patch says.
#[derive(Default)]
pub struct CardOptions {
    pub expanded: BTreeSet<NodeId>,
    pub enlarged: BTreeSet<NodeId>,
    /// From where the patch has them, to leave room for those that are enlarged.
    pub shifts: BTreeMap<NodeId, Vector>,
    pub snapshot_count: usize,
    /// From the panel, which a subpatch does not hold.
    pub pinned: BTreeMap<Port, Slot>,
}

pub struct Row {
    pub port: Port,
    pub side: Side,
    pub carries: Carries,
    pub help: &'static str,
    pub area: Rectangle,
    pub is_wired: bool,
    pub slider: Option<Slider>,
}

impl Row {
    pub fn jack(&self) -> Point {
        Point::new(
            if self.side == Side::Input { self.area.x } else { self.area.x + self.area.width },
            self.area.center_y(),
        )
    }

    pub fn label(&self) -> String {
        label(&self.port.name) + if self.help == UNKNOWN_PORT { "?" } else { "" }
    }

    /// Where the slider or the name goes.
    pub fn inside(&self) -> Rectangle {
        Rectangle {
            x: self.area.x + 11.0,
            y: self.area.y + 1.5,
            width: self.area.width - 22.0,
            height: self.area.height - 3.0,
        }
    }
}

pub struct Card {
    pub id: NodeId,
    pub spec: &'static NodeSpec,
    pub title: String,
    /// Its id, unless that only repeats its kind.
    pub name: Option<String>,
    pub area: Rectangle,
    /// A text setting, and where it goes.
    pub words: Option<(String, Rectangle)>,
    pub picture: Option<Rectangle>,
    /// On the picture, from (0, 0) at its bottom left to (1, 1).
    pub handles: Vec<Point>,
    pub preset: Option<&'static str>,
    pub is_bypassed: bool,
    pub is_unknown: bool,
    pub rows: Vec<Row>,
    /// The switch that shows or hides the minor ports, and how many are hidden.
    pub more: Option<(Rectangle, usize)>,
}

impl Card {
    /// `wires` holds at least those of this node.
    pub fn new(patch: &Patch, id: &NodeId, wires: &[&Wire], card_options: &CardOptions) -> Option<Self> {
        let is_expanded = card_options.expanded.contains(id);
        let spec = spec_of(patch, id)?;
        let node = &patch.nodes[id];
        let is_ordinary = spec.part == Part::Ordinary;
        let Point { x, y: top } = Point::from(node.at.unwrap_or_default())
            + card_options.shifts.get(id).copied().unwrap_or_default();
        let mut face = node.face(REGISTRY);
        // A wire to a port that this build does not know still needs a place to end.
        for wire in wires {
            if wire.to.node == *id && face.inputs.iter().all(|(name, _)| *name != wire.to.name) {
                face.inputs.push((wire.to.name.clone(), Input::sound("", UNKNOWN_PORT)));
            }
            if wire.from.node == *id && face.outputs.iter().all(|(name, _)| *name != wire.from.name) {
                face.outputs.push((wire.from.name.clone(), Output::sound("", UNKNOWN_PORT)));
            }
        }
        // A port's other end is the subpatch's edge.
        for (_, input) in &mut face.inputs {
            input.is_main &= spec.part != Part::Inlet;
        }
        for (_, output) in &mut face.outputs {
            output.is_main &= spec.part != Part::Outlet;
        }
        let has_sliders = face.inputs.iter().any(|(_, input)| input.is_main && input.has_slider());
        let own_name = node.inside.as_ref().map(|inside| inside.name.clone()).filter(|name| !name.is_empty());
        let title = if *spec == PLACEHOLDER {
            format!("{}?", node.kind)
        } else if is_ordinary {
            spec.title.to_owned()
        } else {
            own_name.unwrap_or_else(|| id.to_string())
        };
        let words = spec
            .settings
            .iter()
            .filter(|setting| matches!(setting.options, Options::Text | Options::Checked(_)))
            .find_map(|setting| match node.setting(setting) {
                Value::Text(words) => Some(words.chars().take(MAX_LETTERS).collect::<String>()),
                _ => None,
            });
        let (width, picture_height) = match spec.picture {
            Some(PictureKind::Plot) => (200.0, if spec.sketch.is_some() { 64.0 } else { 44.0 }),
            Some(PictureKind::Panel) => (200.0, 96.0),
            Some(PictureKind::Meter) => (160.0, 26.0),
            Some(PictureKind::Field) => (240.0, 108.0),
            Some(PictureKind::Square) => (240.0, 224.0),
            Some(PictureKind::Large) => (328.0, 136.0),
            Some(_) => (240.0, 96.0),
            None if words.is_some() => (240.0, 0.0),
            None => (if has_sliders { 176.0 } else { 150.0 }, 0.0),
        };
        let growth = if card_options.enlarged.contains(id) && spec.picture.is_some() {
            LARGE_WIDTH / width
        } else {
            1.0
        };
        let width = width * growth;
        let picture_height = picture_height * growth;
        let picture = spec.picture.map(|_| Rectangle {
            x: x + PADDING,
            y: top + HEADER,
            width: width - 2.0 * PADDING,
            height: picture_height,
        });

        let inputs = face.inputs.iter().map(|(name, input)| {
            let port = Port::new(id, name);
            let modes = || wires.iter().filter(|wire| wire.to == port).map(|wire| wire.mode);
            let has_slider =
                input.has_slider() && input.role != Role::Gate && !modes().any(|mode| mode == Mode::Plain);
            let is_wired = modes().next().is_some();
            let is_shown = input.is_main || is_wired || is_expanded;
            let slider = (has_slider && is_shown)
                .then(|| control::slider(&Control::Knob(port.clone()), patch, wires.iter().copied()))
                .flatten()
                .map(|mut slider| {
                    slider.slot = card_options.pinned.get(&port).copied();
                    if spec.is_morph {
                        slider.input.travel = morph::travel(card_options.snapshot_count);
                    }
                    slider
                });
            (
                input.is_main,
                Row {
                    is_wired,
                    slider,
                    port,
                    side: Side::Input,
                    carries: input.carries(),
                    help: input.help,
                    area: Rectangle::default(),
                },
            )
        });
        let outputs = face.outputs.iter().map(|(name, output)| {
            let port = Port::new(id, name);
            let is_wired = wires.iter().any(|wire| wire.from == port);
            (
                output.is_main,
                Row {
                    is_wired,
                    slider: None,
                    port,
                    side: Side::Output,
                    carries: output.carries,
                    help: output.help,
                    area: Rectangle::default(),
                },
            )
        });
        let mut rows = Vec::new();
        let mut minor = 0;
        let mut y = top + HEADER + picture.map_or(0.0, |picture| picture.height + 4.0);
        let words = words.map(|words| {
            let area = Rectangle { x: x + 11.0, y, width: width - 22.0, height: 0.0 };
            let height = paragraph_height(&words, area.width, TEXT_SIZE);
            y += height + 4.0;
            (words, Rectangle { height, ..area })
        });
        for (is_main, row) in inputs.chain(outputs) {
            minor += usize::from(!is_main && !row.is_wired);
            if is_main || row.is_wired || is_expanded {
                rows.push(Row { area: Rectangle { x, y, width, height: ROW }, ..row });
                y += ROW;
            }
        }
        // The switch shares the last row if that is an output, whose name is on the right.
        if minor > 0 && rows.last().is_none_or(|row| row.side == Side::Input) {
            y += ROW;
        }
        let more = (minor > 0).then_some((
            Rectangle { x: x + 11.0, y: y - ROW, width: 60.0, height: ROW },
            if is_expanded { 0 } else { minor },
        ));
        Some(Self {
            id: id.clone(),
            spec,
            title,
            name: Some(id.to_string()).filter(|name| {
                is_ordinary && !spec.kind.contains(name.as_str()) && spec.family != Family::Seeing
            }),
            words,
            area: Rectangle { x, y: top, width, height: y + 5.0 - top },
            picture,
            handles: picture_edits::handle_places(patch, id),
            preset: node.preset(spec).filter(|preset| !preset.values.is_empty()).map(|preset| preset.name),
            is_bypassed: node.is_bypassed,
            is_unknown: *spec == PLACEHOLDER,
            rows,
            more,
        })
    }

    pub fn row(&self, port: &Port, side: Side) -> Option<&Row> {
        self.rows.iter().find(|row| row.side == side && row.port == *port)
    }
}

pub fn cards(patch: &Patch, card_options: &CardOptions) -> BTreeMap<NodeId, Card> {
    let mut wires_of: BTreeMap<&NodeId, Vec<&Wire>> = patch.nodes.keys().map(|id| (id, Vec::new())).collect();
    for wire in &patch.wires {
        for id in [&wire.from.node, &wire.to.node] {
            wires_of.entry(id).or_default().push(wire);
        }
    }
    wires_of
        .into_iter()
        .filter_map(|(id, wires)| Some((id.clone(), Card::new(patch, id, &wires, card_options)?)))
        .collect()
}

/// Of every node.
pub fn card_sizes(patch: &Patch) -> BTreeMap<NodeId, Size> {
    let cards = cards(patch, &CardOptions::default());
    patch
        .nodes
        .keys()
        .map(|id| (id.clone(), cards.get(id).map_or(Size::ZERO, |card| card.area.size())))
        .collect()
}
