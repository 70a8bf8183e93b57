//! The editor's engine and its devices.

use crate::cli::{DeviceArgs, EngineArgs};
use crate::devices::audio::{Live, Programme};
use crate::devices::control::{Bus, Controllers};
use crate::files::free_name;
use crate::settings::{AudioSettings, Folders, Settings};
use anyhow::{Context, Result};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::NodeId;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Instant;

pub struct Sound {
    pub live: Live,
    pub bus: Bus,
    controllers: Option<Controllers>,
    /// As they are now, flags included.
    pub settings: Settings,
    /// Only what was chosen in the panel.
    remembered: Settings,
    pub folders: Folders,
    pub recording_since: Option<Instant>,
    hand: Option<(NodeId, (f32, f32))>,
}

impl Sound {
    /// Also says what could not be had.
    pub fn start(
        patch: &Patch,
        engine: &EngineArgs,
        device: &DeviceArgs,
        folders: Folders,
    ) -> Result<(Self, Vec<String>)> {
        let (remembered, complaint) = Settings::load(folders.config.as_deref());
        let mut complaints = Vec::from_iter(complaint);
        let settings = Settings {
            audio: remembered.audio.with_flags(engine, device),
            midi_inputs: device.midi_inputs().or(remembered.midi_inputs.clone()),
            osc: device.osc.or(remembered.osc),
            no_patch: remembered.no_patch,
        };
        let (bus, programme) = (Bus::default(), Programme { threads: engine.threads, ..programme(patch) });
        let plain = AudioSettings::default().with_flags(engine, device);
        let live = Live::on_device_or(programme.clone(), settings.audio.clone(), plain, &bus, |text| {
            complaints.push(text)
        });
        let live = live.and_then(|mut live| live.begin().map(|()| live)).or_else(|error| {
            complaints.push(format!("Nothing will be heard: {error:#}"));
            let mut live = Live::on_clock(programme, settings.audio.clone(), &bus)?;
            live.look_for_device();
            anyhow::Ok(live)
        })?;
        let mut controllers = Controllers::start(&bus, settings.midi_inputs.clone())?;
        complaints.extend(controllers.listen(settings.osc).err().map(|error| format!("{error:#}")));
        Ok((
            Self {
                live,
                bus,
                controllers: Some(controllers),
                settings,
                remembered,
                folders,
                recording_since: None,
                hand: None,
            },
            complaints,
        ))
    }

    /// With no devices at all.
    #[cfg(test)]
    pub fn silent(patch: &Patch, folders: Folders) -> Result<Self> {
        let (bus, (settings, remembered)) = (Bus::default(), Default::default());
        let live = Live::on_clock(programme(patch), Default::default(), &bus)?;
        Ok(Self {
            live,
            bus,
            controllers: None,
            settings,
            remembered,
            folders,
            recording_since: None,
            hand: None,
        })
    }

    /// The node whose picture is held, and where.
    pub fn touch(&mut self, hand: Option<(NodeId, (f32, f32))>) {
        if self.hand != hand {
            let let_go = self.hand.take().filter(|old| hand.as_ref().is_none_or(|new| new.0 != old.0));
            let_go.inspect(|(path, _)| self.live.controller().touch(path, None));
            hand.iter().for_each(|(path, place)| self.live.controller().touch(path, Some(*place)));
            self.hand = hand;
        }
    }

    /// The one that is playing, or else the one that is asked for.
    pub fn host(&self) -> Option<&str> {
        self.live.host().or(self.settings.audio.host.as_deref())
    }

    pub fn osc_address(&self) -> Option<SocketAddr> {
        self.controllers.as_ref()?.osc_address()
    }

    /// A choice that does not work is not remembered.
    pub fn choose_audio(&mut self, audio: AudioSettings) -> Result<()> {
        self.settings.audio = audio.clone();
        self.live.switch(audio.clone())?;
        self.remember(|settings| settings.audio = audio.clone())
    }

    pub fn choose_midi(&mut self, inputs: Option<Vec<String>>) -> Result<()> {
        self.controllers.as_mut().map(|controllers| controllers.choose_midi(inputs.clone())).transpose()?;
        self.remember(|settings| settings.midi_inputs.clone_from(&inputs))
    }

    pub fn listen(&mut self, address: Option<SocketAddr>) -> Result<()> {
        self.controllers.as_mut().map(|controllers| controllers.listen(address)).transpose()?;
        self.remember(|settings| settings.osc = address)
    }

    pub fn remember(&mut self, change: impl Fn(&mut Settings)) -> Result<()> {
        [&mut self.settings, &mut self.remembered].into_iter().for_each(change);
        self.remembered.save(self.folders.config.as_deref())
    }

    /// Starts a new file called `name`, or finishes the one that is running. Gives its path.
    pub fn toggle_recording(&mut self, name: &str) -> Result<PathBuf> {
        if let Some(path) = self.live.recording().map(ToOwned::to_owned) {
            self.recording_since = None;
            return self.live.stop_recording().map(|()| path);
        }
        let folder = self.folders.recordings.as_ref().context("there is no home folder to record to")?;
        std::fs::create_dir_all(folder).with_context(|| crate::files::cannot_write(folder))?;
        let path = free_name(&folder.join(format!("{name}.wav")));
        self.live.record(&path, !self.settings.no_patch)?;
        self.recording_since = Some(Instant::now());
        Ok(path)
    }

    /// For the status bar. It takes the peaks since the last call.
    pub fn read_status(&self) -> String {
        let (route, meters, roster) = (self.live.route(), self.live.meters(), self.bus.roster());
        let count =
            |count: usize, one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
        let (is_audible, ports) =
            (self.live.is_audible(), roster.midi_ports.iter().filter(|(_, is_open)| *is_open).count());
        let parts = [
            meters.take_overload().map(|peak| format!("Limiting by {:.1} dB", 20.0 * peak.log10())),
            Some(route.name.chars().take(24).collect()),
            is_audible.then(|| {
                format!("{} kHz · {:.1} ms", route.rate as f32 / 1e3, 1e3 * route.latency().as_secs_f32())
            }),
            Some(format!("load {:.0}%", 100.0 * meters.recent_load.take())),
            is_audible.then(|| count(meters.dropouts() as usize, "dropout", "dropouts")),
            (!roster.gamepads.is_empty()).then(|| count(roster.gamepads.len(), "gamepad", "gamepads")),
            (ports > 0).then(|| format!("{ports} MIDI")),
            self.osc_address().map(|address| format!("OSC {}", address.port())),
            (roster.osc_dropped > 0).then(|| format!("{} dropped", roster.osc_dropped)),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }
}

fn programme(patch: &Patch) -> Programme {
    Programme { patch: patch.clone(), pictures: true, ..Programme::default() }
}
