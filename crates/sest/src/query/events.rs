//! Events: who entered, left and moved, by time.
//!
//! They are the ends of stays, and the reports within them. A stretch of time is searched together
//! with the tick before it. When it holds more than the budget, its end is left for the next pass.

use sest_pager::ReadPages;

use super::spans::Stays;
use super::{Event, EventKind, Rows, Scope};
use crate::Result;
use crate::method::moves::Move;
use crate::method::time_array::TimeArray;
use crate::model::{Area, Object, Region, Rules, Run, Span, Tick};
use crate::store::Source;

/// Unsorted events. They are returned with the last tick up to which they are complete.
type Events = Vec<(Tick, Object, EventKind)>;

/// What has been found for the events of `span`.
struct EventPass {
    span: Span,
    stays: Stays,
    /// The reports that lie inside, if moves are wanted.
    reports: Option<Vec<(Object, Tick)>>,
}

impl EventPass {
    fn searched(&self) -> Span {
        Span { first: self.span.first.saturating_sub(1), ..self.span }
    }

    fn len(&self) -> usize {
        self.stays.0.len() + self.reports.as_ref().map_or(0, Vec::len)
    }

    fn add(&mut self, run: Run<'_>, area: &Area, rules: Rules) {
        let Some(run) = run.clip(self.searched(), rules) else { return };
        self.stays.add(run, area, rules);
        if let Some(reports) = &mut self.reports {
            let inside = run.owned().iter().filter(|e| e.is_report() && area.holds(&e.rect));
            reports.extend(inside.map(|entry| (entry.object, entry.time)));
        }
    }

    /// Shortens the span so that about `most` stays and reports start within it.
    fn shorten(&mut self, most: usize) {
        self.stays.join();
        let reports = self.reports.iter().flatten().map(|&(_, time)| time);
        let mut times: Vec<_> =
            self.stays.0.iter().map(|(_, stay)| stay.first).chain(reports).collect();
        if times.len() > most {
            let last = (*times.select_nth_unstable(most).1).max(self.span.first);
            self.span.last = last;
            self.stays.0.retain(|(_, stay)| stay.first <= last);
            self.reports.iter_mut().for_each(|reports| reports.retain(|&(_, time)| time <= last));
        }
    }

    fn into_events(mut self) -> (Events, Tick) {
        self.stays.join();
        let mut events = Vec::new();
        for &(object, stay) in &self.stays.0 {
            events.push((stay.first, object, EventKind::Enter));
            events.extend(stay.last.checked_add(1).map(|time| (time, object, EventKind::Leave)));
        }
        let starts_stay =
            |report| self.stays.0.binary_search_by_key(report, |s| (s.0, s.1.first)).is_ok();
        let moves = self.reports.iter().flatten().filter(|report| !starts_stay(report));
        events.extend(moves.map(|&(object, time)| (time, object, EventKind::Move)));
        events.retain(|&(time, ..)| self.span.contains(time));
        (events, self.span.last)
    }
}

impl<'a> Scope<'a> {
    pub fn events(self, region: &Region, span: Span, moves: bool) -> Result<Rows<'a, Event<'a>>> {
        let (area, mut rest) = (self.area(region)?, Some(span));
        Ok(Rows::lazy(self.meter(), move |pages| {
            let Some(span) = rest else { return Ok(None) };
            let (mut events, last) = match self.sole_log(span) {
                Some(log) => self.read_log(log, pages, &area, span, moves)?,
                None => {
                    let mut pass =
                        EventPass { span, stays: Stays::new(), reports: moves.then(Vec::new) };
                    self.fill(&mut pass, pages, &area)?;
                    pass.into_events()
                }
            };
            self.control.reach(1, 1)?;
            rest = Span::after(last).and_then(|after| after.intersect(span));
            let dictionary = &self.history.dictionary;
            events.iter().try_for_each(|&(_, object, _)| dictionary.load(pages, object))?;
            events
                .sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| dictionary.compare(a.1, b.1)));
            let event = |(time, object, kind)| {
                Ok(Event { id: self.history.loaded_id(object)?, time, kind })
            };
            events.into_iter().map(event).collect::<Result<_>>().map(Some)
        }))
    }

    /// The time array of a single log that holds every event of `span`, if there is one.
    fn sole_log(&self, span: Span) -> Option<TimeArray> {
        let searched = Span { first: span.first.checked_sub(1)?, ..span };
        let mut sources = self.history.sources(searched);
        let (Some((Source::Segment(segment), own)), None) = (sources.next(), sources.next()) else {
            return None;
        };
        segment.space.time_array().filter(|_| {
            own == searched && segment.hidden.count() == 0 && !self.history.placed.linear
        })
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
                (1, true) => Some((time, object, EventKind::Leave)),
                (1, false) => Some((time, object, EventKind::Enter)),
                _ => (moves && reported == time).then_some((time, object, EventKind::Move)),
            }
        };
        Ok((found.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter_map(event).collect(), last))
    }

    fn fill(&self, pass: &mut EventPass, pages: &dyn ReadPages, area: &Area) -> Result<()> {
        let mut limit = self.budget;
        let sources: Vec<_> = self.history.sources(pass.searched()).collect();
        for (done, &(source, span)) in sources.iter().enumerate() {
            self.control.reach(done, sources.len())?;
            let Some(span) = span.intersect(pass.searched()) else { continue };
            self.search_in((source, span), pages, area, &mut |run| {
                pass.add(run, area, self.history.placed);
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
