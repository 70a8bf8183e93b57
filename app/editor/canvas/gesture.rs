//! What the pointer does on the canvas.

use super::super::dial::Control;
use super::super::folding::path_of;
use super::super::surface::{Act, Pointer};
use super::super::{Editor, edits, rewiring};
use super::card::Side;
use super::handles::Grip;
use super::scene::Hit;
use super::wiring::LooseWire;
use super::{Selection, toggle};
use eigenpatch_graph::patch::NodeId;
use iced::mouse::ScrollDelta;
use iced::{Point, Rectangle, Size, Vector};

/// Pixels that the pointer must travel before a press becomes a drag.
const DRAG_THRESHOLD: f32 = 3.0;
const ZOOM_A_LINE: f32 = 1.1;
const PIXELS_A_LINE: f32 = 40.0;

pub enum Gesture {
    /// A press that is not yet a drag. If it becomes one, it is `then`.
    Pressed {
        at: Point,
        then: Box<Gesture>,
        opens_menu: bool,
    },
    /// `grip` is the point of the patch that is under the pointer.
    Pan {
        grip: Point,
    },
    /// `grip` is from the node's corner to the pointer. `over` is the wire that a drop would splice it into.
    Move {
        id: NodeId,
        grip: Vector,
        over: Option<usize>,
    },
    /// A box round the nodes to select.
    Lasso {
        from: Point,
        to: Point,
    },
    Picture {
        id: NodeId,
        area: Rectangle,
        grip: Grip,
    },
    Wire(LooseWire),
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

impl Editor {
    pub fn point_at_canvas(&mut self, pointer: Pointer) {
        let point = self.canvas.camera.in_patch(pointer.at);
        self.canvas.origin = pointer.in_window - pointer.at;
        if pointer.act != Act::Resize && self.popup.is_none() {
            self.canvas.pointer = Some(point).filter(|_| pointer.act != Act::Leave);
        }
        if let (Some(&Gesture::Turn { width }), Some(control)) =
            (self.canvas.gesture.as_ref(), self.turned_control())
        {
            self.point_at_slider(control, pointer, width);
        }
        match pointer.act {
            Act::Resize => {
                // The window manager may resize the window as it opens.
                self.canvas.camera.size = pointer.size;
                if self.canvas.camera.is_fitted { self.canvas.fit() } else { self.canvas.repaint() }
            }
            Act::Press { .. } if self.is_space_down => {
                self.canvas.gesture = Some(Gesture::Pan { grip: point })
            }
            Act::Press { is_double } => self.press(pointer, point, is_double),
            Act::MiddlePress => self.canvas.gesture = Some(Gesture::Pan { grip: point }),
            Act::RightPress => {
                self.canvas.gesture = Some(Gesture::Pressed {
                    at: pointer.at,
                    then: Gesture::Pan { grip: point }.into(),
                    opens_menu: true,
                })
            }
            Act::Move if self.canvas.gesture.is_some() => self.drag(pointer, point),
            Act::Move => self.hover(self.canvas.scene.hit(point)),
            Act::Leave => self.hover(None),
            Act::Release => {
                self.release(point);
                self.hover(self.canvas.scene.hit(point).filter(|_| self.popup.is_none()));
            }
            Act::Wheel(delta) => {
                let camera = &mut self.canvas.camera;
                match delta {
                    ScrollDelta::Pixels { x, y } if !self.modifiers.command() => {
                        camera.pan(Vector::new(x, y))
                    }
                    ScrollDelta::Pixels { y, .. } => {
                        camera.zoom_about(pointer.at, ZOOM_A_LINE.powf(y / PIXELS_A_LINE))
                    }
                    ScrollDelta::Lines { x, y } if self.modifiers.shift() => {
                        camera.pan(Vector::new(x, y) * PIXELS_A_LINE)
                    }
                    ScrollDelta::Lines { x, y } => {
                        camera.pan(Vector::new(x * PIXELS_A_LINE, 0.0));
                        camera.zoom_about(pointer.at, ZOOM_A_LINE.powf(y));
                    }
                }
                self.canvas.repaint();
            }
        }
    }

    /// Tells the sound what is held now, however the gesture may have ended.
    pub fn pass_on_touch(&mut self) {
        self.sound.touch(match &self.canvas.gesture {
            Some(Gesture::Picture { id, grip: Grip::Touch(place), .. }) => Some((
                id.within(path_of(self.document.level()).as_ref()),
                (place.x.clamp(-1.0, 2.0), place.y),
            )),
            _ => None,
        });
    }

