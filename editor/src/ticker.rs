//! Wakes the editor for each frame while something moves, and seldom while nothing does.

use eigenpatch_runtime::{RedrawFlag, Worker};
use iced::futures::channel::mpsc;
use std::time::Duration;

const FRAME: Duration = Duration::from_millis(30);
const FRAMES_BETWEEN_IDLE_TICKS: u32 = 15;

/// A tick that the editor is too busy for is dropped.
pub fn start(redraw: RedrawFlag) -> std::io::Result<(Worker, mpsc::Receiver<()>)> {
    let (mut sender, ticks) = mpsc::channel(0);
    let worker = Worker::start("ticker", move |stop| {
        let mut skipped = 0;
        while stop.sleep(FRAME) {
            skipped += 1;
            if redraw.take() || skipped == FRAMES_BETWEEN_IDLE_TICKS {
                skipped = 0;
                let _ = sender.try_send(());
            }
        }
    })?;
    Ok((worker, ticks))
}

/// With `EIGENPATCH_FRAMES` set, each frame prints the nanoseconds that this thread has run. Linux only.
pub fn log_frame() {
    static IS_ON: std::sync::LazyLock<bool> =
        std::sync::LazyLock::new(|| std::env::var_os("EIGENPATCH_FRAMES").is_some());
    if *IS_ON && let Ok(counts) = std::fs::read_to_string("/proc/thread-self/schedstat") {
        println!("{}", counts.split(' ').next().unwrap_or_default());
    }
}
