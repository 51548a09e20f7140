//! Why a question could not be asked.

/// The result of preparing or running a query.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Each displays as a sentence, which names parameters as the front end spells them.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The arguments make no sense, or none for this collection.
    #[error("{0}")]
    Usage(String),
    /// An argument names a file that cannot be read or understood.
    #[error("{0}")]
    File(String),
    /// The engine refused or failed.
    #[error(transparent)]
    Engine(#[from] sest::Error),
}