    fn press(&mut self, pointer: Pointer, point: Point, is_double: bool) {
        self.document.end_step();
        self.leave_field();
        let only = |id: &NodeId| Some(Selection::Nodes(vec![id.clone()]));
        let pressed =
            |then: Gesture| Some(Gesture::Pressed { at: pointer.at, then: then.into(), opens_menu: false });
        let (kept, is_adding) =
            (self.canvas.selection.clone(), self.modifiers.shift() || self.modifiers.command());
        let (selection, gesture) = match self.canvas.scene.hit(point) {
            None if is_double => return self.offer_nodes(None),
            None => (kept.filter(|_| is_adding), pressed(Gesture::Lasso { from: point, to: point })),
            Some(Hit::Wire(index)) => {
                let wire = self.document.patch().wires[index].clone();
                (
                    Some(Selection::Wire(wire)),
                    self.loosen(index, point).and_then(|loose| pressed(Gesture::Wire(loose))),
                )
            }
            Some(Hit::Node(id)) if is_double && !is_adding => {
                if !self.go_into(&id) {
                    self.canvas.toggle_enlarged(&id, self.document.patch());
                }
                return;
            }
            Some(Hit::Node(id)) => {
                let grip =
                    self.canvas.scene.card(&id).map_or(Vector::ZERO, |card| point - card.area.position());
                let was_selected = self.canvas.selected_nodes().contains(&id);
                let others = self
                    .canvas
                    .selected_nodes()
                    .iter()
                    .filter(|other| **other != id && (was_selected || is_adding));
                let is_dropped = was_selected && is_adding;
                let ids = others.cloned().chain((!is_dropped).then(|| id.clone())).collect();
                (
                    Some(Selection::Nodes(ids)),
                    pressed(Gesture::Move { id, grip, over: None }).filter(|_| !is_dropped),
                )
            }
            Some(Hit::Picture(id, area)) => {
                let grip = self.grip_picture(&id, place_in(area, point), area.size(), is_double);
                (only(&id), grip.map(|grip| Gesture::Picture { id, area, grip }))
            }
            Some(Hit::More(id)) => {
                toggle(&mut self.canvas.looks.expanded, &id);
                (only(&id), None)
            }
            Some(Hit::Port(port, side)) => (kept, pressed(Gesture::Wire(self.take_wire(port, side, point)))),
            Some(Hit::Slider(port, width)) => {
                let (id, width) = (port.node.clone(), width * self.canvas.camera.zoom);
                self.point_at_slider(Control::Knob(port), pointer, width);
                (only(&id), Some(Gesture::Turn { width }))
            }
        };
        self.canvas.gesture = gesture;
        self.select(selection);
    }

    fn drag(&mut self, pointer: Pointer, point: Point) {
        let Some(mut gesture) = self.canvas.gesture.take() else { return };
        if let Gesture::Pressed { at, then, opens_menu } = gesture {
            gesture = if at.distance(pointer.at) > DRAG_THRESHOLD {
                *then
            } else {
                Gesture::Pressed { at, then, opens_menu }
            };
            self.canvas.repaint();
        }
        match &mut gesture {
            Gesture::Pan { grip } => {
                self.canvas.camera.pan(pointer.at - self.canvas.camera.point_on_screen(*grip));
                self.canvas.repaint();
            }
            Gesture::Move { id, grip, over } => {
                let ids = self.canvas.selected_nodes().to_vec();
                let shift = self
                    .canvas
                    .scene
                    .card(id)
                    .map_or(Vector::ZERO, |card| point - *grip - card.area.position());
                self.edit_looks(|patch| edits::shift_nodes(patch, &ids, shift));
                let crossed =
                    self.canvas.scene.cables_under(id, point).into_iter().filter(|_| ids.len() == 1);
                *over =
                    crossed.into_iter().find(|&index| rewiring::can_splice(self.document.patch(), id, index));
                self.hint =
                    over.map(|_| "Let go to put the node into this wire.".to_owned()).unwrap_or_default();
                self.canvas.repaint();
            }
            Gesture::Picture { id, area, grip } => self.drag_picture(id, grip, place_in(*area, point)),
            Gesture::Lasso { to, .. } => *to = point,
            Gesture::Wire(loose) => self.drag_wire(loose, point),
            Gesture::Pressed { .. } | Gesture::Turn { .. } => {}
        }
        self.canvas.gesture = Some(gesture);
    }

    fn release(&mut self, point: Point) {
        match self.canvas.gesture.take() {
            Some(Gesture::Wire(loose)) => self.drop_wire(loose, point),
            Some(Gesture::Move { id, over: Some(index), .. }) => {
                self.edit(|patch| rewiring::splice(patch, &id, index))
            }
            Some(Gesture::Lasso { from, .. }) => {
                let (area, selected) = (between(from, point), self.canvas.selected_nodes());
                let caught = self
                    .canvas
                    .scene
                    .cards
                    .iter()
                    .filter(|card| card.area.intersects(&area) || selected.contains(&card.id));
                self.select(Some(Selection::Nodes(caught.map(|card| card.id.clone()).collect())));
            }
            Some(Gesture::Pressed { opens_menu: true, .. }) => self.open_menu_at(point),
            // A plain click on one of several picks it alone.
            Some(Gesture::Pressed { then, .. }) if !self.modifiers.shift() && !self.modifiers.command() => {
                if let Gesture::Move { id, .. } = *then {
                    self.select(Some(Selection::Nodes(vec![id])));
                }
            }
            _ => {}
        }
        self.canvas.repaint();
        self.document.end_step();
    }

    fn open_menu_at(&mut self, point: Point) {
        match (self.canvas.scene.hit(point), self.canvas.scene.landing(point, Side::Input)) {
            (Some(Hit::Wire(index)), _) => self.offer_for_wire(index),
            (Some(Hit::Port(port, Side::Output)), _) => self.offer_far_ends(&port, Side::Output, None, None),
            (Some(_), Some(row)) => self.offer_for_control(&Control::Knob(row.port.clone())),
            (Some(Hit::Node(id) | Hit::More(id) | Hit::Picture(id, _)), _) => self.offer_for_node(&id),
            _ => self.offer_for_canvas(),
        }
    }
}
