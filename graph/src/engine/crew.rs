//! Worker threads for one engine. Work is offered, never handed over: what a late worker has not
//! taken, the engine's own thread takes back.
#![expect(unsafe_code, reason = "work is lent to threads that outlive it")]

use super::without_denormals;
use std::cell::{Cell, UnsafeCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::*};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The engine's own thread included.
pub const MOST_THREADS: usize = 16;
/// A worker that has had no work for this long sleeps.
const WAKEFUL: Duration = Duration::from_micros(400);
/// After this many spins, whatever is waited for has probably lost its core to the waiter.
const SPINS_BEFORE_YIELDING: u32 = 4000;

const IDLE: u8 = 0;
const OFFERED: u8 = 1;
const TAKEN: u8 = 2;
const DISMISSED: u8 = 3;

type Job<'a> = &'a (dyn Fn(usize) + Sync);

/// On cache lines of its own.
#[repr(align(128))]
struct Seat {
    state: AtomicU8,
    is_asleep: AtomicBool,
    job: UnsafeCell<Job<'static>>,
}

// SAFETY: `job` is written only while the seat is idle, and read only while it is taken.
unsafe impl Sync for Seat {}

pub(crate) struct Crew {
    workers: Vec<(Arc<Seat>, JoinHandle<()>)>,
    /// Whether any work has been offered since this was last cleared.
    pub has_shared: Cell<bool>,
    /// Waits for every worker, however late, so that a test is sure to use them.
    pub is_patient: bool,
}

/// A panic while work is lent out would leave another thread with dead references, or waiting for ever.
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

impl Crew {
    /// It makes do with fewer threads if the system refuses some.
    pub fn new(threads: usize, is_patient: bool) -> Self {
        let hire = |number: usize| {
            let seat =
                Arc::new(Seat { state: IDLE.into(), is_asleep: false.into(), job: UnsafeCell::new(&|_| ()) });
            let own = seat.clone();
            let thread = std::thread::Builder::new()
                .name(format!("worker {number}"))
                .spawn(move || without_denormals(|| own.serve(number)));
            Some((seat, thread.ok()?))
        };
        Self {
            workers: (1..threads.min(MOST_THREADS)).map_while(hire).collect(),
            has_shared: Cell::new(false),
            is_patient,
        }
    }

    pub fn threads(&self) -> usize {
        self.workers.len() + 1
    }

    /// Offers `job(1)` to `job(count − 1)` to a worker each, runs `own`, and waits for what was taken.
    /// `own` must take back each offer, or else leave it to its worker: see [`Self::take_back`].
    pub fn fork(&self, count: usize, job: Job, own: impl FnOnce()) {
        let _guard = AbortOnPanic;
        // SAFETY: this returns only once every seat is idle again, so no worker sees the job after its life.
        let job = unsafe { std::mem::transmute::<Job, Job<'static>>(job) };
        let workers = &self.workers[..count - 1];
        for (seat, thread) in workers {
            // SAFETY: the seat is idle, since forks do not nest: `Crew` is not `Sync`, and `own` is given none.
            unsafe { *seat.job.get() = job };
            seat.state.store(OFFERED, SeqCst);
            if seat.is_asleep.load(SeqCst) {
                thread.thread().unpark();
            }
        }
        self.has_shared.set(true);
        own();
        workers.iter().for_each(|(seat, _)| wait_until(|| seat.state.load(Acquire) == IDLE));
    }

    /// Gives whether the job of this number was still to be had after `patience`. It is then the caller's to do.
    pub fn take_back(&self, number: usize, patience: Duration) -> bool {
        let state = &self.workers[number - 1].0.state;
        if state.load(Relaxed) != OFFERED {
            return false;
        }
        let began = Instant::now();
        wait_until(|| state.load(Relaxed) != OFFERED || !self.is_patient && began.elapsed() >= patience);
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
                (1..shared).filter(|&number| self.take_back(number, Duration::ZERO)).for_each(job);
            });
        }
    }
}

impl Seat {
    fn serve(&self, number: usize) {
        let _guard = AbortOnPanic;
        // It starts asleep, so an engine that never shares its work costs nothing.
        let mut last_job: Option<Instant> = None;
        for spins in (0..64u8).cycle() {
            match self.state.load(Acquire) {
                DISMISSED => return,
                OFFERED => {
                    if self.state.compare_exchange(OFFERED, TAKEN, Acquire, Relaxed).is_ok() {
                        // SAFETY: the seat is taken, so the job is not written and still lives.
                        (unsafe { *self.job.get() })(number);
                        self.state.store(IDLE, Release);
                    }
                    last_job = Some(Instant::now());
                }
                _ if spins == 0 && last_job.is_none_or(|time| time.elapsed() > WAKEFUL) => {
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

impl Drop for Crew {
    fn drop(&mut self) {
        for (seat, thread) in self.workers.drain(..) {
            seat.state.store(DISMISSED, SeqCst);
            thread.thread().unpark();
            // A worker that panics has ended the program.
            let _ = thread.join();
        }
    }
}
