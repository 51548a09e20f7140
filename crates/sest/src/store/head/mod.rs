//! The head: the patches since the last seal.
//!
//! On disk it is one page chain (see `head_log`). In memory it is a short stack of immutable
//! *slabs*, each of which overrules the older ones within its claims. A commit adds a slab, and the
//! newest few are merged as they pile up, so snapshots share nearly everything.

mod places;
mod slab;

use std::sync::Arc;

use sest_pager::PageId;
use slab::Slab;
pub use slab::SlabContent;

use super::Patch;
use crate::Result;
use crate::codec::block::{RunFilter, RunSink};
use crate::model::{Entry, Object, Rect, Rules, Run, Span};

/// Slabs are merged once that makes the largest of them this many times as large.
const GROWTH: u64 = 3;

#[derive(Clone, Default)]
pub struct Head {
    /// Oldest first.
    slabs: Vec<Arc<Slab>>,
    /// Around every claim.
    hull: Option<Span>,
}

impl Head {
    /// The content of each slab, oldest first.
    pub fn contents(&self) -> impl DoubleEndedIterator<Item = Result<&SlabContent>> {
        self.slabs.iter().map(|slab| slab.content())
    }

    /// The weight of all that has been logged.
    pub fn weight(&self) -> Result<u64> {
        self.contents().map(|content| Ok(content?.weight)).sum()
    }

    pub fn hull(&self) -> Option<Span> {
        self.hull
    }

    pub fn overlaps(&self, span: Span) -> bool {
        self.hull.is_some_and(|hull| hull.overlaps(span))
    }

    /// A rectangle around every piece, and perhaps around some that are overruled.
    pub fn bounds(&self, rules: Rules) -> Result<Rect> {
        self.contents()
            .try_fold(Rect::NOWHERE, |all, content| Ok(all.union(&content?.bounds(rules))))
    }

    pub fn apply(&mut self, patch: Patch, rules: Rules) {
        self.push(Slab::of(patch.tracks.weight(), patch, rules), rules);
    }

    /// Adds a stretch of the log that starts on `page`.
    pub fn replay(&mut self, log: Vec<u8>, page: PageId, rules: Rules) -> Result<()> {
        self.push(Slab::of_log(log, page, rules)?, rules);
        Ok(())
    }

    fn push(&mut self, slab: Option<Slab>, rules: Rules) {
        let Some(slab) = slab else { return };
        self.hull = Some(self.hull.map_or(slab.hull, |hull| hull.hull(slab.hull)));
        self.slabs.push(Arc::new(slab));
        let decoded = self.slabs.iter().rev().map_while(|slab| slab.content_if_decoded());
        let (mut total, mut largest, mut merged) = (0, 0, (0, 0));
        for (content, count) in decoded.clone().zip(1..) {
            (total, largest) = (total + content.weight, largest.max(content.weight));
            merged = if total >= GROWTH * largest { (count, total) } else { merged };
        }
        let (count, weight) = merged;
        if count > 1 {
            let mut patches: Vec<_> = decoded.take(count).map(|content| &content.patch).collect();
            patches.reverse();
            let slab = Slab::of(weight, Patch::overlay(&patches, rules), rules);
            self.slabs.truncate(self.slabs.len() - count);
            self.slabs.extend(slab.map(Arc::new));
        }
    }

    /// Yields what is left of a run outside the claims of the slabs from `first` on.
    #[inline]
    pub fn each_unclaimed(
        &self,
        first: usize,
        run: Run<'_>,
        rules: Rules,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        for (at, slab) in self.slabs.iter().enumerate().skip(first) {
            if !slab.hull.overlaps(run.span) {
                continue;
            }
            match slab.content()?.claims(run.object()) {
                [] => {}
                [only] if !only.overlaps(run.span) => {}
                [only] if only.covers(run.span) => return Ok(()),
                claims => {
                    let rest = |run: Run<'_>| self.each_unclaimed(at + 1, run, rules, found);
                    return run.each_outside(claims, rules, rest);
                }
            }
        }
        found(run)
    }

    /// Each slab that may have something within `span`, with its place.
    pub fn slabs_within(&self, span: Span) -> impl Iterator<Item = (usize, Result<&SlabContent>)> {
        let slabs = self.slabs.iter().enumerate();
        slabs
            .filter(move |(_, slab)| slab.hull.overlaps(span))
            .map(|(at, slab)| (at, slab.content()))
    }

    /// Yields every run that may touch the window, clipped to the span.
    pub fn search(&self, wanted: RunFilter<'_>, found: &mut RunSink<'_>) -> Result<()> {
        for (at, content) in self.slabs_within(wanted.span) {
            content?
                .search(wanted, &mut |run| self.each_unclaimed(at + 1, run, wanted.rules, found))?;
        }
        Ok(())
    }

    /// An object's last entry here, and whether the head claims all ticks after it.
    pub fn last_entry(&self, object: Object) -> Result<(Option<Entry>, bool)> {
        let mut last = None::<Entry>;
        for content in self.contents().rev() {
            let Some((own, claim)) = content?.last_entry(object) else { continue };
            last = last.filter(|last| last.time >= own.time).or(Some(own));
            if claim.covers(Span::since(own.time)) {
                return Ok((last, true));
            }
        }
        Ok((last, false))
    }

    /// All of it, as one patch.
    pub fn to_patch(&self, rules: Rules) -> Result<Patch> {
        let patches = self.contents().map(|content| Ok(&content?.patch));
        Ok(Patch::overlay(&patches.collect::<Result<Vec<_>>>()?, rules))
    }
}
