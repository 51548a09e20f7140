//! Stored reports with their attributes: trajectory, latest, and all of them.

use sest_pager::{Meter, ReadPages};

use super::{Report, Rows, Scope};
use crate::Result;
use crate::model::{Area, Attributes, Entry, Object, Region, Span};
use crate::store::TrackReader;
use crate::store::segment::track_page::RowCache;

/// About how many rows are worked out at a time.
const BATCH: usize = 256;

impl<'a> Scope<'a> {
    pub fn trajectory(self, id: &str, span: Span) -> Rows<'a, Report<'a>> {
        let tracks = self.history.dictionary.find(id).map(|object| (object, span));
        self.read_tracks(self.meter(), tracks.into_iter(), Area::EVERYWHERE)
    }

    pub fn reports(self, region: &Region, span: Span) -> Result<Rows<'a, Report<'a>>> {
        let (meter, area) = (self.meter(), self.area(region)?);
        let objects = match area.is_everywhere() {
            true => self.history.dictionary.ranking().0,
            false => {
                self.by_id(&self.objects_inside(&meter, &area, span)?, |&object| object).collect()
            }
        };
        Ok(self.read_tracks(meter, objects.into_iter().map(move |object| (object, span)), area))
    }

    pub fn latest(self, region: &Region) -> Result<Rows<'a, Report<'a>>> {
        let (meter, area) = (self.meter(), self.area(region)?);
        let mut entries = self.history.all_latest(&meter)?;
        entries.retain(|entry| !entry.is_removal() && area.holds(&entry.rect));
        let entries: Vec<_> = self.by_id(&entries, |entry| entry.object).collect();
        if self.history.dictionary.columns().is_empty() {
            let rows = entries
                .iter()
                .map(|entry| Ok(self.report(self.history.id(entry.object)?, entry, &[])));
            return Rows::collected(meter, rows);
        }
        let tracks = entries.into_iter().map(|entry| (entry.object, Span::at(entry.time)));
        Ok(self.read_tracks(meter, tracks, Area::EVERYWHERE))
    }

    /// The entries of some objects within a span each, in turn. Removals lie only in everywhere.
    fn read_tracks(
        self,
        meter: Meter<'a>,
        tracks: impl ExactSizeIterator<Item = (Object, Span)> + Send + 'a,
        area: Area,
    ) -> Rows<'a, Report<'a>> {
        let mut readers = tracks
            .map(move |(object, span)| TrackReader::new(self.history, object, span).for_reports());
        let (count, mut reader, mut cache) = (readers.len(), readers.next(), RowCache::default());
        Rows::lazy(meter, move |pages| {
            let mut rows = Vec::new();
            while rows.len() < BATCH
                && let Some(open) = &mut reader
            {
                if !self.read_run(open, pages, &mut cache, &area, &mut rows)? {
                    self.watch.reach(count - readers.len(), count)?;
                    reader = readers.next();
                }
            }
            Ok((!rows.is_empty()).then_some(rows))
        })
    }

    /// Adds the rows of the reader's next run, if it has one.
    fn read_run(
        &self,
        reader: &mut TrackReader<'_>,
        pages: &dyn ReadPages,
        cache: &mut RowCache,
        area: &Area,
        rows: &mut Vec<Report<'a>>,
    ) -> Result<bool> {
        let Some(run) = reader.next(pages, Some(cache))? else { return Ok(false) };
        let (id, entries) = (self.history.id(run.object())?, run.owned().iter());
        let report = |entry: &Entry| self.report(id, entry, entry.row(run.rows));
        if area.is_everywhere() {
            rows.extend(entries.map(report));
        } else {
            rows.extend(entries.filter(|e| !e.is_removal() && area.holds(&e.rect)).map(report));
        }
        Ok(true)
    }

    #[inline]
    fn report(&self, id: &'a str, entry: &Entry, row: &[u8]) -> Report<'a> {
        Report {
            id,
            time: entry.time,
            shape: (!entry.is_removal()).then(|| self.history.record.settings.shape_of(entry.rect)),
            attributes: Attributes { columns: self.history.dictionary.columns(), row: row.into() },
        }
    }
}
