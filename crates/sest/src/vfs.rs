//! The file system interface, for running a database on something other than the system's files.
//!
//! Implement [`Vfs`] and [`File`], or wrap [`OsVfs`], and pass it to
//! [`Options::vfs`](crate::Options::vfs).

pub use sest_pager::{Access, File, Lock, Map, OsVfs, Vfs};
