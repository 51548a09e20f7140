//! The size of real files' positions, beside Parquet's.

use anyhow::Result;

use super::Bench;
use crate::engine::Engine;
use crate::engine::duckdb::Form;
use crate::plan::Section;
use crate::process::output;
use crate::report::table::{Table, count, number};
use crate::report::{Measure, Report};

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let header = ["File", "Reports", "Objects", "SEST", "Parquet", "Parquet, smallest"];
    let mut table = Table::new("Bytes per report of real files, without attributes", header);
    for file in &bench.plan.sizes {
        let dataset = bench.read(file)?;
        let (store, _) = Engine::Sest.load(&dataset, &bench.scratch)?;
        // Parquet gets the very reports that SEST has, and so no repeats.
        let csv = bench.scratch.fresh("sizes.csv")?;
        output(
            bench.sest("export")?.args(store.file()).args(["--verbatim", "--output"]).arg(&csv),
        )?;
        let mut sizes = vec![(Engine::Sest, store.bytes()?)];
        for form in [Form::Parquet, Form::SmallestParquet] {
            if bench.has(form.engine()) {
                sizes.push((form.engine(), form.load(&dataset, &csv, &bench.scratch)?.0));
            }
        }
        let [reports, objects] = [dataset.reports.len(), dataset.ids.len()].map(|n| n as u64);
        let mut row = vec![dataset.title(), count(reports), count(objects)];
        for (engine, bytes) in sizes {
            let size = bytes as f64 / reports as f64;
            report.findings.record(&dataset.title(), Measure::Size, engine, size);
            row.push(number(size));
        }
        table.row(row);
    }
    report.add(Section::Sizes, &table);
    Ok(())
}
