//! The write-ahead log, `<database>-wal`.
//!
//! ```text
//! 0   8    magic          16  u64  database id
//! 8   u32  version        24  u64  salt
//! 12  u32  page size      32       slots, each a frame header and a page image
//! ```
//!
//! The log is a linked list of frames. The database header links to the first, and each frame to
//! the next. A writer takes the lowest free slot, and a checkpoint frees slots at the old end, so
//! the file is as large as the live log at its longest, and need never be empty to be reused.
//!
//! - A frame belongs to the log only if its checksum is right for this salt and slot, and it names
//!   the checksum of the frame before it.
//! - A commit is its frames up to one that carries a [`Meta`](crate::header::Meta).
//! - Each frame names the last commit that was durable when it was written. So a break before that
//!   commit is damage, and a break after it is a torn tail.

mod append;
mod file;
mod frame;
mod index;
mod log;
mod scan;
mod slots;

pub(crate) use append::Appender;
#[cfg(feature = "sim")]
pub(crate) use file::encode_header;
pub use file::path_for;
pub(crate) use file::{HEADER_SIZE, Wal, WalIdentity};
pub(crate) use frame::{Frame, FrameBytes};
pub(crate) use index::WalIndex;
pub(crate) use log::{Commit, Location, Log};
pub(crate) use scan::{ImageCheck, NextCommit};
