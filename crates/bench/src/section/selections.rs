//! Conditions on attributes, and many zones in one call, on the fleet.

use std::f64::consts::TAU;

use anyhow::{Result, ensure};
use sest::{Collection, Database, Region, Rows, Selection, Value, Zones};

use super::Bench;
use crate::dataset::{Dataset, Query};
use crate::engine::Engine;
use crate::engine::sest::COLLECTION;
use crate::measure::{Distribution, interleaved};
use crate::plan::Section;
use crate::report::table::{Table, count, number};
use crate::report::{Measure, Report};
use crate::stopwatch::timed;

const KINDS: [&str; 10] =
    ["van", "bus", "taxi", "lorry", "tanker", "scooter", "police", "ambulance", "refuse", "post"];
const A_TENTH: &str = "kind = 'tanker'";
const A_HUNDREDTH: &str = "depot = 17";
const ZONES: usize = 200;
const WARMING_PASSES: usize = 16;

/// A vehicle's depot, of a hundred. Those of one depot are spread over the numbers.
fn depot(object: u32) -> i64 {
    i64::from(object) * 37 % 100
}

fn kind(object: u32) -> &'static str {
    KINDS[object as usize % KINDS.len()]
}

pub fn run(bench: &Bench, dataset: &Dataset, report: &mut Report) -> Result<()> {
    let path = bench.scratch.fresh("selections.sest")?;
    load(dataset, Database::create(&path)?)?;
    let header = ["Question", "Rows", "Measured", "Beside", "Ratio"];
    let mut table = Table::new(&format!("Selections and zones: {}", dataset.title()), header);
    let mut add =
        |name: &str, rows: f64, [own, other]: [f64; 2], unit: &str, measure, ratio: f64| {
            let [own, other] = [own, other].map(|figure| format!("{} {unit}", number(figure)));
            table.row([name, &count(rows as u64), &own, &other, &number(ratio)]);
            report.findings.record(&dataset.title(), measure, Engine::Sest, ratio);
        };
    let open = || -> Result<_> { Ok(Database::open(&path)?.begin_read()?.collection(COLLECTION)?) };

    let (rows, times) = slices(bench, dataset, &open()?)?;
    let name = format!("Slice where {A_TENTH}; a plain slice");
    add(&name, rows, times, "µs", Measure::SelectedSlice, times[0] / times[1]);

    let file_pages = (path.metadata()?.len() / 4096) as f64;
    for (name, measure) in
        [("Visits", Measure::SelectedVisits), ("Export", Measure::SelectedExport)]
    {
        let (rows, pages) = whole_history(&open()?, measure)?;
        let name = format!("{name} of all time where {A_HUNDREDTH}; the file");
        add(&name, rows, [pages, file_pages], "pages", measure, pages / file_pages);
    }

    let (rows, times) = zones(bench, dataset, &open()?)?;
    let name = format!("Visits of all time to {ZONES} zones; as many calls");
    add(&name, rows, times, "ms", Measure::ZoneGain, times[1] / times[0]);
    table.note(
        "Each report has a `kind` and a `depot`, which its vehicle keeps, and a `fuel` that falls. \
         A slice's time includes parsing and binding its condition. The zones are octagons within the \
         windows of the first queries. Pages are counted from opening the file.",
    );
    report.add(Section::Selections, &table);
    Ok(())
}

fn load(dataset: &Dataset, database: Database) -> Result<()> {
    let mut transaction = database.begin_write()?;
    let mut fleet = transaction.create_collection(COLLECTION, dataset.settings)?;
    let columns = [fleet.column("kind")?, fleet.column("depot")?, fleet.column("fuel")?];
    let mut made = vec![0; dataset.ids.len()];
    for report in &dataset.reports {
        let (object, made) = (report.object, &mut made[report.object as usize]);
        *made += 1;
        let fuel = f64::from(1000 - (object + *made) % 1000) / 10.0;
        let values = [Value::Text(kind(object)), Value::Int(depot(object)), Value::Float(fuel)];
        let attributes = [0, 1, 2].map(|at| (columns[at], values[at]));
        fleet.insert_with(
            &dataset.ids[object as usize],
            report.time,
            (report.x, report.y),
            &attributes,
        )?;
    }
    fleet.seal()?;
    transaction.commit()?;
    Ok(database.close()?)
}

