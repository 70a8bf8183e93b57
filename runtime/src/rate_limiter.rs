//! A token bucket.

use std::time::Instant;

/// So long a share of the rate may pass at once.
const BURST_SECONDS: f64 = 0.1;

pub struct RateLimiter {
    per_second: f64,
    tokens: f64,
    refilled_at: Instant,
}

impl RateLimiter {
    pub fn new(per_second: f64, now: Instant) -> Self {
        Self { per_second, tokens: per_second * BURST_SECONDS, refilled_at: now }
    }

    pub fn take(&mut self, now: Instant) -> bool {
        let seconds = (now - std::mem::replace(&mut self.refilled_at, now)).as_secs_f64();
        self.tokens = (self.tokens + seconds * self.per_second).min(self.per_second * BURST_SECONDS);
        let has_one = self.tokens >= 1.0;
        self.tokens -= f64::from(has_one);
        has_one
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn a_flood_is_cut_to_the_limit_and_the_next_message_passes() {
        let start = Instant::now();
        let mut limiter = RateLimiter::new(5000.0, start);
        let passed =
            (1..=100_000).filter(|&count| limiter.take(start + Duration::from_micros(10 * count))).count();
        assert!(passed.abs_diff(5500) <= 1 && limiter.take(start + Duration::from_millis(1001)));
    }
}
