//! The window's event loop: events go to the widgets and then to the editor, and a frame follows.

use super::clipboard::Clipboard;
use super::editor_host::{self, PluginHost};
use super::frames::{Frames, HostScale};
use super::input::Input;
use super::tasks::Tasks;
use crate::instance::Instance;
use baseview::{
    DamageArea, DropEffect, EventStatus, HandlerError, MouseCursor, MouseEvent, WindowContext, WindowHandler,
    WindowSize,
};
use eigenpatch_editor::{Editor, Options, style};
use eigenpatch_runtime::files::Folders;
use iced::advanced::widget::operation::{Operation, Outcome};
use iced::advanced::{Clipboard as _, InputMethod, renderer};
use iced::theme::Base;
use iced::window::{self, RedrawRequest};
use iced::{Event, mouse};
use iced_runtime::user_interface::{Cache, State, UserInterface};
use iced_runtime::{Action, clipboard};
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

type Message = eigenpatch_editor::Message<editor_host::Message>;

/// A window that its host has destroyed takes no more frames.
const MAX_FAILED_FRAMES: u32 = 8;

/// The system may call it again from within one of its own calls, so what a call only notes has a cell of its own.
pub struct Shell {
    interface: RefCell<Interface>,
    input: RefCell<Input>,
    /// The window has another size, or has been uncovered.
    is_stale: Cell<bool>,
    /// On X11, baseview waits for good on a frame that was asked for before the window was mapped.
    is_mapped: Cell<bool>,
    is_typing: Cell<bool>,
    host_scale: HostScale,
    /// The editor's own, as of the last frame.
    interface_scale: Cell<f32>,
    window: WindowContext,
}

struct Interface {
    editor: Editor<PluginHost>,
    instance: Arc<Instance>,
    tasks: Tasks<Message>,
    cache: Cache,
    frames: Frames,
    failed_frames: u32,
    clipboard: Clipboard,
    cursor: mouse::Cursor,
    interaction: mouse::Interaction,
    id: window::Id,
    report_changes: Box<dyn Fn() + Send>,
}

impl Shell {
    pub fn new(
        window: WindowContext,
        instance: Arc<Instance>,
        host_scale: HostScale,
        clipboard: Clipboard,
        report_changes: Box<dyn Fn() + Send>,
    ) -> Result<Self, HandlerError> {
        let options = Options { folders: Folders::of_user(), view: instance.view(), ..Options::default() };
        let (editor, ticks) = Editor::new(instance.runtime.clone(), PluginHost(instance.clone()), options)?;
        let mut tasks = Tasks::new(window.waker());
        tasks.start(ticks);
        let interface = Interface {
            editor,
            instance,
            tasks,
            cache: Cache::new(),
            frames: Frames::new(&window, host_scale.clone())?,
            failed_frames: 0,
            clipboard,
            cursor: mouse::Cursor::Unavailable,
            interaction: mouse::Interaction::None,
            id: window::Id::unique(),
            report_changes,
        };
        let shell = Self {
            interface: interface.into(),
            input: RefCell::default(),
            is_stale: true.into(),
            is_mapped: (!cfg!(target_os = "linux")).into(),
            is_typing: false.into(),
            host_scale,
            interface_scale: 1.0.into(),
            window,
        };
        shell.request_redraw();
        Ok(shell)
    }

    fn request_redraw(&self) {
        if self.is_mapped.get() {
            self.window.request_redraw();
        }
    }

    /// A panic closes the window, and leaves the host and the patch as they are.
    fn with_interface(&self, work: impl FnOnce(&mut Interface)) {
        let Ok(mut interface) = self.interface.try_borrow_mut() else { return };
        if catch_unwind(AssertUnwindSafe(|| work(&mut interface))).is_err() {
            self.window.request_close();
        }
    }

