//! The time for which a thread has really run.

use std::time::Duration;

#[cfg(unix)]
pub fn of_this_thread() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime).try_into().ok()
}

/// Windows does not preempt an audio thread for ordinary work, so the wall clock serves there.
#[cfg(not(unix))]
pub fn of_this_thread() -> Option<Duration> {
    None
}
