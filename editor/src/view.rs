//! Where the parts lie in the window.

use crate::editor::{Editor, Message};
use crate::host::Host;
use crate::overlays::{self, menu};
use crate::panels::inspector::InspectorView;
use crate::panels::{banner, toolbar};
use crate::ticker;
use crate::widgets::key_filter::KeyFilter;
use crate::widgets::style;
use crate::widgets::surface::Surface;
use eigenpatch_runtime::files::plain_text;
use iced::widget::{column, container, row, space, stack, text};
use iced::{Element, Fill, Length, Padding};

impl<H: Host> Editor<H> {
    pub fn view(&self) -> Element<'_, Message<H::Message>> {
        let views = &self.monitor.views;
        let canvas = Surface::new(
            |painter| {
                ticker::log_frame();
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
        let banner = banner::view(banner::States {
            learning: self.learn.target(),
            is_muted: self.document.runtime().meters().is_muted(),
            suspension: &self.monitor.suspension,
            playing: self.monitor.playing.as_deref(),
        });
        let middle = column![
            about(&self.document.patch().about),
            stack![
                canvas.cursor(self.canvas.cursor()).known_size(self.canvas.size()),
                wire_panel.map(|panel| panel.map(Message::Inspector)),
                banner.map(|banner| banner.map(Message::Request))
            ],
            divider(Fill, 1),
            Surface::new(|painter| self.piano.draw(painter), Message::Piano).height(72)
        ];
        let panel = |content, width: u32| container(content).width(width).height(Fill).style(style::panel);
        let body = row![
            panel(self.browser.view().map(Message::Browser), 196),
            divider(1, Fill),
            middle,
            divider(1, Fill),
            panel(inspector.view().map(Message::Inspector), 264)
        ];
        let menu_titles =
            menu::titles(self.overlay.menu()).map(|message| overlays::Message::Menu(message).into());
        let page = column![
            toolbar::view(
                &self.document,
                menu_titles,
                self.transport.view(&self.document, H::KIND).map(Message::Transport)
            ),
            divider(Fill, 1),
            body,
            divider(Fill, 1),
            self.status_bar.view(self.monitor.fault.as_deref()).map(Message::Request)
        ];
        // The page keeps its place in the stack, and so its scrolling and focus.
        let content = stack![
            page,
            self.overlay.view(self.input.window, H::KIND, || self.host.settings_view().map(Message::Host))
        ]
        .into();
        Element::new(KeyFilter {
            content,
            playing_keys: &self.input.playing_keys,
            has_popup: self.overlay.is_popup(),
            has_dialog: self.overlay.is_dialog(),
        })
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