    /// Gives whether anything has happened.
    fn catch_up(&self, interface: &mut Interface) -> bool {
        let scale = interface.editor.scale();
        if self.is_stale.take() | (self.interface_scale.replace(scale) != scale) {
            interface.frames.fit(&self.window, scale);
            let viewport = &interface.frames.viewport;
            let size = viewport.logical_size() * scale;
            interface.instance.set_window_size((size.width.round() as u32, size.height.round() as u32));
            self.input.borrow_mut().push_resize(viewport.logical_size(), viewport.scale_factor() / scale);
        }
        let mut has_changed = false;
        loop {
            let event = self.input.borrow_mut().pop(Instant::now());
            match event {
                Some(event) => interface.handle(event),
                None => match interface.tasks.next_action() {
                    Some(action) => interface.perform(action, &self.window),
                    None => break,
                },
            }
            has_changed = true;
        }
        if let Some(due) = self.input.borrow().next_due() {
            self.window.request_redraw_after(due.saturating_duration_since(Instant::now()));
        }
        if has_changed {
            interface.instance.set_view(interface.editor.shown_view());
            (interface.report_changes)();
        }
        has_changed
    }
}

impl WindowHandler for Shell {
    fn on_event(&self, event: baseview::Event) -> EventStatus {
        let status = match &event {
            // Space starts the DAW's transport.
            baseview::Event::Keyboard(key)
                if key.code == keyboard_types::Code::Space && !self.is_typing.get() =>
            {
                EventStatus::Ignored
            }
            baseview::Event::Mouse(
                MouseEvent::DragEntered { .. }
                | MouseEvent::DragMoved { .. }
                | MouseEvent::DragDropped { .. },
            ) => EventStatus::AcceptDrop(DropEffect::Copy),
            // A host's window often takes the focus at the press. Without it the mouse still works.
            baseview::Event::Mouse(MouseEvent::ButtonPressed { .. } | MouseEvent::ButtonReleased { .. }) => {
                let _ = self.window.focus();
                EventStatus::Captured
            }
            _ => EventStatus::Captured,
        };
        let scale = self.host_scale.get().unwrap_or_else(|| self.window.scale_factor());
        self.input.borrow_mut().push(event, scale as f32 * self.interface_scale.get(), Instant::now());
        self.window.waker().request_poll();
        status
    }

    fn poll(&self) {
        self.with_interface(|interface| {
            if self.catch_up(interface) {
                self.request_redraw();
            }
        });
    }

    fn draw(&self) -> Result<(), HandlerError> {
        self.with_interface(|interface| {
            self.catch_up(interface);
            let has_field = interface.draw(&self.window);
            self.is_typing.set(has_field || interface.editor.has_overlay());
            self.is_stale.set(self.is_stale.get() || interface.failed_frames > 0);
        });
        Ok(())
    }

    fn damage(&self, _: DamageArea) {
        self.is_mapped.set(true);
        self.is_stale.set(true);
        self.request_redraw();
    }

    fn resized(&self, _: WindowSize) -> Result<(), HandlerError> {
        self.is_stale.set(true);
        self.request_redraw();
        Ok(())
    }
}

impl Interface {
    fn handle(&mut self, event: Event) {
        match event {
            Event::Mouse(mouse::Event::CursorMoved { position }) => {
                self.cursor = mouse::Cursor::Available(position)
            }
            Event::Mouse(mouse::Event::CursorLeft) => self.cursor = mouse::Cursor::Unavailable,
            _ => {}
        }
        let mut messages = Vec::new();
        let Frames { renderer, viewport, .. } = &mut self.frames;
        let mut widgets = UserInterface::build(
            self.editor.view(),
            viewport.logical_size(),
            std::mem::take(&mut self.cache),
            renderer,
        );
        let (_, statuses) = widgets.update(
            std::slice::from_ref(&event),
            self.cursor,
            renderer,
            &mut self.clipboard,
            &mut messages,
        );
        self.cache = widgets.into_cache();
        messages.extend(statuses.first().and_then(|&status| Message::of_event(event, status, self.id)));
        for message in messages {
            self.tasks.start(self.editor.update(message));
        }
    }

