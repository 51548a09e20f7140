//! Measures SEST beside its peers. `docs/benchmarks.md` has the method.

mod dataset;
mod engine;
mod measure;
mod piece;
mod scratch;
mod system;
mod table;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use sest_workload::{Fleet, Thesis};

use crate::dataset::Dataset;
use crate::engine::{Engine, Kind};
use crate::measure::{Entrant, race};
use crate::scratch::Scratch;
use crate::table::{Table, count, number, or_nothing};

#[derive(Clone, Copy, ValueEnum)]
enum Workload {
    Thesis,
    Fleet,
}

/// Measures SEST beside its peers, and fails if their answers disagree
#[derive(Parser)]
struct Cli {
    #[arg(long, value_delimiter = ',', default_value = "thesis,fleet")]
    workloads: Vec<Workload>,
    #[arg(long, value_delimiter = ',', default_value = "sest,sqlite,rstar")]
    engines: Vec<Engine>,
    #[arg(long, value_delimiter = ',', default_value = "slice,interval,trajectory")]
    kinds: Vec<Kind>,
    /// How many queries of each kind
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    queries: u32,
    /// How often each query is timed
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    passes: u32,
    /// Keep SQLite's loaded files, and use those that an earlier run kept
    #[arg(long)]
    keep: bool,
    /// Where the files go
    #[arg(long, default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/target/data"))]
    dir: PathBuf,
}

fn main() -> Result<()> {
    let cli = Cli::parse();
    let scratch = Scratch::new(&cli.dir, cli.keep)?;
    for workload in &cli.workloads {
        let dataset = match workload {
            Workload::Thesis => Dataset::thesis(Thesis::new(), cli.queries as usize),
            Workload::Fleet => Dataset::fleet(Fleet::new(), cli.queries as usize),
        };
        compare(&cli, &dataset, &scratch)?;
    }
    Ok(())
}

fn compare(cli: &Cli, dataset: &Dataset, scratch: &Scratch) -> Result<()> {
    let reports = dataset.reports.len() as f64;
    let mut table = Table::new(&dataset.name, ["Load", "Reports/s", "Bytes/report"]);
    let mut stores = Vec::new();
    for engine in &cli.engines {
        let (load, store) = engine.load(dataset, scratch)?;
        let rate = count((reports / load.seconds) as u64);
        table.row([engine.name(), &rate, &number(load.bytes as f64 / reports)]);
        if load.reused {
            table.note(format!("{}'s load is from an earlier run.", engine.name()));
        }
        stores.push((engine.name(), store));
    }
    println!("{table}");
    let mut entrants = Vec::new();
    for (name, store) in &stores {
        entrants.push(Entrant { name: name.to_string(), reader: store.reader()? });
    }
    let header = ["Query", "Median µs", "p99 µs", "Pages", "Rows", "Against the first"];
    let mut table = Table::new(&dataset.name, header);
    for &kind in &cli.kinds {
        let costs = race(&mut entrants, kind, &dataset.queries, cli.passes as usize)?;
        for (entrant, cost) in entrants.iter().zip(&costs) {
            let Some(cost) = cost else { continue };
            let ratio = costs[0].map(|first| cost.time.median / first.time.median);
            let cells =
                [Some(cost.time.median), Some(cost.time.p99), cost.pages, Some(cost.rows), ratio];
            let name = format!("{kind}, {}", entrant.name);
            table.row([name].into_iter().chain(cells.map(or_nothing)));
        }
    }
    println!("{table}");
    Ok(())
}
