//! What the pointer does to a slider, on a node or in the inspector.

use crate::document::{Control, DocumentHandle, Edit};
use crate::input_state::InputState;
use crate::request::{PopupKind, Request};
use crate::widgets::slider::{position_of, value_at};
use crate::widgets::surface::{Pointer, PointerAction};

/// The share of the travel with Shift held.
const FINE: f32 = 0.1;

pub struct SliderDrag {
    control: Control,
    /// From 0 to 1. Kept apart from the value, whose rounding would swallow a slow drag.
    position: f32,
    last_x: f32,
}

/// `drag` is the one under way, if any. `width` is the slider's on the screen: a drag across it covers its whole travel.
pub fn update(
    drag: &mut Option<SliderDrag>,
    control: &Control,
    pointer: Pointer,
    width: f32,
    document: &DocumentHandle,
    input: &InputState,
) -> Vec<Request> {
    let Some(slider) = document.slider(control) else { return Vec::new() };
    let request = match (pointer.action, drag.as_mut()) {
        (PointerAction::RightPress, _) => Some(Request::Popup(PopupKind::ControlMenu(control.clone()))),
        (PointerAction::Press { .. }, _) if slider.is_replaced => None,
        (PointerAction::Press { is_double: true }, _) => Some(Request::Edit(Edit::Reset(control.clone()))),
        (PointerAction::Press { .. }, _) => {
            let position = position_of(&slider.input, slider.value);
            *drag = Some(SliderDrag { control: control.clone(), position, last_x: pointer.at.x });
            Some(Request::EndStep)
        }
        (PointerAction::Move, Some(drag)) if drag.control == *control && pointer.at.x != drag.last_x => {
            let (gain, digits) = if input.modifiers.shift() { (FINE, 4) } else { (1.0, 3) };
            let moved = (pointer.at.x - std::mem::replace(&mut drag.last_x, pointer.at.x)) / width;
            drag.position = (drag.position + moved * gain).clamp(0.0, 1.0);
            Some(Request::Continue(Edit::Control(
                control.clone(),
                value_at(&slider.input, drag.position, digits),
            )))
        }
        (PointerAction::Release, _) => {
            *drag = None;
            Some(Request::EndStep)
        }
        _ => None,
    };
    [Request::Hint(pointer.hint(&slider.help()))].into_iter().chain(request).collect()
}
