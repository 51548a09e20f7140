//! The engine's errors as the package's exceptions.

use pyo3::{PyErr, import_exception};
use sest::StorageError as Storage;

import_exception!(sest._errors, DamagedError);
import_exception!(sest._errors, Error);
import_exception!(sest._errors, InputError);
import_exception!(sest._errors, LockedError);
import_exception!(sest._errors, NotFoundError);
import_exception!(sest._errors, StorageError);

pub type Result<T> = std::result::Result<T, Failure>;

/// It can be made without the GIL.
pub struct Failure(PyErr);

impl Failure {
    pub fn input(message: impl ToString) -> Self {
        Self(InputError::new_err(message.to_string()))
    }

    /// For the use of something that has ended.
    pub fn ended(message: impl Into<String>) -> Self {
        Self(Error::new_err(message.into()))
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<sest::Error> for Failure {
    fn from(error: sest::Error) -> Self {
        use sest::Error::{Invalid, NoCollection, Scratch, Storage as Of};
        let message = error.to_string();
        Self(match error {
            Invalid(_) | Of(Storage::Invalid(_) | Storage::ReadOnly) => {
                InputError::new_err(message)
            }
            NoCollection { .. } => NotFoundError::new_err(message),
            Of(Storage::Locked { .. }) => LockedError::new_err(message),
            Of(Storage::Corrupt { .. } | Storage::BadWal { .. } | Storage::NotADatabase { .. }) => {
                DamagedError::new_err(message)
            }
            Of(_) | Scratch(_) => StorageError::new_err(message),
            _ => Error::new_err(message),
        })
    }
}

impl From<sest_formats::Error> for Failure {
    fn from(error: sest_formats::Error) -> Self {
        match error {
            sest_formats::Error::Engine(error) => error.into(),
            sest_formats::Error::Io { .. } => Self(StorageError::new_err(error.to_string())),
            _ => Self::input(in_python(&error.to_string())),
        }
    }
}

impl From<sest_questions::Error> for Failure {
    fn from(error: sest_questions::Error) -> Self {
        match error {
            sest_questions::Error::Engine(error) => error.into(),
            other => Self::input(other.to_string().replace("--zone-name", "zone_name=")),
        }
    }
}

/// A message that names the command's flags, with keywords in their place. What it quotes stays.
pub fn in_python(message: &str) -> String {
    const SWITCHES: [&str; 6] =
        ["keep_invalid", "day_first", "month_first", "id_from_file", "skip_bad_rows", "verbatim"];
    const VALUES: [&str; 6] = ["planar", "geographic", "step", "none", "s,", "windows-"];
    let keyword = |rest: &str| {
        let end = rest.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(rest.len());
        let (name, rest) = (rest[..end].replace('-', "_"), &rest[end..]);
        let is_value = |word: &&str| {
            word.starts_with(|c: char| c.is_uppercase() || c.is_ascii_digit())
                || VALUES.iter().any(|it| word.starts_with(it))
        };
        let rest = rest.strip_prefix(' ').filter(is_value).unwrap_or(rest);
        format!("{name}={}{rest}", if SWITCHES.contains(&name.as_str()) { "True" } else { "" })
    };
    let translate = |(part, at): (&str, usize)| match part.split_once("--") {
        Some((start, flags)) if at % 2 == 0 => {
            start.to_owned() + &flags.split("--").map(keyword).collect::<String>()
        }
        _ => part.to_owned(),
    };
    let parts: Vec<_> = message.split('"').zip(0..).map(translate).collect();
    parts.join("\"").replace("`sest roads import`", "`load_roads`").replace("`sest ", "`")
}
