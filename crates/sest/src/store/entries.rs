//! One object's entries in time order, each with the next: what conditions and measures work on.

use sest_pager::ReadPages;

use super::segment::track_page::RowCache;
use super::{History, Roads, TrackReader};
use crate::Result;
use crate::model::{Entry, Object, Span, Tick};

/// What [`History::each_entry`] reads besides the entries of its span.
pub struct Walk<'c> {
    /// Without one, entries come without their attributes.
    pub cache: Option<&'c mut RowCache>,
    /// Whether to look beyond the span for the entry that the last one is joined to.
    pub looks_ahead: bool,
}

impl History {
    /// Yields the report that holds at the start of `span`, and each entry within it: the entry, its
    /// row, and the next entry if that is known. Any selection is ignored.
    pub fn each_entry(
        &self,
        pages: &dyn ReadPages,
        (object, span): (Object, Span),
        Walk { mut cache, looks_ahead }: Walk<'_>,
        found: &mut impl FnMut(&Entry, &[u8], Option<&Entry>) -> Result<()>,
    ) -> Result<()> {
        let mut reader = TrackReader::unselected(self, object, span);
        let (mut waiting, mut row) = (None::<Entry>, Vec::new());
        while let Some(run) = reader.next(pages, cache.as_deref_mut())? {
            let carried = Some(run.entries[0]).filter(|first| first.time < span.first);
            if let (None, Some(carried)) = (waiting, carried) {
                waiting = Some(carried);
                if let Some(cache) = cache.as_deref_mut() {
                    row = self.row_of(pages, object, carried.time, cache)?;
                }
            }
            let owned @ [first, ..] = run.owned() else { continue };
            waiting.iter().try_for_each(|entry| found(entry, &row, Some(first)))?;
            owned.windows(2).try_for_each(|it| found(&it[0], it[0].row(run.rows), Some(&it[1])))?;
            let last = owned[owned.len() - 1];
            waiting = Some(last);
            last.row(run.rows).clone_into(&mut row);
        }
        let Some(last) = waiting else { return Ok(()) };
        let next = if looks_ahead { self.entry_after(pages, &last, span)? } else { None };
        found(&last, &row, next.as_ref())
    }

    /// The first entry after `span`, if that is within the max gap of `last`.
    fn entry_after(
        &self,
        pages: &dyn ReadPages,
        last: &Entry,
        span: Span,
    ) -> Result<Option<Entry>> {
        let reach =
            Span { first: last.time, last: self.rules.last_valid(last.time).saturating_add(1) };
        let Some(rest) = Span::after(span.last).and_then(|after| after.intersect(reach)) else {
            return Ok(None);
        };
        let mut reader = TrackReader::unselected(self, last.object, rest);
        while let Some(run) = reader.next(pages, None)? {
            if let Some(next) = run.entries.iter().find(|entry| entry.time >= rest.first) {
                return Ok(Some(next.without_row()));
            }
        }
        Ok(None)
    }

    pub fn first_time(&self) -> Option<Tick> {
        let windows = self.segments.iter().map(|segment| segment.window).chain(self.head.hull());
        windows.map(|window| window.first).min()
    }

    /// The ticks from the first report to the last. Any selection is ignored.
    pub fn reported_span(&self, pages: &dyn ReadPages) -> Result<Option<Span>> {
        let mut latest = self.all_latest(pages)?;
        latest.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.time));
        let mut known = latest.iter().find(|it| it.is_report()).map(|it| Span::at(it.time));
        // Only a removal can hide a later report than that.
        for removal in latest.iter().take_while(|entry| entry.is_removal()) {
            let later = known.map_or(Span::ALL, |known| Span::since(known.last));
            let mut reader = TrackReader::unselected(self, removal.object, later);
            while let Some(run) = reader.next(pages, None)? {
                let last = run.owned().iter().rfind(|entry| entry.is_report());
                known = last.map(|it| Span::at(it.time)).or(known);
            }
        }
        let Some(mut known) = known else { return Ok(None) };
        for entry in &latest {
            let Some(earlier) = Span::before(known.first) else { break };
            known.first = self.first_report(pages, entry.object, earlier)?.unwrap_or(known.first);
        }
        Ok(Some(known))
    }

    fn first_report(
        &self,
        pages: &dyn ReadPages,
        object: Object,
        span: Span,
    ) -> Result<Option<Tick>> {
        let mut reader = TrackReader::unselected(self, object, span);
        while let Some(run) = reader.next(pages, None)? {
            if let Some(report) = run.owned().iter().find(|entry| entry.is_report()) {
                return Ok(Some(report.time));
            }
        }
        Ok(None)
    }

    /// The length of the leg between two joined reports. `roads` are its own, if it is on any.
    #[inline]
    pub fn leg_length(&self, roads: Option<&Roads<'_>>, from: &Entry, to: &Entry) -> Result<f64> {
        match roads {
            None => Ok(self.record.settings.space.between_centres(&from.rect, &to.rect)),
            Some(roads) => roads.way(from, to),
        }
    }
}
