//! Live MIDI bytes from one source.

use super::Bus;
use crate::midi::decode;
use eigenpatch_graph::Message;
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

const ACTIVE_SENSING: u8 = 0xfe;
/// A device that has sent Active Sensing speaks at least every 300 ms.
const SENSING_TIMEOUT: Duration = Duration::from_millis(330);

/// One device. Dropping it releases its notes, pedals and bend.
pub struct MidiSource {
    bus: Bus,
    name: String,
    /// It takes one at its first message, since many devices never send any.
    port: Option<u8>,
    bent_channels: BTreeSet<u8>,
    /// The channel and the controller of each that has moved.
    pedals: BTreeSet<(u8, u8)>,
    /// When it last spoke, once it has sent Active Sensing.
    last_sensed: Option<Instant>,
}

impl MidiSource {
    pub fn new(bus: Bus, name: &str) -> Self {
        Self {
            bus,
            name: name.to_owned(),
            port: None,
            bent_channels: BTreeSet::new(),
            pedals: BTreeSet::new(),
            last_sensed: None,
        }
    }

    pub fn receive(&mut self, bytes: &[u8]) {
        let is_sensing = bytes == [ACTIVE_SENSING];
        if is_sensing || self.last_sensed.is_some() {
            self.last_sensed = Some(Instant::now());
        }
        if is_sensing {
            return;
        }
        // A system exclusive message that is unknown is passed over.
        let _ = decode(bytes, self.port(), |event| {
            match event.message {
                Message::Bend(_) => {
                    self.bent_channels.insert(event.channel);
                }
                Message::Control {
                    controller: pedal @ (Message::SUSTAIN_PEDAL | Message::SOSTENUTO_PEDAL),
                    ..
                } => {
                    self.pedals.insert((event.channel, pedal));
                }
                _ => {}
            }
            self.bus.play(event);
        });
    }

    /// Call it a few times a second. It lets go of everything if the device's Active Sensing has stopped, as when
    /// its cable is pulled out of an interface.
    pub fn check_sensing(&mut self, now: Instant) {
        if self.last_sensed.take_if(|last| now.saturating_duration_since(*last) > SENSING_TIMEOUT).is_some() {
            self.release();
        }
    }

    fn port(&mut self) -> u8 {
        *self.port.get_or_insert_with(|| {
            let (port, is_stale) = self.bus.midi_ports().take(&self.name);
            if is_stale {
                self.bus.play(Message::Reset.on_port(port, 0));
            }
            port
        })
    }

    fn release(&mut self) {
        let Some(port) = self.port else { return };
        self.bus.play(Message::ReleaseAll.on_port(port, 0));
        for (channel, controller) in std::mem::take(&mut self.pedals) {
            self.bus.play(Message::Control { controller, value: 0 }.on(channel));
        }
        for channel in std::mem::take(&mut self.bent_channels) {
            self.bus.play(Message::Bend(0).on(channel));
        }
    }
}

impl Drop for MidiSource {
    fn drop(&mut self) {
        self.release();
        if let Some(port) = self.port {
            self.bus.midi_ports().give_back(port);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::AudioInput;
    use eigenpatch_graph::{Event, Transport};

    fn played_by(play: impl FnOnce(&Bus)) -> Vec<Event> {
        let bus = Bus::default();
        let mut queue = bus.attach();
        play(&bus);
        let event = |(_, input)| if let AudioInput::Event(event) = input { Some(event) } else { None };
        std::iter::from_fn(|| queue.pop().ok()).filter_map(event).collect()
    }

    #[test]
    fn each_device_has_channels_of_its_own_and_lets_go_of_them() {
        let played = played_by(|bus| {
            let [mut first, mut second] = ["first", "second"].map(|name| MidiSource::new(bus.clone(), name));
            first.receive(&[0xff]);
            for bytes in [&[0xe2, 0, 0][..], &[0xb2, 64, 127], &[0xf2, 1, 1], &[0x90], &[]] {
                second.receive(bytes);
            }
            drop(second);
        });
        let pedal = |value| Message::Control { controller: Message::SUSTAIN_PEDAL, value }.on(18);
        assert_eq!(
            played,
            [
                Message::Reset.on(0),
                Message::Bend(-8192).on(18),
                pedal(127),
                Message::Transport(Transport::Position(129)).on(16),
                Message::ReleaseAll.on(16),
                pedal(0),
                Message::Bend(0).on(18),
                Message::ReleaseAll.on(0),
            ]
        );
    }

    #[test]
    fn notes_end_when_active_sensing_stops_but_only_on_a_device_that_has_sent_it() {
        for (first, releases) in [(ACTIVE_SENSING, 2), (0xf6, 1)] {
            let played = played_by(|bus| {
                let mut source = MidiSource::new(bus.clone(), "");
                let before = Instant::now();
                source.receive(&[first]);
                source.receive(&[0x90, 60, 9]);
                source.check_sensing(before + Duration::from_millis(300));
                source.receive(&[0x90, 62, 9]);
                for _ in 0..2 {
                    source.check_sensing(Instant::now() + Duration::from_millis(340));
                }
            });
            assert_eq!(played[2..], vec![Message::ReleaseAll.on(0); releases]);
        }
    }
}
