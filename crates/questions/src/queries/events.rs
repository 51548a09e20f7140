//! Who came and went.

use std::collections::HashMap;

use sest::{Event, EventFilter, EventKind, Rows};

use super::prelude::*;
use crate::answer::Totals;

const MOVES: Parameter = Parameter::new("moves", "--moves", Kind::Switch)
    .help("Also list each report of an object that stays inside");
const COUNT: Parameter =
    Parameter::new("count", "--count", Kind::Switch).help("Count the events of each kind");

pub const EVENTS: Question =
    Question::new("events", &[Group::of(&[MOVES, COUNT, MIN_DWELL.help("Leave out the events of shorter visits, judged whole: 90s, 10m, 1h30m, or a number of ticks")]), Group::PLACES, Group::ZONE_NAME, Group::PERIOD], events)
        .help(
            "Who entered and left a region, in time order",
            "\
Examples:
  sest events harbour.sest --bbox -74.06,40.64,-73.99,40.72 --from 2020-06-30T00:30:00Z
  sest events harbour.sest --bbox -74.06,40.64,-73.99,40.72 --count
  sest events harbour.sest --zones ports.geojson --min-dwell 5m",
        );

fn events<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let Given { arguments, clock, .. } = given;
    let filter = EventFilter::new()
        .with_moves(arguments.has(&MOVES))
        .with_min_dwell(arguments.min_dwell(clock)?);
    if arguments.has(&COUNT) {
        return counts(given, filter);
    }
    let columns = given.columns::<Event>().id("id", |row| row.id).time(|row| row.time);
    let columns = columns.shown_at(|row| row.time - i64::from(row.kind == EventKind::Leave));
    given.query_of_places(
        columns.text("event", |row| word(row.kind)),
        move |it, region, period| it.filtered_events(region, period, filter),
        move |it, period| it.events(period, filter),
    )
}

/// A kind of event, its count, and its zone if there are any.
type Count<'a> = (EventKind, u64, &'a str);

fn counts<'a>(given: Given<'a>, filter: EventFilter) -> Result<Query<'a>> {
    let Given { arguments, zones, .. } = given;
    let kinds = [EventKind::Enter, EventKind::Leave, EventKind::Move];
    let kinds = kinds[..2 + usize::from(arguments.has(&MOVES))].to_vec();
    let columns =
        given.columns::<Count>().text("event", |row| word(row.0)).count("count", |row| row.1);
    let columns = if zones.is_some() { columns.text("zone", |row| row.2) } else { columns };
    let query = given.counting(&COUNT)?.query(columns, move |it, region, period| match zones {
        None => totals(it.filtered_events(region, period, filter)?, &kinds, vec![""], |event| {
            (event.kind, "")
        }),
        Some(zones) => {
            let names = zones.names().iter().map(String::as_str).collect();
            totals(it.in_zones(zones).events(period, filter)?, &kinds, names, |it| {
                (it.row.kind, it.zone)
            })
        }
    })?;
    Ok(query.merging(Merge::Sum))
}

/// The count of each kind in each zone, zeros too.
fn totals<'a, T>(
    mut events: Rows<'a, T>,
    kinds: &[EventKind],
    zones: Vec<&'a str>,
    key: fn(T) -> (EventKind, &'a str),
) -> sest::Result<Totals<Count<'a>>> {
    let mut counts = HashMap::<_, u64>::new();
    for event in events.by_ref() {
        *counts.entry(key(event?)).or_default() += 1;
    }
    let keys = kinds.iter().flat_map(|&kind| zones.iter().map(move |&zone| (kind, zone)));
    let rows = keys.map(|key| (key.0, counts.get(&key).copied().unwrap_or(0), key.1));
    Ok(Totals(rows.collect::<Vec<_>>().into_iter(), events.stats()))
}

fn word(kind: EventKind) -> &'static str {
    match kind {
        EventKind::Enter => "enter",
        EventKind::Leave => "leave",
        _ => "move",
    }
}
