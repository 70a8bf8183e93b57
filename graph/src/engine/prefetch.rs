//! Software prefetch. A large patch does not fit in the first cache, and each node would start by waiting for its data.

use super::instance::NodeInstance;
use crate::schedule::Step;

const CACHE_LINE: usize = 64;

/// The start of what a node reads first: its state, its knobs, and where its inputs come from.
#[inline(always)]
pub(super) fn prefetch_step(step: &Step, instance: &NodeInstance) {
    if let Some(kernel) = instance.kernels.first() {
        prefetch(std::ptr::from_ref(&*kernel.0).cast());
    }
    for start in [step.feeds.as_ptr().cast::<u8>(), instance.knobs.as_ptr().cast()] {
        prefetch(start);
        prefetch(start.wrapping_add(CACHE_LINE));
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[allow(unsafe_code, unused_unsafe)]
fn prefetch(address: *const u8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: every x86-64 processor has SSE, and a prefetch of any address is only a hint.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

#[cfg(not(target_arch = "x86_64"))]
fn prefetch(_: *const u8) {}
