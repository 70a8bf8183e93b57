//! A host with no devices, and a thread that stands in for its audio callback.

use crate::{Host, HostKind, HostStatus, Notice};
use eigenpatch_runtime::audio::StreamFormat;
use eigenpatch_runtime::{Runtime, Worker};
use iced::{Element, Task};
use std::time::Duration;

#[derive(Default)]
pub struct TestHost {
    pub has_quit: bool,
}

impl Host for TestHost {
    type Message = ();

    const KIND: HostKind = HostKind::Program;

    fn poll(&mut self) -> Vec<Notice> {
        Vec::new()
    }

    fn status(&self) -> HostStatus {
        HostStatus::default()
    }

    fn open_settings(&mut self) {}

    fn settings_view(&self) -> Element<'_, ()> {
        iced::widget::text("The host's page").into()
    }

    fn update_settings(&mut self, (): ()) {}

    fn embeds_patch(&self) -> bool {
        true
    }

    fn quit(&mut self) -> Task<()> {
        self.has_quit = true;
        Task::none()
    }
}

pub fn start_callbacks(runtime: &Runtime) -> Worker {
    let mut processor = runtime.lock().processor(StreamFormat { rate: 48_000, channels: 2 }).unwrap();
    let callbacks = Worker::start("test callbacks", move |stop| {
        let mut block = vec![0.0; 2 * 960];
        while stop.sleep(Duration::from_millis(20)) {
            processor.process(&mut block, |sample| sample);
        }
    });
    callbacks.unwrap()
}
