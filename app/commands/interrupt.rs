//! Ctrl-C and its kin, as a flag. It takes no thread.

use anyhow::{Context, Result};
use signal_hook::consts::signal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn listen() -> Result<Self> {
        let flag = Arc::new(AtomicBool::new(false));
        let signals = [
            signal::SIGINT,
            signal::SIGTERM,
            #[cfg(unix)]
            signal::SIGHUP,
            #[cfg(windows)]
            signal::SIGBREAK,
        ];
        for signal in signals {
            signal_hook::flag::register(signal, flag.clone()).context("cannot listen for Ctrl-C")?;
        }
        Ok(Self(flag))
    }

    pub fn flag(&self) -> Arc<AtomicBool> {
        self.0.clone()
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
