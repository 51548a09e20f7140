//! The handle to an open database.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::counts::Counts;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::snapshot::Snapshot;
use crate::store::{Closer, Pin, Store, Writer};
use crate::txn::WriteTxn;
use crate::vfs::File;

/// An open database, made by [`Options::open`]. Threads can share it.
///
/// Once it and all its transactions are dropped, it is closed as by [`close`](Self::close).
///
/// In a forked child, it and its transactions fail with [`Error::Forked`], and dropping them leaves
/// the parent's locks alone. The child should drop them, or a snapshot that the parent has open
/// when it is killed goes on holding back checkpoints.
pub struct Pager {
    store: Arc<Store>,
    closer: Arc<Closer>,
}

impl Options {
    /// Opens the database at `path`, including any commits in its WAL.
    ///
    /// # Errors
    /// `NotADatabase`, `NewerFormat`, `Corrupt` or `BadWal` for what the files hold, `Invalid` for
    /// a bad page size, and `Io`. See [`Error`].
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Pager> {
        let store = Store::open(path.as_ref(), self.clone())?;
        Ok(Pager { closer: Arc::new(Closer::new(store.clone())), store })
    }
}

impl Pager {
    /// What wakes a reader that waits for the next commit.
    pub fn changes(&self) -> crate::Changes {
        crate::Changes::of(&self.store.path)
    }

    /// Starts reading the latest commit, whichever handle or process made it. Never waits for a
    /// writer. While the snapshot lives, later commits stay in the WAL.
    ///
    /// # Errors
    /// [`Error::Replaced`] if another file has taken its name or was copied over it, [`Error::Io`],
    /// or whatever opening the file would now fail with.
    pub fn begin_read(&self) -> Result<Snapshot> {
        Ok(Snapshot::new(Pin::latest(&self.store)?, self.closer.clone()))
    }

    /// Starts the one write transaction.
    ///
    /// # Errors
    /// [`Error::Locked`] if another is still open after the lock timeout, [`Error::ReadOnly`],
    /// [`Error::Poisoned`], [`Error::Replaced`] if the file was moved or removed, [`Error::BadWal`]
    /// if another database's WAL has its WAL's name, and as [`begin_read`](Self::begin_read).
    pub fn begin_write(&self) -> Result<WriteTxn> {
        Ok(WriteTxn::new(Writer::acquire(&self.store)?, self.closer.clone()))
    }

    /// The size of this file's pages.
    pub fn page_size(&self) -> u32 {
        self.store.page_size as u32
    }

    /// What this handle has read, written and synced since it was opened.
    pub fn counts(&self) -> Counts {
        self.store.disk.totals.counts()
    }

    /// The bytes that the database takes on disk, with its WAL.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn file_bytes(&self) -> Result<u64> {
        self.store.file_bytes()
    }

    /// Makes this handle's commits durable, as they already are unless durability is relaxed.
    ///
    /// # Errors
    /// [`Error::Io`], or [`Error::Poisoned`] if some are not and the disk has failed before.
    pub fn sync(&self) -> Result<()> {
        self.store.sync_own_commits()
    }

    /// Moves every commit into the database file, truncates it to its page count and removes the WAL.
    ///
    /// # Errors
    /// [`Error::Locked`] if a snapshot of an earlier commit outlasts the lock timeout, and as
    /// [`begin_write`](Self::begin_write). Nothing is lost by a failure.
    pub fn checkpoint(&self) -> Result<()> {
        Writer::acquire(&self.store)?.checkpoint()
    }

    /// Copies the latest commit to a new file, verifying each page in use, while writes go on.
    ///
    /// # Errors
    /// [`Error::Io`], also if `to` exists; [`Error::Corrupt`]. A partial copy is removed.
    pub fn backup(&self, to: &Path) -> Result<()> {
        self.begin_read()?.backup_while(to, &|| true)
    }

    /// Makes an anonymous file beside the database, which vanishes when dropped or in a crash.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn scratch_file(&self) -> Result<Box<dyn File>> {
        let made = self.store.disk.vfs.scratch(&self.store.path);
        made.map_err(|error| Error::io("make a scratch file beside", &self.store.file.path, error))
    }

    /// Makes this handle's commits durable, and checkpoints so that the database is one file.
    ///
    /// It waits for nobody: while another read-write handle is open, or a transaction is in the
    /// way, the WAL stays for a later close. The exception is a WAL that has been removed or
    /// renamed: saving its commits may wait up to the lock timeout.
    ///
    /// # Errors
    /// [`Error::Poisoned`], or a failure of the sync or the checkpoint. [`Error::Locked`] if that
    /// wait ran out, and [`Error::Replaced`] if the database file was moved or overwritten.
    pub fn close(self) -> Result<()> {
        if let Some(last) = Arc::into_inner(self.closer) {
            last.disarm();
        }
        self.store.close()
    }
}

impl fmt::Debug for Pager {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pager").field("path", &self.store.path).finish_non_exhaustive()
    }
}
