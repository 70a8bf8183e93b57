//! The audio thread's side of a running patch, and what feeds and records it.

mod drift;
mod input_source;
mod latch;
mod mailbox;
mod meters;
mod processor;
mod read_ahead;
mod recorder;
mod session;
mod timeline;

pub use drift::DriftResampler;
pub use input_source::{InputSource, WantedInput, unheard_channels};
pub use mailbox::{Mailbox, MailboxSender, mailbox};
pub use meters::{Gauge, Meters};
pub use processor::{Processor, ProcessorGuard};
pub use recorder::{RecordTarget, Recorder};
pub(crate) use session::Session;
pub use session::{Mode, SessionConfig, StreamFormat};
