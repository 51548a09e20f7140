//! The checkout that the benchmark was built from.

use std::path::Path;

pub fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}
