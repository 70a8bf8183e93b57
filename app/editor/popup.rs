//! The small box at the pointer: a menu, a search, or a value being typed. It takes every key while it is open.

use super::*;
use iced::keyboard::key::{Key, Named};
use iced::widget::{button, column, container, mouse_area, opaque, pin, row, space, text};
use iced::{Center, Color, Element, Fill, Point, Size, Task};

const MAX_SHOWN: usize = 12;
const ROW_HEIGHT: f32 = 26.0;
const FIELD_HEIGHT: f32 = 32.0;
const HELP_HEIGHT: f32 = 56.0;
const PADDING: f32 = 5.0;

#[derive(Clone)]
pub struct Choice {
    pub label: String,
    /// Shown on the right: a shortcut, a family, a value.
    pub aside: String,
    /// More words that find it, the best first.
    pub synonyms: Vec<String>,
    pub help: String,
    pub colour: Option<Color>,
    pub message: Message,
}

impl Choice {
    pub fn new(label: impl Into<String>, message: Message) -> Self {
        Self {
            label: label.into(),
            aside: String::new(),
            synonyms: Vec::new(),
            help: String::new(),
            colour: None,
            message,
        }
    }

    pub fn aside(self, aside: impl Into<String>) -> Self {
        Self { aside: aside.into(), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: help.into(), ..self }
    }

    pub fn rank(&self, query: &str) -> Option<usize> {
        let names: Vec<&str> =
            std::iter::once(&self.label).chain(&self.synonyms).map(String::as_str).collect();
        fuzzy::rank(query, &names, &self.help)
    }
}

impl From<Action> for Choice {
    fn from(action: Action) -> Self {
        Self::new(action.label(), Message::Do(action)).aside(action.shortcut())
    }
}

enum Kind {
    Menu,
    Search,
    /// The first key replaces what it opened with.
    Entry {
        field: Field,
        is_fresh: bool,
    },
}

#[derive(Clone, Debug)]
pub enum PopupMessage {
    Point(usize),
    Pick(usize),
    Scroll(f32),
    Close,
}

pub struct Popup {
    /// In the window.
    at: Point,
    kind: Kind,
    prompt: String,
    typed: String,
    choices: Vec<Choice>,
    /// Places in `choices`, the best first.
    found: Vec<usize>,
    cursor: usize,
    first_shown: usize,
}

impl Popup {
    pub fn menu(at: Point, choices: Vec<Choice>) -> Self {
        let found = (0..choices.len()).collect();
        Self {
            at,
            kind: Kind::Menu,
            prompt: String::new(),
            typed: String::new(),
            choices,
            found,
            cursor: 0,
            first_shown: 0,
        }
    }

    pub fn search(at: Point, prompt: impl Into<String>, choices: Vec<Choice>) -> Self {
        Self { kind: Kind::Search, prompt: prompt.into(), ..Self::menu(at, choices) }
    }

    pub fn entry(at: Point, field: Field, present: String, prompt: impl Into<String>) -> Self {
        Self {
            kind: Kind::Entry { field, is_fresh: true },
            typed: present,
            ..Self::search(at, prompt, Vec::new())
        }
    }

    fn value_on_offer(&self) -> Option<Control> {
        self.choices.iter().find_map(|choice| match (&self.kind, &choice.message) {
            (Kind::Menu, Message::TypeValue(control)) => Some(control.clone()),
            _ => None,
        })
    }

    fn retype(&mut self, change: impl FnOnce(&mut String)) {
        match &mut self.kind {
            Kind::Menu => return,
            Kind::Entry { is_fresh, .. } if *is_fresh => (*is_fresh, self.typed) = (false, String::new()),
            _ => {}
        }
        change(&mut self.typed);
        let mut ranked: Vec<_> = self
            .choices
            .iter()
            .enumerate()
            .filter_map(|(index, choice)| Some((choice.rank(&self.typed)?, index)))
            .collect();
        ranked.sort_unstable();
        (self.found, self.cursor, self.first_shown) =
            (ranked.into_iter().map(|(_, index)| index).collect(), 0, 0);
    }

    fn step(&mut self, by: isize) {
        self.cursor = (self.cursor as isize + by).rem_euclid(self.found.len().max(1) as isize) as usize;
        self.first_shown =
            self.first_shown.clamp((self.cursor + 1).saturating_sub(self.most_shown()), self.cursor);
    }

    fn most_shown(&self) -> usize {
        if matches!(self.kind, Kind::Menu) { 18 } else { MAX_SHOWN }
    }

