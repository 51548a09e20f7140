//! The stream that measures fold: an object's selected reports, each with the leg that starts at it.

use sest_pager::ReadPages;

use super::Sample;
use crate::Result;
use crate::model::{Entry, Object, Rect, Span, Tick};
use crate::query::Scope;
use crate::store::{Roads, Walk};

#[derive(Clone, Copy)]
pub(super) struct Fix {
    pub report: Entry,
    /// Its shape, or on roads its point.
    pub rect: Rect,
    pub leg: Option<LegOut>,
}

#[derive(Clone, Copy)]
pub(super) struct LegOut {
    /// The time of the report that it leads to, which may fail the selection.
    pub end: Tick,
    pub length: f64,
}

impl Fix {
    pub fn time(&self) -> Tick {
        self.report.time
    }
}

impl<'a> Scope<'a> {
    /// Yields the fixes within `span`, after the one that holds at its start. The last has its leg
    /// only if the walk `looks_ahead`.
    #[inline]
    pub(super) fn each_fix(
        &self,
        pages: &dyn ReadPages,
        (object, span): (Object, Span),
        looks_ahead: bool,
        mut found: impl FnMut(Fix) -> Result<()>,
    ) -> Result<()> {
        let history = self.history;
        let holes =
            history.selection.as_ref().map(|it| it.holes(history, pages, (object, span), None));
        let holes = holes.transpose()?.unwrap_or_default();
        if holes == [span] {
            return Ok(());
        }
        let (mut holes, roads) = (holes.into_iter().peekable(), history.roads(pages));
        let walk = Walk { cache: None, looks_ahead };
        history.each_entry(pages, (object, span), walk, &mut |entry, _, next| {
            self.control.check()?;
            let tick = entry.time.max(span.first);
            while holes.next_if(|hole| hole.last < tick).is_some() {}
            if entry.is_removal() || holes.peek().is_some_and(|hole| hole.contains(tick)) {
                return Ok(());
            }
            self.fix(roads.as_ref(), entry, next)?.map_or(Ok(()), &mut found)
        })
    }

    #[inline]
    fn fix(
        &self,
        roads: Option<&Roads<'_>>,
        report: &Entry,
        next: Option<&Entry>,
    ) -> Result<Option<Fix>> {
        let rect = roads.map_or(Ok(Some(report.rect)), |roads| roads.point_of(report))?;
        let leg = |to: &Entry| {
            self.history.leg_length(roads, report, to).map(|length| LegOut { end: to.time, length })
        };
        let leg =
            next.filter(|next| self.history.rules.are_joined(report, next)).map(leg).transpose()?;
        Ok(rect.map(|rect| Fix { report: *report, rect, leg }))
    }

    /// Yields the fixes of each unbroken track within `span`, and None after each track.
    #[inline]
    pub(super) fn each_track(
        &self,
        pages: &dyn ReadPages,
        (object, span): (Object, Span),
        mut found: impl FnMut(Option<Fix>) -> Result<()>,
    ) -> Result<()> {
        let mut last_leg = None::<Option<LegOut>>;
        self.each_fix(pages, (object, span), false, |fix| {
            if fix.time() < span.first {
                return Ok(());
            }
            if last_leg
                .replace(fix.leg)
                .is_some_and(|leg| leg.is_none_or(|leg| leg.end != fix.time()))
            {
                found(None)?;
            }
            found(Some(fix))
        })?;
        last_leg.map_or(Ok(()), |_| found(None))
    }

    /// The speed of covering `length` between two ticks.
    #[inline]
    pub(super) fn speed(&self, length: f64, from: Tick, to: Tick) -> f64 {
        length / self.history.record.settings.clock.duration(to.abs_diff(from) as f64)
    }

    pub(super) fn sample(&self, Fix { report, rect, .. }: &Fix) -> Result<Sample<'a>> {
        let on_road =
            self.history.is_on_roads().then(|| self.on_road(report.road(), report.fraction()));
        Ok(Sample {
            id: self.history.loaded_id(report.object)?,
            time: report.time,
            shape: self.history.record.settings.shape_of(*rect),
            on_road: on_road.transpose()?,
        })
    }
}
