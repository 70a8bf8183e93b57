//! What the plugin gives the editor.

use crate::instance::{Format, Instance};
use eigenpatch_editor::{Host, HostKind, HostStatus, Notice, style};
use iced::widget::{button, checkbox, column, row, text};
use iced::{Center, Element, Task};
use std::sync::Arc;

pub struct PluginHost(pub Arc<Instance>);

#[derive(Clone, Debug)]
pub enum Message {
    UseGamepad(bool),
    StopLooping,
}

impl Host for PluginHost {
    type Message = Message;

    const KIND: HostKind = HostKind::Plugin;

    fn poll(&mut self) -> Vec<Notice> {
        self.0.take_notices()
    }

    fn status(&self) -> HostStatus {
        let format = match self.0.format {
            Format::Clap => "CLAP",
            Format::Vst3 => "VST3",
        };
        let rate = self.0.engine.rate();
        let output = match rate {
            None => format!("{format} · turned off by the DAW"),
            Some(_) if self.0.engine.is_offline() => format!("{format} · offline"),
            Some(rate) => format!("{format} · {} kHz", rate as f32 / 1e3),
        };
        HostStatus { output, is_audible: rate.is_some(), osc_port: None }
    }

    fn open_settings(&mut self) {}

    fn settings_view(&self) -> Element<'_, Message> {
        let pads = self.0.runtime.bus().devices().gamepads;
        let pads = match (self.0.uses_gamepad(), pads.is_empty()) {
            (false, _) => "It is off, so that one pad does not play every track.".to_owned(),
            (true, true) => "None is plugged in.".to_owned(),
            (true, false) => pads.join(", "),
        };
        let looping = self.0.runtime.lock().input_file().is_some().then(|| {
            let stop =
                button("Stop").padding([4, 12]).style(style::plain_button).on_press(Message::StopLooping);
            row![text("A sound file is looped in place of the input."), stop].spacing(12).align_y(Center)
        });
        column![
            checkbox(self.0.uses_gamepad()).label("Play this instance from gamepads").on_toggle(Message::UseGamepad),
            style::prose(pads),
            looping,
            style::prose(
                "The DAW chooses the sound card, the rate and the MIDI input. For MPE or a wider bend, set mpe and \
                 bend range on the Keys node: VST3 does not pass on a controller's own set-up."
            ),
        ]
        .spacing(8)
        .into()
    }

    fn update_settings(&mut self, message: Message) {
        match message {
            Message::UseGamepad(is_on) => self.0.set_uses_gamepad(is_on),
            // Only starting a file can fail.
            Message::StopLooping => _ = self.0.runtime.lock().play_file(None),
        }
    }

    fn embeds_patch(&self) -> bool {
        true
    }

    fn quit(&mut self) -> Task<Message> {
        Task::none()
    }
}
