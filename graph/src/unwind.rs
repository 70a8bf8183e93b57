//! Stops a panic in a node's code from reaching the host.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// What a panic said.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Panic(pub String);

/// Costs nothing unless `work` panics. Whatever `work` was changing must not be run again after an `Err`.
#[inline(always)]
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Panic> {
    catch_unwind(AssertUnwindSafe(work)).map_err(Panic::from_payload)
}

impl Panic {
    #[cold]
    fn from_payload(payload: Box<dyn std::any::Any + Send>) -> Self {
        let payload = match payload.downcast::<String>() {
            Ok(message) => return Self(*message),
            Err(payload) => payload,
        };
        if let Some(message) = payload.downcast_ref::<&str>() {
            return Self((*message).to_owned());
        }
        // Dropping a value of an unknown type could panic again.
        std::mem::forget(payload);
        Self("no message".to_owned())
    }

    /// Goes on unwinding, without calling the panic hook a second time.
    pub fn resume(self) -> ! {
        std::panic::resume_unwind(Box::new(self.0))
    }
}
