//! Finding road versions by place and time.
//!
//! The closed ones are in a 3D R-tree. The open ones are in the list, all of which the paper scans;
//! here an R-tree with a box for each stretch leads to those worth scanning. An entry stands for the
//! stretch of the road that it names, so format 1's entry for each road serves too. TMININD and TMAX3D
//! show which side a query's time rules out.

use std::collections::BTreeMap;

use sest_pager::{PageId, ReadPages, WriteTxn};
use sest_rtree::{Entry, RTree};

use super::{STRETCH_ROADS, Stretch};
use crate::Result;
use crate::codec::{Decoded, Put, Reader};
use crate::model::road::RoadNumber;
use crate::model::{Rect, Span, Tick};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Versions {
    stretches: RTree<f32, u32, 2>,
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

/// The entries for some stretches: for their used roads, or for their quiet ones.
#[derive(Debug, PartialEq)]
pub struct Listing {
    stretches: Vec<Entry<f32, u32, 2>>,
    /// The open versions, which those cover.
    open: Vec<Entry<f32, u32, 2>>,
    closed: Vec<Entry<f32, u32, 3>>,
    open_since: Tick,
    closed_until: Tick,
}

impl Listing {
    pub const EMPTY: Self = Self {
        stretches: Vec::new(),
        open: Vec::new(),
        closed: Vec::new(),
        open_since: Tick::MAX,
        closed_until: Tick::MIN,
    };

    /// `first` is the number of the stretch's first road.
    pub fn add(&mut self, first: RoadNumber, stretch: &Stretch, used: bool) {
        let bounds = Some(stretch.bounds(used)).filter(|&bounds| bounds != Rect::NOWHERE);
        self.stretches.extend(bounds.map(|bounds| Entry { rect: flat(&bounds), value: first }));
        for (road, value) in stretch.roads.iter().zip(first..).filter(|(road, _)| road.used == used)
        {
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
}

impl Versions {
    pub const EMPTY: Self = Self {
        stretches: RTree::empty(),
        closed: RTree::empty(),
        open_since: Tick::MAX,
        closed_until: Tick::MIN,
    };

    pub fn encode(&self, out: &mut Vec<u8>) {
        [self.stretches.root(), self.closed.root()].into_iter().for_each(|root| out.put_page(root));
        [self.open_since, self.closed_until].into_iter().for_each(|tick| out.put_signed(tick));
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let (stretches, closed) = (RTree::at(reader.page()?), RTree::at(reader.page()?));
        Ok(Self { stretches, closed, open_since: reader.signed()?, closed_until: reader.signed()? })
    }

    /// The first roads of the stretches that may have an open version in a box during a span.
    pub fn stretches(
        &self,
        pages: &dyn ReadPages,
        rect: &Rect,
        span: Span,
    ) -> Result<Vec<RoadNumber>> {
        let mut firsts = Vec::new();
        if span.last >= self.open_since {
            for entry in self.stretches.search(pages, flat(rect)) {
                firsts.push(first_of_stretch(entry?.value));
            }
        }
        firsts.sort_unstable();
        firsts.dedup();
        Ok(firsts)
    }

    /// Adds the roads that may have a closed version in a box during a span. One may come twice.
    pub fn add_closed(
        &self,
        pages: &dyn ReadPages,
        rect: &Rect,
        span: Span,
        found: &mut Vec<RoadNumber>,
    ) -> Result<()> {
        if span.first <= self.closed_until {
            for entry in self.closed.search(pages, solid(rect, span)) {
                found.push(entry?.value);
            }
        }
        Ok(())
    }

    pub fn rebuild(&mut self, txn: &mut WriteTxn, listing: Listing) -> Result<()> {
        self.stretches.free(txn)?;
        self.closed.free(txn)?;
        *self = Self {
            stretches: RTree::bulk_load(txn, listing.stretches)?,
            closed: RTree::bulk_load(txn, listing.closed)?,
            open_since: listing.open_since,
            closed_until: listing.closed_until,
        };
        Ok(())
    }

    /// Replaces the entries of one stretch.
    pub fn change(&mut self, txn: &mut WriteTxn, old: &Listing, new: &Listing) -> Result<()> {
        let mut gone = Vec::new();
        for stretch in &old.stretches {
            for entry in self.stretches.search(txn, stretch.rect) {
                gone.extend(Some(entry?).filter(|it| first_of_stretch(it.value) == stretch.value));
            }
        }
        replace(txn, &mut self.stretches, &gone, &new.stretches)?;
        replace(txn, &mut self.closed, &old.closed, &new.closed)?;
        self.open_since = self.open_since.min(new.open_since);
        self.closed_until = self.closed_until.max(new.closed_until);
        Ok(())
    }

    pub fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        Ok([self.stretches.check(pages)?, self.closed.check(pages)?].concat())
    }

    /// Whether it leads to all these versions and to no others, and no query's time rules one out
    /// wrongly.
    pub fn lists(&self, pages: &dyn ReadPages, listing: Listing) -> Result<bool> {
        let mut boxes = BTreeMap::<_, Vec<_>>::new();
        for entry in self.stretches.search(pages, flat(&Rect::EVERYWHERE)) {
            let Entry { rect, value } = entry?;
            boxes.entry(first_of_stretch(value)).or_default().push(rect);
        }
        let is_covered = |open: &Entry<f32, u32, 2>| {
            let own = boxes.get(&first_of_stretch(open.value));
            own.is_some_and(|own| own.iter().any(|rect| rect.contains(&open.rect)))
        };
        let closed = self.closed.search(pages, solid(&Rect::EVERYWHERE, Span::ALL));
        let [found, listed] =
            [closed.collect::<Result<Vec<_>, _>>()?, listing.closed].map(|mut all| {
                all.sort_by_key(|it| {
                    (it.value, [it.rect.min, it.rect.max].map(|at| at.map(f32::to_bits)))
                });
                all
            });
        Ok(self.open_since <= listing.open_since
            && self.closed_until >= listing.closed_until
            && boxes.len() == listing.stretches.len()
            && listing.open.iter().all(is_covered)
            && found == listed)
    }
}

fn first_of_stretch(road: RoadNumber) -> RoadNumber {
    road - road % STRETCH_ROADS
}

/// Makes a tree that has `old` have `new` instead.
fn replace<const D: usize>(
    txn: &mut WriteTxn,
    tree: &mut RTree<f32, u32, D>,
    old: &[Entry<f32, u32, D>],
    new: &[Entry<f32, u32, D>],
) -> Result<()> {
    let common = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let (old, new) = (&old[common..], &new[common..]);
    let ending = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    old[..old.len() - ending].iter().try_for_each(|entry| tree.remove(txn, entry).map(drop))?;
    Ok(new[..new.len() - ending].iter().try_for_each(|entry| tree.insert(txn, *entry))?)
}
