//! SEST and its peers, behind one interface.

pub mod rstar;
pub mod sest;
pub mod sqlite;
mod timeline;

use std::fmt;
use std::hint::black_box;

use anyhow::Result;
use clap::ValueEnum;

use crate::dataset::{Dataset, Query};
use crate::scratch::Scratch;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Engine {
    Sest,
    Sqlite,
    Rstar,
}

impl Engine {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sest => "SEST",
            Self::Sqlite => "SQLite",
            Self::Rstar => "rstar",
        }
    }

    /// Loads the dataset, and opens the result with a cache that holds all of it.
    pub fn load<'a>(
        self,
        dataset: &'a Dataset,
        scratch: &Scratch,
    ) -> Result<(Load, Box<dyn Store + 'a>)> {
        eprintln!("Loading {} into {}", dataset.name, self.name());
        Ok(match self {
            Self::Sest => {
                let (options, path) = (::sest::Options::new(), sest::path(dataset, scratch));
                let load = sest::load(dataset, &options, &path)?;
                (load, Box::new(sest::Sest::open(dataset, &options, &path)?))
            }
            Self::Sqlite => {
                let (load, path) = sqlite::load_or_reuse(dataset, scratch)?;
                (load, Box::new(sqlite::Sqlite::open(dataset, &path)?))
            }
            Self::Rstar => {
                let (load, tree) = rstar::load(dataset)?;
                (load, Box::new(tree))
            }
        })
    }
}

/// What loading a dataset took, from reports in memory to a durable, closed file.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub seconds: f64,
    pub bytes: u64,
    /// The file and its time are from an earlier run.
    pub reused: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Kind {
    Slice,
    Interval,
    Trajectory,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A loaded dataset.
pub trait Store {
    fn reader(&self) -> Result<Box<dyn Reader + '_>>;
}

/// One read transaction, with its statements prepared.
pub trait Reader {
    fn answers(&self, kind: Kind) -> bool;

    /// Gives each row of the answer once, in any order but a trajectory's.
    fn ask(&mut self, kind: Kind, query: &Query, answer: &mut Answer) -> Result<()>;

    /// The pages that a query reads, cached or not. Counting may empty the cache.
    fn pages(&mut self, kind: Kind, query: &Query) -> Result<Option<u64>>;

    /// The answer in a form that engines can be compared by.
    fn rows(&mut self, kind: Kind, query: &Query) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        self.ask(kind, query, &mut Answer::Kept(&mut rows))?;
        if kind != Kind::Trajectory {
            rows.sort_unstable();
        }
        Ok(rows)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Row {
    Object(String),
    /// A time, and the bits of x and y.
    Report(i64, [u64; 2]),
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Object(id) => write!(f, "the object {id:?}"),
            Self::Report(time, bits) => write!(f, "{:?} at {time}", bits.map(f64::from_bits)),
        }
    }
}

/// Where rows go. Timed queries drop them, so that no engine pays for the comparison.
pub enum Answer<'a> {
    Dropped,
    Kept(&'a mut Vec<Row>),
}

impl Answer<'_> {
    #[inline]
    pub fn id(&mut self, id: &str) {
        match self {
            Self::Dropped => _ = black_box(id),
            Self::Kept(rows) => rows.push(Row::Object(id.into())),
        }
    }

    /// Peers know objects by number, and are not made to look up their ids while timed.
    #[inline]
    pub fn object(&mut self, object: u32, ids: &[String]) {
        match self {
            Self::Dropped => _ = black_box(object),
            Self::Kept(_) => self.id(&ids[object as usize]),
        }
    }

    #[inline]
    pub fn report(&mut self, time: i64, x: f64, y: f64) {
        match self {
            Self::Dropped => _ = black_box((time, x, y)),
            Self::Kept(rows) => rows.push(Row::Report(time, [x, y].map(f64::to_bits))),
        }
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
