//! The DC blocker and the limiter, as far as each is wanted.

use super::dc_guard::DcGuard;
use super::limiter::Limiter;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Protection {
    /// For floating-point files, and for a host that has its own.
    None,
    /// For integer files.
    Limiter,
    /// For speakers.
    #[default]
    LimiterAndDcGuard,
}

pub(crate) struct OutputStage {
    dc_guard: Option<DcGuard>,
    limiter: Option<Limiter>,
}

impl OutputStage {
    pub fn new(protection: Protection, channels: usize, rate: u32) -> Self {
        Self {
            dc_guard: (protection == Protection::LimiterAndDcGuard).then(|| DcGuard::new(channels, rate)),
            limiter: (protection != Protection::None).then(|| Limiter::new(channels, rate)),
        }
    }

    /// Fills `out` with interleaved frames from `source`.
    pub fn fill(&mut self, out: &mut [f32], mut source: impl FnMut(&mut [f32])) {
        let Some(limiter) = &mut self.limiter else { return source(out) };
        limiter.fill(out, |block| {
            source(block);
            if let Some(dc_guard) = &mut self.dc_guard {
                dc_guard.process(block);
            }
        });
    }

    /// The highest peak above full scale that the limiter has caught since the last call.
    pub fn take_overload(&mut self) -> Option<f32> {
        self.limiter.as_mut()?.take_overload()
    }
}
