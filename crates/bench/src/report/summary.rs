//! The one table that a user can choose an engine by.

use clap::ValueEnum;

use super::Conditions::Warm;
use super::table::{Table, or_nothing};
use super::{Findings, Measure};
use crate::engine::{Engine, Kind};

const DATASET: &str = "fleet";
const COLUMNS: [(&str, Measure); 7] = [
    ("Bytes/report", Measure::Size),
    ("Load s", Measure::Load),
    ("CSV import s", Measure::Import),
    ("Slice µs", Measure::Time(Warm, Kind::Slice)),
    ("Interval µs", Measure::Time(Warm, Kind::Interval)),
    ("Nearest µs", Measure::Time(Warm, Kind::Nearest)),
    ("Commit ms", Measure::Commit),
];

pub fn table(findings: &Findings) -> Table {
    let header = ["Engine"].into_iter().chain(COLUMNS.map(|(name, _)| name));
    let mut table = Table::new("At a glance: five million reports of 10,000 vehicles", header);
    for &engine in Engine::value_variants() {
        let figures =
            COLUMNS.map(|(_, measure)| or_nothing(findings.get(DATASET, measure, engine)));
        table.row([engine.name().into()].into_iter().chain(figures));
    }
    table.note("Less is better. rstar lives in memory, and DuckDB and Parquet have no index; each has its best figure of the forms below.");
    table
}
