//! Visits: the longest spans that objects spend in a region, by id.
//!
//! Pages give the spans in no order, so all of an object's must be in hand before any is told. When
//! they outgrow the budget, the later ids are left to another pass.

use sest_pager::ReadPages;

use super::{Rows, Scope, Visit};
use crate::Result;
use crate::model::{Area, Object, Region, Rules, Run, Span};

/// Spans in which objects are inside.
#[derive(Default)]
pub(super) struct Stays(pub Vec<(Object, Span)>);

impl Stays {
    pub fn add(&mut self, run: Run<'_>, area: &Area, rules: Rules) {
        let (object, start) = (run.object(), self.0.len());
        for piece in run.pieces(rules) {
            area.spans_inside(&piece, &mut |span| match self.0[start..].last_mut() {
                Some((_, last)) if last.reaches(span) => last.last = span.last,
                _ => self.0.push((object, span)),
            });
        }
    }

    /// Sorts by object and time, and joins the spans that meet.
    pub fn join(&mut self) {
        self.0.sort_unstable();
        self.0.dedup_by(|next, kept| {
            let meet = next.0 == kept.0 && kept.1.reaches(next.1);
            if meet {
                kept.1 = kept.1.hull(next.1);
            }
            meet
        });
    }
}

/// The ids after one object's and up to another's; either end may be open.
#[derive(Clone, Copy, Default)]
pub(super) struct IdRange {
    pub after: Option<Object>,
    pub until: Option<Object>,
}

impl<'a> Scope<'a> {
    pub fn visits(
        self,
        region: &Region,
        span: Span,
        min_dwell: u64,
    ) -> Result<Rows<'a, Visit<'a>>> {
        let (area, mut next) = (self.area(region)?, Some(IdRange::default()));
        Ok(Rows::lazy(self.meter(), move |pages| {
            let Some(mut ids) = next else { return Ok(None) };
            let Stays(stays) = self.stays_of(pages, &area, span, &mut ids)?;
            next = ids.until.map(|last| IdRange { after: Some(last), until: None });
            let long = stays.into_iter().filter(|(_, stay)| stay.ticks() >= min_dwell);
            let visit = |(object, stay): (Object, Span)| {
                let until = (stay.last < span.last).then(|| stay.last + 1);
                Ok(Visit { id: self.history.id(object)?, from: stay.first, until })
            };
            long.map(visit).collect::<Result<_>>().map(Some)
        }))
    }

    pub(super) fn is_among(&self, ids: IdRange, object: Object) -> bool {
        let after = |bound| self.history.dictionary.compare(object, bound).is_gt();
        ids.after.is_none_or(after) && !ids.until.is_some_and(after)
    }

    /// The longest stays of the objects in `ids`, by id and time. Shortens `ids` to fit the budget.
    fn stays_of(
        &self,
        pages: &dyn ReadPages,
        area: &Area,
        span: Span,
        ids: &mut IdRange,
    ) -> Result<Stays> {
        let (mut stays, mut limit) = (Stays::default(), self.budget);
        self.history.search(pages, area, span, &mut |run| {
            if self.is_among(*ids, run.object()) {
                stays.add(run, area, self.history.rules);
            }
            if stays.0.len() > limit {
                stays.join();
                self.sort_by_id(&mut stays.0, |stay| stay.0);
                if let Some(&(last, _)) = stays.0.get(self.budget / 2) {
                    ids.until = Some(last);
                    stays.0.retain(|stay| self.is_among(*ids, stay.0));
                }
                // One object's stays may be more than the budget, and cannot be split.
                limit = self.budget.max(stays.0.len() * 3 / 2);
            }
            Ok(())
        })?;
        stays.join();
        self.sort_by_id(&mut stays.0, |stay| stay.0);
        Ok(stays)
    }
}
