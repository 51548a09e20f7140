//! What can go wrong.

pub(crate) mod messages;
mod refusal;
mod template;

use sest_pager::PageId;

pub use refusal::Refusal;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. Each displays as one sentence.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A report, a setting or a query was refused; [`refusal`](Self::refusal) says which kind of
    /// rule it broke. Nothing was changed, and a write transaction stays usable.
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

    /// The file is locked, damaged or not a database, or the disk failed.
    #[error(transparent)]
    Storage(#[from] sest_pager::Error),

    /// The temporary file in which a large transaction is sorted failed.
    #[error("cannot use a temporary file beside the database: {0}")]
    Scratch(#[source] std::io::Error),
}

impl Error {
    /// Which rule the input broke, if this is an [`Error::Invalid`].
    ///
    /// ```
    /// use sest::{Refusal, Region, Space};
    ///
    /// let error = Region::circle((10.0, 95.0), 1.0).bounds(Space::Geographic).unwrap_err();
    /// assert_eq!(error.refusal(), Some(Refusal::Coordinate));
    /// assert_eq!(error.to_string(), "the latitude 95 is outside -90 to 90");
    /// assert_eq!(sest::Error::Cancelled.refusal(), None);
    /// ```
    ///
    /// The kind belongs to the message as this crate wrote it. Ask before adding context: an
    /// `Invalid` with any other text is [`Refusal::Other`].
    pub fn refusal(&self) -> Option<Refusal> {
        let Self::Invalid(message) = self else { return None };
        Some(messages::kind_of(message))
    }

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

/// Returns an [`Error::Invalid`]: an entry of [`messages`], or a formatted message, whose kind is
/// then [`Refusal::Other`].
macro_rules! refuse {
    ($message:ident($($argument:expr),* $(,)?)) => {
        return Err($crate::error::messages::$message($($argument),*))
    };
    ($($message:tt)*) => {
        return Err($crate::Error::Invalid(format!($($message)*)))
    };
}
pub(crate) use refuse;
