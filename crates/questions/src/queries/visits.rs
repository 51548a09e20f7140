//! Who was in a region during a period.

use sest::{Rows, Visit, compare_ids};

use super::prelude::*;
use crate::answer::Totals;
use crate::parameter::SHOW;

pub const INTERVAL: Question =
    Question::new("interval", &[Group::PLACES, Group::ZONE_NAME, Group::PERIOD], interval).help(
        "Who was in a region at some time of a period",
        "\
Examples:
  sest interval harbour.sest --bbox -74.06,40.64,-73.99,40.72 --from 2020-06-30 --to 2020-07-01
  sest interval harbour.sest --circle -74.01,40.70,500m
  sest interval harbour.sest --polygon 'POLYGON((-74.06 40.64,-73.99 40.64,-74.02 40.72,-74.06 40.64))'",
    );

fn interval<'a>(given: Given<'a>) -> Result<Query<'a>> {
    if given.arguments.has(&SHOW) {
        return first_visits(given);
    }
    let columns = given.columns::<&str>().id("id", |id| id);
    given.query_of_places(
        columns,
        |it, region, period| it.interval(region, period),
        |it, period| it.interval(period),
    )
}

/// An interval whose attributes are those at each object's first tick inside.
fn first_visits(given: Given<'_>) -> Result<Query<'_>> {
    let columns = given.columns::<Visit>().id("id", |row| row.id).shown_at(|row| row.from);
    given.query_of_places(
        columns,
        |it, region, period| firsts(it.visits(region, period)?, |visit| (visit.id, "")),
        |it, period| firsts(it.visits(period, 0)?, |visit| (visit.row.id, visit.zone)),
    )
}

/// The first visit of each object to each zone, by id and zone.
fn firsts<'a, T>(
    mut visits: Rows<'a, T>,
    key: fn(&T) -> (&'a str, &'a str),
) -> sest::Result<Totals<T>> {
    let (mut firsts, mut start) = (Vec::new(), 0);
    for visit in visits.by_ref() {
        let visit = visit?;
        let (id, zone) = key(&visit);
        if firsts.last().is_some_and(|last| key(last).0 != id) {
            start = firsts.len();
        }
        if let Err(at) = firsts[start..].binary_search_by(|it| compare_ids(key(it).1, zone)) {
            firsts.insert(start + at, visit);
        }
    }
    Ok(Totals(firsts.into_iter(), visits.stats()))
}

pub const VISITS: Question =
    Question::new("visits", &[Group::of(&[MIN_DWELL]), Group::PLACES, Group::ZONE_NAME, Group::PERIOD], visits).help(
        "Each stay in a region, with its first instant and the first after it",
        "\
Examples:
  sest visits harbour.sest --bbox -74.06,40.64,-73.99,40.72 --min-dwell 10m
  sest visits harbour.sest --polygon anchorage.geojson
  sest visits harbour.sest --zones ports.geojson --where 'VesselType between 80 and 89' --show VesselName",
    );

fn visits<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let min_dwell = given.arguments.min_dwell(given.clock)?;
    let columns = given.columns::<Visit>().id("id", |row| row.id);
    given.query_of_places(
        columns.span(|row| (Some(row.from), row.until)),
        move |it, region, period| it.visits_of_at_least(region, period, min_dwell),
        move |it, period| it.visits(period, min_dwell),
    )
}
