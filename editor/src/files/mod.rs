//! Opening, saving and leaving, never at the cost of unsaved work.

mod background;
mod chooser;
mod dialogs;
mod drop;
mod last_work;
mod message;
mod neighbours;
mod open_save;
mod recent;
mod sounds;
mod user_library;
mod watch;

pub use last_work::LastWork;
#[cfg(test)]
pub use message::Purpose;
pub use message::{Effect, Message, Next, Pointed, Step};
pub use open_save::Files;
