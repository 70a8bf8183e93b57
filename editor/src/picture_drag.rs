//! What the pointer does to a picture, on the canvas or in the Perform view.

use crate::document::Edit;
use crate::document::picture_edits::{self, Grip, Values};
use crate::monitor::Touch;
use crate::request::Request;
use crate::widgets::pictures::PictureMap;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_graph::spec::Sketch;
use eigenpatch_runtime::document::rolls::Roll;
use iced::Point;

pub struct PictureDrag {
    path: NodeId,
    map: PictureMap,
    grip: Grip,
}

impl PictureDrag {
    pub fn press(
        root: &Patch,
        path: NodeId,
        map: PictureMap,
        at: Point,
        is_double: bool,
    ) -> (Option<Self>, Vec<Request>) {
        if Roll::at(root, &path).is_some() {
            return (None, vec![Request::EditNotes(path)]);
        }
        let (grip, values) = picture_edits::press(root, &path, &map, at, is_double);
        let triggers = matches!(grip, Some(Grip::Poke | Grip::Point { triggers: true, .. }));
        let requests = [Some(set(&path, values)), triggers.then(|| Request::Trigger(path.clone()))];
        (grip.map(|grip| Self { path, map, grip }), requests.into_iter().flatten().collect())
    }

    pub fn drag(&mut self, root: &Patch, to: Point) -> Request {
        let (level, id) = root.locate(&self.path);
        set(&self.path, picture_edits::drag(level, &id, &self.map, &mut self.grip, to))
    }

    pub fn release(self) -> Option<Request> {
        matches!(self.grip, Grip::Figure(draggable, _) if draggable.triggers)
            .then_some(Request::Trigger(self.path))
    }

    pub fn touch(&self) -> Option<Touch> {
        let Grip::Touch(place) = self.grip else { return None };
        Some((self.path.clone(), (place.x.clamp(-1.0, 2.0), place.y)))
    }
}

fn set(path: &NodeId, values: Values) -> Request {
    let values = values.into_iter().map(|(port, value)| (Port::new(path, &port.name), value));
    Request::Continue(Edit::Values(values.collect()))
}

pub fn help(sketch: Sketch) -> &'static str {
    match sketch {
        Sketch::Points(_) => {
            "Click to strike there. Drag the ring to move the strike, the dot or a diamond for a pickup, or the bow or the finger."
        }
        Sketch::Figure(help) => help,
        Sketch::Touch => "The picture can be played: press, pull and let go.",
        Sketch::Poke => "Click the picture to trigger it.",
        Sketch::Markers(_) => "Drag a ring to move its line, or click elsewhere to play.",
        Sketch::Handles(_) => "Drag a ring to move what it sits on.",
        Sketch::Notes(_) => "Click to edit the notes.",
        Sketch::Steps(_) => {
            "Click a step for a hit, again for an accent and again for a rest. Drag along to paint, or down for its chance."
        }
        Sketch::Inputs(..) => {
            "Drag across the steps to set them. Double-click one, or drag below the picture, for a rest."
        }
        Sketch::Breakpoints(_) => {
            "Drag a point to move it, click between points to add one, and double-click one to remove it."
        }
        _ => "Drag across the picture to draw on it.",
    }
}
