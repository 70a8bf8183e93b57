//! Where the Perform view's parts lie: the pictures, and below them the strip of knobs and snapshots.

use super::knobs::Knob;
use super::state::{Message, Perform};
use super::tiles;
use crate::document::snapshots::SnapshotEdit;
use crate::document::{DocumentHandle, Edit, control};
use crate::monitor::Monitor;
use crate::panels::snapshot_list;
use crate::request::Request;
use crate::ticker;
use crate::widgets::paint::{Align, Painter};
use crate::widgets::slider::Slider;
use crate::widgets::surface::Surface;
use crate::widgets::{dial, style};
use iced::mouse::Interaction;
use iced::widget::{button, column, container, row, scrollable, text};
use iced::{Center, Element, Fill, Size, Vector};

const CELL_WIDTHS: std::ops::RangeInclusive<f32> = 68.0..=112.0;
const PADDING: f32 = 12.0;
const NO_PICTURES: &str = "No pictures are shown. Right-click here to choose some.";

#[derive(Clone, Copy)]
pub struct PerformView<'a> {
    pub perform: &'a Perform,
    pub document: &'a DocumentHandle,
    pub monitor: &'a Monitor,
}

impl<'a> PerformView<'a> {
    pub fn pictures(self, are_alone: bool) -> Element<'a, Message> {
        let Self { perform, document, monitor } = self;
        let draw = move |painter: &mut Painter| {
            ticker::log_frame();
            let bounds = painter.bounds();
            if are_alone {
                painter.fill(bounds, 0.0, style::BLACK);
            }
            if perform.tiles.is_empty() {
                painter.text(NO_PICTURES, bounds, Align::Center, 15.0, style::DIM);
            }
            for (tile, areas) in
                perform.tiles.iter().zip(tiles::lay_out(bounds, perform.tiles.len(), are_alone))
            {
                tile.draw(painter, areas, document.root(), monitor.by_path.get(&tile.path), perform.pointer);
            }
        };
        let cursor = if perform.is_over_handles { Interaction::Crosshair } else { Interaction::None };
        Surface::new(draw, move |pointer| Message::Pictures(pointer, are_alone)).cursor(cursor).into()
    }

    pub fn strip(self, window: Size) -> Element<'a, Message> {
        let is_low = window.height < 500.0;
        let snapshots_width = (0.3 * window.width).clamp(190.0, 400.0).round();
        let room = window.width - snapshots_width - 3.0 * PADDING - 8.0;
        let count = self.perform.knobs.len().max(1);
        let most_columns = ((room / CELL_WIDTHS.start()) as usize).max(1);
        let rows = count.div_ceil(most_columns);
        let shown_rows = rows.min(if window.height < 700.0 { 1 } else { 2 });
        let columns = count.div_ceil(rows);
        let cell = Vector::new(
            (room / columns as f32).min(*CELL_WIDTHS.end()).floor(),
            if is_low {
                86.0
            } else if shown_rows > 1 || window.height < 700.0 {
                102.0
            } else {
                118.0
            },
        );

        let knob = |knob: &'a Knob| {
            let (slider, live) = self.slider(knob)?;
            let surface = Surface::new(
                move |painter| knob.draw(painter, &slider, live),
                move |pointer| Message::Knob(knob.control.clone(), pointer, columns),
            );
            let surface = surface.height(cell.y).scrolled().cursor(Interaction::ResizingVertically);
            Some(container(surface).width(cell.x).into())
        };
        let lines = self.perform.knobs.chunks(columns).map(|knobs| row(knobs.iter().filter_map(knob)).into());
        // A part of the next row shows that there are more.
        let height = cell.y * (shown_rows as f32 + if rows > shown_rows { 0.25 } else { 0.0 });
        let knobs =
            scrollable(column(lines)).direction(style::thin_scrollbar()).width(Fill).height(height.round());
        let advice = self.advice();
        let height = height + if advice.is_some() { 30.0 } else { 0.0 };
        let snapshots =
            container(self.snapshots(snapshots_width, is_low)).width(snapshots_width).height(height.round());
        let strip = row![column![advice, knobs], snapshots].spacing(PADDING);
        container(strip).padding([if is_low { 4.0 } else { PADDING }, PADDING]).style(style::panel).into()
    }

    /// With what it comes to with its wires.
    fn slider(self, knob: &Knob) -> Option<(Slider, Option<f32>)> {
        let slider = self.document.slider(&knob.control)?;
        let live = slider.live(self.monitor.by_path.get(&knob.node).map(|cached| &cached.view));
        Some((slider, live))
    }

    fn advice(self) -> Option<Element<'a, Message>> {
        let root = self.document.root();
        if !root.panel.is_empty() {
            return None;
        }
        let ports = self.perform.knobs.iter().filter_map(|knob| control::port_in_root(&knob.control, root));
        let ports = Vec::from_iter(ports.cloned());
        let pin = (!ports.is_empty()).then(|| {
            let pin = button(text("Pin these").size(12)).padding([3, 10]).style(style::plain_button);
            pin.on_press(Request::PinAll(ports).into())
        });
        let words = style::prose("No panel yet. To make one, right-click any input in Patch, and pin it.");
        let line = row![pin, words.wrapping(text::Wrapping::None)].spacing(10).align_y(Center);
        Some(container(line).height(30).clip(true).into())
    }

    fn snapshots(self, width: f32, is_low: bool) -> Element<'a, Message> {
        let root = self.document.root();
        let list = snapshot_list::view(root, width - 8.0).map(Message::from);
        let list = scrollable(list).direction(style::thin_scrollbar()).width(Fill).height(Fill);
        column![(!is_low).then(|| style::heading("Snapshots")), list, self.morph()].spacing(6).into()
    }

    fn morph(self) -> Option<Element<'a, Message>> {
        let count = self.document.root().snapshots.len();
        let Some(knob) = &self.perform.morph else {
            let add = button(text("Morph between them").size(12)).padding([3, 10]).style(style::plain_button);
            return (count > 1)
                .then(|| add.on_press(Request::Edit(Edit::Snapshot(SnapshotEdit::AddMorph)).into()).into());
        };
        let (slider, live) = self.slider(knob)?;
        let track = Surface::new(
            move |painter| dial::draw_track(painter, &slider, live, count),
            |pointer| Message::Morph(knob.control.clone(), pointer),
        );
        let source = (!knob.source.0.is_empty()).then(|| {
            let words = text(&knob.source.0).size(11.5).color(knob.source.1).wrapping(text::Wrapping::None);
            container(words).max_width(90).clip(true)
        });
        let track = track.height(24).scrolled().cursor(Interaction::ResizingHorizontally);
        Some(row![text("Morph").font(style::BOLD), source, track].spacing(8).align_y(Center).into())
    }
}
