//! Looks for an output on a thread of its own, since asking a missing server can take long.

use super::output::Output;
use crate::devices::alsa_messages;
use crate::settings::AudioSettings;
use crossbeam::channel::{Receiver, bounded};
use eigenpatch_runtime::Worker;
use std::time::Duration;

pub struct DeviceSearch {
    found: Receiver<Output>,
    _worker: Worker,
}

impl DeviceSearch {
    pub fn start(period: Duration, settings: AudioSettings) -> std::io::Result<Self> {
        let (sender, found) = bounded(1);
        let _worker = Worker::start("device search", move |stop| {
            let _quiet = alsa_messages::suppress();
            // A device may come back with another rate, and any sound is better than none.
            let any_format = AudioSettings { rate: None, channels: None, ..settings.clone() };
            while stop.sleep(period) {
                if let Ok(output) =
                    Output::try_each(&settings, Ok).or_else(|_| Output::try_each(&any_format, Ok))
                {
                    let _ = sender.try_send(output);
                }
            }
        })?;
        Ok(Self { found, _worker })
    }

    pub fn take_found(&self) -> Option<Output> {
        self.found.try_recv().ok()
    }
}
