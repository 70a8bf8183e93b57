//! What asks the player for sound: a device, or a silent clock where there is none.

use super::output::{Failure, Output, Route};
use super::player::Loan;
use crate::devices::worker::Worker;
use anyhow::Result;
use cpal::traits::StreamTrait;
use std::time::Instant;

/// Dropping it ends the loan.
pub enum Driver {
    Device { stream: cpal::Stream, host: cpal::HostId, failure: Failure },
    Clock { _thread: Worker },
    None,
}

impl Driver {
    /// It is paused until [`Self::begin`].
    pub fn on_device(output: &Output, player: Loan) -> Result<Self> {
        let failure = Failure::default();
        Ok(Self::Device { stream: output.attach(player, &failure)?, host: output.host, failure })
    }

    pub fn on_clock(route: &Route, mut player: Loan) -> Result<Self> {
        let (period, mut block) = (route.latency(), vec![0.0; route.block as usize * route.channels]);
        let _thread = Worker::start("silent clock", move |stop| {
            let mut due = Instant::now();
            while stop.rest(due.saturating_duration_since(Instant::now())) {
                player.fill(&mut block, |sample| sample);
                due = (due + period).max(Instant::now() - period);
            }
        })?;
        Ok(Self::Clock { _thread })
    }

    pub fn begin(&self) -> Result<()> {
        if let Self::Device { stream, .. } = self {
            stream.play()?;
        }
        Ok(())
    }

    pub fn host(&self) -> Option<cpal::HostId> {
        if let Self::Device { host, .. } = self { Some(*host) } else { None }
    }

    pub fn failure(&self) -> Option<String> {
        if let Self::Device { failure, .. } = self { failure.get().map(ToString::to_string) } else { None }
    }
}
