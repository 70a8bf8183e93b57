//! Flush-to-zero for the threads that make sound.

/// A dying filter's tiny numbers would otherwise cost a hundred times as much as others.
#[expect(unsafe_code)]
pub(crate) fn without_denormals(work: impl FnOnce()) {
    // SAFETY: Rust assumes the default floating-point mode, so folded constants may keep a denormal
    // that the processor would flush. No index or pointer here depends on that difference.
    unsafe { no_denormals::no_denormals(work) }
}
