//! What the Perform view shows, and what the pointer does in it.

use super::knobs::{self, Knob};
use super::tiles::{self, Tile};
use crate::document::{Control, DocumentHandle, Edit, morph, shown};
use crate::input_state::InputState;
use crate::monitor::{Monitor, Touch, picture_map};
use crate::picture_drag::{self, PictureDrag};
use crate::request::{PopupKind, Request};
use crate::slider_drag::{self, SliderDrag};
use crate::widgets::dial::thumb_travel;
use crate::widgets::surface::{Pointer, PointerAction};
use eigenpatch_graph::Detail;
use eigenpatch_graph::patch::{NodeId, Slot};
use iced::{Point, Rectangle, Vector};
use std::collections::BTreeMap;

/// Of a drag over a knob's whole travel, upwards or rightwards.
const KNOB_TRAVEL: f32 = 240.0;

#[derive(Clone, Debug)]
pub enum Message {
    /// With whether the pictures are alone.
    Pictures(Pointer, bool),
    /// With how many knobs make a row.
    Knob(Control, Pointer, usize),
    Morph(Control, Pointer),
    Request(Box<Request>),
}

impl From<Request> for Message {
    fn from(request: Request) -> Self {
        Self::Request(request.into())
    }
}

enum Drag {
    Picture(PictureDrag),
    Slider(SliderDrag),
    /// A knob by its label, from this place in the panel and this point in the window.
    Label(Slot, usize, Point),
}

#[derive(Default)]
pub struct Perform {
    pub(super) tiles: Vec<Tile>,
    pub(super) knobs: Vec<Knob>,
    pub(super) morph: Option<Knob>,
    /// In the window, while it is over the pictures.
    pub(super) pointer: Option<Point>,
    pub(super) is_over_handles: bool,
    /// The path of the node whose picture that is in.
    pointed: Option<NodeId>,
    drag: Option<Drag>,
    /// The revision of the document that it shows.
    shown: u64,
}

impl Perform {
    pub fn follow(&mut self, document: &DocumentHandle) {
        let revisions = document.revisions();
        let before = std::mem::replace(&mut self.shown, revisions.latest);
        if revisions.level > before {
            self.drag = None;
        }
        if revisions.patch > before {
            let root = document.root();
            let shown = shown::shown(root);
            self.knobs = knobs::knobs_of(root, &shown);
            self.morph = morph::position(root).and_then(|port| Knob::new(root, Control::KnobAt(port)));
            self.tiles = shown.into_iter().map(Tile::new).collect();
        }
    }

    /// What it needs of the engine.
    pub fn watched(&self) -> BTreeMap<NodeId, Detail> {
        let values = self.knobs.iter().chain(&self.morph).map(|knob| (knob.node.clone(), Detail::Values));
        let detail = |tile: &Tile| if tile.spec.has_figure() { Detail::Figure } else { Detail::Picture };
        values.chain(self.tiles.iter().map(|tile| (tile.path.clone(), detail(tile)))).collect()
    }

    pub fn touch(&self) -> Option<Touch> {
        if let Some(Drag::Picture(drag)) = &self.drag { drag.touch() } else { None }
    }

    pub fn pointed_node(&self) -> Option<&NodeId> {
        self.pointer.and(self.pointed.as_ref())
    }

    pub fn has_drag(&self) -> bool {
        self.drag.is_some()
    }

    pub fn cancel_drag(&mut self) {
        self.drag = None;
    }

    pub fn update(
        &mut self,
        message: Message,
        document: &DocumentHandle,
        monitor: &Monitor,
        input: &InputState,
    ) -> Vec<Request> {
        match message {
            Message::Pictures(pointer, are_alone) => self.on_pictures(pointer, are_alone, document, monitor),
            Message::Knob(control, pointer, columns) => {
                self.on_label(&control, pointer, columns, document).unwrap_or_else(|| {
                    let at = Point::new(pointer.in_window.x - pointer.in_window.y, 0.0);
                    self.on_slider(&control, Pointer { at, ..pointer }, KNOB_TRAVEL, document, input)
                })
            }
            Message::Morph(control, pointer) => {
                self.on_slider(&control, pointer, thumb_travel(pointer.size.width), document, input)
            }
            Message::Request(request) => vec![*request],
        }
    }

    fn on_slider(
        &mut self,
        control: &Control,
        pointer: Pointer,
        travel: f32,
        document: &DocumentHandle,
        input: &InputState,
    ) -> Vec<Request> {
        let mut drag = match self.drag.take() {
            Some(Drag::Slider(drag)) => Some(drag),
            None => None,
            other => {
                self.drag = other;
                return Vec::new();
            }
        };
        let requests = slider_drag::update(&mut drag, control, pointer, travel, document, input);
        self.drag = drag.map(Drag::Slider);
        requests
    }

