//! A `sest._question.Question`, and the engine's query for it.

use pyo3::prelude::*;
use sest::{Clock, Collection, Pattern, Period, Region, Report, Rows, Settings, Space, Tick};
use sest_formats::time::{self, Duration, Zone};
use sest_formats::{Record, Schema, StepReader, distance, region};

use crate::arrow_out::{Builder, Table};
use crate::failure::{Failure, Result};

#[derive(FromPyObject)]
pub struct Question {
    query: String,
    /// `bbox`, `circle` or `polygon`, and its text.
    region: Option<(String, String)>,
    start: Option<String>,
    end: Option<String>,
    id: String,
    point: String,
    k: Option<usize>,
    /// A distance or a duration.
    amount: String,
    steps: Vec<String>,
}

pub fn tick(text: &str, clock: Clock) -> Result<Tick> {
    Ok(time::parse(text, clock, &Zone::default())?)
}

pub fn period([start, end]: [Option<&str>; 2], clock: Clock) -> Result<Period> {
    let [start, end] = [start, end].map(|text| text.map(|text| tick(text, clock)).transpose());
    match (start?, end?) {
        (Some(start), Some(end)) if start > end => Err(Failure::input("start is after end")),
        (start, end) => Ok(Period::new(start, end)),
    }
}

/// Takes an answer's rows, or with none just makes its empty table.
struct Taker<'c> {
    collection: &'c Collection,
    wants_rows: bool,
}

impl<'c> Taker<'c> {
    fn take<T: Record>(&self, ask: impl FnOnce() -> sest::Result<Rows<'c, T>>) -> Result<Table> {
        self.take_as(T::schema(self.collection), 0, ask)
    }

    /// The last `attributes` columns are of whatever type their values have.
    fn take_as<T: Record>(
        &self,
        schema: Schema,
        attributes: usize,
        ask: impl FnOnce() -> sest::Result<Rows<'c, T>>,
    ) -> Result<Table> {
        let (mut builder, space) =
            (Builder::new(&schema, attributes), self.collection.settings().space);
        let Some(mut rows) = self.wants_rows.then(ask).transpose()? else {
            return builder.finish(space, Default::default());
        };
        for row in rows.by_ref() {
            builder.push(row?.cells(&schema));
        }
        builder.finish(space, rows.stats())
    }
}

impl Question {
    pub fn region(&self, space: Space) -> Result<Region> {
        let Some((form, text)) = &self.region else { return Ok(Region::everywhere()) };
        let region = match form.as_str() {
            "bbox" => region::bbox(text, space),
            "circle" => region::circle(text, space),
            _ => region::polygons(text, space),
        };
        region.map_err(Failure::in_argument("region"))
    }

    pub fn period(&self, clock: Clock) -> Result<Period> {
        period([self.start.as_deref(), self.end.as_deref()], clock)
    }

    fn pattern(&self, Settings { space, clock, .. }: Settings) -> Result<Pattern> {
        let pattern = StepReader::new(space, clock).read(&self.steps);
        Ok(self.k.into_iter().fold(pattern.map_err(Failure::in_argument("step"))?, Pattern::best))
    }

    /// Without `wants_rows` it reads the arguments, and runs nothing.
    pub fn answer(
        &self,
        own: &Collection,
        other: Option<&Collection>,
        wants_rows: bool,
    ) -> Result<Table> {
        let settings @ Settings { space, clock, .. } = own.settings();
        let (region, period, id) = (&self.region(space)?, self.period(clock)?, self.id.as_str());
        let (at, k) = (period.first().unwrap_or(Tick::MIN), self.k.unwrap_or(usize::MAX));
        let (taker, attributes) = (Taker { collection: own, wants_rows }, own.columns().len());
        match self.query.as_str() {
            "slice" => taker.take(|| own.slice(region, at)),
            "position" => taker.take(|| own.position(id, at)),
            "interval" => taker.take(|| own.interval(region, period)),
            "visits" => {
                let dwell = self.amount.parse().and_then(|dwell: Duration| dwell.ticks(clock));
                let dwell = dwell.map_err(Failure::in_argument("min_dwell"))?;
                taker.take(|| own.visits_of_at_least(region, period, dwell))
            }
            "events" => taker.take(|| own.events(region, period)),
            "moves" => taker.take(|| own.events_with_moves(region, period)),
            "trajectory" => {
                taker.take_as(Report::schema(own), attributes, || own.trajectory(id, period))
            }
            "reports" => {
                taker.take_as(Report::schema(own), attributes, || own.reports(region, period))
            }
            "latest" => {
                taker.take_as(Schema::of_present_reports(own), attributes, || own.latest(region))
            }
            "nearest" => {
                let point =
                    region::point(&self.point, space).map_err(Failure::in_argument("point"))?;
                taker.take(|| own.nearest(point, k, period))
            }
            "nearest_to" => taker.take(|| match other {
                Some(other) => own.nearest_to_with(other, id, k, period),
                None => own.nearest_to(id, k, period),
            }),
            "pairs" => taker.take(|| match other {
                Some(other) => own.pairs_with(other, k, period),
                None => own.pairs(k, period),
            }),
            "join" => {
                let within =
                    distance::parse(&self.amount, space).map_err(Failure::in_argument("within"))?;
                taker.take(|| match other {
                    Some(other) => own.join_with(other, within, region, period),
                    None => own.join(within, region, period),
                })
            }
            "pattern" => {
                let pattern = self.pattern(settings)?;
                taker.take_as(Schema::of_matches(own, &pattern), 0, || own.pattern(&pattern))
            }
            "route" => taker.take(|| own.route(id, period)),
            "roads" => taker.take(|| own.roads(region, period)),
            "movements" => taker.take(|| own.movements(region, period)),
            unknown => Err(Failure::input(format!("there is no query {unknown}"))),
        }
    }
}
