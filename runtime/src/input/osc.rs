//! Listens for OSC on a UDP port.

use super::{Bus, osc_packet};
use crate::worker::Worker;
use anyhow::{Context, Result};
use std::net::{SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

/// How long a change of port, or the end of the program, may wait for this thread.
const READ_TIMEOUT: Duration = Duration::from_millis(100);
const MAX_PACKET: usize = 1 << 16;
/// Several phones with all their sensors on send a tenth of this.
const MAX_A_SECOND: f64 = 5000.0;
const MAX_BURST: f64 = 500.0;

/// Also gives the address, which differs from the one asked for if that had port 0.
pub fn start(bus: Bus, address: SocketAddr) -> Result<(SocketAddr, Worker)> {
    let socket = UdpSocket::bind(address).with_context(|| format!("cannot listen for OSC on {address}"))?;
    socket.set_read_timeout(Some(READ_TIMEOUT))?;
    let address = socket.local_addr()?;
    let worker = Worker::start("OSC", move |stop| {
        let mut packet = vec![0; MAX_PACKET];
        let mut limiter = RateLimiter { tokens: MAX_BURST, refilled_at: Instant::now() };
        while !stop.is_raised() {
            let Ok(length) = socket.recv(&mut packet) else { continue };
            let now = Instant::now();
            for message in osc_packet::read(&packet[..length]) {
                match message.filter(|_| limiter.take(now)) {
                    Some(message) => bus.play_osc(message, now),
                    None => bus.edit_devices(|devices| devices.osc_dropped += 1),
                }
            }
        }
    })?;
    Ok((address, worker))
}

/// A token bucket.
struct RateLimiter {
    tokens: f64,
    refilled_at: Instant,
}

impl RateLimiter {
    fn take(&mut self, now: Instant) -> bool {
        let seconds = (now - std::mem::replace(&mut self.refilled_at, now)).as_secs_f64();
        self.tokens = (self.tokens + seconds * MAX_A_SECOND).min(MAX_BURST);
        let has_one = self.tokens >= 1.0;
        self.tokens -= f64::from(has_one);
        has_one
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_is_cut_to_the_limit_and_the_next_message_passes() {
        let start = Instant::now();
        let mut limiter = RateLimiter { tokens: MAX_BURST, refilled_at: start };
        let passed =
            (1..=100_000).filter(|&count| limiter.take(start + Duration::from_micros(10 * count))).count();
        assert!(passed.abs_diff(5500) <= 1 && limiter.take(start + Duration::from_millis(1001)));
    }
}
