//! A question whose arguments have been read, ready to run.

use std::fmt;

use sest::{Clock, Collection, Period, Point, Region, Space};
use sest_formats::Schema;

use crate::answer::{Answer, Source};
use crate::arguments::Arguments;
use crate::columns::{Column, Columns, Layout};
use crate::error::{Error, Result};
use crate::parameter::Parameter;
use crate::sharding::{Merge, Sharding, Shards};

/// Where, when and whom a query asks about. A map draws that, and the rows by their columns' types.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Focus {
    /// The regions that it names.
    pub regions: Vec<Region>,
    /// The period that it keeps to.
    pub period: Period,
    /// The points that it measures from.
    pub landmarks: Vec<Point>,
    /// The one object that it is about.
    pub subject: Option<String>,
    /// Why no map can show its rows, if none can.
    pub undrawable: Option<String>,
}

/// What a question is given to make its query from. The region and the period have been read; they
/// are everywhere and all time for a question that takes none.
pub(crate) struct Given<'a, 'g> {
    pub arguments: &'g Arguments,
    pub collection: &'a Collection,
    pub partners: Option<&'a Collection>,
    pub space: Space,
    pub clock: Clock,
    pub region: Region,
    pub period: Period,
}

impl<'a> Given<'a, '_> {
    pub fn columns<T: 'a>(&self) -> Columns<'a, T> {
        Columns::of(self.collection)
    }

    /// A query that each shard answers by itself. `ask` gets the collection, region and period.
    pub fn query<T: Send + 'a, S: Source<T> + 'a>(
        self,
        columns: Columns<'a, T>,
        ask: impl FnOnce(&'a Collection, &Region, Period) -> sest::Result<S> + Send + 'a,
    ) -> Query<'a> {
        let Self { collection, region, period, .. } = self;
        let regions = Some(region.clone()).filter(|it| *it != Region::everywhere());
        let (landmarks, subject, undrawable) = (Vec::new(), None, None);
        let focus =
            Focus { regions: Vec::from_iter(regions), period, landmarks, subject, undrawable };
        let (layout, readers) = columns.into_parts();
        let run = Box::new(move || Ok(Answer::new(ask(collection, &region, period)?, readers)));
        Query { collection, layout, focus, sharding: Sharding::default(), blamed: None, run }
    }

    /// A query that the shard of one object answers. `ask` gets the collection, its id and the period.
    pub fn query_about<T: Send + 'a, S: Source<T> + 'a>(
        self,
        subject: &Parameter,
        columns: Columns<'a, T>,
        ask: impl FnOnce(&'a Collection, &str, Period) -> sest::Result<S> + Send + 'a,
    ) -> Result<Query<'a>> {
        let id = self.arguments.text(subject)?.to_owned();
        let subject = Some(id.clone());
        let mut query =
            self.query(columns, move |collection, _, period| ask(collection, &id, period));
        query.focus.subject = subject;
        Ok(query.asking(Shards::Subject))
    }

    pub fn may_have_removals(&self) -> bool {
        self.collection.has_removals() || self.arguments.expects_removals
    }
}

/// A question with its arguments and its collection. It has read no page yet.
pub struct Query<'a> {
    collection: &'a Collection,
    layout: Layout,
    pub(crate) focus: Focus,
    sharding: Sharding,
    /// The parameter to name if the engine refuses the query.
    blamed: Option<&'static str>,
    run: Box<dyn FnOnce() -> sest::Result<Answer<'a>> + Send + 'a>,
}

impl<'a> Query<'a> {
    /// The collection that it asks.
    pub fn collection(&self) -> &'a Collection {
        self.collection
    }

    /// Its columns, for a [`Writer`](sest_formats::Writer).
    pub fn schema(&self) -> &Schema {
        &self.layout.schema
    }

    /// Its columns, with their types.
    pub fn columns(&self) -> &[Column] {
        &self.layout.columns
    }

    /// Whether its rows end with every attribute, so that another shard may have more columns.
    pub fn has_attributes(&self) -> bool {
        self.layout.has_attributes
    }

    /// What a map should draw besides the rows.
    pub fn focus(&self) -> &Focus {
        &self.focus
    }

    /// How to answer it from many files.
    pub fn sharding(&self) -> &Sharding {
        &self.sharding
    }

    /// Asks the engine.
    ///
    /// # Errors
    /// [`Error::Engine`]; or [`Error::Usage`] if the engine refuses one argument in particular.
    pub fn run(self) -> Result<Answer<'a>> {
        (self.run)().map_err(|error| match (error, self.blamed) {
            (sest::Error::Invalid(why), Some(name)) => Error::Usage(format!("{name}: {why}")),
            (error, _) => error.into(),
        })
    }

    pub(crate) fn asking(mut self, shards: Shards) -> Self {
        self.sharding.shards = shards;
        self
    }

    pub(crate) fn merging(mut self, merge: Merge) -> Self {
        self.sharding.merge = merge;
        self
    }

    pub(crate) fn blaming(self, spelling: &'static str) -> Self {
        Self { blamed: Some(spelling), ..self }
    }
}

impl fmt::Debug for Query<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { focus, sharding, .. } = self;
        f.debug_struct("Query").field("focus", focus).field("sharding", sharding).finish()
    }
}
