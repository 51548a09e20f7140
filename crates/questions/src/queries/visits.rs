//! Who was in a region during a period.

use sest::Visit;

use super::prelude::*;

pub const INTERVAL: Question =
    Question::new("interval", &[Group::REGION, Group::PERIOD], interval).help(
        "Who was in a region at some time of a period",
        "\
Examples:
  sest interval harbour.sest --bbox -74.06,40.64,-73.99,40.72 --from 2020-06-30 --to 2020-07-01
  sest interval harbour.sest --circle -74.01,40.70,500m
  sest interval harbour.sest --polygon 'POLYGON((-74.06 40.64,-73.99 40.64,-74.02 40.72,-74.06 40.64))'",
    );

fn interval<'a>(given: Given<'a, '_>) -> Result<Query<'a>> {
    let columns = given.columns::<&str>().id("id", |id| id);
    Ok(given.query(columns, |collection, region, period| collection.interval(region, period)))
}

const MIN_DWELL: Parameter = Parameter::new("min_dwell", "--min-dwell", Kind::Duration)
    .help("Leave out shorter stays: 90s, 10m, 6h, 2d, or a number of ticks");

pub const VISITS: Question =
    Question::new("visits", &[Group::of(&[MIN_DWELL]), Group::REGION, Group::PERIOD], visits).help(
        "Each stay in a region, with its first instant and the first after it",
        "\
Examples:
  sest visits harbour.sest --bbox -74.06,40.64,-73.99,40.72 --min-dwell 10m
  sest visits harbour.sest --polygon anchorage.geojson",
    );

fn visits<'a>(given: Given<'a, '_>) -> Result<Query<'a>> {
    let Given { arguments, clock, .. } = given;
    let min_dwell = arguments.if_given(&MIN_DWELL, |it| arguments.duration(it, clock))?;
    let columns = given.columns::<Visit>().id("id", |row| row.id);
    Ok(given.query(
        columns.span(|row| (Some(row.from), row.until)),
        move |collection, region, period| {
            collection.visits_of_at_least(region, period, min_dwell.unwrap_or(0))
        },
    ))
}
