//! What each system's locks must offer.

use std::io;
use std::ops::Range;

use crate::vfs::traits::Lock;

/// The locks of one open file, as [`File`](crate::File) describes them.
pub(in crate::vfs) trait Locks: Send + Sync {
    fn try_lock(&self, byte: u64, lock: Lock) -> io::Result<bool>;

    fn unlock(&self, byte: u64) -> io::Result<()>;

    fn find(&self, bytes: Range<u64>) -> io::Result<Option<u64>>;

    /// Releases every lock, as the file is about to be closed.
    fn release_all(&self);
}

/// The first byte that `find` gives in the stretches of `bytes` between the `skipped` ones, which
/// ascend.
pub(super) fn find_around(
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
