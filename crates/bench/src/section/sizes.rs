//! Real files: their size beside Parquet's, and warm queries.

use std::path::Path;

use anyhow::Result;

use super::latency::{Cost, Latencies};
use super::{Bench, queries};
use crate::dataset::Dataset;
use crate::engine::duckdb::Form;
use crate::engine::{Engine, Kind};
use crate::plan::Section;
use crate::process::output;
use crate::report::table::{Table, count, number, or_nothing};
use crate::report::{Conditions, Measure, Report};

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let header = ["File", "Reports", "Objects", "SEST", "Parquet", "SEST, whole", "Parquet, whole"];
    let mut sizes = Table::new("Bytes per report of real files", header);
    let kinds = bench.plan.kinds.iter().map(|kind| format!("{kind:?}"));
    let mut times =
        Table::new("Warm queries on real files", ["File".into()].into_iter().chain(kinds));
    for file in &bench.plan.sizes {
        let dataset = bench.read(file)?;
        let counts = [dataset.reports.len(), dataset.ids.len()].map(|n| count(n as u64));
        let mut row = [[dataset.title()].as_slice(), &counts].concat();
        let (positions, _) = Engine::Sest.load(&dataset, &bench.scratch)?;
        for (database, form, measure) in [
            (positions.file().map(Path::to_owned), Form::SmallestParquet, Measure::Size),
            (Some(bench.imported(file, &[])?), Form::SmallestWholeParquet, Measure::WholeSize),
        ] {
            let bytes = database.map(|it| both_sizes(bench, &dataset, &it, form)).transpose()?;
            for (engine, bytes) in
                [Engine::Sest, Engine::Parquet].into_iter().zip(bytes.unwrap_or_default())
            {
                let size = bytes.map(|bytes| bytes as f64 / dataset.reports.len() as f64);
                size.inspect(|&size| {
                    report.findings.record(&dataset.title(), measure, engine, size)
                });
                row.push(or_nothing(size));
            }
        }
        sizes.row(row);
        drop(positions);
        times.row(query_row(bench, &dataset, report)?);
    }
    sizes.note(
        "The first two have ids, times and positions, and a whole file has its attributes too.",
    );
    let engines = Engine::INDEXED.into_iter().filter(|&engine| bench.has(engine));
    let engines: Vec<_> = engines.map(Engine::name).collect();
    times.note(format!("A cell has the median µs of {}.", engines.join(" / ")));
    report.add(Section::Sizes, &sizes);
    report.add(Section::Sizes, &times);
    Ok(())
}

/// The bytes of a database, and of its very reports as Parquet.
fn both_sizes(
    bench: &Bench,
    dataset: &Dataset,
    database: &Path,
    form: Form,
) -> Result<[Option<u64>; 2]> {
    let mut sizes = [Some(database.metadata()?.len()), None];
    if bench.has(Engine::Parquet) {
        let csv = bench.scratch.fresh("sizes.csv")?;
        output(bench.sest("export")?.arg(database).args(["--verbatim", "--output"]).arg(&csv))?;
        sizes[1] = Some(form.load(dataset, &csv, &bench.scratch)?.0);
    }
    Ok(sizes)
}

fn query_row(bench: &Bench, dataset: &Dataset, report: &mut Report) -> Result<Vec<String>> {
    let loaded = queries::load(bench, dataset)?;
    let latencies =
        Latencies::measure(bench, queries::contenders(&loaded)?, &dataset.queries, false)?;
    (0..loaded.len())
        .for_each(|at| latencies.record(at, Conditions::Warm, dataset, &mut report.findings));
    let cell = |(_, _, costs): &(Kind, f64, Vec<Option<Cost>>)| {
        Vec::from_iter(costs.iter().flatten().map(|cost| number(cost.time.median))).join(" / ")
    };
    Ok([dataset.title()].into_iter().chain(latencies.columns.iter().map(cell)).collect())
}
