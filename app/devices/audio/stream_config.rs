//! Chooses among the configurations that a device offers.

use cpal::{BufferSize, HostId, SampleFormat, StreamConfig, SupportedBufferSize, SupportedStreamConfigRange};

/// The best first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

#[derive(Clone, Copy)]
pub struct Wanted {
    pub rate: u32,
    pub channels: usize,
    /// Frames in a callback. They never change the sound, so the nearest that the device takes will do.
    pub block: u32,
}

#[derive(Clone, Copy)]
pub struct Chosen {
    pub format: SampleFormat,
    /// It has more channels than were wanted if the device opens with no fewer.
    pub config: StreamConfig,
    pub block: u32,
}

pub fn choose(
    host: HostId,
    offered: impl Iterator<Item = SupportedStreamConfigRange>,
    wanted: Wanted,
) -> Option<Chosen> {
    // WASAPI reports its period as the only size, but takes any buffer that is no shorter.
    choose_with(host.name() == "WASAPI", offered, wanted)
}

fn choose_with(
    takes_longer_blocks: bool,
    offered: impl Iterator<Item = SupportedStreamConfigRange>,
    wanted: Wanted,
) -> Option<Chosen> {
    let fitting = offered
        .filter(|range| usize::from(range.channels()) >= wanted.channels && range.contains_rate(wanted.rate));
    let ranked = fitting.filter_map(|range| {
        Some((FORMATS.iter().position(|&format| format == range.sample_format())?, range))
    });
    let (_, range) = ranked.min_by_key(|(rank, range)| (range.channels(), *rank))?;
    let fixed = match *range.buffer_size() {
        SupportedBufferSize::Range { min, .. } if takes_longer_blocks => Some(wanted.block.max(min)),
        SupportedBufferSize::Range { min, max } => Some(wanted.block.min(max).max(min)),
        SupportedBufferSize::Unknown => takes_longer_blocks.then_some(wanted.block),
    };
    let buffer_size = fixed.map_or(BufferSize::Default, BufferSize::Fixed);
    Some(Chosen {
        format: range.sample_format(),
        config: StreamConfig { channels: range.channels(), sample_rate: wanted.rate, buffer_size },
        block: fixed.unwrap_or(wanted.block),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(takes_longer_blocks: bool, offered: &[u16], channels: usize) -> Option<(u16, u32)> {
        let size = SupportedBufferSize::Range { min: 480, max: 480 };
        let offered = offered.iter().map(|&channels| {
            SupportedStreamConfigRange::new(channels, 48_000, 48_000, size, SampleFormat::F32)
        });
        let chosen =
            choose_with(takes_longer_blocks, offered, Wanted { rate: 48_000, channels, block: 2048 })?;
        Some((chosen.config.channels, chosen.block))
    }

    #[test]
    fn a_device_opens_with_the_fewest_channels_that_are_enough() {
        assert_eq!(
            [2, 3, 8, 11].map(|channels| chosen(false, &[10, 2, 8], channels)),
            [Some((2, 480)), Some((8, 480)), Some((8, 480)), None]
        );
    }

    #[test]
    fn a_host_that_reports_only_its_period_gets_the_buffer_that_was_asked_for() {
        assert_eq!(chosen(true, &[2], 2), Some((2, 2048)));
    }
}
