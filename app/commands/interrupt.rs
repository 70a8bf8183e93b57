//! Ctrl-C and its kin. It takes no thread.

use anyhow::{Context, Result};
use signal_hook::consts::signal;
use signal_hook::flag;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

#[derive(Clone)]
pub struct Interrupt {
    is_raised: Arc<AtomicBool>,
    exits: Arc<AtomicBool>,
}

impl Interrupt {
    /// Until [`Self::defer`], a signal ends the program at once, whatever it is waiting for.
    pub fn listen() -> Result<Self> {
        let interrupt = Self { is_raised: Arc::default(), exits: Arc::new(true.into()) };
        let signals = [
            signal::SIGINT,
            signal::SIGTERM,
            #[cfg(unix)]
            signal::SIGHUP,
            #[cfg(windows)]
            signal::SIGBREAK,
        ];
        for signal in signals {
            flag::register_conditional_shutdown(signal, 1, interrupt.exits.clone())
                .and_then(|_| flag::register(signal, interrupt.flag()))
                .context("cannot listen for Ctrl-C")?;
        }
        Ok(interrupt)
    }

    /// There is something to finish or to remove, so from now on a signal only raises the flag.
    pub fn defer(&self) {
        self.exits.store(false, SeqCst);
    }

    pub fn flag(&self) -> Arc<AtomicBool> {
        self.is_raised.clone()
    }

    pub fn is_raised(&self) -> bool {
        self.is_raised.load(SeqCst)
    }
}
