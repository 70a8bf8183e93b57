//! The right panel: all that there is to set on the selection, or on the patch.

use super::canvas::Selection;
use super::dial::Dial;
use super::mappings::Mapping;
use super::style::{prose, section};
use super::surface::Surface;
use super::*;
use eigenpatch_graph::spec::Unit;
use eigenpatch_nodes::REGISTRY;
use iced::widget::{
    Column, TextInput, button, column, container, mouse_area, pick_list, row, scrollable, text, text_input,
};
use iced::{Center, Element, Fill, Padding};

const SLIDER_HEIGHT: u32 = 22;
const SCROLLED: &str = "inspector";

pub fn scroll_to_top() -> iced::Task<Message> {
    iced::widget::operation::snap_to(SCROLLED, scrollable::RelativeOffset::START)
}

impl Editor {
    pub fn inspector(&self) -> Element<'_, Message> {
        let content = match self.canvas.selected_nodes() {
            [] => self.selected_wire().map(|index| self.wire_page(index)),
            [id] => edits::spec_of(self.document.patch(), id).map(|spec| self.node_page(id, spec)),
            ids => Some(group_page(ids.len())),
        };
        scrollable(content.unwrap_or_else(|| self.patch_page()).spacing(4).padding(14))
            .id(SCROLLED)
            .direction(style::thin_scrollbar())
            .into()
    }

    fn patch_page(&self) -> Column<'_, Message> {
        let patch = self.document.patch();
        let field = |placeholder, value| text_input(placeholder, value).padding([6, 8]).style(style::field);
        column![
            title(if self.document.level().is_empty() { "Patch" } else { "Subpatch" }),
            prose(
                "Click a node to see all of its inputs. Drag from one port to another to wire them. F1 lists the gestures."
            ),
            section("Name"),
            field("Untitled", &patch.name).on_input(Message::Rename),
            section("About"),
            field("What to try", &patch.about).on_input(Message::Describe),
            section("Mappings"),
            self.mapping_list(),
        ]
    }

    fn mapping_list(&self) -> Element<'_, Message> {
        let all = mappings::all(self.document.root(), &[]);
        if all.is_empty() {
            return prose(
                "None yet. Right-click any input, choose Map, and move a stick, a knob or an OSC control.",
            )
            .into();
        }
        let line = |Mapping { level, patch, wire }: Mapping| {
            let how = words::mode_words(
                wire.mode,
                edits::input_of(patch, &wire.to).map_or(Unit::None, |input| input.unit),
            );
            let target = Port::new(&wire.to.node.within(folding::path_of(&level).as_ref()), &wire.to.name);
            let words = column![
                text(words::port_label(&target)),
                prose(format!("← {}{how}", words::port_label(&wire.from))).color(style::GOOD)
            ];
            button(words)
                .width(Fill)
                .padding([4, 8])
                .style(style::list_button)
                .on_press(Message::Show(level, Selection::Wire(wire.clone())))
                .into()
        };
        column(all.into_iter().map(line)).into()
    }

    fn node_page<'a>(&'a self, id: &'a NodeId, spec: &'static NodeSpec) -> Column<'a, Message> {
        let patch = self.document.patch();
        let node = &patch.nodes[id];
        let about =
            node.inside.as_ref().map(|inside| inside.about.as_str()).filter(|about| !about.is_empty());
        let id_field =
            self.field(Field::Id(id.clone()), || id.to_string()).width(108).size(12).align_x(iced::Right);
        let id_field = mouse_area(id_field)
            .on_enter(Message::Hint("The node's id. Type another and press Enter to rename it.".into()));
        let mut page = column![
            row![title(spec.title).width(Fill), id_field].align_y(Center),
            prose(about.unwrap_or(spec.summary))
        ];
        page = page.push(
            self.sights
                .get(id)
                .and_then(|sight| sight.trouble())
                .map(|trouble| prose(trouble).color(style::TROUBLE)),
        );
        page = page.push((!spec.presets.is_empty()).then(|| section("Preset")));
        page = page.push((!spec.presets.is_empty()).then(|| {
            let presets: Vec<_> = spec.presets.iter().collect();
            let list = pick_list(presets, node.preset(spec), |preset| Message::Preset(id.clone(), preset));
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
                    row![text(words::label(&name)).size(12).width(Fill), prose(input.carries().name())];
                mouse_area(container(line).center_y(SLIDER_HEIGHT).padding([0, 8]))
                    .on_enter(Message::Hint(input.help.into()))
                    .into()
            }));
            for (index, wire) in patch.wires.iter().enumerate().filter(|(_, wire)| wire.to == port) {
                let colour = edits::spec_of(patch, &wire.from.node)
                    .map_or(style::DIM, |spec| style::family(spec.family));
                let words = prose(format!(
                    "← {}{}",
                    words::port_label(&wire.from),
                    words::mode_words(wire.mode, input.unit)
                ))
                .color(colour);
                let show = Message::Show(
                    self.document.level().to_vec(),
                    Selection::Wire(patch.wires[index].clone()),
                );
                let line = button(words).width(Fill).padding([1, 8]).style(style::list_button).on_press(show);
                page = page.push(mouse_area(line).on_enter(Message::Hint("Click to edit the wire.".into())));
            }
        }
        page = page.push((!spec.settings.is_empty()).then(|| section("Settings")));
        page =
            page.extend(spec.settings.iter().map(|setting| {
                self.setting_row(Port::new(id, setting.name), setting, node.setting(setting))
            }));
        let mut kept =
            node.set.iter().filter(|(_, value)| matches!(value, Value::Verbatim(_))).take(64).peekable();
        page = page.push(kept.peek().map(|_| section("Unknown, and kept")));
        page = page.extend(kept.map(|(name, value)| {
            prose(crate::files::plain_text(&format!("{name}: {value}").chars().take(120).collect::<String>()))
                .into()
        }));
        page.push(section("How it works")).push(prose(spec.explanation))
    }

    pub fn field<'a>(&self, field: Field, present: impl FnOnce() -> String) -> TextInput<'a, Message> {
        let input = text_input("", &self.text_of(&field, present))
            .on_input(move |text| Message::Draft(field.clone(), text));
        input.on_submit(Message::EnterDraft).padding([3, 8]).style(style::field)
    }

    fn wire_page(&self, index: usize) -> Column<'_, Message> {
        let wire = &self.document.patch().wires[index];
        column![
            title("Wire"),
            prose(
                "A plain wire replaces the knob. A range wire does so between two values. A depth wire moves the knob up and down."
            ),
            wire.feedback.then(|| prose("It closes a loop, so it is one sample late.")),
            section("Into"),
            self.slider(Control::Knob(wire.to.clone()))
                .unwrap_or_else(|| text(words::port_label(&wire.to)).into()),
            container(self.wire_lines(index)).padding(Padding::ZERO.left(8)),
        ]
    }

    pub fn slider(&self, control: Control) -> Option<Element<'_, Message>> {
        let dial = Dial::of(&control, self.document.patch())?;
        let live =
            if let Control::Knob(port) = &control { dial.live(self.sights.get(&port.node)) } else { None };
        let slider = Surface::new(
            move |painter| dial.draw(painter, painter.bounds(), 1.0, live),
            move |pointer| Message::Slider(control.clone(), pointer),
        );
        Some(
            slider
                .height(SLIDER_HEIGHT)
                .scrolled()
                .cursor(iced::mouse::Interaction::ResizingHorizontally)
                .into(),
        )
    }
}

fn group_page<'a>(count: usize) -> Column<'a, Message> {
    let entry = |action: Action| {
        let line = row![text(action.label()).width(Fill), prose(action.shortcut())].align_y(Center);
        button(line).padding([5, 8]).style(style::list_button).on_press(Message::Do(action)).into()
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
