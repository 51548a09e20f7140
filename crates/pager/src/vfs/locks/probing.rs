//! Byte locks on a system that cannot be asked who holds one, as Windows cannot.
//!
//! A *probe* locks a range exclusively and releases it at once: if that fails, someone holds a byte
//! of it. Others must not take a probe for a real lock. So probes are made only while holding the
//! *gate*, a byte of its own, and a lock that is refused is tried again while holding that.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::protocol::{Locks, find_around};
use crate::vfs::traits::Lock;

/// Just below the pager's lock bytes.
const GATE: u64 = (1 << 60) - 1;
/// The gate is held for microseconds, unless its holder is suspended or locks the whole file.
const GATE_TIMEOUT: Duration = Duration::from_secs(1);

/// The system's call on one open file.
pub(super) trait RangeLocking: Send + Sync {
    /// Releases its range when it is dropped.
    type Guard: Send;

    /// None if a lock is in the way. For an exclusive one, that may be this file's own.
    fn try_lock(&self, bytes: Range<u64>, lock: Lock) -> io::Result<Option<Self::Guard>>;
}

pub(super) struct ProbingLocks<F: RangeLocking> {
    file: F,
    held: Mutex<BTreeMap<u64, F::Guard>>,
}

impl<F: RangeLocking> ProbingLocks<F> {
    pub fn new(file: F) -> Self {
        Self { file, held: Mutex::default() }
    }

    fn gate(&self) -> io::Result<Option<F::Guard>> {
        let start = Instant::now();
        loop {
            let gate = self.file.try_lock(GATE..GATE + 1, Lock::Exclusive)?;
            if gate.is_some() || start.elapsed() > GATE_TIMEOUT {
                return Ok(gate);
            }
            thread::sleep((start.elapsed() / 4).min(Duration::from_millis(1)));
        }
    }

    /// The lowest of `bytes` that is locked, by halving.
    fn probe(&self, bytes: Range<u64>) -> io::Result<Option<u64>> {
        if self.file.try_lock(bytes.clone(), Lock::Exclusive)?.is_some() {
            return Ok(None);
        }
        let middle = bytes.start.midpoint(bytes.end);
        if middle == bytes.start {
            return Ok(Some(middle));
        }
        match self.probe(bytes.start..middle)? {
            None => self.probe(middle..bytes.end),
            found => Ok(found),
        }
    }
}

impl<F: RangeLocking> Locks for ProbingLocks<F> {
    fn try_lock(&self, byte: u64, lock: Lock) -> io::Result<bool> {
        let mut held = self.held.lock();
        let mut guard = self.file.try_lock(byte..byte + 1, lock)?;
        if guard.is_none()
            && let Some(_gate) = self.gate()?
        {
            guard = self.file.try_lock(byte..byte + 1, lock)?;
        }
        Ok(guard.map(|guard| held.insert(byte, guard)).is_some())
    }

    fn unlock(&self, byte: u64) -> io::Result<()> {
        self.held.lock().remove(&byte);
        Ok(())
    }

    fn find(&self, bytes: Range<u64>) -> io::Result<Option<u64>> {
        let held = self.held.lock();
        let stuck = || io::Error::new(ErrorKind::TimedOut, "another process is holding it up");
        let _gate = self.gate()?.ok_or_else(stuck)?;
        find_around(bytes, held.keys().copied(), |bytes| self.probe(bytes))
    }

    fn release_all(&self) {
        self.held.lock().clear();
    }
}