fn selected(fleet: &Collection, condition: &str) -> Result<Collection> {
    Ok(fleet.select(&Selection::new().matching(condition.parse()?))?)
}

/// How many rows there are, and the pages that they took.
fn drain<T>(mut rows: Rows<'_, T>) -> Result<(f64, f64)> {
    let count = rows.by_ref().try_fold(0.0, |count, row| row.map(|_| count + 1.0))?;
    Ok((count, rows.stats().pages_read() as f64))
}

/// The median rows of the selected slices, and the median microseconds of those and of plain ones.
fn slices(bench: &Bench, dataset: &Dataset, fleet: &Collection) -> Result<(f64, [f64; 2])> {
    let window = |Query { bbox: [west, south, east, north], .. }: &Query| {
        Region::bbox(*west, *south, *east, *north)
    };
    let ids = |of: &Collection, query: &Query| -> Result<Vec<String>> {
        of.slice(&window(query), query.at)?.map(|row| Ok(row?.id.to_owned())).collect()
    };
    let mut counts = Vec::new();
    for query in &dataset.queries {
        let (mut all, some) = (ids(fleet, query)?, ids(&selected(fleet, A_TENTH)?, query)?);
        all.retain(|id| id.parse().is_ok_and(|object| kind(object) == "tanker"));
        ensure!(all == some, "a selected slice at {} is not that part of the plain one", query.at);
        counts.push(some.len() as f64);
    }
    let median = |&selects: &bool| {
        let ask = |query: &Query| match selects {
            true => drain(selected(fleet, A_TENTH)?.slice(&window(query), query.at)?),
            false => drain(fleet.slice(&window(query), query.at)?),
        };
        let times = dataset.queries.iter().map(|query| Ok(timed(|| ask(query))?.1 * 1e6));
        Ok(((), Distribution::of(times.collect::<Result<Vec<_>>>()?).median))
    };
    // The pool decodes a page once it has been searched several times.
    interleaved(&[true, false], WARMING_PASSES, |it| median(it).map(|_| ((), 0.0)))?;
    let times = interleaved(&[true, false], bench.plan.passes.get(), median)?;
    Ok((Distribution::of(counts).median, [times[0].1, times[1].1]))
}

fn whole_history(fleet: &Collection, measure: Measure) -> Result<(f64, f64)> {
    let (few, everywhere) = (selected(fleet, A_HUNDREDTH)?, &Region::everywhere());
    let (rows, pages) = match measure {
        Measure::SelectedVisits => drain(few.visits(everywhere, ..)?),
        _ => drain(few.reports(everywhere, ..)?),
    }?;
    Ok((rows, pages + few.open_stats().pages_read() as f64))
}

/// The rows, and the milliseconds of one call and of a call for each zone.
fn zones(bench: &Bench, dataset: &Dataset, fleet: &Collection) -> Result<(f64, [f64; 2])> {
    let octagon = |Query { bbox: [west, south, east, north], .. }: &Query| {
        let corner = |at: u8| {
            let (sin, cos) = (f64::from(at) * TAU / 8.0).sin_cos();
            (west + (east - west) * (1.0 + cos) / 2.0, south + (north - south) * (1.0 + sin) / 2.0)
        };
        Region::polygon([(0..8).map(corner)])
    };
    let regions: Vec<_> = dataset.queries.iter().take(ZONES).map(octagon).collect();
    let at_once = || {
        let zones =
            Zones::new(regions.iter().zip(0..).map(|(it, at)| (format!("{at}"), it.clone())))?;
        Ok(drain(fleet.in_zones(&zones).visits(.., 0)?)?.0)
    };
    let in_turn = || regions.iter().map(|region| Ok(drain(fleet.visits(region, ..)?)?.0)).sum();
    let ways: [&dyn Fn() -> Result<f64>; 2] = [&at_once, &in_turn];
    let times = interleaved(&ways, bench.plan.passes.get(), |way| timed(way))?;
    ensure!(
        times[0].0 == times[1].0,
        "zones give {} visits, but regions {}",
        times[0].0,
        times[1].0
    );
    Ok((times[0].0, [times[0].1 * 1e3, times[1].1 * 1e3]))
}
