//! What can go wrong.

use sest_pager::PageId;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. Each displays as one sentence.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A report, a setting or a question was refused. A write transaction stays usable.
    #[error("{0}")]
    Invalid(String),

    /// The database has no collection of this name.
    #[error("there is no collection named {name:?}")]
    #[non_exhaustive]
    NoCollection {
        /// The name that was asked for.
        name: String,
    },

    /// The work was stopped through a [`Cancel`](crate::Cancel).
    #[error("the operation was cancelled")]
    Cancelled,

    /// An earlier step of this write transaction failed half-way, so it can only be dropped.
    #[error("an earlier step of this transaction failed, so it can only be rolled back")]
    Aborted,

    /// The file is locked, damaged or no database, or the disk failed.
    #[error(transparent)]
    Storage(#[from] sest_pager::Error),

    /// The temporary file in which a large transaction is sorted failed.
    #[error("cannot use a temporary file beside the database: {0}")]
    Scratch(#[source] std::io::Error),
}

impl Error {
    pub(crate) fn corrupt(page: PageId, reason: impl Into<String>) -> Self {
        Self::Storage(sest_pager::Error::corrupt(page, reason))
    }
}

impl From<sest_rtree::Error> for Error {
    fn from(error: sest_rtree::Error) -> Self {
        match error {
            sest_rtree::Error::Pager(error) => Self::Storage(error),
            other => Self::Invalid(other.to_string()),
        }
    }
}

/// Returns an [`Error::Invalid`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::Invalid(format!($($message)*)))
    };
}
pub(crate) use refuse;
