//! The public handles: a database, its transactions and its collections.

#[macro_use]
mod examples;

mod collection;
mod collection_mut;
mod encounters;
mod maintenance;
mod matching;
mod measures;
mod metadata;
mod open;
mod options;
mod places;
mod read;
mod recent_ids;
mod roads;
mod selection;
mod shards;
mod shared;
mod trace;
mod tracks;
mod watch;
mod watcher;
mod write;
mod zones;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use collection::{Collection, Summary};
pub use collection_mut::CollectionMut;
pub use matching::Matched;
pub use open::Written;
pub use options::Options;
pub use read::ReadTransaction;
pub use selection::Selection;
pub use shards::Shards;
use shared::Shared;
pub use watch::Watch;
pub use watcher::Watcher;
pub use write::WriteTransaction;
pub use zones::InZones;

#[cfg(doc)]
use crate::Error;
use crate::{Result, Stats};

/// An open database file. It is `Send + Sync`: share it between threads as it is.
///
/// One transaction at a time writes, in this process or another. Any number read, each from the
/// last commit before it began, and neither side waits for the other.
///
/// A forked child must open its own. There an inherited handle, transaction or collection fails
/// with [`StorageError::Forked`](crate::StorageError::Forked), and should be dropped.
pub struct Database {
    shared: Arc<Shared>,
}

const _: () = {
    const fn shared<T: Send + Sync>() {}
    shared::<Database>();
    shared::<ReadTransaction>();
    shared::<Collection>();
};

impl Database {
    /// Opens the database at `path`, and makes it first if there is none.
    ///
    /// ```
    #[doc = example!(path)]
    /// let db = Database::create(&path)?;
    /// assert!(db.begin_read()?.collection_names()?.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`open`](Self::open), except that the file may be missing.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Options::new().create(path)
    }

    /// Opens the database at `path`. None of its history is read.
    ///
    /// ```
    #[doc = example!(db)]
    /// db.close()?;
    /// let db = Database::open(&path)?;
    /// assert!(db.begin_read()?.collection("boats")?.contains("ferry"));
    /// assert!(Database::open(dir.path().join("missing.sest")).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if the file is missing, not a database, damaged, or of a newer format. A
    /// file that is not a database, or is newer, is left unchanged.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Options::new().open(path)
    }

    /// Removes the database at `path`, and its write-ahead log if a crash has left one. A new
    /// database of that name could not be written while that log is there.
    ///
    /// ```
    #[doc = example!(path)]
    /// Database::create(&path)?.close()?;
    /// Database::destroy(&path)?;
    /// assert!(!path.exists());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if the file is missing, is not a database, or cannot be removed.
    pub fn destroy(path: impl AsRef<Path>) -> Result<()> {
        Ok(sest_pager::destroy(path)?)
    }

    /// Other ways to open a database.
    pub fn options() -> Options {
        Options::new()
    }

    /// Starts a read transaction, which sees the last commit and no later one.
    ///
    /// ```
    #[doc = example!(db)]
    /// let earlier = db.begin_read()?;
    /// let mut txn = db.begin_write()?;
    /// txn.collection("boats")?.delete("tug", ..)?;
    /// txn.commit()?;
    /// assert!(earlier.collection("boats")?.contains("tug"));
    /// assert!(!db.begin_read()?.collection("boats")?.contains("tug"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if the file cannot be read.
    pub fn begin_read(&self) -> Result<ReadTransaction> {
        Ok(ReadTransaction::new(self.shared.clone(), self.shared.pager.begin_read()?))
    }

    /// Starts writing. Nothing is kept unless the transaction is committed.
    ///
    /// ```
    #[doc = example!(db)]
    /// let mut txn = db.begin_write()?;
    /// txn.collection("boats")?.delete("tug", ..)?;
    /// drop(txn);
    /// assert!(db.begin_read()?.collection("boats")?.contains("tug"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if another writer outlasts the lock timeout, the handle is read-only, or
    /// an earlier write to the disk failed. Nothing is changed.
    pub fn begin_write(&self) -> Result<WriteTransaction> {
        Ok(WriteTransaction::new(self.shared.clone(), self.shared.pager.begin_write()?))
    }

    /// The size of the file's pages.
    pub fn page_size(&self) -> u32 {
        self.shared.pager.page_size()
    }

    /// The bytes on disk, write-ahead log included.
    ///
    /// ```
    #[doc = example!(db)]
    /// assert!(db.file_bytes()? > std::fs::metadata(&path)?.len());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if a file's size cannot be read.
    pub fn file_bytes(&self) -> Result<u64> {
        Ok(self.shared.pager.file_bytes()?)
    }

    /// What this handle has read, written and synced since it was opened.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// let before = db.stats().pages_written();
    /// boats.insert("skiff", 0, (1.0, 2.0))?;
    /// txn.commit()?;
    /// assert!(db.stats().pages_written() > before);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn stats(&self) -> Stats {
        Stats(self.shared.pager.counts())
    }

    /// Makes this handle's commits durable, as they already are unless
    /// [durability](Options::durability) is relaxed.
    ///
    /// ```
    #[doc = example!(path)]
    /// let db = Database::options().durability(Durability::Relaxed).create(&path)?;
    /// let mut txn = db.begin_write()?;
    /// txn.create_collection("boats", Settings::new(Space::Planar, Clock::Ticks))?;
    /// txn.commit()?;
    /// let before = db.stats().syncs();
    /// db.sync()?;
    /// assert!(db.stats().syncs() > before);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if the disk fails. A power cut may then lose relaxed commits.
    pub fn sync(&self) -> Result<()> {
        Ok(self.shared.pager.sync()?)
    }

    /// Makes this handle's commits durable, and leaves the database as one file. Dropping does the
    /// same, but cannot report a failure. If a transaction or a collection of this handle is still
    /// alive, the write-ahead log stays until that is dropped.
    ///
    /// ```
    #[doc = example!(db)]
    /// assert!(wal_path(&path).exists());
    /// db.close()?;
    /// assert!(!wal_path(&path).exists());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if the disk fails or is full. Commits that were durable stay so, in the
    /// log. Also if the file has lost its name; or the log has, and another handle is in the way of
    /// saving its commits.
    pub fn close(self) -> Result<()> {
        match Arc::try_unwrap(self.shared) {
            Ok(shared) => Ok(shared.pager.close()?),
            Err(shared) => Ok(shared.pager.sync()?),
        }
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Database").field(&self.shared.pager).finish()
    }
}
