//! What a collection knows of its attributes without reading every report: bounds, and types.

use sest_pager::ReadPages;

use super::segment::track_page::RowCache;
use super::{History, Source, TrackReader};
use crate::Result;
use crate::model::{Bounds, ColumnTypes, Object, RowBounds, Run, Span, Tick, Value, row};

/// The types of a file of format 1 are judged by about so many track pages.
const SAMPLED_PAGES: usize = 64;

impl History {
    /// Yields bounds that between them admit every report of `object` that holds during `span`.
    #[inline]
    pub fn each_bounds<'a>(
        &'a self,
        pages: &dyn ReadPages,
        object: Object,
        span: Span,
        found: &mut impl FnMut(RowBounds<'a>),
    ) -> Result<()> {
        let mut since = self.each_bounds_in_head(object, span, found)?;
        let segments =
            &self.segments[..self.segments.partition_point(|it| it.window.first <= span.last)];
        for segment in segments.iter().filter(|segment| segment.window.last >= span.first) {
            let Some(summary) = segment.summary(pages, object)? else { continue };
            summary.bounds.into_iter().for_each(&mut *found);
            since = since.min(summary.since);
        }
        // A report that is carried into the span has its attributes where it was made.
        for segment in segments.iter().filter(|it| (since..span.first).contains(&it.window.last)) {
            segment
                .summary(pages, object)?
                .and_then(|it| it.bounds)
                .into_iter()
                .for_each(&mut *found);
        }
        Ok(())
    }

    /// Returns the time of the earliest report that the head carries into `span`. A report that the
    /// head owns is carried by no segment.
    fn each_bounds_in_head<'a>(
        &'a self,
        object: Object,
        span: Span,
        found: &mut impl FnMut(RowBounds<'a>),
    ) -> Result<Tick> {
        let mut since = span.first;
        self.each_head_run(object, span, |run| since = since.min(run.entries[0].time))?;
        self.each_head_run(object, Span { first: since, ..span }, |run| {
            let reports = run.owned().iter().filter(|entry| entry.is_report());
            reports.for_each(|report| found(RowBounds::exactly(report.row(run.rows))));
        })?;
        Ok(since)
    }

    /// Yields the runs of each slab, also those that a later one overrules.
    #[inline]
    fn each_head_run<'a>(
        &'a self,
        object: Object,
        span: Span,
        mut found: impl FnMut(Run<'a>),
    ) -> Result<()> {
        for (_, slab) in self.head.slabs_within(span) {
            let runs =
                slab?.runs_from(object, span.first).take_while(|run| run.span.first <= span.last);
            runs.filter_map(|run| run.clip(span, self.rules)).for_each(&mut found);
        }
        Ok(())
    }

    /// The row of the report that holds at `tick`, with only some `columns`, which ascend.
    pub fn attributes_at(
        &self,
        pages: &dyn ReadPages,
        (object, tick): (Object, Tick),
        columns: &[u16],
        cache: &mut RowCache,
    ) -> Result<Vec<u8>> {
        let mut reader = TrackReader::unselected(self, object, Span::at(tick));
        let holding = reader.next(pages, None)?.map(|run| run.entries[0]);
        let Some(report) = holding.filter(|entry| entry.is_report()) else { return Ok(Vec::new()) };
        let (mut kept, mut candidates) = (Vec::new(), Vec::new());
        // Working summaries out would cost more than the one page that they save.
        let is_summarised = |(source, _)| match source {
            Source::Head => true,
            Source::Segment(segment) => segment.summaries.are_stored(),
        };
        if self.sources(Span::at(report.time)).all(is_summarised) {
            self.each_bounds(pages, object, Span::at(report.time), &mut |it| candidates.push(it))?;
        }
        let (row, values) = match columns.iter().map(|&it| constant(&candidates, it)).collect() {
            Some(values) => (Vec::new(), values),
            None => (self.row_of(pages, object, report.time, cache)?, Vec::new()),
        };
        for (at, &column) in columns.iter().enumerate() {
            let value = values.get(at).copied().unwrap_or_else(|| row::cell(&row, column));
            row::push_cell(&mut kept, column, value);
        }
        Ok(kept)
    }

    /// The row of the report that was made at `time`.
    pub(super) fn row_of(
        &self,
        pages: &dyn ReadPages,
        object: Object,
        time: Tick,
        cache: &mut RowCache,
    ) -> Result<Vec<u8>> {
        let mut reader = TrackReader::unselected(self, object, Span::at(time));
        let run = reader.next(pages, Some(cache))?;
        Ok(run.map_or(Vec::new(), |run| run.entries[0].row(run.rows).to_vec()))
    }

    /// The kinds of value in each column. Format 1 did not keep them, so until such a collection is
    /// compacted they include those of a sample.
    pub fn column_types(&self, pages: &dyn ReadPages) -> Result<ColumnTypes> {
        let mut types = self.record.types.clone();
        if !types.is_complete(self.dictionary.columns().len()) {
            if self.sampled_types.get().is_none() {
                let _ = self.sampled_types.set(self.sample_types(pages)?);
            }
            self.sampled_types.get().into_iter().for_each(|sampled| types.unite(sampled));
        }
        Ok(types)
    }

    fn sample_types(&self, pages: &dyn ReadPages) -> Result<ColumnTypes> {
        let (mut types, mut all) = (ColumnTypes::default(), Vec::new());
        let mut note = |run: Run<'_>| {
            run.owned().iter().for_each(|entry| types.note_row(entry.row(run.rows)));
            Ok(())
        };
        self.head.to_patch(self.rules)?.tracks.runs().try_for_each(&mut note)?;
        for segment in self.segments.iter().step_by(self.segments.len() / SAMPLED_PAGES + 1) {
            all.extend(segment.directory.track_pages(pages)?.into_iter().map(|id| (segment, id)));
        }
        for (segment, id) in all.iter().step_by(all.len() / SAMPLED_PAGES + 1) {
            segment.read_page(
                pages,
                *id,
                None,
                Span::ALL,
                Some(&mut RowCache::default()),
                &mut note,
            )?;
        }
        Ok(types)
    }
}

/// The value of a column, if all of some bounds allow only that one.
fn constant<'a>(candidates: &[RowBounds<'a>], column: u16) -> Option<Value<'a>> {
    let Bounds::Exactly(value) = candidates.first()?.get(column) else { return None };
    let agrees = |other: &RowBounds<'_>| matches!(other.get(column), Bounds::Exactly(it) if it.is_same(value));
    candidates.iter().all(agrees).then_some(value)
}
