//! Runs the parts of a model's work in parallel. The result never depends on the thread count.

pub trait Executor {
    fn threads(&self) -> usize;

    /// Works on each part once.
    fn each<T: Send>(&self, parts: &mut [T], work: impl Fn(&mut T) + Sync);
}

pub struct Serial;

impl Executor for Serial {
    fn threads(&self) -> usize {
        1
    }

    fn each<T: Send>(&self, parts: &mut [T], work: impl Fn(&mut T) + Sync) {
        parts.iter_mut().for_each(work);
    }
}
