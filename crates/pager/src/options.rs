//! How a database is opened.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use crate::vfs::{OsVfs, Vfs};

/// What a commit waits for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Durability {
    /// A commit returns once it is on the disk.
    #[default]
    Full,
    /// A commit returns once the operating system has it. A power cut may lose the commits since
    /// the last checkpoint, newest first and never in part. The death of the process loses none.
    Relaxed,
}

/// Settings for opening a database.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("example.sest");
/// let pager = sest_pager::Options::new().create(true).page_size(1024).open(path)?;
/// assert_eq!(pager.page_size(), 1024);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(crate) page_size: u32,
    pub(crate) cache_bytes: usize,
    pub(crate) memory_map: bool,
    pub(crate) read_only: bool,
    pub(crate) create: bool,
    pub(crate) lock_timeout: Duration,
    pub(crate) gives_up: Option<Arc<GivesUp>>,
    pub(crate) durability: Durability,
    pub(crate) checkpoint_pages: u32,
    pub(crate) vfs: Arc<dyn Vfs>,
}

pub(crate) type GivesUp = dyn Fn() -> bool + Send + Sync + RefUnwindSafe;

impl Options {
    /// The defaults, which open an existing file for reading and writing.
    pub fn new() -> Options {
        Options {
            page_size: 4096,
            cache_bytes: 64 << 20,
            memory_map: false,
            read_only: false,
            create: false,
            lock_timeout: Duration::from_secs(5),
            gives_up: None,
            durability: Durability::Full,
            checkpoint_pages: 1000,
            vfs: Arc::new(OsVfs),
        }
    }

    /// The page size of a new file: a power of two from 1,024 to 65,536. The default is 4,096.
    pub fn page_size(self, page_size: u32) -> Options {
        Options { page_size, ..self }
    }

    /// The size of the buffer pool; 64 MiB by default. A write transaction holds up to a quarter as
    /// much again before it spills to the WAL.
    pub fn cache_bytes(self, cache_bytes: usize) -> Options {
        Options { cache_bytes, ..self }
    }

    /// Reads the file through a memory map instead of the pool, where the system allows.
    ///
    /// By turning this on, the caller promises that while the database is open no other program
    /// overwrites or shortens the file, as `cp` and `truncate` do. Otherwise the result is
    /// undefined, and typically `SIGBUS`, as it is when the disk fails a read. SEST's own handles
    /// are no danger, in any process, and neither is renaming or removing the file.
    pub fn memory_map(self, memory_map: bool) -> Options {
        Options { memory_map, ..self }
    }

    /// Never creates or changes a file. A file without write permission is always opened read-only.
    pub fn read_only(self, read_only: bool) -> Options {
        Options { read_only, ..self }
    }

    /// Makes the database if the file is missing or empty.
    pub fn create(self, create: bool) -> Options {
        Options { create, ..self }
    }

    /// How long to wait for another writer, or in [`Pager::checkpoint`](crate::Pager::checkpoint)
    /// for readers; 5 seconds by default.
    pub fn lock_timeout(self, lock_timeout: Duration) -> Options {
        Options { lock_timeout, ..self }
    }

    /// Ends a wait for a lock as its timeout would, once `test` is true.
    pub fn stop_waiting_when(
        self,
        test: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static,
    ) -> Options {
        Options { gives_up: Some(Arc::new(test)), ..self }
    }

    /// What a commit waits for.
    pub fn durability(self, durability: Durability) -> Options {
        Options { durability, ..self }
    }

    /// How many pages the WAL holds before a commit moves them into the file; 1,000 by default.
    pub fn checkpoint_pages(self, checkpoint_pages: u32) -> Options {
        Options { checkpoint_pages, ..self }
    }

    /// The file system to use in place of the real one.
    pub fn vfs(self, vfs: Arc<dyn Vfs>) -> Options {
        Options { vfs, ..self }
    }
}

impl Default for Options {
    fn default() -> Options {
        Options::new()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("page_size", &self.page_size)
            .field("cache_bytes", &self.cache_bytes)
            .field("memory_map", &self.memory_map)
            .field("read_only", &self.read_only)
            .field("create", &self.create)
            .field("lock_timeout", &self.lock_timeout)
            .field("durability", &self.durability)
            .field("checkpoint_pages", &self.checkpoint_pages)
            .finish_non_exhaustive()
    }
}
