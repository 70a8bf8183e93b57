//! The window's parts and where they lie: menus, panels, canvas, piano and status bar.

use super::surface::Surface;
use super::*;
use iced::widget::{button, center, column, container, mouse_area, opaque, row, space, stack, text};
use iced::{Center, Element, Fill, Length, Padding};

const BAR_HEIGHT: f32 = 40.0;
const MENU_WIDTH: f32 = 52.0;
const MARGIN: f32 = 8.0;

impl Editor {
    pub fn view(&self) -> Element<'_, Message> {
        let canvas = Surface::new(
            |painter| {
                ticker::log_frame();
                self.canvas.draw(painter, self.document.patch(), &self.sights, self.probe.as_ref())
            },
            Message::Canvas,
        );
        let piano = Surface::new(|painter| self.piano.draw(painter), Message::Piano).height(72);
        let about = &self.document.patch().about;
        let about = text(crate::files::plain_text(&about[..about.floor_char_boundary(400)]))
            .size(14)
            .color(style::IVORY);
        let about = container(about).padding(Padding::new(24.0).top(12).bottom(4)).width(Fill);
        // It keeps its place when it is empty, or the canvas would lose its state.
        let about = about.max_height(if self.document.patch().about.is_empty() { 0 } else { 76 }).clip(true);
        let middle = column![
            about,
            stack![
                canvas.cursor(self.canvas.cursor()).known_size(self.canvas.size()),
                self.wire_panel(),
                self.banner()
            ],
            divider(Fill, 1),
            piano
        ];
        let panel = |content, width: u32| container(content).width(width).height(Fill).style(style::panel);
        let body = row![
            panel(self.library.view(), 196),
            divider(1, Fill),
            middle,
            divider(1, Fill),
            panel(self.inspector(), 264)
        ];
        let page = column![self.menu_bar(), divider(Fill, 1), body, divider(Fill, 1), self.status_bar()];
        // The page keeps its place in the stack, and so its scrolling and focus.
        stack![
            page,
            self.menu.map(open_menu),
            self.dialog.as_ref().map(|dialog| dialog.view(
                self.document.name(),
                &self.sound,
                self.window.height
            )),
            self.popup.as_ref().map(|popup| popup.view(self.window))
        ]
        .into()
    }

    /// A state that lasts until the user ends it, over the foot of the canvas.
    fn banner(&self) -> Option<Element<'_, Message>> {
        let (words, label, action) = match &self.learning {
            Some(port) => (
                format!("Move a stick, a MIDI knob or an OSC control for {}.", words::port_label(port)),
                "Cancel",
                Action::Cancel,
            ),
            None if self.sound.live.meters().is_muted() => {
                ("Silenced, until the next note or button.".to_owned(), "Resume", Action::Resume)
            }
            None => return None,
        };
        let line = row![
            text(words),
            button(label).padding([4, 12]).style(style::main_button).on_press(Message::Do(action))
        ];
        let banner = container(line.spacing(16).align_y(Center)).padding([8, 14]).style(style::popup);
        Some(container(opaque(banner)).center_x(Fill).align_bottom(Fill).padding(16).into())
    }

    fn menu_bar(&self) -> Element<'_, Message> {
        let panic = button("Panic").style(style::quiet_button).on_press(Message::Do(Action::Panic));
        let seconds = self.sound.recording_since.map(|since| since.elapsed().as_secs());
        let (words, corner) = seconds.map_or(("Record".to_owned(), 5.0), |seconds| {
            (format!("Stop {}:{:02}", seconds / 60, seconds % 60), 1.0)
        });
        let dot = container(space())
            .width(10)
            .height(10)
            .style(move |_| style::filled(style::TROUBLE).border(iced::border::rounded(corner)));
        let record = button(row![dot, text(words).color(style::TEXT)].spacing(7).align_y(Center))
            .style(style::quiet_button)
            .on_press(Message::Do(Action::Record));
        let ends = row![menu_titles(self.menu), space::horizontal(), record, panic]
            .align_y(Center)
            .height(Fill)
            .padding([0.0, MARGIN]);
        let level = self.document.level();
        let crumb = |(depth, name): (usize, String)| {
            let (name, is_last) = (
                text(crate::files::plain_text(&name.chars().take(40).collect::<String>()))
                    .size(14)
                    .font(style::BOLD),
                depth == level.len(),
            );
            let link =
                |name| button(name).padding(0).style(style::quiet_button).on_press(Message::GoUp(depth));
            if is_last {
                name.into()
            } else {
                row![link(name), text("›").size(14).color(style::DIM)].spacing(8).into()
            }
        };
        let names = std::iter::once(self.document.title()).chain(level.iter().map(ToString::to_string));
        let title = center(row(names.enumerate().map(crumb)).spacing(8));
        container(stack![ends, title]).height(BAR_HEIGHT).style(style::panel).into()
    }

    fn status_bar(&self) -> Element<'_, Message> {
        let (words, colour) = match &self.notice {
            Some(notice) if self.hint.is_empty() || notice.since.elapsed().as_secs() < 4 => {
                (notice.text.as_str(), if notice.is_trouble { style::TROUBLE } else { style::TEXT })
            }
            _ => (self.hint.as_str(), style::DIM),
        };
        let words = container(text(words).size(12).color(colour).wrapping(text::Wrapping::None))
            .width(Fill)
            .clip(true);
        let status = text(&self.status).size(12).color(if self.sound.live.is_audible() {
            style::DIM
        } else {
            style::TROUBLE
        });
        let status =
            button(status).padding(0).style(style::quiet_button).on_press(Message::Do(Action::Devices));
        container(row![words, status].spacing(24)).center_y(26).padding([0, 16]).style(style::panel).into()
    }
}

fn divider<'a>(width: impl Into<Length>, height: impl Into<Length>) -> Element<'a, Message> {
    container(space()).width(width).height(height).style(style::divider).into()
}

fn menu_titles<'a>(open: Option<Menu>) -> Element<'a, Message> {
    let title = |menu: Menu| {
        let toggle = Message::Menu(Some(menu).filter(|&menu| open != Some(menu)));
        let title = button(text(format!("{menu:?}")).center().width(Fill))
            .width(MENU_WIDTH)
            .padding([5, 0])
            .on_press(toggle);
        let title = mouse_area(title.style(if open == Some(menu) {
            style::plain_button
        } else {
            style::quiet_button
        }));
        if open.is_some() { title.on_enter(Message::Menu(Some(menu))) } else { title }.into()
    };
    row(Menu::ALL.map(title)).into()
}

fn open_menu<'a>(menu: Menu) -> Element<'a, Message> {
    let item = |&action: &Action| {
        let line = row![text(action.label()).width(Fill), text(action.shortcut()).color(style::DIM)];
        button(line).padding([6, 10]).style(style::list_button).on_press(Message::Do(action)).into()
    };
    let list = container(column(menu.actions().iter().map(item))).width(290).padding(4).style(style::popup);
    let left = MARGIN + MENU_WIDTH * Menu::ALL.iter().take_while(|&&other| other != menu).count() as f32;
    let below =
        mouse_area(container(opaque(list)).width(Fill).height(Fill).padding(Padding::ZERO.left(left)))
            .on_press(Message::Menu(None));
    column![space().height(BAR_HEIGHT), opaque(below)].into()
}
