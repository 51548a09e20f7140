//! Where objects were at an instant.

use sest::Position;

use super::prelude::*;

pub const SLICE: Question =
    Question::new("slice", &[Group::PLACES, Group::ZONE_NAME, Group::INSTANT], slice).help(
        "Who was in a region at an instant, and where",
        "\
Examples:
  sest slice harbour.sest --bbox -74.06,40.64,-73.99,40.72 --at 2020-06-30T00:30:00Z
  sest slice harbour.sest --at 2020-06-30T00:30:00Z --where 'speed() > 10kn' --show VesselName
  sest slice harbour.sest --at '2020-06-29 20:30' --timezone America/New_York -o ships.geojson",
    );

fn slice<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let at = given.arguments.time(&INSTANT, given.collection)?;
    let columns = columns(&given).shown_at(move |_| at);
    given.query_of_places(
        columns,
        move |it, region, _| it.slice(region, at),
        move |it, _| it.slice(at),
    )
}

pub const POSITION: Question =
    Question::new("position", &[Group::OBJECT, Group::INSTANT], position).help(
        "Where one object was at an instant",
        "\
Example:
  sest position harbour.sest --id 367000140 --at 2020-06-30T00:30:00Z",
    );

fn position<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let at = given.arguments.time(&INSTANT, given.collection)?;
    let columns = columns(&given).shown_at(move |_| at);
    given.query_about(&ID, columns, move |collection, id, _| collection.position(id, at))
}

fn columns<'a>(given: &Given<'a>) -> Columns<'a, Position<'a>> {
    let columns = given.columns::<Position>().id("id", |row| row.id);
    columns.shape(|row| Some(row.shape)).place_on_road(|row| row.on_road)
}
