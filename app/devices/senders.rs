//! Where the patch's MIDI and OSC go. Until the user names a destination there is no thread, port or socket.

use super::midi_out::MidiPort;
use anyhow::Result;
use eigenpatch_runtime::Worker;
use eigenpatch_runtime::send::{SendQueues, osc};
use std::net::SocketAddr;

pub struct Senders {
    queues: SendQueues,
    midi: Option<MidiPort>,
    osc: Option<(SocketAddr, Worker)>,
}

impl Senders {
    pub fn new(queues: &SendQueues) -> Self {
        Self { queues: queues.clone(), midi: None, osc: None }
    }

    /// `port` is a part of its name.
    pub fn send_midi_to(&mut self, port: Option<String>) -> Result<()> {
        self.midi = None;
        self.midi = port.map(|port| MidiPort::start(self.queues.clone(), port)).transpose()?;
        Ok(())
    }

    pub fn send_osc_to(&mut self, address: Option<SocketAddr>) -> Result<()> {
        self.osc = None;
        self.osc = address
            .map(|address| anyhow::Ok((address, osc::start(self.queues.clone(), address)?)))
            .transpose()?;
        Ok(())
    }

    pub fn osc_address(&self) -> Option<SocketAddr> {
        self.osc.as_ref().map(|(address, _)| *address)
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.midi.iter().flat_map(MidiPort::take_warnings).collect()
    }
}
