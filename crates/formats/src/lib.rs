//! Reads users' files into a SEST database, and writes its answers for their tools.
//!
//! ```
//! use sest::{Database, Region, Report};
//! use sest_formats::{Format, Import, ImportOptions, Input, Record, Writer};
//!
//! # let folder = tempfile::tempdir()?;
//! let database = Database::create(folder.path().join("harbour.sest"))?;
//! let file = "MMSI,BaseDateTime,LAT,LON\n367000140,30/06/2020 12:00,40.64,-74.07\n";
//!
//! let mut transaction = database.begin_write()?;
//! let input = Input::stream("ships.csv", file.as_bytes());
//! Import::new(ImportOptions::default()).run(&mut transaction, "ships", [input])?;
//! transaction.commit()?;
//!
//! let transaction = database.begin_read()?;
//! let ships = transaction.collection("ships")?;
//! let mut csv = Vec::new();
//! let mut writer = Writer::new(&mut csv, Format::Csv, Report::schema(&ships));
//! for report in ships.latest(&Region::everywhere())? {
//!     writer.write(&report?)?;
//! }
//! writer.finish()?;
//! assert_eq!(csv, b"id,time,lon,lat\n367000140,2020-06-30T12:00:00Z,-74.07,40.64\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A file comes in through four stages, of which only the first knows its format:
//!
//! ```text
//! read      bytes -> out of their archive and their encoding -> rows of named cells
//! guess     which column is what, and how its times are written
//! import    rows -> batches of typed reports, on a thread of their own
//!           batches -> a collection, on the caller's thread
//! ```
//!
//! An answer goes out as a [`Schema`] and rows of [`Cell`]s, which one encoder per [`Format`] turns into bytes.
//! The words of a question are read by [`time`], [`distance`], [`region`] and [`StepReader`].
//!
//! These features are on by default. Without one the crate builds sooner, and refuses its formats.
//!
//! | Feature | Formats |
//! |---|---|
//! | `parquet` | Parquet and GeoParquet |
//! | `brotli` | Parquet that is compressed with Brotli |
//! | `devices` | NMEA 0183, raw AIS, FIT, IGC, and GTFS-realtime in protocol buffers |
//! | `workbooks` | xlsx, xls and ods |

#![cfg_attr(
    not(all(feature = "parquet", feature = "devices", feature = "workbooks")),
    allow(dead_code, unused_variables, unused_imports, reason = "the formats share helpers")
)]

pub mod crs;
pub mod distance;
mod error;
mod geometry;
mod guess;
pub mod ids;
mod import;
mod number;
mod options;
mod outline;
mod pattern;
mod read;
pub mod region;
pub mod roads;
mod stamp;
pub mod text;
pub mod time;
mod write;

pub use error::{BadRow, Error, Result};
pub use import::{Feed, FileSummary, Import, Preview, Progress, Review, Summary};
pub use options::{Delimiter, ImportOptions, Keep, Matching, ShapeColumns};
pub use outline::outline_wkt;
pub use pattern::StepReader;
pub use read::{Input, Row, is_caught};
pub use write::{Cell, Format, Quantity, Record, Schema, Terminal, Writer};

/// What a file may hold at most. The engine's own limits, on ids and attributes, are in [`sest::limits`].
pub mod limits {
    /// Bytes in one row of text, with the line breaks inside its quoted cells; or in one text of XML.
    pub const LINE_BYTES: usize = 16 << 20;
    /// Cells in one row.
    pub const CELLS: usize = 16_384;
    /// Lines of titles and comments above a header.
    pub const LINES_ABOVE_HEADER: usize = 1_000;
    /// Bytes in one record of JSON, which may be a feature with a whole track.
    pub const RECORD_BYTES: usize = 64 << 20;
    /// Bytes in the name of a member of JSON, with the names of those around it.
    pub const KEY_BYTES: usize = 4_096;
    /// Levels of nesting in a record of JSON, in XML, in WKT, and in the schema of Parquet.
    pub const DEPTH: usize = 64;
    /// Bytes in the WKT or GeoJSON of a region, or of zones.
    pub const REGION_BYTES: usize = 64 << 20;
    /// Bytes in a file of FIT.
    pub const FIT_BYTES: usize = 256 << 20;
    /// Bytes in the GeoJSON of a road network.
    #[deprecated(note = "a network is read a road at a time, whatever its size")]
    pub const NETWORK_BYTES: usize = 256 << 20;
    /// Wrappers, one within another: gzip, zstd and zip.
    pub const WRAPPERS: usize = 3;
    /// How many times its own size an input may unpack to, once past [`FREELY_UNPACKED_BYTES`].
    pub const EXPANSION: u64 = 500;
    /// What any input may unpack to.
    pub const FREELY_UNPACKED_BYTES: u64 = 32 << 20;
}