    /// `None` if the pointer has nothing to do with a label.
    fn on_label(
        &mut self,
        control: &Control,
        pointer: Pointer,
        columns: usize,
        document: &DocumentHandle,
    ) -> Option<Vec<Request>> {
        let &Control::Slot(slot) = control else { return None };
        let place_of = |slot| document.root().panel.iter().position(|entry| entry.slot == slot);
        let is_on_label = pointer.at.y > knobs::dial_height(pointer.size);
        let request = match (pointer.action, &self.drag) {
            (PointerAction::Press { is_double: true }, _) if is_on_label => {
                Request::Popup(PopupKind::SlotLabel(slot))
            }
            (PointerAction::Press { .. }, _) if is_on_label => {
                self.drag = Some(Drag::Label(slot, place_of(slot)?, pointer.in_window));
                Request::EndStep
            }
            (PointerAction::Move, &Some(Drag::Label(held, from, origin))) => {
                let moved = pointer.in_window - origin;
                let cells = (moved.x / pointer.size.width).round()
                    + (moved.y / pointer.size.height).trunc() * columns as f32;
                let to = from.saturating_add_signed(cells as isize).min(document.root().panel.len() - 1);
                return Some(Vec::from_iter(
                    (place_of(held)? != to).then_some(Request::Continue(Edit::MoveEntry(held, to))),
                ));
            }
            (PointerAction::Release, Some(Drag::Label(..))) => {
                self.drag = None;
                Request::EndStep
            }
            (PointerAction::Move, None) if is_on_label => {
                Request::Hint("Drag the label to move the knob, or double-click to rename it.".to_owned())
            }
            _ => return None,
        };
        Some(vec![request])
    }

    fn on_pictures(
        &mut self,
        pointer: Pointer,
        are_alone: bool,
        document: &DocumentHandle,
        monitor: &Monitor,
    ) -> Vec<Request> {
        let at = pointer.in_window;
        self.pointer = Some(at).filter(|_| pointer.action != PointerAction::Leave);
        match (pointer.action, &mut self.drag) {
            (PointerAction::Move, Some(Drag::Picture(drag))) => return vec![drag.drag(document.root(), at)],
            (PointerAction::Release, _) => {
                let trigger =
                    if let Some(Drag::Picture(drag)) = self.drag.take() { drag.release() } else { None };
                return trigger.into_iter().chain([Request::EndStep]).collect();
            }
            _ => {}
        }
        let bounds = Rectangle::new(at - Vector::new(pointer.at.x, pointer.at.y), pointer.size);
        let mut placed = self.tiles.iter().zip(tiles::lay_out(bounds, self.tiles.len(), are_alone));
        let Some((tile, areas)) = placed.find(|(_, areas)| areas.whole.contains(at)) else {
            self.is_over_handles = false;
            self.pointed = None;
            let is_menu = pointer.action == PointerAction::RightPress;
            return vec![if is_menu {
                Request::Popup(PopupKind::Pictures)
            } else {
                Request::Hint(String::new())
            }];
        };
        let path = self.pointed.insert(tile.path.clone()).clone();
        let cached = monitor.by_path.get(&path);
        let sketch = tile.spec.sketch.filter(|_| areas.well.contains(at));
        self.is_over_handles = sketch.is_some();
        let chip = areas.chips(cached).into_iter().find(|chip| chip.area.contains(at));
        vec![match (pointer.action, chip) {
            (PointerAction::RightPress, _) => Request::Popup(PopupKind::PictureMenu(path)),
            (PointerAction::Press { .. }, Some(chip)) if chip.option.choices.len() == 2 => {
                Request::Edit(Edit::View(path, chip.option.clone(), 1 - chip.choice))
            }
            (PointerAction::Press { .. }, Some(chip)) => {
                Request::Popup(PopupKind::ViewChoices(path, chip.option.clone()))
            }
            (PointerAction::Press { is_double }, None) if sketch.is_some() => {
                let map = picture_map(cached, areas.well, areas.weight());
                let (drag, requests) = PictureDrag::press(document.root(), path, map, at, is_double);
                self.drag = drag.map(Drag::Picture);
                return [vec![Request::EndStep], requests].concat();
            }
            (PointerAction::Press { is_double: true }, None) => {
                Request::Edit(Edit::Show(shown::with_first(document.root(), &path)))
            }
            _ => Request::Hint(pointer.hint(sketch.map_or(
                "Double-click to make it the largest. Right-click to choose the pictures.",
                picture_drag::help,
            ))),
        }]
    }
}
