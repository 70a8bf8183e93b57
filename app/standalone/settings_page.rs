//! The settings: where sound goes and comes from, the MIDI ports, and OSC.

use super::devices::Devices;
use crate::devices::audio::DeviceList;
use crate::devices::midi::is_chosen;
use crate::devices::midi_out;
use crate::settings::{AudioSettings, InputDevice};
use eigenpatch_editor::style;
use eigenpatch_runtime::Runtime;
use eigenpatch_runtime::input::ConnectedDevices;
use iced::widget::{Column, button, checkbox, column, pick_list, row, text, text_input};
use iced::{Center, Element, Fill};

const RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
const BLOCKS: [usize; 7] = [32, 64, 128, 256, 512, 1024, 2048];
const CHANNELS: [usize; 12] = [1, 2, 3, 4, 5, 6, 8, 9, 12, 16, 24, 32];
const DEFAULT_OSC: &str = "9000";
const DEFAULT_OSC_OUT: &str = "9001";
const NOWHERE: &str = "Nowhere";
const SPACING: u32 = 5;

#[derive(Default)]
pub struct SettingsPage {
    list: DeviceList,
    midi_outputs: Vec<String>,
    osc: String,
    osc_out: String,
    error: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Message {
    Audio(AudioSettings),
    Midi(Option<Vec<String>>),
    TypeOsc(String),
    Listen(bool),
    MidiOut(Option<String>),
    TypeOscOut(String),
    SendOsc(bool),
    StopFile,
    EmbedPatch(bool),
}

/// One line of a list, with the settings that it makes.
#[derive(Clone, PartialEq)]
struct Entry(String, AudioSettings);

impl std::fmt::Display for Entry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl SettingsPage {
    pub fn new(devices: &Devices) -> Self {
        let osc = devices
            .controllers
            .osc_address()
            .map_or_else(|| DEFAULT_OSC.to_owned(), |address| address.to_string());
        let osc_out = devices
            .senders
            .osc_address()
            .map_or_else(|| DEFAULT_OSC_OUT.to_owned(), |address| address.to_string());
        Self {
            list: DeviceList::of(devices.audio_host()),
            midi_outputs: midi_out::port_names().unwrap_or_default(),
            osc,
            osc_out,
            error: None,
        }
    }

    pub fn update(&mut self, message: Message, devices: &mut Devices, runtime: &Runtime) {
        let outcome = match message {
            Message::Audio(audio) => {
                let outcome = devices.choose_audio(audio);
                self.list = DeviceList::of(devices.audio_host());
                outcome
            }
            Message::Midi(inputs) => devices.choose_midi(inputs),
            Message::TypeOsc(text) => {
                self.osc = text;
                return;
            }
            Message::Listen(is_on) => {
                let address = is_on.then(|| crate::cli::socket(&self.osc)).transpose();
                address.map_err(anyhow::Error::msg).and_then(|address| devices.listen(address))
            }
            Message::MidiOut(port) => devices.send_midi_to(port),
            Message::TypeOscOut(text) => {
                self.osc_out = text;
                return;
            }
            Message::SendOsc(is_on) => {
                let address = is_on.then(|| crate::cli::socket(&self.osc_out)).transpose();
                address.map_err(anyhow::Error::msg).and_then(|address| devices.send_osc_to(address))
            }
            Message::EmbedPatch(is_on) => devices.save(|settings| settings.no_patch = !is_on),
            Message::StopFile => runtime.lock().play_file(None),
        };
        self.error = outcome.err().map(|error| format!("{error:#}"));
    }

    pub fn view<'a>(&'a self, devices: &'a Devices, runtime: &Runtime) -> Element<'a, Message> {
        let state = match &self.error {
            Some(error) => style::prose(error).color(style::WARNING),
            None if devices.audio.is_audible() => {
                style::prose(format!("Playing on {}.", devices.audio.output()))
            }
            None => style::prose("Nothing is heard, since no audio device could be opened."),
        };
        let looped_file = runtime.lock().input_file().map(|file| {
            let stop = button("Stop").padding([3, 10]).style(style::plain_button).on_press(Message::StopFile);
            row![text(format!("{} is looped in place of the input.", file.path.display())).width(Fill), stop]
                .align_y(Center)
        });
        let embed = checkbox(!devices.settings.no_patch).label("A recording carries the patch that made it");
        let connected = runtime.bus().devices();
        let pads = if connected.gamepads.is_empty() {
            "None is plugged in.".to_owned()
        } else {
            connected.gamepads.join(", ")
        };
        let page = column![
            style::heading("Audio"),
            self.audio_lists(&devices.settings.audio).spacing(SPACING),
            state,
            looped_file,
            embed.on_toggle(Message::EmbedPatch),
            style::section("MIDI"),
            midi_ports(devices.settings.midi_inputs.as_deref(), &connected).spacing(SPACING),
            self.midi_output(devices),
            style::section("Gamepads"),
            style::prose(pads),
            style::section("OSC"),
            self.osc_listener(devices, &connected).spacing(SPACING),
            self.osc_sender(devices)
        ];
        page.spacing(SPACING).padding(iced::Padding::ZERO.right(12)).into()
    }

