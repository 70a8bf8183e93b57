//! Real-time priority for ALSA's thread. The other hosts see to their own.
//!
//! A thread of its own asks for it, directly or through rtkit, and only while the audio thread leaves time over.
//! One that never sleeps, on the null device or in an overload, would starve the window.

use eigenpatch_runtime::Worker;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

pub struct Priority {
    /// 0 until the first callback.
    thread: Arc<AtomicI32>,
    _supervisor: Worker,
}

impl Priority {
    pub fn start() -> std::io::Result<Self> {
        let thread = Arc::new(AtomicI32::new(0));
        let supervised = thread.clone();
        Ok(Self {
            thread,
            _supervisor: Worker::start("audio priority", move |stop| system::supervise(&supervised, &stop))?,
        })
    }

    /// In each callback, on its thread.
    pub fn note_thread(&mut self) {
        if self.thread.load(Relaxed) == 0 {
            self.thread.store(system::this_thread(), Relaxed);
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn this_thread() -> i32 {
        0
    }

    pub fn supervise(_: &super::AtomicI32, _: &eigenpatch_runtime::StopSignal) {}
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "the scheduler's calls have no safe wrappers")]
mod system {
    use super::{AtomicI32, Relaxed};
    use eigenpatch_runtime::StopSignal;
    use std::process::{Command, Stdio};
    use std::sync::LazyLock;
    use std::time::Duration;

    const PERIOD: Duration = Duration::from_millis(250);
    /// Low among real-time threads, where sound servers put their clients.
    const LEVEL: i32 = 10;
    /// Microseconds that a real-time thread may run without sleeping: until SIGXCPU, and until it is killed.
    /// rtkit demands the second.
    const RUN_TIME: libc::rlimit = libc::rlimit { rlim_cur: 100_000, rlim_max: 200_000 };

    /// The one that SIGXCPU takes the priority from.
    static PROMOTED: AtomicI32 = AtomicI32::new(0);
    static HAS_HANDLER: LazyLock<bool> = LazyLock::new(|| {
        let demote = || _ = set_policy(PROMOTED.swap(0, Relaxed), libc::SCHED_OTHER, 0);
        // SAFETY: the handler is one atomic swap and one system call.
        unsafe { signal_hook::low_level::register(libc::SIGXCPU, demote) }.is_ok()
    });

    pub fn this_thread() -> i32 {
        // SAFETY: it takes no argument and cannot fail.
        unsafe { libc::gettid() }
    }

    /// Until it is stopped or refused.
    pub fn supervise(thread: &AtomicI32, stop: &StopSignal) {
        let mut sleeps_before = None;
        while stop.sleep(PERIOD) {
            let thread = thread.load(Relaxed);
            let sleeps = sleeps_of(thread);
            let is_paced = std::mem::replace(&mut sleeps_before, sleeps)
                .zip(sleeps)
                .is_some_and(|(before, now)| now > before + 2);
            if is_paced && PROMOTED.load(Relaxed) != thread && !promote(thread) {
                break;
            }
        }
    }

    fn sleeps_of(thread: i32) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/self/task/{thread}/status")).ok()?;
        status.lines().find_map(|line| line.strip_prefix("voluntary_ctxt_switches:")?.trim().parse().ok())
    }

    fn promote(thread: i32) -> bool {
        PROMOTED.store(thread, Relaxed);
        // The kernel raises the first limit at each SIGXCPU, so it is set every time.
        // SAFETY: the pointer is to a whole `rlimit`.
        let is_limited = *HAS_HANDLER && unsafe { libc::setrlimit(libc::RLIMIT_RTTIME, &RUN_TIME) } == 0;
        is_limited && (set_policy(thread, libc::SCHED_FIFO, LEVEL) || ask_rtkit(thread))
    }

    fn set_policy(thread: i32, policy: i32, level: i32) -> bool {
        // SAFETY: the kernel's `sched_param` is one integer.
        thread != 0
            && unsafe {
                libc::syscall(
                    libc::SYS_sched_setscheduler,
                    thread,
                    policy | libc::SCHED_RESET_ON_FORK,
                    &level,
                )
            } == 0
    }

    /// Through D-Bus's own program, which spares this one a library.
    fn ask_rtkit(thread: i32) -> bool {
        Command::new("dbus-send")
            .args([
                "--system",
                "--print-reply",
                "--reply-timeout=1000",
                "--dest=org.freedesktop.RealtimeKit1",
            ])
            .args(["/org/freedesktop/RealtimeKit1", "org.freedesktop.RealtimeKit1.MakeThreadRealtimeWithPID"])
            .args([
                format!("uint64:{}", std::process::id()),
                format!("uint64:{thread}"),
                format!("uint32:{LEVEL}"),
            ])
            .stdin(Stdio::null())
            .output()
            .is_ok_and(|output| output.status.success())
    }
}
