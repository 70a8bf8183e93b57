//! What the pointer does on the canvas.

use super::super::dial::{Control, Dial, label};
use super::super::folding::path_of;
use super::super::surface::{Act, Pointer};
use super::super::{Editor, edits};
use super::card::Side;
use super::scene::Hit;
use super::{Selection, field, sketch};
use eigenpatch_graph::patch::{Mode, NodeId, Port, Wire};
use eigenpatch_graph::spec::Sketch;
use iced::mouse::ScrollDelta;
use iced::{Point, Rectangle, Size, Vector};

/// Pixels that the pointer must travel before a press becomes a drag.
const DRAG_THRESHOLD: f32 = 3.0;
const ZOOM_A_LINE: f32 = 1.1;
const PIXELS_A_LINE: f32 = 40.0;

pub enum Gesture {
    /// `grip` is the point of the patch that is under the pointer.
    Pan {
        grip: Point,
    },
    /// `grip` is from the node's corner to the pointer.
    Move {
        id: NodeId,
        grip: Vector,
        pressed_at: Option<Point>,
    },
    /// A box round the nodes to select.
    Lasso {
        from: Point,
        to: Point,
    },
    /// `last` is where on the picture the line has got to.
    Sketch {
        id: NodeId,
        area: Rectangle,
        last: Point,
    },
    /// A hand on a picture that the node itself feels. It changes nothing in the patch.
    Touch {
        id: NodeId,
        area: Rectangle,
        place: Point,
    },
    /// One of the points on a field.
    Point {
        id: NodeId,
        area: Rectangle,
        point: usize,
    },
    /// A wire with one end at `anchor` and the other at the pointer. It may be one `lifted` off an input.
    Wire {
        anchor: Port,
        side: Side,
        to: Point,
        lifted: Option<usize>,
        pressed_at: Option<Point>,
    },
    Turn {
        width: f32,
    },
}

pub fn between(a: Point, b: Point) -> Rectangle {
    Rectangle::new(a, Size::ZERO).union(&Rectangle::new(b, Size::ZERO))
}

/// From (0, 0) at the bottom left of `area` to (1, 1).
fn place_in(area: Rectangle, point: Point) -> Point {
    Point::new((point.x - area.x) / area.width, 1.0 - (point.y - area.y) / area.height)
}

fn sketch_help(sketch: Option<Sketch>) -> &'static str {
    match sketch {
        Some(Sketch::Points(_)) => {
            "Click to strike there. The ring is the strike point and the dot the pickup: drag either."
        }
        Some(Sketch::Touch) => "The picture can be played: press, pull and let go.",
        _ => "Drag across the picture to draw on it.",
    }
}

impl Side {
    pub fn other(self) -> Self {
        if self == Self::Input { Self::Output } else { Self::Input }
    }
}

impl Editor {
    pub fn point_at_canvas(&mut self, pointer: Pointer) {
        let point = self.canvas.camera.in_patch(pointer.at);
        if let (Some(&Gesture::Turn { width }), Some(control)) =
            (self.canvas.gesture.as_ref(), self.turned_control())
        {
            self.point_at_slider(control, pointer, width);
        }
        match pointer.act {
            Act::Resize => {
                if std::mem::replace(&mut self.canvas.camera.size, pointer.size) == Size::ZERO {
                    self.canvas.fit();
                }
            }
            Act::Press { .. } => self.press(pointer, point),
            Act::MiddlePress => self.canvas.gesture = Some(Gesture::Pan { grip: point }),
            Act::RightPress => {
                if let Some(row) = self.canvas.scene.landing(point, Side::Input) {
                    self.offer_for_control(&Control::Knob(row.port.clone()));
                }
            }
            Act::Move if self.canvas.gesture.is_some() => self.drag(pointer, point),
            Act::Move => self.hover(self.canvas.scene.hit(point)),
            Act::Leave => self.hover(None),
            Act::Release => {
                self.release(point);
                self.hover(self.canvas.scene.hit(point));
            }
            Act::Wheel(delta) => {
                let camera = &mut self.canvas.camera;
                match delta {
                    ScrollDelta::Pixels { x, y } if !self.modifiers.command() => {
                        camera.offset += Vector::new(x, y)
                    }
                    ScrollDelta::Pixels { y, .. } => {
                        camera.zoom_about(pointer.at, ZOOM_A_LINE.powf(y / PIXELS_A_LINE))
                    }
                    ScrollDelta::Lines { x, y } => {
                        camera.offset.x += x * PIXELS_A_LINE;
                        camera.zoom_about(pointer.at, ZOOM_A_LINE.powf(y));
                    }
                }
                self.canvas.wires.clear();
            }
        }
    }

