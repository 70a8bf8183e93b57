//! What the pointer does on the canvas.

use super::gesture::{Gesture, between};
use super::scene::Hit;
use super::state::{Canvas, toggle};
use crate::document::{Control, DocumentHandle, Edit, Selection, Side, autowire, edits};
use crate::input_state::InputState;
use crate::monitor::{NodeViews, picture_map};
use crate::picture_drag::PictureDrag;
use crate::request::{PopupKind, Request};
use crate::slider_drag;
use crate::widgets::scroll::{PIXELS_A_LINE, Scroll};
use crate::widgets::surface::{Pointer, PointerAction};
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_graph::spec::Options;
use iced::keyboard::Modifiers;
use iced::mouse::ScrollDelta;
use iced::{Point, Vector};

/// Pixels that the pointer must travel before a press becomes a drag.
const DRAG_THRESHOLD: f32 = 3.0;
const ZOOM_A_LINE: f32 = 1.1;

impl Canvas {
    /// While it `is_covered` by a popup, the canvas keeps the place at which that was opened.
    pub fn update(
        &mut self,
        pointer: Pointer,
        document: &DocumentHandle,
        views: &NodeViews,
        input: &InputState,
        is_covered: bool,
    ) -> Vec<Request> {
        let point = self.camera.in_patch(pointer.at);
        self.origin = pointer.in_window - pointer.at;
        if pointer.action != PointerAction::Resize && !is_covered {
            self.pointer = Some(point).filter(|_| pointer.action != PointerAction::Leave);
        }
        match pointer.action {
            PointerAction::Resize => {
                // The window manager may resize the window as it opens.
                self.camera.size = pointer.size;
                if self.camera.is_fitted { self.fit() } else { self.repaint() }
            }
            PointerAction::Press { .. } if input.is_space_down => {
                self.gesture = Some(Gesture::Pan { grip: point })
            }
            PointerAction::Press { is_double } => {
                return [vec![Request::EndStep], self.press(pointer, is_double, document, views, input)]
                    .concat();
            }
            PointerAction::MiddlePress => self.gesture = Some(Gesture::Pan { grip: point }),
            PointerAction::RightPress => {
                self.gesture = Some(Gesture::Pressed {
                    at: pointer.at,
                    then: Gesture::Pan { grip: point }.into(),
                    opens_menu: true,
                })
            }
            PointerAction::Move if self.gesture.is_some() => return self.drag(pointer, document, input),
            PointerAction::Move => return vec![self.hover(self.scene.hit(point), document.patch())],
            PointerAction::Leave => return vec![self.hover(None, document.patch())],
            PointerAction::Release => {
                let request = self.release(point, document, input.modifiers);
                self.repaint();
                let hit = self
                    .scene
                    .hit(point)
                    .filter(|_| !is_covered && !matches!(request, Some(Request::Popup(_))));
                return [self.hover(hit, document.patch())]
                    .into_iter()
                    .chain(request)
                    .chain([Request::EndStep])
                    .collect();
            }
            PointerAction::Wheel(delta) => self.scroll(delta, pointer.at, input.modifiers),
        }
        Vec::new()
    }

    fn scroll(&mut self, delta: ScrollDelta, at: Point, modifiers: Modifiers) {
        let camera = &mut self.camera;
        match self.scroll_source.classify(delta, std::time::Instant::now()) {
            Scroll::Fingers(by) if !modifiers.command() => camera.pan(by),
            Scroll::Fingers(Vector { y, .. }) => camera.zoom_about(at, ZOOM_A_LINE.powf(y / PIXELS_A_LINE)),
            Scroll::Wheel(by) if modifiers.shift() => camera.pan(by * PIXELS_A_LINE),
            Scroll::Wheel(Vector { x, y }) => {
                camera.pan(Vector::new(x * PIXELS_A_LINE, 0.0));
                camera.zoom_about(at, ZOOM_A_LINE.powf(y));
            }
        }
        self.repaint();
    }

