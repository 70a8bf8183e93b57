//! The roll's pane: its upper edge, its toolbar and its notes.

use super::commands::Message;
use super::grid::Grid;
use super::state::RollEditor;
use crate::action::Action;
use crate::files;
use crate::request::Request;
use crate::widgets::format::bars_text;
use crate::widgets::style;
use crate::widgets::surface::Surface;
use eigenpatch_runtime::files::plain_text;
use iced::mouse::Interaction;
use iced::widget::{Button, button, column, container, mouse_area, pick_list, row, space, text};
use iced::{Center, Element, Length, Size};

/// In a lower window the pane takes the place of the canvas.
const MIN_SHARED_HEIGHT: f32 = 640.0;
/// A narrower window leaves out the roll's name and the labels, and one narrower still what the inspector has too.
const ROOMY_WIDTH: f32 = 1060.0;
const NARROW_WIDTH: f32 = 800.0;

fn request(request: Request) -> Message {
    Message::Request(request.into())
}

fn tool<'a>(words: impl text::IntoFragment<'a>, message: Message) -> Button<'a, Message> {
    button(text(words).size(12)).padding([4, 8]).style(style::plain_button).on_press(message)
}

fn with_hint<'a>(content: impl Into<Element<'a, Message>>, help: impl Into<String>) -> Element<'a, Message> {
    mouse_area(content).on_enter(request(Request::Hint(help.into()))).into()
}

impl RollEditor {
    pub fn height(&self, window: Size) -> Length {
        if window.height < MIN_SHARED_HEIGHT {
            Length::Fill
        } else {
            (self.preferences.height * window.height).round().into()
        }
    }

    pub fn view(&self, window: Size) -> Element<'_, Message> {
        let edge = if self.has_focus { style::GUIDE } else { style::EDGE };
        let divider = Surface::new(
            move |painter| {
                painter.fill(painter.bounds(), 0.0, style::PANEL);
                painter.fill(iced::Rectangle { height: 1.0, ..painter.bounds() }, 0.0, edge);
            },
            Message::Divider,
        );
        let notes = Surface::new(|painter| self.draw(painter), Message::Notes);
        column![
            divider.height(6).cursor(Interaction::ResizingVertically),
            container(self.toolbar(window))
                .padding(iced::Padding::new(8.0).top(0).bottom(6))
                .style(style::panel),
            notes.cursor(self.cursor()).known_size(self.viewport.size)
        ]
        .into()
    }

    fn toolbar(&self, window: Size) -> Element<'_, Message> {
        let label = |words: &'static str| (window.width >= ROOMY_WIDTH).then(|| style::prose(words));
        let tabs = self.used_patterns.iter().enumerate().map(|(pattern, &has_notes)| {
            let number = text(pattern + 1).size(12).color(if has_notes { style::TEXT } else { style::DIM });
            let look = match () {
                _ if pattern == self.pattern => style::lit_button,
                _ if has_notes => style::plain_button,
                _ => style::well_button,
            };
            button(number).padding([4, 7]).style(look).on_press(Message::Pattern(pattern)).into()
        });
        let length = row![
            tool("−", Message::AddBars(-1)),
            text(bars_text(self.beats / self.bar())).size(12).width(56).center(),
            tool("+", Message::AddBars(1))
        ];
        let grid =
            pick_list(Grid::ALL, Some(self.preferences.grid), Message::Grid).text_size(12).padding([4, 8]);
        let record = tool("● Record", request(Action::RecordNotes.into()));
        let file = |words, message, help| {
            (window.width >= NARROW_WIDTH)
                .then(|| with_hint(tool(words, request(Request::File(message))), help))
        };
        let name = String::from_iter(plain_text(self.path.as_str()).chars().take(24));
        let gap = || space().width(if window.width >= NARROW_WIDTH { 8 } else { 0 });
        row![
            (window.width >= ROOMY_WIDTH).then(|| text(name).font(style::BOLD)),
            gap(),
            label("Pattern"),
            with_hint(
                row(tabs).spacing(2),
                "The pattern to edit. It plays from the next bar, unless a wire chooses."
            ),
            gap(),
            with_hint(
                length.align_y(Center),
                "The length of the loop. A note that is drawn past its end makes it longer."
            ),
            with_hint(tool("×2", Message::Double), "Doubles the loop, with a copy of its notes."),
            gap(),
            label("Grid"),
            grid.style(style::list).menu_style(style::list_menu),
            with_hint(
                tool("Quantise", request(Action::Quantise.into())),
                format!("Moves the selected notes, or all, to the grid. {}", Action::Quantise.shortcut())
            ),
            with_hint(
                if self.is_recording { record.style(style::lit_button) } else { record },
                format!(
                    "Adds what you play to the pattern that is playing, round and round. {}",
                    Action::RecordNotes.shortcut()
                )
            ),
            space::horizontal(),
            (window.width >= NARROW_WIDTH)
                .then(|| with_hint(tool("Fit", Message::Fit), "Shows the whole loop.")),
            file(
                "Load…",
                files::Message::ChooseNotes(self.target()),
                "Puts a MIDI file's notes in place of this pattern's."
            ),
            file(
                "Export…",
                files::Message::ExportNotes(self.target()),
                "Writes this pattern as a MIDI file."
            ),
            with_hint(tool("×", Message::Close), "Closes the roll. Escape"),
        ]
        .spacing(4)
        .align_y(Center)
        .into()
    }
}
