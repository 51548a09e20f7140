//! Read transactions.

use std::any::Any;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::error::Result;
use crate::format::PageId;
use crate::free_list::FreePages;
use crate::page::{ENVELOPE, Page, ReadPages};
use crate::store::{Closer, Pin};

/// A read transaction: an unchanging view of one commit. Threads can share it.
pub struct Snapshot {
    pin: Pin,
    _closer: Arc<Closer>,
}

impl Snapshot {
    pub(crate) fn new(pin: Pin, closer: Arc<Closer>) -> Snapshot {
        Snapshot { pin, _closer: closer }
    }

    /// The root page, as last set by [`WriteTxn::set_root`](crate::WriteTxn::set_root), or none.
    pub fn root(&self) -> PageId {
        self.pin.view.meta.root
    }

    /// The number of the commit; 0 in a new database.
    pub fn commit_number(&self) -> u64 {
        self.pin.view.meta.commit
    }

    /// Tells the database, with its copies, from any other.
    pub fn database_id(&self) -> u64 {
        self.pin.view.header.id
    }

    /// A generation number for caches built on the pages. State derived from an earlier commit may
    /// be updated incrementally only while this number is unchanged. It grows when the handle has
    /// missed commits and cannot rule out that a diverged copy has overwritten the file.
    pub fn lineage(&self) -> u64 {
        self.pin.view.lineage
    }

    /// Checks that this is the process that opened the database, as every read does.
    ///
    /// # Errors
    /// [`Error::Forked`](crate::Error::Forked) in a process that inherited this snapshot.
    #[inline]
    pub fn ensure_own_process(&self) -> Result<()> {
        self.pin.store.ensure_own_process()
    }

    /// Reads and verifies the free list.
    ///
    /// # Errors
    /// [`Error::Corrupt`](crate::Error::Corrupt) if it is damaged, or a failure to read it.
    pub fn free_pages(&self) -> Result<FreePages> {
        FreePages::read(self, &self.pin.view.meta)
    }

    /// Copies this commit as [`Pager::backup`](crate::Pager::backup) does. It calls
    /// `should_continue` before each page.
    ///
    /// # Errors
    /// As `Pager::backup`, and [`Error::Io`](crate::Error::Io) if `should_continue` returns false.
    pub fn backup_while(&self, to: &Path, should_continue: &dyn Fn() -> bool) -> Result<()> {
        let mut free = self.free_pages()?.free;
        free.sort_unstable();
        self.pin.backup(to, &free, should_continue)
    }

    /// Reads a page from the disk, bypassing the buffer pool, and verifies its checksum.
    ///
    /// # Errors
    /// As [`ReadPages::read_any`].
    pub fn verify(&self, id: PageId) -> Result<()> {
        self.pin.store.verify(&self.pin.view, id)
    }
}

impl ReadPages for Snapshot {
    fn payload_size(&self) -> usize {
        self.pin.store.page_size - ENVELOPE
    }

    fn page_count(&self) -> u32 {
        self.pin.view.meta.page_count
    }

    fn read_any(&self, id: PageId) -> Result<Page<'_>> {
        self.pin.store.read(&self.pin.view, id)
    }

    fn keep_decoded(&self, id: PageId, decoded: Arc<dyn Any + Send + Sync>, bytes: usize) {
        if self.ensure_own_process().is_ok() {
            self.pin.store.pool.keep_decoded(self.pin.view.key(id), decoded, bytes);
        }
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Snapshot").field(&self.pin.view.meta).finish()
    }
}
