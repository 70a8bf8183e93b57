//! An editor with a mouse, a keyboard and a clipboard, but no window.

pub use crate::action::Action;
pub use crate::document::{Selection, Side};
pub use crate::request::Request;
pub use eigenpatch_graph::patch::{NodeId, Port, Wire};
pub use eigenpatch_graph::{Patch, patch};
pub use eigenpatch_nodes::REGISTRY;
pub use eigenpatch_runtime::examples::EXAMPLES;
pub use iced::keyboard::Modifiers;
pub use iced::keyboard::key::{Code, Named};
pub use iced::mouse::Button;
pub use iced::{Point, Rectangle, Size, Vector};

use super::host::{TestHost, start_callbacks};
use crate::monitor::picture_map;
use crate::overlays::{Dialog, Overlay};
use crate::{Editor, Message, Options, style};
use eigenpatch_runtime::audio::{Mode, SessionConfig};
use eigenpatch_runtime::document::Document;
use eigenpatch_runtime::files::Folders;
use eigenpatch_runtime::score::Score;
use eigenpatch_runtime::{Runtime, Worker};
use futures_lite::{StreamExt, future::block_on};
use iced::advanced::renderer::Headless;
use iced::advanced::widget::{Id, Operation};
use iced::keyboard::key::{Key, NativeCode, Physical};
use iced::{Event, Renderer, mouse};
use iced_runtime::user_interface::{Cache, UserInterface};
use iced_runtime::{Action as Effect, clipboard};
use std::rc::Rc;

const WINDOW: Size = Size::new(1700.0, 1300.0);
/// A part of the canvas that no test's patch reaches.
pub const EMPTY: Point = Point::new(300.0, 1100.0);

pub const PATCH: &str = r#"Patch(version: 1, nodes: {
    "env": (kind: "adsr", at: (0, 380)), "filter": (kind: "filter", at: (380, 0)), "amp": (kind: "amp", at: (700, 0)),
    "psi": (kind: "psi_oscillator", at: (0, 0)), "out": (kind: "output", at: (950, 0)),
}, wires: [(from: "psi.out", to: "filter.in"), (from: "filter.out", to: "amp.in")])"#;

pub struct EditorHarness {
    pub editor: Editor<TestHost>,
    pub runtime: Runtime,
    pub clipboard: Option<String>,
    pub home: Rc<tempfile::TempDir>,
    _callbacks: Worker,
    renderer: Renderer,
    cache: Cache,
    window: Size,
    pointer: Point,
    modifiers: Modifiers,
    /// Pressing it again is a repeat.
    last_key: Option<Code>,
}

impl EditorHarness {
    pub fn new() -> Self {
        Self::of(PATCH)
    }

    pub fn with_nodes(nodes: &str) -> Self {
        Self::of(&format!("Patch(version: 1, nodes: {{{nodes}}})"))
    }

    pub fn of(text: &str) -> Self {
        Self::at_home(text, Rc::new(tempfile::tempdir().unwrap()))
    }

    /// Another window of the same user.
    pub fn at_home(text: &str, home: Rc<tempfile::TempDir>) -> Self {
        let document = Document::new(patch::read(text, REGISTRY).kept().unwrap(), None);
        let config = SessionConfig { mode: Mode::LiveWithPictures, ..Default::default() };
        let runtime = Runtime::new(document, config).unwrap();
        let _callbacks = start_callbacks(&runtime);
        let editor = open_editor(&runtime, home.path());
        let renderer =
            block_on(<Renderer as Headless>::new(style::REGULAR, 13.into(), Some("tiny-skia"))).unwrap();
        let mut harness = Self {
            editor,
            clipboard: None,
            home,
            runtime,
            _callbacks,
            renderer,
            cache: Cache::new(),
            window: WINDOW,
            pointer: Point::ORIGIN,
            modifiers: Modifiers::empty(),
            last_key: None,
        };
        harness.event(Event::Window(iced::window::Event::Resized(WINDOW)));
        harness
    }

    /// Closes the editor, runs `meanwhile`, and opens another on the same runtime.
    pub fn reopen(self, meanwhile: impl FnOnce(&Runtime)) -> Self {
        drop(self.editor);
        meanwhile(&self.runtime);
        let editor = open_editor(&self.runtime, self.home.path());
        let mut harness = Self { editor, cache: Cache::new(), ..self };
        harness.event(Event::Window(iced::window::Event::Resized(WINDOW)));
        harness
    }

