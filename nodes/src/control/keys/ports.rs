//! The channels of every MIDI port, with their MPE zones, master controls and tunings.

use super::channel::{Channel, NextNote, PortChange};
use super::programs::{ProgramNumber, Programs};
use super::voice::Note;
use eigenpatch_graph::{Event, Master, Message, Tuning, choice};

const CHANNELS: usize = Event::CHANNELS_A_PORT as usize;
const LOWER_MANAGER: usize = 0;
const UPPER_MANAGER: usize = 15;
const MPE_BEND_RANGE: f64 = 48.0;
const A4: f64 = 69.0;

choice!(
    pub enum Mpe {
        Auto = "auto",
        On = "on",
        Off = "off",
    }
);

#[derive(Clone, Copy)]
struct Port {
    channels: [Channel; CHANNELS],
    gain: f64,
    balance: f64,
    /// In semitones.
    fine_tuning: f64,
    coarse_tuning: f64,
}

impl Port {
    fn new(bend_range: f64, mpe: Mpe) -> Self {
        let channels = [Channel::new(bend_range); CHANNELS];
        let mut port = Self { channels, gain: 1.0, balance: 0.0, fine_tuning: 0.0, coarse_tuning: 0.0 };
        if mpe == Mpe::On {
            port.set_zone(LOWER_MANAGER, CHANNELS - 1, bend_range);
        }
        port
    }

    fn set_zone(&mut self, manager: usize, members: usize, bend_range: f64) {
        for (index, channel) in self.channels.iter_mut().enumerate() {
            if index != manager && index.abs_diff(manager) <= members {
                channel.manager = Some(manager);
                channel.bend_range = MPE_BEND_RANGE;
            } else if index == manager || channel.manager == Some(manager) {
                channel.manager = None;
                channel.bend_range = bend_range;
            }
        }
    }

    /// The members of a zone share one range.
    fn share_bend_range(&mut self, index: usize) {
        let Channel { manager, bend_range, .. } = self.channels[index];
        for other in self.channels.iter_mut().filter(|other| manager.is_some() && other.manager == manager) {
            other.bend_range = bend_range;
        }
    }

    fn set_master(&mut self, master: Master) {
        let within = |value: f32, low: f64, high: f64| f64::from(value).max(low).min(high);
        match master {
            Master::Volume(value) => self.gain = within(value, 0.0, 1.0).powi(2),
            Master::Balance(value) => self.balance = within(value, -1.0, 1.0),
            Master::FineTuning(value) => self.fine_tuning = within(value, -1.0, 1.0),
            Master::CoarseTuning(value) => self.coarse_tuning = within(value, -64.0, 64.0),
            _ => {}
        }
    }
}

/// A `channel` here is an event's, which holds the port too.
pub struct Ports {
    ports: Vec<Port>,
    programs: Programs,
    /// For each key, its semitones from A4 by the node's own scale, unless it is silent.
    pitches: [Option<f64>; 128],
    bend_range: f64,
    mpe: Mpe,
}

impl Ports {
    pub const BYTES: usize = Event::PORTS as usize * size_of::<Port>() + Programs::BYTES;

    pub fn new(pitches: [Option<f64>; 128], bend_range: f64, mpe: Mpe) -> Self {
        let ports = vec![Port::new(bend_range, mpe); Event::PORTS.into()];
        Self { ports, programs: Programs::new(), pitches, bend_range, mpe }
    }

    pub fn is_set_up_like(&self, other: &Self) -> bool {
        (&self.pitches, self.bend_range, self.mpe) == (&other.pitches, other.bend_range, other.mpe)
    }

    /// In semitones from A4, with no bend. `None` for a silent key.
    pub fn pitch(&self, Note { channel, key }: Note) -> Option<f64> {
        let port = channel / Event::CHANNELS_A_PORT;
        let mut numbers = self.with_manager(channel).map(|channel| channel.tuning_program);
        let number = numbers.find(|&number| number != ProgramNumber::default()).unwrap_or_default();
        let programmed = self.programs.pitch(port, number, key).map(|pitch| f64::from(pitch) - A4);
        let mut offsets =
            self.with_manager(channel).map(|channel| channel.octave_tuning[usize::from(key) % 12]);
        let offset = offsets.find(|&offset| offset != 0.0).unwrap_or(0.0);
        Some(programmed.or(*self.pitches.get(usize::from(key))?)? + f64::from(offset))
    }

    /// With the channel's and the port's fine and coarse tuning.
    pub fn bend(&self, channel: u8) -> f64 {
        let port = self.port(channel);
        self.with_manager(channel).map(Channel::semitones).sum::<f64>()
            + port.fine_tuning
            + port.coarse_tuning
    }

