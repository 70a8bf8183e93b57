//! The editor's window.

use super::window_place::{PlaceFile, WindowPlace};
use anyhow::{Context, Result, anyhow, ensure};
use eigenpatch_editor::{Editor, Host, MIN_WINDOW_SIZE, Message, style};
use iced::{Element, Event, Point, Size, Subscription, Task, event, window};
use std::cell::Cell;
use std::rc::Rc;

const WITHOUT_A_WINDOW: &str = "Without a window, `eigenpatch play PATCH` plays live and `eigenpatch render PATCH -o OUT.wav` \
    writes a file. `eigenpatch examples` lists patches to try.";

pub fn check_display() -> Result<()> {
    ensure!(has_display(), "there is no display to open the editor on.\n{WITHOUT_A_WINDOW}");
    Ok(())
}

struct Window<H> {
    editor: Editor<H>,
    place: Rc<Cell<WindowPlace>>,
    /// As it was remembered.
    first_place: WindowPlace,
}

#[derive(Clone, Debug)]
enum WindowMessage<M> {
    Editor(Message<M>),
    /// It has opened, moved or changed its size.
    Placed(window::Id, window::Event),
    Screen {
        id: window::Id,
        size: Size,
        is_opening: bool,
    },
}

impl<H: Host> Window<H> {
    fn update(&mut self, message: WindowMessage<H::Message>) -> Task<WindowMessage<H::Message>> {
        let mut place = self.place.get();
        // iced's lengths are at the interface's scale, and a place is remembered without that.
        let scale = self.editor.scale();
        let task = match message {
            WindowMessage::Editor(message) => self.editor.update(message).map(WindowMessage::Editor),
            WindowMessage::Placed(id, event) => {
                match event {
                    _ if self.editor.is_full_screen() => {}
                    window::Event::Resized(size) => place.follow(&window::Event::Resized(size * scale)),
                    window::Event::Moved(at) => {
                        place.follow(&window::Event::Moved(Point::new(at.x * scale, at.y * scale)))
                    }
                    _ => {}
                }
                let is_opening = matches!(event, window::Event::Opened { .. });
                #[cfg(target_os = "macos")]
                if is_opening {
                    super::quit_menu::close_window_instead();
                }
                let screen = move |size: Size| {
                    Task::done(WindowMessage::Screen { id, size: size * scale, is_opening })
                };
                let rescaled = |scale| WindowMessage::Editor(Message::Rescaled(scale));
                Task::batch([
                    window::monitor_size(id).and_then(screen),
                    window::scale_factor(id).map(rescaled),
                ])
            }
            WindowMessage::Screen { id, size, is_opening } => {
                let fitted = self.first_place.fitted_to(size).filter(|_| is_opening);
                place.screen = Some((size.width, size.height));
                fitted.map_or_else(Task::none, |area| {
                    window::resize(id, area.size() * scale.recip())
                        .chain(window::move_to(id, area.position()))
                })
            }
        };
        self.place.set(place);
        task
    }

    fn view(&self) -> Element<'_, WindowMessage<H::Message>> {
        self.editor.view().map(WindowMessage::Editor)
    }

    fn subscription(&self) -> Subscription<WindowMessage<H::Message>> {
        let placed = |event, _, id| match event {
            Event::Window(
                event @ (window::Event::Opened { .. } | window::Event::Moved(_) | window::Event::Resized(_)),
            ) => Some(WindowMessage::Placed(id, event)),
            _ => None,
        };
        Subscription::batch([
            event::listen_with(Message::of_event).map(WindowMessage::Editor),
            event::listen_with(placed),
        ])
    }
}

/// Until the user quits. The editor has been dropped by then.
pub fn show<H: Host>(editor: Editor<H>, ticks: Task<Message<H::Message>>, file: &PlaceFile) -> Result<()> {
    let place = Rc::new(Cell::new(file.load()));
    let settings = window_settings(place.get(), editor.scale());
    let window = Cell::new(Some((
        Window { editor, place: place.clone(), first_place: place.get() },
        ticks.map(WindowMessage::Editor),
    )));
    let application =
        iced::application(move || window.take().expect("iced boots once"), Window::update, Window::view)
            .title(|window: &Window<H>| format!("{} – Eigenpatch", window.editor.title()))
            .subscription(Window::subscription)
            .theme(|_: &Window<H>| style::theme())
            .settings(style::settings())
            .antialiasing(!has_only_software_gl())
            .scale_factor(|window: &Window<H>| window.editor.scale())
            .window(settings);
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
    file.save(place.get());
    outcome.context("the editor cannot open its window")
}

fn window_settings(place: WindowPlace, scale: f32) -> window::Settings {
    // `convert -background none eigenpatch.svg -resize 64x64 -depth 8 eigenpatch.rgba`
    let icon = include_bytes!("../../assets/eigenpatch.rgba");
    window::Settings {
        size: place.size() * scale.recip(),
        position: place.position(),
        min_size: Some(MIN_WINDOW_SIZE),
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
