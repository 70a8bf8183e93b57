//! The small box at the pointer: a menu, a search, or a value being typed. It takes every key while it is open.

use super::outcome::Outcome;
use crate::widgets::{fuzzy, style};
use iced::keyboard::key::{Key, Named};
use iced::widget::{button, column, container, mouse_area, opaque, pin, row, space, text};
use iced::{Center, Color, Element, Fill, Point, Size};

const MAX_SHOWN: usize = 12;
const ROW_HEIGHT: f32 = 26.0;
const FIELD_HEIGHT: f32 = 32.0;
const HELP_HEIGHT: f32 = 56.0;
const PADDING: f32 = 5.0;

#[derive(Clone)]
pub struct Choice<M> {
    pub label: String,
    /// Shown on the right: a shortcut, a family, a value.
    pub aside: String,
    /// More words that find it, the best first.
    pub synonyms: Vec<String>,
    pub help: String,
    /// Words that find it as those of its help do.
    pub keywords: String,
    pub colour: Option<Color>,
    pub reply: M,
}

impl<M> Choice<M> {
    pub fn new(label: impl Into<String>, reply: M) -> Self {
        Self {
            label: label.into(),
            aside: String::new(),
            synonyms: Vec::new(),
            help: String::new(),
            keywords: String::new(),
            colour: None,
            reply,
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
        fuzzy::rank(query, &names, &format!("{} {}", self.help, self.keywords))
    }
}

enum Kind<M> {
    Menu {
        on_typing: Option<M>,
    },
    Search,
    /// The first key replaces what it opened with.
    Entry {
        submit: Box<dyn Fn(String) -> M + Send>,
        is_fresh: bool,
    },
}

#[derive(Clone, Debug)]
pub enum Message {
    Point(usize),
    Pick(usize),
    Scroll(f32),
    Close,
}

pub struct Popup<M> {
    /// In the window.
    at: Point,
    kind: Kind<M>,
    prompt: String,
    typed: String,
    choices: Vec<Choice<M>>,
    /// Places in `choices`, the best first.
    found: Vec<usize>,
    cursor: usize,
    first_shown: usize,
    /// That the window has room for.
    max_rows: usize,
}

impl<M: Clone> Popup<M> {
    pub fn menu(at: Point, choices: Vec<Choice<M>>) -> Self {
        let found = (0..choices.len()).collect();
        Self {
            at,
            kind: Kind::Menu { on_typing: None },
            prompt: String::new(),
            typed: String::new(),
            choices,
            found,
            cursor: 0,
            first_shown: 0,
            max_rows: usize::MAX,
        }
    }

    pub fn search(at: Point, prompt: impl Into<String>, choices: Vec<Choice<M>>) -> Self {
        Self { kind: Kind::Search, prompt: prompt.into(), ..Self::menu(at, choices) }
    }

    pub fn entry(
        at: Point,
        present: String,
        prompt: impl Into<String>,
        submit: impl Fn(String) -> M + Send + 'static,
    ) -> Self {
        Self {
            kind: Kind::Entry { submit: Box::new(submit), is_fresh: true },
            typed: present,
            ..Self::search(at, prompt, Vec::new())
        }
    }

    /// In a menu, typing a character chooses this, and is then typed into the popup that it opens.
    pub fn on_typing(self, reply: Option<M>) -> Self {
        Self { kind: Kind::Menu { on_typing: reply }, ..self }
    }

    pub fn fitted_to(self, window: Size) -> Self {
        let taken = 4.0 * PADDING + if self.is_menu() { 0.0 } else { FIELD_HEIGHT + HELP_HEIGHT };
        Self { max_rows: (((window.height - taken) / ROW_HEIGHT) as usize).max(1), ..self }
    }