    fn perform(&mut self, action: Action<Message>, window: &WindowContext) {
        use iced_runtime::window::Action::{GetLatest, GetOldest, Run};
        match action {
            Action::Output(message) => self.tasks.start(self.editor.update(message)),
            Action::Widget(operation) => self.operate(operation),
            // Nobody waits for an answer whose task has been dropped.
            Action::Clipboard(clipboard::Action::Read { target, channel }) => {
                _ = channel.send(self.clipboard.read(target))
            }
            Action::Clipboard(clipboard::Action::Write { target, contents }) => {
                self.clipboard.write(target, contents)
            }
            Action::Window(GetOldest(channel) | GetLatest(channel)) => _ = channel.send(Some(self.id)),
            Action::Window(Run(_, work)) => work(window),
            _ => {}
        }
    }

    fn operate(&mut self, mut operation: Box<dyn Operation>) {
        let Frames { renderer, viewport, .. } = &mut self.frames;
        let mut widgets = UserInterface::build(
            self.editor.view(),
            viewport.logical_size(),
            std::mem::take(&mut self.cache),
            renderer,
        );
        loop {
            widgets.operate(renderer, operation.as_mut());
            let Outcome::Chain(next) = operation.finish() else { break };
            operation = next;
        }
        self.cache = widgets.into_cache();
    }

    /// Gives whether a text field has the focus.
    fn draw(&mut self, window: &WindowContext) -> bool {
        let theme = style::theme();
        let mut messages = Vec::new();
        let Frames { renderer, viewport, .. } = &mut self.frames;
        let mut widgets = UserInterface::build(
            self.editor.view(),
            viewport.logical_size(),
            std::mem::take(&mut self.cache),
            renderer,
        );
        let redraw = Event::Window(window::Event::RedrawRequested(Instant::now()));
        let (state, _) = widgets.update(&[redraw], self.cursor, renderer, &mut self.clipboard, &mut messages);
        widgets.draw(renderer, &theme, &renderer::Style { text_color: theme.base().text_color }, self.cursor);
        self.cache = widgets.into_cache();

        self.failed_frames = if self.frames.present(theme.base().background_color).is_ok() {
            0
        } else {
            self.failed_frames + 1
        };
        if self.failed_frames > MAX_FAILED_FRAMES {
            window.request_close();
        } else if self.failed_frames > 0 || !messages.is_empty() {
            window.request_redraw();
        }
        for message in messages {
            self.tasks.start(self.editor.update(message));
        }
        let State::Updated { mouse_interaction, redraw_request, input_method, .. } = state else {
            window.request_redraw();
            return false;
        };
        match redraw_request {
            RedrawRequest::NextFrame => window.request_redraw(),
            RedrawRequest::At(time) => {
                window.request_redraw_after(time.saturating_duration_since(Instant::now()))
            }
            RedrawRequest::Wait => {}
        }
        if std::mem::replace(&mut self.interaction, mouse_interaction) != mouse_interaction {
            // The wrong shape of pointer does no harm.
            let _ = window.set_mouse_cursor(cursor_of(mouse_interaction));
        }
        input_method != InputMethod::Disabled
    }
}

fn cursor_of(interaction: mouse::Interaction) -> MouseCursor {
    match interaction {
        mouse::Interaction::Pointer => MouseCursor::Hand,
        mouse::Interaction::Grab | mouse::Interaction::Grabbing => MouseCursor::HandGrabbing,
        mouse::Interaction::Text => MouseCursor::Text,
        mouse::Interaction::Crosshair => MouseCursor::Crosshair,
        mouse::Interaction::Move => MouseCursor::Move,
        mouse::Interaction::ResizingHorizontally => MouseCursor::EwResize,
        mouse::Interaction::ResizingVertically => MouseCursor::NsResize,
        mouse::Interaction::NotAllowed => MouseCursor::NotAllowed,
        _ => MouseCursor::Default,
    }
}
