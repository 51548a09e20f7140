//! A 2+3 R-tree of road versions: the open ones in a 2D R-tree, and the closed ones in a 3D one.
//!
//! The paper has an I+3 R-Tree, whose open versions are a list by time, which every query would
//! scan. TMININD and TMAX3D show which side a query's time rules out.

use sest_pager::{PageId, ReadPages, WriteTxn};
use sest_rtree::{Entry, RTree};

use crate::Result;
use crate::codec::{Decoded, Put, Reader};
use crate::model::road::{Road, RoadNumber};
use crate::model::{Rect, Span, Tick};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Versions {
    open: RTree<f32, u32, 2>,
    closed: RTree<f32, u32, 3>,
    /// No open version starts earlier, and no closed one ends later.
    open_since: Tick,
    closed_until: Tick,
}

/// Rounding is monotonic, so boxes that touch still do.
fn flat(rect: &Rect) -> sest_rtree::Rect<f32, 2> {
    sest_rtree::Rect {
        min: [rect.xmin as f32, rect.ymin as f32],
        max: [rect.xmax as f32, rect.ymax as f32],
    }
}

fn solid(rect: &Rect, span: Span) -> sest_rtree::Rect<f32, 3> {
    let sest_rtree::Rect { min, max } = flat(rect);
    sest_rtree::Rect {
        min: [min[0], min[1], span.first as f32],
        max: [max[0], max[1], span.last as f32],
    }
}

/// The entries of some roads' versions.
#[derive(Debug, PartialEq)]
pub struct Listing {
    open: Vec<Entry<f32, u32, 2>>,
    closed: Vec<Entry<f32, u32, 3>>,
    open_since: Tick,
    closed_until: Tick,
}

impl Listing {
    pub const EMPTY: Self = Self {
        open: Vec::new(),
        closed: Vec::new(),
        open_since: Tick::MAX,
        closed_until: Tick::MIN,
    };

    pub fn add(&mut self, value: RoadNumber, road: &Road) {
        for (span, line) in road.during(Span::ALL) {
            if span.last == Tick::MAX {
                self.open.push(Entry { rect: flat(&line.bounds()), value });
                self.open_since = self.open_since.min(span.first);
            } else {
                self.closed.push(Entry { rect: solid(&line.bounds(), span), value });
                self.closed_until = self.closed_until.max(span.last);
            }
        }
    }
}

impl Versions {
    pub const EMPTY: Self = Self {
        open: RTree::empty(),
        closed: RTree::empty(),
        open_since: Tick::MAX,
        closed_until: Tick::MIN,
    };

    pub fn encode(&self, out: &mut Vec<u8>) {
        [self.open.root(), self.closed.root()].into_iter().for_each(|root| out.put_page(root));
        [self.open_since, self.closed_until].into_iter().for_each(|tick| out.put_signed(tick));
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let (open, closed) = (RTree::at(reader.page()?), RTree::at(reader.page()?));
        Ok(Self { open, closed, open_since: reader.signed()?, closed_until: reader.signed()? })
    }

    /// Adds the roads that may have a version in a box during a span. One may come twice.
    pub fn search(
        &self,
        pages: &dyn ReadPages,
        rect: &Rect,
        span: Span,
        found: &mut Vec<RoadNumber>,
    ) -> Result<()> {
        let open = (span.last >= self.open_since)
            .then(|| self.open.search(pages, flat(rect)).map(|entry| Ok(entry?.value)));
        let closed = (span.first <= self.closed_until)
            .then(|| self.closed.search(pages, solid(rect, span)).map(|entry| Ok(entry?.value)));
        open.into_iter()
            .flatten()
            .chain(closed.into_iter().flatten())
            .try_for_each(|road: Result<_>| road.map(|road| found.push(road)))
    }

    pub fn rebuild(
        &mut self,
        txn: &mut WriteTxn,
        Listing { open, closed, open_since, closed_until }: Listing,
    ) -> Result<()> {
        self.open.free(txn)?;
        self.closed.free(txn)?;
        *self = Self {
            open: RTree::bulk_load(txn, open)?,
            closed: RTree::bulk_load(txn, closed)?,
            open_since,
            closed_until,
        };
        Ok(())
    }

    pub fn change(&mut self, txn: &mut WriteTxn, gone: Listing, new: Listing) -> Result<()> {
        gone.open.iter().try_for_each(|entry| self.open.remove(txn, entry).map(drop))?;
        gone.closed.iter().try_for_each(|entry| self.closed.remove(txn, entry).map(drop))?;
        new.open.into_iter().try_for_each(|entry| self.open.insert(txn, entry))?;
        new.closed.into_iter().try_for_each(|entry| self.closed.insert(txn, entry))?;
        self.open_since = self.open_since.min(new.open_since);
        self.closed_until = self.closed_until.max(new.closed_until);
        Ok(())
    }

    pub fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        Ok([self.open.check(pages)?, self.closed.check(pages)?].concat())
    }

    /// Whether it has exactly these entries, and no query's time rules one out wrongly.
    pub fn lists(&self, pages: &dyn ReadPages, listing: Listing) -> Result<bool> {
        fn same<const D: usize>(
            tree: impl Iterator<Item = sest_rtree::Result<Entry<f32, u32, D>>>,
            listed: Vec<Entry<f32, u32, D>>,
        ) -> Result<bool> {
            let [found, listed] =
                [tree.collect::<Result<Vec<_>, _>>()?, listed].map(|mut entries| {
                    entries.sort_by_key(|entry| {
                        (
                            entry.value,
                            [entry.rect.min, entry.rect.max].map(|corner| corner.map(f32::to_bits)),
                        )
                    });
                    entries
                });
            Ok(found == listed)
        }
        Ok(self.open_since <= listing.open_since
            && self.closed_until >= listing.closed_until
            && same(self.open.search(pages, flat(&Rect::EVERYWHERE)), listing.open)?
            && same(
                self.closed.search(pages, solid(&Rect::EVERYWHERE, Span::ALL)),
                listing.closed,
            )?)
    }
}
