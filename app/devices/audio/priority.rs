//! Real-time priority for ALSA's thread. The other hosts see to their own.

/// A thread that stays behind for this long gives the priority up, so that it cannot starve the window.
const MAX_SECONDS_BEHIND: f32 = 1.0;

#[derive(Default)]
pub struct Priority {
    is_requested: bool,
    seconds_behind: f32,
}

impl Priority {
    /// After each callback, on its thread. A refusal changes nothing.
    pub fn update(&mut self, load: f32, seconds: f32) {
        self.seconds_behind = if load > 1.0 { self.seconds_behind + load * seconds } else { 0.0 };
        let is_wanted = self.seconds_behind < MAX_SECONDS_BEHIND;
        if std::mem::replace(&mut self.is_requested, is_wanted) != is_wanted {
            set_real_time(is_wanted);
        }
    }
}

#[cfg(target_os = "linux")]
fn set_real_time(is_real_time: bool) {
    use thread_priority::{
        NormalThreadSchedulePolicy, RealtimeThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy,
    };
    // Low among real-time threads, where sound servers put their clients. 50 is an ordinary thread's.
    let (level, policy) = match is_real_time {
        true => (10u8, ThreadSchedulePolicy::Realtime(RealtimeThreadSchedulePolicy::Fifo)),
        false => (50, ThreadSchedulePolicy::Normal(NormalThreadSchedulePolicy::Other)),
    };
    if let Ok(priority) = ThreadPriority::try_from(level) {
        let _ = thread_priority::set_thread_priority_and_policy(
            thread_priority::thread_native_id(),
            priority,
            policy,
        );
    }
}

#[cfg(not(target_os = "linux"))]
fn set_real_time(_: bool) {}
