//! Write transactions.
//!
//! Pages are changed in place as far as their numbers go: the WAL keeps the versions apart, so even
//! a page that snapshots still read can be freed and reused at once. Every page that a transaction
//! adds to the file is written, so every page of a database has a valid checksum.

mod changes;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::{fmt, mem};

use crate::error::{Error, Result};
use crate::format::{PageId, PageKind};
use crate::free_list;
use crate::header::Meta;
use crate::page::{self, ENVELOPE, Page, ReadPages};
use crate::snapshot::Snapshot;
use crate::store::{Closer, Pin, View, Writer};
use changes::Changes;

/// The one transaction that may change the database. Dropping it rolls back.
///
/// It reads its own writes, and may be far larger than memory: it keeps some tens of bytes for each
/// page, and spills the pages themselves to the WAL.
///
/// ```
/// use sest_pager::{Options, PageKind, ReadPages};
///
/// const NOTE: PageKind = PageKind::new(12);
/// # let dir = tempfile::tempdir()?;
/// # let pager = Options::new().create(true).open(dir.path().join("example.sest"))?;
/// let mut txn = pager.begin_write()?;
/// let page = txn.allocate()?;
/// txn.write(page, NOTE, b"hello")?;
/// txn.commit()?;
/// assert!(pager.begin_read()?.read(page, NOTE)?.starts_with(b"hello"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct WriteTxn {
    // Dropped in this order: roll back, release the lock, close.
    changes: Changes,
    writer: Writer,
    closer: Arc<Closer>,
    base: Arc<View>,
    meta: Meta,
    /// Pages from this number on have no earlier version.
    first_new: u32,
    /// Allocated and not yet written.
    unwritten: BTreeSet<PageId>,
    /// Free, and not in the list that `meta` leads to.
    reusable: BTreeSet<PageId>,
    /// The list's first page, which alone may have room, has been taken into `reusable`.
    list_opened: bool,
}

impl WriteTxn {
    pub(crate) fn new(writer: Writer, closer: Arc<Closer>) -> WriteTxn {
        let base = writer.view();
        WriteTxn {
            changes: Changes::new(&writer.store),
            meta: Meta { commit: base.meta.commit + 1, ..base.meta },
            first_new: base.meta.page_count,
            unwritten: BTreeSet::new(),
            reusable: BTreeSet::new(),
            list_opened: false,
            writer,
            closer,
            base,
        }
    }

    /// The root page, from which the caller reaches all its other pages, or none.
    pub fn root(&self) -> PageId {
        self.meta.root
    }

    /// Changes the root.
    pub fn set_root(&mut self, root: PageId) {
        self.meta.root = root;
    }

    /// The number that this commit will have: one more than the last.
    pub fn commit_number(&self) -> u64 {
        self.meta.commit
    }

    /// As [`Snapshot::lineage`].
    pub fn lineage(&self) -> u64 {
        self.base.lineage
    }

    /// Takes a free page, or adds one to the file. It must be written or freed before the commit.
    ///
    /// # Errors
    /// [`Error::Corrupt`] for a damaged free list; [`Error::Invalid`] past 2³² pages.
    pub fn allocate(&mut self) -> Result<PageId> {
        if self.reusable.is_empty() {
            self.open_list_page()?;
        }
        let id = match self.reusable.pop_first() {
            Some(id) => id,
            None if self.meta.page_count == u32::MAX => {
                return Err(Error::Invalid("the database has as many pages as it can have".into()));
            }
            None => {
                self.meta.page_count += 1;
                PageId::new(self.meta.page_count - 1)
            }
        };
        self.unwritten.insert(id);
        Ok(id)
    }

    /// Replaces a page. The payload is padded with zeros.
    ///
    /// # Errors
    /// [`Error::Corrupt`] if the page is not in use, [`Error::Invalid`] if the payload or the kind
    /// does not fit, or a failure to spill.
    pub fn write(&mut self, id: PageId, kind: PageKind, payload: &[u8]) -> Result<()> {
        self.ensure_in_use(id)?;
        if payload.len() > self.payload_size() || !kind.is_storable() {
            let len = payload.len();
            return Err(Error::Invalid(format!("a page cannot hold {len} bytes of kind {kind}")));
        }
        self.changes.write(&mut self.writer, id, kind, payload)?;
        self.unwritten.remove(&id);
        Ok(())
    }

    /// Gives a page back for reuse. Its bytes stay in the file until then.
    ///
    /// # Errors
    /// [`Error::Corrupt`] if the page is not in use, as when two links led to it.
    pub fn free(&mut self, id: PageId) -> Result<()> {
        self.ensure_in_use(id)?;
        if id.get() < self.first_new {
            self.changes.discard(id);
        } else if !self.changes.is_spilled(id) {
            self.changes.write(&mut self.writer, id, PageKind::BLANK, &[])?;
        }
        self.unwritten.remove(&id);
        self.reusable.insert(id);
        Ok(())
    }

