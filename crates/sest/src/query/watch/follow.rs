//! Following one object from where it was left to its newest entry.

use sest_pager::ReadPages;

use super::{Alert, AlertKind, Criteria, Followed, WatchState};
use crate::Result;
use crate::model::{Entry, Object, Rect, Span, Tick, ZoneNumber};
use crate::query::Scope;
use crate::query::spans::{Spans, Stays};
use crate::store::{TrackReader, Walk};

type Stay = ((Object, ZoneNumber), Span);

/// One advance of one object.
pub(super) struct Advance<'s> {
    pub id: &'s str,
    pub object: Object,
    /// The ticks that it settles.
    pub settles: Span,
    /// No earlier event is told.
    pub from: Tick,
}

impl Advance<'_> {
    /// The start and the end of a span, as far as this advance settles them. `span` reaches at most
    /// to the last tick that is settled, and back at least the min dwell before the first.
    pub fn ends_of(
        &self,
        span: Span,
        min_dwell: u64,
    ) -> impl Iterator<Item = (Tick, bool)> + use<> {
        let lasted = span.first.saturating_add_unsigned(min_dwell - 1);
        let start = Some(span.first).filter(|_| self.settles.contains(lasted));
        let end = span.last.checked_add(1).filter(|&end| self.settles.contains(end));
        let (from, is_long) = (self.from, span.ticks() >= min_dwell);
        let ends = [start.map(|time| (time, true)), end.map(|time| (time, false))];
        ends.into_iter().flatten().filter(move |&(time, _)| is_long && time >= from)
    }

    /// The alerts that it settles of a stay.
    fn visit(
        &self,
        criteria: &Criteria,
        zone: ZoneNumber,
        stay: Span,
    ) -> impl Iterator<Item = Alert> {
        self.ends_of(stay, criteria.min_dwell).map(move |(time, is_start)| {
            criteria.alert(
                self.id,
                time,
                if is_start { AlertKind::Enter } else { AlertKind::Leave },
                zone,
            )
        })
    }

    /// From so many ticks before the first that matters.
    pub fn looking_back(&self, ticks: u64) -> Option<Span> {
        Span::new(
            self.settles.first.max(self.from).saturating_sub_unsigned(ticks),
            self.settles.last,
        )
    }
}

impl Followed {
    /// For an object whose newest entries have been deleted. Its open visits stay as they were told.
    fn rewind(&mut self, settled: Option<Tick>, min_dwell: u64) {
        let Some((done, settled)) = self.done.zip(settled).filter(|(done, settled)| settled < done)
        else {
            return;
        };
        let open = self.open.iter_mut().flatten();
        for (_, since) in open {
            let was_told = done.abs_diff(*since) >= min_dwell - 1;
            *since = (*since).min(settled.saturating_sub_unsigned(if was_told {
                min_dwell - 1
            } else {
                0
            }));
        }
        self.done = Some(settled);
    }
}

