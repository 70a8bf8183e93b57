//! What is being typed or dragged in the inspector.

use crate::document::{Control, DocumentHandle, Field};
use crate::input_state::InputState;
use crate::request::Request;
use crate::slider_drag::{self, SliderDrag};
use crate::widgets::surface::Pointer;
use eigenpatch_graph::spec::{Mistake, Options};

#[derive(Clone, Debug)]
pub enum Message {
    Type(Field, String),
    Slider(Control, Pointer),
    /// Enter was pressed in the field that is being typed in.
    Submit,
    Request(Request),
}

impl From<Request> for Message {
    fn from(request: Request) -> Self {
        Self::Request(request)
    }
}

#[derive(Default)]
pub struct Inspector {
    /// What has been typed into a field but not entered.
    pub(super) draft: Option<(Field, String)>,
    drag: Option<SliderDrag>,
}

impl Inspector {
    pub fn update(
        &mut self,
        message: Message,
        document: &DocumentHandle,
        input: &InputState,
    ) -> Vec<Request> {
        match message {
            Message::Type(field, text) => {
                let is_another = self.draft.as_ref().is_some_and(|(drafted, _)| *drafted != field);
                let left = if is_another { self.take_draft() } else { None };
                self.draft = Some((field, text));
                Vec::from_iter(left)
            }
            Message::Slider(control, pointer) => {
                slider_drag::update(&mut self.drag, &control, pointer, pointer.size.width, document, input)
            }
            // The draft stays until the editor has taken it, so that one that is refused can be put right.
            Message::Submit => {
                Vec::from_iter(self.draft.clone().map(|(field, text)| Request::Enter(field, text)))
            }
            Message::Request(request) => vec![request],
        }
    }

    pub fn has_draft(&self) -> bool {
        self.draft.is_some()
    }

    /// What was typed counts when the user moves on, as it does in any form.
    pub fn take_draft(&mut self) -> Option<Request> {
        self.draft.take().map(|(field, text)| Request::Enter(field, text))
    }

    /// The same, but a text with a mistake stays in its field to be put right.
    pub fn take_finished_draft(&mut self, document: &DocumentHandle) -> Option<Request> {
        if self.mistake(document).is_some() { None } else { self.take_draft() }
    }

    /// In a text that is being typed, and has a syntax.
    pub(super) fn mistake(&self, document: &DocumentHandle) -> Option<Mistake> {
        let (Field::Setting(port), text) = self.draft.as_ref()? else { return None };
        let Options::Checked(syntax) = document.setting_at(port)?.options else { return None };
        syntax.mistake_in(text)
    }

    pub fn cancel_drag(&mut self) {
        self.drag = None;
    }
}
