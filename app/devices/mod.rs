//! Sound cards, MIDI ports, gamepads and OSC.

pub mod audio;
pub mod control;
mod worker;

use std::fmt::Write;

/// Everything that is plugged in. What cannot be asked says why, and the rest is listed all the same.
pub fn describe_all() -> String {
    let _quiet = audio::quieten_alsa();
    let hosts = cpal::available_hosts()
        .into_iter()
        .map(|id| (format!("Audio host {}", id.name()), audio::describe_devices(id)));
    let controllers =
        [("MIDI inputs".to_owned(), control::midi_ports()), ("Gamepads".to_owned(), control::gamepads())];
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
