//! Events: who entered, left and moved, by time.
//!
//! They are the ends of stays, and the reports within them. A stretch of time is searched together
//! with the tick before it. When it holds more than the budget, its end is left for the next round.

use sest_pager::ReadPages;

use super::visits::Stays;
use super::{Event, EventKind, Rows, Scope};
use crate::Result;
use crate::model::{Area, Object, Region, Rules, Run, Span, Tick};
use crate::store::Source;

/// What has been found for the events of `span`.
struct Round {
    span: Span,
    stays: Stays,
    /// The reports that lie inside, if moves are wanted.
    reports: Option<Vec<(Object, Tick)>>,
}

impl Round {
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
            let inside = run.owned().iter().filter(|e| !e.is_removal() && area.holds(&e.rect));
            reports.extend(inside.map(|entry| (entry.object, entry.time)));
        }
    }

    /// Ends the span where about `most` findings start by then.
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

    fn into_events(mut self) -> Vec<(Tick, Object, EventKind)> {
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
        events
    }
}

impl<'a> Scope<'a> {
    pub fn events(self, region: &Region, span: Span, moves: bool) -> Result<Rows<'a, Event<'a>>> {
        let (area, mut rest) = (self.area(region)?, Some(span));
        Ok(Rows::lazy(self.meter(), move |pages| {
            let Some(span) = rest else { return Ok(None) };
            let mut round = Round { span, stays: Stays::default(), reports: moves.then(Vec::new) };
            self.fill(&mut round, pages, &area)?;
            rest = Span::after(round.span.last).and_then(|after| after.intersect(span));
            let (mut events, dictionary) = (round.into_events(), &self.history.dictionary);
            events
                .sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| dictionary.compare(a.1, b.1)));
            let event =
                |(time, object, kind)| Ok(Event { id: self.history.id(object)?, time, kind });
            events.into_iter().map(event).collect::<Result<_>>().map(Some)
        }))
    }

    fn fill(&self, round: &mut Round, pages: &dyn ReadPages, area: &Area) -> Result<()> {
        let mut limit = self.budget;
        for source in self.history.sources(round.searched()) {
            if matches!(source, Source::Segment(segment) if segment.window.first > round.span.last)
            {
                break;
            }
            self.history.search_in(source, pages, area, round.searched(), &mut |run| {
                round.add(run, area, self.history.rules);
                if round.len() > limit {
                    // Everyone present at the first tick is a stay, and room is kept beyond those.
                    let present = round.stays.0.iter().filter(|s| s.1.first <= round.span.first);
                    round.shorten(present.count() + self.budget / 2);
                    limit = round.len() + self.budget.max(round.len()) / 2;
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
