//! Worker threads for one engine. A job is offered to a worker, and reclaimed by the engine's own thread
//! if the worker is late.
#![expect(unsafe_code, reason = "borrowed jobs are run by threads that outlive them")]

use crate::denormals::without_denormals;
use crate::unwind::{Panic, catch};
use std::cell::{Cell, UnsafeCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::*};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The engine's own thread included.
pub const MAX_THREADS: usize = 16;
/// A worker that has had no job for this long sleeps.
const SPIN_TIME: Duration = Duration::from_micros(400);
/// After this many spins, whatever is waited for has probably lost its core to the waiter.
const SPINS_BEFORE_YIELDING: u32 = 4000;

const IDLE: u8 = 0;
const OFFERED: u8 = 1;
const TAKEN: u8 = 2;
const STOPPED: u8 = 3;

type Job<'a> = &'a (dyn Fn(usize) + Sync);

/// Lets a test decide what the workers do, where the system's scheduler otherwise would.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct WorkerHooks {
    /// Bit n is set if worker n never takes a job, so that each of its jobs is reclaimed.
    pub stalled: u16,
    /// Runs each job on a worker's thread, as under an allocation trap.
    pub run_job: fn(&dyn Fn()),
}

impl Default for WorkerHooks {
    fn default() -> Self {
        Self { stalled: 0, run_job: |job| job() }
    }
}

/// On cache lines of its own.
#[repr(align(128))]
struct WorkerSlot {
    state: AtomicU8,
    is_asleep: AtomicBool,
    is_stalled: bool,
    job: UnsafeCell<Job<'static>>,
    panic: UnsafeCell<Option<Panic>>,
}

// SAFETY: the pool touches `job` and `panic` only while the slot is idle, and the worker only while it is taken.
unsafe impl Sync for WorkerSlot {}

pub(crate) struct WorkerPool {
    workers: Vec<(Arc<WorkerSlot>, JoinHandle<()>)>,
    /// Whether any job has been offered since this was last cleared.
    pub has_shared: Cell<bool>,
    /// Waits for every worker, however late, so that a test is sure to use them.
    pub waits_for_workers: bool,
}

pub(crate) fn wait_until(is_ready: impl Fn() -> bool) {
    let mut spins = 0u32;
    while !is_ready() {
        spins = spins.saturating_add(1);
        if spins < SPINS_BEFORE_YIELDING { std::hint::spin_loop() } else { std::thread::yield_now() }
    }
}

