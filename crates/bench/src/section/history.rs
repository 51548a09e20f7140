//! Ten times the fleet's history, through the `sest` command. It is never held in memory.

use std::fs;
use std::path::Path;

use anyhow::Result;
use sest_workload::Fleet;

use super::Bench;
use super::import::{Imported, import};
use crate::dataset::Query;
use crate::engine::sest::Sest;
use crate::engine::{Cache, Engine, Kind, Row, Store};
use crate::geometry::contains;
use crate::measure::{Contender, Distribution, compare, interleaved, time_queries};
use crate::plan::{Section, Workload};
use crate::process::watched;
use crate::report::table::{Table, count, number, or_nothing};
use crate::report::{Measure, Report};

/// Reports of each vehicle.
const LENGTHS: [u32; 2] = [500, 5000];
/// How many slices are asked by a process of their own.
const PROCESSES: usize = 100;

struct Figures {
    import_seconds: f64,
    peak_mebibytes: Option<f64>,
    size: f64,
    pages: Option<f64>,
    slice_microseconds: Option<f64>,
    process_milliseconds: f64,
}

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    eprintln!("Importing ten times the fleet's history");
    let mut histories = Vec::new();
    for length in LENGTHS {
        let fleet = Fleet::new().objects(bench.plan.objects(Workload::Fleet)).reports_each(length);
        let flags = ["--reports", &length.to_string()];
        histories
            .push((fleet, bench.generate_csv(Workload::Fleet, &format!("{length}.csv"), &flags)?));
    }
    let imports = interleaved(&histories, bench.plan.passes.get(), |(fleet, csv)| {
        import(bench, csv, fleet.report_count())
    })?;
    let header = [
        "Reports",
        "Import s",
        "Peak MiB",
        "Bytes/report",
        "Pages/slice",
        "Slice µs",
        "Open and slice ms",
    ];
    let mut table = Table::new("Ten times the history: fleet", header);
    let mut all = Vec::new();
    for ((fleet, csv), (imported, seconds)) in histories.into_iter().zip(imports) {
        fs::remove_file(csv)?;
        let figures = figures(bench, fleet, imported, seconds)?;
        table.row([
            count(fleet.report_count()),
            number(figures.import_seconds),
            or_nothing(figures.peak_mebibytes),
            number(figures.size),
            or_nothing(figures.pages),
            or_nothing(figures.slice_microseconds),
            number(figures.process_milliseconds),
        ]);
        all.push(figures);
    }
    let (short, long) = (&all[0], &all[1]);
    for (measure, value) in [
        (Measure::LongImport, Some(long.import_seconds / short.import_seconds)),
        (Measure::LongImportMemory, long.peak_mebibytes),
        (Measure::LongExtraPages, long.pages.zip(short.pages).map(|(long, short)| long - short)),
        (Measure::LongOpening, Some(long.process_milliseconds)),
    ] {
        value.inspect(|&value| report.findings.record("fleet", measure, Engine::Sest, value));
    }
    report.add(Section::History, &table);
    Ok(())
}

fn figures(
    bench: &Bench,
    fleet: Fleet,
    imported: Imported,
    import_seconds: f64,
) -> Result<Figures> {
    let queries = fleet.queries(bench.plan.queries.get());
    let queries: Vec<_> = queries.into_iter().map(Query::from).collect();
    let process_milliseconds = whole_process(bench, &imported.path, &queries)? * 1e3;
    let store = Sest::open(&[], imported.path)?;
    let mut contender = Contender::new(Engine::Sest, store.reader(Cache::Ample)?);
    check_slices(&mut contender, fleet, bench.plan.objects(Workload::Fleet), &queries)?;
    let pages = contender.pages(Kind::Slice, &queries)?;
    let timings = time_queries(&mut [contender], Kind::Slice, &queries, bench.plan.passes.get())?;
    Ok(Figures {
        import_seconds,
        peak_mebibytes: imported.peak_memory.map(|bytes| bytes as f64 / f64::from(1 << 20)),
        size: imported.bytes as f64 / fleet.report_count() as f64,
        pages,
        slice_microseconds: timings.times[0].map(|time| time.median),
        process_milliseconds,
    })
}

/// The median seconds of `sest slice`, from its start to its end.
fn whole_process(bench: &Bench, database: &Path, queries: &[Query]) -> Result<f64> {
    let mut times = Vec::new();
    for query in queries.iter().take(PROCESSES) {
        times.push(watched(&bench.slice(database, query.bbox, query.at)?)?.1);
    }
    Ok(Distribution::of(times).median)
}

/// No peer holds this much, so the answers are compared with a replay of the reports.
fn check_slices(
    contender: &mut Contender<'_>,
    fleet: Fleet,
    objects: u32,
    queries: &[Query],
) -> Result<()> {
    let mut queries = queries.to_vec();
    queries.sort_by_key(|query| query.at);
    let (mut reports, mut places) = (fleet.reports().peekable(), vec![None; objects as usize]);
    for query in &queries {
        while let Some(report) = reports.next_if(|report| report.time <= query.at) {
            places[report.object as usize] = Some([report.x, report.y, report.x, report.y]);
        }
        let inside = (0..)
            .zip(&places)
            .filter(|(_, place)| place.is_some_and(|at| contains(query.bbox, at)));
        let mut expected: Vec<_> =
            inside.map(|(object, _)| Row::Object(u32::to_string(&object))).collect();
        expected.sort_by(|a, b| a.id().cmp(b.id()));
        let given = contender.reader.rows(Kind::Slice, query)?;
        compare(Kind::Slice, query, [("a replay", &expected), (&contender.name, &given)])?;
    }
    Ok(())
}
