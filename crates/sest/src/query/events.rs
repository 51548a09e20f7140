//! Events: who entered, left and moved, by time.
//!
//! They are the ends of stays, and the reports within them. A stretch of time is searched together
//! with the tick before it, or with enough on both sides to judge a min dwell. When it holds more
//! than the budget, its end is left for the next pass.

use std::sync::Arc;

use sest_pager::ReadPages;

use super::spans::Stays;
use super::{Event, EventKind, Rows, Scope};
use crate::Result;
use crate::method::moves::Move;
use crate::method::time_array::TimeArray;
use crate::model::{Area, Object, Region, Rules, Run, Span, Tick, ZoneIndex, ZoneNumber};

/// Which events a query tells. By default it is every entering and leaving.
///
/// ```
/// let settled = sest::EventFilter::new().with_min_dwell(60).with_moves(true);
/// assert_ne!(settled, sest::EventFilter::default());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct EventFilter {
    moves: bool,
    min_dwell: u64,
}

impl EventFilter {
    /// Every entering and leaving.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to tell each report of an object that stays inside, too.
    pub fn with_moves(self, moves: bool) -> Self {
        Self { moves, ..self }
    }

    /// Leaves out the events of visits that have fewer ticks, within the period and outside it.
    pub fn with_min_dwell(self, ticks: u64) -> Self {
        Self { min_dwell: ticks, ..self }
    }
}

/// Unsorted events. They are returned with the last tick up to which they are complete.
type Events = Vec<(Tick, Object, ZoneNumber, EventKind)>;

/// What has been found for the events of `span`.
struct EventPass {
    span: Span,
    filter: EventFilter,
    stays: Stays,
    /// The reports that lie inside, if moves are wanted.
    reports: Vec<((Object, ZoneNumber), Tick)>,
}

impl EventPass {
    fn searched(&self) -> Span {
        let margin = self.filter.min_dwell.max(1);
        Span {
            first: self.span.first.saturating_sub_unsigned(margin),
            last: self.span.last.saturating_add_unsigned(margin - 1),
        }
    }

    fn len(&self) -> usize {
        self.stays.0.len() + self.reports.len()
    }

    fn add(&mut self, run: Run<'_>, zones: &ZoneIndex, rules: Rules) {
        let Some(run) = run.clip(self.searched(), rules) else { return };
        self.stays.add(run, zones, rules);
        let reports = run.owned().iter().filter(|_| self.filter.moves);
        for report in reports.filter(|entry| entry.is_report() && self.span.contains(entry.time)) {
            zones.each_holding(&report.rect, |zone| {
                self.reports.push(((report.object, zone), report.time))
            });
        }
    }

    /// Shortens the span so that about `most` stays and reports start within it.
    fn shorten(&mut self, most: usize) {
        self.stays.join();
        let reports = self.reports.iter().map(|&(_, time)| time);
        let mut times: Vec<_> =
            self.stays.0.iter().map(|(_, stay)| stay.first).chain(reports).collect();
        if times.len() > most {
            let last = (*times.select_nth_unstable(most).1).clamp(self.span.first, self.span.last);
            self.span.last = last;
            let searched = self.searched();
            self.stays.0.retain(|(_, stay)| stay.first <= searched.last);
            self.reports.retain(|&(_, time)| time <= last);
        }
    }

    fn into_events(mut self) -> (Events, Tick) {
        self.stays.join();
        let (mut stays, mut events) = (self.stays.0, Vec::new());
        stays.retain(|(_, stay)| stay.ticks() >= self.filter.min_dwell);
        for &((object, zone), stay) in &stays {
            events.push((stay.first, object, zone, EventKind::Enter));
            events.extend(
                stay.last.checked_add(1).map(|time| (time, object, zone, EventKind::Leave)),
            );
        }
        for (key, time) in self.reports {
            let earlier =
                &stays[..stays.partition_point(|&(own, stay)| (own, stay.first) < (key, time))];
            if earlier.last().is_some_and(|&(own, stay)| own == key && stay.contains(time)) {
                events.push((time, key.0, key.1, EventKind::Move));
            }
        }
        events.retain(|&(time, ..)| self.span.contains(time));
        (events, self.span.last)
    }
}

