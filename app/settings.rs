//! The devices that the user has chosen, remembered between runs.

use crate::cli::{DeviceArgs, EngineArgs};
use anyhow::{Context, Result};
use eigenpatch_graph::Config;
use eigenpatch_runtime::files::{free_name, read_text, write_whole};
use serde::{Deserialize, Serialize};
use std::fs;
use std::net::SocketAddr;
use std::path::Path;

const FILE: &str = "settings.ron";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum InputDevice {
    #[default]
    Default,
    Off,
    Named(String),
}

impl InputDevice {
    pub fn name(&self) -> Option<&str> {
        if let Self::Named(name) = self { Some(name) } else { None }
    }
}

/// `None` leaves a choice to the system.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct AudioSettings {
    pub host: Option<String>,
    pub device: Option<String>,
    pub rate: Option<u32>,
    pub block: Option<usize>,
    pub channels: Option<usize>,
    pub input: InputDevice,
}

impl AudioSettings {
    /// A device that is named on the command line takes nothing over from the one that was remembered.
    pub fn with_flags(&self, engine: &EngineArgs, device: &DeviceArgs) -> Self {
        let own =
            if device.host.is_some() || device.device.is_some() { Self::default() } else { self.clone() };
        Self {
            host: device.host.clone().or(own.host),
            device: device.device.clone().or(own.device),
            rate: engine.rate.or(own.rate),
            block: engine.block.or(own.block),
            channels: engine.channels.or(own.channels),
            input: device.input_device.clone().map_or(own.input, InputDevice::Named),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub audio: AudioSettings,
    /// Parts of the ports' names. `None` is all of them.
    pub midi_inputs: Option<Vec<String>>,
    /// Where the editor listens.
    pub osc: Option<SocketAddr>,
    /// A part of the name of the port that the patch sends to.
    pub midi_out: Option<String>,
    pub osc_out: Option<SocketAddr>,
    /// Whether the editor leaves the patch out of its recordings.
    pub no_patch: bool,
}

impl Settings {
    /// A file that cannot be read is set aside, so that saving does not destroy it. The text says so.
    pub fn load(folder: Option<&Path>) -> (Self, Option<String>) {
        let Some(path) = folder.map(|folder| folder.join(FILE)).filter(|path| path.exists()) else {
            return Default::default();
        };
        match read_text(&path, 1).and_then(|text| Ok(ron::from_str::<Self>(&text)?)) {
            Ok(mut settings) => {
                settings.audio.rate.take_if(|rate| !Config::RATES.contains(rate));
                settings.audio.channels.take_if(|channels| !Config::CHANNELS.contains(channels));
                (settings, None)
            }
            Err(error) => {
                let aside = free_name(&path);
                let kept = if fs::rename(&path, &aside).is_ok() { aside } else { path };
                (
                    Self::default(),
                    Some(format!(
                        "The settings in {} cannot be read ({error:#}), so the defaults are used.",
                        kept.display()
                    )),
                )
            }
        }
    }

    pub fn save(&self, folder: Option<&Path>) -> Result<()> {
        let save = || {
            let folder = folder.context("there is no home folder")?;
            fs::create_dir_all(folder)?;
            write_whole(&folder.join(FILE), &ron::ser::to_string_pretty(self, Default::default())?)
        };
        save().context("The settings cannot be remembered")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_settings_of_the_first_release_open_whole() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(FILE), include_str!("../tests/frozen/settings-1.ron")).unwrap();
        let audio = AudioSettings {
            host: Some("JACK".into()),
            device: Some("cpal_client_out".into()),
            rate: Some(44_100),
            block: Some(128),
            channels: Some(4),
            input: InputDevice::Named("cpal_client_in".into()),
        };
        let midi_inputs = Some(vec!["Keystation".into()]);
        let settings = Settings {
            audio,
            midi_inputs,
            osc: Some(([127, 0, 0, 1], 9000).into()),
            no_patch: true,
            midi_out: None,
            osc_out: None,
        };
        assert_eq!(Settings::load(Some(folder.path())), (settings, None));
    }

    #[test]
    fn settings_come_back_and_a_broken_file_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let audio = AudioSettings {
            host: Some("JACK".into()),
            block: Some(128),
            input: InputDevice::Off,
            ..Default::default()
        };
        let settings = Settings { audio, osc: Some(([127, 0, 0, 1], 9000).into()), ..Default::default() };
        settings.save(Some(folder.path())).unwrap();
        assert_eq!(Settings::load(Some(folder.path())), (settings, None));

        fs::write(folder.path().join(FILE), "(audio: (rate: Some(").unwrap();
        let (settings, warning) = Settings::load(Some(folder.path()));
        assert!(settings == Settings::default() && warning.unwrap().contains("settings-2.ron"));
        assert_eq!(fs::read_to_string(folder.path().join("settings-2.ron")).unwrap(), "(audio: (rate: Some(");
    }
}
