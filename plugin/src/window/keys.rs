//! From baseview's keys to iced's. Both follow the W3C's names.

use iced::keyboard::Modifiers;
use iced::keyboard::key::{Code, Key, Named, NativeCode, Physical};
use keyboard_types as theirs;

/// Those that the editor and iced's fields act on.
macro_rules! same_name {
    ($value:expr, $from:ty => $to:ty: $($name:ident)+) => {
        match $value {
            $(<$from>::$name => Some(<$to>::$name),)+
            _ => None,
        }
    };
}

pub fn key(key: &theirs::Key) -> Key {
    match key {
        theirs::Key::Character(text) if text == " " => Key::Named(Named::Space),
        theirs::Key::Character(text) => Key::Character(text.as_str().into()),
        theirs::Key::Named(named) => same_name!(*named, theirs::NamedKey => Named:
            Alt Control Meta Shift Enter Tab Escape Backspace Delete Insert Home End PageUp PageDown
            ArrowLeft ArrowRight ArrowUp ArrowDown F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 F11 F12
        )
        .map_or(Key::Unidentified, Key::Named),
    }
}

pub fn place(code: theirs::Code) -> Physical {
    same_name!(code, theirs::Code => Code:
        KeyA KeyB KeyC KeyD KeyE KeyF KeyG KeyH KeyI KeyJ KeyK KeyL KeyM KeyN KeyO KeyP KeyQ KeyR KeyS KeyT KeyU
        KeyV KeyW KeyX KeyY KeyZ Digit0 Digit1 Digit2 Digit3 Digit4 Digit5 Digit6 Digit7 Digit8 Digit9
        Backquote Backslash BracketLeft BracketRight Comma Equal Minus Period Quote Semicolon Slash Space
    )
    .map_or(Physical::Unidentified(NativeCode::Unidentified), Physical::Code)
}

pub fn modifiers(held: theirs::Modifiers) -> Modifiers {
    let mut modifiers = Modifiers::empty();
    modifiers.set(Modifiers::SHIFT, held.contains(theirs::Modifiers::SHIFT));
    modifiers.set(Modifiers::CTRL, held.contains(theirs::Modifiers::CONTROL));
    modifiers.set(Modifiers::ALT, held.contains(theirs::Modifiers::ALT));
    modifiers.set(Modifiers::LOGO, held.contains(theirs::Modifiers::META));
    modifiers
}

/// X11 gives the modifiers as they were before the event, also for a modifier's own key.
pub fn modifiers_after(event: &theirs::KeyboardEvent) -> Modifiers {
    let own = match key(&event.key) {
        Key::Named(Named::Shift) => Modifiers::SHIFT,
        Key::Named(Named::Control) => Modifiers::CTRL,
        Key::Named(Named::Alt) => Modifiers::ALT,
        Key::Named(Named::Meta) => Modifiers::LOGO,
        _ => Modifiers::empty(),
    };
    let mut after = modifiers(event.modifiers);
    after.set(own, event.state == theirs::KeyState::Down);
    after
}