    /// Empties the database within this transaction. Returns a snapshot of the last commit, from
    /// which the caller can copy what it wants to keep.
    ///
    /// Once it is committed, the snapshot dropped and [`Pager::checkpoint`](crate::Pager::checkpoint)
    /// done, no byte of the old contents is left in the file.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the transaction has changed anything.
    pub fn restart(&mut self) -> Result<Snapshot> {
        let untouched = self.meta == Meta { commit: self.meta.commit, ..self.base.meta };
        if !(untouched && self.changes.is_empty() && self.reusable.is_empty()) {
            return Err(Error::Invalid("only an untouched transaction can be restarted".into()));
        }
        let snapshot = Snapshot::new(Pin::latest(&self.writer.store)?, self.closer.clone());
        self.meta = Meta::empty(self.meta.commit);
        self.first_new = self.meta.page_count;
        Ok(snapshot)
    }

    /// Makes all the changes visible at once, at the handle's [`Durability`](crate::Durability).
    ///
    /// # Errors
    /// [`Error::Invalid`] if an allocated page was not written or the root is not in use;
    /// [`Error::Replaced`] or [`Error::BadWal`] if a file was moved or overwritten meanwhile;
    /// [`Error::Forked`], [`Error::Io`] or [`Error::Poisoned`]. After an I/O failure the commit is
    /// not visible, but may turn up whole after a crash.
    pub fn commit(mut self) -> Result<()> {
        self.writer.store.ensure_own_process()?;
        if let Some(id) = self.unwritten.first() {
            return Err(Error::Invalid(format!("page {id} was allocated and never written")));
        }
        if !self.root().is_none() && self.ensure_in_use(self.root()).is_err() {
            return Err(Error::Invalid(format!("the root, page {}, is not in use", self.root())));
        }
        self.store_reusable_pages()?;
        self.changes.commit(&mut self.writer, &self.base, self.meta)?;
        // The commit stands whatever happens here. A failed write is reported by the next
        // transaction, and anything else by the checkpoint on closing.
        let _ = self.writer.checkpoint_if_due();
        Ok(())
    }

    /// Moves the list's first page, if it has one, and the pages that it names into `reusable`.
    fn open_list_page(&mut self) -> Result<()> {
        let head = self.meta.free_head;
        if head.is_none() {
            return Ok(());
        }
        let (mut entries, rest) = free_list::pop(self, &self.meta)?;
        entries.push(head);
        let known = |id: &&PageId| {
            self.reusable.contains(id) || self.unwritten.contains(id) || self.changes.contains(**id)
        };
        if let Some(&id) = entries.iter().find(known) {
            return Err(free_list::listed_twice(head, id));
        }
        self.reusable.extend(entries);
        (self.meta, self.list_opened) = (rest, true);
        Ok(())
    }

    /// Puts the reusable pages on the list, the lowest at its front.
    fn store_reusable_pages(&mut self) -> Result<()> {
        if !self.reusable.is_empty() && !self.list_opened {
            self.open_list_page()?;
        }
        let reusable: Vec<u32> =
            mem::take(&mut self.reusable).into_iter().map(PageId::get).collect();
        let capacity = free_list::capacity(self.payload_size());
        for group in reusable.rchunks(capacity + 1) {
            let Some((&holder, entries)) = group.split_last() else { continue };
            let payload = free_list::encode(self.meta.free_head, entries);
            self.meta.free_head = PageId::new(holder);
            self.meta.free_count = self.meta.free_count.saturating_add(group.len() as u32);
            self.write(self.meta.free_head, PageKind::FREE_LIST, &payload)?;
        }
        if !self.meta.is_valid() {
            return Err(Error::corrupt(PageId::HEADER, "it counts more free pages than there are"));
        }
        Ok(())
    }

    fn ensure_in_use(&self, id: PageId) -> Result<()> {
        if id.get() >= self.meta.page_count {
            Err(page::past_the_end(id))
        } else if id.is_none() || self.reusable.contains(&id) {
            Err(Error::corrupt(id, "something links to it, though it is not in use"))
        } else {
            Ok(())
        }
    }
}

impl ReadPages for WriteTxn {
    fn payload_size(&self) -> usize {
        self.writer.store.page_size - ENVELOPE
    }

    fn page_count(&self) -> u32 {
        self.meta.page_count
    }

    fn read_any(&self, id: PageId) -> Result<Page<'_>> {
        let store = &self.writer.store;
        store.ensure_own_process()?;
        match self.changes.read(store, id)? {
            Some(page) => Ok(page),
            None if id.get() < self.first_new => store.read(&self.base, id),
            None => Err(page::past_the_end(id)),
        }
    }
}

impl fmt::Debug for WriteTxn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("WriteTxn").field(&self.meta).finish()
    }
}
