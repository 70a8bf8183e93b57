//! A node's settings in the inspector: lists of choices, counts, and lists that are edited item by item.

use super::fields::{InspectorView, edit, hint};
use super::state::Message;
use crate::document::{Edit, Field};
use crate::files;
use crate::request::Request;
use crate::widgets::slider::rounded;
use crate::widgets::{format, style};
use eigenpatch_graph::patch::{Port, Value};
use eigenpatch_graph::spec::{Options, Setting};
use eigenpatch_runtime::files::plain_text;
use iced::widget::{button, checkbox, column, mouse_area, pick_list, row, space, text, text_input};
use iced::{Center, Element, Fill, Padding};

const WIDTH: u32 = 140;
/// A longer list is drawn or loaded, not typed item by item.
const MAX_ROWS: usize = 24;

/// A value as a list shows it: a word with no quotes.
#[derive(Clone, PartialEq)]
struct Entry(Value);

impl std::fmt::Display for Entry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&format::as_typed(&self.0))
    }
}

fn choices<'a>(
    values: Vec<Value>,
    chosen: Value,
    choose: impl Fn(Value) -> Message + 'a,
) -> Element<'a, Message> {
    let list =
        pick_list(values.into_iter().map(Entry).collect::<Vec<_>>(), Some(Entry(chosen)), move |entry| {
            choose(entry.0)
        });
    list.width(WIDTH).padding([3, 8]).style(style::list).menu_style(style::list_menu).into()
}

fn small<'a>(label: &'a str, message: Option<Message>) -> Element<'a, Message> {
    button(text(label).center())
        .width(24)
        .padding([3, 0])
        .style(style::plain_button)
        .on_press_maybe(message)
        .into()
}

/// The list with one more item, as the first of these that it may be: a step on, a repeat, or a start.
fn longer(setting: &Setting, items: &[Value]) -> Option<Value> {
    let with = |more: &[Value]| Value::List([items, more].concat());
    let step = |value: &Value, factor: f64, offset: f64| match value {
        Value::Number(number) => Value::from(rounded((number * factor + offset) as f32, 3)),
        other => other.clone(),
    };
    let candidates = match (setting.options, items.last()) {
        (Options::WordList(words), _) => vec![with(&[words[0].into()])],
        (_, Some(Value::List(pair))) => {
            vec![with(&[Value::List(vec![step(&pair[0], 1.0, 0.5), pair[1].clone()])])]
        }
        (_, Some(last @ Value::Number(number))) if number.fract() != 0.0 => {
            vec![with(&[step(last, 0.9, 0.0)]), with(std::slice::from_ref(last))]
        }
        (_, Some(last)) => vec![with(std::slice::from_ref(last))],
        (_, None) => vec![with(&[1200.0.into()]), with(&[0.0.into(), 1.0.into()])],
    };
    let candidates = candidates.into_iter().chain(items.is_empty().then(|| setting.default_value()));
    candidates.into_iter().find(|list| setting.takes(list) && *list != with(&[]))
}

