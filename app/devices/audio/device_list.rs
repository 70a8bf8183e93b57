//! The audio hosts and their devices, by name.

use super::jack;
use crate::devices::alsa_messages;
use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, HostId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

/// What there is to choose from in the settings. Each device has its id and its label.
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
        let named = |device: Device| (device_id(&device), device_name(&device));
        Self {
            hosts: cpal::available_hosts().iter().map(|host| host.name().to_owned()).collect(),
            outputs: told_apart(
                host.iter().flat_map(HostTrait::output_devices).flatten().map(named).collect(),
            ),
            inputs: told_apart(host.iter().flat_map(HostTrait::input_devices).flatten().map(named).collect()),
        }
    }
}

/// A name that several share, as ALSA's `hw:` and `plughw:` do, gets its id.
fn told_apart(devices: Vec<(String, String)>) -> Vec<(String, String)> {
    let is_shared = |name: &String| devices.iter().filter(|(_, other)| other == name).count() > 1;
    devices
        .iter()
        .map(|(id, name)| (id.clone(), if is_shared(name) { format!("{name} [{id}]") } else { name.clone() }))
        .collect()
}

pub fn describe_devices(id: HostId) -> Result<Vec<String>> {
    let describe = |device: Device| {
        let (config, direction) = match device.default_output_config() {
            Ok(config) => (config, "output"),
            Err(_) => (device.default_input_config().ok()?, "input"),
        };
        Some(format!(
            "{} [{}]: {direction}, {} channels, {} Hz",
            device_name(&device),
            device_id(&device),
            config.channels(),
            config.sample_rate()
        ))
    };
    Ok(cpal::host_from_id(id)?.devices()?.filter_map(describe).collect())
}

/// The hosts to try: the one named, or the system's own and then JACK. `cpal::default_host` would panic if the
/// system's could not be opened.
pub fn hosts(name: Option<&str>) -> Result<Vec<HostId>> {
    let mut hosts = cpal::available_hosts();
    let Some(name) = name else {
        hosts.sort_by_key(|&id| jack::is_jack(id));
        return Ok(hosts);
    };
    let found = hosts.iter().find(|id| id.name().eq_ignore_ascii_case(name)).map(|&id| vec![id]);
    let names: Vec<_> = hosts.iter().map(HostId::name).collect();
    found.with_context(|| format!("there is no audio host {name:?}; use one of: {}", names.join(", ")))
}

/// The host's default, if there is no `name`.
pub fn find_device(id: HostId, name: Option<&str>, direction: Direction) -> Result<Option<Device>> {
    let host = cpal::host_from_id(id)?;
    // Settings may hold the name that cpal once gave its JACK clients.
    let name = name.filter(|name| !(jack::is_jack(id) && name.starts_with("cpal_client")));
    let device = match (name, direction) {
        (None, Direction::Input) => host.default_input_device(),
        (None, Direction::Output) => host.default_output_device(),
        (Some(name), _) => {
            let mut devices: Vec<_> =
                if direction == Direction::Input { host.input_devices()? } else { host.output_devices()? }
                    .collect();
            let names: Vec<_> =
                devices.iter().map(|device| [device_name(device), device_id(device)]).collect();
            position_of(name, &names).map(|index| devices.swap_remove(index))
        }
    };
    Ok(device.and_then(|device| {
        if jack::is_jack(id) { jack::named_device(direction == Direction::Input) } else { Some(device) }
    }))
}

/// By its name or its id, or else by a part of either.
fn position_of(wanted: &str, devices: &[[String; 2]]) -> Option<usize> {
    let wanted = wanted.to_lowercase();
    let find = |fits: &dyn Fn(&str) -> bool| {
        devices.iter().position(|names| names.iter().any(|name| fits(&name.to_lowercase())))
    };
    let spelt_out = in_alsas_long_form(&wanted);
    find(&|name| name == wanted)
        .or_else(|| find(&|name| Some(name) == spelt_out.as_deref()))
        .or_else(|| find(&|name| name.contains(&wanted)))
}

/// `hw:1,0` and `hw:1` are listed as `hw:CARD=1,DEV=0`.
fn in_alsas_long_form(name: &str) -> Option<String> {
    let (plugin, place) = name.split_once(':')?;
    let (card, device) = place.split_once(',').unwrap_or((place, "0"));
    Some(format!(
        "{plugin}:card={},dev={}",
        card.trim_start_matches("card="),
        device.trim_start_matches("dev=")
    ))
}

/// Its `Display` fails, and so panics, once the device has gone.
pub fn device_name(device: &Device) -> String {
    device
        .description()
        .map_or_else(|_| "a device that has gone".to_owned(), |description| description.name().to_owned())
}

pub fn device_id(device: &Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn alsas_devices_are_told_apart_and_found_by_their_short_names() {
        let ids = ["plughw:CARD=1,DEV=0", "hw:CARD=1,DEV=0", "hw:CARD=USB,DEV=3"];
        let devices = ids.map(|id| ["Card".to_owned(), id.to_owned()]);
        let found = ["hw:1,0", "hw:1", "plughw:1,0", "hw:USB,3", "card", "hw:2,0"]
            .map(|name| position_of(name, &devices));
        assert_eq!(found, [Some(1), Some(1), Some(0), Some(2), Some(0), None]);
        let listed = told_apart(
            [("a", "Card"), ("b", "Card"), ("c", "Other")].map(|(id, name)| (id.into(), name.into())).into(),
        );
        assert!(listed.iter().map(|(_, label)| label).eq(["Card [a]", "Card [b]", "Other"]));
    }
}
