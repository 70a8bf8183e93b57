//! Sends the patch's OSC to one address, by UDP.

use super::queues::SendQueues;
use crate::rate_limiter::RateLimiter;
use crate::worker::Worker;
use anyhow::{Context, Result, ensure};
use eigenpatch_graph::node::outgoing::OscValues;
use rosc::{OscMessage, OscPacket, OscType};
use std::collections::VecDeque;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(2);
/// Of all the nodes together.
const MAX_A_SECOND: f64 = 2000.0;
/// With more waiting, a message takes the place of the one before it that has its address.
const MAX_BACKLOG: usize = 64;

pub fn start(queues: SendQueues, destination: SocketAddr) -> Result<Worker> {
    let cannot = || format!("cannot send OSC to {destination}");
    ensure!(destination.port() != 0, "{}: 0 is no port", cannot());
    let own: IpAddr = match destination.ip() {
        IpAddr::V4(ip) if ip.is_loopback() => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        IpAddr::V6(ip) if ip.is_loopback() => Ipv6Addr::LOCALHOST.into(),
        IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = UdpSocket::bind((own, 0)).with_context(cannot)?;
    socket.set_broadcast(own.is_ipv4()).and_then(|()| socket.set_nonblocking(true)).with_context(cannot)?;
    Ok(Worker::start("OSC out", move |stop| {
        let mut limiter = RateLimiter::new(MAX_A_SECOND, Instant::now());
        let mut waiting = VecDeque::<OscValues>::new();
        while stop.sleep(PERIOD) {
            let now = Instant::now();
            while let Some(message) = queues.next_osc(now) {
                let is_crowded = waiting.len() >= MAX_BACKLOG;
                match waiting
                    .iter_mut()
                    .rev()
                    .find(|other| is_crowded && other.address() == message.address())
                {
                    Some(older) => *older = message,
                    None => waiting.push_back(message),
                }
            }
            while !waiting.is_empty() && limiter.take(now) {
                if let Some(packet) = waiting.pop_front().as_ref().and_then(packet_of) {
                    // A receiver or a network that is not there yet may come later.
                    let _ = socket.send_to(&packet, destination);
                }
            }
        }
    })?)
}

fn packet_of(message: &OscValues) -> Option<Vec<u8>> {
    let args = message.values[..message.count].iter().copied().map(OscType::Float).collect();
    rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: message.address().to_owned(), args })).ok()
}