    fn audio_lists<'a>(&self, audio: &AudioSettings) -> Column<'a, Message> {
        let with = |label: &str, change: &dyn Fn(&mut AudioSettings)| {
            let mut changed = audio.clone();
            change(&mut changed);
            Entry(label.to_owned(), changed)
        };
        let list = |label: &'a str, default: Entry, others: Vec<Entry>| {
            let entries = [vec![default], others].concat();
            let chosen = entries.iter().find(|entry| entry.1 == *audio).cloned();
            let list = pick_list(entries, chosen, |entry| Message::Audio(entry.1)).placeholder("Another");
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
            .list
            .inputs
            .iter()
            .map(|(id, name)| with(name, &|it| it.input = InputDevice::Named(id.clone())));
        let default = "The device's own";
        column![
            list(
                "Host",
                Entry("The first that works".into(), host(None)),
                self.list.hosts.iter().map(|name| Entry(name.clone(), host(Some(name)))).collect()
            ),
            list(
                "Output",
                with("The system's default", &|it| it.device = None),
                self.list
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
                with(default, &|it| it.rate = None),
                RATES.map(|rate| with(&format!("{rate} Hz"), &|it| it.rate = Some(rate))).into()
            ),
            list(
                "Buffer",
                with("About 10 ms", &|it| it.block = None),
                BLOCKS.map(|block| with(&format!("{block} frames"), &|it| it.block = Some(block))).into()
            ),
            list(
                "Channels",
                with(default, &|it| it.channels = None),
                CHANNELS.map(|count| with(&count.to_string(), &|it| it.channels = Some(count))).into()
            ),
        ]
    }

    fn midi_output(&self, devices: &Devices) -> Element<'_, Message> {
        let names = Vec::from_iter([NOWHERE.to_owned()].into_iter().chain(self.midi_outputs.iter().cloned()));
        let chosen = devices.settings.midi_out.clone().unwrap_or_else(|| NOWHERE.to_owned());
        let list = pick_list(names, Some(chosen), |name| {
            Message::MidiOut(Some(name).filter(|name| name != NOWHERE))
        });
        row![
            text("Send to").width(110),
            list.width(Fill).padding([4, 8]).style(style::list).menu_style(style::list_menu)
        ]
        .align_y(Center)
        .into()
    }

    fn osc_sender(&self, devices: &Devices) -> Element<'_, Message> {
        let field = text_input(DEFAULT_OSC_OUT, &self.osc_out)
            .on_input(Message::TypeOscOut)
            .on_submit(Message::SendOsc(true));
        let switch = checkbox(devices.senders.osc_address().is_some())
            .label("Send to")
            .on_toggle(Message::SendOsc)
            .width(110);
        row![switch, field.padding([4, 8]).style(style::field)].align_y(Center).into()
    }

    fn osc_listener(&self, devices: &Devices, connected: &ConnectedDevices) -> Column<'_, Message> {
        let address = devices.controllers.osc_address();
        let field =
            text_input(DEFAULT_OSC, &self.osc).on_input(Message::TypeOsc).on_submit(Message::Listen(true));
        let switch = checkbox(address.is_some()).label("Listen on").on_toggle(Message::Listen).width(110);
        let state = match address {
            Some(address) => format!("Listening on {address}. {} messages dropped.", connected.osc_dropped),
            None => "A port alone hears only this computer. To let in a phone, and all else on the network, \
                write 0.0.0.0:9000."
                .to_owned(),
        };
        column![row![switch, field.padding([4, 8]).style(style::field)].align_y(Center), style::prose(state)]
    }
}

fn midi_ports<'a>(chosen: Option<&[String]>, connected: &ConnectedDevices) -> Column<'a, Message> {
    let names: Vec<String> = connected.midi_ports.iter().map(|(name, _)| name.clone()).collect();
    let present = names.clone();
    let every_port = checkbox(chosen.is_none())
        .label("Every port, as it is plugged in")
        .on_toggle(move |all| Message::Midi((!all).then(|| present.clone())));
    let mut list =
        column![every_port, names.is_empty().then(|| style::prose("No MIDI device is plugged in."))];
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
            Message::Midi(Some(others.iter().cloned().chain(is_on.then(|| own.clone())).collect()))
        };
        list = list.push(checkbox(is_chosen(chosen, name)).label(name.clone()).on_toggle(toggle));
    }
    list
}
