//! The examples in their groups, narrowed by a search or to the favourites.

use super::favourites::Favourites;
use crate::files::{self, Next, Step, in_turn};
use crate::request::Request;
use crate::widgets::{fuzzy, style};
use eigenpatch_runtime::examples::{Description, Example, descriptions};
use iced::widget::operation::{RelativeOffset, snap_to};
use iced::widget::{button, column, container, mouse_area, row, scrollable, space, text, text_input};
use iced::{Center, Element, Fill, Padding, Task};
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::Path;

const LIST: &str = "examples";

#[derive(Clone, Debug)]
pub enum Message {
    Search(String),
    OpenFirst,
    Open(Example),
    ToggleGroup(&'static str),
    ToggleFavourite(Example),
    ToggleOnlyFavourites,
    Hint(String),
}

pub struct ExampleList {
    /// The up and down arrows then step through the list, and not through the canvas.
    pub has_focus: bool,
    query: String,
    shows_only_favourites: bool,
    favourites: Favourites,
    /// Whether each group is unfolded. One that is not here is unfolded while it holds the open example.
    groups: BTreeMap<&'static str, bool>,
    /// Found when first needed, since that reads every example.
    matches: OnceCell<Vec<&'static Description>>,
}

enum Row {
    Group { name: &'static str, count: usize, is_unfolded: bool },
    Example(&'static Description),
}

impl ExampleList {
    pub fn new(folder: Option<&Path>) -> Self {
        Self {
            has_focus: false,
            query: String::new(),
            shows_only_favourites: false,
            favourites: Favourites::in_folder(folder),
            groups: BTreeMap::new(),
            matches: OnceCell::new(),
        }
    }

    /// `open` is the name of the patch that is open.
    pub fn update(&mut self, message: Message, open: &str) -> Result<Option<Request>, String> {
        match message {
            Message::Hint(text) => return Ok(Some(Request::Hint(text))),
            Message::OpenFirst if self.query.trim().is_empty() => return Ok(None),
            Message::OpenFirst => return Ok(self.matches().first().copied().map(|it| self.open(it.example))),
            Message::Open(example) => return Ok(Some(self.open(example))),
            Message::Search(query) => self.query = query,
            Message::ToggleGroup(group) => {
                self.groups.insert(group, !self.is_unfolded(group, open));
            }
            Message::ToggleFavourite(example) => self.toggle_favourite(example)?,
            Message::ToggleOnlyFavourites => self.shows_only_favourites = !self.shows_only_favourites,
        }
        self.matches.take();
        Ok(None)
    }

    /// Stars the open example, or takes its star away. Gives whether it now has one.
    pub fn toggle_open_favourite(&mut self, open: &str) -> Result<bool, String> {
        let example = example_titled(open).ok_or("Only an example can be a favourite.")?;
        self.toggle_favourite(example)?;
        self.matches.take();
        Ok(self.favourites.has(example))
    }

    /// The match before or after the open one. It goes round from the last to the first.
    pub fn neighbour(&mut self, open: &str, step: Step) -> Option<Example> {
        let own = self.matches().iter().position(|it| it.title == open);
        let example = in_turn(self.matches(), own, step).next()?.example;
        self.groups.retain(|&group, &mut is_unfolded| is_unfolded || group != example.group);
        Some(example)
    }

    /// A row at some share of the list is in view when the list is scrolled by that share.
    pub fn scroll_to<T>(&self, open: &str) -> Task<T> {
        let rows = self.rows(open);
        match rows.iter().position(|row| matches!(row, Row::Example(it) if it.title == open)) {
            Some(index) => {
                snap_to(LIST, RelativeOffset { x: 0.0, y: index as f32 / (rows.len() - 1).max(1) as f32 })
            }
            None => Task::none(),
        }
    }

    fn open(&mut self, example: Example) -> Request {
        self.has_focus = true;
        Request::File(files::Message::LeaveFor(Next::Example(example)))
    }

    fn toggle_favourite(&mut self, example: Example) -> Result<(), String> {
        self.favourites.toggle(example).map_err(|error| format!("The favourites cannot be kept: {error:#}"))
    }

    /// What the search and the star leave, in the order shown.
    fn matches(&self) -> &[&'static Description] {
        self.matches.get_or_init(|| self.find_matches())
    }

    /// Loose matches are shown only where there is no close one.
    fn find_matches(&self) -> Vec<&'static Description> {
        let listed =
            descriptions().iter().filter(|it| !self.shows_only_favourites || self.favourites.has(it.example));
        let mut ranked = Vec::from_iter(listed.filter_map(|it| {
            let names = [&it.title, it.example.name, it.example.group];
            Some((fuzzy::rank(&self.query, &names, &format!("{} {}", it.about, it.nodes))?, it))
        }));
        ranked.sort_by_key(|&(rank, _)| rank);
        let close = ranked.partition_point(|&(rank, _)| fuzzy::is_close(&self.query, rank));
        if close > 0 {
            ranked.truncate(close);
        }
        ranked.into_iter().map(|(_, it)| it).collect()
    }

    fn is_unfolded(&self, group: &str, open: &str) -> bool {
        let holds_open = || example_titled(open).is_some_and(|example| example.group == group);
        self.groups.get(group).copied().unwrap_or_else(holds_open)
    }

    fn rows(&self, open: &str) -> Vec<Row> {
        if self.shows_only_favourites || !self.query.trim().is_empty() {
            return self.matches().iter().copied().map(Row::Example).collect();
        }
        let mut rows = Vec::new();
        for group in self.matches().chunk_by(|a, b| a.example.group == b.example.group) {
            let name = group[0].example.group;
            let is_unfolded = self.is_unfolded(name, open);
            rows.push(Row::Group { name, count: group.len(), is_unfolded });
            if is_unfolded {
                rows.extend(group.iter().copied().map(Row::Example));
            }
        }
        rows
    }

    pub fn view(&self, open: &str) -> Element<'_, Message> {
        let search = text_input("Search", &self.query)
            .on_input(Message::Search)
            .on_submit(Message::OpenFirst)
            .padding([6, 8])
            .style(style::field);
        let only_favourites = mouse_area(star(self.shows_only_favourites, Message::ToggleOnlyFavourites))
            .on_enter(Message::Hint(
                "Show only your favourites. Page Up and Page Down step through them.".into(),
            ));
        let rows = self.rows(open).into_iter().map(|row| match row {
            Row::Group { name, count, is_unfolded } => heading(name, count, is_unfolded),
            Row::Example(description) => self.entry(description, description.title == open),
        });
        let advice = self.matches().is_empty().then(|| {
            let has_no_query = self.query.trim().is_empty();
            let words = if has_no_query {
                "Click the star beside an example to keep it here."
            } else {
                "Nothing is found."
            };
            container(style::prose(words)).padding(8)
        });
        let margin = Padding::ZERO.right(8);
        column![
            row![search, only_favourites].align_y(Center).padding(margin),
            advice,
            scrollable(column(rows).padding(margin)).id(LIST).direction(style::thin_scrollbar())
        ]
        .spacing(4)
        .into()
    }

