//! What calls the processor: a device, or a silent clock where there is none.

use super::output::{Failure, Output, OutputInfo};
use anyhow::Result;
use cpal::traits::StreamTrait;
use eigenpatch_runtime::Worker;
use eigenpatch_runtime::audio::ProcessorGuard;
use std::time::Instant;

/// Dropping it gives the processor back to the runtime.
pub enum Driver {
    Device { stream: cpal::Stream, host: cpal::HostId, failure: Failure },
    Clock { _thread: Worker },
    None,
}

impl Driver {
    /// It is paused until [`Self::start`].
    pub fn on_device(output: &Output, processor: ProcessorGuard) -> Result<Self> {
        let failure = Failure::default();
        Ok(Self::Device { stream: output.attach(processor, &failure)?, host: output.host, failure })
    }

    pub fn on_clock(info: &OutputInfo, mut processor: ProcessorGuard) -> Result<Self> {
        let period = info.latency();
        let mut block = vec![0.0; info.block as usize * info.channels];
        let _thread = Worker::start("silent clock", move |stop| {
            let mut due = Instant::now();
            while stop.sleep(due.saturating_duration_since(Instant::now())) {
                processor.process(&mut block, |sample| sample);
                due = (due + period).max(Instant::now() - period);
            }
        })?;
        Ok(Self::Clock { _thread })
    }

    pub fn start(&self) -> Result<()> {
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
