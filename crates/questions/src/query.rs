//! A question whose arguments have been read, ready to run.

use std::fmt;

use sest::{Clock, Collection, InZones, Period, Point, Region, Space, Zoned, Zones};
use sest_formats::Schema;

use crate::answer::{Answer, Source};
use crate::arguments::Arguments;
use crate::columns::{Column, Columns, Layout};
use crate::error::{Error, Result};
use crate::outline::{Outliner, WKT};
use crate::parameter::{Parameter, SHOW};
use crate::request::Request;
use crate::sharding::{Merge, Sharding, Shards};

/// Where, when and whom a query asks about. A map draws that, and the rows by their columns' types.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Focus {
    /// The regions that it names.
    pub regions: Vec<Region>,
    /// The zones that it asks about.
    pub zones: Option<Zones>,
    /// The period that it keeps to.
    pub period: Period,
    /// The points that it measures from.
    pub landmarks: Vec<Point>,
    /// The one object that it is about.
    pub subject: Option<String>,
    /// Why no map can show its rows, if none can.
    pub undrawable: Option<String>,
    /// What its rows are drawn as.
    pub figure: Figure,
}

/// What a map draws for each row.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Figure {
    /// The objects that it names, lit up.
    #[default]
    Objects,
    /// A circle at its shape, sized by its span.
    Stops,
    /// Its line.
    Trips,
    /// Its ring, coloured by its counts.
    Cells,
    /// An arrow between two zones.
    Flows,
}

/// What a question is given to make its query from. The region and the period have been read; they
/// are everywhere and all time for a question that takes none.
pub(crate) struct Given<'a> {
    pub request: &'a Request,
    pub arguments: &'a Arguments,
    pub collection: &'a Collection,
    pub partners: Option<&'a Collection>,
    pub zones: Option<&'a Zones>,
    pub space: Space,
    pub clock: Clock,
    pub region: Region,
    pub period: Period,
    pub sharding: Sharding,
    pub undrawable: Option<String>,
}

impl<'a> Given<'a> {
    pub fn columns<T: 'a>(&self) -> Columns<'a, T> {
        Columns::of(self.collection)
    }

    /// A query that each shard answers by itself. `ask` gets the collection, region and period.
    pub fn query<T: Send + 'a, S: Source<T> + 'a>(
        self,
        columns: Columns<'a, T>,
        ask: impl FnOnce(&'a Collection, &Region, Period) -> sest::Result<S> + Send + 'a,
    ) -> Result<Query<'a>> {
        self.outlined_query(columns, move |collection, region, period, _| {
            ask(collection, region, period)
        })
    }

    /// The same, where `ask` also gets what makes the rows' outlines, if those are wanted.
    pub fn outlined_query<T: Send + 'a, S: Source<T> + 'a>(
        self,
        columns: Columns<'a, T>,
        ask: impl FnOnce(&'a Collection, &Region, Period, Option<Outliner>) -> sest::Result<S>
        + Send
        + 'a,
    ) -> Result<Query<'a>> {
        let Self { request, arguments, collection, region, period, sharding, undrawable, .. } =
            self;
        let shown = arguments.has(&SHOW).then(|| arguments.list(&SHOW).collect());
        let columns =
            columns.ending(shown, request).map_err(|error| arguments.blaming(&SHOW, error))?;
        let regions = Some(region.clone()).filter(|it| *it != Region::everywhere());
        let (landmarks, subject, figure) = (Vec::new(), None, Figure::Objects);
        let focus = Focus {
            regions: Vec::from_iter(regions),
            zones: request.zones.clone(),
            period,
            landmarks,
            subject,
            undrawable,
            figure,
        };
        let (layout, readers) = columns.into_parts();
        let wkt_in = arguments.has(&WKT).then_some(collection.settings().space);
        let outliner =
            move |is_wanted| (is_wanted || wkt_in.is_some()).then_some(Outliner { wkt_in });
        let run = Box::new(move |has_outlines| {
            Ok(Answer::new(ask(collection, &region, period, outliner(has_outlines))?, readers))
        });
        Ok(Query { request, layout, focus, sharding, blamed: None, has_outlines: false, run })
    }

