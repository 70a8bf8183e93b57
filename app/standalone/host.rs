//! What the program gives the editor.

use super::devices::Devices;
use super::settings_page::{Message, SettingsPage};
use crate::devices::audio::DeviceEvent;
use eigenpatch_editor::{Host, HostKind, HostStatus, Notice};
use eigenpatch_runtime::Runtime;
use iced::{Element, Task};

const MAX_DEVICE_NAME: usize = 24;

pub struct Standalone {
    devices: Devices,
    page: SettingsPage,
    runtime: Runtime,
}

impl Standalone {
    pub fn new(runtime: Runtime, devices: Devices) -> Self {
        Self { devices, page: SettingsPage::default(), runtime }
    }
}

impl Host for Standalone {
    type Message = Message;

    const KIND: HostKind = HostKind::Program;

    fn poll(&mut self) -> Vec<Notice> {
        let notice = |event: DeviceEvent| match event {
            DeviceEvent::Found(_) => Notice::info(event.to_string()),
            _ => Notice::warning(event.to_string()),
        };
        let of_midi = self
            .devices
            .controllers
            .midi
            .take_warnings()
            .into_iter()
            .chain(self.devices.senders.take_warnings())
            .map(Notice::warning);
        self.devices.audio.poll().into_iter().map(notice).chain(of_midi).collect()
    }

    fn status(&self) -> HostStatus {
        let info = self.devices.audio.output();
        let is_audible = self.devices.audio.is_audible();
        let mut output: String = info.name.chars().take(MAX_DEVICE_NAME).collect();
        if is_audible {
            output +=
                &format!(" · {} kHz · {:.1} ms", info.rate as f32 / 1e3, 1e3 * info.latency().as_secs_f32());
        }
        let osc_port = self.devices.controllers.osc_address().map(|address| address.port());
        HostStatus { output, is_audible, osc_port }
    }

    fn open_settings(&mut self) {
        self.page = SettingsPage::new(&self.devices);
    }

    fn settings_view(&self) -> Element<'_, Message> {
        self.page.view(&self.devices, &self.runtime)
    }

    fn update_settings(&mut self, message: Message) {
        self.page.update(message, &mut self.devices, &self.runtime);
    }

    fn embeds_patch(&self) -> bool {
        !self.devices.settings.no_patch
    }

    fn quit(&mut self) -> Task<Message> {
        iced::exit()
    }
}
