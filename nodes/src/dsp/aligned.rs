//! A buffer of floats aligned to a cache line, so that no vector load straddles two.

use fearless_simd::Simd;
use std::ops::{Deref, DerefMut};

const LINE_BYTES: usize = 64;

pub struct AlignedBuffer {
    store: Vec<f32>,
    start: usize,
    len: usize,
}

impl AlignedBuffer {
    pub fn zeros(len: usize) -> Self {
        // Not +0: the system maps zeroed pages lazily, so the audio thread would take the page faults.
        let store = vec![-0.0; len + LINE_BYTES / size_of::<f32>()];
        Self { start: store.as_ptr().addr().wrapping_neg() % LINE_BYTES / size_of::<f32>(), store, len }
    }
}

impl Deref for AlignedBuffer {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.store[self.start..][..self.len]
    }
}

impl DerefMut for AlignedBuffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.store[self.start..][..self.len]
    }
}

/// Prefetches the cache line of `value` into L2.
#[inline(always)]
#[allow(
    unsafe_code,
    unused_unsafe,
    unused_variables,
    reason = "each depends on the processor and the compiler"
)]
pub fn prefetch(value: &f32) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: the instruction exists, by the `cfg`, and it neither reads nor writes.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(value).cast());
    }
}

/// Prefetches a cache line for writing, which invalidates the other cores' copies.
#[inline(always)]
#[allow(unsafe_code, unused_variables, reason = "each depends on the processor")]
pub fn prefetch_to_write<S: Simd>(simd: S, value: &f32) {
    #[cfg(target_arch = "x86_64")]
    if simd.level().as_avx2().is_some() {
        // SAFETY: it neither reads nor writes. Every processor with AVX2 has it or runs it as a no-op.
        unsafe {
            std::arch::asm!("prefetchw [{}]", in(reg) std::ptr::from_ref(value), options(nostack, readonly, preserves_flags));
        }
    }
}
