//! The attributes that end a row: a report's own, or those of the objects that it names.

use sest::{Attributes, Collection, Report, Shown, Stats, Tick, Value};

/// When the attributes of a row's objects are taken.
pub(crate) enum Moment<'a, T> {
    At(Box<dyn Fn(&T) -> Tick + Send + 'a>),
    /// The row has no time, so it is that of the object's last selected report.
    Last,
}

/// The attributes to show for one of a row's ids.
pub(crate) struct Lookup<'a, T> {
    pub id: Box<dyn for<'r> Fn(&'r T) -> &'r str + Send + 'a>,
    pub collection: &'a Collection,
    pub shown: Shown<'a>,
    /// The places of the attributes among the collection's columns.
    pub columns: Vec<usize>,
    /// Those of the present row.
    pub found: Option<Attributes<'a>>,
    /// What finding last reports has cost.
    pub stats: Stats,
}

impl<T> Lookup<'_, T> {
    pub fn advance(&mut self, row: &T, moment: &Moment<'_, T>) -> sest::Result<()> {
        let id = (self.id)(row);
        let tick = match moment {
            Moment::At(tick) => Some(tick(row)),
            Moment::Last => {
                let mut reports = self.collection.trajectory(id, ..)?;
                let later = |last, it: sest::Result<Report<'_>>| {
                    it.map(|it| it.shape.map(|_| it.time).or(last))
                };
                let last = reports.by_ref().try_fold(None, later)?;
                self.stats = self.stats + reports.stats();
                last
            }
        };
        self.found = tick.map(|tick| self.shown.at(id, tick)).transpose()?;
        Ok(())
    }

    pub fn values(&self) -> impl Iterator<Item = Value<'_>> {
        self.columns.iter().map(|&at| picked(self.found.as_ref(), at))
    }

    pub fn stats(&self) -> Stats {
        self.stats + self.shown.stats()
    }
}

pub(crate) fn picked<'v>(attributes: Option<&'v Attributes<'_>>, column: usize) -> Value<'v> {
    attributes.and_then(|it| it.values().nth(column)).unwrap_or(Value::Null)
}