    pub fn view(&self, window: Size) -> Element<'_, Message> {
        let line = |(place, &index): (usize, &usize)| {
            let choice = &self.choices[index];
            let mark = choice
                .colour
                .map(|colour| container(space()).width(3).height(11).style(move |_| style::filled(colour)));
            let label = container(text(&choice.label).wrapping(text::Wrapping::None)).width(Fill).clip(true);
            let words = row![mark, label, text(&choice.aside).size(12).color(style::DIM)]
                .spacing(8)
                .height(Fill)
                .align_y(Center);
            let look = if place == self.cursor { style::plain_button } else { style::list_button };
            let entry = button(words)
                .height(ROW_HEIGHT)
                .padding([0, 9])
                .style(look)
                .on_press(Message::Popup(PopupMessage::Pick(place)));
            mouse_area(entry).on_move(move |_| Message::Popup(PopupMessage::Point(place))).into()
        };
        let lines =
            column(self.found.iter().enumerate().skip(self.first_shown).take(self.most_shown()).map(line));
        let help = match self.kind {
            Kind::Menu => None,
            Kind::Search => Some(
                self.found.get(self.cursor).map_or("Nothing matches.", |&index| &self.choices[index].help),
            ),
            Kind::Entry { .. } => Some(self.prompt.as_str()),
        };
        let field = help.map(|_| {
            let is_fresh = matches!(self.kind, Kind::Entry { is_fresh: true, .. });
            let typed = container(text(&self.typed).wrapping(text::Wrapping::None));
            let typed = typed
                .style(move |_| style::filled(if is_fresh { style::SELECTED_TEXT } else { style::WELL }));
            let caret = container(space()).width(1).height(15).style(|_| style::filled(style::TEXT));
            let prompt = (self.typed.is_empty() && matches!(self.kind, Kind::Search))
                .then(|| text(&self.prompt).color(style::DIM));
            container(row![typed, caret, prompt].spacing(1).align_y(Center))
                .center_y(FIELD_HEIGHT)
                .width(Fill)
                .padding([0, 9])
                .clip(true)
                .style(style::well)
        });
        let footer = help.map(|help| {
            container(text(help).size(11).color(style::DIM))
                .max_height(HELP_HEIGHT)
                .padding([5, 9])
                .clip(true)
        });

        // The place is that of the fullest list, so that the box stands still while the list is narrowed.
        let extra = help.map_or(0.0, |_| FIELD_HEIGHT + HELP_HEIGHT);
        let height = 2.0 * PADDING + extra + ROW_HEIGHT * self.choices.len().min(self.most_shown()) as f32;
        let width = if help.is_some() { 320.0 } else { 270.0 };
        let at = Point::new(
            self.at.x.min(window.width - width - PADDING).max(0.0).round(),
            self.at.y.min(window.height - height - PADDING).max(0.0).round(),
        );
        let panel =
            container(column![field, lines, footer]).width(width).padding(PADDING).style(style::popup);
        let panel = mouse_area(panel).on_scroll(|delta| {
            Message::Popup(PopupMessage::Scroll(match delta {
                iced::mouse::ScrollDelta::Lines { y, .. } => y,
                iced::mouse::ScrollDelta::Pixels { y, .. } => y / ROW_HEIGHT,
            }))
        });
        let close = || Message::Popup(PopupMessage::Close);
        opaque(
            mouse_area(pin(opaque(panel)).position(at).width(Fill).height(Fill))
                .on_press(close())
                .on_right_press(close()),
        )
    }
}

impl Editor {
    pub fn use_popup(&mut self, message: PopupMessage) -> Task<Message> {
        let Some(popup) = &mut self.popup else { return Task::none() };
        match message {
            PopupMessage::Point(place) => popup.cursor = place,
            PopupMessage::Scroll(lines) => {
                let last = popup.found.len().saturating_sub(popup.most_shown());
                popup.first_shown = popup
                    .first_shown
                    .saturating_add_signed(-(lines.abs().ceil().copysign(lines) as isize))
                    .min(last);
            }
            PopupMessage::Close => self.popup = None,
            PopupMessage::Pick(place) => {
                if let Some(message) =
                    popup.found.get(place).map(|&index| popup.choices[index].message.clone())
                {
                    self.popup = None;
                    return self.update(message);
                }
            }
        }
        Task::none()
    }

    pub fn key_in_popup(&mut self, key: &Key, typed: Option<&str>) -> Task<Message> {
        // Typing at an input's menu goes straight to its value.
        let value = self.popup.as_ref().and_then(Popup::value_on_offer);
        if let (Some(control), Key::Character(_), Some(_)) = (value, key, typed) {
            self.type_value(control);
        }
        let Some(popup) = &mut self.popup else { return Task::none() };
        match (key, &popup.kind) {
            (Key::Named(Named::Escape), _) => self.popup = None,
            (Key::Named(Named::Enter), Kind::Entry { field, .. }) => {
                let (field, text) = (field.clone(), popup.typed.clone());
                match self.enter(&field, text.trim()) {
                    Ok(()) => self.popup = None,
                    Err(refusal) => self.popup.iter_mut().for_each(|popup| popup.prompt.clone_from(&refusal)),
                }
            }
            (Key::Named(Named::Enter), _) => {
                let place = popup.cursor;
                return self.use_popup(PopupMessage::Pick(place));
            }
            (Key::Named(Named::ArrowDown | Named::Tab), _) => popup.step(1),
            (Key::Named(Named::ArrowUp), _) => popup.step(-1),
            (Key::Named(Named::Backspace), _) => popup.retype(|text| _ = text.pop()),
            _ => typed
                .filter(|typed| !typed.contains(char::is_control))
                .into_iter()
                .for_each(|typed| popup.retype(|text| text.push_str(typed))),
        }
        Task::none()
    }
}