    pub fn pressure(&self, channel: u8) -> f64 {
        self.with_manager(channel).map(|channel| f64::from(channel.pressure) / 127.0).sum::<f64>().min(1.0)
    }

    pub fn slide(&self, channel: u8) -> f64 {
        f64::from(self.channel(channel).slide) / 127.0
    }

    pub fn volume(&self, channel: u8) -> f64 {
        self.port(channel).gain * self.with_manager(channel).map(Channel::gain).product::<f64>()
    }

    pub fn pan(&self, channel: u8) -> f64 {
        (self.port(channel).balance + self.with_manager(channel).map(Channel::pan).sum::<f64>())
            .clamp(-1.0, 1.0)
    }

    pub fn glides(&self, channel: u8) -> bool {
        self.with_manager(channel).all(|channel| channel.glides)
    }

    pub fn is_mono(&self, channel: u8) -> bool {
        self.channel(channel).is_mono()
    }

    pub fn is_sostenuto_down(&self, channel: u8) -> bool {
        self.with_manager(channel).any(|channel| channel.sostenuto)
    }

    /// Whether a pedal would hold the note once its key is up.
    pub fn sustains(&self, note: Note) -> bool {
        self.with_manager(note.channel).any(|channel| channel.sustain)
            || self.channel(note.channel).caught_keys >> (note.key % 128) & 1 == 1
    }

    /// Whether the message, which has been handled, chose the channel's tuning program.
    pub fn chooses_tuning(&self, message: Message, channel: u8) -> bool {
        self.with_manager(channel).any(|channel| channel.chooses_tuning(message))
    }

    /// For a key that is down as the sostenuto pedal is pressed.
    pub fn catch(&mut self, note: Note) {
        self.channel_mut(note.channel).caught_keys |= 1 << (note.key % 128);
    }

    pub fn take_next_note(&mut self, channel: u8) -> NextNote {
        std::mem::take(&mut self.channel_mut(channel).next_note)
    }

    /// Whether an event applies to a note of `channel`. An MPE member channel's messages stop at the note's
    /// release, since the channel is then reused for another note.
    pub fn applies_to(&self, event: Event, channel: u8, is_released: bool) -> bool {
        let is_own = event.channel == channel;
        event.port() == channel / Event::CHANNELS_A_PORT
            && match self.channel(channel).manager {
                _ if event.message.is_of_a_port() => true,
                Some(manager) => usize::from(event.channel_in_port()) == manager || is_own && !is_released,
                None => is_own,
            }
    }

    pub fn handle(&mut self, event: Event) {
        let port = &mut self.ports[usize::from(event.port())];
        let index = usize::from(event.channel_in_port());
        match event.message {
            Message::Reset => {
                *port = Port::new(self.bend_range, self.mpe);
                self.programs.reset(event.port());
            }
            Message::ReleaseAll => {
                for channel in &mut port.channels {
                    channel.lift_pedals();
                }
            }
            Message::Master(master) => port.set_master(master),
            Message::Tuning(Tuning::Key { bank, program, key, pitch, .. }) => {
                self.programs.set(event.port(), ProgramNumber { bank, program }, key, pitch);
            }
            message => match port.channels[index].handle(message) {
                Some(PortChange::BendRange) => port.share_bend_range(index),
                Some(PortChange::Zone { members })
                    if self.mpe != Mpe::Off && matches!(index, LOWER_MANAGER | UPPER_MANAGER) =>
                {
                    port.set_zone(index, members.into(), self.bend_range);
                }
                _ => {}
            },
        }
        for index in 0..Event::CHANNELS_A_PORT {
            let channel = event.port() * Event::CHANNELS_A_PORT + index;
            if self.channel(channel).caught_keys != 0 && !self.is_sostenuto_down(channel) {
                self.channel_mut(channel).caught_keys = 0;
            }
        }
    }

    fn port(&self, channel: u8) -> &Port {
        &self.ports[usize::from(channel) / CHANNELS]
    }

    fn channel(&self, channel: u8) -> &Channel {
        &self.port(channel).channels[usize::from(channel) % CHANNELS]
    }

    fn channel_mut(&mut self, channel: u8) -> &mut Channel {
        &mut self.ports[usize::from(channel) / CHANNELS].channels[usize::from(channel) % CHANNELS]
    }

    fn with_manager(&self, channel: u8) -> impl Iterator<Item = &Channel> {
        let own = self.channel(channel);
        std::iter::once(own).chain(own.manager.map(|manager| &self.port(channel).channels[manager]))
    }
}
