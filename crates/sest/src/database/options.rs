//! Ways to open a database.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use sest_pager::{Durability, Vfs};

use super::{Database, Shared};
use crate::store::Sizes;
use crate::threads::Threads;
use crate::{Cancel, Result};

/// How to open a database.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("example.sest");
/// let db = sest::Database::options().page_size(1024).cache_bytes(8 << 20).create(path)?;
/// assert_eq!(db.page_size(), 1024);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pager: sest_pager::Options,
    sizes: Sizes,
    cancel: Option<Cancel>,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self { pager: sest_pager::Options::new(), sizes: Sizes::default(), cancel: None }
    }

    /// The page size of a new file: a power of two from 1,024 to 65,536. The default is 4,096.
    pub fn page_size(self, bytes: u32) -> Self {
        Self { pager: self.pager.page_size(bytes), ..self }
    }

    /// How much memory the buffer pool may take, with its decoded pages. The default is 64 MiB.
    pub fn cache_bytes(self, bytes: usize) -> Self {
        Self { pager: self.pager.cache_bytes(bytes), ..self }
    }

    /// Reads the file through a memory map instead of the buffer pool. It is off by default.
    ///
    /// By turning this on, the caller promises that while the database is open no other program
    /// overwrites or shortens the file, as `cp` and `truncate` do. Otherwise the result is
    /// undefined, and typically `SIGBUS`, as it is when the disk fails a read. SEST's own handles
    /// are no danger, in any process, and neither is renaming or removing the file.
    pub fn memory_map(self, map: bool) -> Self {
        Self { pager: self.pager.memory_map(map), ..self }
    }

    /// Never makes or changes a file, and so works on read-only media.
    pub fn read_only(self, read_only: bool) -> Self {
        Self { pager: self.pager.read_only(read_only), ..self }
    }

    /// How long to wait for another writer. The default is 5 seconds.
    pub fn lock_timeout(self, timeout: Duration) -> Self {
        Self { pager: self.pager.lock_timeout(timeout), ..self }
    }

    /// Whether a commit waits for the disk. By default it does.
    pub fn durability(self, durability: Durability) -> Self {
        Self { pager: self.pager.durability(durability), ..self }
    }

    /// How many pages the write-ahead log holds before a commit moves them into the file. The
    /// default is 1,000.
    pub fn checkpoint_pages(self, pages: u32) -> Self {
        Self { pager: self.pager.checkpoint_pages(pages), ..self }
    }

    /// Lets `cancel` stop compaction, checks and backups, and the transactions and queries that
    /// have no [`Cancel`] of their own. It also ends a wait for a lock, as the timeout would.
    pub fn cancel_on(self, cancel: Cancel) -> Self {
        let token = cancel.clone();
        let pager = self.pager.stop_waiting_when(move || token.is_cancelled());
        Self { pager, cancel: Some(cancel), ..self }
    }

    /// Does all I/O through `vfs`, such as a simulated disk.
    pub fn vfs(self, vfs: Arc<dyn Vfs>) -> Self {
        Self { pager: self.pager.vfs(vfs), ..self }
    }

    /// How many threads one load, join, long interval or check may use. The default, 0, is one for
    /// each core. Answers and files do not depend on it. With more than one, a live feed's large
    /// merges are prepared between its commits.
    pub fn threads(mut self, threads: usize) -> Self {
        self.sizes.threads = Threads(NonZeroUsize::new(threads));
        self
    }

    /// The approximate number of reports at which the head log is sealed; 48 bytes of attributes
    /// count as one. A larger value makes seals rarer but longer, and slows the first query of
    /// recent data. The default is 65,536.
    pub fn head_reports(mut self, reports: u32) -> Self {
        self.sizes.head = reports.clamp(1, 1 << 24).into();
        self
    }

    /// About how many reports the largest segment has, counted as for
    /// [`head_reports`](Self::head_reports). Imports, merges and large answers take about 150 bytes
    /// of memory for each. The default is 2,097,152.
    pub fn segment_reports(mut self, reports: u32) -> Self {
        self.sizes.segment = reports.clamp(16, 1 << 24).into();
        self
    }

    /// Opens the database at `path`, and makes it first if there is none.
    ///
    /// ```
    #[doc = example!(path)]
    /// let db = Options::new().page_size(8192).create(&path)?;
    /// assert_eq!(db.page_size(), 8192);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Database::create`]. The page size must be valid, too.
    pub fn create(&self, path: impl AsRef<Path>) -> Result<Database> {
        self.connect(path.as_ref(), true)
    }

    /// Opens the database at `path`.
    ///
    /// ```
    #[doc = example!(db)]
    /// let reader = Options::new().read_only(true).open(&path)?;
    /// assert!(matches!(reader.begin_write(), Err(Error::Storage(StorageError::ReadOnly))));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Database::open`].
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Database> {
        self.connect(path.as_ref(), false)
    }

    fn connect(&self, path: &Path, create: bool) -> Result<Database> {
        let pager = self.pager.clone().create(create).open(path)?;
        let (sizes, cancel) = (self.sizes, self.cancel.clone());
        let shared = Shared { pager, sizes, cancel, histories: Default::default() };
        Ok(Database { shared: Arc::new(shared) })
    }
}
