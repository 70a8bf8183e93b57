//! A widget that is painted by a function and reports the pointer: the canvas, the piano, a slider.

use super::paint::Painter;
use iced::advanced::widget::{Tree, Widget, tree};
use iced::advanced::{Clipboard, Layout, Shell, layout, renderer};
use iced::mouse::{self, Button, Cursor, Interaction, ScrollDelta};
use iced::{Element, Event, Length, Point, Rectangle, Renderer, Size, Theme};
use std::time::{Duration, Instant};

const DOUBLE_CLICK_TIME: Duration = Duration::from_millis(400);
const DOUBLE_CLICK_DISTANCE: f32 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PointerAction {
    Press {
        is_double: bool,
    },
    MiddlePress,
    RightPress,
    /// Goes on outside the surface while a button is held.
    Move,
    Release,
    Wheel(ScrollDelta),
    Leave,
    Resize,
}

#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    pub action: PointerAction,
    /// From the surface's top left corner.
    pub at: Point,
    pub in_window: Point,
    pub size: Size,
}

impl Pointer {
    /// `help`, for as long as the pointer stays.
    pub fn hint(self, help: &str) -> String {
        if self.action == PointerAction::Leave { String::new() } else { help.to_owned() }
    }
}

pub struct Surface<'a, Message> {
    draw: Box<dyn Fn(&mut Painter) + 'a>,
    report: Box<dyn Fn(Pointer) -> Message + 'a>,
    height: Length,
    cursor: Interaction,
    known_size: Option<Size>,
    is_scrolled: bool,
}

#[derive(Default)]
struct State {
    /// From the events themselves: iced's cursor is already at the end of a quick gesture when it begins.
    position: Option<Point>,
    held: Option<Button>,
    is_over: bool,
    last_press: Option<(Instant, Point)>,
}

impl<'a, Message> Surface<'a, Message> {
    pub fn new(draw: impl Fn(&mut Painter) + 'a, report: impl Fn(Pointer) -> Message + 'a) -> Self {
        Self {
            draw: Box::new(draw),
            report: Box::new(report),
            height: Length::Fill,
            cursor: Interaction::None,
            known_size: None,
            is_scrolled: false,
        }
    }

    pub fn height(self, height: impl Into<Length>) -> Self {
        Self { height: height.into(), ..self }
    }

    pub fn cursor(self, cursor: Interaction) -> Self {
        Self { cursor, ..self }
    }

    /// Reports `Resize` whenever its size is not this one.
    pub fn known_size(self, size: Size) -> Self {
        Self { known_size: Some(size), ..self }
    }

    /// It lies in a scrolled list, which keeps the wheel and shifts the cursor but not the events.
    pub fn scrolled(self) -> Self {
        Self { is_scrolled: true, ..self }
    }
}

impl<Message> Widget<Message, Theme, Renderer> for Surface<'_, Message> {
    fn size(&self) -> Size<Length> {
        Size::new(Length::Fill, self.height)
    }

    fn tag(&self) -> tree::Tag {
        tree::Tag::of::<State>()
    }

    fn state(&self) -> tree::State {
        tree::State::new(State::default())
    }

    fn layout(&mut self, _: &mut Tree, _: &Renderer, limits: &layout::Limits) -> layout::Node {
        layout::atomic(limits, Length::Fill, self.height)
    }

    fn draw(
        &self,
        _: &Tree,
        renderer: &mut Renderer,
        _: &Theme,
        _: &renderer::Style,
        layout: Layout<'_>,
        _: Cursor,
        viewport: &Rectangle,
    ) {
        if layout.bounds().intersects(viewport) {
            (self.draw)(&mut Painter::new(renderer, layout.bounds()));
        }
    }

    fn update(
        &mut self,
        tree: &mut Tree,
        event: &Event,
        layout: Layout<'_>,
        cursor: Cursor,
        _: &Renderer,
        _: &mut dyn Clipboard,
        shell: &mut Shell<'_, Message>,
        _: &Rectangle,
    ) {
        let state = tree.state.downcast_mut::<State>();
        let bounds = layout.bounds();
        if self.known_size.is_some_and(|size| size != bounds.size()) {
            shell.publish((self.report)(Pointer {
                action: PointerAction::Resize,
                at: Point::ORIGIN,
                in_window: bounds.position(),
                size: bounds.size(),
            }));
        }
        let Event::Mouse(event) = event else { return };
        if let mouse::Event::CursorMoved { position } = event {
            state.position = Some(*position);
        }
        let shifted = cursor.land().position();
        let Some(position) =
            (if self.is_scrolled { shifted.or(state.position) } else { state.position.or(shifted) })
        else {
            return;
        };
        let is_over = bounds.contains(position) && cursor.position().is_some();
        let was_over = std::mem::replace(&mut state.is_over, is_over);
        let action = match *event {
            mouse::Event::ButtonPressed(button @ (Button::Left | Button::Middle | Button::Right))
                if is_over && state.held.is_none_or(|held| held == button) =>
            {
                // A menu may open at once and take the release.
                state.held = Some(button).filter(|_| button != Button::Right || !self.is_scrolled);
                let is_near = |(time, place): (Instant, Point)| {
                    time.elapsed() < DOUBLE_CLICK_TIME && place.distance(position) < DOUBLE_CLICK_DISTANCE
                };
                let is_double = state.last_press.take().is_some_and(is_near);
                state.last_press = (!is_double && button == Button::Left).then(|| (Instant::now(), position));
                match button {
                    Button::Left => PointerAction::Press { is_double },
                    Button::Middle => PointerAction::MiddlePress,
                    _ => PointerAction::RightPress,
                }
            }
            mouse::Event::ButtonReleased(button) if state.held == Some(button) => {
                state.held = None;
                PointerAction::Release
            }
            mouse::Event::WheelScrolled { delta } if is_over && !self.is_scrolled => {
                PointerAction::Wheel(delta)
            }
            mouse::Event::CursorMoved { .. } if is_over || state.held.is_some() => {
                state.last_press.take_if(|(_, place)| place.distance(position) >= DOUBLE_CLICK_DISTANCE);
                PointerAction::Move
            }
            _ if was_over && !is_over && state.held.is_none() => PointerAction::Leave,
            _ => return,
        };
        shell.publish((self.report)(Pointer {
            action,
            at: Point::new(position.x - bounds.x, position.y - bounds.y),
            in_window: state.position.unwrap_or(position),
            size: bounds.size(),
        }));
    }

    fn mouse_interaction(
        &self,
        tree: &Tree,
        layout: Layout<'_>,
        cursor: Cursor,
        _: &Rectangle,
        _: &Renderer,
    ) -> Interaction {
        if cursor.is_over(layout.bounds()) || tree.state.downcast_ref::<State>().held.is_some() {
            self.cursor
        } else {
            Interaction::None
        }
    }
}

impl<'a, Message: 'a> From<Surface<'a, Message>> for Element<'a, Message> {
    fn from(surface: Surface<'a, Message>) -> Self {
        Self::new(surface)
    }
}
