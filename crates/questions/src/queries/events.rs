//! Who came and went.

use sest::{Collection, Event, EventKind, Period, Region, Rows};

use super::prelude::*;
use crate::answer::Totals;

const MOVES: Parameter = Parameter::new("moves", "--moves", Kind::Switch)
    .help("Also list each report of an object that stays inside");
const COUNT: Parameter =
    Parameter::new("count", "--count", Kind::Switch).help("Count the events of each kind");

pub const EVENTS: Question =
    Question::new("events", &[Group::of(&[MOVES, COUNT]), Group::REGION, Group::PERIOD], events)
        .help(
            "Who entered and left a region, in time order",
            "\
Examples:
  sest events harbour.sest --bbox -74.06,40.64,-73.99,40.72 --from 2020-06-30T00:30:00Z
  sest events harbour.sest --bbox -74.06,40.64,-73.99,40.72 --count",
        );

fn events<'a>(given: Given<'a, '_>) -> Result<Query<'a>> {
    let with_moves = given.arguments.has(&MOVES);
    if given.arguments.has(&COUNT) {
        return Ok(counts(given, with_moves));
    }
    let columns = given.columns::<Event>().id("id", |row| row.id).time(|row| row.time);
    let columns = columns.text("event", |row| word(row.kind));
    Ok(given.query(columns, move |it, region, period| ask(it, region, period, with_moves)))
}

fn counts<'a>(given: Given<'a, '_>, with_moves: bool) -> Query<'a> {
    let count = given.arguments.spell(&COUNT);
    let columns = given.columns::<(EventKind, u64)>().text("event", |row| word(row.0));
    let mut query = given.query(columns.count("count", |row| row.1), move |it, region, period| {
        let mut counts = vec![(EventKind::Enter, 0), (EventKind::Leave, 0)];
        counts.extend(with_moves.then_some((EventKind::Move, 0)));
        let mut events = ask(it, region, period, with_moves)?;
        for event in events.by_ref() {
            let found = event?.kind;
            counts.iter_mut().for_each(|(kind, count)| *count += u64::from(*kind == found));
        }
        Ok(Totals(counts.into_iter(), events.stats()))
    });
    query.focus.undrawable = Some(format!("a map shows events, not counts: leave out {count}"));
    query.merging(Merge::Sum)
}

fn ask<'a>(
    collection: &'a Collection,
    region: &Region,
    period: Period,
    with_moves: bool,
) -> sest::Result<Rows<'a, Event<'a>>> {
    match with_moves {
        true => collection.events_with_moves(region, period),
        false => collection.events(region, period),
    }
}

fn word(kind: EventKind) -> &'static str {
    match kind {
        EventKind::Enter => "enter",
        EventKind::Leave => "leave",
        _ => "move",
    }
}
