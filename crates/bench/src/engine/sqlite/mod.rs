//! SQLite with its R*Tree, as an expert would use it.
//!
//! `stays` has the exact reports, clustered by object. `boxes` has a box in space and time for each,
//! in 32-bit floats that are rounded outwards. A box's key packs its stay's start and object, so a
//! query reads `stays` only for boxes on its window's border.

mod read;
mod write;

use std::path::Path;

use anyhow::{Result, ensure};
use rusqlite::Connection;

pub use self::write::load_or_reuse;
use super::timeline::Timeline;
use super::{Reader, Store};
use crate::dataset::Dataset;

const SCHEMA: &str = "
    CREATE TABLE stays (id INTEGER, start INTEGER, x REAL, y REAL, PRIMARY KEY (id, start))
        WITHOUT ROWID;
    CREATE VIRTUAL TABLE boxes USING rtree(key, xmin, xmax, ymin, ymax, tmin, tmax);";

/// Opens a file with a cache that holds everything: up to 16 GiB.
fn connect(path: &Path) -> Result<Connection> {
    let connection = Connection::open(path)?;
    let tuned = "SELECT sqlite_compileoption_used('OMIT_SHARED_CACHE')";
    ensure!(
        connection.query_one(tuned, (), |row| row.get::<_, bool>(0))?,
        "SQLite was built without the flags in .cargo/config.toml: run cargo inside the repository"
    );
    connection.execute_batch("PRAGMA cache_size = -16777216; PRAGMA temp_store = MEMORY")?;
    Ok(connection)
}

/// How times and objects become SQLite's numbers.
#[derive(Clone, Copy)]
struct Layout {
    timeline: Timeline,
    object_bits: u32,
}

impl Layout {
    fn of(dataset: &Dataset) -> Result<Self> {
        let timeline = Timeline::of(dataset);
        let object_bits = dataset.ids.len().next_power_of_two().ilog2();
        ensure!(
            timeline.last.leading_zeros() > object_bits,
            "{} has too many times and objects for a key of SQLite's: leave that engine out",
            dataset.name
        );
        Ok(Self { timeline, object_bits })
    }

    fn key(&self, object: u32, start: i64) -> i64 {
        start << self.object_bits | i64::from(object)
    }

    fn object_and_start(&self, key: i64) -> (u32, i64) {
        ((key & ((1 << self.object_bits) - 1)) as u32, key >> self.object_bits)
    }
}

pub struct Sqlite<'a> {
    connection: Connection,
    dataset: &'a Dataset,
    layout: Layout,
}

impl<'a> Sqlite<'a> {
    pub fn open(dataset: &'a Dataset, path: &Path) -> Result<Self> {
        let connection = connect(path)?;
        // One read transaction for all queries, so that none pays for a lock.
        connection.execute_batch("BEGIN")?;
        Ok(Self { connection, dataset, layout: Layout::of(dataset)? })
    }
}

impl Store for Sqlite<'_> {
    fn reader(&self) -> Result<Box<dyn Reader + '_>> {
        Ok(Box::new(read::Statements::prepare(self)?))
    }
}
