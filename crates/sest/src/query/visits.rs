//! Visits: the maximal spans that objects spend in a region, by id.
//!
//! Pages give the spans in no order, so all of an object's must be found before any is returned.
//! When they outgrow the budget, the later ids are left to another pass.

use std::sync::Arc;

use sest_pager::{Meter, ReadPages};

use super::presence::PARTS_ON_ONE_THREAD;
use super::spans::{Spans, Stays, until};
use super::{Rows, Scope, SearchTarget, Visit};
use crate::Result;
use crate::model::{Object, Region, Run, Span, ZoneIndex, ZoneNumber};
use crate::store::SourceNode;

const PARTS_TO_A_ROUND: usize = 1024;
const PARTS_TO_A_TASK: usize = 32;

/// The ids after one object's and up to another's; either end may be open.
#[derive(Clone, Copy, Default)]
pub(super) struct IdRange {
    after: Option<Object>,
    until: Option<Object>,
}

impl IdRange {
    /// The ids after these, if there are any.
    pub fn rest(self) -> Option<Self> {
        self.until.map(|last| Self { after: Some(last), until: None })
    }
}

impl<'a> Scope<'a> {
    pub fn visits(
        self,
        region: &Region,
        span: Span,
        min_dwell: u64,
    ) -> Result<Rows<'a, Visit<'a>>> {
        let zones = ZoneIndex::of(self.area(region)?);
        Ok(self.stays(zones, span, min_dwell, move |stays| {
            stays.into_iter().map(|((object, _), stay)| self.visit(object, stay, span)).collect()
        }))
    }

    pub(super) fn visit(&self, object: Object, stay: Span, period: Span) -> Result<Visit<'a>> {
        Ok(Visit {
            id: self.history.loaded_id(object)?,
            from: stay.first,
            until: until(stay, period),
        })
    }

    /// The rows that `rows` makes of each pass's stays. Those are of whole objects, by id, first
    /// tick and zone.
    pub(super) fn stays<T>(
        self,
        zones: Arc<ZoneIndex>,
        span: Span,
        min_dwell: u64,
        mut rows: impl FnMut(Vec<((Object, ZoneNumber), Span)>) -> Result<Vec<T>> + Send + 'a,
    ) -> Rows<'a, T> {
        let mut next = Some(IdRange::default());
        Rows::lazy(self.meter(), move |pages| {
            let Some(mut ids) = next else { return Ok(None) };
            let Spans(mut stays) = self.stays_of(pages, &zones, span, &mut ids)?;
            next = ids.rest();
            stays.retain(|(_, stay)| stay.ticks() >= min_dwell);
            for own in stays.chunk_by_mut(|a, b| a.0.0 == b.0.0) {
                own.sort_unstable_by_key(|&((_, zone), stay)| (stay.first, zone));
            }
            rows(stays).map(Some)
        })
    }

    /// Shortens `ids` and drops the later of `items`, which are by id. Returns the number of items
    /// at which to repeat this.
    pub(super) fn keep_within_budget<T>(
        &self,
        ids: &mut IdRange,
        items: &mut Vec<T>,
        object: impl Fn(&T) -> Object,
    ) -> usize {
        if let Some(last) = items.get(self.budget / 2) {
            ids.until = Some(object(last));
            items.retain(|item| self.is_among(*ids, object(item)));
        }
        // One object's items may exceed the budget, and cannot be split.
        self.budget.max(items.len() * 3 / 2)
    }

    /// The object's id must have been loaded.
    pub(super) fn is_among(&self, ids: IdRange, object: Object) -> bool {
        let after = |bound| self.history.dictionary.compare(object, bound).is_gt();
        ids.after.is_none_or(after) && !ids.until.is_some_and(after)
    }

    /// The longest stays of the objects in `ids`, by id. Shortens `ids` to fit the budget.
    ///
    /// A long search shares its pages out among threads, in rounds between which the budget is kept.
    fn stays_of(
        &self,
        meter: &Meter<'_>,
        zones: &ZoneIndex,
        span: Span,
        ids: &mut IdRange,
    ) -> Result<Stays> {
        let (mut stays, mut limit, mut searched) = (Stays::new(), self.budget, 0);
        let mut keep_budget = |stays: &mut Stays, ids: &mut IdRange| {
            if stays.0.len() > limit {
                self.arrange(meter, stays)?;
                limit = self.keep_within_budget(ids, &mut stays.0, |stay| stay.0.0);
            }
            Ok(())
        };
        let (mut rest, mut entries) = (Vec::new(), Vec::new());
        for source in self.history.sources(span) {
            self.history.parts(source, meter, zones.cover(), &mut |part| {
                searched += 1;
                // A part with no page of its own may be a whole segment.
                if searched > PARTS_ON_ONE_THREAD && !part.node.page.is_none() {
                    rest.push(part);
                    return Ok(());
                }
                self.search_part(meter, &part, zones, &mut entries, &mut |run| {
                    self.add_stays(&mut stays, meter, run, (zones, *ids))?;
                    keep_budget(&mut stays, ids)
                })
            })?;
        }
        for (round, parts) in rest.chunks(PARTS_TO_A_ROUND).enumerate() {
            self.control.reach(round * PARTS_TO_A_ROUND, rest.len())?;
            stays.0.extend(self.stays_in_parts(meter, parts, (zones, *ids))?);
            keep_budget(&mut stays, ids)?;
        }
        self.control.reach(1, 1)?;
        self.arrange(meter, &mut stays).map(|()| stays)
    }

    fn stays_in_parts(
        &self,
        meter: &Meter<'_>,
        parts: &[SourceNode<'_>],
        wanted: (&ZoneIndex, IdRange),
    ) -> Result<Vec<((Object, ZoneNumber), Span)>> {
        let shares = self.threads.map(parts.chunks(PARTS_TO_A_TASK).collect(), |parts| {
            let (mut stays, own, mut entries) = (Stays::new(), self.meter(), Vec::new());
            for part in parts {
                let mut add = |run: Run<'_>| self.add_stays(&mut stays, &own, run, wanted);
                self.search_part(&own, part, wanted.0, &mut entries, &mut add)?;
            }
            stays.join();
            Ok::<_, crate::Error>((stays, own))
        })?;
        shares.iter().for_each(|(_, own)| meter.absorb(own));
        Ok(shares.into_iter().flat_map(|(stays, _)| stays.0).collect())
    }

    #[inline]
    fn add_stays(
        &self,
        stays: &mut Stays,
        pages: &dyn ReadPages,
        run: Run<'_>,
        (zones, ids): (&ZoneIndex, IdRange),
    ) -> Result<()> {
        self.history.dictionary.load(pages, run.object())?;
        if self.is_among(ids, run.object()) {
            stays.add(run, zones, self.history.placed);
        }
        Ok(())
    }

    fn arrange(&self, pages: &dyn ReadPages, stays: &mut Stays) -> Result<()> {
        stays.join();
        let sorted = self.by_id(pages, &stays.0, |stay| stay.0.0)?.collect();
        stays.0 = sorted;
        Ok(())
    }
}
