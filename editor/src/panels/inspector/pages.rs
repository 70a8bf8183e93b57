//! The pages for the patch, a node, a wire and several nodes.

use super::fields::{InspectorView, SLIDER_HEIGHT, edit, hint};
use super::main_setting::has_own_place;
use super::state::Message;
use crate::action::Action;
use crate::document::mappings::{self, Mapping};
use crate::document::{Control, Edit, Field, Selection, edits, subpatch};
use crate::panels::snapshot_list;
use crate::request::Request;
use crate::widgets::format;
use crate::widgets::style::{self, prose, section};
use eigenpatch_graph::patch::{NodeId, PanelEntry, Port, Value};
use eigenpatch_graph::spec::{NodeSpec, Unit};
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::files::plain_text;
use iced::widget::{
    Column, button, column, container, mouse_area, pick_list, row, scrollable, text, text_input,
};
use iced::{Center, Element, Fill, Padding};

const SCROLLED: &str = "inspector";

pub fn scroll_to_top<T>() -> iced::Task<T> {
    iced::widget::operation::snap_to(SCROLLED, scrollable::RelativeOffset::START)
}

impl<'a> InspectorView<'a> {
    pub fn view(self) -> Element<'a, Message> {
        let content = match self.canvas.selected_nodes() {
            [] => self.canvas.selected_wire(self.document).map(|index| self.wire_page(index)),
            [id] => edits::spec_of(self.document.patch(), id).map(|spec| self.node_page(id, spec)),
            ids => Some(group_page(ids.len())),
        };
        scrollable(
            content.unwrap_or_else(|| self.patch_page()).spacing(4).padding(Padding::new(14.0).left(3)),
        )
        .id(SCROLLED)
        .direction(style::thin_scrollbar())
        .into()
    }

    fn patch_page(self) -> Column<'a, Message> {
        let patch = self.document.patch();
        let field = |placeholder, value| text_input(placeholder, value).padding([6, 8]).style(style::field);
        column![
            title(if self.document.level().is_empty() { "Patch" } else { "Subpatch" }),
            prose(
                "Click a node to see all of its inputs. Drag from one port to another to wire them. F1 lists the gestures."
            ),
            section("Name"),
            field("Untitled", &patch.name).on_input(|name| Request::Continue(Edit::Name(name)).into()),
            section("About"),
            field("What to try", &patch.about).on_input(|about| Request::Continue(Edit::About(about)).into()),
            section("Panel"),
            self.panel_list(),
            section("Snapshots"),
            snapshot_list::view(self.document.root(), 232.0).map(Message::Request),
            section("Mappings"),
            self.mapping_list(),
        ]
    }

    fn panel_list(self) -> Element<'a, Message> {
        let panel = &self.document.root().panel;
        if panel.is_empty() {
            return prose(
                "Empty. Right-click any input and pin it here. In a DAW these are what you automate.",
            )
            .into();
        }
        let line = |entry: &PanelEntry| {
            let missing = || {
                let words = prose(plain_text(&format!("{} is missing. Click to unpin it.", entry.port)))
                    .color(style::WARNING);
                button(words)
                    .padding([2, 8])
                    .style(style::list_button)
                    .on_press(edit(Edit::Unpin(entry.slot)))
                    .into()
            };
            let number = text(entry.slot.number()).size(11).color(style::DIM).width(16);
            row![number, self.slider(Control::Slot(entry.slot)).unwrap_or_else(missing)]
                .align_y(Center)
                .into()
        };
        column(panel.iter().map(line)).spacing(4).into()
    }

    fn mapping_list(self) -> Element<'a, Message> {
        let all = mappings::all(self.document.root(), &[]);
        if all.is_empty() {
            return prose(
                "None yet. Right-click any input, choose Map, and move a stick, a knob or an OSC control.",
            )
            .into();
        }
        let line = |Mapping { level, patch, wire }: Mapping| {
            let how = format::mode_text(
                wire,
                edits::input_of(patch, &wire.to).map_or(Unit::None, |input| input.unit),
            );
            let target = Port::new(&wire.to.node.within(subpatch::path_of(&level).as_ref()), &wire.to.name);
            let words = column![
                text(format::port_label(&target)),
                prose(format!("← {}{how}", format::port_label(&wire.from))).color(style::GOOD)
            ];
            button(words)
                .width(Fill)
                .padding([4, 8])
                .style(style::list_button)
                .on_press(Request::Show(level, Selection::Wire(wire.clone())).into())
                .into()
        };
        column(all.into_iter().map(line)).into()
    }

    fn node_page(self, id: &'a NodeId, spec: &'static NodeSpec) -> Column<'a, Message> {
        let patch = self.document.patch();
        let node = &patch.nodes[id];
        let about =
            node.inside.as_ref().map(|inside| inside.about.as_str()).filter(|about| !about.is_empty());
        let id_field =
            self.field(Field::Id(id.clone()), || id.to_string()).width(108).size(12).align_x(iced::Right);
        let id_field =
            mouse_area(id_field).on_enter(hint("The node's id. Type another and press Enter to rename it."));
        let mut page = column![
            row![title(spec.title).width(Fill), id_field].align_y(Center),
            prose(about.unwrap_or(spec.summary))
        ];
        page = page.push(
            self.views
                .get(id)
                .and_then(|cached| cached.warning())
                .map(|warning| prose(warning).color(style::WARNING)),
        );
        page = page.push(self.main_setting(id, spec));
        page = page.push((!spec.presets.is_empty()).then(|| section("Preset")));
        page = page.push((!spec.presets.is_empty()).then(|| {
            let presets: Vec<_> = spec.presets.iter().collect();
            let list = pick_list(presets, node.preset(spec), |preset| edit(Edit::Preset(id.clone(), preset)));
            list.placeholder("Choose a preset")
                .width(Fill)
                .padding([3, 8])
                .style(style::list)
                .menu_style(style::list_menu)
        }));
        for (index, (name, input)) in node.face(REGISTRY).inputs.into_iter().enumerate() {
            let port = Port::new(id, &name);
            page = page.push(input.section.or((index == 0).then_some("Inputs")).map(section));
            page = page.push(self.slider(Control::Knob(port.clone())).unwrap_or_else(|| {
                let line =
                    row![text(format::label(&name)).size(12).width(Fill), prose(input.carries().name())];
                mouse_area(container(line).center_y(SLIDER_HEIGHT).padding([0, 8]))
                    .on_enter(hint(input.help))
                    .into()
            }));
            for (index, wire) in self.document.wires_of(id).filter(|(_, wire)| wire.to == port) {
                let colour = edits::spec_of(patch, &wire.from.node)
                    .map_or(style::DIM, |spec| style::family(spec.family));
                let words = prose(format!(
                    "← {}{}",
                    format::port_label(&wire.from),
                    format::mode_text(wire, input.unit)
                ))
                .color(colour);
                let show = Request::Show(
                    self.document.level().to_vec(),
                    Selection::Wire(patch.wires[index].clone()),
                );
                let line =
                    button(words).width(Fill).padding([1, 8]).style(style::list_button).on_press(show.into());
                page = page.push(mouse_area(line).on_enter(hint("Click to edit the wire.")));
            }
        }
        let mut settings = spec.settings.iter().filter(|setting| !has_own_place(spec, setting)).peekable();
        page = page.push(settings.peek().map(|_| section("Settings")));
        page = page
            .extend(settings.map(|setting| {
                self.setting_row(Port::new(id, setting.name), setting, node.setting(setting))
            }));
        let mut kept =
            node.set.iter().filter(|(_, value)| matches!(value, Value::Verbatim(_))).take(64).peekable();
        page = page.push(kept.peek().map(|_| section("Unknown, and kept")));
        page = page.extend(kept.map(|(name, value)| {
            prose(plain_text(&format!("{name}: {value}").chars().take(120).collect::<String>())).into()
        }));
        page.push(section("How it works")).push(prose(spec.explanation))
    }

    fn wire_page(self, index: usize) -> Column<'a, Message> {
        let wire = &self.document.patch().wires[index];
        column![
            title("Wire"),
            prose(
                "A plain wire replaces the knob. A range wire does so between two values. A depth wire moves the knob up and down."
            ),
            wire.feedback.then(|| prose("It closes a loop, so it is one sample late.")),
            section("Into"),
            self.slider(Control::Knob(wire.to.clone()))
                .unwrap_or_else(|| text(format::port_label(&wire.to)).into()),
            container(self.wire_lines(index)).padding(Padding::ZERO.left(8)),
        ]
    }
}

fn group_page<'a>(count: usize) -> Column<'a, Message> {
    let entry = |action: Action| {
        let line = row![text(action.label()).width(Fill), prose(action.shortcut())].align_y(Center);
        button(line).padding([5, 8]).style(style::list_button).on_press(Request::Do(action).into()).into()
    };
    let actions = [
        Action::Fold,
        Action::Duplicate,
        Action::Copy,
        Action::Bypass,
        Action::AlignLeft,
        Action::AlignTop,
        Action::Tidy,
        Action::Delete,
    ];
    column![title(format!("{count} nodes")), prose("Drag one to move them all."), column(actions.map(entry))]
}

fn title<'a>(title: impl text::IntoFragment<'a>) -> text::Text<'a, iced::Theme, iced::Renderer> {
    text(title).size(15).font(style::BOLD)
}
