//! The window's size and place: remembered between runs, and fitted to the screen.

use eigenpatch_editor::{DEFAULT_WINDOW_SIZE, MIN_WINDOW_SIZE};
use eigenpatch_runtime::files::{read_text, write_whole};
use iced::{Point, Rectangle, Size, window};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// What is left free for the title bar and the desktop's panels.
const MARGINS: Size = Size::new(48.0, 100.0);
const MAX_LENGTH: f32 = 16_000.0;

/// In logical pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct WindowPlace {
    size: Option<(f32, f32)>,
    /// Wayland does not tell it.
    position: Option<(f32, f32)>,
    /// The size of the screen that it was on.
    pub screen: Option<(f32, f32)>,
}

impl WindowPlace {
    pub fn size(self) -> Size {
        let is_sane = |&(width, height): &(f32, f32)| {
            [width, height].iter().all(|length| (1.0..MAX_LENGTH).contains(length))
        };
        self.size.filter(is_sane).map_or(DEFAULT_WINDOW_SIZE, |size| Size::from(size).max(MIN_WINDOW_SIZE))
    }

    pub fn position(self) -> window::Position {
        self.position
            .filter(|&place| is_on_a_desktop(place))
            .map_or(window::Position::Centered, |place| window::Position::Specific(place.into()))
    }

    pub fn follow(&mut self, event: &window::Event) {
        match *event {
            // Windows gives a minimised window no size, and a place far away.
            window::Event::Resized(size) if size.width > 0.0 => self.size = Some((size.width, size.height)),
            window::Event::Moved(Point { x, y }) if is_on_a_desktop((x, y)) => self.position = Some((x, y)),
            _ => {}
        }
    }

    /// Where it has to go as it opens, unless it was left on a screen like this one or is a first one that fits.
    pub fn fitted_to(self, screen: Size) -> Option<Rectangle> {
        let room =
            Size::new(screen.width - MARGINS.width, screen.height - MARGINS.height).max(MIN_WINDOW_SIZE);
        let size = self.size().min(room);
        let stays = self.screen.map_or(size == self.size(), |last| Size::from(last) == screen);
        let corner = Point::new(
            ((screen.width - size.width) / 2.0).max(0.0),
            ((screen.height - size.height) / 3.0).max(0.0).round(),
        );
        (!stays).then(|| Rectangle::new(corner, size))
    }
}

fn is_on_a_desktop((x, y): (f32, f32)) -> bool {
    x.abs() < MAX_LENGTH && y.abs() < MAX_LENGTH
}

/// It is only a convenience, so a failure is passed over.
pub struct PlaceFile(Option<PathBuf>);

impl PlaceFile {
    pub fn in_folder(folder: Option<&Path>) -> Self {
        Self(folder.map(|folder| folder.join("window.ron")))
    }

    pub fn load(&self) -> WindowPlace {
        self.0.as_ref().and_then(|path| ron::from_str(&read_text(path, 1).ok()?).ok()).unwrap_or_default()
    }

    pub fn save(&self, place: WindowPlace) {
        if let (Some(path), Ok(text)) = (&self.0, ron::to_string(&place)) {
            let _ = (path.parent().map(std::fs::create_dir_all), write_whole(path, &text));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_stays_where_it_was_left_unless_the_screen_has_changed() {
        let [laptop, desktop] = [Size::new(1366.0, 768.0), Size::new(2560.0, 1440.0)];
        let fits = |place: WindowPlace| {
            place.fitted_to(laptop).is_some_and(|area| area.is_within(&Rectangle::with_size(laptop)))
        };
        assert!(fits(WindowPlace::default()) && WindowPlace::default().fitted_to(desktop).is_none());
        let mut place = WindowPlace { screen: Some((2560.0, 1440.0)), ..WindowPlace::default() };
        for event in [
            window::Event::Moved(Point::new(1500.0, 80.0)),
            window::Event::Resized(Size::new(1000.0, 700.0)),
            window::Event::Resized(Size::ZERO),
        ] {
            place.follow(&event);
        }
        let folder = tempfile::tempdir().unwrap();
        let file = PlaceFile::in_folder(Some(folder.path()));
        file.save(place);
        assert!(file.load() == place && place.size() == Size::new(1000.0, 700.0));
        assert!(place.fitted_to(desktop).is_none() && fits(place));
    }
}
