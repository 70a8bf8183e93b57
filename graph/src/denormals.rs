//! Flush-to-zero for the threads that make sound.

/// Denormals, as in a decaying filter, cost about a hundred times as much as other numbers.
#[expect(unsafe_code)]
pub(crate) fn without_denormals(work: impl FnOnce()) {
    // SAFETY: Rust assumes the default floating-point mode, so folded constants may keep a denormal
    // that the processor would flush. No pointer depends on a float: a node reaches memory only through
    // checked or wrapped indices. The mode is restored by a guard, so also when `work` panics.
    unsafe { no_denormals::no_denormals(work) }
}
