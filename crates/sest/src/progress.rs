//! Watching long work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

/// How far a query has got. Clones share it, so one can go to the thread that shows it.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<AtomicU32>);

impl Progress {
    /// A progress of zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// From 0 to 1. It starts again with each query, and with each pass of one that takes several.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.0.load(Ordering::Relaxed))
    }

    pub(crate) fn set(&self, done: usize, of: usize) {
        self.0.store((done as f32 / of.max(1) as f32).to_bits(), Ordering::Relaxed);
    }
}
