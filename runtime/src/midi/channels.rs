//! A choice among MIDI's sixteen channels.

use eigenpatch_graph::Event;
use std::str::FromStr;

/// A bit for each channel, in every port alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelSet(u16);

impl ChannelSet {
    /// What belongs to no channel passes too.
    pub fn passes(self, event: Event) -> bool {
        !event.message.is_of_a_channel() || self.0 >> event.channel_in_port() & 1 == 1
    }
}

impl FromStr for ChannelSet {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let channel =
            |text: &str| text.trim().parse::<u8>().ok().filter(|channel| (1..=16).contains(channel));
        let bits_of = |part: &str| {
            let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
            let (first, last) = (channel(first)?, channel(last)?);
            (first <= last).then(|| u16::MAX >> (16 - last) & u16::MAX << (first - 1))
        };
        let bits = text.split(',').try_fold(0, |bits, part| Some(bits | bits_of(part)?));
        bits.map(Self).ok_or("write channels from 1 to 16, or rising ranges of them, such as 1-9,11-16")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn channels_and_ranges_are_counted_from_one() {
        assert_eq!("1-9,11-16".parse(), Ok(ChannelSet(!(1 << 9))));
        assert_eq!("16, 2".parse(), Ok(ChannelSet(0x8002)));
        for wrong in ["", "0", "17", "5-3", "1-", "a", "1,,2"] {
            assert!(wrong.parse::<ChannelSet>().is_err(), "{wrong}");
        }
    }
}
