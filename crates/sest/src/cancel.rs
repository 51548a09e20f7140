//! Stopping long work from another thread.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

/// A switch that stops long work, which then fails with [`Error::Cancelled`].
///
/// Clones share the switch, so one can go to another thread or a signal handler.
#[derive(Clone, Default)]
pub struct Cancel {
    cancelled: Arc<AtomicBool>,
    test: Option<Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>>,
}

impl Cancel {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// A switch that also counts as thrown while `test` is true, such as past a deadline. The work
    /// calls it often, and from any of its threads.
    pub fn when(test: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { test: Some(Arc::new(test)), ..Self::default() }
    }

    /// Throws the switch, for good.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether the switch has been thrown.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || self.test.as_ref().is_some_and(|test| test())
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl fmt::Debug for Cancel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cancel").field("thrown", &self.cancelled).finish_non_exhaustive()
    }
}
