//! A set of objects that a search reads while its sink adds to it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Object;

/// A bit for each number below a limit. Threads can share it.
pub struct ObjectSet(Box<[AtomicU64]>);

impl ObjectSet {
    pub fn new(numbers: usize) -> Self {
        Self((0..numbers.div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    #[inline(always)]
    pub fn contains(&self, object: Object) -> bool {
        self.0
            .get(object as usize / 64)
            .is_some_and(|word| word.load(Relaxed) >> (object % 64) & 1 == 1)
    }

    /// Returns whether the object is new. One beyond the limit always is.
    #[inline]
    pub fn insert(&self, object: Object) -> bool {
        let bit = 1 << (object % 64);
        self.0.get(object as usize / 64).is_none_or(|word| word.fetch_or(bit, Relaxed) & bit == 0)
    }
}
