//! The publications' experiments, on real pages. `docs/methods.md` has what they show.

mod accuracy;
mod chart;
mod drift;
mod forecast;
mod join;
mod methods;
mod scaling;
mod trade_off;
mod trial;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use sest::estimate::Workload;

use self::chart::Chart;
use crate::checkout::repository;
use crate::report::page::spliced;
use crate::report::table::Table;

const COMMAND: &str = "cargo sest-bench experiments --write-docs";

#[derive(Args)]
pub struct Experiments {
    /// Which to run [default: all]
    #[arg(conflicts_with = "write_docs")]
    only: Vec<Experiment>,
    /// A tenth of the objects, to see that it works
    #[arg(long, conflicts_with = "write_docs")]
    quick: bool,
    /// Where the tables and the plots go
    #[arg(
        long,
        value_name = "FOLDER",
        default_value = "target/experiments",
        conflicts_with = "write_docs"
    )]
    output: PathBuf,
    /// Rewrite docs/experiments and the comparison in docs/methods.md
    #[arg(long)]
    write_docs: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Experiment {
    /// Every method on the thesis's workload, trajectories and patterns included
    Methods,
    /// SEST_L against SEST-Index at equal storage (5.4.1)
    TradeOff,
    /// Storage and reads as mobility and d vary (4.5.3 and 5.5.3)
    Mobility,
    /// Logs at each level (6.3)
    Levels,
    /// Global snapshots on drifting data (5.4.3.4)
    Drift,
    /// The join against one of 3D R-trees (7.4)
    Join,
}

impl Experiments {
    pub fn run(self) -> Result<()> {
        let docs = repository().join("docs");
        let folder = if self.write_docs { docs.join("experiments") } else { self.output };
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        let mut suite = Suite::new(folder, if self.quick { 10 } else { 1 });
        let wanted =
            |experiment: &&Experiment| self.only.is_empty() || self.only.contains(experiment);
        for experiment in Experiment::value_variants().iter().filter(wanted) {
            match experiment {
                Experiment::Methods => methods::run(&mut suite),
                Experiment::TradeOff => trade_off::run(&mut suite),
                Experiment::Mobility => scaling::mobility(&mut suite),
                Experiment::Levels => scaling::levels(&mut suite),
                Experiment::Drift => drift::run(&mut suite),
                Experiment::Join => join::run(&mut suite),
            }?;
        }
        accuracy::report(&mut suite)?;
        println!("{}", suite.comparison);
        fs::write(suite.folder.join("README.md"), suite.page)?;
        if self.write_docs {
            let path = docs.join("methods.md");
            let page = spliced(&fs::read_to_string(&path)?, COMMAND, &suite.comparison.to_string());
            fs::write(&path, page.context("cannot rewrite docs/methods.md")?)?;
        }
        Ok(())
    }
}

/// What the experiments share, and what they have found so far.
struct Suite {
    folder: PathBuf,
    /// By how much the thesis's numbers of objects are divided.
    shrink: u64,
    page: String,
    comparison: Table,
    forecasts: Vec<forecast::Forecast>,
}

impl Suite {
    fn new(folder: PathBuf, shrink: u64) -> Self {
        let page = format!(
            "# Experiments\n\nWritten by `{COMMAND}`. [Access methods](../methods.md) has the \
             conditions, and what these show.\nA figure in brackets is the cost model's.\n\n## Results\n"
        );
        let comparison = Table::new("Beside the thesis", ["Experiment", "Published", "Ours"]);
        Self { folder, shrink, page, comparison, forecasts: Vec::new() }
    }

    /// The thesis's setting, with so many objects.
    fn workload(&self, objects: u64) -> Workload {
        let mut workload = Workload::new(objects / self.shrink, 200);
        workload.page_size = 1024;
        workload
    }

    fn show(&mut self, table: &Table) {
        println!("{table}");
        self.page += &format!("\n{table}");
    }

    fn plot(&mut self, name: &str, chart: &Chart) -> Result<()> {
        self.page += &format!("\n![{}]({name}.svg)\n", chart.title);
        chart.draw(&self.folder.join(name).with_extension("svg"))
    }

    fn compare(&mut self, what: &str, published: &str, ours: &str) {
        self.comparison.row([what, published, ours]);
    }
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

/// The window from which the second series is the lower one, between those that were measured.
pub fn crossing(windows: &[f64], first: &[f64], second: &[f64]) -> String {
    let lead = |at: usize| second[at] - first[at];
    match (0..windows.len()).rfind(|&at| lead(at) >= 0.0) {
        None => "always".into(),
        Some(at) if at + 1 == windows.len() => "never".into(),
        Some(at) => {
            let share = lead(at) / (lead(at) - lead(at + 1));
            percent(windows[at] + share * (windows[at + 1] - windows[at]))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crossing_lies_between_two_windows() {
        let (windows, rising) = ([0.1, 0.2, 0.4], [10.0, 20.0, 60.0]);
        let crossings = [30.0, 5.0, 70.0].map(|flat| crossing(&windows, &rising, &[flat; 3]));
        assert_eq!(crossings, ["25%", "always", "never"]);
    }
}
