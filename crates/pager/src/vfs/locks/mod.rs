//! Locks on single bytes, which belong to an open file, from what each system offers.
//!
//! | System | Module | Built on |
//! |---|---|---|
//! | 64-bit Linux, macOS | [`description`] | `F_OFD_SETLK` and `F_OFD_GETLK` |
//! | 64-bit Windows | [`probing`] | `LockFileEx` |
//! | Any other | [`whole_file`] | One lock on the whole file, so handles take turns |
//!
//! The first two are generic over their system's calls, so that the tests can run both against a
//! model of each system's rules. All three are compiled everywhere, and each system uses one.
#![allow(dead_code)]

mod description;
#[cfg(all(any(target_os = "linux", target_os = "macos"), target_pointer_width = "64"))]
mod fcntl;
#[cfg(all(windows, target_pointer_width = "64"))]
mod lock_file_ex;
#[cfg(test)]
mod models;
mod probing;
#[cfg(test)]
mod tests;
mod whole_file;

use std::io;
use std::ops::Range;

use super::Lock;
use super::os::Opened;

/// The locks of one open file, as [`File`](super::File) describes them.
pub(super) trait Locks: Send + Sync {
    fn try_lock(&self, byte: u64, lock: Lock) -> io::Result<bool>;

    fn unlock(&self, byte: u64) -> io::Result<()>;

    fn find(&self, bytes: Range<u64>) -> io::Result<Option<u64>>;

    /// Releases every lock, as the file is about to be closed.
    fn release_all(&self);
}

#[allow(unreachable_code)]
pub(super) fn native(opened: &Opened) -> Box<dyn Locks> {
    #[cfg(all(any(target_os = "linux", target_os = "macos"), target_pointer_width = "64"))]
    return Box::new(description::DescriptionLocks::new(opened.clone()));
    #[cfg(all(windows, target_pointer_width = "64"))]
    return Box::new(probing::ProbingLocks::new(opened.clone()));
    Box::new(whole_file::WholeFileLock::new(opened.clone()))
}

/// The first byte that `find` gives in the stretches of `bytes` between the `skipped` ones, which
/// ascend.
fn find_around(
    bytes: Range<u64>,
    skipped: impl Iterator<Item = u64>,
    mut find: impl FnMut(Range<u64>) -> io::Result<Option<u64>>,
) -> io::Result<Option<u64>> {
    let mut start = bytes.start;
    for end in skipped.filter(|byte| bytes.contains(byte)).chain([bytes.end]) {
        if start < end
            && let Some(found) = find(start..end)?
        {
            return Ok(Some(found));
        }
        start = end.saturating_add(1);
    }
    Ok(None)
}