    pub fn resize(&mut self, window: Size) {
        self.window = window;
        self.event(Event::Window(iced::window::Event::Resized(window)));
        self.hold(Modifiers::empty());
    }

    /// As the window's loop does: to the widgets, then to the editor, and then a frame.
    pub fn event(&mut self, event: Event) {
        let mut messages = Vec::new();
        let cursor = mouse::Cursor::Available(self.pointer);
        let mut interface = UserInterface::build(
            self.editor.view(),
            self.window,
            std::mem::take(&mut self.cache),
            &mut self.renderer,
        );
        let (_, statuses) = interface.update(
            std::slice::from_ref(&event),
            cursor,
            &mut self.renderer,
            &mut iced::advanced::clipboard::Null,
            &mut messages,
        );
        interface.draw(&mut self.renderer, &style::theme(), &Default::default(), cursor);
        self.cache = interface.into_cache();
        messages.extend(Message::of_event(event, statuses[0], iced::window::Id::unique()));
        for message in messages {
            self.send(message);
        }
    }

    pub fn send(&mut self, message: Message<()>) {
        let Some(mut effects) = iced_runtime::task::into_stream(self.editor.update(message)) else { return };
        while let Some(effect) = block_on(effects.next()) {
            match effect {
                Effect::Output(message) => self.send(message),
                Effect::Clipboard(clipboard::Action::Write { contents, .. }) => {
                    self.clipboard = Some(contents)
                }
                Effect::Clipboard(clipboard::Action::Read { channel, .. }) => {
                    channel.send(self.clipboard.clone()).unwrap()
                }
                Effect::Widget(mut operation) => self.operate(&mut *operation),

                _ => {}
            }
        }
    }

