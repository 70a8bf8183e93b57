//! The drags that can be under way on the canvas.

use crate::document::{Control, Side};
use crate::picture_drag::PictureDrag;
use crate::slider_drag::SliderDrag;
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_graph::spec::Carries;
use iced::{Point, Rectangle, Size, Vector};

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
    Picture(PictureDrag),
    Wire(LooseWire),
    /// `width` is on the screen.
    Slider {
        control: Control,
        drag: Option<SliderDrag>,
        width: f32,
    },
}

pub fn between(a: Point, b: Point) -> Rectangle {
    Rectangle::new(a, Size::ZERO).union(&Rectangle::new(b, Size::ZERO))
}

/// A wire with one end on a port and the other at the pointer.
pub struct LooseWire {
    pub anchor: Port,
    pub side: Side,
    pub carries: Carries,
    pub to: Point,
    /// The wire that it was, before one of its ends was picked up.
    pub lifted: Option<usize>,
    /// What a drop here would do, and whether that is a refusal.
    pub preview: Option<(String, bool)>,
}
