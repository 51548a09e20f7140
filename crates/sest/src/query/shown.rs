//! Looking up some attributes for the rows of any answer.

use std::fmt;

use sest_pager::Meter;

use super::Scope;
use crate::model::{Attributes, Tick, resolve_column};
use crate::store::History;
use crate::store::segment::track_page::RowCache;
use crate::{Result, Stats};

/// Looks up some attributes of objects at ticks. It comes from [`show`](crate::Collection::show),
/// and keeps the pages that it has decoded, so use one for a whole answer.
pub struct Shown<'a> {
    history: &'a History,
    meter: Meter<'a>,
    /// Ascending.
    columns: Vec<u16>,
    cache: RowCache,
}

impl<'a> Shown<'a> {
    /// Those attributes of the report that holds at `tick`. All are null if none does.
    ///
    /// # Errors
    /// Only a [read error](crate::Collection#read-errors).
    pub fn at(&mut self, id: &str, tick: Tick) -> Result<Attributes<'a>> {
        let Self { history, meter, columns, cache } = self;
        let row = match history.dictionary.find(meter, id)? {
            Some(object) => history.attributes_at(meter, (object, tick), columns, cache)?,
            None => Vec::new(),
        };
        Ok(Attributes { columns: self.history.dictionary.columns(), row: row.into() })
    }

    /// The pages that it has read so far.
    pub fn stats(&self) -> Stats {
        Stats(self.meter.counts())
    }
}

impl fmt::Debug for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shown").field("columns", &self.columns).finish_non_exhaustive()
    }
}

impl<'a> Scope<'a> {
    pub fn show(self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Shown<'a>> {
        let column = |name: &str| resolve_column(self.history.dictionary.columns(), name);
        let columns = names.into_iter().map(|name| Ok(column(name.as_ref())? as u16));
        let mut columns = columns.collect::<Result<Vec<_>>>()?;
        columns.sort_unstable();
        columns.dedup();
        Ok(Shown {
            history: self.history,
            meter: self.meter(),
            columns,
            cache: RowCache::default(),
        })
    }
}
