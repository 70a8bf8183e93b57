//! Work on files that would stall the window.

use super::message::{Effect, Message};
use eigenpatch_runtime::Worker;
use iced::Task;
use iced::futures::channel::oneshot;

/// Dropping it cancels the work, and waits for that.
#[derive(Default)]
pub struct Background(Vec<Worker>);

impl Background {
    /// `work` can ask whether it has been cancelled. Its message is then dropped.
    pub fn run(&mut self, work: impl FnOnce(&dyn Fn() -> bool) -> Message + Send + 'static) -> Effect {
        self.0.retain(|worker| !worker.has_finished());
        let (sender, receiver) = oneshot::channel();
        let started = Worker::start("files", move |stop| {
            let message = work(&|| stop.is_raised());
            if !stop.is_raised() {
                let _ = sender.send(message);
            }
        });
        match started {
            Ok(worker) => self.0.push(worker),
            Err(error) => return Effect::error("The file cannot be read", error.into()),
        }
        Effect::Task(Task::future(async { receiver.await.ok() }).and_then(Task::done))
    }
}