    /// Tells the sound what is held now, however the gesture may have ended.
    pub fn pass_on_touch(&mut self) {
        self.sound.touch(match &self.canvas.gesture {
            Some(Gesture::Touch { id, place, .. }) => Some((
                id.within(path_of(self.document.level()).as_ref()),
                (place.x.clamp(-1.0, 2.0), place.y),
            )),
            _ => None,
        });
    }

    fn press(&mut self, pointer: Pointer, point: Point) {
        self.document.end_step();
        self.draft = None;
        let hit = self.canvas.scene.hit(point);
        if let (Some(Hit::Node(id)), Act::Press { is_double: true }) = (&hit, pointer.act)
            && self.go_into(id)
        {
            return;
        }
        let only = |id: &NodeId| Some(Selection::Nodes(vec![id.clone()]));
        let (canvas, patch, pressed_at) = (&mut self.canvas, self.document.patch(), Some(pointer.at));
        let (selection, gesture) = match hit {
            None if self.modifiers.shift() => {
                (canvas.selection.clone(), Some(Gesture::Lasso { from: point, to: point }))
            }
            None => (None, Some(Gesture::Pan { grip: point })),
            Some(Hit::Wire(index)) => (Some(Selection::Wire(patch.wires[index].clone())), None),
            Some(Hit::Node(id)) => {
                let grip = canvas.scene.card(&id).map_or(Vector::ZERO, |card| point - card.area.position());
                let was_selected = canvas.selected_nodes().contains(&id);
                let others = canvas
                    .selected_nodes()
                    .iter()
                    .filter(|other| **other != id && (was_selected || self.modifiers.shift()));
                let is_dropped = was_selected && self.modifiers.shift();
                let ids = others.cloned().chain((!is_dropped).then(|| id.clone())).collect();
                (Some(Selection::Nodes(ids)), (!is_dropped).then_some(Gesture::Move { id, grip, pressed_at }))
            }
            Some(Hit::Sketch(id, area))
                if edits::spec_of(patch, &id).is_some_and(|spec| spec.sketch == Some(Sketch::Touch)) =>
            {
                (only(&id), Some(Gesture::Touch { id, area, place: place_in(area, point) }))
            }
            Some(Hit::Sketch(id, area)) => {
                let last = place_in(area, point);
                let gesture = match field::point_at(patch, &id, last, area.size()) {
                    Some(0) => {
                        self.edit(|patch| field::move_point(patch, &id, 0, last));
                        self.sound
                            .live
                            .controller()
                            .poke(&id.within(path_of(self.document.level()).as_ref()));
                        Gesture::Point { id: id.clone(), area, point: 0 }
                    }
                    Some(point) => Gesture::Point { id: id.clone(), area, point },
                    None => {
                        self.edit(|patch| sketch::draw_line(patch, &id, last, last));
                        Gesture::Sketch { id: id.clone(), area, last }
                    }
                };
                (only(&id), Some(gesture))
            }
            Some(Hit::More(id)) => {
                if !canvas.expanded.remove(&id) {
                    canvas.expanded.insert(id.clone());
                }
                (only(&id), None)
            }
            Some(Hit::Port(port, side)) => {
                let lifted = patch.wires.iter().rposition(|wire| side == Side::Input && wire.to == port);
                let (anchor, side) =
                    lifted.map_or((port, side), |index| (patch.wires[index].from.clone(), Side::Output));
                (
                    canvas.selection.clone(),
                    Some(Gesture::Wire { anchor, side, to: point, lifted, pressed_at }),
                )
            }
            Some(Hit::Slider(port, width)) => {
                let (id, width) = (port.node.clone(), width * canvas.camera.zoom);
                self.point_at_slider(Control::Knob(port), pointer, width);
                (only(&id), Some(Gesture::Turn { width }))
            }
        };
        self.canvas.gesture = gesture;
        self.canvas.select(selection, self.document.patch());
    }

