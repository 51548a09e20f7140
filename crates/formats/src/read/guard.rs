//! Some of the crates that read binary formats panic on a damaged file. That becomes a refusal.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, PanicHookInfo, catch_unwind};

use crate::error::{FileError, refuse};

const CRATES: [&str; 6] = ["parquet-", "brotli", "calamine-", "cfb-", "fitparser-", "atoi_simd-"];

/// Whether an import catches this panic and names the damaged file, so that a panic hook need not
/// print it.
pub fn is_caught(panic: &PanicHookInfo<'_>) -> bool {
    panic.location().is_some_and(|place| CRATES.iter().any(|name| place.file().contains(name)))
}

pub(super) fn guarded<T, E: Display>(read: impl FnOnce() -> Result<T, E>) -> Result<T, FileError> {
    match catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(error)) => refuse(format!("is damaged or cut short ({:.200})", error.to_string())),
        Err(_) => refuse("is damaged: its contents make no sense"),
    }
}
