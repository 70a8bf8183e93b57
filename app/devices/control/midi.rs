//! MIDI ports, through midir. They are looked over several times a second, so they may come and go.

use super::Bus;
use crate::devices::audio::quieten_alsa;
use crate::devices::worker::Worker;
use crate::files::midi::translate;
use anyhow::Result;
use eigenpatch_graph::{Event, Message, Transport};
use midir::{MidiInput, MidiInputConnection, MidiInputPort};
use midly::live::{LiveEvent, SystemCommon, SystemRealtime};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

const CLIENT: &str = "Eigenpatch";
const PERIOD: Duration = Duration::from_millis(250);
/// While the system has no MIDI at all.
const SLOW_PERIOD: Duration = Duration::from_secs(1);

pub fn midi_ports() -> Result<Vec<String>> {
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
    let lasting = |name: &str| {
        name.rsplit_once(' ').filter(|(_, last)| is_address(last)).map_or(name, |(rest, _)| rest).to_owned()
    };
    input
        .ports()
        .into_iter()
        .filter_map(|port| Some((lasting(&input.port_name(&port).ok()?), port)))
        .collect()
}

pub fn start(bus: Bus, choice: Option<Vec<String>>) -> Result<Worker> {
    Ok(Worker::start("MIDI ports", move |stop| {
        let _quiet = quieten_alsa();
        let (mut lister, mut open) = (None, BTreeMap::<String, MidiInputConnection<Player>>::new());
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
            bus.edit_roster(|roster| roster.midi_ports = listed.collect());
            // A JACK client sees nothing of a server that has been started again.
            lister.take_if(|_| cfg!(feature = "jack-midi") && present.is_empty());
            if !stop.rest(if lister.is_some() { PERIOD } else { SLOW_PERIOD }) {
                break;
            }
        }
    })?)
}

/// A look for ALSA's sequencer costs far less than a try at opening it.
fn may_have_midi() -> bool {
    !cfg!(target_os = "linux") || cfg!(feature = "jack-midi") || std::path::Path::new("/dev/snd/seq").exists()
}

fn connect(port: &MidiInputPort, bus: &Bus) -> Option<MidiInputConnection<Player>> {
    let player = Player { bus: bus.clone(), notes: BTreeSet::new(), channels: BTreeSet::new() };
    MidiInput::new(CLIENT).ok()?.connect(port, "in", |_, bytes, player| player.hear(bytes), player).ok()
}

/// One port. Whatever it still holds when it goes is let go.
struct Player {
    bus: Bus,
    notes: BTreeSet<(u8, u8)>,
    channels: BTreeSet<u8>,
}

impl Player {
    fn hear(&mut self, bytes: &[u8]) {
        let Some(event) = parse(bytes) else { return };
        match event.message {
            Message::NoteOn { key, .. } => _ = self.notes.insert((event.channel, key)),
            Message::NoteOff { key } => _ = self.notes.remove(&(event.channel, key)),
            Message::Bend(_) | Message::Control { controller: Message::SUSTAIN_PEDAL, .. } => {
                _ = self.channels.insert(event.channel)
            }
            _ => {}
        }
        self.bus.play(event);
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        let reset = Message::Control { controller: Message::RESET_CONTROLLERS, value: 0 };
        self.notes.iter().for_each(|&(channel, key)| self.bus.play(Message::NoteOff { key }.on(channel)));
        self.channels.iter().for_each(|&channel| self.bus.play(reset.on(channel)));
    }
}

fn parse(bytes: &[u8]) -> Option<Event> {
    let transport = match LiveEvent::parse(bytes).ok()? {
        LiveEvent::Midi { channel, message } => return Some(translate(message)?.on(channel.as_int())),
        LiveEvent::Realtime(SystemRealtime::TimingClock) => Transport::Tick,
        LiveEvent::Realtime(SystemRealtime::Start) => Transport::Start,
        LiveEvent::Realtime(SystemRealtime::Continue) => Transport::Continue,
        LiveEvent::Realtime(SystemRealtime::Stop) => Transport::Stop,
        LiveEvent::Common(SystemCommon::SongPosition(place)) => Transport::Position(place.as_int()),
        _ => return None,
    };
    Some(Message::Transport(transport).on(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_that_goes_lets_go_of_its_own_notes_and_pedal() {
        let bus = Bus::default();
        let mut queue = bus.attach();
        let mut player = Player { bus, notes: BTreeSet::new(), channels: BTreeSet::new() };
        for bytes in [
            &[0x92, 60, 9][..],
            &[0x92, 62, 9],
            &[0x92, 62, 0],
            &[0xb2, 64, 127],
            &[0xf2, 1, 1],
            &[0xfe],
            &[0x90],
            &[],
        ] {
            player.hear(bytes);
        }
        drop(player);
        let played: Vec<Event> = std::iter::from_fn(|| queue.pop().ok()).map(|(_, event)| event).collect();
        let reset = Message::Control { controller: Message::RESET_CONTROLLERS, value: 0 };
        assert_eq!(
            played[4..],
            [
                Message::Transport(Transport::Position(129)).on(0),
                Message::NoteOff { key: 60 }.on(2),
                reset.on(2)
            ]
        );
    }
}
