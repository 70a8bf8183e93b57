//! Colours, fonts and the look of iced's own widgets.

use eigenpatch_graph::spec::Family;
use iced::widget::{Text, button, container, overlay::menu, pick_list, scrollable, text, text_input};
use iced::{Border, Color, Font, Theme, color, font};

pub const CANVAS: Color = color!(0x14161b);
pub const PANEL: Color = color!(0x1b1e26);
pub const CARD: Color = color!(0x252932);
pub const WELL: Color = color!(0x111318);
/// Behind the large pictures.
pub const BLACK: Color = color!(0x0b0c10);
pub const EDGE: Color = color!(0x353a47);
pub const TEXT: Color = color!(0xe2e5ec);
pub const DIM: Color = color!(0x8f96a6);
pub const IVORY: Color = color!(0xd2d5df);
pub const ACCENT: Color = color!(0xf2a65a);
pub const GUIDE: Color = color!(0x56b9e0);
pub const TABLE: Color = color!(0xf07ba8);
pub const GOOD: Color = color!(0x6fcf97);
pub const WARNING: Color = color!(0xff7b72);

pub const SELECTED_TEXT: Color = color!(0x2d5568);

pub const REGULAR: Font = Font::with_name("Inter");
pub const BOLD: Font = Font { weight: font::Weight::Semibold, ..REGULAR };

pub fn family(family: Family) -> Color {
    match family {
        Family::Physics | Family::Source => ACCENT,
        Family::Shape => color!(0xb49cf5),
        Family::Modulation => GUIDE,
        Family::Control => GOOD,
        Family::Table => color!(0xe890b5),
        Family::Numbers | Family::Lanes => color!(0xd9cf7a),
        _ => IVORY,
    }
}

/// Mixed here rather than by transparency, which the two renderers blend differently.
pub fn blend(from: Color, to: Color, part: f32) -> Color {
    let mix = |from: f32, to: f32| from + (to - from) * part;
    Color::from_rgb(mix(from.r, to.r), mix(from.g, to.g), mix(from.b, to.b))
}

const FONT_FILES: [&[u8]; 2] =
    [include_bytes!("../../fonts/Inter-Regular.otf"), include_bytes!("../../fonts/Inter-SemiBold.otf")];

/// Before any layout, since a note's height depends on how its words wrap.
pub(crate) fn load_fonts() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        let mut fonts = iced::advanced::graphics::text::font_system()
            .write()
            .unwrap_or_else(std::sync::PoisonError::into_inner);
        for file in FONT_FILES {
            fonts.load_font(file.into());
        }
    });
}

pub fn settings() -> iced::Settings {
    iced::Settings { default_font: REGULAR, default_text_size: 13.into(), ..iced::Settings::default() }
}

pub fn theme() -> Theme {
    static THEME: std::sync::LazyLock<Theme> = std::sync::LazyLock::new(|| {
        let palette = iced::theme::Palette {
            background: CANVAS,
            text: TEXT,
            primary: ACCENT,
            success: GOOD,
            warning: ACCENT,
            danger: WARNING,
        };
        Theme::custom("Eigenpatch", palette)
    });
    THEME.clone()
}

pub fn heading<'a>(words: &str) -> Text<'a> {
    text(words.to_ascii_uppercase()).size(10.5).font(BOLD).color(DIM)
}

pub fn section<'a, Message: 'a>(name: &str) -> iced::Element<'a, Message> {
    container(heading(name)).padding(iced::Padding::ZERO.top(12).bottom(2)).into()
}

pub fn prose<'a>(words: impl text::IntoFragment<'a>) -> Text<'a> {
    text(words).size(12).color(DIM)
}

pub fn well(_: &Theme) -> container::Style {
    filled(WELL).border(rounded(5.0))
}

pub fn thin_scrollbar() -> scrollable::Direction {
    scrollable::Direction::Vertical(scrollable::Scrollbar::new().width(4).scroller_width(4).margin(2))
}

