//! Stopping long work from another thread.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

/// A cancellation token. The work that it stops fails with [`Error::Cancelled`].
///
/// Clones share their state, so one can go to another thread or a signal handler.
#[derive(Clone, Default)]
pub struct Cancel {
    cancelled: Arc<AtomicBool>,
    test: Option<Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>>,
}

impl Cancel {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// A token that also counts as cancelled while `test` is true, such as past a deadline. `test`
    /// is called often, and from any thread that does the work.
    pub fn when(test: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { test: Some(Arc::new(test)), ..Self::default() }
    }

    /// Cancels the token and its clones. This cannot be undone.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether it is cancelled.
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
