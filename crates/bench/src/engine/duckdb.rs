//! DuckDB, and Parquet as it writes it, through Python's `duckdb` package where that is installed.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use sest::Clock;

use super::Engine;
use crate::dataset::Dataset;
use crate::process::{output, two_numbers};
use crate::scratch::Scratch;

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/engine/duck.py");

/// None if it is not installed.
pub fn version() -> Option<String> {
    let ask = "import duckdb; print(duckdb.__version__)";
    Some(output(Command::new("python3").args(["-c", ask])).ok()?.trim().into())
}

/// The median seconds of a window query for each object's travel, and the metres of all.
pub fn travel(csv: &Path, passes: usize) -> Result<(f64, u64)> {
    two_numbers(&output(
        Command::new("python3").args([SCRIPT, "Travel"]).arg(csv).arg(passes.to_string()),
    )?)
}

/// What to make of a CSV file: for each engine, what is quickest and what is smallest. The script
/// knows them by these names.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    Table,
    SortedTable,
    Parquet,
    SmallestParquet,
    /// The same with all further columns, as the types that DuckDB finds.
    SmallestWholeParquet,
}

impl Form {
    pub const ALL: [Self; 4] =
        [Self::Table, Self::SortedTable, Self::Parquet, Self::SmallestParquet];

    pub fn engine(self) -> Engine {
        match self {
            Self::Table | Self::SortedTable => Engine::Duckdb,
            Self::Parquet | Self::SmallestParquet | Self::SmallestWholeParquet => Engine::Parquet,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Table => "DuckDB",
            Self::SortedTable => "DuckDB, sorted by id",
            Self::Parquet => "Parquet",
            Self::SmallestParquet | Self::SmallestWholeParquet => "Parquet, smallest",
        }
    }

    /// Loads the dataset's CSV file. Returns the bytes, and the seconds less Python's start.
    pub fn load(self, dataset: &Dataset, csv: &Path, scratch: &Scratch) -> Result<(u64, f64)> {
        let target = scratch.fresh(&format!("loaded.{}", self.engine().name().to_lowercase()))?;
        let is_number =
            |id: &String| id.parse::<u32>().is_ok_and(|number| number.to_string() == *id);
        let id = if dataset.ids.iter().all(is_number) { "UINTEGER" } else { "VARCHAR" };
        let time = if dataset.settings.clock == Clock::Utc { "TIMESTAMP" } else { "BIGINT" };
        let mut python = Command::new("python3");
        python.args([SCRIPT, &format!("{self:?}")]).args([csv, &target]).args([id, time]);
        let (seconds, rows) = two_numbers(&output(&mut python)?)?;
        let reports = dataset.reports.len() as u64;
        ensure!(rows == reports, "{} loaded {rows} rows of {reports}", self.name());
        Ok((target.metadata()?.len(), seconds))
    }
}
