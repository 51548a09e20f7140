//! Queries with nothing in the engine's cache or the system's.

use std::path::Path;

use anyhow::Result;

use super::latency::Cost;
use super::{Loaded, LoadedDataset};
use crate::dataset::Query;
use crate::engine::{Answer, Cache, Kind};
use crate::measure::Distribution;
use crate::plan::Section;
use crate::report::table::Table;
use crate::report::{Conditions, Measure, Report};
use crate::stopwatch::timed;
use crate::system;

/// Of each kind, since each needs the file opened anew.
const QUERIES: usize = 200;

/// One engine's times, in microseconds.
struct ColdTimes<'a> {
    loaded: &'a Loaded<'a>,
    file: &'a Path,
    openings: Vec<f64>,
    /// For each kind.
    queries: Vec<Vec<f64>>,
}

impl ColdTimes<'_> {
    fn ask(&mut self, column: usize, kind: Kind, query: &Query) -> Result<()> {
        system::evict(self.file)?;
        let (mut reader, seconds) = timed(|| self.loaded.store.reader(Cache::Bytes(64 << 20)))?;
        self.openings.push(seconds * 1e6);
        // Opening has made the system read ahead.
        system::evict(self.file)?;
        let ((), seconds) = timed(|| reader.ask(kind, query, &mut Answer::Dropped))?;
        self.queries[column].push(seconds * 1e6);
        Ok(())
    }
}

pub fn run(
    LoadedDataset { bench, dataset, loaded }: LoadedDataset<'_>,
    report: &mut Report,
) -> Result<()> {
    if !system::CAN_EVICT {
        eprintln!("Leaving out the cold cache, which needs Linux");
        return Ok(());
    }
    let (title, kinds) = (dataset.title(), &bench.plan.kinds);
    let trials = loaded.iter().filter_map(|loaded| {
        let queries = vec![Vec::new(); kinds.len()];
        Some(ColdTimes { loaded, file: loaded.store.file()?, openings: Vec::new(), queries })
    });
    let mut trials: Vec<_> = trials.collect();
    for (column, &kind) in kinds.iter().enumerate() {
        for query in dataset.queries.iter().take(QUERIES) {
            trials.iter_mut().try_for_each(|trial| trial.ask(column, kind, query))?;
        }
    }
    let header = ["Engine", "Opening"].map(String::from).into_iter();
    let header = header.chain(kinds.iter().map(|kind| format!("{kind:?}")));
    let mut table = Table::new(&format!("A cold cache: {title}"), header);
    let cell = |time| Cost::cell(Some(Cost { time, pages: None }));
    for ColdTimes { loaded: Loaded { engine, .. }, openings, queries, .. } in trials {
        let mut row = vec![engine.name().into(), cell(Distribution::of(openings))];
        for (&kind, time) in kinds.iter().zip(queries.into_iter().map(Distribution::of)) {
            row.push(cell(time));
            let measure = Measure::Time(Conditions::Cold, kind);
            report.findings.record(&title, measure, *engine, time.median);
        }
        table.row(row);
    }
    report.add(Section::Cold, &table);
    Ok(())
}
