//! Where the pointer is and which keys are down, for every part of the editor.

use iced::keyboard::Modifiers;
use iced::keyboard::key::Physical;
use iced::{Point, Size};

pub const DEFAULT_WINDOW_SIZE: Size = Size::new(1400.0, 860.0);
pub const MIN_WINDOW_SIZE: Size = Size::new(640.0, 360.0);

pub struct InputState {
    pub modifiers: Modifiers,
    pub is_space_down: bool,
    /// Held down for a note, an octave or panning. Their repeats type nothing.
    pub playing_keys: Vec<Physical>,
    /// Where it last was, in the window. `None` while the keyboard is in use.
    pub pointer: Option<Point>,
    pub window: Size,
    /// The screen's pixels for each logical one, before the interface's own scale.
    pub screen_scale: f32,
}

impl Default for InputState {
    fn default() -> Self {
        Self {
            modifiers: Modifiers::default(),
            is_space_down: false,
            playing_keys: Vec::new(),
            pointer: None,
            window: DEFAULT_WINDOW_SIZE,
            screen_scale: 1.0,
        }
    }
}
