//! Querying SQLite.

use anyhow::{Context, Result};
use rusqlite::Statement;
use sest_workload::Report;

use super::Sqlite;
use crate::dataset::Query;
use crate::engine::{Answer, Kind, Reader, Seen};
use crate::piece::Piece;
use crate::system;

/// The key of each box that meets the window, complemented unless it is surely in the answer.
fn window_sql(exact_times: bool) -> String {
    let in_time = if exact_times { "" } else { "AND tmax >= ?5 + ?7 AND tmin <= ?6 - ?7" };
    format!(
        "SELECT iif(xmin >= ?1 AND ymin >= ?2 AND xmax <= ?3 AND ymax <= ?4 {in_time}, key, ~key)
         FROM boxes
         WHERE tmax >= ?5 AND tmin <= ?6 AND xmax >= ?1 AND ymax >= ?2 AND xmin <= ?3 AND ymin <= ?4"
    )
}

pub struct Statements<'a> {
    window: Statement<'a>,
    stays: Stays<'a>,
    seen: Seen,
    doubtful: Vec<i64>,
}

/// Reads the exact reports.
struct Stays<'a> {
    store: &'a Sqlite<'a>,
    since: Statement<'a>,
}

impl Stays<'_> {
    fn since(&mut self, object: u32, start: i64) -> Result<impl Iterator<Item = Result<Report>>> {
        let timeline = self.store.layout.timeline;
        Ok(self.since.query_and_then((object, start), move |row| {
            Ok(Report { object, time: timeline.tick(row.get(0)?), x: row.get(1)?, y: row.get(2)? })
        })?)
    }

    fn piece(&mut self, key: i64) -> Result<Piece> {
        let (object, start) = self.store.layout.object_and_start(key);
        let linear = self.store.dataset.is_linear();
        let mut reports = self.since(object, start)?;
        let from = reports.next().context("SQLite has a box with no stay")??;
        Ok(Piece { from, to: reports.next().transpose()?, linear })
    }
}

impl<'a> Statements<'a> {
    pub fn prepare(store: &'a Sqlite<'a>) -> Result<Self> {
        let (connection, error) = (&store.connection, store.layout.timeline.f32_error());
        let mut window = connection.prepare(&window_sql(error == 0.0))?;
        if error > 0.0 {
            window.raw_bind_parameter(7, error)?;
        }
        let since = "SELECT start, x, y FROM stays WHERE id = ? AND start >= ? ORDER BY start";
        let stays = Stays { store, since: connection.prepare(since)? };
        Ok(Self { window, stays, seen: Seen::new(store.dataset), doubtful: Vec::new() })
    }

    fn window(&mut self, bbox: [f64; 4], first: i64, last: i64, answer: &mut Answer) -> Result<()> {
        let Sqlite { dataset, layout, .. } = self.stays.store;
        let times = [first, last].map(|tick| layout.timeline.coordinate(tick));
        for (place, value) in (1..).zip(bbox.into_iter().chain(times)) {
            self.window.raw_bind_parameter(place, value)?;
        }
        self.seen.clear();
        let mut rows = self.window.raw_query();
        while let Some(row) = rows.next()? {
            let key: i64 = row.get(0)?;
            let (object, _) = layout.object_and_start(key);
            if key < 0 {
                self.doubtful.push(!key);
            } else if !self.seen.contains(object) {
                self.seen.insert(object);
                answer.object(object, &dataset.ids);
            }
        }
        // These come last, because another box has often settled their object.
        for key in self.doubtful.drain(..) {
            let (object, _) = layout.object_and_start(key);
            if !self.seen.contains(object) && self.stays.piece(key)?.visits(bbox, first, last) {
                self.seen.insert(object);
                answer.object(object, &dataset.ids);
            }
        }
        Ok(())
    }
}

impl Reader for Statements<'_> {
    fn answers(&self, _: Kind) -> bool {
        true
    }

    fn ask(&mut self, kind: Kind, query: &Query, answer: &mut Answer) -> Result<()> {
        match kind {
            Kind::Slice => self.window(query.bbox, query.at, query.at, answer),
            Kind::Interval => self.window(query.bbox, query.at, query.until, answer),
            Kind::Trajectory => self.stays.since(query.object, 0)?.try_for_each(|report| {
                report.map(|Report { time, x, y, .. }| answer.report(time, x, y))
            }),
        }
    }

    /// `rusqlite` does not wrap SQLite's counters, so this counts reads into an emptied cache. A page
    /// that is asked for twice counts once, which is in SQLite's favour.
    fn pages(&mut self, kind: Kind, query: &Query) -> Result<Option<u64>> {
        self.stays.store.connection.release_memory()?;
        system::read_calls(|| self.ask(kind, query, &mut Answer::Dropped))
    }
}
