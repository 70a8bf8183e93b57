//! The editor's window.

use anyhow::{Context, Result, anyhow, ensure};
use eigenpatch_editor::{DEFAULT_WINDOW_SIZE, Editor, Host, Message, style};
use iced::{Size, Task, event, window};
use std::cell::Cell;

const WITHOUT_A_WINDOW: &str = "Without a window, `eigenpatch play PATCH` plays live and `eigenpatch render PATCH -o OUT.wav` \
    writes a file. `eigenpatch examples` lists patches to try.";

pub fn check_display() -> Result<()> {
    ensure!(has_display(), "there is no display to open the editor on.\n{WITHOUT_A_WINDOW}");
    Ok(())
}

/// Until the user quits. The editor has been dropped by then.
pub fn show<H: Host>(editor: Editor<H>, ticks: Task<Message<H::Message>>) -> Result<()> {
    let editor = Cell::new(Some((editor, ticks)));
    let application =
        iced::application(move || editor.take().expect("iced boots once"), Editor::update, Editor::view)
            .title(|editor: &Editor<H>| format!("{} – Eigenpatch", editor.title()))
            .subscription(|_| event::listen_with(Message::of_event))
            .theme(|_: &Editor<H>| style::theme())
            .settings(style::settings())
            .antialiasing(!has_only_software_gl())
            .window(window_settings());
    // Where the display is named but cannot be reached, or lacks a library, iced panics.
    let default_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.payload_as_str() {
        Some(text) if text.contains("event loop") || text.contains("could not be loaded") => {}
        _ => default_hook(panic),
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
        size: DEFAULT_WINDOW_SIZE,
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
