//! The public handles: a database, its transactions and its collections.

mod collection;
mod collection_mut;
mod encounters;
mod open;
mod options;
mod read;
mod roads;
mod shared;
mod trace;
mod write;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use sest_pager::ReadPages;

pub use collection::{Collection, Summary};
pub use collection_mut::CollectionMut;
pub use open::Written;
pub use options::Options;
pub use read::ReadTransaction;
use shared::{Shared, no_collection};
pub use write::WriteTransaction;

use crate::method::check_settings;
use crate::store::History;
use crate::store::catalog;
use crate::store::edit::Editor;
use crate::{CheckReport, Method, Result, Stats, Tuning};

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
    /// # Errors
    /// As [`open`](Self::open), except that the file may be missing.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Options::new().create(path)
    }

    /// Opens the database at `path`. None of its history is read.
    ///
    /// # Errors
    /// [`Error::Storage`] if the file is missing, no database, damaged, or of a newer format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Options::new().open(path)
    }

    /// Removes the database at `path`, and its write-ahead log if a crash has left one. A new
    /// database of that name could not be written while that log is there.
    ///
    /// # Errors
    /// [`Error::Storage`] if the file is missing, is no database, or cannot be removed.
    pub fn destroy(path: impl AsRef<Path>) -> Result<()> {
        Ok(sest_pager::destroy(path)?)
    }

    /// Other ways to open a database.
    pub fn options() -> Options {
        Options::new()
    }

    /// Starts reading the last commit.
    ///
    /// # Errors
    /// [`Error::Storage`] if the file cannot be read.
    pub fn begin_read(&self) -> Result<ReadTransaction> {
        Ok(ReadTransaction::new(self.shared.clone(), self.shared.pager.begin_read()?))
    }

    /// Starts writing. Nothing is kept unless the transaction is committed.
    ///
    /// # Errors
    /// [`Error::Storage`] if another writer outlasts the lock timeout, or the handle is read-only.
    pub fn begin_write(&self) -> Result<WriteTransaction> {
        Ok(WriteTransaction::new(self.shared.clone(), self.shared.pager.begin_write()?))
    }

    /// The size of the file's pages.
    pub fn page_size(&self) -> u32 {
        self.shared.pager.page_size()
    }

    /// The bytes on disk, write-ahead log included.
    ///
    /// # Errors
    /// [`Error::Storage`] if the system cannot tell.
    pub fn file_bytes(&self) -> Result<u64> {
        Ok(self.shared.pager.file_bytes()?)
    }

    /// What this handle has read, written and synced since it was opened.
    pub fn stats(&self) -> Stats {
        Stats(self.shared.pager.counts())
    }

    /// Rewrites the database as small as it can be, in one transaction, and shrinks the file.
    /// Afterwards no byte of anything deleted or expired is left in it or its log.
    ///
    /// # Errors
    /// As [`begin_write`](Self::begin_write). It also fails as locked if a reader of an earlier
    /// commit outlasts the lock timeout: old bytes then remain until it is run again.
    pub fn compact(&self) -> Result<()> {
        self.rewrite(None)
    }

    /// [Compacts](Self::compact) the database, and lays one collection out by another access method.
    ///
    /// # Errors
    /// As `compact`; [`Error::NoCollection`]; or [`Error::Invalid`] if the method does not have those
    /// parameters or take the collection's shapes.
    pub fn convert(&self, collection: &str, method: Method, tuning: Tuning) -> Result<()> {
        self.rewrite(Some((collection, method, tuning)))
    }

    fn rewrite(&self, conversion: Option<(&str, Method, Tuning)>) -> Result<()> {
        let Shared { pager, sizes, .. } = &*self.shared;
        let mut txn = pager.begin_write()?;
        let old = txn.restart()?;
        let mut records = catalog::list(&old, old.root())?;
        if let Some((name, method, tuning)) = conversion {
            let found = records.iter_mut().find(|(other, _)| other == name);
            let settings = &mut found.ok_or_else(|| no_collection(name))?.1.settings;
            *settings = settings.with_method(method).with_tuning(tuning);
            check_settings(settings)?;
        }
        for (name, record) in records {
            // Each segment says by which method it lies, so the old ones still read.
            let history = History::load(&old, record, None)?;
            Editor::copy_of(&history, &old, &mut txn, *sizes, self.shared.cancel())?
                .save(&mut txn, &name)?;
        }
        drop(old);
        txn.commit()?;
        Ok(pager.checkpoint()?)
    }

    /// Copies the last commit to a new file, while writes go on.
    ///
    /// # Errors
    /// [`Error::Storage`] if `path` exists or cannot be written, or a page is damaged.
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        let (snapshot, cancel) = (self.shared.pager.begin_read()?, self.shared.cancel());
        let copied = snapshot.backup_while(path.as_ref(), &|| !cancel.is_cancelled());
        copied.or_else(|error| cancel.check().and(Err(error.into())))
    }

    /// Verifies every page of the last commit, and lists all that is wrong.
    ///
    /// # Errors
    /// As [`begin_read`](Self::begin_read). Damage is reported, and is no error.
    pub fn check(&self) -> Result<CheckReport> {
        crate::check::run(&self.shared.pager.begin_read()?, &self.shared.cancel())
    }

    /// Makes this handle's commits durable, as they already are unless
    /// [durability](Options::durability) is relaxed.
    ///
    /// # Errors
    /// [`Error::Storage`] if the disk fails. A power cut may then lose relaxed commits.
    pub fn sync(&self) -> Result<()> {
        Ok(self.shared.pager.sync()?)
    }

    /// Makes this handle's commits durable, and leaves the database as one file. Dropping does the
    /// same, but cannot tell of a failure. While a transaction or a collection of this handle
    /// lives, the write-ahead log stays until that ends.
    ///
    /// # Errors
    /// [`Error::Storage`] if the disk fails or is full. Commits that were durable stay so, in the
    /// log.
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
