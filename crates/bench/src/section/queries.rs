//! Loading, size, and queries on a warm cache.

use anyhow::Result;

use super::latency::Latencies;
use super::{Bench, Loaded, LoadedDataset};
use crate::dataset::Dataset;
use crate::engine::{Cache, Engine};
use crate::measure::{Contender, interleaved};
use crate::plan::Section;
use crate::report::table::{count, number};
use crate::report::{Conditions, Measure, Report};

pub fn load<'a>(bench: &Bench, dataset: &'a Dataset) -> Result<Vec<Loaded<'a>>> {
    eprintln!("Loading {:?}", dataset.title());
    let engines: Vec<_> = Engine::INDEXED.into_iter().filter(|&engine| bench.has(engine)).collect();
    let turns = if bench.plan.has(Section::Queries) { bench.plan.passes.get() } else { 1 };
    let stores = interleaved(&engines, turns, |engine| engine.load(dataset, &bench.scratch))?;
    let loaded = engines.into_iter().zip(stores);
    Ok(loaded.map(|(engine, (store, seconds))| Loaded { engine, store, seconds }).collect())
}

pub fn contenders<'a>(loaded: &'a [Loaded<'_>]) -> Result<Vec<Contender<'a>>> {
    loaded
        .iter()
        .map(|one| Ok(Contender::new(one.engine, one.store.reader(Cache::Ample)?)))
        .collect()
}

pub fn run(
    LoadedDataset { bench, dataset, loaded }: LoadedDataset<'_>,
    report: &mut Report,
) -> Result<()> {
    let (title, reports) = (dataset.title(), dataset.reports.len() as f64);
    let latencies = Latencies::measure(bench, contenders(loaded)?, &dataset.queries, true)?;
    let mut cells = Vec::new();
    for (place, &Loaded { engine, ref store, seconds }) in loaded.iter().enumerate() {
        let size = store.bytes()? as f64 / reports;
        cells.push([number(reports / seconds), number(size)]);
        report.findings.record(&title, Measure::Load, engine, seconds);
        report.findings.record(&title, Measure::Size, engine, size);
        latencies.record(place, Conditions::Warm, dataset, &mut report.findings);
        for (kind, pages) in
            latencies.costs(place).filter_map(|(kind, cost)| Some((kind, cost.pages?)))
        {
            report.findings.record(&title, Measure::Pages(kind), engine, pages);
        }
    }
    let header = ["Reports/s", "Bytes/report"];
    let mut table = latencies.table(&format!("Loading and warm queries: {title}"), header, &cells);
    let rows = latencies.columns.iter().map(|(kind, rows, _)| format!("{kind} {}", number(*rows)));
    table.note(format!(
        "{} reports of {} objects. Mean rows in an answer: {}.",
        count(reports as u64),
        count(dataset.ids.len() as u64),
        rows.collect::<Vec<_>>().join(", ")
    ));
    if bench.plan.keep && bench.has(Engine::Sqlite) {
        table.note("SQLite's load time may be an earlier run's.");
    }
    report.add(Section::Queries, &table);
    Ok(())
}