    /// Lets time pass until something holds. The limit is there only to end a test that has failed.
    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&Editor<TestHost>) -> bool) {
        let began = std::time::Instant::now();
        while !holds(&self.editor) {
            assert!(began.elapsed().as_secs() < 60, "gave up waiting");
            std::thread::sleep(std::time::Duration::from_millis(10));
            self.send(Message::Tick);
        }
    }

    fn operate(&mut self, operation: &mut dyn Operation) {
        let mut interface = UserInterface::build(
            self.editor.view(),
            self.window,
            std::mem::take(&mut self.cache),
            &mut self.renderer,
        );
        interface.operate(&self.renderer, operation);
        self.cache = interface.into_cache();
    }

    /// Where the widgets show these words, from the back to the front.
    pub fn find(&mut self, words: &str) -> Vec<Point> {
        struct Finder<'a>(&'a str, Vec<Point>);
        impl Operation for Finder<'_> {
            fn traverse(&mut self, operate: &mut dyn FnMut(&mut dyn Operation)) {
                operate(self);
            }

            fn text(&mut self, _: Option<&Id>, bounds: Rectangle, text: &str) {
                self.1.extend((text == self.0).then(|| bounds.center()));
            }

            fn text_input(
                &mut self,
                id: Option<&Id>,
                bounds: Rectangle,
                input: &mut dyn iced::advanced::widget::operation::TextInput,
            ) {
                self.text(id, bounds, input.text());
            }
        }
        let mut finder = Finder(words, Vec::new());
        self.operate(&mut finder);
        finder.1
    }

    #[track_caller]
    pub fn click_on(&mut self, words: &str) {
        let place = self.find(words).pop().unwrap_or_else(|| panic!("nothing says {words:?}"));
        self.click(place);
    }

    pub fn move_to(&mut self, position: Point) {
        self.pointer = position;
        self.event(Event::Mouse(mouse::Event::CursorMoved { position }));
    }

    pub fn button(&mut self, button: Button, is_down: bool) {
        self.event(Event::Mouse(if is_down {
            mouse::Event::ButtonPressed(button)
        } else {
            mouse::Event::ButtonReleased(button)
        }));
    }

    /// It comes from afar, so two clicks in one place make no double-click.
    pub fn drag_with(&mut self, button: Button, from: Point, to: Point) {
        self.move_to(from + Vector::new(0.0, 5.0));
        self.move_to(from);
        self.button(button, true);
        for step in (1..=3u8).filter(|_| from != to) {
            self.move_to(from + (to - from) * (f32::from(step) / 3.0));
        }
        self.button(button, false);
    }

    pub fn drag(&mut self, from: Point, to: Point) {
        self.drag_with(Button::Left, from, to);
    }

    pub fn click(&mut self, at: Point) {
        self.drag(at, at);
    }

    pub fn right_click(&mut self, at: Point) {
        self.drag_with(Button::Right, at, at);
    }

    /// Both clicks reach the widgets at once, so a slow machine cannot part them.
    pub fn double_click(&mut self, at: Point) {
        self.move_to(at + Vector::new(0.0, 5.0));
        self.move_to(at);
        let click = [mouse::Event::ButtonPressed(Button::Left), mouse::Event::ButtonReleased(Button::Left)]
            .map(Event::Mouse);
        let mut messages = Vec::new();
        let mut interface = UserInterface::build(
            self.editor.view(),
            self.window,
            std::mem::take(&mut self.cache),
            &mut self.renderer,
        );
        interface.update(
            &[click.clone(), click].concat(),
            mouse::Cursor::Available(at),
            &mut self.renderer,
            &mut iced::advanced::clipboard::Null,
            &mut messages,
        );
        self.cache = interface.into_cache();
        for message in messages {
            self.send(message);
        }
    }

    pub fn hold(&mut self, modifiers: Modifiers) {
        self.modifiers = modifiers;
        self.event(Event::Keyboard(iced::keyboard::Event::ModifiersChanged(modifiers)));
    }

    pub fn key(&mut self, key: Key, place: Option<Code>, is_down: bool) {
        let physical_key = place.map_or(Physical::Unidentified(NativeCode::Unidentified), Physical::Code);
        let modifiers = self.modifiers;
        let location = iced::keyboard::Location::Standard;
        let modified_key = key.clone();
        // As on macOS, a chord carries its letter.
        let text = if let Key::Character(text) = &key { Some(text.clone()) } else { None };
        let repeat =
            place.is_some() && std::mem::replace(&mut self.last_key, place.filter(|_| is_down)) == place;
        self.event(Event::Keyboard(match is_down {
            true => iced::keyboard::Event::KeyPressed {
                key,
                modified_key,
                physical_key,
                location,
                modifiers,
                text,
                repeat,
            },
            false => {
                iced::keyboard::Event::KeyReleased { key, modified_key, physical_key, location, modifiers }
            }
        }));
    }

    pub fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.hold(modifiers);
        for is_down in [true, false] {
            self.key(key.clone(), None, is_down);
        }
        self.hold(Modifiers::empty());
    }

    pub fn press(&mut self, key: Named) {
        for is_down in [true, false] {
            self.key(key.into(), None, is_down);
        }
    }

    /// A capital letter adds Shift.
    pub fn command(&mut self, letter: char) {
        let shift = if letter.is_uppercase() { Modifiers::SHIFT } else { Modifiers::empty() };
        self.press_with(Modifiers::COMMAND | shift, Key::Character(letter.to_lowercase().to_string().into()));
    }

    /// Types, and presses Enter.
    pub fn enter(&mut self, text: &str) {
        for letter in text.chars() {
            self.key(Key::Character(letter.to_string().into()), None, true);
        }
        self.press(Named::Enter);
    }

    /// In place of what a field holds.
    pub fn retype(&mut self, old: &str, new: &str) {
        self.click_on(old);
        self.command('a');
        self.enter(new);
    }

    pub fn on_screen(&self, point: Point) -> Point {
        self.editor.canvas.camera.point_on_screen(point) + self.editor.canvas.origin
    }

    #[track_caller]
    pub fn jack(&self, port: &str, side: Side) -> Point {
        self.on_screen(self.editor.canvas.scene.row(&port.parse().unwrap(), side).unwrap().jack())
    }

    pub fn slider(&self, port: &str) -> Point {
        self.jack(port, Side::Input) + Vector::new(100.0, 0.0)
    }

    #[track_caller]
    pub fn area(&self, id: &str) -> Rectangle {
        self.editor.canvas.scene.card(&id.into()).unwrap().area
    }

    pub fn header(&self, id: &str) -> Point {
        self.on_screen(self.area(id).position() + Vector::new(60.0, 12.0))
    }

    /// Of a place on the model, from (0, 0) to (1, 1).
    pub fn on_picture(&self, id: &str, x: f32, y: f32) -> Point {
        let canvas = &self.editor.canvas;
        let well = canvas.camera.on_screen(canvas.scene.card(&id.into()).unwrap().picture.unwrap());
        let map =
            picture_map(self.editor.monitor.views.get(&id.into()), well + canvas.origin, canvas.camera.zoom);
        map.point(Point::new(x, y))
    }

    /// Lets time pass, with a drawing for each frame, until the node's figure has this in its caption.
    #[track_caller]
    pub fn until_drawn(&mut self, id: &str, caption: &str) {
        let began = std::time::Instant::now();
        loop {
            let monitor = &self.editor.monitor;
            let cached = monitor.views.get(&id.into()).or(monitor.by_path.get(&id.into()));
            let drawn = cached.and_then(|cached| Some(cached.figure.as_ref()?.caption()));
            if drawn.as_ref().is_some_and(|drawn| drawn.contains(caption)) {
                return;
            }
            assert!(began.elapsed().as_secs() < 60, "gave up waiting at {drawn:?}");
            std::thread::sleep(std::time::Duration::from_millis(10));
            self.send(Message::Tick);
            self.hold(Modifiers::empty());
        }
    }

    pub fn on_wire(&self, to: &str, share: f32) -> Point {
        self.on_screen(
            self.editor
                .canvas
                .scene
                .cables
                .iter()
                .find(|cable| cable.target.to_string() == to)
                .unwrap()
                .curve
                .at(share),
        )
    }

    pub fn wire(&mut self, from: &str, to: &str) {
        self.drag(self.jack(from, Side::Output), self.jack(to, Side::Input));
    }

    /// As `from>to`, with whatever else the file would say, in the file's order.
    pub fn wires(&self) -> Vec<String> {
        let brief = |wire: &Wire| {
            wire.to_string()
                .replace("\", to: \"", ">")
                .replace("(from: ", "")
                .replace('"', "")
                .strip_suffix(')')
                .unwrap()
                .to_owned()
        };
        let mut wires: Vec<String> = self.editor.document.patch().wires.iter().map(brief).collect();
        wires.sort();
        wires
    }

    #[track_caller]
    pub fn value(&self, port: &str) -> String {
        let port: Port = port.parse().unwrap();
        self.editor.document.patch().nodes[&port.node]
            .set
            .get(&port.name)
            .map_or("default".to_owned(), ToString::to_string)
    }

    pub fn ids(&self) -> Vec<&str> {
        self.editor.document.patch().nodes.keys().map(NodeId::as_str).collect()
    }

    pub fn selected(&self) -> Vec<&str> {
        self.editor.canvas.selected_nodes().iter().map(NodeId::as_str).collect()
    }

    pub fn snapshot(&self) -> Patch {
        self.editor.document.root().clone()
    }

    pub fn notice(&self) -> &str {
        self.editor.status_bar.notice()
    }

    pub fn has_changes(&self) -> bool {
        self.runtime.lock().document().has_changes()
    }

    /// The title of the question that is being asked.
    pub fn question(&self) -> Option<&str> {
        match &self.editor.overlay {
            Overlay::Dialog(Dialog::Question(question)) => Some(question.title),
            _ => None,
        }
    }

    pub fn close_overlay(&mut self) {
        self.editor.overlay = Overlay::None;
    }

    pub fn has_overlaps(&self) -> bool {
        let cards = &self.editor.canvas.scene.cards;
        cards.iter().any(|a| cards.iter().any(|b| a.id != b.id && a.area.intersects(&b.area)))
    }
}

fn open_editor(runtime: &Runtime, home: &std::path::Path) -> Editor<TestHost> {
    let folder = Some(home.to_owned());
    let folders = Folders { config: folder.clone(), data: folder.clone(), recordings: folder };
    Editor::new(runtime.clone(), TestHost::default(), Options { folders, ..Default::default() }).unwrap().0
}

/// What the patch plays to the built-in phrase.
pub fn sound_of(patch: &Patch) -> Vec<f32> {
    assert_eq!(patch::read(&patch.to_string(), REGISTRY).problems, []);
    let (_, mut engine) = eigenpatch_graph::start(patch, REGISTRY, Default::default()).unwrap();
    engine.set_score(Score::phrase().timed(48_000));
    let mut out = vec![0.0; 30_000];
    engine.render(&mut out);
    out
}
