//! Sound cards, MIDI ports, gamepads and OSC.

mod alsa_messages;
pub mod audio;
mod controllers;
pub mod midi;
pub mod midi_out;
mod senders;

pub use controllers::Controllers;
pub use senders::Senders;

use eigenpatch_runtime::input::gamepad;
use std::fmt::Write;

/// Everything that is plugged in. What cannot be asked says why, and the rest is listed all the same.
pub fn describe_all() -> String {
    let _quiet = alsa_messages::suppress();
    let hosts = cpal::available_hosts()
        .into_iter()
        .map(|id| (format!("Audio host {}", id.name()), audio::describe_devices(id)));
    let controllers = [
        ("MIDI inputs".to_owned(), midi::port_names()),
        ("MIDI outputs".to_owned(), midi_out::port_names()),
        ("Gamepads".to_owned(), gamepad::names()),
    ];
    let mut text = String::new();
    for (title, names) in hosts.chain(controllers) {
        let lines = match names {
            Ok(names) if names.is_empty() => vec!["none".to_owned()],
            Ok(names) => names,
            Err(error) => vec![format!("none: {error:#}")],
        };
        let _ = writeln!(text, "{title}\n  {}", lines.join("\n  "));
    }
    text
}
