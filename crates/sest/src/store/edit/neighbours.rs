//! The stored entries around a change, and the claim that the change makes between them.

use std::collections::VecDeque;

use sest_pager::ReadPages;

use crate::Result;
use crate::model::{Entry, Object, Rules, Run, Span, Tick};
use crate::store::segment::track_page::RowCache;
use crate::store::{History, Patch, TrackReader};

/// An object's stored entries from some tick on, read as they are asked for.
pub struct Stored<'a> {
    pages: &'a dyn ReadPages,
    reader: TrackReader<'a>,
    cache: Option<&'a mut RowCache>,
    /// The last report before it, if that is within the max gap and no removal follows it.
    pub before: Option<Entry>,
    ahead: VecDeque<Entry>,
    pub rows: Vec<u8>,
}

impl<'a> Stored<'a> {
    pub fn open(
        history: &'a History,
        pages: &'a dyn ReadPages,
        object: Object,
        span: Span,
        cache: Option<&'a mut RowCache>,
    ) -> Result<Self> {
        let reader =
            TrackReader::new(history, object, Span { first: span.first.saturating_sub(1), ..span });
        let mut stored =
            Self { pages, reader, cache, before: None, ahead: VecDeque::new(), rows: Vec::new() };
        if let Some(first) = stored.read_run()?.filter(|entry| entry.time < span.first) {
            stored.before = Some(first.without_row()).filter(|entry| !entry.is_removal());
            stored.ahead.retain(|entry| entry.time >= span.first);
        } else if history.rules.hold.is_some() {
            stored.before = lapsed_report(history, pages, object, span.first)?;
        }
        Ok(stored)
    }

    /// Queues the entries that the next run owns, and returns its first entry, which may be
    /// carried.
    fn read_run(&mut self) -> Result<Option<Entry>> {
        if self.ahead.is_empty() {
            self.rows.clear();
        }
        let run = self.reader.next(self.pages, self.cache.as_deref_mut())?;
        Ok(run.map(|run| {
            self.ahead
                .extend(run.owned().iter().map(|entry| entry.moved(run.rows, &mut self.rows)));
            run.entries[0]
        }))
    }

    /// The entry `skip` places after the next.
    pub fn peek(&mut self, skip: usize) -> Result<Option<Entry>> {
        while self.ahead.len() <= skip && self.read_run()?.is_some() {}
        Ok(self.ahead.get(skip).copied())
    }

    /// Takes the next entry if it is no later than `last`. Its row lasts until the next call.
    pub fn next_until(&mut self, last: Tick) -> Result<Option<Entry>> {
        Ok(self.peek(0)?.filter(|entry| entry.time <= last).and_then(|_| self.ahead.pop_front()))
    }
}

/// The report that [`Stored::before`] is, when no run leads from it to `tick`. Tracks read only
/// forward, so this tries ever longer stretches.
fn lapsed_report(
    history: &History,
    pages: &dyn ReadPages,
    object: Object,
    tick: Tick,
) -> Result<Option<Entry>> {
    let start = history.sources(Span::ALL).map(|(_, span)| span.first).min().unwrap_or(tick);
    let earliest = tick.saturating_sub_unsigned(history.rules.max_gap.unwrap_or(u64::MAX));
    let (mut end, mut ticks) = (tick, history.rules.hold.unwrap_or(1));
    while end > earliest.max(start) {
        ticks = ticks.saturating_mul(16);
        let span = Span { first: end.saturating_sub_unsigned(ticks).max(earliest), last: end - 1 };
        if let Some(last) = TrackReader::new(history, object, span).last_entry(pages)? {
            return Ok(Some(last).filter(Entry::is_report));
        }
        end = span.first;
    }
    Ok(None)
}

/// An object's new entries, from the one before some changed ticks to the one after.
#[derive(Default)]
pub struct Replacement {
    entries: Vec<Entry>,
    rows: Vec<u8>,
}

impl Replacement {
    /// `before` is the report that the first changed tick may be joined to.
    pub fn start(&mut self, before: Option<Entry>) {
        self.entries.clear();
        self.rows.clear();
        self.entries.extend(before);
    }

    #[inline]
    pub fn push(&mut self, entry: &Entry, rows: &[u8]) {
        self.entries.push(entry.moved(rows, &mut self.rows));
    }

    /// Adds to `patch` a claim on every tick at which a position can have changed, and its runs.
    /// `after` is the first entry after `changed`; it need not be given if it is past the max gap.
    pub fn finish(
        &mut self,
        object: Object,
        changed: Span,
        after: Option<Entry>,
        rules: Rules,
        patch: &mut Patch,
    ) {
        // A report's own tick stays its own, so that its attributes need not be copied.
        let before =
            self.entries.first().filter(|entry| rules.reaches_back() && entry.time < changed.first);
        let claim = Span {
            first: before.map_or(changed.first, |before| before.time + 1),
            last: rules
                .last_valid(changed.last)
                .min(after.map_or(Tick::MAX, |after| after.time - 1)),
        };
        patch.claims.push(object, claim);
        self.entries.extend(after.map(Entry::without_row));
        Run::of_entries(&self.entries, &self.rows, claim, rules)
            .for_each(|run| patch.tracks.push(run));
    }
}
