//! Turns Ctrl-C and SIGTERM into a cancellation, so that a write rolls back and cleans up after itself.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

use sest::{Cancel, WriteTransaction};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::failure::{Failure, Result};

const POLL: Duration = Duration::from_millis(20);
const GRACE: Duration = Duration::from_secs(3);

fn wait_for(signal: &AtomicUsize) {
    while signal.load(Ordering::SeqCst) == 0 {
        thread::sleep(POLL);
    }
}

fn cannot_prepare(error: io::Error) -> Failure {
    Failure::Failed(format!("cannot prepare for Ctrl-C: {error}"))
}

pub struct Interrupt {
    /// Zero until one arrives.
    signal: Arc<AtomicUsize>,
    cancel: Cancel,
}

impl Interrupt {
    /// From here on the signals no longer end the process.
    pub fn catch() -> Result<Self> {
        let (signal, cancel) = (Arc::new(AtomicUsize::new(0)), Cancel::new());
        for number in [SIGINT, SIGTERM] {
            signal_hook::flag::register_usize(number, signal.clone(), number as usize)
                .map_err(cannot_prepare)?;
        }
        let interrupt = Self { signal: signal.clone(), cancel: cancel.clone() };
        // A signal handler may do no more than set a flag.
        let pass_on = move || {
            wait_for(&signal);
            cancel.cancel();
        };
        thread::Builder::new().spawn(pass_on).map_err(cannot_prepare)?;
        Ok(interrupt)
    }

    pub fn cancel(&self) -> Cancel {
        self.cancel.clone()
    }

    /// The same without its short delay, for work that must tell a signal from the end of a pipe.
    pub fn at_once(&self) -> Cancel {
        let signal = self.signal.clone();
        Cancel::when(move || signal.load(Ordering::SeqCst) != 0)
    }

    /// Lets a signal end the process after all, unless that ends soon by itself. A write to a pipe that
    /// nobody reads would never return.
    pub fn insist(&self) -> Result<()> {
        let signal = self.signal.clone();
        let end = move || {
            wait_for(&signal);
            thread::sleep(GRACE);
            signal_hook::low_level::emulate_default_handler(signal.load(Ordering::SeqCst) as i32)
        };
        thread::Builder::new().spawn(end).map(drop).map_err(cannot_prepare)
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

    /// Does `work`, which cannot be cancelled, on a thread that a signal leaves behind.
    pub fn or_abandon<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let (done, outcome) = mpsc::channel();
        thread::Builder::new().spawn(move || done.send(work())).map_err(cannot_prepare)?;
        loop {
            match outcome.recv_timeout(POLL) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(error) => return Err(Failure::Failed(format!("the work broke off: {error}"))),
            }
        }
    }

    pub fn check(&self) -> Result<()> {
        match self.signal.load(Ordering::SeqCst) {
            0 => Ok(()),
            signal => Err(Failure::Interrupted(signal as i32)),
        }
    }
}