impl WorkerPool {
    /// It has fewer threads if the system refuses some.
    pub fn new(threads: usize, waits_for_workers: bool, hooks: WorkerHooks) -> Self {
        let spawn = |number: usize| {
            let slot = Arc::new(WorkerSlot {
                state: IDLE.into(),
                is_asleep: false.into(),
                is_stalled: hooks.stalled >> number & 1 == 1,
                job: UnsafeCell::new(&|_| ()),
                panic: UnsafeCell::new(None),
            });
            let own = slot.clone();
            let thread = std::thread::Builder::new()
                .name(format!("worker {number}"))
                .spawn(move || without_denormals(|| own.run(number, hooks.run_job)));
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

    /// Offers `job(1)` to `job(count − 1)` to a worker each, runs `own`, and waits for the jobs that were taken.
    /// `own` calls [`Self::reclaim`] for each offer. A panic on any of the threads goes on from here, once all are done.
    pub fn fork(&self, count: usize, job: Job, own: impl FnOnce()) {
        let workers = &self.workers[..count - 1];
        // SAFETY: nothing below returns or unwinds until every slot is idle again, so no worker sees the job
        // after its life.
        let job = unsafe { std::mem::transmute::<Job, Job<'static>>(job) };
        for (slot, thread) in workers {
            // SAFETY: the slot is idle, since forks do not nest. The pool is not `Sync`, so neither a job nor
            // the `work` of `each` can hold it or a node's `Io`, and branches run with no pool in their scope.
            unsafe { *slot.job.get() = job };
            slot.state.store(OFFERED, SeqCst);
            if slot.is_asleep.load(SeqCst) {
                thread.thread().unpark();
            }
        }
        self.has_shared.set(true);
        let mut panic = catch(own).err();
        for (slot, _) in workers {
            if panic.is_some() {
                slot.withdraw_offer();
            }
            wait_until(|| slot.state.load(Acquire) == IDLE);
            // SAFETY: the slot is idle.
            panic = panic.or(unsafe { (*slot.panic.get()).take() });
        }
        if let Some(panic) = panic {
            panic.resume();
        }
    }

    /// Whether the job of this number was still untaken after `timeout`. It is then the caller's to run.
    pub fn reclaim(&self, number: usize, timeout: Duration) -> bool {
        let slot = &self.workers[number - 1].0;
        if slot.state.load(Relaxed) != OFFERED {
            return false;
        }
        let began = Instant::now();
        let may_time_out = !self.waits_for_workers || slot.is_stalled;
        wait_until(|| slot.state.load(Relaxed) != OFFERED || may_time_out && began.elapsed() >= timeout);
        slot.withdraw_offer()
    }

    /// Works on each part once, on a thread each. Any parts beyond the threads are done here.
    pub fn each<T: Send>(&self, parts: &mut [T], work: impl Fn(&mut T) + Sync) {
        struct Parts<T>(*mut T);
        // SAFETY: each number below is run at most once, so each part is borrowed by one thread.
        unsafe impl<T: Send> Sync for Parts<T> {}

        let count = parts.len();
        let shared = count.min(self.threads());
        let first = &Parts(parts.as_mut_ptr());
        // SAFETY: `number` is below `count`, and one compare-exchange gives it to the worker or to this thread.
        let job = |number: usize| work(unsafe { &mut *first.0.add(number) });
        if shared > 0 {
            self.fork(shared, &job, || {
                let reclaimed = (1..shared).filter(|&number| self.reclaim(number, Duration::ZERO));
                for number in [0].into_iter().chain(shared..count).chain(reclaimed) {
                    job(number);
                }
            });
        }
    }
}

impl WorkerSlot {
    /// False if the worker has taken the job.
    fn withdraw_offer(&self) -> bool {
        self.state.compare_exchange(OFFERED, IDLE, Acquire, Relaxed).is_ok()
    }

    fn run(&self, number: usize, run_job: fn(&dyn Fn())) {
        // It starts asleep, so an engine that never shares its work costs nothing.
        let mut last_job: Option<Instant> = None;
        for spins in (0..64u8).cycle() {
            match self.state.load(Acquire) {
                STOPPED => return,
                OFFERED if !self.is_stalled => {
                    if self.state.compare_exchange(OFFERED, TAKEN, Acquire, Relaxed).is_ok() {
                        // SAFETY: the slot is taken, so the job is not written and still lives.
                        let job = unsafe { *self.job.get() };
                        if let Err(panic) = catch(|| run_job(&|| job(number))) {
                            // SAFETY: the slot is still taken.
                            unsafe { *self.panic.get() = Some(panic) };
                        }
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
            // A worker catches every panic.
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pool(stalled: u16) -> WorkerPool {
        WorkerPool::new(3, true, WorkerHooks { stalled, ..WorkerHooks::default() })
    }

    #[test]
    fn each_part_is_worked_on_once_and_a_stalled_workers_by_the_caller() {
        let caller = std::thread::current().id();
        for (stalled, is_the_callers) in [
            (0b000, [true, false, false, true]),
            (0b010, [true, true, false, true]),
            (0b110, [true, true, true, true]),
        ] {
            let pool = pool(stalled);
            for _ in 0..3 {
                let mut parts = [const { Vec::new() }; 4];
                pool.each(&mut parts, |part| part.push(std::thread::current().id() == caller));
                assert_eq!(parts, is_the_callers.map(|is_it| vec![is_it]));
            }
        }
    }

    #[test]
    fn a_panic_on_any_thread_reaches_the_caller_and_the_pool_works_on() {
        for stalled in [0b000, 0b100] {
            let pool = pool(stalled);
            for broken in 0..3 {
                let outcome =
                    catch(|| pool.each(&mut [0, 1, 2], |part| assert!(*part != broken, "part {part}")));
                assert_eq!(outcome, Err(Panic(format!("part {broken}"))));
                let mut parts = [0; 3];
                pool.each(&mut parts, |part| *part += 1);
                assert_eq!(parts, [1; 3]);
            }
        }
    }
}
