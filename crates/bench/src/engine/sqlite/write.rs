//! Loading SQLite.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rusqlite::{CachedStatement, Connection};
use sest_workload::Report;

use super::{Layout, SCHEMA, Sqlite, UNMAPPED, connect};
use crate::dataset::Dataset;
use crate::engine::{AnyStore, Feed};
use crate::geometry::Piece;
use crate::scratch::Scratch;
use crate::stopwatch::timed;

/// Part of a kept file's name. Raise it when a load would give another file or take another time.
const RECIPE: u32 = 1;

/// Loads the dataset, unless an earlier run has kept its file.
pub fn load_or_reuse<'a>(dataset: &'a Dataset, scratch: &Scratch) -> Result<(AnyStore<'a>, f64)> {
    let (motion, fingerprint) = (dataset.settings.motion, dataset.fingerprint());
    let layout = Layout::of(dataset)?;
    let fresh = scratch.fresh("all.sqlite")?;
    let kept = scratch.kept(&format!("{fingerprint:08x}-{motion}-{RECIPE}.sqlite"));
    let path = kept.unwrap_or(fresh.clone());
    // The header has room for a number of the user's, so a kept file knows its load time.
    const TIME: &str = "user_version";
    if !path.exists() {
        let ((), seconds) = timed(|| load(dataset, layout, &fresh))?;
        connect(&fresh, UNMAPPED)?.pragma_update(None, TIME, (seconds * 1e4).ceil() as i32)?;
        fs::rename(fresh, &path)?;
    }
    let time: i32 = connect(&path, UNMAPPED)?.pragma_query_value(None, TIME, |row| row.get(0))?;
    Ok((Box::new(Sqlite { dataset, layout, path }), f64::from(time) / 1e4))
}

/// One transaction with no journal, synced once at its end.
fn load(dataset: &Dataset, layout: Layout, path: &Path) -> Result<()> {
    let connection = connect(path, UNMAPPED)?;
    connection.execute_batch("PRAGMA page_size = 4096; PRAGMA journal_mode = OFF; BEGIN")?;
    connection.execute_batch(SCHEMA)?;
    let mut inserts = Inserts::prepare(&connection, dataset, layout)?;
    let mut by_object = dataset.reports.clone();
    by_object.sort_by_key(|report| report.object);
    by_object.iter().try_for_each(|report| inserts.stay(report))?;
    for (&from, to) in dataset.reports.iter().zip(dataset.successors()) {
        inserts.index(from, to.map(|to| dataset.reports[to as usize]))?;
    }
    Ok(connection.execute_batch("COMMIT")?)
}

/// Takes reports as they arrive, in WAL mode. Each ends its object's box, and opens another.
pub struct Writer<'a> {
    connection: Connection,
    store: Sqlite<'a>,
    /// Each object's last report, so that it need not be looked up.
    latest: Vec<Option<Report>>,
}

impl<'a> Writer<'a> {
    pub fn create(dataset: &'a Dataset, path: PathBuf) -> Result<Self> {
        let connection = connect(&path, UNMAPPED)?;
        connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")?;
        // With the default of 1,000 pages a commit takes nearly twice as long.
        connection.pragma_update(None, "wal_autocheckpoint", 64_000)?;
        connection.execute_batch(SCHEMA)?;
        let store = Sqlite { dataset, layout: Layout::of(dataset)?, path };
        Ok(Self { connection, store, latest: vec![None; dataset.ids.len()] })
    }
}

impl<'a> Feed<'a> for Writer<'a> {
    fn commit(&mut self, reports: &[Report]) -> Result<()> {
        let transaction = self.connection.unchecked_transaction()?;
        let mut inserts =
            Inserts::prepare(&self.connection, self.store.dataset, self.store.layout)?;
        for &report in reports {
            inserts.stay(&report)?;
            if let Some(previous) = self.latest[report.object as usize].replace(report) {
                inserts.index(previous, Some(report))?;
            }
            inserts.index(report, None)?;
        }
        Ok(transaction.commit()?)
    }

    fn finish(self: Box<Self>) -> Result<Option<AnyStore<'a>>> {
        self.connection.close().map_err(|(_, error)| error)?;
        Ok(Some(Box::new(self.store)))
    }
}

struct Inserts<'c> {
    stay: CachedStatement<'c>,
    index: CachedStatement<'c>,
    layout: Layout,
    linear: bool,
}

impl<'c> Inserts<'c> {
    fn prepare(connection: &'c Connection, dataset: &Dataset, layout: Layout) -> Result<Self> {
        Ok(Self {
            stay: connection.prepare_cached("INSERT INTO stays VALUES (?, ?, ?, ?)")?,
            index: connection.prepare_cached("REPLACE INTO boxes VALUES (?, ?, ?, ?, ?, ?, ?)")?,
            layout,
            linear: dataset.is_linear(),
        })
    }

    fn stay(&mut self, report: &Report) -> Result<()> {
        let start = self.layout.timeline.steps(report.time);
        self.stay.execute((report.object, start, report.x, report.y))?;
        Ok(())
    }

    fn index(&mut self, from: Report, to: Option<Report>) -> Result<()> {
        let (piece, timeline) = (Piece { from, to, linear: self.linear }, self.layout.timeline);
        let key = self.layout.key(from.object, timeline.steps(from.time));
        let ([xmin, ymin, xmax, ymax], [tmin, tmax]) = (piece.bounds(), timeline.span(&piece));
        self.index.execute((key, xmin, xmax, ymin, ymax, tmin, tmax))?;
        Ok(())
    }
}
