//! Turns Ctrl-C and SIGTERM into a cancellation, so that a write rolls back and cleans up after itself.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use sest::{Cancel, WriteTransaction};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::failure::{Failure, Result};

pub struct Interrupt {
    /// Zero until one arrives.
    signal: Arc<AtomicUsize>,
    cancel: Cancel,
}

impl Interrupt {
    /// From here on the signals no longer end the process.
    pub fn catch() -> Result<Self> {
        let failed = |error| Failure::Failed(format!("cannot prepare for Ctrl-C: {error}"));
        let (signal, cancel) = (Arc::new(AtomicUsize::new(0)), Cancel::new());
        for number in [SIGINT, SIGTERM] {
            signal_hook::flag::register_usize(number, signal.clone(), number as usize)
                .map_err(failed)?;
        }
        let interrupt = Self { signal: signal.clone(), cancel: cancel.clone() };
        // A signal handler may do no more than set a flag.
        let pass_on = move || {
            while signal.load(Ordering::SeqCst) == 0 {
                thread::sleep(Duration::from_millis(20));
            }
            cancel.cancel();
        };
        thread::Builder::new().spawn(pass_on).map_err(failed)?;
        Ok(interrupt)
    }

    pub fn cancel(&self) -> Cancel {
        self.cancel.clone()
    }

    /// Does `work` and commits it, unless a signal arrives first.
    pub fn commit<T>(
        &self,
        mut transaction: WriteTransaction,
        work: impl FnOnce(&mut WriteTransaction) -> Result<T>,
    ) -> Result<T> {
        transaction.cancel_on(self.cancel());
        let outcome = work(&mut transaction);
        // Even after success: Ctrl-C also ends whatever feeds a pipe, which looks like the input's end.
        self.check()?;
        let value = outcome?;
        match transaction.commit() {
            Err(sest::Error::Cancelled) => self.check().and(Err(sest::Error::Cancelled.into())),
            other => Ok(other.map(|()| value)?),
        }
    }

    fn check(&self) -> Result<()> {
        match self.signal.load(Ordering::SeqCst) {
            0 => Ok(()),
            signal => Err(Failure::Interrupted(signal as i32)),
        }
    }
}