    fn entry(&self, description: &'static Description, is_open: bool) -> Element<'_, Message> {
        let Description { example, title, about, .. } = description;
        let name = button(text(title.as_str()).wrapping(text::Wrapping::None))
            .width(Fill)
            .padding([4, 8])
            .clip(true)
            .style(if is_open { style::lit_button } else { style::list_button })
            .on_press(Message::Open(*example));
        let star = star(self.favourites.has(*example), Message::ToggleFavourite(*example));
        mouse_area(row![name, star]).on_enter(Message::Hint(about.clone())).into()
    }
}

fn example_titled(title: &str) -> Option<Example> {
    descriptions().iter().find(|it| it.title == title).map(|it| it.example)
}

fn star<'a>(is_on: bool, message: Message) -> Element<'a, Message> {
    let star = if is_on { text("★").color(style::ACCENT) } else { text("☆") };
    button(star).padding(4).style(style::quiet_button).on_press(message).into()
}

fn heading<'a>(name: &'static str, count: usize, is_unfolded: bool) -> Element<'a, Message> {
    let arrow = text(if is_unfolded { "▼" } else { "▶" }).size(7).color(style::DIM);
    let count = text(count).size(10.5).color(style::DIM);
    button(row![arrow, style::heading(name), space().width(Fill), count].spacing(5).align_y(Center))
        .padding([6, 6])
        .style(style::list_button)
        .on_press(Message::ToggleGroup(name))
        .into()
}
