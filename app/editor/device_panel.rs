//! The settings: where sound goes and comes from, the MIDI ports, and OSC.

use super::*;
use crate::devices::audio::Offer;
use crate::devices::control::is_chosen;
use crate::settings::{AudioSettings, InputDevice};
use iced::widget::{button, checkbox, column, pick_list, row, text, text_input};
use iced::{Center, Element, Fill};

const RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
const BLOCKS: [usize; 7] = [32, 64, 128, 256, 512, 1024, 2048];
const CHANNELS: [usize; 12] = [1, 2, 3, 4, 5, 6, 8, 9, 12, 16, 24, 32];
const DEFAULT_OSC: &str = "9000";

pub struct DevicePanel {
    offer: Offer,
    osc: String,
    trouble: Option<String>,
}

#[derive(Clone, Debug)]
pub enum DeviceMessage {
    Audio(AudioSettings),
    Midi(Option<Vec<String>>),
    TypeOsc(String),
    Listen(bool),
    ForgetFile,
    SignRecordings(bool),
}

/// One line of a list, with the settings that it makes.
#[derive(Clone, PartialEq)]
struct Entry(String, AudioSettings);

impl std::fmt::Display for Entry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl Editor {
    pub fn open_device_panel(&mut self) {
        let osc =
            self.sound.osc_address().map_or_else(|| DEFAULT_OSC.to_owned(), |address| address.to_string());
        self.dialog =
            Some(Dialog::Devices(DevicePanel { offer: Offer::of(self.sound.host()), osc, trouble: None }));
    }

    pub fn set_devices(&mut self, message: DeviceMessage) {
        let Some(Dialog::Devices(panel)) = &mut self.dialog else { return };
        let outcome = match message {
            DeviceMessage::Audio(audio) => {
                let outcome = self.sound.choose_audio(audio);
                panel.offer = Offer::of(self.sound.host());
                outcome
            }
            DeviceMessage::Midi(inputs) => self.sound.choose_midi(inputs),
            DeviceMessage::TypeOsc(text) => return panel.osc = text,
            DeviceMessage::Listen(is_on) => {
                let address = is_on.then(|| crate::cli::socket(&panel.osc)).transpose();
                address.map_err(anyhow::Error::msg).and_then(|address| self.sound.listen(address))
            }
            DeviceMessage::SignRecordings(is_on) => {
                self.sound.remember(|settings| settings.no_patch = !is_on)
            }
            DeviceMessage::ForgetFile => self.sound.live.play_file(None),
        };
        panel.trouble = outcome.err().map(|error| format!("{error:#}"));
    }
}

