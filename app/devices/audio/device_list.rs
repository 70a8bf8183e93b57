//! The audio hosts and their devices, by name.

use crate::devices::alsa_messages;
use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, HostId};

/// What there is to choose from in the settings. Each device has its id and its name.
#[derive(Clone, Debug, Default)]
pub struct DeviceList {
    pub hosts: Vec<String>,
    pub outputs: Vec<(String, String)>,
    pub inputs: Vec<(String, String)>,
}

impl DeviceList {
    /// With the devices of `host`, or of the system's own.
    pub fn of(host: Option<&str>) -> Self {
        let _quiet = alsa_messages::suppress();
        let host = hosts(host).ok().and_then(|hosts| cpal::host_from_id(*hosts.first()?).ok());
        let named = |device: Device| (device_id(&device), device.to_string());
        Self {
            hosts: cpal::available_hosts().iter().map(|host| host.name().to_owned()).collect(),
            outputs: host.iter().flat_map(HostTrait::output_devices).flatten().map(named).collect(),
            inputs: host.iter().flat_map(HostTrait::input_devices).flatten().map(named).collect(),
        }
    }
}

pub fn describe_devices(id: HostId) -> Result<Vec<String>> {
    let describe = |device: Device| {
        let (config, direction) = match device.default_output_config() {
            Ok(config) => (config, "output"),
            Err(_) => (device.default_input_config().ok()?, "input"),
        };
        Some(format!(
            "{device} [{}]: {direction}, {} channels, {} Hz",
            device_id(&device),
            config.channels(),
            config.sample_rate()
        ))
    };
    Ok(cpal::host_from_id(id)?.devices()?.filter_map(describe).collect())
}

/// The hosts to try: the one named, or the system's default and then the others.
pub fn hosts(name: Option<&str>) -> Result<Vec<HostId>> {
    let mut hosts = cpal::available_hosts();
    let Some(name) = name else {
        let default = cpal::default_host().id();
        hosts.sort_by_key(|&id| id != default);
        return Ok(hosts);
    };
    let found = hosts.iter().find(|id| id.name().eq_ignore_ascii_case(name)).map(|&id| vec![id]);
    let names: Vec<_> = hosts.iter().map(HostId::name).collect();
    found.with_context(|| format!("there is no audio host {name:?}; use one of: {}", names.join(", ")))
}

/// By its name or its id, or else by a part of either.
pub fn find_device(devices: impl Iterator<Item = Device>, name: &str) -> Option<Device> {
    let wanted = name.to_lowercase();
    let names = |device: &Device| [device.to_string(), device_id(device)].map(|name| name.to_lowercase());
    let devices: Vec<Device> = devices.collect();
    let exact = devices.iter().find(|device| names(device).contains(&wanted));
    exact
        .or_else(|| devices.iter().find(|device| names(device).iter().any(|name| name.contains(&wanted))))
        .cloned()
}

fn device_id(device: &Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}
