//! The editor holds its parts, and routes between them. All that must outlive it is in the runtime.

use crate::canvas::Canvas;
use crate::commands::Learn;
use crate::commands::clipboard::Clipboard;
use crate::document::DocumentHandle;
use crate::files::{self, Effect, Files};
use crate::host::{Host, HostKind};
use crate::input_state::InputState;
use crate::layout::{Layout, View};
use crate::monitor::Monitor;
use crate::notice::Notice;
use crate::overlays::{self, Overlay};
use crate::panels::browser::{self, Browser, BrowserTab};
use crate::panels::inspector::{self, Inspector};
use crate::panels::piano::Piano;
use crate::panels::status_bar::StatusBar;
use crate::panels::transport::{self, TransportBar};
use crate::perform::{self, Perform};
use crate::request::Request;
use crate::roll::{self, RollEditor};
use crate::widgets::style;
use crate::widgets::surface::Pointer;
use crate::{action::Action, ticker};
use eigenpatch_runtime::files::Folders;
use eigenpatch_runtime::{Runtime, Worker};
use iced::{Event, Point, Size, Task, event, keyboard, window};
use std::path::PathBuf;
use std::time::Instant;

pub struct Editor<H> {
    pub(crate) host: H,
    pub(crate) document: DocumentHandle,
    pub(crate) input: InputState,
    pub(crate) layout: Layout,
    pub(crate) canvas: Canvas,
    pub(crate) perform: Perform,
    pub(crate) roll: Option<RollEditor>,
    pub(crate) monitor: Monitor,
    pub(crate) files: Files,
    pub(crate) clipboard: Clipboard,
    pub(crate) learn: Learn,
    pub(crate) overlay: Overlay<Request>,
    pub(crate) browser: Browser,
    pub(crate) inspector: Inspector,
    pub(crate) piano: Piano,
    pub(crate) status_bar: StatusBar,
    pub(crate) transport: TransportBar,
    /// The document's revision at which the parts last started on another subpatch.
    pub(crate) shown_level: u64,
    pub(crate) last_slow_tick: Instant,
    _ticker: Worker,
}

#[derive(Clone, Default)]
pub struct Options {
    pub folders: Folders,
    /// The example's name, if that is where the document came from.
    pub opened_as: Option<PathBuf>,
    /// For the status bar.
    pub notice: Option<Notice>,
    /// A file to take as if it had been dropped on the window.
    pub dropped: Option<PathBuf>,
    pub view: View,
    /// Whether the list of examples starts open, in both views.
    pub shows_examples: bool,
}

/// `M` is the host's own.
#[derive(Clone, Debug)]
pub enum Message<M> {
    Tick,
    Keyboard(keyboard::Event),
    LostFocus,
    Resized(Size),
    /// The screen's pixels for each logical one.
    Rescaled(f32),
    /// A button is about to act on a press here, and may open a popup.
    Pressed(Point),
    Perform(perform::Message),
    Canvas(Pointer),
    Roll(roll::Message),
    Piano(Pointer),
    Browser(browser::Message),
    Inspector(inspector::Message),
    Transport(transport::Message),
    Overlay(overlays::Message),
    Request(Request),
    Host(M),
}

impl<M> From<Request> for Message<M> {
    fn from(request: Request) -> Self {
        Self::Request(request)
    }
}

impl<M> From<overlays::Message> for Message<M> {
    fn from(message: overlays::Message) -> Self {
        Self::Overlay(message)
    }
}

impl<M> Message<M> {
    /// For `iced::event::listen_with`.
    pub fn of_event(event: Event, status: event::Status, _: window::Id) -> Option<Self> {
        match event {
            // A key that went into a text field is no note, but its release may end one.
            Event::Keyboard(keyboard::Event::KeyPressed { .. }) if status == event::Status::Captured => None,
            Event::Keyboard(event) => Some(Self::Keyboard(event)),
            Event::Window(window::Event::Resized(size) | window::Event::Opened { size, .. }) => {
                Some(Self::Resized(size))
            }
            Event::Window(window::Event::Rescaled(scale)) => Some(Self::Rescaled(scale)),
            Event::Window(window::Event::Unfocused) => Some(Self::LostFocus),
            Event::Window(window::Event::CloseRequested) => Some(Request::Do(Action::Quit).into()),
            Event::Window(window::Event::FileDropped(path)) => {
                Some(Request::File(files::Message::Dropped(path)).into())
            }
            _ => None,
        }
    }
}

impl<H: Host> Editor<H> {
    /// The task gives its ticks. Dropping the editor stops its thread, and leaves the runtime playing.
    pub fn new(
        runtime: Runtime,
        host: H,
        options: Options,
    ) -> std::io::Result<(Self, Task<Message<H::Message>>)> {
        style::load_fonts();
        if H::KIND == HostKind::Program {
            runtime.start_autosave(options.folders.data.as_deref())?;
        }
        // These were played before there was an editor to show them.
        runtime.bus().take_events();
        let (_ticker, ticks) = ticker::start(runtime.bus().redraw_flag().clone())?;
        let document = DocumentHandle::new(runtime.clone());
        let tab = if options.shows_examples { BrowserTab::Examples } else { BrowserTab::Nodes };
        let mut editor = Self {
            host,
            input: InputState::default(),
            layout: Layout::new(options.view, options.folders.config.as_deref()),
            canvas: Canvas::default(),
            perform: Perform::default(),
            roll: None,
            monitor: Monitor::new(runtime),
            files: Files::new(&options.folders, &document, options.opened_as, H::KIND),
            clipboard: Clipboard::default(),
            learn: Learn::default(),
            overlay: Overlay::None,
            browser: Browser::new(tab, options.folders.config.as_deref()),
            inspector: Inspector::default(),
            piano: Piano::new(),
            status_bar: StatusBar::default(),
            transport: TransportBar::default(),
            shown_level: document.revisions().level,
            last_slow_tick: Instant::now(),
            document,
            _ticker,
        };
        editor.layout.has_examples_in_perform = options.shows_examples;
        editor.follow_document();
        editor.transport.refresh(editor.document.runtime());
        if let Some(Effect::Dialog(dialog)) = Files::offer_leftover(&editor.document) {
            editor.overlay = Overlay::Dialog(dialog.map(Request::File));
        }
        if let Some(notice) = options.notice {
            editor.status_bar.show(notice);
        }
        let opened = editor.dispatch(options.dropped.map(files::Message::Dropped).map(Request::File));
        Ok((editor, Task::batch([opened, Task::run(ticks, |()| Message::Tick)])))
    }

    /// Whether the user is in a dialog, a menu or a search, where a host should leave every key to the editor.
    pub fn has_overlay(&self) -> bool {
        self.overlay.is_open()
    }

    /// What a host is to multiply the screen's scale by. A new one changes the window's logical size.
    pub fn scale(&self) -> f32 {
        self.layout.scale.factor()
    }

    pub fn shown_view(&self) -> View {
        self.layout.view
    }

    pub fn is_full_screen(&self) -> bool {
        self.layout.is_full_screen
    }

    /// The document's name, with a mark if it has unsaved work.
    pub fn title(&self) -> String {
        self.document.title()
    }
}

/// A key that is down as the window closes will never come up.
impl<H> Drop for Editor<H> {
    fn drop(&mut self) {
        for event in self.piano.release_all() {
            self.document.runtime().bus().play(event);
        }
        self.document.end_step();
    }
}
