//! With no card, ALSA prints pages to standard error. The errors that it returns say enough.

/// On this thread, until the guard is dropped.
pub fn suppress() -> impl Sized {
    #[cfg(target_os = "linux")]
    alsa::Output::local_error_handler()
}
