//! Reading a part: the unit that a segment's R-tree leads to.

use sest_pager::{PageId, ReadPages};

use super::tree::Node;
use crate::codec::block::{RunFilter, RunSink};
use crate::model::{Entry, Rules, Span};
use crate::{Error, Result};

/// The page format of a method's parts. Several methods may share one.
pub trait PartFormat {
    /// Yields every run of a part that may touch the window, clipped to the span. `entries` is a
    /// scratch buffer.
    fn read(
        pages: &dyn ReadPages,
        part: &Node,
        wanted: RunFilter<'_>,
        entries: &mut Vec<Entry>,
        found: &mut RunSink<'_>,
    ) -> Result<()>;

    /// Every page of the part that starts at `first`.
    fn pages(pages: &dyn ReadPages, first: PageId) -> Result<Vec<PageId>>;

    /// Verifies a part's structure. Returns disjoint spans whose reading decodes all of it.
    fn audit(pages: &dyn ReadPages, first: PageId, rules: Rules) -> Result<Vec<Span>>;
}

/// The format of a method that writes no parts. Only a damaged segment lists one.
pub struct NoParts;

fn unexpected<T>(page: PageId) -> Result<T> {
    Err(Error::corrupt(page, "its segment lists it as a part, but the method has none"))
}

impl PartFormat for NoParts {
    fn read(
        _: &dyn ReadPages,
        part: &Node,
        _: RunFilter<'_>,
        _: &mut Vec<Entry>,
        _: &mut RunSink<'_>,
    ) -> Result<()> {
        unexpected(part.page)
    }

    fn pages(_: &dyn ReadPages, first: PageId) -> Result<Vec<PageId>> {
        unexpected(first)
    }

    fn audit(_: &dyn ReadPages, first: PageId, _: Rules) -> Result<Vec<Span>> {
        unexpected(first)
    }
}
