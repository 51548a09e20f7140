//! The queries, each written once over runs and pieces, whatever the access method.

mod answers;
mod events;
mod presence;
mod reports;
mod rows;
mod visits;

pub use answers::{Event, EventKind, Position, Report, Visit};
pub use rows::Rows;

use sest_pager::{Meter, Snapshot};

use crate::Result;
use crate::model::{Area, Object, Region};
use crate::store::History;

/// What a query runs against.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub history: &'a History,
    pub snapshot: &'a Snapshot,
    /// How many partial results a query may hold before it answers in several passes.
    pub budget: usize,
}

impl<'a> Scope<'a> {
    fn meter(&self) -> Meter<'a> {
        Meter::new(self.snapshot)
    }

    fn area(&self, region: &Region) -> Result<Area> {
        region.resolve(self.history.record.settings.space)
    }

    /// Sorts by id, and items of one object as they came.
    fn sort_by_id<T>(&self, items: &mut [T], object: impl Fn(&T) -> Object) {
        items.sort_by(|a, b| self.history.dictionary.compare(object(a), object(b)));
    }
}
