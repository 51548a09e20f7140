//! Locks on single bytes, which belong to an open file, from what each system offers.
//!
//! | System | Module | Built on |
//! |---|---|---|
//! | 64-bit Linux, macOS | [`description`] | `F_OFD_SETLK` and `F_OFD_GETLK` |
//! | 64-bit Windows | [`probing`] | `LockFileEx` |
//! | Any other | [`whole_file`] | One lock on the whole file, so handles take turns |
//!
//! The first two are generic over their system's calls, so that the tests can run both against a
//! model of each system's rules. All three are compiled everywhere, and each system uses one.
#![allow(dead_code)]

mod description;
#[cfg(all(any(target_os = "linux", target_os = "macos"), target_pointer_width = "64"))]
mod fcntl;
#[cfg(all(windows, target_pointer_width = "64"))]
mod lock_file_ex;
#[cfg(test)]
mod models;
mod probing;
mod protocol;
#[cfg(test)]
mod tests;
mod whole_file;

pub(super) use protocol::Locks;

use super::opened::Opened;

#[allow(unreachable_code)]
pub(super) fn native(opened: &Opened) -> Box<dyn Locks> {
    #[cfg(all(any(target_os = "linux", target_os = "macos"), target_pointer_width = "64"))]
    return Box::new(description::DescriptionLocks::new(opened.clone()));
    #[cfg(all(windows, target_pointer_width = "64"))]
    return Box::new(probing::ProbingLocks::new(opened.clone()));
    Box::new(whole_file::WholeFileLock::new(opened.clone()))
}
