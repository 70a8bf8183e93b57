//! The right panel: all that there is to set on the selection, or on the patch.

use super::canvas::Selection;
use super::dial::{Dial, End};
use super::style::{prose, section};
use super::surface::Surface;
use super::*;
use eigenpatch_graph::spec::{Options, Setting};
use eigenpatch_nodes::REGISTRY;
use iced::widget::{
    Column, TextInput, button, column, container, mouse_area, pick_list, row, scrollable, space, text,
    text_input,
};
use iced::{Center, Element, Fill, Padding};

const SLIDER_HEIGHT: u32 = 22;
const SETTING_WIDTH: u32 = 150;

impl Editor {
    pub fn inspector(&self) -> Element<'_, Message> {
        let patch = self.document.patch();
        let content = match &self.canvas.selection {
            Some(Selection::Nodes(ids)) => match &ids[..] {
                [id] => edits::spec_of(patch, id).map(|spec| self.node_page(id, spec)),
                _ => Some(group_page(ids.len())),
            },
            Some(Selection::Wire(wire)) => {
                patch.wires.iter().position(|other| other == wire).map(|index| self.wire_page(index, wire))
            }
            None => None,
        };
        scrollable(content.unwrap_or_else(|| self.patch_page()).spacing(4).padding(14))
            .direction(style::thin_scrollbar())
            .into()
    }

    fn patch_page(&self) -> Column<'_, Message> {
        let patch = self.document.patch();
        let field = |placeholder, value| text_input(placeholder, value).padding([6, 8]).style(style::field);
        column![
            title(if self.document.level().is_empty() { "Patch" } else { "Subpatch" }, ""),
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
        let line = |mappings::Mapping { level, patch, wire }: mappings::Mapping| {
            let unit = edits::input_of(patch, &wire.to)
                .map_or(eigenpatch_graph::spec::Unit::None, |input| input.unit);
            let how = match wire.mode {
                Mode::Plain => String::new(),
                Mode::Range(low, high) => {
                    format!(", {} to {}", dial::words_for(unit, low), dial::words_for(unit, high))
                }
                Mode::Depth(depth) => format!(", depth {depth}"),
            };
            let target = Port::new(&wire.to.node.within(folding::path_of(&level).as_ref()), &wire.to.name);
            let words = column![
                text(dial::port_label(&target)),
                prose(format!("← {}{how}", dial::port_label(&wire.from))).color(style::GOOD)
            ];
            button(words)
                .width(Fill)
                .padding([4, 8])
                .style(style::list_button)
                .on_press(Message::ShowWire(level, wire.clone()))
                .into()
        };
        column(all.into_iter().map(line)).into()
    }

    fn node_page<'a>(&'a self, id: &'a NodeId, spec: &'static NodeSpec) -> Column<'a, Message> {
        let patch = self.document.patch();
        let (node, id_field) = (&patch.nodes[id], Field::Id(id.clone()));
        let about =
            node.inside.as_ref().map(|inside| inside.about.as_str()).filter(|about| !about.is_empty());
        let id_field = self.field(id_field, || id.to_string()).width(104).align_x(iced::Right);
        let id_field = mouse_area(id_field)
            .on_enter(Message::Hint("The node's id. Type another and press Enter to rename it."));
        let heading = row![text(spec.title).size(15).font(style::BOLD).width(Fill), id_field].align_y(Center);
        let mut page = column![heading, prose(about.unwrap_or(spec.summary))];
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
                let line = row![
                    text(dial::label(&name)).width(Fill),
                    text(input.carries().name()).color(style::DIM)
                ];
                mouse_area(container(line).center_y(SLIDER_HEIGHT).padding([0, 8]))
                    .on_enter(Message::Hint(input.help))
                    .into()
            }));
            page = page.extend(
                patch
                    .wires
                    .iter()
                    .enumerate()
                    .filter(|(_, wire)| wire.to == port)
                    .map(|(index, wire)| self.wire_lines(index, wire)),
            );
        }
        page = page.push((!spec.settings.is_empty()).then(|| section("Settings")));
        page.extend(spec.settings.iter().map(|setting| {
            let (port, value) = (Port::new(id, setting.name), node.setting(setting));
            let (label, help) = (text(dial::label(setting.name)).width(Fill), Message::Hint(setting.help));
            let control: Element<_> = match (setting.options, value) {
                (Options::Text, Value::Text(words)) => {
                    let field = text_input(setting.help, &words)
                        .on_input(move |words| Message::Write(port.clone(), words));
                    return field.padding([6, 8]).style(style::field).into();
                }
                (Options::Number { .. } | Options::List(_) | Options::WordList(_), list) => {
                    self.field(Field::Setting(port), || list.to_string()).width(SETTING_WIDTH).into()
                }
                (_, value) => choice_list(port, setting, value),
            };
            mouse_area(row![label, control].align_y(Center).padding(Padding::ZERO.left(8)))
                .on_enter(help)
                .into()
        }))
    }

    fn field<'a>(&self, field: Field, present: impl FnOnce() -> String) -> TextInput<'a, Message> {
        let input = text_input("", &self.text_of(&field, present))
            .on_input(move |text| Message::Draft(field.clone(), text));
        input.on_submit(Message::EnterDraft).padding([3, 8]).style(style::field)
    }

    fn wire_page<'a>(&'a self, index: usize, wire: &'a Wire) -> Column<'a, Message> {
        column![
            title("Wire", if wire.feedback { "feedback" } else { "" }),
            prose(
                "A plain wire replaces the knob. A range wire does so between two values. A depth wire moves the knob up and down."
            ),
            section("Into"),
            text(format!("{} {}", wire.to.node, dial::label(&wire.to.name))),
            self.wire_lines(index, wire),
        ]
    }

    fn wire_lines<'a>(&'a self, index: usize, wire: &'a Wire) -> Element<'a, Message> {
        let patch = self.document.patch();
        let colour =
            edits::spec_of(patch, &wire.from.node).map_or(style::DIM, |spec| style::family(spec.family));
        let next = edits::input_of(patch, &wire.to).map(|input| {
            edits::next_mode(wire.mode, &input, patch.nodes[&wire.to.node].knob(&wire.to.name, &input))
        });
        let (mode, controls) = match wire.mode {
            Mode::Plain => ("plain", vec![]),
            Mode::Depth(_) => ("depth", vec![Control::Depth(index)]),
            Mode::Range(..) => {
                ("range", vec![Control::Range(index, End::Low), Control::Range(index, End::High)])
            }
        };
        let inverted = match wire.mode {
            Mode::Plain => None,
            Mode::Depth(depth) => Some(Mode::Depth(-depth)),
            Mode::Range(low, high) => Some(Mode::Range(high, low)),
        };
        let curve = (inverted.is_some() || wire.curve != 0.0).then_some(Control::Curve(index));
        let small = |label, message, help| {
            let button = button(text(label).size(11))
                .padding([2, 7])
                .style(style::plain_button)
                .on_press_maybe(message);
            mouse_area(button).on_enter(Message::Hint(help))
        };
        let line = row![
            text(format!("← {} {}", wire.from.node, dial::label(&wire.from.name)))
                .size(12)
                .color(colour)
                .width(Fill),
            small(
                mode,
                next.map(|mode| Message::WireMode(index, mode)),
                "Click to change how the wire acts: plain, depth or range."
            ),
            inverted.map(|mode| small(
                "invert",
                Some(Message::WireMode(index, mode)),
                "Turn the wire's effect upside down."
            )),
            small("×", Some(Message::Unwire(index)), "Remove the wire."),
        ];
        let sliders = controls.into_iter().chain(curve).filter_map(|control| self.slider(control));
        column![line.spacing(4).align_y(Center)]
            .extend(sliders)
            .spacing(4)
            .padding(Padding::ZERO.left(8).bottom(4))
            .into()
    }

    fn slider(&self, control: Control) -> Option<Element<'_, Message>> {
        let dial = Dial::of(&control, self.document.patch())?.with_live(
            &control,
            self.document.patch(),
            &self.sights,
        );
        let slider = Surface::new(
            move |painter| dial.draw(painter, painter.bounds(), 1.0),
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

/// A value as a list shows it: a word with no quotes.
#[derive(Clone, PartialEq)]
struct Entry(Value);

impl std::fmt::Display for Entry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.0 {
            Value::Text(word) => f.write_str(word),
            other => other.fmt(f),
        }
    }
}

