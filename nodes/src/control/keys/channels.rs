//! The controller state of each MIDI channel, with MPE zones.

use eigenpatch_graph::{Event, Message};

const DATA_COARSE: u8 = 6;
const DATA_FINE: u8 = 38;
const NRPN_LOW: u8 = 98;
const NRPN_HIGH: u8 = 99;
const RPN_LOW: u8 = 100;
const RPN_HIGH: u8 = 101;

const BEND_RANGE: [u8; 2] = [0, 0];
const FINE_TUNING: [u8; 2] = [0, 1];
const COARSE_TUNING: [u8; 2] = [0, 2];
const MPE_ZONE: [u8; 2] = [0, 6];
const NO_PARAMETER: [u8; 2] = [127, 127];

const LOWER_MANAGER: usize = 0;
const UPPER_MANAGER: usize = 15;
const DEFAULT_BEND_RANGE: [u8; 2] = [2, 0];
const MPE_BEND_RANGE: [u8; 2] = [48, 0];

#[derive(Clone, Copy)]
struct Channel {
    bend: i16,
    /// Semitones and cents.
    bend_range: [u8; 2],
    /// Fourteen bits, from a semitone down to a semitone up.
    fine_tuning: [u8; 2],
    coarse_tuning: u8,
    parameter: [u8; 2],
    pedal: bool,
    pressure: u8,
    slide: u8,
    /// On a member of an MPE zone: the channel whose controllers act on the whole zone.
    manager: Option<usize>,
}

impl Channel {
    const DEFAULT: Self = Self {
        bend: 0,
        bend_range: DEFAULT_BEND_RANGE,
        fine_tuning: [64, 0],
        coarse_tuning: 64,
        parameter: NO_PARAMETER,
        pedal: false,
        pressure: 0,
        slide: 0,
        manager: None,
    };

    fn semitones(&self) -> f64 {
        let range = f64::from(self.bend_range[0]) + f64::from(self.bend_range[1]) / 100.0;
        let fine = (f64::from(self.fine_tuning[0]) * 128.0 + f64::from(self.fine_tuning[1])) / 8192.0 - 1.0;
        f64::from(self.bend) / 8192.0 * range + fine + f64::from(self.coarse_tuning) - 64.0
    }
}

pub struct Channels([Channel; 16]);

impl Channels {
    pub fn new() -> Self {
        Self([Channel::DEFAULT; 16])
    }

    /// Bend and tuning together.
    pub fn semitones(&self, channel: u8) -> f64 {
        self.with_manager(channel).map(Channel::semitones).sum()
    }

    pub fn pedal(&self, channel: u8) -> bool {
        self.with_manager(channel).any(|channel| channel.pedal)
    }

    pub fn pressure(&self, channel: u8) -> f64 {
        self.with_manager(channel).map(|channel| f64::from(channel.pressure) / 127.0).sum::<f64>().min(1.0)
    }

    pub fn slide(&self, channel: u8) -> f64 {
        f64::from(self.0[index(channel)].slide) / 127.0
    }

    /// Whether a message on `sender` applies to a note of `channel`. An MPE member channel's messages stop at the
    /// note's release, since the channel is then reused for another note.
    pub fn applies_to(&self, sender: u8, channel: u8, is_released: bool) -> bool {
        match self.0[index(channel)].manager {
            Some(manager) => index(sender) == manager || sender == channel && !is_released,
            None => sender == channel,
        }
    }

    pub fn handle(&mut self, event: Event) {
        let channel = &mut self.0[index(event.channel)];
        match event.message {
            Message::Bend(bend) => channel.bend = bend,
            Message::Pressure(value) => channel.pressure = value,
            Message::Control { controller, value } => match controller {
                Message::SUSTAIN_PEDAL => channel.pedal = value >= 64,
                Message::SLIDE => channel.slide = value,
                Message::RESET_CONTROLLERS => {
                    *channel =
                        Channel { bend: 0, pedal: false, pressure: 0, parameter: NO_PARAMETER, ..*channel }
                }
                RPN_HIGH => channel.parameter[0] = value,
                RPN_LOW => channel.parameter[1] = value,
                NRPN_LOW | NRPN_HIGH => channel.parameter = NO_PARAMETER,
                DATA_COARSE | DATA_FINE => self.enter_data(index(event.channel), controller, value),
                _ => {}
            },
            _ => {}
        }
    }

    fn enter_data(&mut self, index: usize, controller: u8, value: u8) {
        let channel = &mut self.0[index];
        let entered = |old: [u8; 2]| if controller == DATA_COARSE { [value, 0] } else { [old[0], value] };
        match (channel.parameter, controller) {
            (BEND_RANGE, _) => {
                channel.bend_range = entered(channel.bend_range);
                // The members of a zone share one range.
                let Channel { manager, bend_range, .. } = *channel;
                for other in self.0.iter_mut().filter(|other| manager.is_some() && other.manager == manager) {
                    other.bend_range = bend_range;
                }
            }
            (FINE_TUNING, _) => channel.fine_tuning = entered(channel.fine_tuning),
            (COARSE_TUNING, DATA_COARSE) => channel.coarse_tuning = value,
            (MPE_ZONE, DATA_COARSE) if matches!(index, LOWER_MANAGER | UPPER_MANAGER) => {
                self.set_zone(index, value.into())
            }
            _ => {}
        }
    }

    fn set_zone(&mut self, manager: usize, members: usize) {
        for (index, channel) in self.0.iter_mut().enumerate() {
            if index != manager && index.abs_diff(manager) <= members {
                channel.manager = Some(manager);
                channel.bend_range = MPE_BEND_RANGE;
            } else if index == manager || channel.manager == Some(manager) {
                channel.manager = None;
                channel.bend_range = DEFAULT_BEND_RANGE;
            }
        }
    }

    fn with_manager(&self, channel: u8) -> impl Iterator<Item = &Channel> {
        let own = &self.0[index(channel)];
        std::iter::once(own).chain(own.manager.map(|manager| &self.0[manager]))
    }
}

fn index(channel: u8) -> usize {
    usize::from(channel % 16)
}
