//! Worker threads for one engine. Work is offered, never handed over: what a late worker has not
//! taken, the engine's own thread takes back.
#![expect(unsafe_code, reason = "work is shared to threads that outlive it")]

use crate::denormals::without_denormals;
use std::cell::{Cell, UnsafeCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::*};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The engine's own thread included.
pub const MAX_THREADS: usize = 16;
/// A worker that has had no work for this long sleeps.
const SPIN_TIME: Duration = Duration::from_micros(400);
/// After this many spins, whatever is waited for has probably lost its core to the waiter.
const SPINS_BEFORE_YIELDING: u32 = 4000;

const IDLE: u8 = 0;
const OFFERED: u8 = 1;
const TAKEN: u8 = 2;
const STOPPED: u8 = 3;

type Job<'a> = &'a (dyn Fn(usize) + Sync);

/// On cache lines of its own.
#[repr(align(128))]
struct WorkerSlot {
    state: AtomicU8,
    is_asleep: AtomicBool,
    job: UnsafeCell<Job<'static>>,
}

// SAFETY: `job` is written only while the slot is idle, and read only while it is taken.
unsafe impl Sync for WorkerSlot {}

pub(crate) struct WorkerPool {
    workers: Vec<(Arc<WorkerSlot>, JoinHandle<()>)>,
    /// Whether any work has been offered since this was last cleared.
    pub has_shared: Cell<bool>,
    /// Waits for every worker, however late, so that a test is sure to use them.
    pub waits_for_workers: bool,
}

/// A panic while work is shared out would leave another thread with dead references, or waiting for ever.
struct AbortOnPanic;

impl Drop for AbortOnPanic {
    fn drop(&mut self) {
        if std::thread::panicking() {
            std::process::abort();
        }
    }
}

pub(crate) fn wait_until(is_ready: impl Fn() -> bool) {
    let mut spins = 0;
    while !is_ready() {
        spins += 1;
        if spins < SPINS_BEFORE_YIELDING { std::hint::spin_loop() } else { std::thread::yield_now() }
    }
}

impl WorkerPool {
    /// It makes do with fewer threads if the system refuses some.
    pub fn new(threads: usize, waits_for_workers: bool) -> Self {
        let spawn = |number: usize| {
            let slot = Arc::new(WorkerSlot {
                state: IDLE.into(),
                is_asleep: false.into(),
                job: UnsafeCell::new(&|_| ()),
            });
            let own = slot.clone();
            let thread = std::thread::Builder::new()
                .name(format!("worker {number}"))
                .spawn(move || without_denormals(|| own.run(number)));
            Some((slot, thread.ok()?))
        };
        Self {
            workers: (1..threads.min(MAX_THREADS)).map_while(spawn).collect(),
            has_shared: Cell::new(false),
            waits_for_workers,
        }
    }

    pub fn threads(&self) -> usize {
        self.workers.len() + 1
    }

    /// Offers `job(1)` to `job(count − 1)` to a worker each, runs `own`, and waits for what was taken.
    /// `own` must take back each offer, or else leave it to its worker: see [`Self::reclaim`].
    pub fn fork(&self, count: usize, job: Job, own: impl FnOnce()) {
        let _guard = AbortOnPanic;
        // SAFETY: this returns only once every slot is idle again, so no worker sees the job after its life.
        let job = unsafe { std::mem::transmute::<Job, Job<'static>>(job) };
        let workers = &self.workers[..count - 1];
        for (slot, thread) in workers {
            // SAFETY: the slot is idle, since forks do not nest: `WorkerPool` is not `Sync`, and `own` is given none.
            unsafe { *slot.job.get() = job };
            slot.state.store(OFFERED, SeqCst);
            if slot.is_asleep.load(SeqCst) {
                thread.thread().unpark();
            }
        }
        self.has_shared.set(true);
        own();
        workers.iter().for_each(|(slot, _)| wait_until(|| slot.state.load(Acquire) == IDLE));
    }

    /// Gives whether the job of this number was still to be had after `timeout`. It is then the caller's to do.
    pub fn reclaim(&self, number: usize, timeout: Duration) -> bool {
        let state = &self.workers[number - 1].0.state;
        if state.load(Relaxed) != OFFERED {
            return false;
        }
        let began = Instant::now();
        wait_until(|| {
            state.load(Relaxed) != OFFERED || !self.waits_for_workers && began.elapsed() >= timeout
        });
        state.compare_exchange(OFFERED, IDLE, Acquire, Relaxed).is_ok()
    }

    /// Works on each part once, on a thread each. Any parts beyond the threads are done here.
    pub fn each<T: Send>(&self, parts: &mut [T], work: impl Fn(&mut T) + Sync) {
        struct Parts<T>(*mut T);
        // SAFETY: each number below is run once, so each part is borrowed by one thread.
        unsafe impl<T: Send> Sync for Parts<T> {}

        let (count, shared, first) =
            (parts.len(), parts.len().min(self.threads()), &Parts(parts.as_mut_ptr()));
        // SAFETY: `number` is below `count`, and is given to one thread only.
        let job = |number: usize| work(unsafe { &mut *first.0.add(number) });
        if shared > 0 {
            self.fork(shared, &job, || {
                [0].into_iter().chain(shared..count).for_each(job);
                (1..shared).filter(|&number| self.reclaim(number, Duration::ZERO)).for_each(job);
            });
        }
    }
}

impl WorkerSlot {
    fn run(&self, number: usize) {
        let _guard = AbortOnPanic;
        // It starts asleep, so an engine that never shares its work costs nothing.
        let mut last_job: Option<Instant> = None;
        for spins in (0..64u8).cycle() {
            match self.state.load(Acquire) {
                STOPPED => return,
                OFFERED => {
                    if self.state.compare_exchange(OFFERED, TAKEN, Acquire, Relaxed).is_ok() {
                        // SAFETY: the slot is taken, so the job is not written and still lives.
                        (unsafe { *self.job.get() })(number);
                        self.state.store(IDLE, Release);
                    }
                    last_job = Some(Instant::now());
                }
                _ if spins == 0 && last_job.is_none_or(|time| time.elapsed() > SPIN_TIME) => {
                    self.is_asleep.store(true, SeqCst);
                    if self.state.load(SeqCst) == IDLE {
                        std::thread::park();
                    }
                    self.is_asleep.store(false, SeqCst);
                    // Even if it woke too late for this offer, the next is near.
                    last_job = Some(Instant::now());
                }
                _ => std::hint::spin_loop(),
            }
        }
    }
}

impl Drop for WorkerPool {
    fn drop(&mut self) {
        for (slot, thread) in self.workers.drain(..) {
            slot.state.store(STOPPED, SeqCst);
            thread.thread().unpark();
            // A worker that panics has ended the schedule.
            let _ = thread.join();
        }
    }
}
