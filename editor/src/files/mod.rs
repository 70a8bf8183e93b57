//! Opening, saving and leaving, never at the cost of unsaved work.

mod chooser;
mod dialogs;
mod drop;
mod last_work;
mod message;
mod neighbours;
mod open_save;
mod recent;
mod user_library;
mod watch;

pub use last_work::LastWork;
#[cfg(test)]
pub use message::Purpose;
pub use message::{Effect, Message, Next, Step};
pub use open_save::Files;