impl<'a> InspectorView<'a> {
    pub(super) fn setting_row(
        self,
        port: Port,
        setting: &'static Setting,
        value: Value,
    ) -> Element<'a, Message> {
        let set = |value: Value| edit(Edit::Setting(port.clone(), value));
        let own = port.clone();
        let label = text(format::label(setting.name)).width(Fill);
        let typed = |value: &Value| self.field(Field::Setting(port.clone()), || format::as_typed(value));
        let content: Element<_> = match (setting.options, value) {
            (Options::Text, Value::Text(words)) => {
                let field = text_input(setting.help, &words)
                    .on_input(move |words| Request::Continue(Edit::Text(own.clone(), words)).into());
                column![label, field.padding([5, 8]).style(style::field)].spacing(4).into()
            }
            (Options::Sound, value) => self.sound_rows(&port, label.into(), &value),
            (Options::Switch, value) => row![
                label,
                checkbox(value == Value::Bool(true))
                    .on_toggle(move |on| edit(Edit::Setting(own.clone(), Value::Bool(on))))
            ]
            .into(),
            (Options::Count { min, max }, ref value @ Value::Number(count)) => {
                let step = |count: f64| (min as f64..=max as f64).contains(&count).then(|| set(count.into()));
                row![
                    label,
                    small("−", step(count - 1.0)),
                    typed(value).width(WIDTH - 56).align_x(Center),
                    small("+", step(count + 1.0))
                ]
                .spacing(4)
                .align_y(Center)
                .into()
            }
            (_, Value::List(items)) if items.len() <= MAX_ROWS => {
                let heading = row![
                    label,
                    style::prose(if items.is_empty() { "none" } else { "" }),
                    small("+", longer(setting, &items).map(set))
                ];
                let rows = (0..items.len()).map(|index| self.item_row(&port, setting, &items, index));
                column![heading.spacing(8).align_y(Center)].extend(rows).spacing(3).into()
            }
            (_, Value::List(items)) => {
                let reset = button(text("Reset").size(11))
                    .padding([3, 8])
                    .style(style::plain_button)
                    .on_press(set(setting.default_value()));
                let heading = row![label, style::prose(format!("{} values", items.len())), reset]
                    .spacing(8)
                    .align_y(Center);
                column![heading, typed(&Value::List(items))].spacing(3).into()
            }
            (_, value) => {
                let control = match setting.values() {
                    Some(values) => {
                        choices(values, value, move |value| edit(Edit::Setting(own.clone(), value)))
                    }
                    None => typed(&value).width(WIDTH).into(),
                };
                row![label, control].align_y(Center).into()
            }
        };
        mouse_area(iced::widget::container(content).padding(Padding::ZERO.left(8)))
            .on_enter(hint(setting.help))
            .into()
    }

    fn sound_rows(self, port: &Port, label: Element<'a, Message>, value: &Value) -> Element<'a, Message> {
        let path = self.document.path_of(&port.node);
        let press = |words, message: files::Message| {
            button(text(words).size(12))
                .padding([3, 8])
                .style(style::plain_button)
                .on_press(Request::File(message).into())
        };
        let sound = if let Value::Sound(sound) = value { Some(sound) } else { None };
        let about = sound.map_or_else(
            || "None yet. Drop a file on the node.".to_owned(),
            |sound| {
                let format = sound.format();
                let sides = if format.channels == 1 { "mono" } else { "stereo" };
                let name = String::from_iter(plain_text(sound.name()).chars().take(80));
                format!("{name} · {:.2} s · {sides} · {} kHz", format.seconds(), f64::from(format.rate) / 1e3)
            },
        );
        let buttons = row![
            label,
            self.document
                .can_keep_recording(&path)
                .then(|| press("Keep", files::Message::KeepRecording(path.clone()))),
            press("Choose…", files::Message::ChooseSound(path)),
            small("×", sound.map(|_| edit(Edit::Setting(port.clone(), "".into()))))
        ];
        column![buttons.spacing(4).align_y(Center), style::prose(about)].spacing(3).into()
    }

    fn item_row(
        self,
        port: &Port,
        setting: &'static Setting,
        items: &[Value],
        index: usize,
    ) -> Element<'a, Message> {
        let field = |part: Option<usize>, value: &Value| {
            self.field(Field::Item(port.clone(), index, part), || value.to_string()).into()
        };
        let editor: Element<_> = match (&items[index], setting.options) {
            (word, Options::WordList(words)) => {
                let port = port.clone();
                let items = items.to_vec();
                choices(words.iter().map(|&word| word.into()).collect(), word.clone(), move |word| {
                    let mut items = items.clone();
                    items[index] = word;
                    edit(Edit::Setting(port.clone(), Value::List(items)))
                })
            }
            (Value::List(pair), _) => {
                row(pair.iter().enumerate().map(|(part, value)| field(Some(part), value)))
                    .spacing(4)
                    .width(WIDTH)
                    .into()
            }
            (number, _) => row![field(None, number)].width(WIDTH).into(),
        };
        let shorter = [Value::List([&items[..index], &items[index + 1..]].concat()), Value::List(Vec::new())];
        let remove = shorter
            .into_iter()
            .find(|list| setting.takes(list))
            .map(|list| edit(Edit::Setting(port.clone(), list)));
        row![space::horizontal(), style::prose((index + 1).to_string()), editor, small("×", remove)]
            .spacing(6)
            .align_y(Center)
            .into()
    }
}
