//! What cpal's JACK host lacks: a fixed name for its clients, and the count of the server's inputs.

use cpal::platform::JackHost;
use cpal::traits::HostTrait;
use cpal::{Device, HostId};
use jack::{Client, ClientOptions, PortFlags, PortSpec};

/// cpal adds `_out` or `_in`, and JACK a number for a second program. cpal's own name holds the process's id, so
/// saved connections would not hold.
const CLIENT: &str = "eigenpatch";

pub fn is_jack(host: HostId) -> bool {
    host == HostId::Jack
}

pub fn named_device(is_input: bool) -> Option<Device> {
    type JackDevice = <JackHost as HostTrait>::Device;
    let open = if is_input { JackDevice::default_input_device } else { JackDevice::default_output_device };
    let connects_ports = true;
    let starts_server = false;
    open(CLIENT, connects_ports, starts_server).ok().map(Device::from)
}

pub fn physical_inputs() -> Option<usize> {
    let (client, _) = Client::new(CLIENT, ClientOptions::NO_START_SERVER).ok()?;
    let audio = jack::AudioOut::default();
    Some(
        client.ports(None, Some(audio.jack_port_type()), PortFlags::IS_PHYSICAL | PortFlags::IS_OUTPUT).len(),
    )
}
