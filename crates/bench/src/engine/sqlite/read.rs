//! Querying SQLite.

use anyhow::{Context, Result};
use rusqlite::{Connection, Rows, Statement};
use self_cell::self_cell;
use sest_workload::Report;

use super::{Layout, Sqlite, UNMAPPED, connect};
use crate::dataset::{Dataset, Query};
use crate::engine::{Answer, Cache, Kind, Reader, Seen};
use crate::geometry::{Closest, DistanceFrom, DistanceKey, NEIGHBOURS, Piece};
use crate::system;

const MEETS_WINDOW: &str = "FROM boxes WHERE
    tmax >= ?5 AND tmin <= ?6 AND xmax >= ?1 AND ymax >= ?2 AND xmin <= ?3 AND ymin <= ?4";

struct Statements<'c> {
    /// The key of each box that meets a window, complemented unless it is surely in the answer.
    keys: Statement<'c>,
    /// The key and bounds of each such box.
    boxes: Statement<'c>,
    /// An object's stays from some start on.
    stays: Statement<'c>,
}

self_cell! {
    struct Prepared {
        owner: Connection,
        #[covariant]
        dependent: Statements,
    }
}

impl<'c> Statements<'c> {
    fn prepare(connection: &'c Connection, layout: Layout) -> Result<Self> {
        let mut inside = "xmin >= ?1 AND ymin >= ?2 AND xmax <= ?3 AND ymax <= ?4".to_owned();
        if let error @ f64::MIN_POSITIVE.. = layout.timeline.f32_error() {
            inside += &format!(" AND tmax >= ?5 + {error:e} AND tmin <= ?6 - {error:e}");
        }
        let stays = "SELECT start, x, y FROM stays WHERE id = ? AND start >= ? ORDER BY start";
        Ok(Self {
            keys: connection.prepare(&format!("SELECT iif({inside}, key, ~key) {MEETS_WINDOW}"))?,
            boxes: connection
                .prepare(&format!("SELECT key, xmin, ymin, xmax, ymax {MEETS_WINDOW}"))?,
            stays: connection.prepare(stays)?,
        })
    }
}

pub struct SqliteReader<'a> {
    store: &'a Sqlite<'a>,
    prepared: Prepared,
    search: Search<'a>,
    /// A second reader, whose reads can be counted.
    unmapped: Option<Box<Self>>,
}

impl<'a> SqliteReader<'a> {
    pub(super) fn open(store: &'a Sqlite<'a>, cache: Cache) -> Result<Self> {
        let Sqlite { dataset, layout, .. } = *store;
        let connection = connect(&store.path, cache)?;
        // One read transaction for all queries, so that none pays for a lock.
        connection.execute_batch("BEGIN")?;
        let prepared = Prepared::try_new(connection, |open| Statements::prepare(open, layout))?;
        let (seen, doubtful, candidates) = (Seen::new(dataset), Vec::new(), Vec::new());
        let search = Search { dataset, layout, seen, doubtful, candidates };
        Ok(Self { store, prepared, search, unmapped: None })
    }
}

impl Reader for SqliteReader<'_> {
    fn ask(&mut self, kind: Kind, query: &Query, answer: &mut Answer) -> Result<()> {
        let search = &mut self.search;
        self.prepared.with_dependent_mut(|_, sql| match kind {
            Kind::Slice => search.window(sql, query.bbox, [query.at; 2], answer),
            Kind::Interval => search.window(sql, query.bbox, [query.at, query.until], answer),
            Kind::Trajectory => {
                reports(sql, search.layout, query.object, 0)?.try_for_each(|report| {
                    report.map(|Report { time, x, y, .. }| answer.report(time, x, y))
                })
            }
            Kind::Nearest => search.nearest(sql, query, answer),
        })
    }

    /// `rusqlite` does not wrap SQLite's counters, so this counts reads into an emptied cache. A
    /// page that is asked for twice counts once, which is in SQLite's favour.
    fn pages(&mut self, kind: Kind, query: &Query) -> Result<Option<u64>> {
        let reader = match &mut self.unmapped {
            Some(reader) => reader,
            none => none.insert(Box::new(Self::open(self.store, UNMAPPED)?)),
        };
        reader.prepared.borrow_owner().release_memory()?;
        system::read_calls(|| reader.ask(kind, query, &mut Answer::Dropped))
    }
}

/// Refines the statements' rows into exact answers, and holds the buffers for that.
struct Search<'a> {
    dataset: &'a Dataset,
    layout: Layout,
    seen: Seen,
    doubtful: Vec<i64>,
    candidates: Vec<(DistanceKey, i64)>,
}

