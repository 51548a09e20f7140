//! Inspecting a file that may be damaged, for dumping and salvage. Nothing here writes.
//!
//! ```
//! use sest_pager::inspect::RawFile;
//! use sest_pager::{PageId, PageKind};
//!
//! # let dir = tempfile::tempdir()?;
//! # let path = dir.path().join("example.sest");
//! # sest_pager::Options::new().create(true).open(&path)?;
//! let file = RawFile::open(&path)?;
//! assert!(file.problems().is_empty());
//! let page = file.raw_page(PageId::HEADER)?;
//! assert!(page.kind == PageKind::HEADER && page.checksum_ok);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decode;
mod frames;
mod header;
mod raw;

pub use decode::{BTreeCell, BTreeNode, CellBody, FreeListPage};
pub use frames::{FrameInfo, FrameState};
pub use header::HeaderInfo;
pub use raw::{RawFile, RawPage};