impl<'a> Scope<'a> {
    pub fn events(
        self,
        region: &Region,
        span: Span,
        filter: EventFilter,
    ) -> Result<Rows<'a, Event<'a>>> {
        Ok(self.events_in(ZoneIndex::of(self.area(region)?), span, filter, |event, _| event))
    }

    /// By time, id and zone.
    pub(super) fn events_in<T>(
        self,
        zones: Arc<ZoneIndex>,
        span: Span,
        filter: EventFilter,
        row: impl Fn(Event<'a>, ZoneNumber) -> T + Send + 'a,
    ) -> Rows<'a, T> {
        let mut rest = Some(span);
        Rows::lazy(self.meter(), move |pages| {
            let Some(span) = rest else { return Ok(None) };
            let (mut events, last) = self.event_pass(pages, &zones, span, filter)?;
            self.control.reach(1, 1)?;
            rest = Span::after(last).and_then(|after| after.intersect(span));
            let dictionary = &self.history.dictionary;
            events.iter().try_for_each(|&(_, object, ..)| dictionary.load(pages, object))?;
            events.sort_unstable_by(|a, b| {
                a.0.cmp(&b.0).then_with(|| dictionary.compare(a.1, b.1)).then(a.2.cmp(&b.2))
            });
            // A report may lie in two regions of one zone.
            events.dedup();
            let event = |(time, object, zone, kind)| {
                Ok(row(Event { id: self.history.loaded_id(object)?, time, kind }, zone))
            };
            events.into_iter().map(event).collect::<Result<_>>().map(Some)
        })
    }

    fn event_pass(
        &self,
        pages: &dyn ReadPages,
        zones: &ZoneIndex,
        span: Span,
        filter: EventFilter,
    ) -> Result<(Events, Tick)> {
        let mut pass = EventPass { span, filter, stays: Stays::new(), reports: Vec::new() };
        if let Some(area) =
            zones.sole_area().filter(|_| filter.min_dwell <= 1 && span.first > Tick::MIN)
            && let Some(log) = self.history.sole_log(pass.searched())
        {
            return self.read_log(log, pages, area, span, filter.moves);
        }
        self.fill(&mut pass, pages, zones).map(|()| pass.into_events())
    }

    /// Under step motion every event is a move-in or a move-out, and one within the area is both.
    fn read_log(
        &self,
        log: TimeArray,
        pages: &dyn ReadPages,
        area: &Area,
        span: Span,
        moves: bool,
    ) -> Result<(Events, Tick)> {
        self.control.check()?;
        let (mut found, mut last) = (Vec::new(), span.last);
        log.read(
            pages,
            span.first,
            self.history.placed,
            &mut |Move { span, out, from, .. }| {
                if found.len() > self.budget {
                    last = last.min(span.first);
                }
                found.extend((span.first <= last && area.holds(&from.rect)).then_some((
                    span.first,
                    from.object,
                    out,
                    from.time,
                )));
                span.first <= last
            },
        )?;
        found.sort_unstable();
        let event = |both: &[(Tick, Object, bool, Tick)]| {
            let (time, object, out, reported) = both[0];
            match (both.len(), out) {
                (1, true) => Some((time, object, 0, EventKind::Leave)),
                (1, false) => Some((time, object, 0, EventKind::Enter)),
                _ => (moves && reported == time).then_some((time, object, 0, EventKind::Move)),
            }
        };
        Ok((found.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter_map(event).collect(), last))
    }

    fn fill(&self, pass: &mut EventPass, pages: &dyn ReadPages, zones: &ZoneIndex) -> Result<()> {
        let mut limit = self.budget;
        let sources: Vec<_> = self.history.sources(pass.searched()).collect();
        for (done, &(source, span)) in sources.iter().enumerate() {
            self.control.reach(done, sources.len())?;
            let Some(span) = span.intersect(pass.searched()) else { continue };
            self.search_in((source, span), pages, zones, &mut |run| {
                pass.add(run, zones, self.history.placed);
                if pass.len() > limit {
                    // Each object present at the first tick has a stay, so the budget counts beyond
                    // those.
                    let present = pass.stays.0.iter().filter(|s| s.1.first <= pass.span.first);
                    pass.shorten(present.count() + self.budget / 2);
                    limit = pass.len() + self.budget.max(pass.len()) / 2;
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
