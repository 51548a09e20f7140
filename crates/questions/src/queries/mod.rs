//! A file for each query or family. Each has its parameters, its columns and their types, the call
//! to the engine, how shards combine, and what a map should draw.

mod density;
mod encounters;
mod events;
mod flows;
mod pattern;
mod positions;
mod reports;
mod resample;
mod roads;
mod travel;
mod visits;

use sest_formats::text::{near_miss, quoted};

use crate::error::{Error, Result};
use crate::question::Question;

impl Question {
    /// Every question, in the order of the command's help.
    pub const ALL: &[Question] = &[
        positions::SLICE,
        visits::INTERVAL,
        visits::VISITS,
        events::EVENTS,
        reports::TRAJECTORY,
        positions::POSITION,
        reports::LATEST,
        encounters::NEAREST,
        encounters::PAIRS,
        encounters::JOIN,
        pattern::PATTERN,
        travel::TRAVEL,
        travel::STOPS,
        travel::TRIPS,
        travel::SPIKES,
        resample::RESAMPLE,
        flows::FLOWS,
        density::DENSITY,
        roads::ROUTE,
        roads::MOVEMENTS,
        roads::ROADS,
        reports::REPORTS,
    ];

    /// The question of this [name](Self::name).
    ///
    /// # Errors
    /// [`Error::Usage`] if there is none.
    pub fn named(name: &str) -> Result<&'static Question> {
        Self::ALL.iter().find(|question| question.name == name).ok_or_else(|| {
            let hint = near_miss(name, Self::ALL.iter().map(|question| question.name));
            Error::Usage(format!("there is no query {}.{hint}", quoted(name)))
        })
    }
}

/// What every file here builds on.
mod prelude {
    pub(super) use crate::columns::{Columns, NULLABLE, REQUIRED};
    pub(super) use crate::error::Result;
    pub(super) use crate::parameter::{Group, ID, INSTANT, Kind, MIN_DWELL, Parameter};
    pub(super) use crate::query::{Figure, Given, Query};
    pub(super) use crate::question::{Question, Subject};
    pub(super) use crate::sharding::{Merge, Shards};
}
