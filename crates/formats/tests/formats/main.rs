//! Files in, answers out, through a real database.
#![cfg(all(feature = "parquet", feature = "devices", feature = "workbooks"))]
#![allow(clippy::unwrap_used, clippy::panic, reason = "the helpers are test code too")]

mod apps;
mod columns;
mod devices;
mod geojson;
mod gpx;
mod json;
mod lists;
mod matching;
mod matching_accuracy;
mod osm;
mod parquet_files;
mod plausibility;
mod qualifiers;
mod questions;
mod round_trips;
mod rows;
mod sentences;
mod support;
mod times;
mod workbooks;
mod wrappers;
mod writing;