pub fn filled(colour: Color) -> container::Style {
    container::Style::default().background(colour)
}

pub fn panel(_: &Theme) -> container::Style {
    filled(PANEL)
}

pub fn divider(_: &Theme) -> container::Style {
    filled(blend(PANEL, EDGE, 0.7))
}

pub fn backdrop(_: &Theme) -> container::Style {
    filled(Color { a: 0.6, ..Color::BLACK })
}

pub fn popup(_: &Theme) -> container::Style {
    filled(CARD).border(rounded(8.0).color(EDGE).width(1))
}

fn rounded(radius: f32) -> Border {
    Border::default().rounded(radius)
}

/// Background and text, at rest and under the pointer.
fn button_style(status: button::Status, rest: (Color, Color), hovered: (Color, Color)) -> button::Style {
    let (background, text_color) =
        if matches!(status, button::Status::Hovered | button::Status::Pressed) { hovered } else { rest };
    button::Style {
        background: Some(background.into()),
        text_color,
        border: rounded(5.0),
        ..button::Style::default()
    }
}

pub fn quiet_button(_: &Theme, status: button::Status) -> button::Style {
    button_style(status, (Color::TRANSPARENT, DIM), (Color::TRANSPARENT, TEXT))
}

pub fn list_button(_: &Theme, status: button::Status) -> button::Style {
    button_style(status, (Color::TRANSPARENT, TEXT), (EDGE, TEXT))
}

pub fn plain_button(_: &Theme, status: button::Status) -> button::Style {
    button_style(status, (EDGE, TEXT), (blend(EDGE, TEXT, 0.12), TEXT))
}

/// One that is switched on, or chosen.
pub fn lit_button(_: &Theme, status: button::Status) -> button::Style {
    let style = button_style(status, (blend(WELL, ACCENT, 0.25), TEXT), (blend(WELL, ACCENT, 0.35), TEXT));
    button::Style { border: style.border.color(ACCENT).width(1), ..style }
}

pub fn well_button(_: &Theme, status: button::Status) -> button::Style {
    button_style(status, (WELL, TEXT), (EDGE, TEXT))
}

pub fn main_button(_: &Theme, status: button::Status) -> button::Style {
    button_style(status, (ACCENT, WELL), (blend(ACCENT, TEXT, 0.25), WELL))
}

pub fn field(_: &Theme, status: text_input::Status) -> text_input::Style {
    let edge = if matches!(status, text_input::Status::Focused { .. }) { DIM } else { WELL };
    text_input::Style {
        background: WELL.into(),
        border: rounded(5.0).color(edge).width(1),
        icon: DIM,
        placeholder: DIM,
        value: TEXT,
        selection: SELECTED_TEXT,
    }
}

pub fn list(_: &Theme, _: pick_list::Status) -> pick_list::Style {
    pick_list::Style {
        text_color: TEXT,
        placeholder_color: DIM,
        handle_color: DIM,
        background: WELL.into(),
        border: rounded(4.0),
    }
}

pub fn list_menu(theme: &Theme) -> menu::Style {
    menu::Style {
        background: CARD.into(),
        border: rounded(4.0).color(EDGE).width(1),
        text_color: TEXT,
        selected_text_color: TEXT,
        selected_background: EDGE.into(),
        ..menu::default(theme)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenpatch_runtime::examples::EXAMPLES;
    use iced::advanced::graphics::text::cosmic_text::skrifa::{FontRef, MetadataProvider};

    /// A system may have no other font to fall back on.
    #[test]
    fn the_fonts_have_every_character_of_the_examples() {
        for file in FONT_FILES {
            let glyphs = FontRef::new(file).unwrap().charmap();
            for example in EXAMPLES {
                let missing = example.text.chars().find(|&it| !it.is_control() && glyphs.map(it).is_none());
                assert_eq!(missing, None, "{}", example.name);
            }
        }
    }
}
