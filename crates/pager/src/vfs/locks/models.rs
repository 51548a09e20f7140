//! The locking rules of three systems, as their manuals state them, for one file.
//!
//! - Linux, `fcntl(2)` and `flock(2)`: a description's locks never conflict with each other, and a
//!   new one replaces its old ones on those bytes. `F_OFD_GETLK` gives any one conflicting lock.
//!   `flock` does not interact with them.
//! - macOS, `fcntl(2)`: the same, but it gives the first such lock, and `flock` is one more lock
//!   on every byte.
//! - Windows, `LockFileEx` and `UnlockFileEx`: an exclusive lock may overlap no other, not even of
//!   its own handle. A shared one may overlap shared ones, and its own handle's exclusive ones.
//!   Locks stack, and each is released by naming its exact range.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::description::{Description, DescriptionLocks};
use super::probing::{ProbingLocks, RangeLocking};
use super::protocol::Locks;
use crate::vfs::traits::Lock;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum System {
    Linux,
    MacOs,
    Windows,
}

pub(super) const SYSTEMS: [System; 3] = [System::Linux, System::MacOs, System::Windows];
const WHOLE_FILE: Range<u64> = 0..u64::MAX;

#[derive(Clone, PartialEq)]
struct Granted {
    owner: u64,
    bytes: Range<u64>,
    lock: Lock,
    /// In Linux's separate table for `flock`.
    is_apart: bool,
}

#[derive(Default)]
struct Table {
    granted: Vec<Granted>,
    opened: u64,
}

#[derive(Clone)]
pub(super) struct Kernel {
    system: System,
    table: Arc<Mutex<Table>>,
}

/// Dropping it closes it, which releases its locks.
pub(super) struct Handle {
    kernel: Kernel,
    owner: u64,
}

impl Kernel {
    pub fn new(system: System) -> Kernel {
        Kernel { system, table: Arc::default() }
    }

    pub fn open(&self) -> Handle {
        let mut table = self.table.lock();
        table.opened += 1;
        Handle { kernel: self.clone(), owner: table.opened }
    }

    /// What the pager would use on this system.
    pub fn locks(&self) -> Box<dyn Locks> {
        match self.system {
            System::Windows => Box::new(ProbingLocks::new(self.open())),
            _ => Box::new(DescriptionLocks::new(self.open())),
        }
    }

    pub fn is_unlocked(&self) -> bool {
        self.table.lock().granted.is_empty()
    }
}

impl Handle {
    fn request(&self, bytes: Range<u64>, lock: Lock) -> Granted {
        assert!(!bytes.is_empty(), "a length of zero means something else on each system");
        let is_apart = bytes == WHOLE_FILE && self.kernel.system == System::Linux;
        Granted { owner: self.owner, bytes, lock, is_apart }
    }

    fn blocks(&self, held: &Granted, wanted: &Granted) -> bool {
        let overlaps = held.bytes.start < wanted.bytes.end && wanted.bytes.start < held.bytes.end;
        let even_own = self.kernel.system == System::Windows && wanted.lock == Lock::Exclusive;
        overlaps
            && held.is_apart == wanted.is_apart
            && (held.owner != wanted.owner || even_own)
            && (held.lock, wanted.lock) != (Lock::Shared, Lock::Shared)
    }

    fn grant(&self, wanted: &Granted) -> bool {
        // Lets other threads in between any two calls.
        std::thread::yield_now();
        let granted = &mut self.kernel.table.lock().granted;
        let is_free = !granted.iter().any(|held| self.blocks(held, wanted));
        granted.extend(is_free.then(|| wanted.clone()));
        is_free
    }

    fn release(&self, which: impl Fn(&Granted) -> bool) {
        self.kernel.table.lock().granted.retain(|held| held.owner != self.owner || !which(held));
    }

    /// As the standard library's `File::try_lock`.
    pub fn lock_whole_file(&self, lock: Lock) -> bool {
        self.grant(&self.request(WHOLE_FILE, lock))
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.release(|_| true);
    }
}

impl Description for Handle {
    fn set(&self, bytes: Range<u64>, lock: Option<Lock>) -> io::Result<bool> {
        assert!(i64::try_from(bytes.end).is_ok(), "offsets are signed");
        let Some(lock) = lock else {
            self.release(|held| !held.is_apart && bytes.contains(&held.bytes.start));
            return Ok(true);
        };
        Ok(self.grant(&self.request(bytes, lock)))
    }

    fn conflict(&self, bytes: Range<u64>) -> io::Result<Option<u64>> {
        let (wanted, table) = (self.request(bytes, Lock::Exclusive), self.kernel.table.lock());
        let blocking = table.granted.iter().filter(|held| self.blocks(held, &wanted));
        let starts = blocking.map(|held| held.bytes.start);
        Ok(if self.kernel.system == System::MacOs { starts.min() } else { starts.max() })
    }

    fn reopen(&self) -> Option<Self> {
        Some(self.kernel.open())
    }

    fn exclude_whole_file_locks(&self) -> bool {
        self.kernel.system != System::Linux || self.lock_whole_file(Lock::Shared)
    }

    fn admit_whole_file_locks(&self) {
        self.release(|held| held.bytes == WHOLE_FILE);
    }
}

pub(super) struct Guard(Kernel, Granted);

impl RangeLocking for Handle {
    type Guard = Guard;

    fn try_lock(&self, bytes: Range<u64>, lock: Lock) -> io::Result<Option<Guard>> {
        let wanted = self.request(bytes, lock);
        Ok(self.grant(&wanted).then(|| Guard(self.kernel.clone(), wanted)))
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        std::thread::yield_now();
        let granted = &mut self.0.table.lock().granted;
        if let Some(at) = granted.iter().position(|held| *held == self.1) {
            granted.remove(at);
        }
    }
}
