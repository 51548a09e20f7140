//! Locks where byte ranges cannot be had: the first one locks the whole file until it is closed,
//! exclusively if it is writable. So there is one read-write handle or any number of read-only
//! ones, and no handle ever has another's lock to find.

use std::fs::{File, TryLockError};
use std::io;
use std::ops::Range;

use parking_lot::Mutex;

use super::{Access, Lock};

pub(super) struct Locks {
    access: Access,
    held: Mutex<bool>,
}

impl Locks {
    pub fn new(access: Access) -> Locks {
        Locks { access, held: Mutex::new(false) }
    }

    pub fn try_lock(&self, file: &File, _: u64, _: Lock) -> io::Result<bool> {
        let mut held = self.held.lock();
        if !*held {
            let attempt = match self.access {
                Access::Read => file.try_lock_shared(),
                Access::Write => file.try_lock(),
            };
            match attempt {
                Ok(()) => *held = true,
                Err(TryLockError::WouldBlock) => {}
                Err(TryLockError::Error(error)) => return Err(error),
            }
        }
        Ok(*held)
    }

    pub fn unlock(&self, _: &File, _: u64) -> io::Result<()> {
        Ok(())
    }

    pub fn find(&self, _: &File, _: Range<u64>) -> io::Result<Option<u64>> {
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_writable_handle_or_many_readers() {
        let named = tempfile::NamedTempFile::new().unwrap();
        let enter = |access| {
            let (file, locks) = (named.reopen().unwrap(), Locks::new(access));
            locks.try_lock(&file, 0, Lock::Shared).unwrap().then_some((file, locks))
        };
        let (file, locks) = enter(Access::Write).unwrap();
        locks.unlock(&file, 0).unwrap();
        assert_eq!(locks.find(&file, 0..9).unwrap(), None);
        assert!(enter(Access::Write).is_none() && enter(Access::Read).is_none());
        drop(file);
        let _readers = [enter(Access::Read).unwrap(), enter(Access::Read).unwrap()];
        assert!(enter(Access::Write).is_none());
    }
}
