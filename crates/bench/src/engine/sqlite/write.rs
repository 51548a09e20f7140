//! Loading SQLite.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rusqlite::{Connection, Statement};
use sest_workload::Report;

use super::{Layout, SCHEMA, connect};
use crate::dataset::Dataset;
use crate::engine::Load;
use crate::measure::timed;
use crate::piece::Piece;
use crate::scratch::Scratch;

/// Part of a kept file's name. Raise it when a load would give another file or take another time.
const RECIPE: u32 = 1;

/// Loads the dataset, unless an earlier run has kept its file.
pub fn load_or_reuse(dataset: &Dataset, scratch: &Scratch) -> Result<(Load, PathBuf)> {
    let (motion, fingerprint) = (dataset.settings.motion, dataset.fingerprint());
    let name = format!("{fingerprint:08x}-{motion}-{RECIPE}.sqlite");
    let fresh = scratch.file(&name);
    let kept = scratch.kept(&name);
    let reused = kept.as_ref().is_some_and(|kept| kept.exists());
    let path = kept.unwrap_or(fresh.clone());
    if !reused {
        let ((), seconds) = timed(|| load(dataset, &fresh))?;
        // The header has room for a number of the user's, so a kept file knows its load time.
        connect(&fresh)?.pragma_update(None, "user_version", (seconds * 1e4).ceil() as i32)?;
        fs::rename(fresh, &path)?;
    }
    let time: i32 = connect(&path)?.pragma_query_value(None, "user_version", |row| row.get(0))?;
    Ok((Load { seconds: f64::from(time) / 1e4, bytes: path.metadata()?.len(), reused }, path))
}

/// One transaction with no journal, synced once at its end.
fn load(dataset: &Dataset, path: &Path) -> Result<()> {
    let connection = connect(path)?;
    connection.execute_batch("PRAGMA page_size = 4096; PRAGMA journal_mode = OFF; BEGIN")?;
    connection.execute_batch(SCHEMA)?;
    let mut inserts = Inserts::prepare(&connection, dataset)?;
    let mut by_object = dataset.reports.clone();
    by_object.sort_by_key(|report| report.object);
    by_object.iter().try_for_each(|report| inserts.stay(report))?;
    for (&from, to) in dataset.reports.iter().zip(dataset.successors()) {
        inserts.index(from, to.map(|to| dataset.reports[to as usize]))?;
    }
    Ok(connection.execute_batch("COMMIT")?)
}

struct Inserts<'c> {
    stay: Statement<'c>,
    index: Statement<'c>,
    layout: Layout,
    linear: bool,
}

impl<'c> Inserts<'c> {
    fn prepare(connection: &'c Connection, dataset: &Dataset) -> Result<Self> {
        Ok(Self {
            stay: connection.prepare("INSERT INTO stays VALUES (?, ?, ?, ?)")?,
            index: connection.prepare("INSERT INTO boxes VALUES (?, ?, ?, ?, ?, ?, ?)")?,
            layout: Layout::of(dataset)?,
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
