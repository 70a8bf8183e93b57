//! The system's clipboard.

use crate::instance::lock;
use iced::advanced::clipboard::{self, Kind};
use std::sync::{Arc, Mutex};

/// It connects when it is first used. It outlives the window, since on X11 what was copied goes with its owner.
#[derive(Clone, Default)]
pub struct Clipboard(Arc<Mutex<Option<arboard::Clipboard>>>);

impl Clipboard {
    fn with<T>(
        &self,
        kind: Kind,
        work: impl FnOnce(&mut arboard::Clipboard) -> Result<T, arboard::Error>,
    ) -> Option<T> {
        let mut connection = lock(&self.0);
        if kind == Kind::Standard && connection.is_none() {
            *connection = arboard::Clipboard::new().ok();
        }
        work(connection.as_mut().filter(|_| kind == Kind::Standard)?).ok()
    }
}

impl clipboard::Clipboard for Clipboard {
    fn read(&self, kind: Kind) -> Option<String> {
        self.with(kind, arboard::Clipboard::get_text)
    }

    fn write(&mut self, kind: Kind, contents: String) {
        self.with(kind, |clipboard| clipboard.set_text(contents));
    }
}
