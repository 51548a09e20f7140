//! The pager's errors.

use std::io;
use std::path::{Path, PathBuf};

use crate::format::{FORMAT_VERSION, PageId};

/// The result of a pager operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused or failed.
    #[error("cannot {action} {}: {error}", path.display())]
    #[non_exhaustive]
    Io {
        /// The operation that failed, as a verb.
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// The system's error.
        error: io::Error,
    },
    /// The file is not a SEST database. It was not changed.
    #[error("{} is not a SEST database", path.display())]
    #[non_exhaustive]
    NotADatabase {
        /// The file.
        path: PathBuf,
    },
    /// The file was made by a later release. It was not changed.
    #[error(
        "{} has format version {version}, and this release of SEST reads only up to version {FORMAT_VERSION}",
        path.display()
    )]
    #[non_exhaustive]
    NewerFormat {
        /// The file.
        path: PathBuf,
        /// Its format version.
        version: u32,
    },
    /// A conflicting lock was held for longer than the lock timeout.
    #[error("{} is locked by {holder}", path.display())]
    #[non_exhaustive]
    Locked {
        /// The database.
        path: PathBuf,
        /// Who held the lock.
        holder: &'static str,
    },
    /// A write was attempted on a read-only handle.
    #[error("the database is open read-only")]
    ReadOnly,
    /// A page fails its checksum, is missing, or holds invalid data.
    #[error("page {page} is damaged: {reason}")]
    Corrupt {
        /// The page.
        page: PageId,
        /// What is wrong with it.
        reason: String,
    },
    /// The write-ahead log is missing, belongs to another database, or has lost a durable commit.
    #[error("the write-ahead log {} {reason}", path.display())]
    #[non_exhaustive]
    BadWal {
        /// The log.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// The file was deleted, renamed or overwritten under this handle.
    #[error("{} was moved or replaced while it was open", path.display())]
    #[non_exhaustive]
    Replaced {
        /// The database.
        path: PathBuf,
    },
    /// The handle or transaction was inherited through `fork`. The child must open its own.
    #[error("{} was opened by the process that forked this one: open it again here", path.display())]
    #[non_exhaustive]
    Forked {
        /// The database.
        path: PathBuf,
    },
    /// A write or sync failed earlier, so this handle writes no more.
    #[error("the database must be reopened after an earlier failure: {first}")]
    #[non_exhaustive]
    Poisoned {
        /// The first failure.
        first: String,
    },
    /// The request breaks a rule or a limit of the pager.
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    /// Reports damage to `page`. The reason completes "page 7 is damaged: ...".
    pub fn corrupt(page: PageId, reason: impl Into<String>) -> Error {
        Error::Corrupt { page, reason: reason.into() }
    }

    /// The damaged page, if that is what this error is about.
    pub fn page(&self) -> Option<PageId> {
        match self {
            Error::Corrupt { page, .. } => Some(*page),
            _ => None,
        }
    }

    /// Reports that the system failed to do `action`, a verb, to the file at `path`.
    pub fn io(action: &'static str, path: &Path, error: io::Error) -> Error {
        Error::Io { action, path: path.to_owned(), error }
    }

    pub(crate) fn bad_wal(path: &Path, reason: impl Into<String>) -> Error {
        Error::BadWal { path: path.to_owned(), reason: reason.into() }
    }

    pub(crate) fn io_kind(&self) -> Option<io::ErrorKind> {
        match self {
            Error::Io { error, .. } => Some(error.kind()),
            _ => None,
        }
    }
}
