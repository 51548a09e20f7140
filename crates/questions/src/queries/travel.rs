//! How far objects went, where they stopped, and which reports jump.

use sest::{Collection, Period, Rows, Sample, Stats, Stop, Travel, Trip};

use super::prelude::*;
use crate::answer::Source;
use crate::outline::{Outline, Outliner, WKT};

pub const TRAVEL: Question = Question::new("travel", &[Group::PERIOD], travel).help(
    "How far each object went, and its greatest speed",
    "\
Examples:
  sest travel harbour.sest --show VesselName
  sest travel harbour.sest --from 2020-06-30T00:30:00Z --where 'speed() > 10kn'

In geographic space distances are metres, and speeds metres a second. Nothing counts across a
silence that is longer than the max gap.",
);

fn travel(given: Given<'_>) -> Result<Query<'_>> {
    let start = given.period.first().unwrap_or(i64::MIN);
    let columns = given.columns::<Travel>().id("id", |row| row.id);
    let columns = columns
        .first_and_last(NULLABLE, |row| (row.first, row.last))
        .shown_at(move |row| row.first.unwrap_or(start))
        .count("reports", |row| row.reports)
        .distance(|row| row.distance)
        .speed("max_speed", |row| row.max_speed);
    given.query(columns, |collection, _, period| collection.travel(period))
}

const WITHIN: Parameter = Parameter::new("within", "--within", Kind::Distance).help(
    "A stop stays this close to its first report. In geographic space metres, or 500m, 3km, 2nm",
);
const LASTING: Parameter =
    MIN_DWELL.help("A stop lasts at least this long: 90s, 10m, 1h30m, 2d, or a number of ticks");

pub const STOPS: Question = Question::new(
    "stops",
    &[Group::of(&[WITHIN.required(), LASTING.required()]), Group::PERIOD],
    stops,
)
.help(
    "Where and when each object stayed",
    "\
Examples:
  sest stops harbour.sest --within 100m --min-dwell 10m
  sest stops harbour.sest --within 100m --min-dwell 10m --output stops.html",
);

fn dwell(Given { arguments, space, clock, .. }: &Given<'_>) -> Result<(f64, u64)> {
    Ok((arguments.distance(&WITHIN, *space)?, arguments.duration(&LASTING, *clock)?))
}

fn stops(given: Given<'_>) -> Result<Query<'_>> {
    let (within, min_dwell) = dwell(&given)?;
    let columns = given.columns::<Stop>().id("id", |row| row.id);
    let columns = columns.first_and_last(REQUIRED, |row| (Some(row.first), Some(row.last)));
    let columns = columns.shape(|row| Some(row.shape)).place_on_road(|row| row.on_road);
    let query = given.query(columns, move |it, _, period| it.stops(within, min_dwell, period))?;
    Ok(query.drawn_as(Figure::Stops))
}

pub const TRIPS: Question =
    Question::new("trips", &[Group::of(&[WITHIN, LASTING, WKT]), Group::PERIOD], trips).help(
        "Each journey between stops and silences: from where to where, and how far",
        "\
Examples:
  sest trips harbour.sest
  sest trips harbour.sest --within 100m --min-dwell 10m --output trips.geojson

Without --within and --min-dwell, only a silence that is longer than the max gap ends a trip.
In GeoJSON and Parquet each trip has its line.",
    );

fn trips(given: Given<'_>) -> Result<Query<'_>> {
    let has_stops = [WITHIN, LASTING].iter().any(|it| given.arguments.has(it));
    let dwell = has_stops.then(|| dwell(&given)).transpose()?;
    let columns = given
        .columns::<Traced>()
        .id("id", |row| row.0.id)
        .first_and_last(REQUIRED, |row| (Some(row.0.first.time), Some(row.0.last.time)))
        .distance(|row| row.0.distance)
        .place("first_", |row| (row.0.first.shape, row.0.first.on_road))
        .place("last_", |row| (row.0.last.shape, row.0.last.on_road))
        .outline(given.arguments, |row| &row.1);
    let query = given.outlined_query(columns, move |collection, _, period, outliner| {
        let trips = match dwell {
            Some((within, min_dwell)) => collection.trips_between_stops(within, min_dwell, period),
            None => collection.trips(period),
        }?;
        Ok(Tracing { trips, collection, outliner, stats: Stats::default() })
    })?;
    Ok(query.drawn_as(Figure::Trips))
}

/// A trip and its line.
type Traced<'a> = (Trip<'a>, Outline);

/// Trips, which have their lines if there is an outliner.
struct Tracing<'a> {
    trips: Rows<'a, Trip<'a>>,
    collection: &'a Collection,
    outliner: Option<Outliner>,
    /// What the lines have cost.
    stats: Stats,
}

impl Tracing<'_> {
    fn line(&mut self, Trip { id, first, last, .. }: &Trip<'_>) -> sest::Result<Outline> {
        let Some(outliner) = self.outliner else { return Ok(Outline::default()) };
        let mut legs = self.collection.legs(id, Period::from(first.time..=last.time))?;
        let starts = legs.by_ref().map(|leg| leg.map(|leg| leg.start.centre()));
        let mut line = starts.collect::<sest::Result<Vec<_>>>()?;
        line.dedup();
        self.stats = self.stats + legs.stats();
        Ok(outliner.line(line))
    }
}

impl<'a> Iterator for Tracing<'a> {
    type Item = sest::Result<Traced<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.trips.next()?.and_then(|trip| Ok((trip, self.line(&trip)?))))
    }
}

impl<'a> Source<Traced<'a>> for Tracing<'a> {
    fn stats(&self) -> Stats {
        self.trips.stats() + self.stats
    }
}

const MAX_SPEED: Parameter = Parameter::new("max_speed", "--max-speed", Kind::Speed)
    .help("The greatest speed that is plausible. In geographic space m/s, or 30kn, 200kmh, 90mph")
    .required();

pub const SPIKES: Question =
    Question::new("spikes", &[Group::of(&[MAX_SPEED]), Group::PERIOD], spikes).deletable().help(
        "The reports that jump away from their track and back",
        "\
Examples:
  sest spikes harbour.sest --max-speed 40kn
  sest spikes harbour.sest --max-speed 40kn --delete

A spike's legs in and out are both too fast, while the straight way between its neighbours is not.",
    );

fn spikes(given: Given<'_>) -> Result<Query<'_>> {
    let max_speed = given.arguments.speed(&MAX_SPEED, given.collection.settings())?;
    let columns = sample_columns(&given);
    given.query(columns, move |collection, _, period| collection.spikes(max_speed, period))
}

pub(super) fn sample_columns<'a>(given: &Given<'a>) -> Columns<'a, Sample<'a>> {
    let columns = given.columns::<Sample>().id("id", |row| row.id).time(|row| row.time);
    columns.shape(|row| Some(row.shape)).place_on_road(|row| row.on_road)
}
