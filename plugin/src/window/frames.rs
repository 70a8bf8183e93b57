//! Puts what the renderer has drawn on the window.

use baseview::{HandlerError, WindowContext};
use eigenpatch_editor::style;
use iced::advanced::graphics::{self, Compositor as _, Viewport, compositor};
use iced::{Color, Renderer, Size};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Compositor = <Renderer as compositor::Default>::Compositor;

/// A fault in a graphics driver would end the whole DAW, so the graphics card is used only if this asks for it.
const BACKEND_VARIABLE: &str = "ICED_BACKEND";
const SOFTWARE_BACKEND: &str = "tiny-skia";

/// The scale that the host has given, if any.
#[derive(Clone, Default)]
pub struct HostScale(Arc<AtomicU64>);

impl HostScale {
    pub fn get(&self) -> Option<f64> {
        Some(f64::from_bits(self.0.load(Relaxed))).filter(|&scale| scale > 0.0)
    }

    pub fn set(&self, scale: f64) {
        self.0.store(scale.to_bits(), Relaxed);
    }
}

pub struct Frames {
    pub renderer: Renderer,
    pub viewport: Viewport,
    surface: <Compositor as graphics::Compositor>::Surface,
    compositor: Compositor,
    host_scale: HostScale,
}

fn viewport_of(window: &WindowContext, host_scale: &HostScale, interface_scale: f32) -> Viewport {
    let size = window.size();
    let scale = host_scale.get().unwrap_or(size.scale_factor);
    Viewport::with_physical_size(
        Size::new(size.physical.width.max(1), size.physical.height.max(1)),
        scale as f32 * interface_scale,
    )
}

impl Frames {
    pub fn new(window: &WindowContext, host_scale: HostScale) -> Result<Self, HandlerError> {
        let handle = window.platform_handle();
        let backend = std::env::var_os(BACKEND_VARIABLE).is_none().then_some(SOFTWARE_BACKEND);
        // Vsync would hold up the host's main thread, and antialiasing loses every curve on Mesa's software GL.
        let settings = graphics::Settings { vsync: false, antialiasing: None, ..style::settings().into() };
        let connecting = Compositor::with_backend(
            settings,
            handle.clone(),
            handle.clone(),
            graphics::Shell::headless(),
            backend,
        );
        let mut compositor = futures_lite::future::block_on(connecting)?;
        let viewport = viewport_of(window, &host_scale, 1.0);
        let surface =
            compositor.create_surface(handle, viewport.physical_width(), viewport.physical_height());
        Ok(Self { renderer: compositor.create_renderer(), viewport, surface, compositor, host_scale })
    }

    /// Takes the window's size and scale as they are now. The next frame is drawn whole.
    pub fn fit(&mut self, window: &WindowContext, interface_scale: f32) {
        self.viewport = viewport_of(window, &self.host_scale, interface_scale);
        let size = self.viewport.physical_size();
        self.compositor.configure_surface(&mut self.surface, size.width, size.height);
    }

    pub fn present(&mut self, background: Color) -> Result<(), compositor::SurfaceError> {
        self.compositor.present(&mut self.renderer, &mut self.surface, &self.viewport, background, || ())
    }
}
