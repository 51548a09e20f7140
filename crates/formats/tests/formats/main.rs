//! Files in, answers out, through a real database.
#![cfg(feature = "parquet")]
#![allow(clippy::unwrap_used, clippy::panic, reason = "the helpers are test code too")]

mod columns;
mod geojson;
mod gpx;
mod json;
mod parquet_files;
mod questions;
mod round_trips;
mod rows;
mod support;
mod times;
mod wrappers;
mod writing;
