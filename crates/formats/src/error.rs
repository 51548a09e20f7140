use std::{fmt, io};

use crate::text::quoted;

/// The result of reading a user's file or words.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file, a time or a duration was not understood. It prints as a sentence that names the way out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system could not read a file.
    #[error("cannot read {file}: {source}")]
    Io {
        /// The file's name.
        file: String,
        /// What the system said.
        source: io::Error,
    },
    /// A file as a whole cannot be imported.
    #[error("{file} {reason}")]
    File {
        /// The file's name.
        file: String,
        /// The rest of the sentence.
        reason: String,
    },
    /// One row cannot be imported.
    #[error("{0} (--skip-bad-rows passes over such rows)")]
    Row(Box<BadRow>),
    /// A value or an option makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// The engine failed, or the import was cancelled.
    #[error(transparent)]
    Engine(#[from] sest::Error),
}

/// A row that could not be read, or that the engine refused.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadRow {
    /// The file's name.
    pub file: String,
    /// Where the row starts, as an editor counts. In Parquet or a table, its number from 1.
    pub line: u64,
    /// The column's name and the cell's text, if one cell is to blame.
    pub cell: Option<(String, String)>,
    /// What is wrong with the cell, or else with the row.
    pub reason: String,
    /// What `line` counts.
    pub(crate) unit: &'static str,
}

impl fmt::Display for BadRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} {}", self.file, self.unit, self.line)?;
        match &self.cell {
            Some((column, value)) => {
                write!(f, ", column {}: {} {}", quoted(column), quoted(value), self.reason)
            }
            None => write!(f, ": {}", self.reason),
        }
    }
}

/// Completes a sentence about some text.
pub(crate) const NOT_UTF_8: &str =
    "is not UTF-8; name the file's encoding, as in --encoding windows-1251";

/// Why a file cannot be imported, in the layers that do not know its name.
#[derive(Debug)]
pub(crate) enum FileError {
    Io(io::Error),
    /// Completes a sentence that starts with the file's name.
    Refused(String),
}

impl FileError {
    pub fn in_file(self, file: &str) -> Error {
        let file = file.to_owned();
        match self {
            Self::Io(source) => Error::Io { file, source },
            Self::Refused(reason) => Error::File { file, reason },
        }
    }
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// Refuses a file for a reason that completes a sentence about it.
pub(crate) fn refuse<T>(reason: impl Into<String>) -> Result<T, FileError> {
    Err(FileError::Refused(reason.into()))
}