    fn retype(&mut self, change: impl FnOnce(&mut String)) {
        match &mut self.kind {
            Kind::Menu { .. } => return,
            Kind::Entry { is_fresh, .. } if *is_fresh => {
                *is_fresh = false;
                self.typed = String::new();
            }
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
        self.found = ranked.into_iter().map(|(_, index)| index).collect();
        self.cursor = 0;
        self.first_shown = 0;
    }

    fn step(&mut self, by: isize) {
        self.cursor = (self.cursor as isize + by).rem_euclid(self.found.len().max(1) as isize) as usize;
        self.first_shown =
            self.first_shown.clamp((self.cursor + 1).saturating_sub(self.max_shown()), self.cursor);
    }

    fn max_shown(&self) -> usize {
        self.max_rows.min(if self.is_menu() { 20 } else { MAX_SHOWN })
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
            let entry =
                button(words).height(ROW_HEIGHT).padding([0, 9]).style(look).on_press(Message::Pick(place));
            mouse_area(entry).on_move(move |_| Message::Point(place)).into()
        };
        let lines =
            column(self.found.iter().enumerate().skip(self.first_shown).take(self.max_shown()).map(line));
        let help = match self.kind {
            Kind::Menu { .. } => None,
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
        let height = 2.0 * PADDING + extra + ROW_HEIGHT * self.choices.len().min(self.max_shown()) as f32;
        let width = if help.is_some() { 320.0 } else { 270.0 };
        let at = Point::new(
            self.at.x.min(window.width - width - PADDING).max(0.0).round(),
            self.at.y.min(window.height - height - PADDING).max(0.0).round(),
        );
        let panel =
            container(column![field, lines, footer]).width(width).padding(PADDING).style(style::popup);
        let panel = mouse_area(panel).on_scroll(|delta| {
            Message::Scroll(match delta {
                iced::mouse::ScrollDelta::Lines { y, .. } => y,
                iced::mouse::ScrollDelta::Pixels { y, .. } => y / ROW_HEIGHT,
            })
        });
        opaque(
            mouse_area(pin(opaque(panel)).position(at).width(Fill).height(Fill))
                .on_press(Message::Close)
                .on_right_press(Message::Close),
        )
    }

    pub fn is_menu(&self) -> bool {
        matches!(self.kind, Kind::Menu { .. })
    }

    pub fn is_entry(&self) -> bool {
        matches!(self.kind, Kind::Entry { .. })
    }

    /// Shows why what was typed is refused.
    pub fn set_prompt(&mut self, prompt: String) {
        self.prompt = prompt;
    }

    pub fn type_text(&mut self, typed: &str) {
        if !typed.contains(char::is_control) {
            self.retype(|text| text.push_str(typed));
        }
    }

    pub fn update(&mut self, message: Message) -> Option<Outcome<M>> {
        match message {
            Message::Point(place) => self.cursor = place,
            Message::Scroll(lines) => {
                let last = self.found.len().saturating_sub(self.max_shown());
                let step = lines.abs().ceil().copysign(lines) as isize;
                self.first_shown = self.first_shown.saturating_add_signed(-step).min(last);
            }
            Message::Close => return Some(Outcome::Closed),
            Message::Pick(place) => {
                return Some(Outcome::Chosen(self.choices[*self.found.get(place)?].reply.clone()));
            }
        }
        None
    }

    pub fn key(&mut self, key: &Key, typed: Option<&str>) -> Option<Outcome<M>> {
        match (key, &self.kind) {
            (Key::Named(Named::Escape), _) => return Some(Outcome::Closed),
            (Key::Named(Named::Enter), Kind::Entry { submit, .. }) => {
                return Some(Outcome::Submitted(submit(self.typed.trim().to_owned())));
            }
            (Key::Named(Named::Enter), _) => return self.update(Message::Pick(self.cursor)),
            (Key::Named(Named::ArrowDown | Named::Tab), _) => self.step(1),
            (Key::Named(Named::ArrowUp), _) => self.step(-1),
            (Key::Named(Named::Backspace), _) => self.retype(|text| _ = text.pop()),
            (Key::Character(_), Kind::Menu { on_typing: Some(reply) }) => {
                return Some(Outcome::TypedAhead(reply.clone(), typed?.to_owned()));
            }
            _ => self.type_text(typed?),
        }
        None
    }
}
