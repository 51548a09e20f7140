//! From a CSV file to a durable one: `sest import` beside DuckDB and Parquet.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use sest::Database;

use super::Bench;
use crate::engine::Engine;
use crate::engine::duckdb::Form;
use crate::engine::sest::COLLECTION;
use crate::measure::interleaved;
use crate::plan::{Section, Workload};
use crate::process::watched;
use crate::report::table::{Table, number};
use crate::report::{Measure, Report};

pub struct Imported {
    pub path: PathBuf,
    pub bytes: u64,
    pub peak_memory: Option<u64>,
}

/// Runs `sest import`, and checks that it stored that many reports. Also returns its seconds.
pub fn import(bench: &Bench, csv: &Path, reports: u64) -> Result<(Imported, f64)> {
    let path = bench.scratch.fresh(&format!("imported-{reports}.sest"))?;
    let (peak_memory, seconds) = watched(bench.sest("import")?.args([&path, csv]))?;
    let stored = Database::open(&path)?.begin_read()?.collection(COLLECTION)?.summary()?.reports;
    ensure!(stored == reports, "sest import stored {stored} reports of {reports}");
    Ok((Imported { bytes: path.metadata()?.len(), path, peak_memory }, seconds))
}

pub fn run(bench: &Bench, workload: Workload, report: &mut Report) -> Result<()> {
    // None stands for SEST.
    let engine = |form: Option<Form>| form.map_or(Engine::Sest, Form::engine);
    let forms = [None].into_iter().chain(Form::ALL.map(Some));
    let forms: Vec<_> = forms.filter(|&form| bench.has(engine(form))).collect();
    if forms.is_empty() {
        return Ok(());
    }
    let dataset = bench.generate(workload);
    let (title, reports) = (dataset.title(), dataset.reports.len() as f64);
    eprintln!("Importing {title:?}");
    let csv = bench.generate_csv(workload, "import.csv", &[])?;
    let loads = interleaved(&forms, bench.plan.passes.get(), |form| match form {
        Some(form) => form.load(&dataset, &csv, &bench.scratch),
        None => import(bench, &csv, reports as u64).map(|(file, seconds)| (file.bytes, seconds)),
    })?;
    let header = ["Engine", "Seconds", "Reports/s", "Bytes/report"];
    let mut table = Table::new(&format!("Importing a CSV file: {title}"), header);
    for (&form, (bytes, seconds)) in forms.iter().zip(loads) {
        let (name, size) = (form.map_or("SEST", Form::name), bytes as f64 / reports);
        table.row([name, &number(seconds), &number(reports / seconds), &number(size)]);
        report.findings.record(&title, Measure::Import, engine(form), seconds);
        report.findings.record(&title, Measure::Size, engine(form), size);
    }
    table.note(format!("The file has {} MB.", number(csv.metadata()?.len() as f64 / 1e6)));
    report.add(Section::Import, &table);
    Ok(())
}
