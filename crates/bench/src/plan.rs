//! What a run is to measure.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use sest::Motion;
use sest_workload::{Fleet, Thesis};

use crate::engine::{Engine, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Workload {
    Thesis,
    Fleet,
}

/// In the order of the documentation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Section {
    /// Loading, size and warm queries
    Queries,
    /// `sest import` of a CSV file, beside DuckDB and Parquet
    Import,
    /// The files given with --sizes: their size beside Parquet's, and warm queries
    Sizes,
    /// Conditions on attributes, and many zones in one call
    Selections,
    /// Distances, stops, trips and densities, beside DuckDB
    Measures,
    /// A watcher's latency, and an hour's feed under a retention
    Live,
    /// Small durable commits
    Commits,
    /// Queries on an unsealed head log
    Head,
    /// A pool far smaller than the file, and a memory map
    Pool,
    /// Queries with nothing cached
    Cold,
    /// Two reader threads
    Threads,
    /// Joins, a long interval and a check on two threads
    Cores,
    /// Other page sizes
    Pages,
    /// Ten times the fleet's history
    History,
    /// A million short trips, each with an id of its own
    Trips,
}

#[derive(Args)]
pub struct Plan {
    /// [default: all]
    #[arg(long, value_delimiter = ',')]
    sections: Vec<Section>,
    /// [default: both, unless --file is given]
    #[arg(long, value_delimiter = ',')]
    workloads: Vec<Workload>,
    /// [default: all that are installed]
    #[arg(long, value_delimiter = ',')]
    pub engines: Vec<Engine>,
    #[arg(long, value_delimiter = ',', default_value = "slice,interval,trajectory,nearest")]
    pub kinds: Vec<Kind>,
    /// The queries section runs each, the others the first
    #[arg(long, value_delimiter = ',', default_value = "step,linear")]
    pub motions: Vec<Motion>,
    /// Your own points as a workload: a file that `sest import` reads without flags, or a .sest file
    #[arg(long)]
    pub file: Option<PathBuf>,
    /// Such files, to be measured only for their size and warm queries
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub sizes: Vec<PathBuf>,

    /// A smoke test: --scale 0.02 --queries 100 --passes 1
    #[arg(long)]
    quick: bool,
    /// The share of each workload's objects
    #[arg(long, value_parser = share, default_value = "1", default_value_if("quick", "true", "0.02"))]
    pub scale: f64,
    /// How many queries of each kind
    #[arg(
        long,
        value_name = "N",
        default_value = "1000",
        default_value_if("quick", "true", "100")
    )]
    pub queries: NonZeroUsize,
    /// How often each thing is timed
    #[arg(long, value_name = "N", default_value = "5", default_value_if("quick", "true", "1"))]
    pub passes: NonZeroUsize,

    /// Keep SQLite's loaded files, and use those that an earlier run kept, with their load times
    #[arg(long)]
    pub keep: bool,
    /// Where the files go, and so which disk is measured [default: crates/bench/target/data]
    #[arg(long)]
    pub dir: Option<PathBuf>,
    /// The `sest` command to measure [default: build it]
    #[arg(long, value_name = "PATH")]
    pub sest: Option<PathBuf>,
    /// Draw the main figures in an SVG file
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Replace the figures and the plot of docs/benchmarks.md
    #[arg(long, conflicts_with_all = ["sections", "workloads", "engines", "kinds", "motions", "file", "quick", "keep"])]
    pub write_docs: bool,
}

fn share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| (0.001..=1.0).contains(share));
    share.ok_or("it must be from 0.001 to 1")
}

impl Plan {
    pub fn has(&self, section: Section) -> bool {
        self.sections.is_empty() || self.sections.contains(&section)
    }

    pub fn wants(&self, engine: Engine) -> bool {
        self.engines.is_empty() || self.engines.contains(&engine)
    }

    pub fn workloads(&self) -> &[Workload] {
        let is_default = self.workloads.is_empty() && self.file.is_none();
        if is_default { Workload::value_variants() } else { &self.workloads }
    }

    /// A full-size count, scaled for this run.
    pub fn scaled(&self, count: u32) -> u32 {
        (f64::from(count) * self.scale).ceil() as u32
    }

    pub fn objects(&self, workload: Workload) -> u32 {
        self.scaled(match workload {
            Workload::Thesis => Thesis::new().ticks(1).report_count(),
            Workload::Fleet => Fleet::new().reports_each(1).report_count(),
        } as u32)
    }
}
