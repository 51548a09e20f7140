//! A user's own file as a dataset.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use sest::{Collection, Database, Region, Settings, Shape};
use sest_workload::Report;

use super::{Dataset, Query};

/// A window's side as a share of its axis, as in the generated workloads.
const WINDOW: f64 = 0.06;

impl Dataset {
    /// The points of a database's one collection. Its attributes and its max gap are left out.
    pub fn read(name: String, database: &Path, queries: usize) -> Result<Self> {
        let transaction = Database::options().read_only(true).open(database)?.begin_read()?;
        let [collection] = &transaction.collection_names()?[..] else {
            bail!("it must have exactly one collection");
        };
        let collection = transaction.collection(collection)?;
        let (ids, reports) = points(&collection)?;
        let (first, last) = reports.first().zip(reports.last()).context("it has no reports")?;
        ensure!(
            last.time.abs_diff(first.time) < 1 << 53,
            "its times are too far apart for the peers"
        );
        let settings = Settings::new(collection.settings().space, collection.settings().clock);
        let mut dataset = Self { name, settings, ids, reports, queries: Vec::new() };
        dataset.queries = dataset.queries_around_reports(queries);
        Ok(dataset)
    }

    /// Real data leaves most of its extent empty, so each window lies around a random report, at
    /// that report's time. An interval lasts for a tenth of the reports.
    pub fn queries_around_reports(&self, count: usize) -> Vec<Query> {
        let (extent, reports) = (self.extent(), &self.reports);
        let mut random = fastrand::Rng::with_seed(1);
        let query = |_| {
            let place = random.usize(..reports.len());
            let Report { object, time, x, y } = reports[place];
            let [[xmin, px, xmax], [ymin, py, ymax]] = [(0, x), (1, y)].map(|(axis, centre)| {
                let half = (extent[axis + 2] - extent[axis]) * WINDOW / 2.0;
                let min = (centre - half).max(extent[axis]);
                let max = (centre + half).min(extent[axis + 2]);
                [min, min + (max - min) * random.f64(), max]
            });
            let until = reports[(place + reports.len() / 10).min(reports.len() - 1)].time;
            Query { bbox: [xmin, ymin, xmax, ymax], at: time, until, object, point: [px, py] }
        };
        (0..count).map(query).collect()
    }
}

fn points(collection: &Collection) -> Result<(Vec<String>, Vec<Report>)> {
    let (mut ids, mut reports) = (Vec::<String>::new(), Vec::new());
    for row in collection.reports(&Region::everywhere(), ..)? {
        let row = row?;
        let Some(Shape::Point(point)) = row.shape else {
            bail!("the peers take only points, and no removals");
        };
        if ids.last().is_none_or(|last| last != row.id) {
            ids.push(row.id.into());
        }
        let object = ids.len() as u32 - 1;
        reports.push(Report { object, time: row.time, x: point.x, y: point.y });
    }
    reports.sort_by_key(|report| report.time);
    Ok((ids, reports))
}
