//! How a command ends early.

use std::io;
use std::process::ExitCode;

use sest::StorageError;

use crate::console;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Failure {
    /// The arguments make no sense.
    Usage(String),
    Failed(String),
    /// Whoever reads the answer has seen enough.
    ClosedPipe,
    /// By this signal, and everything has been rolled back.
    Interrupted(i32),
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Usage(message) => (message, 2),
            Self::Failed(message) => (message, 1),
            Self::ClosedPipe => return ExitCode::SUCCESS,
            Self::Interrupted(signal) => {
                console::say("Interrupted. Nothing was changed.");
                // Dying of the signal tells a shell to stop its loop as well.
                let _ = signal_hook::low_level::emulate_default_handler(signal);
                return ExitCode::FAILURE;
            }
        };
        console::say(format_args!("error: {message}"));
        ExitCode::from(status)
    }

    pub fn usage(error: impl ToString) -> Self {
        Self::Usage(error.to_string())
    }
}

impl From<sest::Error> for Failure {
    fn from(error: sest::Error) -> Self {
        let way_out = match error {
            sest::Error::Storage(StorageError::Locked { .. }) => "; --lock-timeout waits longer",
            // It names its own way out.
            sest::Error::Storage(StorageError::BadWal { ref reason, .. })
                if reason.contains("remove it") =>
            {
                ""
            }
            sest::Error::Storage(StorageError::Corrupt { .. } | StorageError::BadWal { .. }) => {
                "; `sest salvage` copies what is readable into a new file"
            }
            _ => "",
        };
        Self::Failed(format!("{error}{way_out}"))
    }
}

impl From<sest_formats::Error> for Failure {
    fn from(error: sest_formats::Error) -> Self {
        match error {
            sest_formats::Error::Engine(error) => error.into(),
            other => Self::Failed(other.to_string()),
        }
    }
}

impl From<sest_questions::Error> for Failure {
    fn from(error: sest_questions::Error) -> Self {
        match error {
            sest_questions::Error::Usage(message) => Self::Usage(message),
            sest_questions::Error::Engine(error) => error.into(),
            other => Self::Failed(other.to_string()),
        }
    }
}

/// The command's own I/O is the writing of its answer.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Failed(format!("cannot write the output: {error}")),
        }
    }
}
