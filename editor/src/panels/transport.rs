//! Play, stop, the position, the tempo and the meter. In a plugin they only show the DAW's.

use crate::action::Action;
use crate::document::{Control, DocumentHandle};
use crate::host::HostKind;
use crate::input_state::InputState;
use crate::request::{PopupKind, Request};
use crate::slider_drag::{self, SliderDrag};
use crate::widgets::format::{meter_text, tempo_text};
use crate::widgets::style;
use crate::widgets::surface::{Pointer, Surface};
use eigenpatch_graph::{TransportChange, TransportState};
use eigenpatch_runtime::Runtime;
use iced::mouse::Interaction;
use iced::widget::{button, container, mouse_area, row, text};
use iced::{Center, Element, Size};

const TEMPO_WIDTH: f32 = 88.0;
/// A narrower window leaves out the position and the meter.
const ROOMY_WIDTH: f32 = 780.0;
/// The width of a drag across the tempo's whole travel: two pixels for each beat a minute.
const TEMPO_DRAG_WIDTH: f32 = 560.0;

#[derive(Clone, Debug)]
pub enum Message {
    Tempo(Pointer),
    Request(Box<Request>),
}

#[derive(Default)]
pub struct TransportBar {
    /// `None` while no engine runs.
    state: Option<TransportState>,
    drag: Option<SliderDrag>,
}

impl TransportBar {
    pub fn refresh(&mut self, runtime: &Runtime) {
        self.state = runtime.lock().transport();
    }

    pub fn update(
        &mut self,
        message: Message,
        document: &DocumentHandle,
        input: &InputState,
    ) -> Vec<Request> {
        match message {
            Message::Tempo(pointer) => slider_drag::update(
                &mut self.drag,
                &Control::Tempo,
                pointer,
                TEMPO_DRAG_WIDTH,
                document,
                input,
            ),
            Message::Request(request) => vec![*request],
        }
    }

    pub fn cancel_drag(&mut self) {
        self.drag = None;
    }

    pub fn play_or_stop(&mut self, runtime: &Runtime) {
        if let Some(state) = &mut self.state {
            state.is_playing = !state.is_playing;
            runtime.lock().change_transport(if state.is_playing {
                TransportChange::Play
            } else {
                TransportChange::Stop
            });
        }
    }

    pub fn view<'a>(&self, document: &DocumentHandle, host: HostKind, window: Size) -> Element<'a, Message> {
        let has_room = window.width >= ROOMY_WIDTH;
        let root = document.root();
        let is_playing = self.state.is_some_and(|state| state.is_playing);
        let (bpm, meter) =
            self.state.map_or((root.tempo.bpm(), root.meter), |state| (state.bpm, state.meter));
        let position = text(self.state.map(position_text).unwrap_or_default()).size(13).width(44).center();
        let position = position.color(if is_playing { style::GOOD } else { style::DIM });
        if host == HostKind::Plugin {
            let shown =
                row![position, style::prose(format!("{} bpm   {}", tempo_text(bpm), meter_text(meter)))];
            let shown = container(shown.spacing(6).align_y(Center)).padding([0, 10]);
            return with_hint(shown, "The DAW's transport. A clock follows it if its sync is transport.");
        }

        let small = |content: text::Text<'a>, request: Request, help| {
            let pressed = button(content)
                .padding([4, 6])
                .style(style::quiet_button)
                .on_press(Message::Request(request.into()));
            with_hint(pressed, help)
        };
        let play = text("▶").size(12).color(if is_playing { style::GOOD } else { style::TEXT });
        let stop = text("■").size(12).color(if is_playing { style::TEXT } else { style::DIM });
        let (on_play, on_stop) = if is_playing {
            (Action::Rewind, Action::PlayOrStop)
        } else {
            (Action::PlayOrStop, Action::Rewind)
        };
        // A MIDI file that is playing has its own tempo.
        let mut slider = document.slider(&Control::Tempo);
        if let Some(slider) = slider.as_mut().filter(|_| self.drag.is_none()) {
            slider.text = Some(tempo_text(bpm));
        }
        let tempo = Surface::new(
            move |painter| {
                if let Some(slider) = &slider {
                    slider.draw(painter, painter.bounds(), 1.0, None);
                }
            },
            Message::Tempo,
        );
        row![
            small(play, on_play.into(), "Play. While it is playing, start again from the top."),
            small(
                stop,
                on_stop.into(),
                "Stop. While it is stopped, go back to the start. The keys still play."
            ),
            has_room.then(|| small(
                position,
                Action::Rewind.into(),
                "The bar and the beat. Click to go back to the start."
            )),
            container(tempo.height(22).cursor(Interaction::ResizingHorizontally)).width(TEMPO_WIDTH),
            has_room.then(|| small(
                text(meter_text(meter)).size(12),
                Request::Popup(PopupKind::Meter),
                "The meter. Click to type another."
            )),
        ]
        .align_y(Center)
        .into()
    }
}

fn with_hint<'a>(content: impl Into<Element<'a, Message>>, help: &str) -> Element<'a, Message> {
    let hint = |words: &str| Message::Request(Request::Hint(words.to_owned()).into());
    mouse_area(content).on_enter(hint(help)).into()
}

/// The bar, and the count within it in the meter's own note value. Both start at 1.
fn position_text(state: TransportState) -> String {
    let bar_length = state.meter.beats_per_bar();
    let since = state.beats - state.bar_start;
    let bar = (state.bar_start / bar_length).round() + (since / bar_length).floor();
    let count = (since.rem_euclid(bar_length) * f64::from(state.meter.denominator()) / 4.0).floor();
    format!("{}.{}", bar + 1.0, count + 1.0)
}
