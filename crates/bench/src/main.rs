//! Measures SEST beside its peers. `docs/benchmarks.md` has the method.

mod checkout;
mod comparison;
mod dataset;
mod engine;
mod experiment;
mod geometry;
mod measure;
mod plan;
mod process;
mod report;
mod roads;
mod scratch;
mod sealed;
mod section;
mod stopwatch;
mod system;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::plan::Plan;

/// Measure SEST beside its peers, and fail if their answers disagree
#[derive(Parser)]
#[command(
    args_conflicts_with_subcommands = true,
    after_help = "\
Examples:
  cargo sest-bench --quick
  cargo sest-bench --sections queries --engines sest --workloads fleet --motions step
  cargo sest-bench --file ships.csv
  cargo sest-bench --sections sizes --sizes ships.csv geese.csv
  cargo sest-bench experiments
  cargo sest-bench rivals hr-tree
  cargo sest-bench roads california.geojson"
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    plan: Plan,
}

#[derive(Subcommand)]
enum Command {
    /// Rerun the publications' experiments on the access methods, and write tables and plots
    Experiments(experiment::Experiments),
    /// Rerun the publications' comparisons with other structures, and check that answers agree
    Rivals(comparison::Rivals),
    /// Drive vehicles over a network, and store them on its roads and as free points
    Roads(roads::Roads),
    /// Run a program, and print its seconds and its peak memory
    #[command(hide = true)]
    Watch { program: PathBuf, arguments: Vec<OsString> },
}

fn main() -> ExitCode {
    let Cli { command, plan } = Cli::parse();
    let outcome = match command {
        None => section::run(plan),
        Some(Command::Experiments(experiments)) => experiments.run(),
        Some(Command::Rivals(rivals)) => rivals.run(),
        Some(Command::Roads(roads)) => roads.run(),
        Some(Command::Watch { program, arguments }) => process::watch(&program, &arguments),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}
