//! Open-file-description locks. Unlike POSIX's, they set two handles of one process against each
//! other, and outlast the closing of some other descriptor of the file.
//!
//! A forked child shares every description that is open, and keeps its locks alive if the parent
//! is killed. So exclusive locks, which would stop every later writer, go on a second description
//! that is open only while there are any.

use std::collections::BTreeSet;
use std::io;
use std::ops::Range;

use parking_lot::Mutex;

use super::protocol::{Locks, find_around};
use crate::vfs::traits::Lock;

/// All the bytes that a signed offset can name.
const EVERY_BYTE: Range<u64> = 0..i64::MAX as u64;

/// The system's calls on one open file description.
pub(super) trait Description: Send + Sync + Sized {
    /// Locks `bytes`, or with `None` unlocks them. False if another description is in the way.
    fn set(&self, bytes: Range<u64>, lock: Option<Lock>) -> io::Result<bool>;

    /// Where some lock of another description starts that overlaps `bytes`, which are not none.
    fn conflict(&self, bytes: Range<u64>) -> io::Result<Option<u64>>;

    /// Another description of the same file.
    fn reopen(&self) -> Option<Self>;

    /// Keeps out the handles that lock the whole file, where the system does not set such a lock
    /// against those on bytes. False if one is there.
    fn exclude_whole_file_locks(&self) -> bool;

    fn admit_whole_file_locks(&self);
}

pub(super) struct DescriptionLocks<D> {
    primary: D,
    held: Mutex<LockState<D>>,
}

struct LockState<D> {
    /// Whether anything has been locked, so that whole-file locks are excluded.
    excludes_whole_file_locks: bool,
    /// The second description, and the bytes that it holds.
    exclusive: Option<(D, BTreeSet<u64>)>,
}

impl<D: Description> DescriptionLocks<D> {
    pub fn new(primary: D) -> Self {
        Self {
            primary,
            held: Mutex::new(LockState { excludes_whole_file_locks: false, exclusive: None }),
        }
    }
}

impl<D> LockState<D> {
    fn close_if_idle(&mut self) {
        self.exclusive.take_if(|(_, bytes)| bytes.is_empty());
    }
}

impl<D: Description> Locks for DescriptionLocks<D> {
    fn try_lock(&self, byte: u64, lock: Lock) -> io::Result<bool> {
        let mut held = self.held.lock();
        held.excludes_whole_file_locks =
            held.excludes_whole_file_locks || self.primary.exclude_whole_file_locks();
        if !held.excludes_whole_file_locks {
            return Ok(false);
        }
        if lock == Lock::Exclusive && held.exclusive.is_none() {
            held.exclusive = self.primary.reopen().map(|second| (second, BTreeSet::new()));
        }
        let (Lock::Exclusive, Some((second, bytes))) = (lock, &mut held.exclusive) else {
            return self.primary.set(byte..byte + 1, Some(lock));
        };
        let outcome = second.set(byte..byte + 1, Some(lock));
        bytes.extend(matches!(outcome, Ok(true)).then_some(byte));
        held.close_if_idle();
        outcome
    }

    fn unlock(&self, byte: u64) -> io::Result<()> {
        let mut held = self.held.lock();
        let second = held.exclusive.as_mut();
        let second = second.and_then(|(second, bytes)| bytes.remove(&byte).then_some(&*second));
        let outcome = second.unwrap_or(&self.primary).set(byte..byte + 1, None);
        held.close_if_idle();
        outcome.map(drop)
    }

    fn find(&self, bytes: Range<u64>) -> io::Result<Option<u64>> {
        let held = self.held.lock();
        let own = held.exclusive.iter().flat_map(|(_, own)| own.iter().copied());
        find_around(bytes, own, |bytes| {
            Ok(self.primary.conflict(bytes.clone())?.map(|start| start.max(bytes.start)))
        })
    }

    fn release_all(&self) {
        let mut held = self.held.lock();
        if std::mem::take(&mut held.excludes_whole_file_locks) {
            let second = held.exclusive.take().map(|(second, _)| second);
            for description in second.iter().chain([&self.primary]) {
                let _ = description.set(EVERY_BYTE, None);
            }
            self.primary.admit_whole_file_locks();
        }
    }
}
