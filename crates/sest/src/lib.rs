//! SEST, the SQLite of moving objects: one crash-safe file that keeps where every ship, vehicle,
//! animal or bounding box has been, and answers who was here then, and who came and went.
//!
//! ```
//! use sest::{Clock, Database, Region, Settings, Space};
//!
//! # let dir = tempfile::tempdir()?;
//! # let path = dir.path().join("harbour.sest");
//! let db = Database::create(path)?;
//! let mut txn = db.begin_write()?;
//! let mut ships = txn.create_collection("ships", Settings::new(Space::Geographic, Clock::Ticks))?;
//! ships.insert("ferry", 0, (-74.07, 40.64))?;
//! ships.insert("ferry", 25, (-74.01, 40.70))?;
//! txn.commit()?;
//!
//! let ships = db.begin_read()?.collection("ships")?;
//! let mut rows = ships.slice(&Region::bbox(-74.05, 40.68, -73.99, 40.72), 30)?;
//! assert_eq!(rows.next().transpose()?.map(|row| row.id), Some("ferry"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Start at [`Database`]. [`CollectionMut`] changes history, and [`Collection`] queries it. Every
//! failure is an [`Error`], and [`Error::refusal`] classifies bad input.

// Dependencies point one way; `tests/layers.rs` has the order and enforces it.
mod cancel;
mod check;
mod codec;
mod cpu;
mod database;
mod error;
pub mod estimate;
pub mod inspect;
mod kind;
pub mod limits;
mod matching;
mod method;
mod model;
mod progress;
mod query;
mod salvage;
mod stats;
mod store;
mod threads;
pub mod vfs;

pub use cancel::Cancel;
pub use check::CheckReport;
pub use database::{
    Collection, CollectionMut, Database, InZones, Matched, Options, ReadTransaction, Selection,
    Shards, Summary, Watch, Watcher, WriteTransaction, Written,
};
pub use error::{Error, Refusal, Result};
pub use model::{
    Attributes, Clock, Column, Condition, Crs, Direction, Method, Motion, Operand, Period, Point,
    Rect, Region, Settings, Shape, ShapeKind, Space, Tick, Tuning, Value, ValueType, Zones,
    compare_ids,
};
pub use progress::Progress;
pub use query::{
    Alert, AlertKind, Census, Density, Event, EventFilter, EventKind, Flow, Grid, IndexRegion, Leg,
    Match, Meeting, Movement, Neighbour, OnRoad, Pair, Passage, Pattern, Position, Report,
    RoadVersion, Rows, Sample, Shown, Silences, Squares, Step, Stop, Travel, Trip, Visit, Zoned,
};
pub use salvage::{Salvaged, salvage};
pub use sest_pager::{Durability, Error as StorageError, PageId, wal_path};
pub use stats::Stats;
