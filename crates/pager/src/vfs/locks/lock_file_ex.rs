//! The call of Windows for locks on byte ranges.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::sync::Arc;

use file_guard::FileGuard;

use super::probing::RangeLocking;
use crate::vfs::opened::Opened;
use crate::vfs::traits::Lock;

impl RangeLocking for Opened {
    type Guard = FileGuard<Arc<File>>;

    fn try_lock(&self, bytes: Range<u64>, lock: Lock) -> io::Result<Option<Self::Guard>> {
        let kind = match lock {
            Lock::Shared => file_guard::Lock::Shared,
            Lock::Exclusive => file_guard::Lock::Exclusive,
        };
        let (start, len) = (bytes.start as usize, (bytes.end - bytes.start) as usize);
        match file_guard::try_lock(self.file.clone(), kind, start, len) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}
