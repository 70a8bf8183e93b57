//! Gamepads, MIDI and OSC. Each is read on a thread of its own, so it plays while the window is busy.

use super::midi;
use anyhow::Result;
use eigenpatch_runtime::Worker;
use eigenpatch_runtime::input::{Bus, gamepad, osc};
use std::net::SocketAddr;

pub struct Controllers {
    bus: Bus,
    _gamepads: Worker,
    midi: Option<Worker>,
    osc: Option<(SocketAddr, Worker)>,
}

impl Controllers {
    /// `midi_inputs` are parts of the names of the ports to play from. `None` is all of them.
    pub fn start(bus: &Bus, midi_inputs: Option<Vec<String>>) -> Result<Self> {
        Ok(Self {
            bus: bus.clone(),
            _gamepads: gamepad::start(bus.clone())?,
            midi: Some(midi::start(bus.clone(), midi_inputs)?),
            osc: None,
        })
    }

    pub fn choose_midi(&mut self, inputs: Option<Vec<String>>) -> Result<()> {
        self.midi = None;
        self.midi = Some(midi::start(self.bus.clone(), inputs)?);
        Ok(())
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
