//! What only a collection on roads answers.

use sest::{Movement, Passage, RoadVersion};

use super::prelude::*;

pub const ROUTE: Question =
    Question::new("route", &[Group::OBJECT, Group::PERIOD], route).about(Subject::Selection).help(
        "On roads: the roads that one object used, in order",
        "\
Example:
  sest route city.sest --id taxi-7 --from 2024-05-01T08:00:00Z",
    );

fn route<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let columns = given.columns::<Passage>().nullable_text("road", |row| Some(row.road));
    let columns = columns.span(|row| (Some(row.from), row.until));
    given.query_about(&ID, columns, |collection, id, period| collection.route(id, period))
}

pub const MOVEMENTS: Question =
    Question::new("movements", &[Group::REGION, Group::PERIOD], movements).help(
        "On roads: each piece of movement in a region, with its road and fractions",
        "\
Example:
  sest movements city.sest --bbox 12.55,55.67,12.56,55.68 --from 2024-05-01T08:00:00Z",
    );

fn movements<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let columns = given
        .columns::<Movement>()
        .id("id", |row| row.id)
        .nullable_text("road", |row| Some(row.road))
        .span(|row| (Some(row.from), row.until))
        .nullable_float("first_fraction", |row| Some(row.first_fraction))
        .nullable_float("last_fraction", |row| Some(row.last_fraction));
    given.query(columns, |collection, region, period| collection.movements(region, period))
}

pub const ROADS: Question = Question::new("roads", &[Group::REGION, Group::PERIOD], roads)
    .about(Subject::Network)
    .command("roads list")
    .help(
        "The road versions in a region during a period",
        "\
Example:
  sest roads list city.sest --bbox 12.5,55.6,12.6,55.7 --at 2024-05-02",
    );

fn roads<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let columns = given.columns::<RoadVersion>().nullable_text("road", |row| Some(row.road));
    let columns = columns.span(|row| (row.from, row.until));
    let query =
        given.query(columns, |collection, region, period| collection.roads(region, period))?;
    Ok(query.asking(Shards::Any))
}