impl DevicePanel {
    pub fn view<'a>(&'a self, sound: &'a Sound) -> Element<'a, Message> {
        let (audio, roster) = (&sound.settings.audio, sound.bus.roster());
        let with = |label: &str, change: &dyn Fn(&mut AudioSettings)| {
            let mut changed = audio.clone();
            change(&mut changed);
            Entry(label.to_owned(), changed)
        };
        let list = |label: &'a str, usual: Entry, others: Vec<Entry>| {
            let entries = [vec![usual], others].concat();
            let chosen = entries.iter().find(|entry| entry.1 == *audio).cloned();
            let list = pick_list(entries, chosen, |entry| Message::Device(DeviceMessage::Audio(entry.1)))
                .placeholder("Another");
            row![
                text(label).width(110),
                list.width(Fill).padding([4, 8]).style(style::list).menu_style(style::list_menu)
            ]
            .align_y(Center)
        };
        let host = |name: Option<&String>| match name.map(|name| name.to_lowercase())
            == audio.host.as_ref().map(|name| name.to_lowercase())
        {
            true => audio.clone(),
            false => AudioSettings { host: name.cloned(), ..Default::default() },
        };
        let inputs = self
            .offer
            .inputs
            .iter()
            .map(|(id, name)| with(name, &|it| it.input = InputDevice::Named(id.clone())));
        let usual = "The device's own";
        let mut page = column![
            style::heading("Audio"),
            list(
                "Host",
                Entry("The first that works".into(), host(None)),
                self.offer.hosts.iter().map(|name| Entry(name.clone(), host(Some(name)))).collect()
            ),
            list(
                "Output",
                with("The system's default", &|it| it.device = None),
                self.offer
                    .outputs
                    .iter()
                    .map(|(id, name)| with(name, &|it| it.device = Some(id.clone())))
                    .collect()
            ),
            list(
                "Input",
                with("The system's default", &|it| it.input = InputDevice::Default),
                inputs.chain([with("None", &|it| it.input = InputDevice::Off)]).collect()
            ),
            list(
                "Rate",
                with(usual, &|it| it.rate = None),
                RATES.map(|rate| with(&format!("{rate} Hz"), &|it| it.rate = Some(rate))).into()
            ),
            list(
                "Buffer",
                with("About 10 ms", &|it| it.block = None),
                BLOCKS.map(|block| with(&format!("{block} frames"), &|it| it.block = Some(block))).into()
            ),
            list(
                "Channels",
                with(usual, &|it| it.channels = None),
                CHANNELS.map(|count| with(&count.to_string(), &|it| it.channels = Some(count))).into()
            ),
        ];
        let route = if sound.live.is_audible() {
            format!("Playing on {}.", sound.live.route())
        } else {
            "Nothing is heard, since no audio device could be opened.".to_owned()
        };
        page = page.push(self.trouble.as_ref().map_or_else(
            || style::prose(route),
            |trouble| style::prose(trouble.clone()).color(style::TROUBLE),
        ));
        page = page.push(sound.live.file().map(|file| {
            let stop = button("Stop")
                .padding([3, 10])
                .style(style::plain_button)
                .on_press(Message::Device(DeviceMessage::ForgetFile));
            row![text(format!("{} is looped in place of the input.", file.path.display())).width(Fill), stop]
                .align_y(Center)
        }));

        let sign = checkbox(!sound.settings.no_patch).label("A recording carries the patch that made it");
        page = page.push(sign.on_toggle(|is_on| Message::Device(DeviceMessage::SignRecordings(is_on))));

        let chosen = sound.settings.midi_inputs.as_deref();
        let midi = |inputs| Message::Device(DeviceMessage::Midi(inputs));
        let names: Vec<String> = roster.midi_ports.iter().map(|(name, _)| name.clone()).collect();
        let present = names.clone();
        page = page.push(style::section("MIDI")).push(
            checkbox(chosen.is_none())
                .label("Every port, as it is plugged in")
                .on_toggle(move |all| midi((!all).then(|| present.clone()))),
        );
        page = page.push(names.is_empty().then(|| style::prose("No MIDI device is plugged in.")));
        for name in &names {
            // Choices of ports that are unplugged now are kept.
            let others: Vec<String> = chosen
                .unwrap_or(&names)
                .iter()
                .filter(|part| !is_chosen(Some(std::slice::from_ref(part)), name))
                .cloned()
                .collect();
            let own = name.clone();
            let toggle = move |is_on: bool| {
                midi(Some(others.iter().cloned().chain(is_on.then(|| own.clone())).collect()))
            };
            page = page.push(checkbox(is_chosen(chosen, name)).label(name.clone()).on_toggle(toggle));
        }
        let pads = if roster.gamepads.is_empty() {
            "None is plugged in.".to_owned()
        } else {
            roster.gamepads.join(", ")
        };
        page = page.push(style::section("Gamepads")).push(style::prose(pads));

        let listen = |is_on| Message::Device(DeviceMessage::Listen(is_on));
        let field = text_input(DEFAULT_OSC, &self.osc)
            .on_input(|text| Message::Device(DeviceMessage::TypeOsc(text)))
            .on_submit(listen(true));
        let switch = checkbox(sound.osc_address().is_some()).label("Listen on").on_toggle(listen).width(110);
        let state = match sound.osc_address() {
            Some(address) => format!("Listening on {address}. {} messages dropped.", roster.osc_dropped),
            None => "A port alone hears only this computer. To let in a phone, and all else on the network, write 0.0.0.0:9000.".to_owned(),
        };
        let page = page
            .push(style::section("OSC"))
            .push(row![switch, field.padding([4, 8]).style(style::field)].align_y(Center));
        page.push(style::prose(state)).spacing(5).padding(iced::Padding::ZERO.right(12)).into()
    }
}
