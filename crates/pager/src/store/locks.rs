//! The lock bytes of the database file. They lie far past its end, and the system releases them
//! when a process dies.

use std::thread;
use std::time::{Duration, Instant};

use crate::disk::DiskFile;
use crate::error::{Error, Result};
use crate::options::{GivesUp, Options};
use crate::vfs::Lock;

/// Exclusive, for a write transaction or a checkpoint.
pub(super) const WRITER: u64 = 1 << 60;
/// Exclusive, while waiting for [`WRITER`], so that a busy writer cannot starve another.
const QUEUE: u64 = WRITER + 1;
/// Shared, by every read-write handle. The last to close removes the WAL.
pub(super) const OPEN_TO_WRITE: u64 = WRITER + 2;
/// Shared, by every read-only handle.
pub(super) const OPEN_TO_READ: u64 = WRITER + 3;
/// Plus n: exclusive, while commit n is being made. No reader takes it in until then.
pub(super) const IN_FLIGHT: u64 = 1 << 61;
/// Plus n: shared, while commit n is being read.
pub(crate) const PINS: u64 = 1 << 62;

/// A wait looks this often whether it is still wanted.
pub(super) const LONGEST_PAUSE: Duration = Duration::from_millis(10);

/// The end of a wait for other handles.
#[derive(Clone, Copy)]
pub(crate) struct Deadline<'a> {
    start: Instant,
    timeout: Duration,
    gives_up: Option<&'a GivesUp>,
}

impl<'a> Deadline<'a> {
    pub fn after(timeout: Duration) -> Self {
        Self { start: Instant::now(), timeout, gives_up: None }
    }

    pub fn of(options: &'a Options) -> Self {
        Self { gives_up: options.gives_up.as_deref(), ..Self::after(options.lock_timeout) }
    }

    pub fn remaining(&self) -> Duration {
        self.timeout.saturating_sub(self.start.elapsed())
    }

    pub fn is_over(&self) -> bool {
        self.remaining().is_zero() || self.gives_up.is_some_and(|test| test())
    }

    /// Tries until `attempt` succeeds. The system has no lock call with a timeout.
    pub fn wait_for(
        &self,
        file: &DiskFile,
        holder: &'static str,
        mut attempt: impl FnMut() -> Result<bool>,
    ) -> Result<()> {
        while !attempt()? {
            if self.is_over() {
                return Err(locked(file, holder));
            }
            let pause = self.start.elapsed() / 4;
            let pause = pause.clamp(Duration::from_micros(50), LONGEST_PAUSE);
            thread::sleep(pause.min(self.remaining()));
        }
        Ok(())
    }
}

pub(super) const ANOTHER_WRITER: &str = "another writer";

pub(super) fn locked(file: &DiskFile, holder: &'static str) -> Error {
    Error::Locked { path: file.path.clone(), holder }
}

pub(super) fn lock_writer(file: &DiskFile, deadline: Deadline<'_>) -> Result<()> {
    let take =
        |byte| deadline.wait_for(file, ANOTHER_WRITER, || file.try_lock(byte, Lock::Exclusive));
    take(QUEUE)?;
    let taken = take(WRITER);
    file.unlock(QUEUE);
    taken
}

pub(super) fn is_locked(file: &DiskFile, byte: u64) -> Result<bool> {
    Ok(file.find_lock(byte..byte + 1)?.is_some())
}

/// The oldest commit that another handle has pinned, or `limit` if that is older.
pub(super) fn oldest_pin(file: &DiskFile, mut limit: u64) -> Result<u64> {
    while let Some(byte) = file.find_lock(PINS..PINS + limit)? {
        limit = byte - PINS;
    }
    Ok(limit)
}
