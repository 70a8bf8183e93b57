//! The bytes of one track of a MIDI file. midly's own reader gives up a track at a meta event that it dislikes.

use eigenpatch_graph::Meter;

const SYSEX_START: u8 = 0xf0;
const SYSEX_END: u8 = 0xf7;
const META: u8 = 0xff;

const DEVICE_NAME: u8 = 0x09;
const PORT: u8 = 0x21;
const END_OF_TRACK: u8 = 0x2f;
const TEMPO: u8 = 0x51;
const TIME_SIGNATURE: u8 = 0x58;

#[derive(Clone, PartialEq)]
pub enum PortName {
    Number(u8),
    Device(Vec<u8>),
}

pub enum Item {
    /// As it would go down a cable.
    Message(Vec<u8>),
    /// Microseconds a quarter note.
    Tempo(u32),
    Meter(Meter),
    /// Where the track's later messages go.
    Port(PortName),
    /// Only takes time.
    Other,
}

/// The track's items by tick, and whether it reaches its end.
pub fn read(bytes: &[u8]) -> (Vec<(u64, Item)>, bool) {
    let mut track =
        Track { bytes, running_status: None, sysex: Vec::new(), has_port_number: false, has_ended: false };
    let mut items = Vec::new();
    let mut tick = 0;
    while !track.has_ended
        && let Some(delta) = track.number()
        && let Some(item) = track.item()
    {
        tick += delta as u64;
        items.push((tick, item));
    }
    (items, track.has_ended)
}

struct Track<'a> {
    bytes: &'a [u8],
    /// The standard ends it at a sysex or meta event, but real files go on with it.
    running_status: Option<u8>,
    /// The packets so far of a message that comes in several.
    sysex: Vec<u8>,
    has_port_number: bool,
    has_ended: bool,
}

impl<'a> Track<'a> {
    fn item(&mut self) -> Option<Item> {
        let status = match *self.bytes.first()? {
            0x80.. => *self.bytes.split_off_first()?,
            _ => self.running_status?,
        };
        let data_bytes = match status {
            META => return self.meta(),
            SYSEX_START | SYSEX_END => return self.packet(status),
            0xc0..=0xdf | 0xf1 | 0xf3 => 1,
            0xf4.. => 0,
            _ => 2,
        };
        if status < SYSEX_START {
            self.running_status = Some(status);
        }
        let data = self.bytes.split_off(..data_bytes)?;
        Some(Item::Message([status].into_iter().chain(data.iter().map(|byte| byte & 0x7f)).collect()))
    }

    fn meta(&mut self) -> Option<Item> {
        let kind = *self.bytes.split_off_first()?;
        Some(match (kind, self.block()?) {
            (TEMPO, &[high, middle, low, ..]) => Item::Tempo(u32::from_be_bytes([0, high, middle, low])),
            (TIME_SIGNATURE, &[numerator, power @ ..8, ..]) => {
                Meter::new(numerator, 1 << power).map_or(Item::Other, Item::Meter)
            }
            (PORT, &[number, ..]) => {
                self.has_port_number = true;
                Item::Port(PortName::Number(number))
            }
            (DEVICE_NAME, name @ [_, ..]) if !self.has_port_number => {
                Item::Port(PortName::Device(name.to_vec()))
            }
            _ => {
                self.has_ended = kind == END_OF_TRACK;
                Item::Other
            }
        })
    }

    /// F7 goes on with a message that has begun, and otherwise holds any bytes as they are.
    fn packet(&mut self, status: u8) -> Option<Item> {
        let data = self.block()?;
        if status == SYSEX_START {
            self.sysex = vec![SYSEX_START];
        }
        self.sysex.extend(data);
        let goes_on = self.sysex.first() == Some(&SYSEX_START) && self.sysex.last() != Some(&SYSEX_END);
        Some(if goes_on { Item::Other } else { Item::Message(std::mem::take(&mut self.sysex)) })
    }

    fn block(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?;
        self.bytes.split_off(..length)
    }

    /// Seven bits a byte, in at most four.
    fn number(&mut self) -> Option<usize> {
        let mut number = 0;
        for _ in 0..4 {
            let byte = *self.bytes.split_off_first()?;
            number = number << 7 | usize::from(byte & 0x7f);
            if byte < 0x80 {
                break;
            }
        }
        Some(number)
    }
}