impl Scope<'_> {
    /// With `speed()` a report passes or fails only once the next is there.
    fn settled_by(&self, newest: Tick) -> Option<Tick> {
        newest.checked_sub(self.history.selection.as_ref().is_some_and(|it| it.uses_speed()).into())
    }

    /// Takes all that an object's `newest` entry settles as told, and reads nothing. `now` is the
    /// time of the collection's newest.
    pub fn pass_over(
        &self,
        state: &mut WatchState,
        criteria: &Criteria,
        (id, newest): (&str, &Entry),
        now: Tick,
    ) {
        let is_silent =
            criteria.silence.is_some_and(|it| newest.time.saturating_add_unsigned(it) < now);
        let (may_fall_silent, done) =
            (newest.is_report() && !is_silent, self.settled_by(newest.time));
        state.put(
            id.into(),
            Followed { newest: newest.time, may_fall_silent, done, open: None },
            criteria,
        );
    }

    /// Makes ready what an object's `newest` entry settles. After an error `state` is as it was.
    pub fn follow(
        &self,
        pages: &dyn ReadPages,
        (state, criteria): (&mut WatchState, &Criteria),
        (id, newest): (&str, &Entry),
    ) -> Result<()> {
        let unseen = Followed { newest: Tick::MIN, may_fall_silent: true, done: None, open: None };
        let (mut old, settled) =
            (state.objects.get(id).cloned().unwrap_or(unseen), self.settled_by(newest.time));
        old.rewind(settled, criteria.min_dwell);
        let may_fall_silent =
            newest.is_report() && (old.may_fall_silent || old.newest != newest.time);
        let mut new = Followed { newest: newest.time, may_fall_silent, ..old.clone() };
        let first = old.done.map_or(Some(Tick::MIN), |done| done.checked_add(1));
        if let Some(settles) = first.zip(settled).and_then(|(first, last)| Span::new(first, last)) {
            let advance = Advance {
                id,
                object: newest.object,
                settles,
                from: state.from.unwrap_or(Tick::MIN),
            };
            if let Some(stays) = self.stays_in(pages, criteria, &advance, &old)? {
                let mut alerts = self.meetings(pages, (state, criteria), &advance)?;
                alerts.extend(
                    stays.iter().flat_map(|&((_, zone), stay)| advance.visit(criteria, zone, stay)),
                );
                for (reported, time) in self.gaps(pages, criteria, (&advance, &old), newest.time)? {
                    let holding = stays.iter().filter(|(_, stay)| stay.contains(reported));
                    alerts.extend(
                        holding.map(|&((_, zone), _)| {
                            criteria.alert(id, time, AlertKind::Silent, zone)
                        }),
                    );
                }
                state.ready.extend(alerts);
                (new.done, new.open) = (settled, Some(open_at(&stays, settles.last)));
            }
        }
        let (id, _) = state.take(id);
        state.put(id, new, criteria);
        Ok(())
    }

    /// The stays that an advance may start or end, each whole enough to judge its length. None if
    /// all that it settles lies too early to matter.
    fn stays_in(
        &self,
        pages: &dyn ReadPages,
        criteria: &Criteria,
        advance: &Advance<'_>,
        old: &Followed,
    ) -> Result<Option<Vec<Stay>>> {
        let (Some(open), Some(done)) = (&old.open, old.done) else {
            let margin = criteria.min_dwell.max(criteria.silence.unwrap_or(0));
            let span = advance.looking_back(margin);
            return span
                .map(|it| Ok(self.own_stays(pages, criteria, advance.object, it)?.0))
                .transpose();
        };
        let (object, settled) = (advance.object, advance.settles.last);
        let mut stays = self.own_stays(pages, criteria, object, advance.settles)?;
        // Expiry may have taken the report that it was left at, and so the hold of that.
        let held = self.held_until(old, done);
        let is_expired = !open.is_empty()
            && held < settled
            && TrackReader::unselected(self.history, object, Span::at(done))
                .next(pages, None)?
                .is_none();
        let last = if is_expired { held } else { done };
        stays.0.extend(open.iter().map(|&(zone, first)| ((object, zone), Span { first, last })));
        stays.join();
        Ok(Some(stays.0))
    }

    /// The last tick of the visits that were open at `done`, if no report joins the newest.
    fn held_until(&self, followed: &Followed, done: Tick) -> Tick {
        let held = self.history.rules.last_held(&Entry::report(0, followed.newest, Rect::NOWHERE));
        if done == followed.newest && held < Tick::MAX { held } else { done }
    }

    fn own_stays(
        &self,
        pages: &dyn ReadPages,
        criteria: &Criteria,
        object: Object,
        span: Span,
    ) -> Result<Stays> {
        let mut stays = Spans::new();
        self.track(pages, object, span, &mut |_, run| {
            stays.add(run, &criteria.index, self.history.placed);
            Ok(())
        })?;
        stays.join();
        Ok(stays)
    }

    /// Each report that a silence has followed which is yet to be told, and the time of that.
    fn gaps(
        &self,
        pages: &dyn ReadPages,
        criteria: &Criteria,
        (advance, old): (&Advance<'_>, &Followed),
        newest: Tick,
    ) -> Result<Vec<(Tick, Tick)>> {
        let mut gaps = Vec::new();
        let Some(silence) = criteria.silence else { return Ok(gaps) };
        let first = old.newest.max(advance.from.saturating_sub_unsigned(silence));
        let Some(span) = Span::new(first, newest) else { return Ok(gaps) };
        let walk = Walk { cache: None, looks_ahead: false };
        self.history.each_entry(pages, (advance.object, span), walk, &mut |entry, _, next| {
            let is_new = entry.time >= first && (entry.time > old.newest || old.may_fall_silent);
            if is_new
                && entry.is_report()
                && next.is_some_and(|it| it.time.abs_diff(entry.time) > silence)
            {
                gaps.push((entry.time, entry.time.saturating_add_unsigned(silence)));
            }
            Ok(())
        })?;
        Ok(gaps)
    }

    /// Makes ready the silence of an object that [is due](WatchState::next_silent).
    pub fn tell_silence(
        &self,
        pages: &dyn ReadPages,
        (state, criteria): (&mut WatchState, &Criteria),
        id: &str,
    ) -> Result<()> {
        let Some(Followed { newest, done, open, .. }) = state.objects.get(id).cloned() else {
            return Ok(());
        };
        let open = match (open, done.zip(self.history.dictionary.find(pages, id)?)) {
            (None, Some((done, object))) => {
                open_at(&self.own_stays(pages, criteria, object, Span::at(done))?.0, done)
            }
            (open, _) => open.unwrap_or_default(),
        };
        let time = newest.saturating_add_unsigned(criteria.silence.unwrap_or(0));
        if state.from.is_none_or(|from| from <= time) {
            state.ready.extend(
                open.iter().map(|&(zone, _)| criteria.alert(id, time, AlertKind::Silent, zone)),
            );
        }
        if let (id, Some(followed)) = state.take(id) {
            state.put(id, Followed { may_fall_silent: false, ..followed }, criteria);
        }
        Ok(())
    }

    /// Ends the visits of an object that has been expired or deleted whole, and forgets it.
    pub fn forget(&self, state: &mut WatchState, criteria: &Criteria, id: &str) {
        let (_, Some(followed @ Followed { done: Some(done), .. })) = state.take(id) else {
            return;
        };
        let Some(settles) = Span::after(done) else { return };
        let advance = Advance { id, object: 0, settles, from: state.from.unwrap_or(Tick::MIN) };
        let last = self.held_until(&followed, done);
        for &(zone, first) in followed.open.iter().flatten() {
            state.ready.extend(advance.visit(criteria, zone, Span { first, last }));
        }
    }
}

fn open_at(stays: &[Stay], tick: Tick) -> Vec<(ZoneNumber, Tick)> {
    stays
        .iter()
        .filter(|(_, stay)| stay.last == tick)
        .map(|&((_, zone), stay)| (zone, stay.first))
        .collect()
}
