//! How an operation fails.

use sest_pager::PageId;

/// The result of an operation on a tree.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation on a tree failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A page could not be read or written. A damaged node is [`sest_pager::Error::Corrupt`].
    #[error(transparent)]
    Pager(#[from] sest_pager::Error),
    /// A rectangle was refused, and nothing was changed.
    #[error("a rectangle has a bound that is not a number, or a minimum above its maximum")]
    InvalidRect,
    /// The distance function of a nearest search gave NaN.
    #[error("a distance in a nearest search is not a number")]
    InvalidDistance,
}

#[cold]
pub(crate) fn corrupt(page: PageId, reason: impl Into<String>) -> Error {
    sest_pager::Error::corrupt(page, reason).into()
}
