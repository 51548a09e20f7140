//! A million ids: the size of the file, and what a process pays to open it and ask one slice.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use sest::{Clock, Database, Region, Settings, Space};
use sest_workload::{Query, Trips};

use super::{Bench, LoadedDataset, queries};
use crate::dataset::Dataset;
use crate::engine::Engine;
use crate::engine::sest::COLLECTION;
use crate::geometry::contains;
use crate::measure::Distribution;
use crate::plan::Section;
use crate::process::watched;
use crate::report::table::{Table, count, or_nothing};
use crate::report::{Measure, Report};

const MINUTE: u64 = 60_000_000;
const PROCESSES: usize = 20;

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let full = bench.plan.scaled(1_000_000);
    let [tenth, full] = [full.div_ceil(10), full].map(|objects| Trips::new().objects(objects));
    let dataset = Dataset::trips(tenth, bench.plan.queries.get());
    queries::run(
        LoadedDataset { bench, dataset: &dataset, loaded: &queries::load(bench, &dataset)? },
        report,
    )?;
    drop(dataset);
    let header = ["Max gap", "Reports", "Bytes/report", "Rows", "Pages", "Peak MiB", "ms"];
    let (mut table, mut sizes) =
        (Table::new("Opening trips and asking one slice", header), Vec::new());
    for (max_gap, trips) in
        [(Some(MINUTE), tenth), (Some(MINUTE), full), (None, tenth), (None, full)]
    {
        eprintln!("Loading {} reports of trips", count(trips.report_count()));
        let (path, queries) = (load(bench, trips, max_gap)?, trips.queries(PROCESSES));
        let size = path.metadata()?.len() as f64 / trips.report_count() as f64;
        let [rows, pages] = check_slices(&path, trips, max_gap, &queries)?;
        let (mebibytes, milliseconds) = whole_process(bench, &path, &queries)?;
        let name = max_gap.map_or("None", |_| "A minute").into();
        let figures = [Some(size), Some(rows), Some(pages), mebibytes, Some(milliseconds)];
        table.row([name, count(trips.report_count())].into_iter().chain(figures.map(or_nothing)));
        sizes.push(size);
        let mut record =
            |measure, value| report.findings.record("trips", measure, Engine::Sest, value);
        match sizes[..] {
            [_, _] => {
                record(Measure::OpeningPages, pages);
                mebibytes.into_iter().for_each(|peak| record(Measure::OpeningMemory, peak));
            }
            [.., tenth, full] if sizes.len() == 4 => record(Measure::SizeGrowth, full / tenth),
            _ => {}
        }
    }
    table.note(format!("Medians of {PROCESSES} runs of `sest slice`, from start to exit."));
    report.add(Section::Trips, &table);
    Ok(())
}

fn load(bench: &Bench, trips: Trips, max_gap: Option<u64>) -> Result<PathBuf> {
    let path = bench.scratch.fresh("trips.sest")?;
    let settings = max_gap
        .into_iter()
        .fold(Settings::new(Space::Geographic, Clock::Utc), Settings::with_max_gap);
    let database = Database::create(&path)?;
    let mut transaction = database.begin_write()?;
    let (mut collection, mut ids) =
        (transaction.create_collection(COLLECTION, settings)?, Vec::new());
    for report in trips.reports() {
        ids.extend((ids.len() as u32..=report.object).map(|object| trips.id(object)));
        collection.insert(&ids[report.object as usize], report.time, (report.x, report.y))?;
    }
    collection.seal()?;
    transaction.commit()?;
    database.close()?;
    Ok(path)
}

/// Compares slices with a replay of the reports. Returns their median rows, and pages with opening.
fn check_slices(
    path: &Path,
    trips: Trips,
    max_gap: Option<u64>,
    queries: &[Query],
) -> Result<[f64; 2]> {
    let mut queries = queries.to_vec();
    queries.sort_by_key(|query| query.at);
    let (mut reports, mut latest, mut figures) =
        (trips.reports().peekable(), Vec::new(), Vec::new());
    for Query { bbox, at, .. } in queries {
        while let Some(report) = reports.next_if(|report| report.time <= at) {
            latest.resize(latest.len().max(report.object as usize + 1), report);
            latest[report.object as usize] = report;
        }
        let present =
            latest.iter().filter(|it| max_gap.is_none_or(|gap| it.time.abs_diff(at) < gap));
        let inside = present.filter(|it| contains(bbox, [it.x, it.y, it.x, it.y]));
        let mut expected: Vec<_> = inside.map(|report| trips.id(report.object)).collect();
        expected.sort_by(|a, b| sest::compare_ids(a, b));
        let database = Database::open(path)?;
        let collection = database.begin_read()?.collection(COLLECTION)?;
        let rows = collection.slice(&Region::bbox(bbox[0], bbox[1], bbox[2], bbox[3]), at)?;
        let given = rows.map(|row| Ok(row?.id)).collect::<Result<Vec<_>>>()?;
        ensure!(given == expected, "a slice of the trips at {at} is not that of their replay");
        figures.push([given.len() as f64, database.stats().pages_read() as f64]);
    }
    Ok([0, 1].map(|column| Distribution::of(figures.iter().map(|row| row[column])).median))
}

/// The median peak MiB and milliseconds of `sest slice`.
fn whole_process(bench: &Bench, path: &Path, queries: &[Query]) -> Result<(Option<f64>, f64)> {
    let runs = queries.iter().map(|query| watched(&bench.slice(path, query.bbox, query.at)?));
    let runs = runs.collect::<Result<Vec<_>>>()?;
    let peaks = runs.iter().map(|run| Some(run.0? as f64 / f64::from(1 << 20)));
    let peak = peaks.collect::<Option<Vec<_>>>().map(|peaks| Distribution::of(peaks).median);
    Ok((peak, Distribution::of(runs.iter().map(|run| run.1 * 1e3)).median))
}
