//! Gamepads, MIDI and OSC. Each is read on a thread of its own, so it plays while the window is busy.

use super::midi::MidiInputs;
use anyhow::Result;
use eigenpatch_runtime::Worker;
use eigenpatch_runtime::input::{Bus, gamepad, osc};
use std::net::SocketAddr;

pub struct Controllers {
    bus: Bus,
    _gamepads: Worker,
    pub midi: MidiInputs,
    osc: Option<(SocketAddr, Worker)>,
}

impl Controllers {
    /// `midi_inputs` are parts of the names of the ports to play from. `None` is all of them.
    pub fn start(bus: &Bus, midi_inputs: Option<Vec<String>>) -> Result<Self> {
        Ok(Self {
            bus: bus.clone(),
            _gamepads: gamepad::start(bus.clone(), None)?,
            midi: MidiInputs::start(bus.clone(), midi_inputs)?,
            osc: None,
        })
    }

    /// With `None`, stops listening.
    pub fn listen(&mut self, address: Option<SocketAddr>) -> Result<()> {
        self.osc = None;
        self.osc = address.map(|address| osc::start(self.bus.clone(), address)).transpose()?;
        Ok(())
    }

    pub fn osc_address(&self) -> Option<SocketAddr> {
        self.osc.as_ref().map(|(address, _)| *address)
    }
}