    /// The same, or if zones are given, one whose rows `ask_zones` gives, with the column `zone`.
    pub fn query_of_places<T: Send + 'a, S: Source<T> + 'a, Z: Source<Zoned<'a, T>> + 'a>(
        self,
        columns: Columns<'a, T>,
        ask: impl FnOnce(&'a Collection, &Region, Period) -> sest::Result<S> + Send + 'a,
        ask_zones: impl FnOnce(InZones<'a>, Period) -> sest::Result<Z> + Send + 'a,
    ) -> Result<Query<'a>> {
        match self.zones {
            Some(zones) => self
                .query(columns.zoned(), move |it, _, period| ask_zones(it.in_zones(zones), period)),
            None => self.query(columns, ask),
        }
    }

    /// All shards of the collection, and of its partners.
    pub fn sides(&self) -> (sest::Shards<'a>, Option<sest::Shards<'a>>) {
        let Request { shards, partners, .. } = self.request;
        (sest::Shards::new(shards), partners.as_deref().map(sest::Shards::new))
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
            self.query(columns, move |collection, _, period| ask(collection, &id, period))?;
        query.focus.subject = subject;
        Ok(query.asking(Shards::Subject))
    }

    /// For rows that count objects because of `switch`, and so name none.
    pub fn counting(self, switch: &Parameter) -> Result<Self> {
        let count = self.arguments.spell(switch);
        if self.arguments.has(&SHOW) {
            return Err(self
                .arguments
                .refusal(&SHOW, format!("counts name no object: leave out {count}")));
        }
        Ok(Self {
            undrawable: Some(format!("a map cannot show these counts: leave out {count}")),
            ..self
        })
    }

    /// For a query that closes an open period at the first and last report.
    pub fn within_reported_period(mut self) -> Self {
        let (first, last) = (self.period.first(), self.period.last());
        self.sharding.needs_period = first.is_none() || last.is_none();
        if let Some(all) = self.arguments.expected_period {
            let (first, last) = (first.or(all.first()), last.or(all.last()));
            // Otherwise no shard has a tick left either.
            if first.zip(last).is_none_or(|(first, last)| first <= last) {
                self.period = Period::new(first, last);
            }
        }
        self
    }

    pub fn may_have_removals(&self) -> bool {
        self.collection.has_removals() || self.arguments.expects_removals
    }
}

/// A question with its arguments and its collection. It has read no page yet.
pub struct Query<'a> {
    request: &'a Request,
    layout: Layout,
    pub(crate) focus: Focus,
    sharding: Sharding,
    /// The parameter to name if the engine refuses the query.
    blamed: Option<&'static str>,
    has_outlines: bool,
    run: Box<dyn FnOnce(bool) -> sest::Result<Answer<'a>> + Send + 'a>,
}

impl<'a> Query<'a> {
    /// The collection that it asks, narrowed unless its rows come from two selections of it.
    pub fn collection(&self) -> &'a Collection {
        self.request.whole.as_ref().unwrap_or(&self.request.shards[0])
    }

    /// The collection that a column's ids or attribute come from.
    pub fn collection_of(&self, column: &Column) -> &'a Collection {
        &self.request.side(column.is_of_partners)[0]
    }

    /// Gives the columns of attributes their types, for a typed output.
    ///
    /// # Errors
    /// The engine's.
    pub fn typed(mut self) -> Result<Self> {
        let Layout { schema, columns, .. } = &mut self.layout;
        for is_of_partners in [false, true] {
            let own = columns.iter_mut().enumerate();
            let own = own.filter(|(_, it)| it.is_of_partners == is_of_partners);
            let own: Vec<_> =
                own.filter_map(|(at, it)| Some((at, it.attribute.as_mut()?))).collect();
            let of = &self.request.side(is_of_partners)[0];
            let types = if own.is_empty() { Vec::new() } else { of.column_types()? };
            for (at, attribute) in own {
                attribute.kind = types[of.find_column(&attribute.name)?];
                attribute.kind.iter().for_each(|&kind| {
                    *schema = std::mem::replace(schema, Schema::new(Clock::Ticks)).typed(at, kind)
                });
            }
        }
        Ok(self)
    }

    /// Fills the [outline](Schema::outline) of each row, if the rows have any. Otherwise they are
    /// left empty, which is quicker.
    pub fn with_outlines(self) -> Self {
        Self { has_outlines: true, ..self }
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
        (self.run)(self.has_outlines).map_err(|error| match (error, self.blamed) {
            (sest::Error::Invalid(why), Some(name)) => Error::Usage(format!("{name}: {why}")),
            (error, _) => error.into(),
        })
    }

    pub(crate) fn drawn_as(mut self, figure: Figure) -> Self {
        self.focus.figure = figure;
        self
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
