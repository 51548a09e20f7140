//! SQLite with its R*Tree, as an expert would use it.
//!
//! `stays` has the exact reports, clustered by object. `boxes` has a box in space and time for each,
//! in 32-bit floats that are rounded outwards. A box's key packs its stay's start and object, so a
//! query reads `stays` only for boxes on its window's border.

mod read;
mod write;

use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use rusqlite::Connection;

pub use self::write::{Writer, load_or_reuse};
use super::timeline::Timeline;
use super::{Cache, Reader, Store};
use crate::dataset::Dataset;
use crate::geometry::NEIGHBOURS;

const SCHEMA: &str = "
    CREATE TABLE stays (id INTEGER, start INTEGER, x REAL, y REAL, PRIMARY KEY (id, start))
        WITHOUT ROWID;
    CREATE VIRTUAL TABLE boxes USING rtree(key, xmin, xmax, ymin, ymax, tmin, tmax);";

const EVERYTHING: usize = 64 << 30;
/// For writing, and for counting reads.
const UNMAPPED: Cache = Cache::Bytes(EVERYTHING);

pub fn version() -> &'static str {
    rusqlite::version()
}

fn connect(path: &Path, cache: Cache) -> Result<Connection> {
    let connection = Connection::open(path)?;
    let tuned = "SELECT sqlite_compileoption_used('OMIT_SHARED_CACHE')";
    ensure!(
        connection.query_one(tuned, (), |row| row.get::<_, bool>(0))?,
        "SQLite was built without the flags in .cargo/config.toml: run cargo inside the repository"
    );
    let (cached, mapped) = match cache {
        Cache::Ample | Cache::Mapped => (EVERYTHING as i64, EVERYTHING as i64),
        Cache::Bytes(bytes) => (bytes as i64, 0),
    };
    connection.pragma_update(None, "cache_size", -(cached >> 10))?;
    connection.pragma_update(None, "mmap_size", mapped)?;
    connection.pragma_update(None, "temp_store", "MEMORY")?;
    Ok(connection)
}

/// How times and objects become SQLite's numbers.
#[derive(Clone, Copy)]
struct Layout {
    timeline: Timeline,
    object_bits: u32,
    /// Where a nearest query starts: a circle that would hold twice its answer, were all spread
    /// evenly.
    first_radius: f64,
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
        let [xmin, ymin, xmax, ymax] = dataset.extent();
        let side = (xmax - xmin).max(ymax - ymin).max(1e-6);
        let share = 2.0 * NEIGHBOURS as f64 / dataset.ids.len() as f64;
        Ok(Self { timeline, object_bits, first_radius: side * (share / PI).sqrt() })
    }

    fn key(&self, object: u32, start: i64) -> i64 {
        start << self.object_bits | i64::from(object)
    }

    fn object_and_start(&self, key: i64) -> (u32, i64) {
        ((key & ((1 << self.object_bits) - 1)) as u32, key >> self.object_bits)
    }
}

struct Sqlite<'a> {
    dataset: &'a Dataset,
    layout: Layout,
    path: PathBuf,
}

impl Store for Sqlite<'_> {
    fn reader(&self, cache: Cache) -> Result<Box<dyn Reader + '_>> {
        Ok(Box::new(read::SqliteReader::open(self, cache)?))
    }

    fn file(&self) -> Option<&Path> {
        Some(&self.path)
    }
}
