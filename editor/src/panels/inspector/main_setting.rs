//! What stands at the top of a node's page, since it is what the node is about: its notes, or its text.

use super::fields::{InspectorView, hint};
use super::state::Message;
use crate::document::Field;
use crate::files::{self, RollTarget};
use crate::request::Request;
use crate::widgets::{format, style};
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_graph::spec::{Mistake, NodeSpec, Options, Setting, Sketch};
use eigenpatch_runtime::document::rolls::Roll;
use eigenpatch_runtime::files::plain_text;
use iced::Element;
use iced::widget::{button, column, container, mouse_area, row, text};

/// Of a text, on each side of its mistake.
const EXCERPT_CHARACTERS: usize = 14;

/// Whether the list of settings leaves it out, since it is edited here or on the picture.
pub(super) fn has_own_place(spec: &NodeSpec, setting: &Setting) -> bool {
    match setting.options {
        Options::Notes | Options::Checked(_) => true,
        Options::List(_) => matches!(spec.sketch, Some(Sketch::Steps(_))),
        _ => false,
    }
}

impl<'a> InspectorView<'a> {
    pub(super) fn main_setting(self, id: &NodeId, spec: &'static NodeSpec) -> Option<Element<'a, Message>> {
        let node = &self.document.patch().nodes[id];
        if let Some(roll) = Roll::of(node) {
            return Some(roll_buttons(RollTarget {
                path: self.document.path_of(id),
                pattern: roll.chosen_pattern(),
            }));
        }
        let setting = spec.settings.iter().find(|setting| matches!(setting.options, Options::Checked(_)))?;
        let field = Field::Setting(Port::new(id, setting.name));
        let draft =
            self.inspector.draft.as_ref().filter(|(drafted, _)| *drafted == field).map(|(_, text)| text);
        let remark = draft.map(|draft| match self.inspector.mistake(self.document) {
            Some(mistake) => excerpt(draft, &mistake),
            None => style::prose("Press Enter to use it.").into(),
        });
        let field = self.field(field, || format::as_typed(&node.setting(setting))).padding([5, 8]);
        Some(
            column![style::section(setting.name), mouse_area(field).on_enter(hint(setting.help)), remark]
                .spacing(4)
                .into(),
        )
    }
}

fn roll_buttons<'a>(target: RollTarget) -> Element<'a, Message> {
    let press = |words, request: Request| {
        button(text(words).size(12)).padding([4, 10]).style(style::plain_button).on_press(request.into())
    };
    let buttons = row![
        press("Edit notes", Request::EditNotes(target.path.clone())),
        press("Load…", Request::File(files::Message::ChooseNotes(target.clone()))),
        press("Export…", Request::File(files::Message::ExportNotes(target))),
    ];
    buttons.spacing(4).padding([6, 0]).into()
}

/// The text about the mistake, with its column marked.
fn excerpt<'a>(draft: &str, mistake: &Mistake) -> Element<'a, Message> {
    let at = mistake.column - 1;
    let part = |from: usize, to: usize| {
        text(plain_text(&String::from_iter(draft.chars().chain([' ']).take(to).skip(from)))).size(13)
    };
    let marked = container(part(at, at + 1).color(style::WELL))
        .padding([0, 2])
        .style(|_| style::filled(style::WARNING));
    let line =
        row![part(at.saturating_sub(EXCERPT_CHARACTERS), at), marked, part(at + 1, at + EXCERPT_CHARACTERS)];
    let cause = format!("At column {}, {}. The text before it stays in use.", mistake.column, mistake.cause);
    column![line.padding([0, 8]), style::prose(plain_text(&cause)).color(style::WARNING)].spacing(3).into()
}
