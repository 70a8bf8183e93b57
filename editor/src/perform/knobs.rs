//! Which knobs the Perform view has, and how one is drawn.

use crate::document::shown::Pictured;
use crate::document::{Control, control, edits, mappings, subpatch};
use crate::widgets::dial::Dial;
use crate::widgets::format::capitalised;
use crate::widgets::paint::{Align, Painter};
use crate::widgets::slider::Slider;
use crate::widgets::style;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_graph::spec::Role;
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::input::control_name;
use iced::{Color, Rectangle, Size};

const MAX_STAND_INS: usize = 8;
/// Of the label and of the line below it.
const LINE_HEIGHTS: [f32; 2] = [20.0, 17.0];

pub struct Knob {
    pub control: Control,
    pub node: NodeId,
    /// What is mapped to it, or else what modulates it, and its colour.
    pub source: (String, Color),
    dial: Dial,
}

/// Those of the panel. With none, the main knobs of the `shown` nodes and then of the others stand in.
pub fn knobs_of(root: &Patch, shown: &[Pictured]) -> Vec<Knob> {
    let controls = match root.panel.is_empty() {
        true => stand_ins(root, shown).into_iter().map(Control::KnobAt).collect(),
        false => Vec::from_iter(root.panel.iter().map(|entry| Control::Slot(entry.slot))),
    };
    controls.into_iter().filter_map(|control| Knob::new(root, control)).collect()
}

fn stand_ins(root: &Patch, shown: &[Pictured]) -> Vec<Port> {
    let mut ranked = Vec::new();
    for (path, level, id) in subpatch::all_nodes(root) {
        if edits::spec_of(level, id).is_none_or(|spec| spec.is_controller || spec.is_morph) {
            continue;
        }
        let place = shown.iter().position(|pictured| pictured.path == path);
        let inputs = level.nodes[id].face(REGISTRY).inputs.into_iter();
        let main =
            inputs.filter(|(_, input)| input.is_main && input.has_slider() && input.role != Role::Gate);
        let ports = main.map(|(name, _)| Port::new(&path, &name)).filter(|port| !root.is_knob_replaced(port));
        // The nodes take turns, so that each has a knob before any has two.
        ranked.extend(ports.enumerate().map(|(turn, port)| ((place.is_none(), turn, place), port)));
        if ranked.len() > 64 * MAX_STAND_INS {
            break;
        }
    }
    ranked.sort();
    ranked.truncate(MAX_STAND_INS);
    ranked.sort_by(|((a_other, a_turn, a_place), a), ((b_other, b_turn, b_place), b)| {
        (a_other, a_place, &a.node, a_turn).cmp(&(b_other, b_place, &b.node, b_turn))
    });
    ranked.into_iter().map(|(_, port)| port).collect()
}

fn source_of(root: &Patch, port: &Port) -> (String, Color) {
    let (level, id) = root.locate(&port.node);
    let wires = || level.wires.iter().filter(|wire| wire.to.node == id && wire.to.name == port.name);
    let mapped = wires().filter(|wire| mappings::is_mapping(level, wire));
    let names = Vec::from_iter(
        mapped.filter_map(|wire| control_name(&level.nodes[&wire.from.node], &wire.from.name)),
    );
    if names.is_empty() {
        (Vec::from_iter(wires().map(|wire| wire.from.node.as_str())).join(", "), style::GUIDE)
    } else {
        (names.join(", "), style::GOOD)
    }
}

/// Below this height in a knob's cell lie its words.
pub fn dial_height(cell: Size) -> f32 {
    cell.height - LINE_HEIGHTS[0] - LINE_HEIGHTS[1]
}

impl Knob {
    /// `None` for a slot whose input is missing.
    pub fn new(root: &Patch, control: Control) -> Option<Self> {
        let port =
            control::port_in_root(&control, root).filter(|port| root.knob_at(REGISTRY, port).is_some())?;
        let mut source = source_of(root, port);
        if source.0.is_empty() && root.panel.is_empty() && root.storable_knob(REGISTRY, port).is_some() {
            source = (port.node.to_string(), style::DIM);
        }
        Some(Self { node: port.node.clone(), source, control, dial: Dial::default() })
    }

    pub fn draw(&self, painter: &mut Painter, slider: &Slider, live: Option<f32>) {
        let cell = painter.bounds();
        let height = dial_height(cell.size());
        let side = height.min(cell.width - 4.0);
        let dial = Rectangle { x: cell.center_x() - side / 2.0, y: cell.y, width: side, height: side };
        self.dial.draw(painter, slider, dial, live);
        let label = Rectangle { y: cell.y + height, height: LINE_HEIGHTS[0], ..cell.shrink([0.0, 2.0]) };
        let size = if cell.width < 88.0 { 11.5 } else { 13.0 };
        painter.bold(&capitalised(&slider.name), label, Align::Center, size, style::TEXT);
        let below = Rectangle { y: label.y + label.height, height: LINE_HEIGHTS[1], ..label };
        painter.text(&self.source.0, below, Align::Center, size - 1.5, self.source.1);
    }
}
