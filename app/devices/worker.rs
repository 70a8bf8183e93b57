//! A thread that ends with its owner.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

pub struct Stop(Receiver<()>);

impl Stop {
    /// Waits, and gives whether to go on.
    pub fn rest(&self, time: Duration) -> bool {
        self.0.recv_timeout(time) == Err(RecvTimeoutError::Timeout)
    }
}

/// Dropping it waits for the thread, so that whatever that holds has been closed.
pub struct Worker(Option<(Sender<()>, JoinHandle<()>)>);

impl Worker {
    pub fn start(name: &str, work: impl FnOnce(Stop) + Send + 'static) -> std::io::Result<Self> {
        let (alive, stop) = mpsc::channel();
        let thread = std::thread::Builder::new().name(name.to_owned()).spawn(move || work(Stop(stop)))?;
        Ok(Self(Some((alive, thread))))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            // A panic there has been reported already.
            let _ = thread.join();
        }
    }
}
