//! Detects a node with two links to it.
//!
//! Levels rule out cycles, but a damaged tree could still link one child many times at each level, which would
//! repeat answers and make a traversal take exponential time.

use std::collections::BTreeSet;

use sest_pager::PageId;

use crate::Result;
use crate::error::corrupt;

/// Most queries read fewer nodes than this, and so never allocate here.
const INLINE: usize = 16;

/// The pages that a traversal has met.
#[derive(Debug, Default)]
pub(crate) struct Visited {
    first: [u32; INLINE],
    count: usize,
    rest: BTreeSet<u32>,
}

impl Visited {
    /// Fails if the page was met before.
    #[inline]
    pub(crate) fn visit(&mut self, page: PageId) -> Result<()> {
        let id = page.get();
        if self.first[..self.count].contains(&id) || (self.count == INLINE && !self.rest.insert(id))
        {
            return Err(corrupt(page, "its R-tree node is linked more than once"));
        }
        if let Some(free) = self.first.get_mut(self.count) {
            *free = id;
            self.count += 1;
        }
        Ok(())
    }
}
