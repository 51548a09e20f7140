//! What the transactions of one handle share, and how handles share the files.
//!
//! Handles have no memory in common. Each learns of the others' commits by reading the header and
//! the WAL, and of their readers and writers by their [`locks`]. Three rules hold it together:
//!
//! 1. A reader pins its commit, and a checkpoint never goes past the oldest pin. So every page that
//!    a reader takes from the database file stays as it is.
//! 2. A slot of the WAL is reused only once a durable header says that the file holds its commit.
//!    A reader that finds its frame gone therefore finds the page in the file.
//! 3. The WAL is durable before a header names it, and removed only after a durable one does not.
//!
//! Recovery is no step of its own: opening reads the log as any reader does, and writes nothing.

mod acquire;
mod backup;
mod checkpoint;
mod close;
mod header_io;
mod identity;
mod leftover;
pub(crate) mod locks;
mod open;
mod read;
mod refresh;
mod shared;
mod state;
mod writer;

pub(crate) use close::Closer;
pub use leftover::destroy;
pub(crate) use read::Pin;
pub(crate) use shared::Store;
pub(crate) use state::View;
pub(crate) use writer::Writer;
