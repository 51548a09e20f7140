//! A collection's history on pages, and how it changes.
//!
//! History is runs (see `model::run`). The newest are in the *head*, which is one log on disk and
//! an index in memory. The rest are in immutable *segments*.
//!
//! **Each tick of each object is visible in at most one place.** Every change is a [`Patch`] that
//! *claims* some spans of some objects and brings the runs that now fill them. The head's claims
//! hide whatever segments say. When a patch is sealed, the segments that it overrules are cut short
//! or given *hidden spans*. So segments have no order of precedence: a query searches each, and any
//! of them can be merged.

mod attributes;
pub mod catalog;
pub mod chain;
mod changed;
pub mod dictionary;
pub mod edit;
mod entries;
pub mod head;
pub mod head_log;
mod history;
pub mod latest;
mod lazy_array;
mod metadata;
pub mod network;
mod page_cache;
pub mod patch;
pub mod pending;
mod reader;
mod roads;
mod search;
pub mod segment;
mod selection;
pub mod table;

pub use changed::Mark;
pub use entries::Walk;
pub use history::History;
pub use page_cache::PageCache;
pub use patch::Patch;
pub use reader::TrackReader;
pub use roads::Roads;
pub use search::{Source, SourceNode};

use crate::threads::Threads;

/// How large a piece of work may get: in weights (see `Tracks::weight`), and in threads.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// A head that grows past this is sealed.
    pub head: u64,
    /// A segment is built in memory, so none is much larger than this.
    pub segment: u64,
    pub threads: Threads,
}

impl Sizes {
    /// Some slack lets a segment that was sealed a little too large be rewritten as one.
    pub fn largest_segment(self) -> u64 {
        self.segment + self.segment / 4
    }

    /// The number of segments into which merging cuts `weight`.
    pub fn segments_for(self, weight: u64) -> u64 {
        if weight <= self.largest_segment() { 1 } else { weight.div_ceil(self.segment) }
    }
}

impl Default for Sizes {
    fn default() -> Self {
        Self { head: 1 << 16, segment: 1 << 21, threads: Threads::default() }
    }
}
