//! Listens for OSC on a UDP port.

use super::{Bus, osc_packet};
use crate::rate_limiter::RateLimiter;
use crate::worker::Worker;
use anyhow::{Context, Result};
use std::net::{SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

/// How long a change of port, or the end of the program, may wait for this thread.
const READ_TIMEOUT: Duration = Duration::from_millis(100);
const MAX_PACKET: usize = 1 << 16;
/// Several phones with all their sensors on send a tenth of this.
const MAX_A_SECOND: f64 = 5000.0;

/// Also gives the address, which differs from the one asked for if that had port 0.
pub fn start(bus: Bus, address: SocketAddr) -> Result<(SocketAddr, Worker)> {
    let socket = UdpSocket::bind(address).with_context(|| format!("cannot listen for OSC on {address}"))?;
    socket.set_read_timeout(Some(READ_TIMEOUT))?;
    let address = socket.local_addr()?;
    let worker = Worker::start("OSC", move |stop| {
        let mut packet = vec![0; MAX_PACKET];
        let mut limiter = RateLimiter::new(MAX_A_SECOND, Instant::now());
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
