//! Locks where byte ranges cannot be had: the first one locks the whole file until it is closed.
//! So there is one read-write handle or any number of read-only ones, and no handle ever has
//! another's lock to find.

use std::fs::{File, TryLockError};
use std::io;
use std::ops::Range;

use parking_lot::Mutex;

use super::protocol::Locks;
use crate::vfs::opened::Opened;
use crate::vfs::traits::{Access, Lock};

/// On Linux a 64-bit program may be writing under byte locks. It shows itself only by a shared
/// lock on the whole file, which a shared one would not notice.
const READERS_SHARE: bool = !cfg!(target_os = "linux");

pub(super) struct WholeFileLock {
    opened: Opened,
    is_held: Mutex<bool>,
}

impl WholeFileLock {
    pub fn new(opened: Opened) -> WholeFileLock {
        WholeFileLock { opened, is_held: Mutex::new(false) }
    }
}

impl Locks for WholeFileLock {
    fn try_lock(&self, _: u64, _: Lock) -> io::Result<bool> {
        let mut is_held = self.is_held.lock();
        if !*is_held {
            let attempt = match self.opened.access {
                Access::Read if READERS_SHARE => self.opened.file.try_lock_shared(),
                _ => File::try_lock(&self.opened.file),
            };
            match attempt {
                Ok(()) => *is_held = true,
                Err(TryLockError::WouldBlock) => {}
                Err(TryLockError::Error(error)) => return Err(error),
            }
        }
        Ok(*is_held)
    }

    fn unlock(&self, _: u64) -> io::Result<()> {
        Ok(())
    }

    fn find(&self, _: Range<u64>) -> io::Result<Option<u64>> {
        Ok(None)
    }

    fn release_all(&self) {
        if std::mem::take(&mut *self.is_held.lock()) {
            let _ = File::unlock(&self.opened.file);
        }
    }
}
