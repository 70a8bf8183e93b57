//! A thread that is stopped and joined when its owner is dropped.

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender, TryRecvError, bounded};
use std::thread::JoinHandle;
use std::time::Duration;

pub struct StopSignal(Receiver<()>);

impl StopSignal {
    /// Gives false, at once, when the thread is to stop.
    pub fn sleep(&self, time: Duration) -> bool {
        self.0.recv_timeout(time) == Err(RecvTimeoutError::Timeout)
    }

    pub fn is_raised(&self) -> bool {
        self.0.try_recv() == Err(TryRecvError::Disconnected)
    }
}

/// Dropping it waits for the thread, so that whatever that holds has been closed.
pub struct Worker(Option<(Sender<()>, JoinHandle<()>)>);

impl Worker {
    pub fn start(name: &str, work: impl FnOnce(StopSignal) + Send + 'static) -> std::io::Result<Self> {
        let (alive, stop) = bounded(1);
        let thread =
            std::thread::Builder::new().name(name.to_owned()).spawn(move || work(StopSignal(stop)))?;
        Ok(Self(Some((alive, thread))))
    }

    pub fn has_finished(&self) -> bool {
        self.0.as_ref().is_none_or(|(_, thread)| thread.is_finished())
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
