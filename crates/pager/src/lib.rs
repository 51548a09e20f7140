//! The page manager of SEST: checksummed pages in one crash-safe file.
//!
//! One writer and any number of snapshot readers share the file, across threads and processes, and
//! neither waits for the other. [`Chain`] and [`BTree`] are built on the pages.
//!
//! ```
//! use sest_pager::{BTree, Options};
//!
//! # let dir = tempfile::tempdir()?;
//! # let path = dir.path().join("example.sest");
//! let pager = Options::new().create(true).open(path)?;
//!
//! let mut txn = pager.begin_write()?;
//! let mut tree = BTree::EMPTY;
//! tree.insert(&mut txn, b"ferry", b"Staten Island")?;
//! txn.set_root(tree.root());
//! txn.commit()?;
//!
//! let snapshot = pager.begin_read()?;
//! let found = BTree::at(snapshot.root()).get(&snapshot, b"ferry")?;
//! assert_eq!(found.as_deref(), Some(&b"Staten Island"[..]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those before it, and imports a name from the module that defines it:
//
// format, hash, error, page, counts, pool, header, free_list, vfs, disk, options, wal, store,
// snapshot, txn, pager, chain, btree, inspect, sim
mod btree;
mod chain;
mod counts;
mod disk;
mod error;
mod format;
mod free_list;
mod hash;
mod header;
pub mod inspect;
mod options;
mod page;
mod pager;
mod pool;
#[cfg(feature = "sim")]
pub mod sim;
mod snapshot;
mod store;
mod txn;
mod vfs;
mod wal;

pub use btree::{BTree, Entry};
pub use chain::{Chain, ChainPos};
pub use counts::{Counts, Meter};
pub use error::{Error, Result};
pub use format::{FORMAT_VERSION, PageId, PageKind};
pub use free_list::FreePages;
pub use header::payload_size_of;
pub use options::{Durability, Options};
pub use page::{Page, ReadPages};
pub use pager::Pager;
pub use snapshot::Snapshot;
pub use store::destroy;
pub use txn::WriteTxn;
pub use vfs::{Access, Changes, File, Lock, Map, OsVfs, Vfs};
pub use wal::path_for as wal_path;