    fn drag(&mut self, pointer: Pointer, point: Point) {
        let canvas = &mut self.canvas;
        if let Some(Gesture::Move { pressed_at, .. } | Gesture::Wire { pressed_at, .. }) = &mut canvas.gesture
        {
            pressed_at.take_if(|start| start.distance(pointer.at) > DRAG_THRESHOLD);
        }
        match &mut canvas.gesture {
            Some(Gesture::Pan { grip }) => {
                canvas.camera.offset += pointer.at - canvas.camera.point_on_screen(*grip);
                canvas.wires.clear();
            }
            Some(Gesture::Move { id, grip, pressed_at: None }) => {
                let corner =
                    |id: &NodeId| canvas.scene.card(id).map_or(Point::ORIGIN, |card| card.area.position());
                let shift = point - *grip - corner(id);
                let moves: Vec<_> =
                    canvas.selected_nodes().iter().map(|id| (id.clone(), corner(id) + shift)).collect();
                self.edit(|patch| moves.iter().for_each(|(id, to)| edits::move_node(patch, id, *to)));
            }
            Some(Gesture::Point { id, area, point: index }) => {
                let (id, index, to) = (id.clone(), *index, place_in(*area, point));
                self.edit(|patch| field::move_point(patch, &id, index, to));
            }
            Some(Gesture::Touch { area, place, .. }) => *place = place_in(*area, point),
            Some(Gesture::Lasso { to, .. }) => *to = point,
            Some(Gesture::Sketch { id, area, last }) => {
                let (id, to) = (id.clone(), place_in(*area, point));
                let from = std::mem::replace(last, to);
                self.edit(|patch| sketch::draw_line(patch, &id, from, to));
            }
            Some(Gesture::Wire { to, .. }) => {
                *to = point;
                canvas.loose_wire.clear();
                self.hint = match self.wire_if_dropped(point) {
                    Some(Ok(wire)) => format!("{} → {}", wire.from, wire.to),
                    Some(Err(refusal)) => refusal,
                    None => "Drop the wire on a port, or on nothing to remove it.".to_owned(),
                };
            }
            _ => {}
        }
    }

    fn release(&mut self, point: Point) {
        if let Some(Gesture::Wire { lifted, pressed_at: None, .. }) = self.canvas.gesture {
            let old = lifted.map(|index| self.document.patch().wires[index].clone());
            match self.wire_if_dropped(point).transpose() {
                Err(refusal) => self.complain(refusal),
                Ok(Some(wire)) if old.is_some_and(|old| old.to == wire.to) => {}
                Ok(wire) => self.edit(|patch| {
                    lifted.into_iter().for_each(|index| edits::disconnect(patch, index));
                    wire.into_iter().for_each(|wire| edits::connect(patch, wire));
                }),
            }
        }
        match &self.canvas.gesture {
            Some(Gesture::Lasso { from, .. }) => {
                let (area, selected) = (between(*from, point), self.canvas.selected_nodes());
                let caught = self
                    .canvas
                    .scene
                    .cards
                    .iter()
                    .filter(|card| card.area.intersects(&area) || selected.contains(&card.id));
                self.canvas.select(
                    Some(Selection::Nodes(caught.map(|card| card.id.clone()).collect())),
                    self.document.patch(),
                );
            }
            // A plain click on one of several picks it alone.
            Some(Gesture::Move { id, pressed_at: Some(_), .. }) if !self.modifiers.shift() => {
                self.canvas.select(Some(Selection::Nodes(vec![id.clone()])), self.document.patch());
            }
            _ => {}
        }
        self.canvas.cancel_gesture();
        self.document.end_step();
    }

    /// The wire that a release here would make, or why not. `None` over nothing.
    fn wire_if_dropped(&self, point: Point) -> Option<Result<Wire, String>> {
        let Some(Gesture::Wire { anchor, side, lifted, .. }) = &self.canvas.gesture else { return None };
        let (patch, other) =
            (self.document.patch(), self.canvas.scene.landing(point, side.other())?.port.clone());
        let (from, to) =
            if *side == Side::Output { (anchor.clone(), other) } else { (other, anchor.clone()) };
        let wire = edits::wire_between(patch, from, to);
        let is_put_back = lifted.is_some_and(|index| patch.wires[index].to == wire.to);
        Some(edits::refusal(patch, &wire).filter(|_| !is_put_back).map_or(Ok(wire), Err))
    }

    fn hover(&mut self, hit: Option<Hit>) {
        let (patch, scene) = (self.document.patch(), &self.canvas.scene);
        let hint = match &hit {
            Some(Hit::Port(port, side)) => scene
                .row(port, *side)
                .map(|row| format!("{}: {} Drag to wire it.", label(&port.name), row.help)),
            Some(Hit::Slider(port, _)) => {
                Dial::of(&Control::Knob(port.clone()), patch).map(|dial| dial.help())
            }
            Some(Hit::Sketch(id, _)) => scene.card(id).map(|card| sketch_help(card.spec.sketch).to_owned()),
            Some(Hit::More(_)) => Some("Show or hide the ports that are seldom wired.".to_owned()),
            Some(Hit::Node(id)) => scene.card(id).map(|card| format!("{id}: {}", card.spec.summary)),
            Some(Hit::Wire(index)) => patch.wires.get(*index).map(|wire| {
                let mode = match wire.mode {
                    Mode::Plain => String::new(),
                    Mode::Range(low, high) => format!(", from {low} to {high}"),
                    Mode::Depth(depth) => format!(", depth {depth}"),
                };
                format!(
                    "{} → {}{mode}{}",
                    wire.from,
                    wire.to,
                    if wire.feedback { ", one sample late: it closes a loop" } else { "" }
                )
            }),
            None => None,
        };
        (self.hint, self.canvas.hover) = (hint.unwrap_or_default(), hit);
    }
}
