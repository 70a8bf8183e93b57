//! Wakes the editor for each frame while something moves, and seldom while nothing does.

use crate::devices::control::Bus;
use iced::futures::channel::mpsc;
use std::time::Duration;

const FRAME: Duration = Duration::from_millis(33);
const FRAMES_BETWEEN_IDLE_TICKS: u32 = 15;

/// A tick that the editor is too busy for is dropped.
pub fn ticks(bus: Bus) -> std::io::Result<mpsc::Receiver<()>> {
    let (mut sender, ticks) = mpsc::channel(0);
    std::thread::Builder::new().name("ticker".to_owned()).spawn(move || {
        let mut skipped = 0;
        while !sender.is_closed() {
            std::thread::sleep(FRAME);
            skipped += 1;
            if bus.stir.take() || skipped == FRAMES_BETWEEN_IDLE_TICKS {
                (skipped, _) = (0, sender.try_send(()));
            }
        }
    })?;
    Ok(ticks)
}

/// With `EIGENPATCH_FRAMES` set, each frame prints the nanoseconds that this thread has run. Linux only.
pub fn log_frame() {
    static IS_ON: std::sync::LazyLock<bool> =
        std::sync::LazyLock::new(|| std::env::var_os("EIGENPATCH_FRAMES").is_some());
    if *IS_ON && let Ok(counts) = std::fs::read_to_string("/proc/thread-self/schedstat") {
        println!("{}", counts.split(' ').next().unwrap_or_default());
    }
}
