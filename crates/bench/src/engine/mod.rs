//! SEST and its peers, behind one interface.

mod answer;
pub mod duckdb;
mod rstar;
pub mod sest;
pub mod sqlite;
mod timeline;

use std::fmt;
use std::path::Path;

use anyhow::{Result, bail};
use clap::ValueEnum;
use sest_workload::Report;

pub use self::answer::{Answer, Row};
use crate::dataset::{Dataset, Query};
use crate::scratch::Scratch;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Engine {
    Sest,
    Sqlite,
    Rstar,
    Duckdb,
    Parquet,
}

impl Engine {
    /// Those that are asked queries. The others only load.
    pub const INDEXED: [Self; 3] = [Self::Sest, Self::Sqlite, Self::Rstar];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sest => "SEST",
            Self::Sqlite => "SQLite",
            Self::Rstar => "rstar",
            Self::Duckdb => "DuckDB",
            Self::Parquet => "Parquet",
        }
    }

    /// Also returns the seconds from reports in memory to a durable, closed file.
    pub fn load<'a>(self, dataset: &'a Dataset, scratch: &Scratch) -> Result<(AnyStore<'a>, f64)> {
        match self {
            Self::Sest => sest::load(dataset, &::sest::Options::new(), scratch.fresh("all.sest")?),
            Self::Sqlite => sqlite::load_or_reuse(dataset, scratch),
            Self::Rstar => rstar::load(dataset),
            Self::Duckdb | Self::Parquet => bail!("{} is asked no queries", self.name()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Kind {
    Slice,
    Interval,
    Trajectory,
    Nearest,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Where a reader keeps pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cache {
    /// SEST's default pool, which all such readers share; for SQLite a map, which is its fastest.
    Ample,
    /// An empty pool of its own.
    Bytes(usize),
    Mapped,
}

/// A loaded dataset.
pub trait Store: Sync {
    fn reader(&self, cache: Cache) -> Result<Box<dyn Reader + '_>>;

    /// None if it is in memory.
    fn file(&self) -> Option<&Path>;

    fn bytes(&self) -> Result<u64> {
        self.file().map_or(Ok(0), |file| Ok(file.metadata()?.len()))
    }
}

pub type AnyStore<'a> = Box<dyn Store + 'a>;

/// A file that takes reports as they arrive.
pub trait Feed<'a> {
    /// Returns once they are on the disk.
    fn commit(&mut self, reports: &[Report]) -> Result<()>;

    /// Closes the file, and opens it again for queries.
    fn finish(self: Box<Self>) -> Result<Option<AnyStore<'a>>>;
}

/// One read transaction, with its statements prepared.
pub trait Reader {
    fn answers(&self, _: Kind) -> bool {
        true
    }

    /// Returns each row of the answer once, in any order for a slice or an interval.
    fn ask(&mut self, kind: Kind, query: &Query, answer: &mut Answer) -> Result<()>;

    /// The pages that a query reads, cached or not.
    fn pages(&mut self, kind: Kind, query: &Query) -> Result<Option<u64>>;

    /// The answer in a form that engines can be compared by.
    fn rows(&mut self, kind: Kind, query: &Query) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        self.ask(kind, query, &mut Answer::Kept(&mut rows))?;
        if matches!(kind, Kind::Slice | Kind::Interval) {
            rows.sort_unstable_by(|a, b| a.id().cmp(b.id()));
        }
        Ok(rows)
    }
}

/// The objects that a query has given already. Several times faster than SQL's `DISTINCT`.
struct Seen {
    /// For each object, the last query that gave it.
    stamps: Vec<u32>,
    query: u32,
}

impl Seen {
    fn new(dataset: &Dataset) -> Self {
        Self { stamps: vec![0; dataset.ids.len()], query: 0 }
    }

    fn clear(&mut self) {
        self.query += 1;
    }

    fn contains(&self, object: u32) -> bool {
        self.stamps[object as usize] == self.query
    }

    fn insert(&mut self, object: u32) {
        self.stamps[object as usize] = self.query;
    }
}
