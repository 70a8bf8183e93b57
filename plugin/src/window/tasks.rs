//! Runs iced's tasks on the window's own thread, so that no executor's threads are left behind.

use baseview::WindowWaker;
use iced::Task;
use iced::futures::StreamExt;
use iced::futures::stream::{BoxStream, SelectAll};
use iced_runtime::Action;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};

pub struct Tasks<M> {
    running: SelectAll<BoxStream<'static, Action<M>>>,
    waker: Waker,
}

struct PollRequest(WindowWaker);

impl Wake for PollRequest {
    fn wake(self: Arc<Self>) {
        self.0.request_poll();
    }
}

impl<M> Tasks<M> {
    pub fn new(window: WindowWaker) -> Self {
        Self { running: SelectAll::new(), waker: Arc::new(PollRequest(window)).into() }
    }

    pub fn start(&mut self, task: Task<M>) {
        self.running.extend(iced_runtime::task::into_stream(task));
    }

    /// When there is none yet, the window is polled as soon as there is.
    pub fn next_action(&mut self) -> Option<Action<M>> {
        match self.running.poll_next_unpin(&mut Context::from_waker(&self.waker)) {
            Poll::Ready(action) => action,
            Poll::Pending => None,
        }
    }
}