impl Search<'_> {
    fn window(
        &mut self,
        sql: &mut Statements<'_>,
        bbox: [f64; 4],
        [first, last]: [i64; 2],
        answer: &mut Answer,
    ) -> Result<()> {
        self.seen.clear();
        let mut rows = meeting(&mut sql.keys, self.layout, bbox, [first, last])?;
        while let Some(row) = rows.next()? {
            let key: i64 = row.get(0)?;
            let (object, _) = self.layout.object_and_start(key);
            if key < 0 {
                self.doubtful.push(!key);
            } else if !self.seen.contains(object) {
                self.seen.insert(object);
                answer.object(object, &self.dataset.ids);
            }
        }
        drop(rows);
        // These come last, because another box has often settled their object.
        while let Some(key) = self.doubtful.pop() {
            let (object, _) = self.layout.object_and_start(key);
            if !self.seen.contains(object) && self.piece(sql, key)?.visits(bbox, first, last) {
                self.seen.insert(object);
                answer.object(object, &self.dataset.ids);
            }
        }
        Ok(())
    }

    /// Doubles a window until its circle holds the answer. Boxes give the order in which to read
    /// the exact reports, so that few more are read than the answer has.
    fn nearest(
        &mut self,
        sql: &mut Statements<'_>,
        query: &Query,
        answer: &mut Answer,
    ) -> Result<()> {
        let ruler = DistanceFrom::new(self.dataset, query.point);
        let mut radius = self.layout.first_radius;
        loop {
            // Few objects may be present at all: then the last window is the whole world.
            let (bbox, rim) = ruler.circle(radius);
            radius =
                if radius < self.layout.first_radius * 1e3 { radius * 2.0 } else { f64::INFINITY };
            self.candidates.clear();
            let mut rows = meeting(&mut sql.boxes, self.layout, bbox, [query.at; 2])?;
            while let Some(row) = rows.next()? {
                let least = ruler.at_least([row.get(1)?, row.get(2)?, row.get(3)?, row.get(4)?]);
                if least <= rim {
                    self.candidates.push((least, row.get(0)?));
                }
            }
            drop(rows);
            if self.candidates.len() < NEIGHBOURS && rim < DistanceKey::INFINITE {
                continue;
            }
            let closest = self.closest_candidates(sql, &ruler, query.at)?;
            if closest.rules_out(rim) || rim == DistanceKey::INFINITE {
                let ids = &self.dataset.ids;
                closest.each(&ruler, |object, distance| answer.neighbour(&ids[object], distance));
                return Ok(());
            }
        }
    }

    fn closest_candidates(
        &mut self,
        sql: &mut Statements<'_>,
        ruler: &DistanceFrom,
        at: i64,
    ) -> Result<Closest> {
        self.candidates.sort_unstable();
        let mut closest = Closest::new();
        for &(least, key) in &self.candidates {
            if closest.rules_out(least) {
                break;
            }
            let piece = self.piece(sql, key)?;
            if piece.covers(at) {
                closest.offer(ruler.to(piece.at(at)), piece.from.object);
            }
        }
        Ok(closest)
    }

    /// The piece of a box that has met a window. Its end is read only if it can matter.
    fn piece(&self, sql: &mut Statements<'_>, key: i64) -> Result<Piece> {
        let (object, start) = self.layout.object_and_start(key);
        let linear = self.dataset.is_linear();
        let mut reports = reports(sql, self.layout, object, start)?;
        let from = reports.next().context("SQLite has a box with no stay")??;
        let end_matters = linear || self.layout.timeline.f32_error() > 0.0;
        Ok(Piece { from, to: if end_matters { reports.next().transpose()? } else { None }, linear })
    }
}

fn meeting<'s>(
    statement: &'s mut Statement<'_>,
    layout: Layout,
    bbox: [f64; 4],
    ticks: [i64; 2],
) -> Result<Rows<'s>> {
    let times = ticks.map(|tick| layout.timeline.coordinate(tick));
    for (place, value) in (1..).zip(bbox.into_iter().chain(times)) {
        statement.raw_bind_parameter(place, value)?;
    }
    Ok(statement.raw_query())
}

fn reports(
    sql: &mut Statements<'_>,
    Layout { timeline, .. }: Layout,
    object: u32,
    start: i64,
) -> Result<impl Iterator<Item = Result<Report>>> {
    Ok(sql.stays.query_and_then((object, start), move |row| {
        Ok(Report { object, time: timeline.tick(row.get(0)?), x: row.get(1)?, y: row.get(2)? })
    })?)
}
