//! Opens the window, and passes on its events.

use super::*;
use crate::cli::EditorArgs;
use crate::files::patches;
use anyhow::{Context, Result, anyhow, bail};
use iced::{Event, Size, Task, event, window};
use std::cell::Cell;

pub const FIRST_SIZE: Size = Size::new(1400.0, 860.0);
const WITHOUT_A_WINDOW: &str = "Without a window, `eigenpatch play PATCH` plays live and `eigenpatch render PATCH -o OUT.wav` \
    writes a file. `eigenpatch examples` lists patches to try.";

pub fn run(args: EditorArgs) -> Result<()> {
    let loaded = args.patch.as_deref().map(patches::load_keeping_unknowns).transpose()?;
    if !has_display() {
        bail!("there is no display to open the editor on.\n{WITHOUT_A_WINDOW}");
    }
    style::load_fonts();
    let folders = crate::settings::Folders::of_user();
    let name = args.patch.clone().or_else(|| LastWork::in_folder(folders.data.as_deref()).take());
    let (mut document, mut complaint) = first_document(loaded, name.as_deref());
    if let Some(seed) = args.engine.seed {
        document.edit(|patch| patch.seed = seed);
        document.end_step();
    }
    let (sound, troubles) = Sound::start(document.root(), &args.engine, &args.device, folders)?;
    troubles.iter().for_each(|trouble| eprintln!("warning: {trouble}"));
    complaint = complaint.or(troubles.into_iter().next());
    let name = document.path().map(ToOwned::to_owned).or(name);
    let mut editor = Editor::new(document, sound);
    name.into_iter().for_each(|name| editor.last_work.note(&name));
    editor.offer_leftover();
    complaint.into_iter().for_each(|text| editor.complain(text));

    let ticks = Task::run(ticker::ticks(editor.sound.bus.clone())?, |()| Message::Tick);
    let editor = Cell::new(Some((editor, ticks)));
    let application =
        iced::application(move || editor.take().expect("iced boots once"), Editor::update, Editor::view)
            .title(|editor: &Editor| format!("{} – Eigenpatch", editor.document.title()))
            .subscription(|_| event::listen_with(message_for))
            .theme(|_: &Editor| style::theme())
            .settings(style::settings())
            .antialiasing(!has_only_software_gl())
            .window(window_settings());
    // Where the display is named but cannot be reached, or lacks a library, iced panics.
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.payload_as_str() {
        Some(text) if text.contains("event loop") || text.contains("could not be loaded") => {}
        _ => usual_hook(panic),
    }));
    let outcome =
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| application.run())).map_err(|panic| {
            let cause = panic.downcast_ref::<String>().map_or("it failed", String::as_str);
            anyhow!("the editor cannot run on this display: {cause}\n{WITHOUT_A_WINDOW}")
        })?;
    outcome.context("the editor cannot open its window")
}

fn window_settings() -> window::Settings {
    // `convert -background none eigenpatch.svg -resize 64x64 -depth 8 eigenpatch.rgba`
    let icon = include_bytes!("../../assets/eigenpatch.rgba");
    window::Settings {
        size: FIRST_SIZE,
        min_size: Some(Size::new(860.0, 520.0)),
        icon: window::icon::from_rgba(icon.to_vec(), 64, 64).ok(),
        exit_on_close_request: false,
        // The desktop finds its entry by this name.
        #[cfg(target_os = "linux")]
        platform_specific: window::settings::PlatformSpecific {
            application_id: "eigenpatch".into(),
            ..Default::default()
        },
        ..window::Settings::default()
    }
}

/// The patch that was named, else the last work, else the welcome; and anything to tell the user.
fn first_document(
    named: Option<patches::Loaded>,
    last: Option<&std::path::Path>,
) -> (Document, Option<String>) {
    let welcome = || Document::new(crate::examples::EXAMPLES[0].patch(), None);
    match named.map(Ok).or_else(|| last.map(patches::load_keeping_unknowns)) {
        Some(Ok(loaded)) => (Document::new(loaded.patch, loaded.source), loaded.warnings.first()),
        Some(Err(error)) => (welcome(), Some(format!("The last work cannot be opened: {error:#}"))),
        None => (welcome(), None),
    }
}

pub fn message_for(event: Event, status: event::Status, _: window::Id) -> Option<Message> {
    match event {
        // A key that went into a text field is no note, but its release may end one.
        Event::Keyboard(keyboard::Event::KeyPressed { .. }) if status == event::Status::Captured => None,
        Event::Keyboard(event) => Some(Message::Keyboard(event)),
        Event::Window(window::Event::Resized(size) | window::Event::Opened { size, .. }) => {
            Some(Message::Resized(size))
        }
        Event::Window(window::Event::Unfocused) => Some(Message::LostFocus),
        Event::Window(window::Event::CloseRequested) => Some(Message::Do(Action::Quit)),
        Event::Window(window::Event::FileDropped(path)) => Some(Message::File(FileMessage::Dropped(path))),
        _ => None,
    }
}

fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos"))
        || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

/// With antialiasing, wgpu on Mesa's software GL silently loses every wire and curve.
fn has_only_software_gl() -> bool {
    use iced::wgpu::{Backend, Backends, DeviceType, Instance, InstanceDescriptor};
    if cfg!(any(windows, target_os = "macos"))
        || std::env::var("ICED_BACKEND").is_ok_and(|name| name == "tiny-skia")
    {
        return false;
    }
    let adapters = |backends: Backends| {
        let backends = backends & Backends::from_env().unwrap_or(Backends::all());
        Instance::new(&InstanceDescriptor { backends, ..Default::default() }).enumerate_adapters(backends)
    };
    let is_software_gl =
        |info: iced::wgpu::AdapterInfo| info.backend == Backend::Gl && info.device_type == DeviceType::Cpu;
    adapters(Backends::VULKAN).is_empty()
        && adapters(Backends::GL).iter().all(|adapter| is_software_gl(adapter.get_info()))
}
