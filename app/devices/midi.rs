//! MIDI ports, through midir. They are listed several times a second, so they may come and go.

use super::alsa_messages;
use anyhow::Result;
use eigenpatch_runtime::Worker;
use eigenpatch_runtime::input::{Bus, MidiSource};
use midir::{MidiInput, MidiInputConnection, MidiInputPort};
use std::collections::BTreeMap;
use std::time::Duration;

const CLIENT: &str = "Eigenpatch";
const PERIOD: Duration = Duration::from_millis(250);
/// While the system has no MIDI at all.
const SLOW_PERIOD: Duration = Duration::from_secs(1);

pub fn port_names() -> Result<Vec<String>> {
    Ok(ports(&MidiInput::new(CLIENT)?).into_iter().map(|(name, _)| name).collect())
}

/// `choice` holds parts of names. `None` is every port.
pub fn is_chosen(choice: Option<&[String]>, name: &str) -> bool {
    choice.is_none_or(|parts| parts.iter().any(|part| name.to_lowercase().contains(&part.to_lowercase())))
}

fn ports(input: &MidiInput) -> Vec<(String, MidiInputPort)> {
    // ALSA ends a name with numbers, as in 24:0, that change each time the device is plugged in.
    let is_address =
        |word: &str| word.split_once(':').is_some_and(|(a, b)| a.parse::<u8>().and(b.parse::<u8>()).is_ok());
    let without_address = |name: &str| {
        name.rsplit_once(' ').filter(|(_, last)| is_address(last)).map_or(name, |(rest, _)| rest).to_owned()
    };
    input
        .ports()
        .into_iter()
        .filter_map(|port| Some((without_address(&input.port_name(&port).ok()?), port)))
        .collect()
}

pub fn start(bus: Bus, choice: Option<Vec<String>>) -> Result<Worker> {
    Ok(Worker::start("MIDI ports", move |stop| {
        let _quiet = alsa_messages::suppress();
        let mut lister = None;
        let mut open = BTreeMap::<String, MidiInputConnection<MidiSource>>::new();
        loop {
            lister = lister.or_else(|| may_have_midi().then(|| MidiInput::new(CLIENT).ok())?);
            let present = lister.as_ref().map(ports).unwrap_or_default();
            open.retain(|id, _| present.iter().any(|(_, port)| port.id() == *id));
            for (_, port) in present.iter().filter(|(name, _)| is_chosen(choice.as_deref(), name)) {
                if !open.contains_key(&port.id()) {
                    open.extend(connect(port, &bus).map(|connection| (port.id(), connection)));
                }
            }
            let listed = present.iter().map(|(name, port)| (name.clone(), open.contains_key(&port.id())));
            bus.edit_devices(|devices| devices.midi_ports = listed.collect());
            // A JACK client sees nothing of a server that has been started again.
            lister.take_if(|_| cfg!(feature = "jack-midi") && present.is_empty());
            if !stop.sleep(if lister.is_some() { PERIOD } else { SLOW_PERIOD }) {
                break;
            }
        }
    })?)
}

/// A look for ALSA's sequencer costs far less than a try at opening it.
fn may_have_midi() -> bool {
    !cfg!(target_os = "linux") || cfg!(feature = "jack-midi") || std::path::Path::new("/dev/snd/seq").exists()
}

fn connect(port: &MidiInputPort, bus: &Bus) -> Option<MidiInputConnection<MidiSource>> {
    let receive = |_, bytes: &[u8], source: &mut MidiSource| source.receive(bytes);
    MidiInput::new(CLIENT).ok()?.connect(port, "in", receive, MidiSource::new(bus.clone())).ok()
}
