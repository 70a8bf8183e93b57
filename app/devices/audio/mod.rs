//! Sound in real time: `live` runs a `player` on a `driver`, and finds the `output` again when it is lost.

mod capture;
mod drift;
mod driver;
mod live;
mod output;
mod player;
mod priority;
mod read_ahead;
mod recorder;
mod session;
mod slot;
mod timeline;

pub use live::{Live, News};
pub use output::{Offer, describe_devices, quieten_alsa};
pub use session::Programme;