fn choice_list<'a>(port: Port, setting: &'static Setting, value: Value) -> Element<'a, Message> {
    let choices = match setting.options {
        // Every small count, then the round ones.
        Options::Count { min, max } => {
            let is_listed = |&count: &usize| {
                count <= 8 || count == min || count == max || matches!(count >> count.trailing_zeros(), 1 | 3)
            };
            (min..=max).filter(is_listed).map(|count| Value::Number(count as f64)).collect()
        }
        _ => setting.values().unwrap_or_default(),
    };
    let entries: Vec<Entry> = choices.into_iter().map(Entry).collect();
    let list = pick_list(entries, Some(Entry(value)), move |entry| Message::Set(port.clone(), entry.0));
    list.width(SETTING_WIDTH).padding([3, 8]).style(style::list).menu_style(style::list_menu).into()
}

fn group_page<'a>(count: usize) -> Column<'a, Message> {
    let fold = button(text(Action::Fold.label()))
        .padding([6, 12])
        .style(style::plain_button)
        .on_press(Message::Do(Action::Fold));
    column![
        text(format!("{count} nodes")).size(15).font(style::BOLD),
        prose("Drag one to move them all."),
        space().height(8),
        fold
    ]
}

fn title<'a>(title: &'a str, aside: &'a str) -> Element<'a, Message> {
    row![text(title).size(15).font(style::BOLD), space::horizontal(), text(aside).color(style::DIM)]
        .spacing(8)
        .align_y(Center)
        .into()
}
