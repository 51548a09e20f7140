//! The measures of the whole fleet, and `travel` beside DuckDB's window query.

use anyhow::{Result, ensure};
use sest::{Collection, Database, Region, Rows, Squares};

use super::{Bench, import};
use crate::engine::sest::COLLECTION;
use crate::engine::{Engine, duckdb};
use crate::measure::interleaved;
use crate::plan::{Section, Workload};
use crate::report::table::{Table, count, number};
use crate::report::{Measure, Report};
use crate::stopwatch::timed;

const MINUTE: u64 = 60_000_000;

type Question = (&'static str, fn(&Collection) -> Result<u64>);

const QUESTIONS: [Question; 6] = [
    ("travel", |it| rows(it.travel(..))),
    ("stops within 50 m for 2 minutes", |it| rows(it.stops(50.0, 2 * MINUTE, ..))),
    ("trips between those", |it| rows(it.trips_between_stops(50.0, 2 * MINUTE, ..))),
    ("spikes over 20 m/s", |it| rows(it.spikes(20.0, ..))),
    ("resample every minute", |it| rows(it.resample(MINUTE, &Region::everywhere(), ..))),
    ("density in cells of 0.001°", |it| {
        rows(it.density(&Squares::new(0.001)?, &Region::everywhere(), ..))
    }),
];

fn rows<T>(rows: sest::Result<Rows<'_, T>>) -> Result<u64> {
    Ok(rows?.try_fold(0, |count, row| row.map(|_| count + 1))?)
}

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let (dataset, passes) = (bench.generate(Workload::Fleet), bench.plan.passes.get());
    let (csv, reports) =
        (bench.generate_csv(Workload::Fleet, "measures.csv", &[])?, dataset.reports.len());
    let database = Database::open(import::import(bench, &csv, reports as u64)?.0.path)?;
    let fleet = database.begin_read()?.collection(COLLECTION)?;
    let header = ["Measure", "Rows", "Milliseconds", "Reports/s"];
    let mut table = Table::new(&format!("Measures of all time: {}", dataset.title()), header);
    let mut add = |name: &str, rows: u64, seconds: f64| {
        table.row([name, &count(rows), &number(seconds * 1e3), &number(reports as f64 / seconds)]);
    };
    let times = interleaved(&QUESTIONS, passes, |(_, ask)| timed(|| ask(&fleet)))?;
    QUESTIONS.iter().zip(&times).for_each(|((name, _), &(rows, seconds))| add(name, rows, seconds));
    if bench.has(Engine::Duckdb) {
        let own = fleet.travel(..)?.map(|row| Ok(row?.distance)).sum::<Result<f64>>()?;
        let (seconds, metres) = duckdb::travel(&csv, passes)?;
        ensure!(
            (own - metres as f64).abs() <= 1.0 + own * 1e-9,
            "DuckDB travels {metres} m, not {own}"
        );
        add("travel, by DuckDB", times[0].0, seconds);
        report.findings.record(
            &dataset.title(),
            Measure::TravelGain,
            Engine::Sest,
            seconds / times[0].1,
        );
        table.note(
            "Both use all cores. DuckDB runs a window query with the same haversine on a table in memory, \
             sorted by time or by id, whichever is quicker.",
        );
    }
    report.add(Section::Measures, &table);
    Ok(())
}
