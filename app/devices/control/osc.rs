//! Listens for OSC on a UDP port.

use super::{Bus, osc_packet};
use crate::devices::worker::Worker;
use anyhow::{Context, Result};
use std::net::{SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

/// How long a change of port, or the end of the program, may wait for this thread.
const PATIENCE: Duration = Duration::from_millis(100);
const MAX_PACKET: usize = 1 << 16;
/// Several phones with all their sensors on send a tenth of this.
const MAX_A_SECOND: f64 = 5000.0;
const MAX_AT_ONCE: f64 = 500.0;

/// Also gives the address, which differs from the one asked for if that had port 0.
pub fn start(bus: Bus, address: SocketAddr) -> Result<(SocketAddr, Worker)> {
    let socket = UdpSocket::bind(address).with_context(|| format!("cannot listen for OSC on {address}"))?;
    socket.set_read_timeout(Some(PATIENCE))?;
    let address = socket.local_addr()?;
    let worker = Worker::start("OSC", move |stop| {
        let (mut packet, mut ration) =
            (vec![0; MAX_PACKET], Ration { left: MAX_AT_ONCE, counted: Instant::now() });
        while stop.rest(Duration::ZERO) {
            let Ok(length) = socket.recv(&mut packet) else { continue };
            for message in osc_packet::read(&packet[..length]) {
                match message.filter(|_| ration.take(Instant::now())) {
                    Some(message) => bus.play_osc(message),
                    None => bus.edit_roster(|roster| roster.osc_dropped += 1),
                }
            }
        }
    })?;
    Ok((address, worker))
}

struct Ration {
    left: f64,
    counted: Instant,
}

impl Ration {
    fn take(&mut self, now: Instant) -> bool {
        let seconds = (now - std::mem::replace(&mut self.counted, now)).as_secs_f64();
        self.left = (self.left + seconds * MAX_A_SECOND).min(MAX_AT_ONCE);
        let has_one = self.left >= 1.0;
        self.left -= f64::from(has_one);
        has_one
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_is_cut_to_the_ration_and_the_next_message_passes() {
        let start = Instant::now();
        let mut ration = Ration { left: MAX_AT_ONCE, counted: start };
        let passed =
            (1..=100_000).filter(|&count| ration.take(start + Duration::from_micros(10 * count))).count();
        assert!(passed.abs_diff(5500) <= 1 && ration.take(start + Duration::from_millis(1001)));
    }
}
