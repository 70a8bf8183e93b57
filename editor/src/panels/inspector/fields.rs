//! What every page of the inspector is drawn from, and its sliders and text fields.

use super::state::{Inspector, Message};
use crate::canvas::Canvas;
use crate::document::{Control, DocumentHandle, Edit, Field};
use crate::monitor::NodeViews;
use crate::request::Request;
use crate::widgets::style;
use crate::widgets::surface::Surface;
use iced::Element;
use iced::mouse::Interaction;
use iced::widget::{TextInput, text_input};

pub(super) const SLIDER_HEIGHT: u32 = 22;

#[derive(Clone, Copy)]
pub struct InspectorView<'a> {
    pub inspector: &'a Inspector,
    pub document: &'a DocumentHandle,
    pub canvas: &'a Canvas,
    pub views: &'a NodeViews,
}

pub(super) fn hint(text: &str) -> Message {
    Request::Hint(text.to_owned()).into()
}

pub(super) fn edit(edit: Edit) -> Message {
    Request::Edit(edit).into()
}

impl<'a> InspectorView<'a> {
    /// It shows what is being typed there, or else what is `present`.
    pub(super) fn field(self, field: Field, present: impl FnOnce() -> String) -> TextInput<'a, Message> {
        let draft = self.inspector.draft.as_ref().filter(|(drafted, _)| *drafted == field);
        let input = text_input("", &draft.map_or_else(present, |(_, text)| text.clone()));
        input
            .on_input(move |text| Message::Type(field.clone(), text))
            .on_submit(Message::Submit)
            .padding([3, 8])
            .style(style::field)
    }

    pub(super) fn slider(self, control: Control) -> Option<Element<'a, Message>> {
        let mut slider = self.document.slider(&control)?;
        let view = if let Control::Knob(port) = &control { self.views.get(&port.node) } else { None };
        if let Some(scale) = view
            .and_then(|cached| cached.step_scale.as_ref())
            .filter(|scale| scale.has_step(slider.input.name))
        {
            slider.text = Some(scale.label(slider.value));
        }
        let live = slider.live(view.map(|cached| &cached.view));
        let surface = Surface::new(
            move |painter| slider.draw(painter, painter.bounds(), 1.0, live),
            move |pointer| Message::Slider(control.clone(), pointer),
        );
        Some(surface.height(SLIDER_HEIGHT).scrolled().cursor(Interaction::ResizingHorizontally).into())
    }
}
