//! A button for each snapshot, and one that stores another.

use crate::action::Action;
use crate::document::Edit;
use crate::document::snapshots::{self, SnapshotEdit};
use crate::request::{PopupKind, Request};
use crate::widgets::style;
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::Snapshot;
use eigenpatch_runtime::files::plain_text;
use iced::widget::{button, container, mouse_area, row, text};
use iced::{Element, Fill};

const GAP: f32 = 6.0;
const WIDTHS: std::ops::RangeInclusive<f32> = 58.0..=110.0;
/// Of an average letter, with its share of the padding.
const LETTER_WIDTH: f32 = 8.2;
const HEIGHT: f32 = 32.0;
const ADD_WIDTH: f32 = 32.0;

pub fn view<'a>(root: &Patch, width: f32) -> Element<'a, Request> {
    let count = root.snapshots.len();
    let in_one_row = (width - ADD_WIDTH) / count.max(1) as f32 - GAP;
    let letters = root.snapshots.iter().map(|snapshot| snapshot.name.chars().count()).max().unwrap_or(0);
    let narrowest = (LETTER_WIDTH * letters as f32).clamp(*WIDTHS.start(), *WIDTHS.end());
    let each = match in_one_row >= narrowest {
        true => in_one_row.min(*WIDTHS.end()),
        false => {
            (width + GAP)
                / ((width + GAP) / (narrowest + GAP).max(WIDTHS.start() + 3.0 * GAP)).floor().max(1.0)
                - GAP
        }
    };
    let face = |words: String| {
        let words = text(words).size(if each < 80.0 { 12 } else { 13 }).wrapping(text::Wrapping::None);
        button(container(words).center(Fill).clip(true)).height(HEIGHT).padding([0, 4])
    };
    let entry = |(index, snapshot): (usize, &Snapshot)| {
        let name = plain_text(&snapshot.name.chars().take(40).collect::<String>());
        let key =
            if index < Action::RECALL_KEYS { format!(", or press {}", index + 1) } else { String::new() };
        let hint = format!("{name}: click to recall it{key}. Right-click to store, rename or map it.");
        let look = if snapshots::is_current(root, snapshot) { style::lit_button } else { style::well_button };
        let recall = Request::Edit(Edit::Snapshot(SnapshotEdit::Recall(index)));
        mouse_area(face(name).width(each.floor()).style(look).on_press(recall))
            .on_right_press(Request::Popup(PopupKind::SnapshotMenu(index)))
            .on_enter(Request::Hint(hint))
            .into()
    };
    let add = match count {
        0 => face("+ Store the knobs".to_owned()).width(width.min(150.0)),
        _ => face("+".to_owned()).width(ADD_WIDTH),
    };
    let add = mouse_area(add.style(style::well_button).on_press(Action::StoreSnapshot.into()))
        .on_enter(Request::Hint("Store where every knob stands now, under a name.".to_owned()));
    row(root.snapshots.iter().enumerate().map(entry)).push(add).spacing(GAP).wrap().into()
}
