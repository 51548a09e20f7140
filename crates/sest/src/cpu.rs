//! What only some processors offer. No result depends on it.

/// Starts to fetch something that will soon be read, without waiting for it.
#[inline(always)]
pub fn prefetch<T>(place: &T) {
    prefetch_address(std::ptr::from_ref(place).cast());
}

#[inline(always)]
fn prefetch_address(place: *const u8) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    // SAFETY: every x86-64 processor has SSE, and a prefetch neither faults nor changes memory.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(place.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}

/// Starts to fetch the first few cache lines of some items.
#[inline(always)]
pub fn prefetch_lines<T>(items: &[T], lines: usize) {
    let start = items.as_ptr().cast::<u8>();
    (0..size_of_val(items))
        .step_by(64)
        .take(lines)
        .for_each(|at| prefetch_address(start.wrapping_add(at)));
}

/// Whether the processor has AVX2 and the instructions for bits that came with it.
#[cfg(target_arch = "x86_64")]
#[inline]
pub fn is_wide() -> bool {
    #[cfg(test)]
    if tests::PORTABLE.get() {
        return false;
    }
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

/// Runs `work` compiled for those instructions, where they are. That reaches only code that is
/// inlined into it.
#[inline(always)]
pub fn widened<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_wide() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn wide<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[allow(unsafe_code)]
        // SAFETY: the processor has the instructions that the function is compiled with.
        return unsafe { wide(work) };
    }
    work()
}

#[cfg(test)]
pub mod tests {
    thread_local! {
        /// Makes this thread take the portable paths.
        pub static PORTABLE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
    }
}
