//! Where the parts lie in the window.

use crate::action::Action;
use crate::editor::{Editor, Message};
use crate::host::Host;
use crate::layout::{Layout, View};
use crate::overlays::{self, menu};
use crate::panels::inspector::InspectorView;
use crate::panels::{banner, side_panel, toolbar};
use crate::perform::PerformView;
use crate::ticker;
use crate::widgets::key_filter::KeyFilter;
use crate::widgets::style;
use crate::widgets::surface::Surface;
use eigenpatch_runtime::files::plain_text;
use iced::widget::{column, container, row, space, stack, text};
use iced::{Element, Fill, Length, Padding};

/// A lower window leaves out the patch's description, and one lower still the piano.
const ABOUT_HEIGHT: f32 = 560.0;
const PIANO_HEIGHT: f32 = 460.0;
const BROWSER_WIDTH: f32 = 196.0;

impl<H: Host> Editor<H> {
    pub fn view(&self) -> Element<'_, Message<H::Message>> {
        let window = self.input.window;
        let perform =
            PerformView { perform: &self.perform, document: &self.document, monitor: &self.monitor };
        let page = match self.layout.view {
            View::Patch => self.between_bars(self.patch_view()),
            View::Perform if self.layout.are_pictures_alone => perform.pictures(true).map(Message::Perform),
            View::Perform => {
                let pictures = stack![perform.pictures(false).map(Message::Perform), self.banner()];
                let examples = self.layout.has_browser(window).then(|| {
                    let list = self.browser.examples_view(&self.document.root().name).map(Message::Browser);
                    side_panel::view(Some(list), BROWSER_WIDTH, true, Action::ToggleBrowser)
                });
                let has_about = window.height >= ABOUT_HEIGHT;
                let pictures =
                    column![about(if has_about { &self.document.root().about } else { "" }), pictures];
                let strip = perform.strip(window).map(Message::Perform);
                self.between_bars(column![row![examples, pictures], strip].into())
            }
        };
        // The page keeps its place in the stack, and so its scrolling and focus.
        let content =
            stack![page, self.overlay.view(window, H::KIND, || self.host.settings_view().map(Message::Host))];
        Element::new(KeyFilter {
            content: content.into(),
            playing_keys: &self.input.playing_keys,
            has_popup: self.overlay.is_popup(),
            has_dialog: self.overlay.is_dialog(),
            on_press: Message::Pressed,
        })
    }

    fn between_bars<'a>(
        &'a self,
        body: Element<'a, Message<H::Message>>,
    ) -> Element<'a, Message<H::Message>> {
        let is_compact = Layout::is_compact(self.input.window);
        let menu_titles = menu::titles(self.overlay.menu(), is_compact)
            .map(|message| overlays::Message::Menu(message).into());
        let transport =
            self.transport.view(&self.document, H::KIND, self.input.window).map(Message::Transport);
        column![
            toolbar::view(&self.document, self.layout.view, is_compact, menu_titles, transport),
            divider(Fill, 1),
            body,
            divider(Fill, 1),
            self.status_bar.view(self.monitor.fault.as_deref()).map(Message::Request)
        ]
        .into()
    }

    fn banner(&self) -> Option<Element<'_, Message<H::Message>>> {
        let banner = banner::view(banner::States {
            learning: self.learn.target(),
            is_muted: self.document.runtime().meters().is_muted(),
            suspension: &self.monitor.suspension,
            playing: self.monitor.playing.as_deref(),
        });
        banner.map(|banner| banner.map(Message::Request))
    }

    fn patch_view(&self) -> Element<'_, Message<H::Message>> {
        let window = self.input.window;
        let views = &self.monitor.views;
        let canvas = Surface::new(
            |painter| {
                // An open roll logs the frame, since it can take the canvas's place.
                if self.roll.is_none() {
                    ticker::log_frame();
                }
                self.canvas.draw(painter, self.document.patch(), views, self.monitor.probe.as_ref())
            },
            Message::Canvas,
        );
        let inspector = InspectorView {
            inspector: &self.inspector,
            document: &self.document,
            canvas: &self.canvas,
            views,
        };
        let wire_panel = if self.overlay.is_popup() { None } else { inspector.wire_panel() };
        let piano = Surface::new(|painter| self.piano.draw(painter), Message::Piano).height(72);
        let middle = column![
            about(if window.height < ABOUT_HEIGHT || self.roll.is_some() {
                ""
            } else {
                &self.document.patch().about
            }),
            stack![
                canvas.cursor(self.canvas.cursor()).known_size(self.canvas.size()),
                wire_panel.map(|panel| panel.map(Message::Inspector)),
                self.banner()
            ],
            divider(Fill, 1),
            (window.height >= PIANO_HEIGHT && self.roll.is_none()).then_some(piano)
        ];
        let browser = self
            .layout
            .has_browser(window)
            .then(|| self.browser.view(&self.document.root().name).map(Message::Browser));
        let inspector = self.layout.has_inspector(window).then(|| inspector.view().map(Message::Inspector));
        let patch = row![
            side_panel::view(browser, BROWSER_WIDTH, true, Action::ToggleBrowser),
            divider(1, Fill),
            middle,
            divider(1, Fill),
            side_panel::view(inspector, 264.0, false, Action::ToggleInspector)
        ];
        let roll = self.roll.as_ref().map(|roll| (roll.height(window), roll.view(window).map(Message::Roll)));
        match roll {
            Some((Length::Fill, roll)) => roll,
            roll => column![patch, roll.map(|(height, roll)| container(roll).height(height))].into(),
        }
    }
}

/// It keeps its place when it is empty, or the canvas would lose its state.
fn about<'a, M: 'a>(about: &str) -> Element<'a, M> {
    let words = text(plain_text(&about[..about.floor_char_boundary(400)])).size(14).color(style::IVORY);
    let words = container(words).padding(Padding::new(24.0).top(12).bottom(4)).width(Fill);
    words.max_height(if about.is_empty() { 0 } else { 76 }).clip(true).into()
}

fn divider<'a, M: 'a>(width: impl Into<Length>, height: impl Into<Length>) -> Element<'a, M> {
    container(space()).width(width).height(height).style(style::divider).into()
}
