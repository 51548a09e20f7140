//! Read transactions.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::error::Result;
use crate::format::PageId;
use crate::free_list::FreePages;
use crate::page::{ENVELOPE, Page, ReadPages};
use crate::store::{Closer, Pin};

/// The database as one commit left it, for as long as this lives. Threads can share it.
pub struct Snapshot {
    pin: Pin,
    _closer: Arc<Closer>,
}

impl Snapshot {
    pub(crate) fn new(pin: Pin, closer: Arc<Closer>) -> Snapshot {
        Snapshot { pin, _closer: closer }
    }

    /// The page that [`WriteTxn::set_root`](crate::WriteTxn::set_root) last named, or none.
    pub fn root(&self) -> PageId {
        self.pin.view.meta.root
    }

    /// The number of the commit; 0 in a new database.
    pub fn commit_number(&self) -> u64 {
        self.pin.view.meta.commit
    }

    /// What was learnt from an earlier commit may be brought up to date only while this number
    /// stays the same. It grows when the handle cannot tell later commits from a copy of the file
    /// that has gone its own way.
    pub fn lineage(&self) -> u64 {
        self.pin.view.lineage
    }

    /// Does the check that every read begins with.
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

    /// [`Pager::backup`](crate::Pager::backup) of this commit, which asks `go_on` before each page.
    ///
    /// # Errors
    /// As that, and [`Error::Io`](crate::Error::Io) once `go_on` is false.
    pub fn backup_while(&self, to: &Path, go_on: &dyn Fn() -> bool) -> Result<()> {
        let mut free = self.free_pages()?.free;
        free.sort_unstable();
        self.pin.backup(to, &free, go_on)
    }

    /// Verifies a page as the file has it now, whatever the pool holds.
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
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Snapshot").field(&self.pin.view.meta).finish()
    }
}
