//! The stored reports, with their attributes.

use sest::Report;

use super::prelude::*;

pub const TRAJECTORY: Question =
    Question::new("trajectory", &[Group::OBJECT, Group::PERIOD], trajectory).help(
        "One object's reports, with their attributes",
        "\
Example:
  sest trajectory harbour.sest --id 367000140 --from 2020-06-30T00:30:00Z",
    );

fn trajectory<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let columns = columns(&given, given.may_have_removals());
    given.query_about(&ID, columns, |collection, id, period| collection.trajectory(id, period))
}

pub const LATEST: Question = Question::new("latest", &[Group::REGION, Group::TIMEZONE], latest)
    .help(
        "Each object's last report",
        "\
Example:
  sest latest harbour.sest --bbox -74.06,40.64,-73.99,40.72 --format jsonl",
    );

fn latest<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let columns = columns(&given, false);
    given.query(columns, |collection, region, _| collection.latest(region))
}

pub const REPORTS: Question =
    Question::new("reports", &[Group::REGION, Group::PERIOD], reports).command("export").help(
        "The stored reports of all objects, in a form that import reads back",
        "\
Examples:
  sest export harbour.sest --output all.csv
  sest export harbour.sest --bbox -74.06,40.64,-73.99,40.72 --to 2020-07-01 --format geojson",
    );

fn reports<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let columns = columns(&given, given.may_have_removals());
    given.query(columns, |collection, region, period| collection.reports(region, period))
}

fn columns<'a>(given: &Given<'a>, marks_removals: bool) -> Columns<'a, Report<'a>> {
    let columns = given.columns::<Report>().id("id", |row| row.id).time(|row| row.time);
    let mut columns = columns.shape(|row| row.shape);
    if marks_removals {
        columns = columns.removed(|row| row.shape.is_none() && row.on_road.is_none());
    }
    columns.place_on_road(|row| row.on_road).attributes(|row| &row.attributes)
}
