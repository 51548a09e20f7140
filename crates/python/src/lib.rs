//! `sest._sest`, the native part of the Python package. `python/sest/_sest.pyi` lists what it has.
//!
//! It only carries things across. A question's arguments come as text for `sest-questions` to
//! read, and tables come and go as Arrow. All work runs under [`work::run`].

mod arrow_in;
mod arrow_out;
mod database;
mod failure;
mod handle;
mod load;
mod options;
mod origin;
mod question;
mod reading;
mod stream;
mod table;
mod transaction;
mod watch;
mod work;

use pyo3::prelude::*;
// This library is the DuckDB extension too: `sest._sql` loads a copy of it.
use sest_duckdb as _;

#[pymodule]
mod _sest {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        database::{Database, Snapshot},
        question::parameters,
        reading::{ask, describe, draw, reported_period, review, sharding, slabs},
        stream::Batches,
        table::Table,
        transaction::Transaction,
        watch::Watcher,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn compare_ids(a: &str, b: &str) -> i8 {
        sest::compare_ids(a, b) as i8
    }

    #[pyfunction]
    fn is_same_crs(a: &str, b: &str) -> bool {
        a.parse::<sest::Crs>().ok() == b.parse().ok()
    }

    #[pyfunction]
    fn near_miss(wanted: &str, names: Vec<String>) -> String {
        sest_formats::text::near_miss(wanted, names)
    }
}
