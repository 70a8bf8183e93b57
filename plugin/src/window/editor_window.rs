//! The window as the host's main thread holds it: opening, closing, its size and its scale.

use super::clipboard::Clipboard;
use super::frames::HostScale;
use super::shell::Shell;
use crate::instance::Instance;
use anyhow::{Result, anyhow, ensure};
use baseview::dpi::{LogicalSize, PhysicalSize, Size};
use baseview::host::{Host, HostMainThreadCaller};
use baseview::{Window, WindowSettings};
use clack_extensions::gui::{self, GuiSize};
use eigenpatch_editor::MIN_WINDOW_SIZE;
use std::cell::{Cell, RefCell};
use std::sync::Arc;

/// It fits a screen of 1366 × 768 under a host's own bars.
const FIRST_SIZE: (u32, u32) = (1200, 660);
/// In a host's units. X11 counts pixels in 16 bits.
const MAX_SIDE: u32 = 16_000;
const SCALES: std::ops::RangeInclusive<f64> = 0.5..=8.0;
/// Elsewhere a host's sizes are in physical pixels.
const HOST_USES_LOGICAL_SIZES: bool = cfg!(target_os = "macos");

/// They may be called on the window's thread.
pub struct HostCalls {
    /// After anything that may have changed the patch.
    pub report_changes: Box<dyn Fn() + Send>,
    pub request_callback: Arc<dyn Fn() + Send + Sync>,
}

struct MainThreadCaller(Arc<dyn Fn() + Send + Sync>);

impl HostMainThreadCaller for MainThreadCaller {
    fn call_main_thread(&mut self) {
        self.0();
    }
}

#[derive(Default)]
pub struct EditorWindow {
    window: RefCell<Option<Window>>,
    host_scale: HostScale,
    /// For a host that gives none. It is known once a window has been opened.
    system_scale: Cell<Option<f64>>,
    clipboard: Clipboard,
}

fn cannot(what: &str) -> impl Fn(baseview::Error) -> anyhow::Error {
    move |error| anyhow!("the editor's window cannot {what}: {error}")
}

impl EditorWindow {
    pub fn open(&self, instance: &Arc<Instance>, parent: gui::Window, calls: HostCalls) -> Result<()> {
        self.close();
        #[expect(unsafe_code)]
        // SAFETY: a host keeps its window until it has destroyed ours.
        let parent = unsafe { parent.borrow_handle_unchecked() }?;
        let logical = logical_size(instance);
        let settings = WindowSettings::new()
            .with_title("Eigenpatch")
            .with_size(native(self.scaled(logical)))
            .with_parent(&parent);
        let HostCalls { report_changes, request_callback } = calls;
        let parts = (instance.clone(), self.host_scale.clone(), self.clipboard.clone());
        let build = move |window| Shell::new(window, parts.0, parts.1, parts.2, report_changes);
        let host = Host::new().with_main_thread(MainThreadCaller(request_callback));
        let window = Window::create_with_host(settings, build, host).map_err(cannot("be opened"))?;
        self.system_scale.set(Some(window.size().scale_factor));
        self.window.replace(Some(window));
        self.resize(instance, self.scaled(logical))?;
        // Some hosts never ask for it to be shown.
        self.set_shown(true)
    }

    /// Gives whether it was open.
    pub fn close(&self) -> bool {
        self.window.take().is_some()
    }

    pub fn set_shown(&self, is_shown: bool) -> Result<()> {
        match &*self.window.borrow() {
            Some(window) if is_shown => window.show().map_err(cannot("be shown")),
            Some(window) => window.hide().map_err(cannot("be hidden")),
            None => Ok(()),
        }
    }

    pub fn on_main_thread(&self) {
        if let Some(window) = &*self.window.borrow() {
            window.host_main_thread_callback();
        }
    }

    pub fn size(&self, instance: &Instance) -> GuiSize {
        match &*self.window.borrow() {
            Some(window) => {
                let size = window.size();
                let (width, height) = if HOST_USES_LOGICAL_SIZES {
                    size.logical.cast::<u32>().into()
                } else {
                    size.physical.into()
                };
                GuiSize { width, height }
            }
            None => self.scaled(logical_size(instance)),
        }
    }

    pub fn nearest_size(&self, size: GuiSize) -> GuiSize {
        let min = self.scaled((MIN_WINDOW_SIZE.width as u32, MIN_WINDOW_SIZE.height as u32));
        GuiSize {
            width: size.width.clamp(min.width, MAX_SIDE),
            height: size.height.clamp(min.height, MAX_SIDE),
        }
    }

    pub fn resize(&self, instance: &Instance, size: GuiSize) -> Result<()> {
        let size = self.nearest_size(size);
        let logical = |side: u32| (f64::from(side) / self.scale()).round() as u32;
        instance.set_window_size((logical(size.width), logical(size.height)));
        self.window
            .borrow()
            .as_ref()
            .map_or(Ok(()), |window| window.resize(native(size)).map_err(cannot("be resized")))
    }

    /// Gives whether an open window has changed its size.
    pub fn set_scale(&self, instance: &Instance, scale: f64) -> Result<bool> {
        ensure!(
            SCALES.contains(&scale),
            "a scale of {scale} is outside {} to {}",
            SCALES.start(),
            SCALES.end()
        );
        let before = self.scale();
        if !HOST_USES_LOGICAL_SIZES {
            self.host_scale.set(scale);
        }
        let resizes = self.scale() != before && self.window.borrow().is_some();
        if resizes {
            self.resize(instance, self.scaled(logical_size(instance)))?;
        }
        Ok(resizes)
    }

    /// From logical pixels to the host's units.
    fn scale(&self) -> f64 {
        self.host_scale.get().or(self.system_scale.get()).filter(|_| !HOST_USES_LOGICAL_SIZES).unwrap_or(1.0)
    }

    fn scaled(&self, (width, height): (u32, u32)) -> GuiSize {
        let scaled = |side: u32| ((f64::from(side) * self.scale()).round() as u32).min(MAX_SIDE);
        GuiSize { width: scaled(width), height: scaled(height) }
    }
}

fn logical_size(instance: &Instance) -> (u32, u32) {
    let (width, height) = instance.window_size().unwrap_or(FIRST_SIZE);
    (width.max(MIN_WINDOW_SIZE.width as u32), height.max(MIN_WINDOW_SIZE.height as u32))
}

fn native(GuiSize { width, height }: GuiSize) -> Size {
    if HOST_USES_LOGICAL_SIZES {
        LogicalSize::new(width, height).into()
    } else {
        PhysicalSize::new(width, height).into()
    }
}