    fn press(
        &mut self,
        pointer: Pointer,
        is_double: bool,
        document: &DocumentHandle,
        views: &NodeViews,
        input: &InputState,
    ) -> Vec<Request> {
        let patch = document.patch();
        let point = self.camera.in_patch(pointer.at);
        let only = |id: &NodeId| Some(Selection::Nodes(vec![id.clone()]));
        let pressed =
            |then: Gesture| Some(Gesture::Pressed { at: pointer.at, then: then.into(), opens_menu: false });
        let kept = self.selection.clone();
        let is_adding = input.modifiers.shift() || input.modifiers.command();
        let mut requests = Vec::new();
        let (selection, gesture) = match self.scene.hit(point) {
            None if is_double => return vec![Request::Popup(PopupKind::Nodes(None))],
            None => (kept.filter(|_| is_adding), pressed(Gesture::Lasso { from: point, to: point })),
            Some(Hit::Wire(index)) => {
                let loose = self.lift_wire(index, point, patch);
                (
                    Some(Selection::Wire(patch.wires[index].clone())),
                    loose.and_then(|loose| pressed(Gesture::Wire(loose))),
                )
            }
            Some(Hit::Node(id)) if is_double && !is_adding => {
                if patch.nodes[&id].inside.is_some() {
                    return vec![Request::GoInto(id)];
                }
                let spec = edits::spec_of(patch, &id);
                if spec.is_some_and(|spec| spec.roll().is_some()) {
                    return vec![Request::EditNotes(document.path_of(&id))];
                }
                let mut settings = spec.into_iter().flat_map(|spec| spec.settings);
                if let Some(text) = settings.find(|setting| matches!(setting.options, Options::Checked(_))) {
                    return vec![Request::Popup(PopupKind::Setting(Port::new(&id, text.name)))];
                }
                self.toggle_enlarged(&id, patch);
                return requests;
            }
            Some(Hit::Node(id)) => {
                let grip = self.scene.card(&id).map_or(Vector::ZERO, |card| point - card.area.position());
                let was_selected = self.selected_nodes().contains(&id);
                let others =
                    self.selected_nodes().iter().filter(|other| **other != id && (was_selected || is_adding));
                let is_dropped = was_selected && is_adding;
                let ids = others.cloned().chain((!is_dropped).then(|| id.clone())).collect();
                (
                    Some(Selection::Nodes(ids)),
                    pressed(Gesture::Move { id, grip, over: None }).filter(|_| !is_dropped),
                )
            }
            Some(Hit::Picture(id, area)) => {
                let map = picture_map(views.get(&id), self.camera.on_screen(area), self.camera.zoom);
                let drag;
                (drag, requests) =
                    PictureDrag::press(document.root(), document.path_of(&id), map, pointer.at, is_double);
                (only(&id), drag.map(Gesture::Picture))
            }
            Some(Hit::More(id)) => {
                toggle(&mut self.card_options.expanded, &id);
                self.show(patch);
                (only(&id), None)
            }
            Some(Hit::Port(port, side)) => {
                (kept, pressed(Gesture::Wire(self.take_wire(port, side, point, patch, input.modifiers))))
            }
            Some(Hit::Slider(port, width)) => {
                let selection = only(&port.node);
                let control = Control::Knob(port);
                let width = width * self.camera.zoom;
                let mut drag = None;
                requests = slider_drag::update(&mut drag, &control, pointer, width, document, input);
                (selection, Some(Gesture::Slider { control, drag, width }))
            }
        };
        self.gesture = gesture;
        self.select(selection, document);
        requests
    }

    fn drag(&mut self, pointer: Pointer, document: &DocumentHandle, input: &InputState) -> Vec<Request> {
        let Some(mut gesture) = self.gesture.take() else { return Vec::new() };
        let patch = document.patch();
        let point = self.camera.in_patch(pointer.at);
        if let Gesture::Pressed { at, then, opens_menu } = gesture {
            gesture = if at.distance(pointer.at) > DRAG_THRESHOLD {
                *then
            } else {
                Gesture::Pressed { at, then, opens_menu }
            };
            self.repaint();
        }
        let mut requests = Vec::new();
        match &mut gesture {
            Gesture::Pan { grip } => {
                self.camera.pan(pointer.at - self.camera.point_on_screen(*grip));
                self.repaint();
            }
            Gesture::Move { id, grip, over } => {
                let ids = self.selected_nodes().to_vec();
                let area = self.scene.card(id).map(|card| card.area).unwrap_or_default();
                let shift = point - *grip - area.position();
                let mut crossed =
                    self.scene.cables_under(area + shift, point).into_iter().filter(|_| ids.len() == 1);
                *over = crossed.find(|&index| autowire::can_splice(patch, id, index));
                let hint = if over.is_some() { "Let go to put the node into this wire." } else { "" };
                requests = vec![Request::Continue(Edit::Move(ids, shift)), Request::Hint(hint.to_owned())];
                self.repaint();
            }
            Gesture::Picture(drag) => requests.push(drag.drag(document.root(), pointer.at)),
            Gesture::Lasso { to, .. } => *to = point,
            Gesture::Wire(loose) => requests.push(self.drag_wire(loose, point, patch, input.modifiers)),
            Gesture::Slider { control, drag, width } => {
                requests = slider_drag::update(drag, control, pointer, *width, document, input)
            }
            Gesture::Pressed { .. } => {}
        }
        self.gesture = Some(gesture);
        requests
    }

    fn release(&mut self, point: Point, document: &DocumentHandle, modifiers: Modifiers) -> Option<Request> {
        match self.gesture.take()? {
            Gesture::Wire(loose) => return self.drop_wire(loose, point, document.patch()),
            Gesture::Picture(drag) => return drag.release(),
            Gesture::Move { id, over: Some(index), .. } => {
                return Some(Request::Continue(Edit::Splice(id, index)));
            }
            Gesture::Pressed { opens_menu: true, .. } => return Some(Request::Popup(self.menu_at(point))),
            Gesture::Lasso { from, .. } => {
                let area = between(from, point);
                let caught = self
                    .scene
                    .cards
                    .iter()
                    .filter(|card| card.area.intersects(&area) || self.selected.contains(&card.id));
                self.select_nodes(caught.map(|card| card.id.clone()).collect(), document);
            }
            // A plain click on one of several picks it alone.
            Gesture::Pressed { then, .. } if !modifiers.shift() && !modifiers.command() => {
                if let Gesture::Move { id, .. } = *then {
                    self.select_nodes(vec![id], document);
                }
            }
            _ => {}
        }
        None
    }

    fn menu_at(&self, point: Point) -> PopupKind {
        match (self.scene.hit(point), self.scene.drop_target(point, Side::Input)) {
            (Some(Hit::Wire(index)), _) => PopupKind::WireMenu(index),
            (Some(Hit::Port(port, Side::Output)), _) => PopupKind::far_ends(port, Side::Output),
            (Some(_), Some(row)) => PopupKind::ControlMenu(Control::Knob(row.port.clone())),
            (Some(Hit::Node(id) | Hit::More(id) | Hit::Picture(id, _)), _) => PopupKind::NodeMenu(id),
            _ => PopupKind::CanvasMenu,
        }
    }
}
