//! Keeps from the text fields the keys that are not theirs. iced's field takes any key that carries text.

use iced::advanced::widget::{Operation, Tree, Widget};
use iced::advanced::{Clipboard, Layout, Shell, layout, overlay, renderer};
use iced::keyboard::key::{Key, Named, Physical};
use iced::mouse::{self, Cursor, Interaction};
use iced::{Element, Event, Length, Point, Rectangle, Renderer, Size, Theme, Vector, keyboard};

/// A key that is pressed with these types nothing. AltGr, which does type, comes as Ctrl and Alt together.
pub fn is_shortcut(modifiers: keyboard::Modifiers) -> bool {
    modifiers.command() && !modifiers.alt()
}

pub struct KeyFilter<'a, Message> {
    pub content: Element<'a, Message>,
    pub playing_keys: &'a [Physical],
    /// Escape then closes the dialog, and does not only leave its field.
    pub has_dialog: bool,
    /// It takes every key, though a field behind it may still have the focus.
    pub has_popup: bool,
    /// Tells where a mouse button goes down, before any widget answers to that.
    pub on_press: fn(Point) -> Message,
}

impl<Message> KeyFilter<'_, Message> {
    fn filtered(&self, mut event: keyboard::Event) -> Option<keyboard::Event> {
        if let keyboard::Event::KeyPressed { key, physical_key, modifiers, text, repeat, .. } = &mut event {
            if self.has_popup
                || *repeat && self.playing_keys.contains(physical_key)
                || self.has_dialog && *key == Key::Named(Named::Escape)
            {
                return None;
            }
            text.take_if(|_| is_shortcut(*modifiers));
        }
        Some(event)
    }
}

impl<Message> Widget<Message, Theme, Renderer> for KeyFilter<'_, Message> {
    fn size(&self) -> Size<Length> {
        self.content.as_widget().size()
    }

    fn children(&self) -> Vec<Tree> {
        vec![Tree::new(&self.content)]
    }

    fn diff(&self, tree: &mut Tree) {
        tree.diff_children(std::slice::from_ref(&self.content));
    }

    fn layout(&mut self, tree: &mut Tree, renderer: &Renderer, limits: &layout::Limits) -> layout::Node {
        self.content.as_widget_mut().layout(&mut tree.children[0], renderer, limits)
    }

    fn draw(
        &self,
        tree: &Tree,
        renderer: &mut Renderer,
        theme: &Theme,
        style: &renderer::Style,
        layout: Layout<'_>,
        cursor: Cursor,
        viewport: &Rectangle,
    ) {
        self.content.as_widget().draw(&tree.children[0], renderer, theme, style, layout, cursor, viewport);
    }

    fn operate(
        &mut self,
        tree: &mut Tree,
        layout: Layout<'_>,
        renderer: &Renderer,
        operation: &mut dyn Operation,
    ) {
        self.content.as_widget_mut().operate(&mut tree.children[0], layout, renderer, operation);
    }

    fn update(
        &mut self,
        tree: &mut Tree,
        event: &Event,
        layout: Layout<'_>,
        cursor: Cursor,
        renderer: &Renderer,
        clipboard: &mut dyn Clipboard,
        shell: &mut Shell<'_, Message>,
        viewport: &Rectangle,
    ) {
        if let (Event::Mouse(mouse::Event::ButtonPressed(_)), Some(at)) = (event, cursor.position()) {
            shell.publish((self.on_press)(at));
        }
        let event = match event {
            Event::Keyboard(event) => self.filtered(event.clone()).map(Event::Keyboard),
            event => Some(event.clone()),
        };
        if let Some(event) = event {
            self.content.as_widget_mut().update(
                &mut tree.children[0],
                &event,
                layout,
                cursor,
                renderer,
                clipboard,
                shell,
                viewport,
            );
        }
    }

    fn mouse_interaction(
        &self,
        tree: &Tree,
        layout: Layout<'_>,
        cursor: Cursor,
        viewport: &Rectangle,
        renderer: &Renderer,
    ) -> Interaction {
        self.content.as_widget().mouse_interaction(&tree.children[0], layout, cursor, viewport, renderer)
    }

    fn overlay<'a>(
        &'a mut self,
        tree: &'a mut Tree,
        layout: Layout<'a>,
        renderer: &Renderer,
        viewport: &Rectangle,
        translation: Vector,
    ) -> Option<overlay::Element<'a, Message, Theme, Renderer>> {
        self.content.as_widget_mut().overlay(&mut tree.children[0], layout, renderer, viewport, translation)
    }
}
