//! Opening, saving and leaving, never at the cost of unsaved work.

mod background;
mod chooser;
mod dialogs;
mod drop;
mod last_work;
mod message;
mod neighbours;
mod notes;
mod open_save;
mod recent;
mod render;
mod sounds;
mod user_library;
mod watch;

pub use last_work::LastWork;
pub use message::{Effect, Message, Next, Pointed, RollTarget, Step};
#[cfg(test)]
pub use message::{Purpose, RenderJob};
pub use neighbours::in_turn;
pub use open_save::Files;
