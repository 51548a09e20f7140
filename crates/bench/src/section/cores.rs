//! One long query or check on two threads, against one.

use anyhow::{Result, ensure};
use sest::{Database, Options, Region, Rows, Space};

use super::LoadedDataset;
use crate::engine::Engine;
use crate::engine::sest::COLLECTION;
use crate::measure::interleaved;
use crate::plan::Section;
use crate::report::table::{Table, count, number};
use crate::report::{Measure, Report};
use crate::stopwatch::timed;

/// Gives how many rows or reports there were.
type Work = fn(&Database) -> Result<u64>;

const JOIN: &str = "Self-join within 50 m";
const WORK: [(&str, Work); 4] = [
    (JOIN, |it| {
        rows(it.begin_read()?.collection(COLLECTION)?.join(50.0, &Region::everywhere(), ..)?)
    }),
    ("The 10 closest pairs", |it| rows(it.begin_read()?.collection(COLLECTION)?.pairs(10, ..)?)),
    ("Interval everywhere", |it| {
        rows(it.begin_read()?.collection(COLLECTION)?.interval(&Region::everywhere(), ..)?)
    }),
    ("Check", |it| Ok(it.check()?.reports)),
];

fn rows<T>(mut rows: Rows<'_, T>) -> Result<u64> {
    rows.try_fold(0, |count, row| Ok(row.map(|_| count + 1)?))
}

pub fn run(
    LoadedDataset { bench, dataset, loaded }: LoadedDataset<'_>,
    report: &mut Report,
) -> Result<()> {
    let file =
        loaded.iter().find(|one| one.engine == Engine::Sest).and_then(|one| one.store.file());
    let (Some(file), Space::Geographic) = (file, dataset.settings.space) else { return Ok(()) };
    let open = |threads| Options::new().read_only(true).threads(threads).open(file);
    let (databases, title) = ([open(1)?, open(2)?], dataset.title());
    let header = ["Over all time", "Rows", "ms, one thread", "ms, two", "Gain"];
    let mut table = Table::new(&format!("One task on two cores: {title}"), header);
    for (name, work) in WORK {
        let passes = bench.plan.passes.get();
        let times = interleaved(&databases, passes, |database| timed(|| work(database)))?;
        let [(rows, one), (same_rows, two)] = [times[0], times[1]];
        ensure!(rows == same_rows, "{name}: {rows} rows on one thread, but {same_rows} on two");
        table.row([name, &count(rows), &number(one * 1e3), &number(two * 1e3), &number(one / two)]);
        if name == JOIN {
            report.findings.record(&title, Measure::JoinGain, Engine::Sest, one / two);
        }
    }
    report.add(Section::Cores, &table);
    Ok(())
}
