//! Stored reports with their attributes: trajectory, latest, and all of them.

use sest_pager::{Meter, ReadPages};

use super::{Report, Rows, Scope};
use crate::Result;
use crate::model::{Area, Attributes, Entry, Object, Region, Run, Span};
use crate::store::segment::track_page::RowCache;
use crate::store::{PageCache, Roads, TrackReader};

/// About how many bytes of rows are computed at a time. Neighbours share pages, and a batch reads
/// each once; so for several objects batches grow.
const FIRST_BATCH: usize = 8 << 10;
const LARGEST_BATCH: usize = 2 << 20;

impl<'a> Scope<'a> {
    pub fn trajectory(self, id: &str, span: Span) -> Result<Rows<'a, Report<'a>>> {
        let meter = self.meter();
        let tracks = self.history.dictionary.find(&meter, id)?.map(|object| (object, span));
        Ok(self.read_tracks(meter, tracks.into_iter(), Area::EVERYWHERE))
    }

    pub fn reports(self, region: &Region, span: Span) -> Result<Rows<'a, Report<'a>>> {
        let (meter, area) = (self.meter(), self.area(region)?);
        let objects = match area.is_everywhere() {
            true => self.history.objects_by_id(&meter)?,
            false => self
                .by_id(&meter, &self.objects_inside(&meter, &area, span)?, |&object| object)?
                .collect(),
        };
        Ok(self.read_tracks(meter, objects.into_iter().map(move |object| (object, span)), area))
    }

    pub fn latest(self, region: &Region) -> Result<Rows<'a, Report<'a>>> {
        let (meter, area) = (self.meter(), self.area(region)?);
        let mut entries = self.history.all_latest(&meter)?;
        entries.retain(|entry| {
            let is_inside = self.history.is_on_roads() || area.holds(&entry.rect);
            entry.is_report() && is_inside && self.history.has(entry.object)
        });
        let entries: Vec<_> = self.by_id(&meter, &entries, |entry| entry.object)?.collect();
        let history = self.history;
        if history.dictionary.columns().is_empty()
            && !history.is_on_roads()
            && !history.has_condition()
        {
            let rows = entries
                .iter()
                .map(|entry| Ok(self.report(self.history.loaded_id(entry.object)?, entry, &[])));
            return Rows::collected(meter, rows);
        }
        let tracks = entries.into_iter().map(|entry| (entry.object, Span::at(entry.time)));
        Ok(self.read_tracks(meter, tracks, area))
    }

    /// The entries of some objects within a span each, in turn. Removals are included only if the
    /// area is everywhere.
    fn read_tracks(
        self,
        meter: Meter<'a>,
        tracks: impl ExactSizeIterator<Item = (Object, Span)> + Send + 'a,
        area: Area,
    ) -> Rows<'a, Report<'a>> {
        let mut readers = tracks
            .map(move |(object, span)| TrackReader::new(self.history, object, span).for_reports());
        let (count, mut reader, mut cache) = (readers.len(), readers.next(), RowCache::default());
        let mut batch = FIRST_BATCH;
        Rows::lazy(meter, move |meter| {
            let shared = (count > 1).then(|| PageCache::new(meter));
            let pages = shared.as_ref().map_or(meter as &dyn ReadPages, |it| it);
            let (mut rows, mut bytes, roads) = (Vec::new(), 0, self.history.roads(pages));
            while bytes < batch
                && let Some(open) = &mut reader
            {
                if let Some(run) = open.next(pages, Some(&mut cache))? {
                    let before = rows.len();
                    self.add_reports(run, roads.as_ref(), &area, &mut rows)?;
                    bytes += rows[before..]
                        .iter()
                        .map(|it| size_of_val(it) + it.attributes.row.len())
                        .sum::<usize>();
                } else {
                    self.control.reach(count - readers.len(), count)?;
                    reader = readers.next();
                }
            }
            batch = if count > 1 { LARGEST_BATCH.min(batch * 8) } else { batch };
            Ok((!rows.is_empty()).then_some(rows))
        })
    }

    fn add_reports(
        &self,
        run: Run<'_>,
        roads: Option<&Roads<'_>>,
        area: &Area,
        rows: &mut Vec<Report<'a>>,
    ) -> Result<()> {
        let (id, keeps_removals) =
            (self.history.loaded_id(run.object())?, !self.history.has_condition());
        let entries = run.owned().iter().filter(|entry| keeps_removals || entry.is_report());
        let report = |entry: &Entry| self.report(id, entry, entry.row(run.rows));
        match roads {
            None if area.is_everywhere() => rows.extend(entries.map(report)),
            None => rows.extend(
                entries.filter(|entry| entry.is_report() && area.holds(&entry.rect)).map(report),
            ),
            Some(roads) => {
                for entry in entries {
                    let (row, is_open) = self.placed(report(entry), entry, roads)?;
                    let inside =
                        is_open && row.shape.is_some_and(|shape| area.holds(&shape.bounds()));
                    rows.extend((inside || area.is_everywhere()).then_some(row));
                }
            }
        }
        Ok(())
    }

    /// A report with its road and coordinates, and whether the road was open. A report on a closed
    /// road matches only a query of all space.
    fn placed(
        &self,
        row: Report<'a>,
        entry: &Entry,
        roads: &Roads<'_>,
    ) -> Result<(Report<'a>, bool)> {
        if entry.is_removal() {
            return Ok((row, false));
        }
        let (road, settings) = (roads.get(entry.road())?, self.history.record.settings);
        let shape =
            road.around(entry.time).map(|line| settings.shape_of(line.point_at(entry.fraction())));
        let on_road = Some(self.on_road(entry.road(), entry.fraction())?);
        Ok((Report { shape, on_road, ..row }, road.at(entry.time).is_some()))
    }

    #[inline]
    fn report(&self, id: &'a str, entry: &Entry, row: &[u8]) -> Report<'a> {
        Report {
            id,
            time: entry.time,
            shape: (!entry.is_removal()).then(|| self.history.record.settings.shape_of(entry.rect)),
            on_road: None,
            attributes: Attributes {
                columns: self.history.dictionary.columns(),
                row: if row.is_empty() { Box::default() } else { row.into() },
            },
        }
    }
}
